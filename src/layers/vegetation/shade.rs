//! The shade that plants put on the ground: a soft patch under each from close by, and their mean from afar.

use super::sowing::Sowing;
use super::species::Species;
use crate::error::Result;
use crate::layers::{Format, Recipe, Texels};
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::tiles::{Producer, Stamp, Tiles};
use std::f64::consts::PI;

/// Of a plant's width.
const PATCH_RADIUS: f64 = 0.75;
/// The optical depth in the middle of a patch.
const DEEPEST: f64 = 1.3;

pub(super) struct Shade {
    pub canopy: Sowing,
    pub tiles: Tiles,
}

impl Shade {
    fn of_each(&self, texels: &Lattice) -> Result<Grid<f32>> {
        let (sowing, mut depths) = (&self.canopy, texels.map(|_| 0.0));
        let reached = texels.bounds().grown(sowing.largest);
        let [first, last] = [reached.min, reached.max].map(|corner| sowing.tree.tile_at(corner, sowing.finest));
        for tile in (first.x..=last.x).flat_map(|x| (first.y..=last.y).map(move |y| TileId { x, y, ..first })) {
            let stand = self.tiles.get(sowing, tile)?;
            for plant in &stand.plants {
                let center = texels.locate(stand.origin + plant.foot.truncate().as_dvec2());
                let radius = f64::from(plant.width) * PATCH_RADIUS / texels.spacing;
                let [start, end] = [center - radius, center + radius].map(|corner| corner.ceil().as_usizevec2());
                for (x, y) in (start.y..end.y.min(texels.rows))
                    .flat_map(|y| (start.x..end.x.min(texels.columns)).map(move |x| (x, y)))
                {
                    let inside = 1.0 - center.distance_squared((x as f64, y as f64).into()) / radius.powi(2);
                    depths[(x, y)] += (DEEPEST * inside.max(0.0).powi(2)) as f32;
                }
            }
        }
        Ok(depths)
    }

    fn of_all(&self, texels: &Lattice) -> Result<Grid<f32>> {
        let Sowing { habitat, surface, spacing, .. } = &self.canopy;
        let cover = habitat.cover.over(texels)?;
        if cover.cells.iter().all(Option::is_none) {
            return Ok(cover.map(|_| 0.0));
        }
        let plot = habitat.plot(surface, *texels, self.canopy.clearance())?;
        // A patch averages a third of its deepest.
        let mean = |species: Species| {
            DEEPEST / 3.0 * PI * (species.size()[0] * habitat.traits.size * PATCH_RADIUS / spacing).powi(2)
        };
        let depth = |x: usize, y: usize| {
            let species = cover[(x, y)].filter(|species| !species.is_small())?;
            Some(mean(species) as f32 * plot.footing(texels.point(x, y), species)?.vigour.powi(2))
        };
        Ok(Grid::from_fn(texels.columns, texels.rows, |x, y| depth(x, y).unwrap_or(0.0)))
    }
}

impl Recipe for Shade {
    fn format(&self) -> Format {
        Format::Grey
    }

    fn family(&self) -> Stamp {
        self.canopy.family().and(&"shade")
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        let sowing = &self.canopy;
        sowing.habitat.edits(&sowing.surface, texels.bounds().grown(sowing.largest), sowing.clearance())
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        region.grown(self.canopy.largest).touches(self.canopy.bounds).then_some(self.canopy.largest / 60.0)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let shows_each = texels.spacing < self.canopy.spacing / 3.0;
        let depths = if shows_each { self.of_each(texels)? } else { self.of_all(texels)? };
        Ok(Texels::new(depths.map(|depth| (255.0 * (1.0 - (-depth).exp())) as u8)))
    }
}
