//! Tiles of the ground that a flood is cut against.

use super::fill::dilated;
use crate::error::Result;
use crate::layers::recipe::{Format, Recipe, Texels};
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Stamp};

/// Enough for a shoreline to come out as a curve.
const TEXELS_PER_CELL: f64 = 8.0;
/// No water stands in a hole of the terrain, or beyond it.
const ABOVE_ALL_WATER: f32 = 3e4;

pub(super) struct Bed {
    pub surface: Surface,
    /// Of the flood.
    pub bounds: Bounds,
}

impl Recipe for Bed {
    fn format(&self) -> Format {
        Format::Value
    }

    fn family(&self) -> Stamp {
        Stamp::of(&("bed", self.surface.family(), self.bounds))
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        self.surface.stamp(texels.bounds())
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        region.touches(self.bounds).then(|| self.surface.finest_cell(region) / TEXELS_PER_CELL)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let mut heights = self.surface.heights(texels, Kernel::Cubic)?;
        if heights.cells.iter().any(|height| height.is_nan()) {
            heights = dilated(&dilated(&heights));
        }
        Ok(height_texels(&heights))
    }
}

/// A shader reads 0 from a tile that has not come yet, and must not take that for sea level. So no texel is 0.
pub(super) fn height_texels(heights: &Grid<f32>) -> Texels {
    Texels::new(heights.map(|height| if *height == 0.0 { 1e-12 } else { height.min(ABOVE_ALL_WATER) }))
}
