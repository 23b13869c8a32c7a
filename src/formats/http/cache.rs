//! Downloads kept on disk. An entry that is damaged or cannot be written only costs another download.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

/// An entry is this, a checksum of the rest, the time of the download, and the bytes.
const VERSION: &[u8; 8] = b"orohttp1";

/// `OROLENS_CACHE`, or else the place for caches on this system.
pub(crate) fn cache_folder() -> Option<PathBuf> {
    let chosen = std::env::var_os("OROLENS_CACHE").filter(|folder| !folder.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("orolens")))
}

pub(in crate::formats) struct Cache {
    folder: PathBuf,
}

pub(in crate::formats) struct Kept {
    pub bytes: Vec<u8>,
    pub age: Duration,
}

impl Cache {
    pub fn new() -> Self {
        Self { folder: cache_folder().unwrap_or_else(|| std::env::temp_dir().join("orolens")).join("http") }
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(format!("{:032x}", xxh3_128(key.as_bytes())))
    }

    pub fn load(&self, key: &str) -> Option<Kept> {
        let mut bytes = std::fs::read(self.path(key)).ok()?;
        let (checksum, rest) = bytes.strip_prefix(VERSION)?.split_first_chunk()?;
        let (saved, body) = rest.split_first_chunk()?;
        if u64::from_le_bytes(*checksum) != xxh3_64(body) ^ u64::from_le_bytes(*saved) {
            return None;
        }
        let age = Duration::from_secs(now().saturating_sub(u64::from_le_bytes(*saved)));
        bytes.drain(..bytes.len() - body.len());
        Some(Kept { bytes, age })
    }

    pub fn save(&self, key: &str, bytes: &[u8]) {
        let write = || -> std::io::Result<()> {
            std::fs::create_dir_all(&self.folder)?;
            let (mut file, saved) = (tempfile::NamedTempFile::new_in(&self.folder)?, now());
            file.write_all([*VERSION, (xxh3_64(bytes) ^ saved).to_le_bytes(), saved.to_le_bytes()].as_flattened())?;
            file.write_all(bytes)?;
            file.persist(self.path(key))?;
            Ok(())
        };
        if let Err(error) = write() {
            let (folder, cause) = (self.folder.display(), error.kind());
            crate::warnings::warn(format!(
                "downloads cannot be kept in {folder} ({cause}); set OROLENS_CACHE to another folder"
            ));
        }
    }
}

fn now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()
}
