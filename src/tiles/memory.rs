//! The tiles in memory: made once however many threads ask, and forgotten least recently used first.

use super::producer::{Stamp, TileKey};
use crate::error::{Error, Result};
use crate::space::TileId;
use parking_lot::{Condvar, Mutex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub(super) type AnyTile = Arc<dyn Any + Send + Sync>;

/// The bookkeeping of a tile, so that even empty ones are forgotten in the end.
const ENTRY_BYTES: usize = 256;

pub(super) struct Memory {
    state: Mutex<State>,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    entries: FxHashMap<TileKey, Entry>,
    newest: FxHashMap<(Stamp, TileId), Stamp>,
    making: FxHashSet<TileKey>,
    bytes: usize,
    budget: usize,
    clock: u64,
}

struct Entry {
    tile: AnyTile,
    bytes: usize,
    used: u64,
}

impl Memory {
    pub fn new(budget: usize) -> Self {
        Self { state: Mutex::new(State { budget, ..State::default() }), finished: Condvar::new() }
    }

    pub fn find(&self, key: TileKey) -> Option<AnyTile> {
        self.state.lock().touch(key)
    }

    /// The version of this tile that was made last, whatever its stamp.
    pub fn find_stale(&self, key: TileKey) -> Option<AnyTile> {
        let mut state = self.state.lock();
        let stamp = *state.newest.get(&(key.family, key.tile))?;
        state.touch(TileKey { stamp, ..key })
    }

    pub fn is_being_made(&self, key: TileKey) -> bool {
        self.state.lock().making.contains(&key)
    }

    /// Finds the tile, waits for the thread that is making it, or makes it. A panic in `make` becomes an error.
    pub fn find_or_make(&self, key: TileKey, make: impl FnOnce() -> Result<(AnyTile, usize)>) -> Result<AnyTile> {
        let mut state = self.state.lock();
        loop {
            if let Some(tile) = state.touch(key) {
                return Ok(tile);
            }
            if state.making.insert(key) {
                break;
            }
            self.finished.wait(&mut state);
        }
        drop(state);
        let made = catch_unwind(AssertUnwindSafe(make)).unwrap_or_else(|_| {
            Err(Error::new("an internal fault stopped the making of a tile").mend("please report it with the scene"))
        });
        let mut state = self.state.lock();
        state.making.remove(&key);
        self.finished.notify_all();
        let (tile, bytes) = made?;
        state.insert(key, tile.clone(), bytes + ENTRY_BYTES);
        state.keep_to_budget();
        Ok(tile)
    }

    pub fn halve_budget(&self) {
        let mut state = self.state.lock();
        state.budget /= 2;
        state.keep_to_budget();
    }

    pub fn forget_unused(&self) {
        self.state.lock().shrink_to(0);
    }

    pub fn forget(&self, key: TileKey) {
        self.state.lock().remove(key);
    }
}

impl State {
    fn touch(&mut self, key: TileKey) -> Option<AnyTile> {
        let entry = self.entries.get_mut(&key)?;
        self.clock += 1;
        entry.used = self.clock;
        Some(entry.tile.clone())
    }

    fn insert(&mut self, key: TileKey, tile: AnyTile, bytes: usize) {
        self.clock += 1;
        self.bytes += bytes;
        self.entries.insert(key, Entry { tile, bytes, used: self.clock });
        self.newest.insert((key.family, key.tile), key.stamp);
    }

    fn remove(&mut self, key: TileKey) {
        if let Some(entry) = self.entries.remove(&key) {
            self.bytes -= entry.bytes;
            if self.newest.get(&(key.family, key.tile)) == Some(&key.stamp) {
                self.newest.remove(&(key.family, key.tile));
            }
        }
    }

    fn keep_to_budget(&mut self) {
        if self.bytes > self.budget {
            self.shrink_to(self.budget - self.budget / 8);
        }
    }

    /// Tiles that are in use stay, since forgetting them would free nothing.
    fn shrink_to(&mut self, bytes: usize) {
        let unused = self.entries.iter().filter(|(_, entry)| Arc::strong_count(&entry.tile) == 1);
        let mut unused: Vec<_> = unused.map(|(key, entry)| (entry.used, *key)).collect();
        unused.sort_unstable_by_key(|(used, _)| *used);
        for (_, key) in unused {
            if self.bytes <= bytes {
                break;
            }
            self.remove(key);
        }
    }
}
