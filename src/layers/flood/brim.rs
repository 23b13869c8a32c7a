//! A coarse mesh of the water's surface, for where it is seen against the sky or against dry ground.

use super::field::Sample;
use super::fill::{dilated, filled, halved};
use super::water::{Supply, Water, level_at};
use crate::error::Result;
use crate::scene::Moment;
use crate::space::Grid;
use crate::tiles::Loader;
use glam::DVec2;

/// It reaches a little beyond the water. The tiles of the flood cut it to shape.
pub(crate) struct Brim {
    pub origin: DVec2,
    /// Metres east and north of the origin, the level, and the height of the bed.
    pub vertices: Vec<[f32; 4]>,
    pub indices: Vec<u16>,
}

impl Water {
    /// Nothing until the loader has what it is made from.
    pub fn brim(&self, time: Moment, loader: &mut Loader) -> Result<Option<Brim>> {
        let (lattice, bed) = (&self.plain.lattice, &self.plain.bed);
        let surface = |samples: &dyn Fn(usize) -> [Sample; 2], share: f64| {
            let level = |(index, bed): (usize, &f32)| {
                let whole = samples(index).map(|sample| Sample { wetness: sample.wetness.ceil(), ..sample });
                let depth = self.values.depth(whole, share as f32, *bed);
                if depth > 0.0 { bed + depth } else { f32::NAN }
            };
            Grid { columns: bed.columns, rows: bed.rows, cells: bed.cells.iter().enumerate().map(level).collect() }
        };
        let levels = match &self.supply {
            Supply::Rasters(fields) => {
                let span = fields.around(time);
                let overviews = (span.before.fetch_overview(loader)?, span.after.fetch_overview(loader)?);
                let (Some(before), Some(after)) = overviews else { return Ok(None) };
                surface(&|index| [before.sample(index), after.sample(index)], span.share)
            }
            Supply::Levels(levels, _) => {
                let value = level_at(levels, time) as f32;
                surface(&|_| [Sample { value, wetness: 1.0 }; 2], 0.0)
            }
        };
        let [levels, bed] = [&levels, bed].map(|grid| framed(&halved(&halved(grid))));
        let (levels, bed, spacing) = (dilated(&dilated(&levels)), filled(bed, 0.0), 4.0 * lattice.spacing as f32);
        let vertex =
            |x: usize, y: usize| [x as f32 * spacing, y as f32 * spacing, levels[(x, y)].max(-1e5), bed[(x, y)]];
        let columns = levels.columns;
        let squares = (0..levels.cells.len() - columns).filter(|first| first % columns != columns - 1);
        let squares = squares.map(|first| [0, 1, columns + 1, 0, columns + 1, columns].map(|step| first + step));
        let wet = squares.filter(|corners| corners.iter().all(|corner| !levels.cells[*corner].is_nan()));
        Ok(Some(Brim {
            origin: lattice.origin - 2.5 * lattice.spacing,
            vertices: Grid::from_fn(columns, levels.rows, vertex).cells,
            indices: wet.flatten().map(|corner| corner as u16).collect(),
        }))
    }
}

/// With a border of holes.
fn framed(grid: &Grid<f32>) -> Grid<f32> {
    let mut framed = Grid::filled(grid.columns + 2, grid.rows + 2, f32::NAN);
    (0..grid.rows).for_each(|row| framed.row_mut(row + 1)[1..=grid.columns].copy_from_slice(grid.row(row)));
    framed
}
