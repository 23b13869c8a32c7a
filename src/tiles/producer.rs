//! What every kind of tile has in common.

use crate::error::Result;
use crate::space::{Grid, TileId};
use std::fmt::{Debug, Display};
use std::hash::{Hash, Hasher};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

/// A hash of everything that something was made from. It is the same in every run of one version of the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Stamp(u64);

impl Stamp {
    /// Stamps settings by their `Debug` text, which unlike `Hash` covers floating-point numbers.
    pub fn of(settings: &impl Debug) -> Self {
        Self::of_bytes(format!("{settings:?}").as_bytes())
    }

    pub fn of_bytes(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }

    pub fn and(self, more: &impl Hash) -> Self {
        let mut hasher = Xxh3Default::new();
        (self, more).hash(&mut hasher);
        Self(hasher.finish())
    }

    /// As `and`, for inner loops.
    pub fn then(self, later: Self) -> Self {
        Self(self.0.rotate_left(23).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ later.0)
    }
}

impl Display for Stamp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// How much of the memory budget a tile takes.
pub(crate) trait Weight {
    fn bytes(&self) -> usize;
}

impl<T> Weight for Grid<T> {
    fn bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }
}

/// Makes tiles, on any thread. A tile depends on its address and the producer alone.
pub(crate) trait Producer: Send + Sync + 'static {
    type Tile: Weight + Send + Sync + 'static;

    /// Tiles of one family and address stand in for each other while a newer one is made.
    fn family(&self) -> Stamp;

    /// Changes when the content of `tile` does, so that an edit remakes only the tiles that it touches.
    fn stamp(&self, _tile: TileId) -> Stamp {
        Stamp::default()
    }

    fn make(&self, tile: TileId) -> Result<Self::Tile>;
}

/// Names one version of one tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TileKey {
    pub family: Stamp,
    pub tile: TileId,
    pub stamp: Stamp,
}

impl TileKey {
    pub fn new(producer: &(impl Producer + ?Sized), tile: TileId) -> Self {
        Self { family: producer.family(), tile, stamp: producer.stamp(tile) }
    }
}
