//! The heights that shading is made from, and moving values between coarse and fine lattices.

use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::DVec2;
use multiversion::multiversion;

/// What the kernels know of the surface.
pub(super) struct Ground<'a> {
    /// Averaged where the lattice is coarser than the data, smooth where it is finer, and NaN in holes.
    pub heights: &'a (dyn Fn(&Lattice) -> Result<Grid<f32>> + Sync),
    /// A corner of the cells of every coarse lattice. Tiles agree on their borders because they agree on this.
    pub anchor: DVec2,
    pub bounds: Bounds,
    /// Of the elevation grid.
    pub cell: Metres,
    /// The least and greatest height.
    pub range: (Metres, Metres),
}

impl Ground<'_> {
    /// The anchored lattice with `spacing` from which `enlarge` can fill `bounds`.
    pub fn lattice_over(&self, bounds: Bounds, spacing: Metres) -> Lattice {
        let first = ((bounds.min - self.anchor) / spacing - 0.5).floor() - 1.0;
        let last = ((bounds.max - self.anchor) / spacing - 0.5).floor() + 2.0;
        let size = (last - first + 1.0).as_usizevec2();
        Lattice { origin: self.anchor + (first + 0.5) * spacing, spacing, columns: size.x, rows: size.y }
    }
}

/// The first of four samples, and their weights in a cubic B-spline, for a position among `count` samples.
fn taps(position: f64, count: usize) -> (usize, [f32; 4]) {
    let first = (position.floor() as usize).clamp(1, count - 3) - 1;
    let ahead = (position - first as f64 - 1.0) as f32;
    let outer = |share: f32| share * share * share / 6.0;
    let inner = |share: f32| 2.0 / 3.0 - share * share * (1.0 - share / 2.0);
    (first, [outer(1.0 - ahead), inner(ahead), inner(1.0 - ahead), outer(ahead)])
}

/// Smoothly resamples `values`, which lie on `coarse` and have no holes, at the points of `fine`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn enlarge(values: &Grid<f32>, coarse: &Lattice, fine: &Lattice) -> Grid<f32> {
    let across: Vec<_> = (0..fine.columns).map(|i| taps(coarse.locate(fine.point(i, 0)).x, coarse.columns)).collect();
    let mut wide = Grid::filled(fine.columns, coarse.rows, 0.0);
    for row in 0..coarse.rows {
        let source = values.row(row);
        for (value, &(first, [a, b, c, d])) in wide.row_mut(row).iter_mut().zip(&across) {
            let source = &source[first..first + 4];
            *value = a * source[0] + b * source[1] + c * source[2] + d * source[3];
        }
    }
    let mut result = Grid::filled(fine.columns, fine.rows, 0.0);
    for row in 0..fine.rows {
        let (first, [a, b, c, d]) = taps(coarse.locate(fine.point(0, row)).y, coarse.rows);
        let sources = [wide.row(first), wide.row(first + 1), wide.row(first + 2), wide.row(first + 3)];
        for (i, value) in result.row_mut(row).iter_mut().enumerate() {
            *value = a * sources[0][i] + b * sources[1][i] + c * sources[2][i] + d * sources[3][i];
        }
    }
    result
}

/// A 3 x 3 binomial blur. The result lacks the outermost cells.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn blurred(values: &Grid<f32>) -> Grid<f32> {
    let mut result = Grid::filled(values.columns - 2, values.rows - 2, 0.0);
    let mut sums = vec![0.0; values.columns];
    for row in 0..result.rows {
        let (south, middle, north) = (values.row(row), values.row(row + 1), values.row(row + 2));
        for (i, sum) in sums.iter_mut().enumerate() {
            *sum = south[i] + 2.0 * middle[i] + north[i];
        }
        for (value, sums) in result.row_mut(row).iter_mut().zip(sums.windows(3)) {
            *value = (sums[0] + 2.0 * sums[1] + sums[2]) / 16.0;
        }
    }
    result
}

/// The `columns` by `rows` cells that start at `corner`.
pub(super) fn cropped(values: &Grid<f32>, corner: (usize, usize), columns: usize, rows: usize) -> Grid<f32> {
    let mut cells = Vec::with_capacity(columns * rows);
    (0..rows).for_each(|row| cells.extend_from_slice(&values.row(corner.1 + row)[corner.0..][..columns]));
    Grid { columns, rows, cells }
}

/// Without `margin` cells on every side.
pub(super) fn trimmed(values: &Grid<f32>, margin: usize) -> Grid<f32> {
    cropped(values, (margin, margin), values.columns - 2 * margin, values.rows - 2 * margin)
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn has_holes(values: &Grid<f32>) -> bool {
    values.cells.iter().fold(false, |found, value| found | value.is_nan())
}

/// Spreads values one cell into their holes, so that filtering brings in no rim, and sets the rest to `otherwise`.
/// The result lacks the outermost cells.
pub(super) fn spread(values: &Grid<f32>, otherwise: f32) -> Grid<f32> {
    let mut result = trimmed(values, 1);
    if !has_holes(&result) {
        return result;
    }
    for row in 0..result.rows {
        let rows = [values.row(row), values.row(row + 1), values.row(row + 2)];
        for (column, value) in result.row_mut(row).iter_mut().enumerate().filter(|(_, value)| value.is_nan()) {
            let (mut sum, mut count) = (0.0, 0.0);
            for row in rows {
                for known in row[column..column + 3].iter().filter(|value| !value.is_nan()) {
                    (sum, count) = (sum + known, count + 1.0);
                }
            }
            *value = if count > 0.0 { sum / count } else { otherwise };
        }
    }
    result
}
