//! Coarse heights for placing labels. Unlike the drawn patches, they are the same for every tile of a poster.

use crate::error::Result;
use crate::space::{Grid, Lattice, TileId};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Producer, Stamp};

pub(crate) struct HeightTiles(pub Surface);

impl HeightTiles {
    /// Along the side of a tile, with a height at each of their corners.
    pub const CELLS: usize = 64;
}

impl Producer for HeightTiles {
    type Tile = Grid<f32>;

    fn family(&self) -> Stamp {
        self.0.family().and(&"label heights")
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.0.stamp(self.0.tree().bounds(tile))
    }

    fn make(&self, tile: TileId) -> Result<Grid<f32>> {
        let (square, side) = (self.0.tree().bounds(tile), Self::CELLS + 1);
        let spacing = square.size().x / Self::CELLS as f64;
        self.0.heights(&Lattice { origin: square.min, spacing, columns: side, rows: side }, Kernel::Cubic)
    }
}
