//! The slope of the ground at each texel.

use super::ground::{Ground, blurred, has_holes, spread, trimmed};
use crate::error::Result;
use crate::space::{Grid, Lattice};
use multiversion::multiversion;

/// How much of the finest relief is added back where the pyramid's averaging has dulled it. More gives overviews more
/// bite and more glitter. Even slopes are left exactly as they are.
const SHARPENING: f32 = 1.0;

/// The rise per metre eastwards and northwards. Holes are level, but for a rim that continues the ground beside it.
pub(super) struct Gradients {
    pub east: Grid<f32>,
    pub north: Grid<f32>,
}

impl Gradients {
    /// The cells of heights that are needed on each side of the gradients.
    pub const MARGIN: usize = 2;

    /// For shading the texels of `lattice`.
    pub fn crisp(ground: &Ground, lattice: &Lattice) -> Result<Self> {
        if lattice.spacing < 1.5 * ground.cell {
            return Self::sample(ground, lattice);
        }
        let heights = (ground.heights)(&lattice.grown(Self::MARGIN + 1))?;
        let (soft, mut heights) = (blurred(&heights), trimmed(&heights, 1));
        for (height, soft) in heights.cells.iter_mut().zip(&soft.cells) {
            *height += if soft.is_nan() { 0.0 } else { SHARPENING * (*height - soft) };
        }
        Ok(Self::of(&heights, lattice.spacing as f32))
    }

    pub fn sample(ground: &Ground, lattice: &Lattice) -> Result<Self> {
        Ok(Self::of(&(ground.heights)(&lattice.grown(Self::MARGIN))?, lattice.spacing as f32))
    }

    pub fn of(heights: &Grid<f32>, spacing: f32) -> Self {
        if !has_holes(heights) {
            return horn(heights, spacing, Self::MARGIN);
        }
        let mut whole = horn(heights, spacing, 1);
        for row in 0..whole.east.rows {
            for column in 0..whole.east.columns {
                let at = |east: usize, north: usize| heights[(column + east, row + north)];
                let cell = (column, row);
                if at(1, 1).is_nan() {
                    (whole.east[cell], whole.north[cell]) = (f32::NAN, f32::NAN);
                } else if (whole.east[cell] + whole.north[cell]).is_nan() {
                    whole.east[cell] = rise(at(0, 1), at(1, 1), at(2, 1)) / spacing;
                    whole.north[cell] = rise(at(1, 0), at(1, 1), at(1, 2)) / spacing;
                }
            }
        }
        Self { east: spread(&whole.east, 0.0), north: spread(&whole.north, 0.0) }
    }
}

/// Per cell, from whichever neighbours exist.
fn rise(before: f32, here: f32, after: f32) -> f32 {
    [(after - before) / 2.0, after - here, here - before].into_iter().find(|rise| !rise.is_nan()).unwrap_or(0.0)
}

/// Horn's 3 x 3 differences, which gdaldem uses too, for all but `margin` cells on every side.
#[multiversion(targets("x86_64+avx2"))]
fn horn(heights: &Grid<f32>, spacing: f32, margin: usize) -> Gradients {
    let (columns, rows) = (heights.columns - 2 * margin, heights.rows - 2 * margin);
    let (mut east, mut north) = (Grid::filled(columns, rows, 0.0), Grid::filled(columns, rows, 0.0));
    let scale = 1.0 / (8.0 * spacing);
    for row in 0..rows {
        let line = |east: usize, north: usize| &heights.row(row + margin - 1 + north)[margin - 1 + east..][..columns];
        let (south_west, south, south_east) = (line(0, 0), line(1, 0), line(2, 0));
        let (west_side, east_side) = (line(0, 1), line(2, 1));
        let (north_west, above, north_east) = (line(0, 2), line(1, 2), line(2, 2));
        let (east, north) = (east.row_mut(row), north.row_mut(row));
        for i in 0..columns {
            // Differences come before sums, which would round away the little that close heights differ by.
            let (rising, falling) = (north_east[i] - south_west[i], south_east[i] - north_west[i]);
            east[i] = (rising + falling + 2.0 * (east_side[i] - west_side[i])) * scale;
            north[i] = (rising - falling + 2.0 * (above[i] - south[i])) * scale;
        }
    }
    Gradients { east, north }
}
