//! Where the tiles of the approximation tree lie, and where each samples the surface.

use crate::space::{Bounds, Lattice, Metres, Quadtree, TILE_TEXELS, TileId};
use glam::{DVec2, Vec2};

/// Lattice cells along the side of a tile.
pub(super) const CELLS: usize = TILE_TEXELS;
/// Lattice points along the side of a tile. Neighbours share those on their common side.
pub(super) const POINTS: usize = CELLS + 1;
/// Places for a vertex along a lattice cell. They are exact in `f32`, and keep near misses from making slivers.
pub(super) const PLACES_PER_CELL: f32 = (1 << PLACE_BITS) as f32;
pub(super) const PLACE_BITS: u32 = 8;

/// A tree of its own, half a cell off the textures' so that its points fall on the centres of the grid's cells.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub tree: Quadtree,
    /// Of the surface.
    pub bounds: Bounds,
}

impl Layout {
    pub fn new(bounds: Bounds, cell: Metres) -> Self {
        let (origin, tile) = (bounds.min - cell / 2.0, cell * CELLS as f64);
        let side = tile * ((bounds.max - origin).max_element() / tile).max(1.0).log2().ceil().exp2();
        Self { tree: Quadtree { origin, side }, bounds }
    }

    pub fn spacing(&self, tile: TileId) -> Metres {
        self.tree.texel(tile.level)
    }

    pub fn lattice(&self, tile: TileId) -> Lattice {
        Lattice { origin: self.tree.bounds(tile).min, spacing: self.spacing(tile), columns: POINTS, rows: POINTS }
    }

    /// The part of a tile that the surface covers.
    pub fn covered(&self, tile: TileId) -> Bounds {
        self.tree.bounds(tile).intersection(self.bounds)
    }

    /// The lower and upper corner of that part, in cells of the tile's lattice.
    pub fn domain(&self, tile: TileId) -> [Vec2; 2] {
        let (lattice, covered) = (self.lattice(tile), self.covered(tile));
        [covered.min, covered.max]
            .map(|corner| lattice.locate(corner))
            .map(|at| DVec2::select((at - at.round()).abs().cmplt(DVec2::splat(1e-5)), at.round(), at).as_vec2())
    }

    /// Whether the surface covers any of a tile, rounding aside.
    pub fn has(&self, tile: TileId) -> bool {
        self.covered(tile).size().min_element() > 1e-4 * self.spacing(tile)
    }

    pub fn children(&self, tile: TileId) -> impl Iterator<Item = TileId> {
        tile.children().into_iter().filter(|child| self.has(*child))
    }

    /// Whether the surface goes on beyond the west, south, east and north side of a tile.
    pub fn continues(&self, tile: TileId) -> [bool; 4] {
        let (own, all) = (self.tree.bounds(tile).grown(1e-4 * self.spacing(tile)), self.bounds);
        [all.min.x < own.min.x, all.min.y < own.min.y, all.max.x > own.max.x, all.max.y > own.max.y]
    }
}
