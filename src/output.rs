//! Writing files so that a failure or a kill leaves no partial file, and never harms an older one.

use crate::error::{AtPath, Error, Result};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use tempfile::NamedTempFile;

/// A file that is written under another name, and takes its own on `commit`. Dropping it leaves nothing behind.
pub(crate) struct PendingFile {
    destination: PathBuf,
    draft: NamedTempFile,
}

impl PendingFile {
    /// Fails at once if the file could not be written in the end.
    pub fn create(path: &Path) -> Result<Self> {
        // Writing through a link keeps the link.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = folder_of(&destination);
        let older = fs::metadata(&destination).ok();
        if older.as_ref().is_some_and(|older| !older.is_file()) {
            return Err(Error::new("this is not a plain file").in_file(path).mend("name a file to write"));
        }
        if older.as_ref().is_some_and(|older| older.permissions().readonly()) {
            return Err(Error::new("the file is read-only")
                .in_file(path)
                .mend("make it writable or choose another name"));
        }
        if !folder.is_dir() {
            let cause = format!("the folder {} does not exist", folder.display());
            return Err(Error::new(cause).in_file(path).mend("make the folder first, or choose another"));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".orolens-").suffix(".part");
        let draft =
            builder.make_in(folder, |draft| File::options().read(true).write(true).create_new(true).open(draft));
        let draft = draft.at_path(path)?;
        older.into_iter().try_for_each(|older| draft.as_file().set_permissions(older.permissions())).at_path(path)?;
        Ok(Self { destination, draft })
    }

    pub fn file(&self) -> &File {
        self.draft.as_file()
    }

    /// Where the content is until `commit`, for writers that want a path.
    pub fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    pub fn destination(&self) -> &Path {
        &self.destination
    }

    pub fn commit(self) -> Result<()> {
        self.draft.persist(&self.destination).map(drop).map_err(|failed| Error::io(&self.destination, &failed.error))
    }
}

/// Also waits for the disk, since this is how the user's own work is saved.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = PendingFile::create(path)?;
    pending.file().write_all(bytes).and_then(|()| pending.file().sync_all()).at_path(path)?;
    pending.commit()
}

/// `path` as a scene in `folder` should name it: relative if they share a folder, and with forward slashes.
pub(crate) fn relative_path(path: &Path, folder: &Path) -> String {
    let real =
        |folder: &Path| fs::canonicalize(folder).or_else(|_| std::path::absolute(folder)).unwrap_or(folder.into());
    let path = real(folder_of(path)).join(path.file_name().unwrap_or_default());
    let folder = real(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if !path.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return path.to_string_lossy().into_owned();
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    up.chain(path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
