//! The cache on disk: one memory-mapped file for each entry.
//!
//! An entry is written under another name and then renamed, so a kill or a second process never exposes half of one,
//! and it is never changed afterwards. A checksum catches damage. Whatever goes wrong, the entry is merely absent.

use super::producer::Stamp;
use crate::error::{AtPath, Result};
pub(crate) use crate::formats::cache_folder;
use crate::warnings::warn;
use memmap2::Mmap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, SystemTime};
use xxhash_rust::xxh3::Xxh3Default;

/// Ends in the version of the layout.
const MAGIC: &[u8; 8] = b"OROTILE1";
/// The magic and a checksum. Sixteen bytes keep the payload aligned for any cell type.
const HEADER_BYTES: usize = 16;
const DEFAULT_DISK_MEGABYTES: u64 = 8192;
/// The only folders that are ever trimmed or cleared, since the user may point the cache at a folder with other things.
const OWN_FOLDERS: [&str; 2] = ["tiles", "http"];
/// An entry's time says when it was last used, to this precision.
const USE_PRECISION: Duration = Duration::from_secs(3600);

/// A budget in bytes.
pub(crate) fn megabytes_from_environment(variable: &str, default: u64) -> u64 {
    let Ok(text) = std::env::var(variable) else { return default << 20 };
    let megabytes = text.trim().parse::<u32>().map(u64::from).unwrap_or_else(|_| {
        warn(format!("{variable} is \"{text}\", not a whole number of megabytes; using {default}"));
        default
    });
    megabytes << 20
}

pub(crate) struct Store {
    folder: Option<PathBuf>,
    limit: u64,
    /// Since the folder was last trimmed.
    written: AtomicU64,
    unwritable: AtomicBool,
}

/// The payload of an entry.
pub(crate) struct Mapped(Mmap);

impl Deref for Mapped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0[HEADER_BYTES..]
    }
}

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl Store {
    /// Without a folder, nothing is kept.
    pub fn open(folder: Option<PathBuf>) -> Self {
        Self::with_limit(folder, megabytes_from_environment("OROLENS_CACHE_MB", DEFAULT_DISK_MEGABYTES))
    }

    fn with_limit(folder: Option<PathBuf>, limit: u64) -> Self {
        // The first write trims, so that many short runs cannot outgrow the limit either.
        Self { folder, limit, written: AtomicU64::new(limit), unwritable: AtomicBool::new(false) }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub fn load(&self, key: Stamp) -> Option<Mapped> {
        let file = File::open(self.path(key)?).ok()?;
        // SAFETY: entries are replaced by renaming and removed by unlinking, which leave a mapping intact. No version
        // of this program writes to or shortens one in place.
        let map = unsafe { Mmap::map(&file) }.ok()?;
        let (header, payload) = map.split_at_checked(HEADER_BYTES)?;
        if file.metadata().ok()?.modified().ok()?.elapsed().is_ok_and(|age| age > USE_PRECISION) {
            // A read-only cache still serves.
            let _ = file.set_modified(SystemTime::now());
        }
        (header == header_of(key, &[payload])).then_some(Mapped(map))
    }

    pub fn save(&self, key: Stamp, payload: &[u8]) {
        self.save_parts(key, &[payload]);
    }

    /// Saves a payload that lies in several pieces, without joining them first.
    pub fn save_parts(&self, key: Stamp, parts: &[&[u8]]) {
        let bytes: usize = parts.iter().map(|part| part.len()).sum();
        let Some(path) = self.path(key).filter(|_| !self.unwritable.load(Ordering::Relaxed)) else { return };
        if let Err(error) = write_entry(&path, &header_of(key, parts), parts) {
            // Another process may clear the cache at any time, which takes this one entry with it.
            if error.kind() != io::ErrorKind::NotFound && !self.unwritable.swap(true, Ordering::Relaxed) {
                let folder = self.folder.as_deref().unwrap_or(&path).display();
                warn(format!("cannot write to the cache in {folder} ({error}); set OROLENS_CACHE to another folder"));
            }
        } else if self.written.fetch_add(bytes as u64, Ordering::Relaxed) > self.limit / 8 {
            self.written.store(0, Ordering::Relaxed);
            self.trim();
        }
    }

    /// The number of files and their bytes.
    pub fn usage(&self) -> (usize, u64) {
        let mut files = self.files();
        files.extend(files_under(self.demos(), |_| true));
        (files.len(), files.iter().map(|file| file.bytes).sum())
    }

    pub fn clear(&self) -> Result<()> {
        self.demos().iter().try_for_each(|folder| fs::remove_dir_all(folder).at_path(folder))?;
        self.files().iter().try_for_each(|file| match fs::remove_file(&file.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.at_path(&file.path),
        })
    }

    /// Leaves room for what may be written before the next trim.
    fn trim(&self) {
        let mut files = self.files();
        files.sort_unstable_by_key(|file| std::cmp::Reverse(file.used));
        let mut kept = 0;
        for file in files {
            kept += file.bytes;
            if kept > self.limit - self.limit / 4 {
                // Another process may have been quicker.
                let _ = fs::remove_file(file.path);
            }
        }
    }

    fn files(&self) -> Vec<CachedFile> {
        files_under(
            self.folder.iter().flat_map(|root| OWN_FOLDERS.map(|name| root.join(name))).collect(),
            is_cache_name,
        )
    }

    /// The folders of the generated demo. They are cleared but never trimmed, as a scene reads them like any source.
    fn demos(&self) -> Vec<PathBuf> {
        let entries = self.folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let named = entries.filter(|entry| entry.file_name().as_encoded_bytes().starts_with(b"demo-"));
        named.map(|entry| entry.path()).filter(|folder| folder.join("checksum").is_file()).collect()
    }

    fn path(&self, key: Stamp) -> Option<PathBuf> {
        // Another version may make other tiles from the same settings.
        let name = key.and(&env!("CARGO_PKG_VERSION")).to_string();
        Some(self.folder.as_ref()?.join(OWN_FOLDERS[0]).join(&name[..1]).join(name))
    }
}

struct CachedFile {
    path: PathBuf,
    bytes: u64,
    used: SystemTime,
}

fn files_under(mut folders: Vec<PathBuf>, is_wanted: fn(&str) -> bool) -> Vec<CachedFile> {
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            if metadata.is_dir() {
                folders.push(entry.path());
            } else if is_wanted(&entry.file_name().to_string_lossy()) {
                let used = metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH);
                files.push(CachedFile { path: entry.path(), bytes: metadata.len(), used });
            }
        }
    }
    files
}

/// Entries start with a hash; those that a kill left unfinished start with `.tmp`.
fn is_cache_name(name: &str) -> bool {
    name.starts_with(".tmp") || name.bytes().take_while(u8::is_ascii_hexdigit).count() >= 16
}

fn header_of(key: Stamp, parts: &[&[u8]]) -> [u8; HEADER_BYTES] {
    let mut checksum = Xxh3Default::new();
    checksum.update(key.to_string().as_bytes());
    parts.iter().for_each(|part| checksum.update(part));
    bytemuck::cast([*MAGIC, checksum.digest().to_le_bytes()])
}

fn write_entry(path: &Path, header: &[u8], parts: &[&[u8]]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let create = || tempfile::NamedTempFile::new_in(folder);
    let mut file = create().or_else(|_| fs::create_dir_all(folder).and_then(|()| create()))?;
    file.write_all(header)?;
    parts.iter().try_for_each(|part| file.write_all(part))?;
    file.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_entry_is_absent_and_can_be_saved_again() {
        let folder = tempfile::tempdir().unwrap();
        let (store, key) = (Store::open(Some(folder.path().into())), Stamp::of(&1));
        let payload: Vec<u8> = (0..=255).collect();
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..50 {
            store.save(key, &payload);
            assert_eq!(store.load(key).as_deref(), Some(&payload[..]));
            let mut bytes = fs::read(store.path(key).unwrap()).unwrap();
            let at = random.usize(..bytes.len());
            if random.bool() {
                bytes.truncate(at)
            } else {
                bytes[at] ^= 1 << random.u8(..8)
            }
            fs::write(store.path(key).unwrap(), bytes).unwrap();
            assert!(store.load(key).is_none());
        }
    }

    #[test]
    fn the_folder_stays_within_its_limit_and_other_files_stay() {
        let folder = tempfile::tempdir().unwrap();
        let own = folder.path().join("tiles/dem.tif");
        fs::create_dir(own.parent().unwrap()).unwrap();
        fs::write(&own, "precious").unwrap();
        let store = Store::with_limit(Some(folder.path().into()), 100_000);
        for number in 0..200 {
            store.save(Stamp::of(&number), &[0; 2000]);
            assert!(store.usage().1 <= 100_000);
        }
        assert!(store.usage().1 > 50_000);
        store.clear().unwrap();
        assert_eq!(store.usage(), (0, 0));
        assert!(own.exists());
    }
}
