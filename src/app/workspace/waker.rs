//! How other threads get a sleeping window to look again.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

#[derive(Clone)]
pub(crate) struct Waker(Arc<Bell>);

struct Bell {
    ring: Box<dyn Fn() + Send + Sync>,
    is_ringing: AtomicBool,
    wakes: AtomicU64,
}

impl Waker {
    pub fn new(ring: impl Fn() + Send + Sync + 'static) -> Self {
        Self(Arc::new(Bell { ring: Box::new(ring), is_ringing: false.into(), wakes: 0.into() }))
    }

    /// Any number of calls before the next `answer` ring once.
    pub fn wake(&self) {
        self.0.wakes.fetch_add(1, Ordering::SeqCst);
        if !self.0.is_ringing.swap(true, Ordering::SeqCst) {
            (self.0.ring)();
        }
    }

    pub fn answer(&self) {
        self.0.is_ringing.store(false, Ordering::SeqCst);
    }

    /// While this stays the same, no thread has finished anything.
    pub fn wakes(&self) -> u64 {
        self.0.wakes.load(Ordering::SeqCst)
    }
}
