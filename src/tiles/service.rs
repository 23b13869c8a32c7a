//! The handle through which tiles are got.

use super::memory::{AnyTile, Memory};
use super::producer::{Producer, Stamp, TileKey, Weight};
use super::queue::{FreeCore, Queue};
use super::store::{Store, cache_folder, megabytes_from_environment};
use crate::error::Result;
use crate::space::TileId;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// For tiles that nothing uses at the moment. More saves decoding a source block twice; less saves memory.
const DEFAULT_MEMORY_MEGABYTES: u64 = 160;

/// What is kept only briefly gets this many times less, on top of that.
const BRIEF_SHARE: usize = 8;

type Waker = OnceLock<Box<dyn Fn() + Send + Sync>>;

/// The caches and the workers. Clones share them; the workers stop when the last clone is dropped.
#[derive(Clone)]
pub(crate) struct Tiles(Arc<Shared>);

struct Shared {
    memory: Memory,
    brief: Memory,
    store: Arc<Store>,
    queue: Arc<Queue>,
    waker: Arc<Waker>,
    made: AtomicU64,
}

impl Tiles {
    /// With the user's cache folder and budgets.
    pub fn new() -> Self {
        Self::in_folder(cache_folder())
    }

    pub fn in_folder(cache: Option<std::path::PathBuf>) -> Self {
        let budget = megabytes_from_environment("OROLENS_MEMORY_MB", DEFAULT_MEMORY_MEGABYTES);
        Self::with(Store::open(cache), budget as usize)
    }

    /// With nothing on disk.
    #[cfg(test)]
    pub fn for_tests() -> Self {
        Self::with(Store::open(None), 256 << 20)
    }

    pub fn with(store: Store, memory_budget: usize) -> Self {
        let (queue, waker) = (Arc::<Queue>::default(), Arc::<Waker>::default());
        for _ in 0..std::thread::available_parallelism().map_or(2, usize::from) {
            let (queue, waker) = (queue.clone(), waker.clone());
            std::thread::spawn(move || {
                give_way();
                queue.work(|| waker.get().into_iter().for_each(|wake| wake()));
            });
        }
        Self::of(memory_budget, Arc::new(store), queue, waker)
    }

    fn of(memory_budget: usize, store: Arc<Store>, queue: Arc<Queue>, waker: Arc<Waker>) -> Self {
        let [memory, brief] = [memory_budget, memory_budget / BRIEF_SHARE].map(Memory::new);
        Self(Arc::new(Shared { memory, brief, store, queue, waker, made: AtomicU64::new(0) }))
    }

    /// The same store with a memory of its own, for what is soon out of date. It has no workers, so no loaders.
    pub fn annex(&self, memory_budget: usize) -> Self {
        Self::of(memory_budget, self.0.store.clone(), Arc::default(), Arc::default())
    }

    /// The tile from memory, or else made on this thread.
    pub fn get<P: Producer + ?Sized>(&self, producer: &P, tile: TileId) -> Result<Arc<P::Tile>> {
        self.get_any(producer, TileKey::new(producer, tile)).map(downcast)
    }

    /// What `make` gave for this key, if that is still in memory, or else gives now.
    pub fn remembered<T: Weight + Send + Sync + 'static>(
        &self,
        key: Stamp,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        kept_in(&self.0.memory, key, make)
    }

    /// The same for what is needed again in a moment or never. Keeping it pushes no tile out of memory.
    pub fn briefly<T: Weight + Send + Sync + 'static>(
        &self,
        key: Stamp,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        kept_in(&self.0.brief, key, make)
    }

    /// The tile, if it is in memory.
    pub fn peek<P: Producer + ?Sized>(&self, producer: &P, tile: TileId) -> Option<Arc<P::Tile>> {
        self.0.memory.find(TileKey::new(producer, tile)).map(downcast)
    }

    /// The version of the tile that was made last, whatever its stamp, if it is in memory.
    pub fn peek_newest<P: Producer + ?Sized>(&self, producer: &P, tile: TileId) -> Option<Arc<P::Tile>> {
        self.0.memory.find_stale(TileKey { family: producer.family(), tile, stamp: Stamp::default() }).map(downcast)
    }

    /// Frees a tile that has moved on to the GPU.
    pub fn forget(&self, family: Stamp, tile: TileId, stamp: Stamp) {
        self.0.memory.forget(TileKey { family, tile, stamp });
    }

    /// Halves the budget for good, and frees what is then over it.
    pub fn tighten(&self) {
        self.0.memory.halve_budget();
        self.0.brief.forget_unused();
    }

    /// Frees every tile that nothing holds.
    pub fn forget_unused(&self) {
        self.0.memory.forget_unused();
        self.0.brief.forget_unused();
    }

    /// Until the workers have finished what they began for loaders that are gone.
    pub fn wait_until_idle(&self) {
        self.0.queue.wait_until_idle();
    }

    /// For a short while, in which the caller waits for no tile.
    pub fn free_core(&self) -> FreeCore<'_> {
        self.0.queue.free_core()
    }

    pub fn store(&self) -> &Store {
        &self.0.store
    }

    /// Has the workers call `wake` after each tile, so that an idle window can sleep. The first one set stays.
    pub fn wake_with(&self, wake: impl Fn() + Send + Sync + 'static) {
        self.0.waker.get_or_init(|| Box::new(wake));
    }

    /// How many tiles were made or loaded from disk so far.
    pub fn made(&self) -> u64 {
        self.0.made.load(Ordering::Relaxed)
    }

    pub(super) fn get_any<P: Producer + ?Sized>(&self, producer: &P, key: TileKey) -> Result<AnyTile> {
        self.0.memory.find_or_make(key, || {
            let tile = producer.make(key.tile)?;
            self.0.made.fetch_add(1, Ordering::Relaxed);
            Ok(weighed(tile))
        })
    }

    pub(super) fn memory(&self) -> &Memory {
        &self.0.memory
    }

    pub(super) fn queue(&self) -> &Queue {
        &self.0.queue
    }
}

/// Lowers this thread's priority, so that making tiles takes little from drawing frames. Only on Linux does `nice` stop
/// at the thread.
fn give_way() {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: this is the C library's signature, and any increment is valid.
        unsafe extern "C" {
            safe fn nice(increment: std::ffi::c_int) -> std::ffi::c_int;
        }
        nice(4);
    }
}

impl Drop for Shared {
    fn drop(&mut self) {
        self.queue.close();
    }
}

/// For something that is no tile of any tree.
fn kept_in<T: Weight + Send + Sync + 'static>(
    memory: &Memory,
    family: Stamp,
    make: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    let key = TileKey { family, tile: TileId::ROOT, stamp: Stamp::default() };
    memory.find_or_make(key, || make().map(weighed)).map(downcast)
}

fn weighed<T: Weight + Send + Sync + 'static>(tile: T) -> (AnyTile, usize) {
    let bytes = tile.bytes();
    (Arc::new(tile), bytes)
}

pub(super) fn downcast<T: Send + Sync + 'static>(tile: AnyTile) -> Arc<T> {
    tile.downcast().expect("producers of different kinds of tile have different families")
}
