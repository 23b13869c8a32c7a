//! What has been opened so far, so that a changed scene reopens only what changed.

use crate::error::{Error, Result};
use crate::formats::vector::{self, Vectors};
use crate::formats::{Source, raster};
use crate::space::crs::Frame;
use crate::tiles::{Sampler, Stamp, Tiles};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many maps may be opened without a thing before it is let go. Several windows each open their own.
const PATIENCE: u64 = 8;

pub(crate) struct Library {
    pub tiles: Tiles,
    shelves: Mutex<Shelves>,
}

#[derive(Default)]
struct Shelves {
    things: FxHashMap<(TypeId, Stamp), Shelved>,
    /// The length and time of each file, as last seen.
    files: FxHashMap<PathBuf, Stamp>,
    round: u64,
}

struct Shelved {
    thing: Arc<dyn Any + Send + Sync>,
    used: u64,
}

impl Library {
    pub fn new(tiles: Tiles) -> Self {
        Self { tiles, shelves: Mutex::default() }
    }

    /// What `build` gave the last time for this key and type. The key must cover all that `build` reads.
    pub fn remember<T: Any + Send + Sync>(&self, key: Stamp, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let key = (TypeId::of::<T>(), key);
        let mut shelves = self.shelves.lock();
        let round = shelves.round;
        if let Some(shelved) = shelves.things.get_mut(&key)
            && let Ok(thing) = shelved.thing.clone().downcast()
        {
            shelved.used = round;
            return Ok(thing);
        }
        drop(shelves);
        let thing = Arc::new(build()?);
        self.shelves.lock().things.insert(key, Shelved { thing: thing.clone(), used: round });
        Ok(thing)
    }

    /// Stamps a source by its keys and the state of its files.
    pub fn identify(&self, source: &Source) -> Stamp {
        source.paths.iter().fold(Stamp::of(source), |stamp, path| stamp.and(&self.identify_file(path)))
    }

    /// Also enters the file among those that are watched and that no output may replace.
    pub fn identify_file(&self, path: &Path) -> Stamp {
        *self.shelves.lock().files.entry(path.to_owned()).or_insert_with(|| file_state(path))
    }

    pub fn raster(&self, source: &Source, frame: &Frame) -> Result<Arc<Sampler>> {
        let key = self.identify(source).and(&Stamp::of(frame));
        self.remember(key, || Sampler::new(raster::open(source)?, frame, &self.tiles))
    }

    pub fn vectors(&self, source: &Source, frame: &Frame) -> Result<Arc<Vectors>> {
        let key = self.identify(source).and(&Stamp::of(frame));
        self.remember(key, || vector::read(source)?.into_world(frame).map_err(|error| error.in_file(source.path())))
    }

    /// Every data file that was asked for.
    pub fn files(&self) -> Vec<PathBuf> {
        self.shelves.lock().files.keys().cloned().collect()
    }

    /// Refuses an output that would replace one of the files.
    pub fn protect(&self, output: &Path) -> Result<()> {
        let Some(written) = output.canonicalize().ok().filter(|written| written.is_file()) else { return Ok(()) };
        if self.files().iter().any(|input| input.canonicalize().is_ok_and(|input| written.starts_with(input))) {
            let error = Error::new("this is one of the inputs, which are never overwritten");
            return Err(error.in_file(output).mend("choose another name"));
        }
        Ok(())
    }

    /// Looks at the files again. If one has changed, the next map to be opened reads it anew.
    pub fn notice_changes(&self) -> bool {
        let states: Vec<_> = self.files().into_iter().map(|path| (file_state(&path), path)).collect();
        let mut shelves = self.shelves.lock();
        states.into_iter().filter(|(state, path)| shelves.files.insert(path.clone(), *state) != Some(*state)).count()
            > 0
    }

    /// Lets go of what no recent map has used.
    pub(super) fn end_round(&self) {
        let mut shelves = self.shelves.lock();
        shelves.round += 1;
        let round = shelves.round;
        shelves.things.retain(|_, shelved| shelved.used + PATIENCE >= round || Arc::strong_count(&shelved.thing) > 1);
    }
}

fn file_state(path: &Path) -> Stamp {
    Stamp::of(&std::fs::metadata(path).ok().map(|file| (file.len(), file.modified().ok())))
}
