//! What a user names to open (a scene file, data files or nothing), as a document.

use crate::demo;
use crate::error::{AtPath, Error, Result};
use crate::layers::scene_for_files;
use crate::scene::Document;
use crate::tiles::{Stamp, cache_folder};
use std::fs;
use std::path::{Path, PathBuf};

const SEAL: &str = "checksum";

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

pub(crate) fn open_document(paths: &[PathBuf]) -> Result<Document> {
    match (paths, paths.iter().find(|path| is_scene_file(path))) {
        ([], _) => open_demo(),
        ([_], Some(scene)) => Document::open(scene),
        (_, Some(scene)) => Err(Error::new("a scene file cannot be opened together with other files")
            .in_file(scene)
            .mend("open it alone, and add the others to it as layers")),
        (files, None) => Document::untitled(scene_for_files(files)?, Path::new("")),
    }
}

/// The demo is untitled, so that saving it never writes into the cache.
fn open_demo() -> Result<Document> {
    let spare = std::env::temp_dir().join(format!("orolens-{}", Stamp::of(&dirs::home_dir())));
    let cached = cache_folder().ok_or(Error::new("there is no cache folder")).and_then(|cache| provide_demo(&cache));
    let scene = cached.or_else(|_| provide_demo(&spare))?;
    Document::untitled(fs::read_to_string(&scene).at_path(&scene)?, scene.parent().unwrap_or(&spare))
}

/// Generates the demo under `cache`, unless it is there and undamaged. Returns its scene file.
fn provide_demo(cache: &Path) -> Result<PathBuf> {
    let folder = cache.join(format!("demo-{}-{}", env!("CARGO_PKG_VERSION"), demo::VERSION));
    let is_whole = || fs::read_to_string(folder.join(SEAL)).is_ok_and(|seal| seal == checksum(&folder).to_string());
    if !is_whole() {
        fs::create_dir_all(cache).at_path(cache)?;
        let draft = tempfile::tempdir_in(cache).at_path(cache)?;
        demo::write(draft.path())?;
        fs::write(draft.path().join(SEAL), checksum(draft.path()).to_string()).at_path(cache)?;
        // Another process may have finished first, and be reading its copy by now.
        if !is_whole() {
            let _ = fs::remove_dir_all(&folder);
            fs::rename(draft.path(), &folder)
                .or_else(|error| if is_whole() { Ok(()) } else { Err(error) })
                .at_path(&folder)?;
        }
    }
    Ok(folder.join("scene.toml"))
}

fn checksum(folder: &Path) -> Stamp {
    let mut names: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name()).collect();
    names.sort();
    names.iter().filter(|name| *name != SEAL).fold(Stamp::default(), |stamp, name| {
        let path = folder.join(name);
        if path.is_dir() { stamp.and(&(name, checksum(&path))) } else { stamp.and(&(name, fs::read(path).ok())) }
    })
}
