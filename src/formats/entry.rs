//! A file and its neighbours, whether on disk, in a zip archive or on a server.

use super::blob::{Blob, BlobReader, LocalFile, damaged, from_io, hash, zeroed};
use super::http::{Client, RemoteFile, is_url};
use super::text;
use crate::error::{Error, Result};
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use zip::ZipArchive;

/// Of one file, which is held in memory once unzipped.
const MAX_UNZIPPED_BYTES: u64 = 2 << 30;
/// A file that unzips to more than `ALWAYS_UNZIPPED_BYTES` may be at most this many times the size of its archive.
const MAX_ZIP_RATIO: u64 = 500;
const ALWAYS_UNZIPPED_BYTES: u64 = 64 << 20;
/// Of a header, world file or other small companion.
const MAX_SIDECAR_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub(super) struct Entry {
    /// Within an archive, the archive's path followed by the member's.
    pub path: PathBuf,
    archive: Option<Arc<Archive>>,
}

struct Archive {
    path: PathBuf,
    /// Each file's path and its index in the archive.
    members: Vec<(PathBuf, usize)>,
}

impl Entry {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), archive: None }
    }

    /// The files of a zip archive, in order of name.
    pub fn in_zip(path: &Path) -> Result<Vec<Self>> {
        let zip = open_zip(Self::new(path).blob()?)?;
        let names = zip.file_names().enumerate().filter_map(|(index, name)| Some((name.ok()?, index)));
        let files = names.filter(|(name, _)| !name.ends_with('/') && !name.contains("__MACOSX"));
        let mut members: Vec<_> = files.map(|(name, index)| (path.join(name.trim_start_matches('/')), index)).collect();
        members.sort();
        let archive = Arc::new(Archive { path: path.to_owned(), members });
        Ok(archive
            .members
            .iter()
            .map(|(path, _)| Self { path: path.clone(), archive: Some(archive.clone()) })
            .collect())
    }

    /// The path without a final `.gz`, or a URL without its query.
    pub fn plain_path(&self) -> PathBuf {
        let path = self.without_query();
        if text::extension(path) == "gz" { path.with_extension("") } else { path.to_owned() }
    }

    fn without_query(&self) -> &Path {
        let url = self.path.to_str().filter(|_| is_url(&self.path) && self.archive.is_none());
        url.and_then(|url| url.split(['?', '#']).next()).map_or(&self.path, Path::new)
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        text::extension(&self.plain_path())
    }

    /// Its bytes, unzipped.
    pub fn blob(&self) -> Result<Arc<dyn Blob>> {
        let blob: Arc<dyn Blob> = match &self.archive {
            Some(archive) => Arc::new(archive.member(&self.path)?),
            None if is_url(&self.path) => {
                let url = self.path.to_string_lossy();
                Arc::new(RemoteFile::open(Client::new(&url), &url)?)
            }
            None => Arc::new(LocalFile::open(&self.path)?),
        };
        if text::extension(self.without_query()) == "gz" { Ok(Arc::new(gunzipped(blob)?)) } else { Ok(blob) }
    }

    /// The text of a small file.
    pub fn text(&self) -> Result<String> {
        let read = || match self.blob()? {
            blob if blob.length() > MAX_SIDECAR_BYTES => {
                Err(Error::new("it is larger than the limit of 64 MiB for its kind"))
            }
            blob => text::decode(blob.start(MAX_SIDECAR_BYTES)?, None, &self.path),
        };
        read().map_err(|error| error.in_file(&self.path))
    }

    /// The neighbour with `extension` in place of this file's.
    pub fn with_extension(&self, extension: &str) -> Option<Self> {
        spellings(extension).find_map(|extension| self.neighbour(self.plain_path().with_extension(extension)))
    }

    /// The neighbour with `extension` after this file's.
    pub fn with_added_extension(&self, extension: &str) -> Option<Self> {
        spellings(extension).find_map(|extension| self.neighbour(self.plain_path().with_added_extension(extension)))
    }

    /// The file at `path` in the same archive, or on disk. Servers are asked for nothing but what the user named.
    pub fn neighbour(&self, path: PathBuf) -> Option<Self> {
        let exists = match &self.archive {
            Some(archive) => archive.index(&path).is_some(),
            None => !is_url(&self.path) && path.is_file(),
        };
        exists.then(|| Self { path, archive: self.archive.clone() })
    }
}

fn spellings(extension: &str) -> impl Iterator<Item = String> {
    let capitalised = extension.chars().enumerate().map(|(i, c)| if i == 0 { c.to_ascii_uppercase() } else { c });
    [extension.to_lowercase(), extension.to_uppercase(), capitalised.collect()].into_iter()
}

impl Archive {
    fn index(&self, path: &Path) -> Option<usize> {
        let place = self.members.binary_search_by(|(member, _)| member.as_path().cmp(path)).ok()?;
        Some(self.members[place].1)
    }

    fn member(&self, path: &Path) -> Result<Unzipped> {
        let blob = Entry::new(&self.path).blob()?;
        let index = self.index(path).unwrap_or(usize::MAX);
        let length = open_zip(blob.clone())?.by_index(index).map_err(from_zip)?.size();
        Unzipped::new(length, blob, index, move |blob, bytes| {
            read_all(open_zip(blob)?.by_index(index).map_err(from_zip)?, bytes)
        })
    }
}

fn open_zip(blob: Arc<dyn Blob>) -> Result<ZipArchive<BufReader<BlobReader>>> {
    ZipArchive::new(BufReader::new(BlobReader::new(blob))).map_err(from_zip)
}

fn from_zip(error: zip::result::ZipError) -> Error {
    Error::new(format!("the zip archive cannot be read: {error}")).mend("unzip it, or download it again")
}

fn gunzipped(blob: Arc<dyn Blob>) -> Result<Unzipped> {
    let mut length = [0; 4];
    blob.read_at(blob.length().saturating_sub(4), &mut length)?;
    Unzipped::new(u32::from_le_bytes(length).into(), blob, 0, |blob, bytes| {
        read_all(flate2::read::MultiGzDecoder::new(BlobReader::new(blob)), bytes)
    })
}

/// Reads on to the end of the stream, which is where its checksum is tested.
fn read_all(mut stream: impl Read, bytes: &mut [u8]) -> Result<()> {
    match stream.read_exact(bytes).and_then(|()| stream.read(&mut [0])).map_err(|error| from_io(&error))? {
        0 => Ok(()),
        _ => Err(damaged("it unzips to more than it declares")),
    }
}

/// Unzipped when first read, so that a folder of archives opens quickly.
struct Unzipped {
    length: u64,
    version: u64,
    unzip: Box<dyn Fn() -> Result<Vec<u8>> + Send + Sync>,
    bytes: OnceLock<Result<Vec<u8>>>,
}

impl Unzipped {
    fn new(
        length: u64,
        zipped: Arc<dyn Blob>,
        index: usize,
        unzip: impl Fn(Arc<dyn Blob>, &mut [u8]) -> Result<()> + Send + Sync + 'static,
    ) -> Result<Self> {
        if length > MAX_UNZIPPED_BYTES {
            return Err(Error::new("it would unzip to more than the limit of 2 GiB").mend("unzip it first"));
        }
        if length > zipped.length().saturating_mul(MAX_ZIP_RATIO).max(ALWAYS_UNZIPPED_BYTES) {
            return Err(Error::new(format!("it would unzip to more than the limit of {MAX_ZIP_RATIO} times its size"))
                .mend("unzip it first, or if it is truncated, download it again"));
        }
        let version = hash(&(zipped.version(), index));
        let unzip = move || {
            let mut bytes = zeroed(length)?;
            unzip(zipped.clone(), &mut bytes).map(|()| bytes)
        };
        Ok(Self { length, version, unzip: Box::new(unzip), bytes: OnceLock::new() })
    }
}

impl Blob for Unzipped {
    fn length(&self) -> u64 {
        self.length
    }

    fn version(&self) -> u64 {
        self.version
    }

    fn fill(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.bytes.get_or_init(&self.unzip).as_ref().map_err(Error::clone)?.fill(offset, buffer)
    }
}
