//! What the tests of text, ramps, vectors and meshes share.

use crate::error::Result;
use std::fmt::Debug;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A temporary folder, with a space and an accent in its name.
pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("vallée #1 ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Runs one of GDAL's tools in the folder, and returns what it printed.
    pub fn run(&self, tool: &str, arguments: &[&str]) -> String {
        let output = Command::new(tool).args(arguments).current_dir(&self.0).output().expect("GDAL is installed");
        assert!(output.status.success(), "{tool} {arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

/// The sample files that `wanted` accepts; none, with a note, if there is no sample data.
pub(crate) fn samples(wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let Ok(root) = std::env::var("OROLENS_TEST_DATA") else {
        eprintln!("skipped: OROLENS_TEST_DATA is not set");
        return Vec::new();
    };
    let found: Vec<_> =
        glob::glob(&format!("{root}/*/**/*.*")).unwrap().flatten().filter(|path| wanted(path)).collect();
    assert!(!found.is_empty(), "no such samples under {root}");
    found
}

#[track_caller]
pub(crate) fn assert_warned(file: &Path, words: &str) {
    let mut warnings = crate::warnings::since(0);
    warnings.retain(|warning| warning.contains(file.to_str().unwrap()));
    assert!(warnings.iter().any(|warning| warning.contains(words)), "no `{words}` in {warnings:#?}");
}

#[track_caller]
pub(crate) fn assert_refused(result: Result<impl Debug>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "no `{words}` in: {message}");
}

pub(crate) fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Damages a file in many seeded ways and calls `read` after each. An error must name the file, or one beside it.
pub(crate) fn mutate(path: &Path, read: impl Fn() -> Result<()>) {
    const WORDS: [&str; 14] =
        ["-1", "0", "1e308", "NaN", "4294967295", "é", "\"", "\\", ",", "\n", " ", "[", "<", "-9223372036854775808"];
    let rounds = std::env::var("OROLENS_MUTATIONS").map_or(300, |rounds| rounds.parse().unwrap());
    let original = std::fs::read(path).unwrap();
    read().unwrap();
    // Most of a database is empty.
    let places: Vec<usize> = (0..original.len()).filter(|&i| original[i..].iter().take(8).any(|&b| b != 0)).collect();
    for seed in 0..rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = original.clone();
        for _ in 0..random.usize(1..4) {
            let at = places[random.usize(..places.len())].min(bytes.len());
            let end = (at + random.usize(..9)).min(bytes.len());
            match random.u8(..10) {
                0 => bytes.truncate(at),
                1 => drop(bytes.drain(at..end)),
                2..5 => drop(bytes.splice(at..end, WORDS[random.usize(..WORDS.len())].bytes())),
                5 => bytes[at..end].fill([0, 0x7f, 0xff][random.usize(..3)]),
                _ => bytes[at..end].iter_mut().take(1).for_each(|byte| *byte ^= 1 << random.u8(..8)),
            }
        }
        std::fs::write(path, bytes).unwrap();
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(&read)) {
            Ok(Ok(())) => {}
            Ok(Err(error)) => assert!(error.to_string().contains(path.with_extension("").to_str().unwrap()), "{error}"),
            Err(_) => panic!("{} with seed {seed}", path.display()),
        }
    }
    std::fs::write(path, original).unwrap();
}
