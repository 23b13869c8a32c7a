//! Fills small voids from their rims.

use super::model::{Raster, RasterInfo, Window};
use crate::error::{Error, Result};
use crate::formats::blob::hash;
use crate::space::Grid;
use glam::{IVec2, UVec2, ivec2};
use std::sync::Arc;

/// Every window is read with a margin as wide as the voids that are filled.
const MAX_WIDTH: u32 = 256;
/// Passes of averaging, which take out the streaks of the first estimate.
const SMOOTHING_PASSES: usize = 8;
const SIDES: [IVec2; 4] = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
const DIAGONALS: [IVec2; 4] = [ivec2(1, 1), ivec2(-1, 1), ivec2(-1, -1), ivec2(1, -1)];

/// Voids that are wider, or that reach the raster's edge, stay holes.
pub(super) struct Filled {
    info: RasterInfo,
    raster: Arc<dyn Raster>,
    width: u32,
}

impl Filled {
    pub fn new(raster: Arc<dyn Raster>, width: u32) -> Result<Self> {
        if width > MAX_WIDTH {
            return Err(Error::new(format!("voids {width} cells across are too wide to fill"))
                .mend(format!("set `fill_voids` to at most {MAX_WIDTH}")));
        }
        let info = RasterInfo { identity: hash(&(raster.info().identity, "filled", width)), ..raster.info().clone() };
        Ok(Self { info, raster, width })
    }
}

impl Raster for Filled {
    fn info(&self) -> &RasterInfo {
        &self.info
    }

    fn values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>> {
        let values = self.raster.values(overview, window, band)?;
        let holes = values.cells.iter().filter(|cell| cell.is_nan()).count();
        let size = self.info.sizes[overview];
        let width = (u64::from(self.width) * u64::from(size.x)).div_ceil(self.info.sizes[0].x.into()) as u32;
        if holes == 0 || holes == values.cells.len() && window.size.max_element() > width {
            return Ok(values);
        }
        // Any small void that reaches into the window lies wholly in this one, so every window fills it alike.
        let wider = Window::between(window.corner.saturating_sub(UVec2::splat(width)), size.min(window.end() + width));
        let mut around = self.raster.values(overview, wider, band)?;
        fill_voids(&mut around, width);
        Ok(Grid { cells: wider.rows_of(window, &mut around).flatten().map(|cell| *cell).collect(), ..values })
    }

    fn colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        self.raster.colors(overview, window)
    }

    fn is_uniform(&self, overview: usize, window: Window) -> Result<bool> {
        Ok(window.size.max_element() > self.width && self.raster.is_uniform(overview, window)?)
    }
}

fn index(cell: IVec2) -> (usize, usize) {
    (cell.x as usize, cell.y as usize)
}

fn fill_voids(grid: &mut Grid<f32>, width: u32) {
    let size = ivec2(grid.columns as i32, grid.rows as i32);
    let mut unseen = grid.map(|cell| cell.is_nan());
    for start in (0..size.y).flat_map(|row| (0..size.x).map(move |column| ivec2(column, row))) {
        if !std::mem::take(&mut unseen[index(start)]) {
            continue;
        }
        let (mut void, mut next, mut low, mut high) = (vec![start], 0, start, start);
        while let Some(&cell) = void.get(next) {
            (next, low, high) = (next + 1, low.min(cell), high.max(cell));
            let neighbours = SIDES.iter().chain(&DIAGONALS).map(|&step| cell + step);
            let inside = neighbours.filter(|cell| cell.min_element() >= 0 && cell.cmplt(size).all());
            void.extend(inside.filter(|&cell| std::mem::take(&mut unseen[index(cell)])));
        }
        if low.min_element() > 0 && high.cmplt(size - 1).all() && (high - low).max_element() < width as i32 {
            fill(grid, &void);
        }
    }
}

/// Both steps reproduce a plane exactly.
fn fill(grid: &mut Grid<f32>, void: &[IVec2]) {
    let estimate = |&cell: &IVec2| {
        let rim = |step: IVec2| {
            let found = (1..).map(|count| (grid[index(cell + step * count)], count)).find(|(value, _)| !value.is_nan());
            found.map_or((0.0, 0.0), |(value, count)| (f64::from(value), 1.0 / (step * count).as_dvec2().length()))
        };
        let rims = SIDES.into_iter().chain(DIAGONALS).map(rim);
        let (sum, total) =
            rims.fold((0.0, 0.0), |(sum, total), (value, weight)| (sum + value * weight, total + weight));
        (sum / total) as f32
    };
    let estimates: Vec<f32> = void.iter().map(estimate).collect();
    void.iter().zip(estimates).for_each(|(&cell, value)| grid[index(cell)] = value);
    for &cell in std::iter::repeat_n(void, SMOOTHING_PASSES).flatten() {
        grid[index(cell)] = SIDES.iter().map(|&step| grid[index(cell + step)]).sum::<f32>() / 4.0;
    }
}
