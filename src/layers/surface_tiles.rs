//! Tiles of the surface's heights and slopes, which any number of layers share.

use super::recipe::{Format, Recipe, Texels};
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, TILE_BORDER, TileId};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Stamp};
use glam::{DVec2, dvec2};

/// Heights in metres, run on a little into holes so that filtering is right up to their edge.
pub(crate) struct Heights {
    pub surface: Surface,
    /// Texels to a cell of the surface, at most. Thin lines need more than tints to come out as curves.
    pub texels_per_cell: f64,
}

impl Recipe for Heights {
    fn format(&self) -> Format {
        Format::Value
    }

    fn family(&self) -> Stamp {
        self.surface.family().and(&"heights")
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        self.surface.stamp(texels.bounds())
    }

    fn makes_parts(&self) -> bool {
        true
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        Some(self.surface.finest_cell(region) / self.texels_per_cell)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let mut heights = self.surface.heights(texels, Kernel::Cubic)?;
        spread_into_holes(&mut heights, TILE_BORDER);
        Ok(Texels::new(heights))
    }
}

/// Metres of rise to a metre east and to a metre north.
pub(crate) struct Gradients(pub Surface);

impl Gradients {
    pub fn at(surface: &Surface, point: DVec2) -> Result<Option<DVec2>> {
        let spacing = surface.finest_cell(Bounds::at(point));
        let [east, north] = gradients(surface, &Lattice { origin: point, spacing, columns: 1, rows: 1 })?;
        Ok(Some(dvec2(east.cells[0].into(), north.cells[0].into())).filter(|gradient| !gradient.is_nan()))
    }
}

impl Recipe for Gradients {
    fn format(&self) -> Format {
        Format::Pair
    }

    fn family(&self) -> Stamp {
        self.0.family().and(&"gradients")
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        self.0.stamp(texels.grown(2).bounds())
    }

    fn makes_parts(&self) -> bool {
        true
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        Some((self.0.cell() / 4.0).min(self.0.finest_cell(region) / 2.0))
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let mut parts = gradients(&self.0, texels)?;
        parts.iter_mut().for_each(|part| spread_into_holes(part, TILE_BORDER));
        Ok(Texels::new(Grid::from_fn(texels.columns, texels.rows, |x, y| [parts[0][(x, y)], parts[1][(x, y)]])))
    }
}

/// Heights to take slopes from: the cells' own, or between cells a curve whose slopes show no trace of the grid.
pub(super) fn smooth_heights(surface: &Surface, lattice: &Lattice) -> Result<Grid<f32>> {
    surface.heights(lattice, if lattice.spacing < surface.cell() * 0.99 { Kernel::Smooth } else { Kernel::Cubic })
}

/// Horn's weights, falling back on one-sided differences beside a hole. NaN in a hole.
fn gradients(surface: &Surface, lattice: &Lattice) -> Result<[Grid<f32>; 2]> {
    let heights = smooth_heights(surface, &lattice.grown(1))?;
    let along = |at: &dyn Fn(usize, usize) -> f32| {
        let horn = ((at(2, 0) - at(0, 0)) + 2.0 * (at(2, 1) - at(0, 1)) + (at(2, 2) - at(0, 2))) / 8.0;
        let rises = [horn, (at(2, 1) - at(0, 1)) / 2.0, at(2, 1) - at(1, 1), at(1, 1) - at(0, 1)];
        let rise = rises.into_iter().find(|rise| !rise.is_nan()).unwrap_or(0.0);
        if at(1, 1).is_nan() { f32::NAN } else { rise / lattice.spacing as f32 }
    };
    Ok([
        Grid::from_fn(lattice.columns, lattice.rows, |x, y| along(&|i, j| heights[(x + i, y + j)])),
        Grid::from_fn(lattice.columns, lattice.rows, |x, y| along(&|i, j| heights[(x + j, y + i)])),
    ])
}

/// Gives holes the mean of their valid neighbours, `reach` cells deep, and what is left the value before it.
pub(crate) fn spread_into_holes(grid: &mut Grid<f32>, reach: usize) {
    let mut holes: Vec<usize> = Vec::new();
    if grid.cells.iter().fold(false, |any, cell| any | cell.is_nan()) {
        holes.extend((0..grid.cells.len()).filter(|index| grid.cells[*index].is_nan()));
    }
    for _ in 0..reach {
        let mut filled = Vec::new();
        holes.retain(|&index| {
            let (x, y) = (index % grid.columns, index / grid.columns);
            let beside = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
            let inside = beside.into_iter().filter(|(x, y)| *x < grid.columns && *y < grid.rows);
            let valid = inside.map(|cell| grid[cell]).filter(|value| !value.is_nan());
            let (sum, count) = valid.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            filled.extend((count > 0.0).then_some((index, sum / count)));
            count == 0.0
        });
        filled.into_iter().for_each(|(index, value)| grid.cells[index] = value);
    }
    let first = grid.cells.iter().copied().find(|cell| !cell.is_nan()).unwrap_or(0.0);
    for index in holes {
        grid.cells[index] = if index == 0 { first } else { grid.cells[index - 1] };
    }
}
