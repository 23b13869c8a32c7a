//! A raster read as heights in metres.

use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::raster::Raster;
use crate::space::crs::Frame;
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::tiles::{Kernel, Sampler, Stamp, Tiles};
use std::sync::Arc;

pub(super) struct Elevation {
    pub sampler: Sampler,
    band: usize,
    z_unit: f32,
}

impl Elevation {
    pub fn new(raster: Arc<dyn Raster>, source: &Source, frame: &Frame, tiles: &Tiles) -> Result<Self> {
        let (bands, band) = (raster.info().bands, source.band.unwrap_or(1));
        if !(1..=bands).contains(&band) {
            let error = Error::new(format!("it has no band {band}")).in_file(source.path());
            return Err(error.mend(format!("set `band` to a number from 1 to {bands}")));
        }
        let z_unit = source.z_unit.unwrap_or(raster.info().z_unit) as f32;
        Ok(Self { sampler: Sampler::new(raster, frame, tiles)?, band: band - 1, z_unit })
    }

    pub fn stamp(&self) -> Stamp {
        self.sampler.stamp().and(&(self.band, self.z_unit.to_bits()))
    }

    pub fn heights(&self, lattice: &Lattice, kernel: Kernel) -> Result<Grid<f32>> {
        let mut heights = self.sampler.values(lattice, self.band, kernel)?;
        if self.z_unit != 1.0 {
            heights.cells.iter_mut().for_each(|height| *height *= self.z_unit);
        }
        Ok(heights)
    }

    pub fn range(&self) -> Result<Option<(Metres, Metres)>> {
        Ok(self.sampler.range(self.band)?.map(|(first, last)| {
            let (first, last) = (f64::from(first * self.z_unit), f64::from(last * self.z_unit));
            (first.min(last), first.max(last))
        }))
    }

    /// Builds the pyramid that coarse lattices read.
    pub fn prepare(&self) -> Result<()> {
        self.sampler.prepare_values(self.band, Kernel::Cubic)
    }

    /// Builds the pyramid's first level over `bounds`, which costs little while the cells there are in memory.
    pub fn prepare_within(&self, bounds: Bounds) -> Result<()> {
        self.sampler.halve_values(self.band, bounds)
    }

    /// Whether a lattice can have a point at the centre of every cell.
    pub fn is_square_lattice(&self) -> bool {
        let cells = self.sampler.bounds().size() / self.sampler.cell();
        self.sampler.is_aligned() && cells.abs_diff_eq(self.sampler.info().sizes[0].as_dvec2(), 1e-3)
    }

    pub fn has_overviews(&self) -> bool {
        self.sampler.info().sizes.len() > 1
    }

    pub fn cell_count(&self) -> u64 {
        self.sampler.info().sizes[0].as_u64vec2().element_product()
    }
}
