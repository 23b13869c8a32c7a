//! A flood's data, apart from its looks.

use super::field::{Field, Plain, Values, open_sampler};
use super::spill::Basin;
use super::survey::survey;
use crate::error::Result;
use crate::formats::{Source, raster};
use crate::layers::keyframes::Keyframes;
use crate::layers::layer::Opening;
use crate::scene::{Entry, Moment};
use crate::space::{Bounds, Metres};
use crate::tiles::Stamp;
use crate::warnings::warn;
use glam::DVec2;
use std::sync::Arc;

/// A flood with no water at all still needs a ramp.
const LEAST_RANGE: Metres = 0.1;
/// Keyframes are read into a memory of their own, or those gone by would crowd everything else out of the common one.
/// It has room for a band of tiles of three keyframes, since a file in strips is decoded across its whole width.
const BYTES_PER_COLUMN: usize = 3 * 2 * 512 * size_of::<f32>();
const MEMORY: (usize, usize) = (16 << 20, 256 << 20);

pub(crate) struct Water {
    /// Of the keyframes and the ground that they were opened on.
    pub stamp: Stamp,
    pub bounds: Bounds,
    /// About the greatest depth at any time.
    pub deepest: Metres,
    pub(super) values: Values,
    pub(super) supply: Supply,
    pub(super) plain: Arc<Plain>,
}

pub(super) enum Supply {
    Rasters(Keyframes<Arc<Field>>),
    /// With the ground that the seeds reach, if there are any.
    Levels(Keyframes<Metres>, Option<Arc<Basin>>),
}

impl Water {
    pub(super) fn of_rasters(
        sources: &Keyframes<Source>,
        values: Values,
        is_checked: bool,
        opening: &Opening,
    ) -> Result<Self> {
        let columns = raster::open(&sources.contents[0])?.info().sizes[0].x as usize;
        let tiles = opening.library.tiles.annex((columns * BYTES_PER_COLUMN).clamp(MEMORY.0, MEMORY.1));
        let samplers = sources.try_map(|source| open_sampler(source, values, opening.surface.frame(), &tiles))?;
        let bounds = samplers.contents.iter().fold(Bounds::EMPTY, |all, sampler| all.union(sampler.bounds()));
        let plain = Arc::new(Plain::new(bounds, opening.surface)?);
        let fields = samplers.try_map(|sampler| Ok(Arc::new(Field::new(sampler, values, &plain, &tiles))))?;
        let deepest = survey(&fields.contents, is_checked)?.max(LEAST_RANGE);
        let stamp = fields.contents.iter().fold(Stamp::of(&fields.times), |stamp, field| stamp.and(&field.stamp));
        Ok(Self { stamp, bounds, deepest, values, supply: Supply::Rasters(fields), plain })
    }

    /// `seeds` are in the scene's CRS.
    pub(super) fn of_levels(
        levels: Keyframes<Metres>,
        seeds: &[DVec2],
        layer: &Entry,
        opening: &Opening,
    ) -> Result<Self> {
        let surface = opening.surface;
        let points: Vec<_> = seeds.iter().map(|seed| surface.frame().world_from_crs(*seed)).collect();
        let ground_at = |(point, seed): (&DVec2, &DVec2)| {
            surface.height(*point)?.ok_or_else(|| {
                let error = layer.key("seeds").error(format!("there is no ground at the seed {}, {}", seed.x, seed.y));
                error.mend("move it onto the terrain; it is x and then y, in the scene's CRS")
            })
        };
        let grounds = points.iter().zip(seeds).map(ground_at).collect::<Result<Vec<_>>>()?;
        let lowest = grounds.into_iter().reduce(f64::min).unwrap_or(opening.heights.0);
        let top = levels.contents.iter().copied().fold(f64::MIN, f64::max);
        if top <= lowest {
            let path = &layer.path;
            warn(format!(
                "`{path}` stays dry: its highest level is {top} m, and the ground is at {lowest:.1} m or more"
            ));
        }
        let (bounds, basin) = (surface.bounds(), (!points.is_empty()).then(|| Arc::new(Basin::new(points, top))));
        Ok(Self {
            stamp: Stamp::of(&(surface.family(), &levels.times, &levels.contents, seeds)),
            bounds,
            deepest: (top - lowest).max(LEAST_RANGE),
            values: Values::Level,
            supply: Supply::Levels(levels, basin),
            plain: Arc::new(Plain::new(bounds, surface)?),
        })
    }

    /// Of its keyframes, unless it has only one.
    pub fn times(&self) -> Vec<Moment> {
        match &self.supply {
            Supply::Rasters(fields) => fields.changes(),
            Supply::Levels(levels, _) => levels.changes(),
        }
    }
}

pub(super) fn level_at(levels: &Keyframes<Metres>, time: Moment) -> Metres {
    let span = levels.around(time);
    span.before + (span.after - span.before) * span.share
}
