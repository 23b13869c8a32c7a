//! Unsaved work on disk, for after a crash.
//!
//! A journal has a line of JSON for each finished gesture: the scene's text if that changed, and the records that
//! lead on from the line before. The first line is complete, so nothing depends on how far a save got. A running
//! program keeps its journal locked, so one that is not locked was left behind.

use super::state::Edits;
use super::stored::VERSION;
use crate::error::{AtPath, Error, Result};
use crate::tiles::{Stamp, cache_folder};
use serde_json::{Value, json};
use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const SUFFIX: &str = ".journal";

/// Where the journals of one scene lie: folders, the best first, each with how their names start there.
pub(crate) struct Shelf(Vec<(PathBuf, String)>);

impl Shelf {
    /// Beside the scene or, if that cannot be written, in the cache folder.
    pub fn of_file(file: &Path) -> Self {
        let file = whole(file);
        let beside = file.parent().zip(file.file_name());
        let beside = beside.map(|(folder, name)| (folder.to_owned(), format!(".{}~", name.display())));
        Self(beside.into_iter().chain(in_cache(Stamp::of(&file))).collect())
    }

    /// Opening the same data files again gives the same text.
    pub fn of_untitled(text: &str, folder: &Path) -> Self {
        Self(Vec::from_iter(in_cache(Stamp::of(&whole(&folder.join("."))).and(&text))))
    }

    /// The newest first.
    pub fn abandoned(&self) -> Vec<Abandoned> {
        let entries = self.0.iter().flat_map(|(folder, prefix)| {
            let is_journal = move |name: &str| name.starts_with(prefix.as_str()) && name.ends_with(SUFFIX);
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            entries.filter(move |entry| is_journal(&entry.file_name().to_string_lossy()))
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_cached_key(|entry| entry.metadata().and_then(|file| file.modified()).ok());
        entries.iter().rev().filter_map(|entry| Abandoned::read(entry.path())).collect()
    }
}

fn whole(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn in_cache(scene: Stamp) -> Option<(PathBuf, String)> {
    Some((cache_folder()?.join("journals"), format!("{scene}~")))
}

/// Dropping it leaves its file.
pub(crate) struct Journal {
    path: PathBuf,
    file: Arc<File>,
    /// As of the last line.
    text: Option<Arc<str>>,
    edits: Edits,
}

impl Journal {
    pub fn start(shelf: &Shelf, text: &Arc<str>, edits: &Edits) -> Result<Self> {
        let mut outcome = Err(Error::new("there is no folder for it").mend("save the scene"));
        for (folder, prefix) in &shelf.0 {
            outcome = outcome.or_else(|_| Self::start_in(folder, prefix, text, edits));
        }
        outcome
    }

    fn start_in(folder: &Path, prefix: &str, text: &Arc<str>, edits: &Edits) -> Result<Self> {
        fs::create_dir_all(folder).at_path(folder)?;
        let draft = tempfile::Builder::new().prefix(prefix).suffix(SUFFIX).tempfile_in(folder).at_path(folder)?;
        let (file, path) = draft.into_parts();
        // Some network drives have no locks. A journal is worth more than the guard against a second window.
        let _ = file.try_lock();
        let mut journal = Self { path: path.to_path_buf(), file: Arc::new(file), text: None, edits: Edits::default() };
        journal.append(text, edits)?;
        path.keep().map_err(|failed| Error::io(folder, &failed.error))?;
        Ok(journal)
    }

    pub fn append(&mut self, text: &Arc<str>, edits: &Edits) -> Result<()> {
        let new_text = Some(&**text).filter(|text| self.text.as_deref() != Some(text));
        let line = json!({ "version": VERSION, "text": new_text, "records": edits.records_since(&self.edits) });
        // With the break in front, what a failed write has left spoils no later line.
        (&*self.file).write_all(format!("\n{line}").as_bytes()).at_path(&self.path)?;
        (self.text, self.edits) = (Some(text.clone()), edits.clone());
        // The write is enough for a crash of the program. This is for one of the machine, and the window cannot wait.
        let file = self.file.clone();
        std::thread::spawn(move || file.sync_data());
        Ok(())
    }

    pub fn discard(self) {
        remove(&self.path);
    }
}

/// What a journal that was left behind leads to.
pub(crate) struct Abandoned {
    path: PathBuf,
    /// Keeps other windows from offering it too.
    _locked: File,
    pub text: String,
    pub edits: Edits,
}

impl Abandoned {
    fn read(path: PathBuf) -> Option<Self> {
        let (mut file, mut bytes) = (File::open(&path).ok()?, Vec::new());
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return None;
        }
        file.read_to_end(&mut bytes).ok()?;
        let (mut text, mut edits) = (None, Edits::default());
        // A line that was cut short is no JSON.
        let lines = bytes.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice::<Value>(line).ok());
        for line in lines.filter(|line| line["version"] == VERSION) {
            text = line["text"].as_str().map(String::from).or(text);
            line["records"].as_array().into_iter().flatten().for_each(|record| _ = edits.take_record(record));
        }
        Some(Self { path, _locked: file, text: text?, edits })
    }

    pub fn discard(&self) {
        remove(&self.path);
    }
}

/// At worst, a journal that stays is offered once more.
fn remove(journal: &Path) {
    let _ = fs::remove_file(journal);
}
