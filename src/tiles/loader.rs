//! One view's wishes for tiles, frame by frame.

use super::memory::AnyTile;
use super::producer::{Producer, Stamp, TileKey};
use super::queue::{Job, LoaderId};
use super::service::{Tiles, downcast};
use crate::error::{Error, Result};
use crate::space::TileId;
use crossbeam::channel::{Receiver, Sender, unbounded};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// How many tiles `wait` lets arrive. Fewer repeat the selection more often; more pile up unused in memory.
const BATCH: usize = 16;

pub(crate) enum Fetched<T> {
    Ready(Arc<T>),
    /// The tile as it was before an edit; the new one is on its way.
    Stale(Arc<T>),
    Missing,
}

/// Asks the workers for tiles without waiting: `request` all that a frame needs, then `submit`.
pub(crate) struct Loader {
    id: LoaderId,
    tiles: Tiles,
    /// Added to every priority.
    urgency: f32,
    jobs: Vec<Job>,
    asked: FxHashSet<TileKey>,
    awaited: FxHashSet<TileKey>,
    reply: Sender<(TileKey, Result<AnyTile>)>,
    replies: Receiver<(TileKey, Result<AnyTile>)>,
    /// The tiles of this frame and the last. Holding them keeps a view larger than the budget from chasing its tail.
    held: [Vec<AnyTile>; 2],
    failed: FxHashMap<TileKey, Error>,
    /// The failures among the requests of this frame and the last, by family.
    failures: [Vec<(Stamp, Error)>; 2],
}

impl Loader {
    pub fn new(tiles: &Tiles) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let (reply, replies) = unbounded();
        Self {
            id: LoaderId(COUNT.fetch_add(1, Ordering::Relaxed)),
            tiles: tiles.clone(),
            urgency: 0.0,
            jobs: Vec::new(),
            asked: FxHashSet::default(),
            awaited: FxHashSet::default(),
            reply,
            replies,
            held: Default::default(),
            failed: FxHashMap::default(),
            failures: Default::default(),
        }
    }

    pub fn with_urgency(mut self, urgency: f32) -> Self {
        self.urgency = urgency;
        self
    }

    /// Higher priorities are made first. A tile that failed stays missing and is not tried again.
    pub fn request<P: Producer + ?Sized>(
        &mut self,
        producer: &Arc<P>,
        tile: TileId,
        priority: f32,
    ) -> Fetched<P::Tile> {
        let key = TileKey::new(&**producer, tile);
        if let Some(found) = self.tiles.memory().find(key) {
            self.held[0].push(found.clone());
            return Fetched::Ready(downcast(found));
        }
        if let Some(error) = self.failed.get(&key) {
            if self.failures[0].iter().all(|(family, _)| *family != key.family) {
                self.failures[0].push((key.family, error.clone()));
            }
        } else if self.asked.insert(key) {
            let (tiles, producer) = (self.tiles.clone(), producer.clone());
            let make = Box::new(move || tiles.get_any(&*producer, key));
            self.jobs.push(Job { key, priority: priority + self.urgency, make, reply: self.reply.clone() });
        }
        self.tiles.memory().find_stale(key).map_or(Fetched::Missing, |stale| Fetched::Stale(downcast(stale)))
    }

    /// Ends the frame. Earlier requests that it did not repeat are dropped.
    pub fn submit(&mut self) {
        self.held = [Vec::new(), std::mem::take(&mut self.held[0])];
        self.failures = [Vec::new(), std::mem::take(&mut self.failures[0])];
        while let Ok(reply) = self.replies.try_recv() {
            self.receive(reply);
        }
        self.awaited = std::mem::take(&mut self.asked);
        self.tiles.queue().replace(self.id, std::mem::take(&mut self.jobs));
    }

    /// Blocks until a batch of the submitted tiles is there, or all of them.
    pub fn wait(&mut self) {
        for _ in 0..BATCH {
            if !self.awaited.is_empty()
                && let Ok(reply) = self.replies.recv()
            {
                self.receive(reply);
            }
        }
    }

    /// How many tiles the last frame lacked, failures aside.
    pub fn pending(&self) -> usize {
        self.awaited.len()
    }

    /// Why tiles that the last frame asked for cannot be made, once for each family.
    pub fn failures(&self) -> &[(Stamp, Error)] {
        &self.failures[1]
    }

    fn receive(&mut self, (key, made): (TileKey, Result<AnyTile>)) {
        self.awaited.remove(&key);
        match made {
            Ok(tile) => self.held[0].push(tile),
            Err(error) => drop(self.failed.insert(key, error)),
        }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        self.tiles.queue().replace(self.id, Vec::new());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Grid;
    use crate::tiles::Store;

    /// Tiles of a megabyte that hold their column plus the revision; column 13 panics.
    struct Numbers {
        revision: u32,
    }

    impl Producer for Numbers {
        type Tile = Grid<u32>;

        fn family(&self) -> Stamp {
            Stamp::of(&"numbers")
        }

        fn stamp(&self, _: TileId) -> Stamp {
            Stamp::of(&self.revision)
        }

        fn make(&self, tile: TileId) -> Result<Grid<u32>> {
            assert_ne!(tile.x, 13);
            Ok(Grid::filled(512, 512, tile.x + self.revision))
        }
    }

    fn column(x: u32) -> TileId {
        TileId { level: 8, x, y: 0 }
    }

    fn settle(loader: &mut Loader, producer: &Arc<Numbers>, columns: std::ops::Range<u32>) -> Vec<Option<u32>> {
        loop {
            let found = columns.clone().map(|x| match loader.request(producer, column(x), 0.0) {
                Fetched::Ready(tile) => Some(tile.cells[0]),
                _ => None,
            });
            let found = found.collect();
            loader.submit();
            if loader.pending() == 0 {
                return found;
            }
            loader.wait();
        }
    }

    #[test]
    fn a_view_larger_than_the_budget_loads_and_is_then_forgotten() {
        let (tiles, producer) = (Tiles::with(Store::open(None), 4 << 20), Arc::new(Numbers { revision: 0 }));
        let mut loader = Loader::new(&tiles);
        assert_eq!(settle(&mut loader, &producer, 20..60), (20..60).map(Some).collect::<Vec<_>>());
        drop(loader);
        tiles.get(&*producer, column(0)).unwrap();
        assert!((20..60).filter(|x| tiles.peek(&*producer, column(*x)).is_some()).count() <= 5);
    }

    #[test]
    fn a_panic_in_a_worker_fails_one_tile_only() {
        let mut loader = Loader::new(&Tiles::for_tests());
        assert_eq!(settle(&mut loader, &Arc::new(Numbers { revision: 0 }), 12..15), [Some(12), None, Some(14)]);
        assert!(loader.failures()[0].1.to_string().contains("internal fault"));
    }

    #[test]
    fn the_old_tile_stands_in_during_an_edit() {
        let mut loader = Loader::new(&Tiles::for_tests());
        settle(&mut loader, &Arc::new(Numbers { revision: 0 }), 5..6);
        let edited = Arc::new(Numbers { revision: 100 });
        assert!(matches!(loader.request(&edited, column(5), 0.0), Fetched::Stale(tile) if tile.cells[0] == 5));
        assert_eq!(settle(&mut loader, &edited, 5..6), [Some(105)]);
    }
}
