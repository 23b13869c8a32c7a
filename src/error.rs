//! The one error type: what went wrong, with which file, and how to mend it.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// Why something could not be done. Its text names the file, the cause and, where one is known, the mend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    file: Option<PathBuf>,
    line: Option<usize>,
    cause: String,
    mend: Option<String>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(Box::new(Parts { file: None, line: None, cause: cause.to_string(), mend: None }))
    }

    /// A failure to read or write `file`, with the usual mend for its kind.
    pub(crate) fn io(file: &Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind as Kind;
        let (cause, mend) = match error.kind() {
            Kind::NotFound => ("no such file or folder", "check the path and its spelling"),
            Kind::PermissionDenied => ("permission denied", "change its permissions or choose another place"),
            Kind::ReadOnlyFilesystem => ("the disk is read-only", "choose another place"),
            Kind::StorageFull => ("the disk is full", "free some space or choose another disk"),
            Kind::IsADirectory => ("this is a folder", "name a file"),
            Kind::UnexpectedEof => ("the file is cut short", "copy or download it again"),
            _ => return Self::new(error).in_file(file),
        };
        Self::new(cause).in_file(file).mend(mend)
    }

    /// Names the file at fault, unless a more specific one is named already.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        self
    }

    /// Points at a line, counted from 1.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Says what the user can do, unless more specific advice is there already.
    pub(crate) fn mend(mut self, mend: impl Display) -> Self {
        self.0.mend.get_or_insert_with(|| mend.to_string());
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts { file, line, cause, mend } = &*self.0;
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "{}, line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(cause)?;
        mend.iter().try_for_each(|mend| write!(f, "\n  help: {mend}"))
    }
}

impl std::error::Error for Error {}

/// Attaches a path to the result of a file operation.
pub(crate) trait AtPath<T> {
    fn at_path(self, file: &Path) -> Result<T>;
}

impl<T> AtPath<T> for std::io::Result<T> {
    fn at_path(self, file: &Path) -> Result<T> {
        self.map_err(|error| Error::io(file, &error))
    }
}
