//! Things the user should know that do not stop the work. Any thread may raise one; each text is reported once.

use parking_lot::Mutex;
use std::fmt::Display;
use std::sync::OnceLock;

static RAISED: Mutex<Vec<String>> = Mutex::new(Vec::new());
static LISTENER: OnceLock<fn(&str)> = OnceLock::new();

pub(crate) fn warn(message: impl Display) {
    let message = message.to_string();
    let mut raised = RAISED.lock();
    if !raised.contains(&message) {
        if let Some(listener) = LISTENER.get() {
            listener(&message);
        }
        raised.push(message);
    }
}

/// Has every later warning passed to `listener` as it is raised. The first listener stays.
pub(crate) fn listen(listener: fn(&str)) {
    LISTENER.get_or_init(|| listener);
}

/// The warnings so far, oldest first, less the first `seen`.
pub(crate) fn since(seen: usize) -> Vec<String> {
    RAISED.lock().iter().skip(seen).cloned().collect()
}
