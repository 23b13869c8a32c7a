//! What the user is asked, and what follows from the answer.

use super::jobs::Sequel;
use crate::error::Result;
use std::path::PathBuf;

pub(crate) enum Prompt<S> {
    Question(Question<S>),
    Files(FileChoice<S>),
}

/// Enter gives the first answer. Escape gives none, as does a last button that is always there.
pub(crate) struct Question<S> {
    pub title: String,
    pub text: String,
    pub answers: Vec<(&'static str, Sequel<S>)>,
    /// The label of that last button.
    pub refusal: &'static str,
}

impl<S> Question<S> {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), answers: Vec::new(), refusal: "Cancel" }
    }

    pub fn answer(mut self, label: &'static str, then: impl FnOnce(&mut S) -> Result<()> + 'static) -> Self {
        self.answers.push((label, Box::new(then)));
        self
    }

    pub fn refusal(self, refusal: &'static str) -> Self {
        Self { refusal, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct FileRequest {
    pub title: &'static str,
    /// Of a file to write, whose extension is added to a name that has none. Without one, files are opened.
    pub suggested_name: Option<String>,
}

impl FileRequest {
    pub fn open(title: &'static str) -> Self {
        Self { title, suggested_name: None }
    }

    pub fn save(title: &'static str, suggested_name: impl Into<String>) -> Self {
        Self { title, suggested_name: Some(suggested_name.into()) }
    }

    pub fn completed(&self, path: PathBuf) -> PathBuf {
        let extension = self.suggested_name.as_ref().and_then(|name| name.rsplit_once('.'));
        match extension {
            Some((_, extension)) if path.extension().is_none() => path.with_extension(extension),
            _ => path,
        }
    }

    /// On Linux the dialog is another program's: a portal on the session's bus, or zenity.
    pub(super) fn system_may_ask() -> bool {
        let is_in = |variable: &str, file: &str| {
            std::env::var_os(variable)
                .is_some_and(|list| std::env::split_paths(&list).any(|folder| folder.join(file).exists()))
        };
        cfg!(any(windows, target_os = "macos"))
            || std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
            || is_in("XDG_RUNTIME_DIR", "bus")
            || is_in("PATH", "zenity")
    }

    /// The system's own dialog. It blocks, and gives no files if it was cancelled or could not be shown.
    pub(super) fn ask_system(&self, folder: PathBuf) -> Vec<PathBuf> {
        let dialog = rfd::FileDialog::new().set_title(self.title).set_directory(folder);
        match &self.suggested_name {
            Some(name) => Vec::from_iter(dialog.set_file_name(name).save_file()),
            None => dialog.pick_files().unwrap_or_default(),
        }
    }
}

/// Gets one path or more.
pub(crate) type WithFiles<S> = Box<dyn FnOnce(&mut S, Vec<PathBuf>) -> Result<()>>;

/// Our own file dialog, for desktops that offer none.
pub(crate) struct FileChoice<S> {
    pub request: FileRequest,
    pub folder: PathBuf,
    pub then: WithFiles<S>,
}
