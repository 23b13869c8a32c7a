//! The addresses that every tree of a scene shares.

use super::{Bounds, Lattice, Metres};
use glam::{DVec2, dvec2};

/// Texels along the side of a texture tile, less its border.
pub(crate) const TILE_TEXELS: usize = 256;
/// Texels of its neighbours that a tile repeats on each side, so that filtering shows no seam.
pub(crate) const TILE_BORDER: usize = 4;
/// Texels along the side of a texture tile as it is stored.
pub(crate) const TILE_SIDE: usize = TILE_TEXELS + 2 * TILE_BORDER;

/// One square of a quadtree. Level 0 is the root; `x` counts east and `y` north.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TileId {
    pub level: u8,
    pub x: u32,
    pub y: u32,
}

impl TileId {
    pub const ROOT: Self = Self { level: 0, x: 0, y: 0 };
    /// Shaders address the root with 32 bits, which leaves a texel of this level 16 steps.
    pub const DEEPEST_LEVEL: u8 = 20;

    pub fn parent(self) -> Option<Self> {
        Some(Self { level: self.level.checked_sub(1)?, x: self.x / 2, y: self.y / 2 })
    }

    /// This tile, then its parent, and so on to the root.
    #[cfg(test)]
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |tile| tile.parent())
    }

    /// South-west, south-east, north-west, north-east.
    pub fn children(self) -> [Self; 4] {
        [0, 1, 2, 3].map(|i| Self { level: self.level + 1, x: self.x * 2 + i % 2, y: self.y * 2 + i / 2 })
    }
}

/// The square of the world that tile addresses divide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quadtree {
    /// The south-west corner.
    pub origin: DVec2,
    pub side: Metres,
}

impl Quadtree {
    /// The smallest tree over `bounds` with a level whose texels are `cell` wide. It shares their north-west corner,
    /// so that the texels of that level and above coincide with the cells of a north-up raster and its pyramid.
    pub fn covering(bounds: Bounds, cell: Metres) -> Self {
        let tile = cell * TILE_TEXELS as f64;
        let side = tile * (bounds.size().max_element() / tile - 1e-9).max(1.0).log2().ceil().exp2();
        Self { origin: dvec2(bounds.min.x, bounds.max.y - side), side }
    }

    pub fn tile_side(&self, level: u8) -> Metres {
        self.side / f64::from(1u32 << level)
    }

    pub fn texel(&self, level: u8) -> Metres {
        self.tile_side(level) / TILE_TEXELS as f64
    }

    /// The first level whose texels are no wider than `texel`.
    pub fn level_for(&self, texel: Metres) -> u8 {
        ((self.texel(0) / texel).log2() - 1e-6).ceil().clamp(0.0, f64::from(TileId::DEEPEST_LEVEL)) as u8
    }

    pub fn bounds(&self, tile: TileId) -> Bounds {
        let side = self.tile_side(tile.level);
        let corner = dvec2(f64::from(tile.x), f64::from(tile.y));
        Bounds { min: self.origin + corner * side, max: self.origin + (corner + 1.0) * side }
    }

    /// The tile of `level` that holds `point`, or lies nearest to it.
    pub fn tile_at(&self, point: DVec2, level: u8) -> TileId {
        let index =
            ((point - self.origin) / self.tile_side(level)).as_uvec2().min(glam::UVec2::splat((1 << level) - 1));
        TileId { level, x: index.x, y: index.y }
    }

    /// The centres of a texture tile's texels, border included.
    pub fn texels(&self, tile: TileId) -> Lattice {
        let spacing = self.texel(tile.level);
        let origin = self.bounds(tile).min + spacing / 2.0;
        Lattice { origin, spacing, columns: TILE_TEXELS, rows: TILE_TEXELS }.grown(TILE_BORDER)
    }
}
