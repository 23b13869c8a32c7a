//! Bytes that many threads can read at any position.
//!
//! Sources are read rather than mapped: a mapped file that another program truncates would kill the process.

use crate::error::{AtPath, Error, Result};
use std::fmt::Debug;
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

pub(super) trait Blob: Send + Sync {
    fn length(&self) -> u64;

    /// Changes when the bytes do.
    fn version(&self) -> u64;

    /// Fills `buffer`, which the caller has checked to lie within the blob.
    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.must_hold(offset, buffer.len() as u64)?;
        self.fill(offset, buffer)
    }

    fn must_hold(&self, offset: u64, length: u64) -> Result<()> {
        if offset.saturating_add(length) <= self.length() { Ok(()) } else { Err(cut_short()) }
    }

    /// The first `length` bytes, or all if there are fewer.
    fn start(&self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = zeroed(length.min(self.length()))?;
        self.fill(0, &mut bytes)?;
        Ok(bytes)
    }
}

pub(super) fn cut_short() -> Error {
    Error::new("the file is truncated: it ends before its data does").mend("copy or download it again")
}

/// A buffer whose length comes from a file, so that too little memory is an error and not the end of the process.
pub(super) fn zeroed(length: u64) -> Result<Vec<u8>> {
    let bytes = usize::try_from(length).ok().and_then(|length| bytemuck::try_zeroed_vec(length).ok());
    bytes.ok_or_else(|| {
        Error::new(format!("there is not enough memory for the {} MB that must be read at once", length >> 20))
            .mend("convert it to a tiled GeoTIFF: gdal_translate -of COG")
    })
}

pub(super) fn hash(value: &impl Debug) -> u64 {
    xxhash_rust::xxh3::xxh3_64(format!("{value:?}").as_bytes())
}

pub(super) struct LocalFile {
    file: File,
    path: PathBuf,
    state: FileState,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct FileState {
    length: u64,
    modified: Option<SystemTime>,
}

impl FileState {
    fn of(metadata: &Metadata) -> Self {
        Self { length: metadata.len(), modified: metadata.modified().ok() }
    }
}

impl LocalFile {
    pub fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for ever.
        if !path.metadata().at_path(path)?.is_file() {
            return Err(Error::new("this is not an ordinary file").in_file(path).mend("name a file"));
        }
        let file = File::open(path).at_path(path)?;
        Ok(Self { state: FileState::of(&file.metadata().at_path(path)?), file, path: path.to_owned() })
    }
}

impl Blob for LocalFile {
    fn length(&self) -> u64 {
        self.state.length
    }

    fn version(&self) -> u64 {
        // A copy that keeps the length and the time of the file that it replaces still shows in these.
        #[cfg(unix)]
        let node = self.file.metadata().ok().map(|metadata| {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        });
        #[cfg(not(unix))]
        let node = ();
        hash(&(self.path.canonicalize().ok(), self.state, node))
    }

    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let outcome = read_exact_at(&self.file, offset, buffer);
        if self.file.metadata().is_ok_and(|metadata| FileState::of(&metadata) != self.state) {
            return Err(changed().in_file(&self.path));
        }
        outcome.at_path(&self.path)
    }
}

pub(super) fn changed() -> Error {
    Error::new("the file was changed while it was open").mend("open it again")
}

#[cfg(unix)]
fn read_exact_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, mut offset: u64, mut buffer: &mut [u8]) -> io::Result<()> {
    while !buffer.is_empty() {
        match std::os::windows::fs::FileExt::seek_read(file, buffer, offset)? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => (offset, buffer) = (offset + count as u64, &mut buffer[count..]),
        }
    }
    Ok(())
}

impl Blob for Vec<u8> {
    fn length(&self) -> u64 {
        self.len() as u64
    }

    fn version(&self) -> u64 {
        xxhash_rust::xxh3::xxh3_64(self)
    }

    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        buffer.copy_from_slice(&self[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// A blob as a stream, for libraries that want one.
pub(super) struct BlobReader {
    blob: Arc<dyn Blob>,
    position: u64,
}

impl BlobReader {
    pub fn new(blob: Arc<dyn Blob>) -> Self {
        Self { blob, position: 0 }
    }
}

impl Read for BlobReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.blob.length().saturating_sub(self.position).min(buffer.len() as u64);
        if count > 0 {
            self.blob.fill(self.position, &mut buffer[..count as usize]).map_err(io::Error::other)?;
            self.position += count;
        }
        Ok(count as usize)
    }
}

impl Seek for BlobReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.blob.length().checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// The error of a `BlobReader` as it was before a library wrapped it.
pub(super) fn from_io(error: &io::Error) -> Error {
    match error.get_ref().and_then(|inner| inner.downcast_ref::<Error>()) {
        Some(original) => original.clone(),
        None if error.kind() == io::ErrorKind::UnexpectedEof => cut_short(),
        None => damaged(error),
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the file is damaged: {cause}")).mend("copy, download or export it again")
}
