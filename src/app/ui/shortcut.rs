//! Keys with their modifiers.

use imgui::{Key, Ui};
use std::fmt::{self, Display};

const IS_MAC: bool = cfg!(target_os = "macos");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shortcut {
    key: Key,
    /// Command on a Mac.
    control: bool,
    shift: bool,
}

impl Shortcut {
    pub const fn key(key: Key) -> Self {
        Self { key, control: false, shift: false }
    }

    pub const fn control(key: Key) -> Self {
        Self { key, control: true, shift: false }
    }

    pub const fn shift(self) -> Self {
        Self { shift: true, ..self }
    }

    /// Never while text is being typed.
    pub fn is_pressed(self, ui: &Ui) -> bool {
        let io = ui.io();
        let control = if IS_MAC { io.key_super } else { io.key_ctrl };
        !io.want_text_input
            && (control, io.key_shift, io.key_alt) == (self.control, self.shift, false)
            && ui.is_key_pressed_no_repeat(self.key)
    }
}

impl Display for Shortcut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let modifiers = [(self.control, if IS_MAC { "Cmd+" } else { "Ctrl+" }), (self.shift, "Shift+")];
        modifiers.iter().filter(|(is_held, _)| *is_held).try_for_each(|(_, name)| f.write_str(name))?;
        f.write_str(format!("{:?}", self.key).trim_start_matches("Alpha"))
    }
}
