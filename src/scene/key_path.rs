//! The address of a value in a scene, such as `layers.map.opacity`.

use std::fmt::{self, Display};

/// Keys from the top of the file down. In a list, a step is an item's name or its position from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct KeyPath(Vec<String>);

impl KeyPath {
    /// Reads dotted keys. As in TOML, a key with a dot in it is quoted; one with spaces need not be.
    pub fn parse(text: &str) -> Self {
        match toml_edit::Key::parse(text) {
            Ok(keys) => Self(keys.iter().map(|key| key.get().to_owned()).collect()),
            Err(_) => Self(text.split('.').map(|key| key.trim().to_owned()).collect()),
        }
    }

    pub fn join(&self, step: impl ToString) -> Self {
        Self(self.0.iter().cloned().chain([step.to_string()]).collect())
    }

    pub fn steps(&self) -> &[String] {
        &self.0
    }
}

impl Display for KeyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("."))
    }
}

/// Which of a list's items, with these names, `step` means.
pub(super) fn position<'a>(step: &str, names: impl ExactSizeIterator<Item = Option<&'a str>>) -> Option<usize> {
    let count = names.len();
    let mut names = names;
    step.parse().ok().filter(|index| *index < count).or_else(|| names.position(|name| name == Some(step)))
}
