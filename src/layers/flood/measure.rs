//! Depths, areas and volumes.

use super::field::{Field, Sample, Values, covering};
use super::sills::Sills;
use super::water::{Supply, Water, level_at};
use crate::error::Result;
use crate::scene::Moment;
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::terrain::Surface;
use crate::tiles::Kernel;
use glam::DVec2;
use rayon::prelude::*;

/// Rows that are measured at a time.
const STRIP: usize = 128;
/// About how many points a curve of depth against time has, unless there are more keyframes.
const CURVE_POINTS: usize = 200;

/// How much water there is at one time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub square_metres: f64,
    pub cubic_metres: f64,
    pub deepest: Metres,
}

impl Extent {
    fn plus(self, other: Self) -> Self {
        Self {
            square_metres: self.square_metres + other.square_metres,
            cubic_metres: self.cubic_metres + other.cubic_metres,
            deepest: self.deepest.max(other.deepest),
        }
    }
}

impl Water {
    /// At full resolution; 0 where it is dry.
    pub fn depth(&self, surface: &Surface, point: DVec2, time: Moment) -> Result<Metres> {
        let spacing = match &self.supply {
            Supply::Levels(_, Some(basin)) => Sills::new(basin, surface).finest(Bounds::at(point)),
            _ => self.finest_cell(surface, Bounds::at(point)) / 2.0,
        };
        let ([before, after], share) =
            self.samples(surface, &Lattice { origin: point, spacing, columns: 1, rows: 1 }, time)?;
        let samples =
            [before.cells[0], after.cells[0]].map(|sample| Sample { wetness: sample.wetness.round(), ..sample });
        let depth = surface.height(point)?.map(|bed| self.values.depth(samples, share, bed as f32));
        Ok(depth.filter(|depth| *depth > 0.0).map_or(0.0, f64::from))
    }

    /// The depth at `point` from the first keyframe to the last, at each of them and in between.
    pub fn history(&self, surface: &Surface, point: DVec2) -> Result<Vec<(Moment, Metres)>> {
        let times = self.times();
        let steps = (CURVE_POINTS / times.len().max(1)).max(1);
        let between = times.windows(2).flat_map(|pair| {
            let step = (pair[1].value - pair[0].value) / steps as f64;
            (0..steps).map(move |index| Moment { value: pair[0].value + step * index as f64, ..pair[0] })
        });
        between.chain(times.last().copied()).map(|time| Ok((time, self.depth(surface, point, time)?))).collect()
    }

    /// Sums over the terrain, on the data's own cells or, if those are more, on `most` along the longer side.
    pub fn extent(&self, surface: &Surface, time: Moment, most: usize) -> Result<Extent> {
        let bounds = self.bounds.intersection(surface.bounds());
        if bounds.is_empty() {
            return Ok(Extent::default());
        }
        if let Supply::Levels(_, Some(basin)) = &self.supply {
            // Once, rather than with every strip waiting for it.
            basin.spill(surface)?;
        }
        let whole = covering(bounds, self.finest_cell(surface, bounds).max(bounds.size().max_element() / most as f64));
        let strips = (0..whole.rows).into_par_iter().step_by(STRIP).map(|row| {
            let strip = whole.part(0..whole.columns, row..whole.rows.min(row + STRIP));
            self.extent_over(surface, &strip, time)
        });
        Ok(strips.collect::<Result<Vec<_>>>()?.into_iter().fold(Extent::default(), Extent::plus))
    }

    fn extent_over(&self, surface: &Surface, lattice: &Lattice, time: Moment) -> Result<Extent> {
        let (([before, after], share), square) = (self.samples(surface, lattice, time)?, lattice.spacing.powi(2));
        let bed = surface.heights(lattice, Kernel::Cubic)?;
        let points = before.cells.into_iter().zip(after.cells).zip(bed.cells).filter(|(_, bed)| !bed.is_nan());
        let parts = points.filter_map(|((before, after), bed)| {
            let depth = f64::from(self.values.depth([before, after], share, bed));
            let wetness = f64::from(before.wetness.max(after.wetness));
            let part =
                || Extent { square_metres: wetness * square, cubic_metres: depth * square, deepest: depth / wetness };
            (depth > 0.0).then(part)
        });
        Ok(parts.fold(Extent::default(), Extent::plus))
    }

    fn finest_cell(&self, surface: &Surface, region: Bounds) -> Metres {
        let ground = if self.values == Values::Level { surface.finest_cell(region) } else { f64::INFINITY };
        match &self.supply {
            Supply::Rasters(fields) => fields.contents.iter().map(|field| field.sampler.cell()).fold(ground, f64::min),
            Supply::Levels(..) => ground,
        }
    }

    /// The keyframes around `time`, and the share of the second. At a keyframe's own time, both are that one.
    fn samples(&self, surface: &Surface, lattice: &Lattice, time: Moment) -> Result<([Grid<Sample>; 2], f32)> {
        let only = match &self.supply {
            Supply::Rasters(fields) => match fields.around(time) {
                span if span.share == 0.0 => span.before.samples(lattice)?,
                span if span.share == 1.0 => span.after.samples(lattice)?,
                span => return Ok((both([span.before, span.after], lattice)?, span.share as f32)),
            },
            Supply::Levels(levels, basin) => {
                let value = level_at(levels, time) as f32;
                let sills = basin.as_ref().map(|basin| Sills::new(basin, surface).sample(lattice)).transpose()?;
                let sills = sills.unwrap_or_else(|| Grid::filled(lattice.columns, lattice.rows, f32::MIN));
                sills.map(|sill| Sample { value, wetness: f32::from(value > *sill) })
            }
        };
        Ok(([only.clone(), only], 0.0))
    }
}

fn both(fields: [&Field; 2], lattice: &Lattice) -> Result<[Grid<Sample>; 2]> {
    let mut samples = [fields[0].samples(lattice)?, fields[1].samples(lattice)?];
    // Spreading reads the whole keyframe, which ground that stays dry has no use for.
    if samples.iter().flat_map(|grid| &grid.cells).any(|sample| sample.wetness > 0.0) {
        fields.iter().zip(&mut samples).try_for_each(|(field, samples)| field.spread(samples, lattice))?;
    }
    Ok(samples)
}
