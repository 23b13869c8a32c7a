//! What an image shows of the terrain beneath it.

use crate::error::Result;
use crate::formats::raster::{Content, Raster};
use crate::space::crs::Frame;
use crate::space::{Degrees, Grid, Lattice};
use crate::tiles::{Kernel, Sampler, Tiles};
use glam::{DMat2, DVec2, dvec2};
use std::sync::Arc;

/// The side of the patch that is compared, in samples.
const SAMPLES: usize = 96;
/// The most cells of the image that are read along that side.
const MOST_CELLS: f64 = 1024.0;
/// The share of the changes in brightness that slopes must explain. Photographs of hills are well above it, and maps
/// whose colours merely follow the land are below.
const LEAST_EXPLAINED: f64 = 0.04;

pub(super) struct Draped {
    terrain: Sampler,
    image: Sampler,
}

impl Draped {
    pub fn new(terrain: &Arc<dyn Raster>, image: &Arc<dyn Raster>) -> Result<Self> {
        let frame = Frame::choose(None, terrain.info().crs.as_ref(), terrain.info().bounds())?;
        let tiles = Tiles::in_folder(None);
        let place = |raster: &Arc<dyn Raster>| Sampler::new(raster.clone(), &frame, &tiles);
        Ok(Self { terrain: place(terrain)?, image: place(image)? })
    }

    /// The share of the terrain's bounds that lies within the image's.
    pub fn coverage(&self) -> f64 {
        let shared = self.terrain.bounds().intersection(self.image.bounds()).size().max(DVec2::ZERO);
        shared.element_product() / self.terrain.bounds().size().element_product()
    }

    /// Where the light in the image comes from, if it has any: a least-squares fit of brightness to slope. It compares
    /// the changes between neighbours, which the colours of whole fields and forests hardly affect.
    pub fn azimuth(&self) -> Result<Option<Degrees>> {
        let spacing = self.terrain.cell().max(self.image.cell());
        let side = SAMPLES.min((MOST_CELLS * self.image.cell() / spacing) as usize);
        if side < SAMPLES / 3 || self.coverage() == 0.0 {
            return Ok(None);
        }
        let center = self.terrain.bounds().intersection(self.image.bounds()).center();
        let lattice = Lattice { origin: center - spacing * side as f64 / 2.0, spacing, columns: side, rows: side };
        let (heights, greys) = (self.terrain.values(&lattice.grown(1), 0, Kernel::Cubic)?, self.greys(&lattice)?);
        let downhill = |x: usize, y: usize| {
            let fall = |from: (usize, usize), to: (usize, usize)| f64::from(heights[from] - heights[to]);
            dvec2(fall((x, y + 1), (x + 2, y + 1)), fall((x + 1, y), (x + 1, y + 2)))
        };
        let (mut slopes, mut together, mut brightness, mut count) = (DMat2::ZERO, DVec2::ZERO, 0.0, 0);
        for (x, y) in (2..side).flat_map(|y| (2..side).map(move |x| (x, y))) {
            for (from_x, from_y) in [(x - 2, y), (x, y - 2)] {
                let turn = downhill(x, y) - downhill(from_x, from_y);
                let change = f64::from(greys[(x, y)] - greys[(from_x, from_y)]);
                if turn.is_finite() && change.is_finite() {
                    slopes += DMat2::from_cols(turn * turn.x, turn * turn.y);
                    (together, brightness, count) = (together + turn * change, brightness + change * change, count + 1);
                }
            }
        }
        let light = slopes.inverse() * together;
        let is_lit = count > side * side && light.is_finite() && light.dot(together) > LEAST_EXPLAINED * brightness;
        Ok(is_lit.then(|| light.x.atan2(light.y).to_degrees().rem_euclid(360.0)))
    }

    /// NaN where the image is clear.
    fn greys(&self, lattice: &Lattice) -> Result<Grid<f32>> {
        if matches!(self.image.info().content, Content::Values { .. }) {
            return self.image.values(lattice, 0, Kernel::Linear);
        }
        let grey = |[rgb @ .., alpha]: &[u8; 4]| if *alpha == 255 { rgb.map(f32::from).iter().sum() } else { f32::NAN };
        Ok(self.image.colors(lattice)?.map(grey))
    }
}
