//! Resampling one axis at a time, for a raster whose rows and columns run along the lattice's.

use super::kernel::{Kernel, Taps, four, value_at};
use crate::space::Grid;
use multiversion::multiversion;

/// The same as `value_at` for every pair of taps.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn values(cells: &Grid<f32>, kernel: Kernel, across: &[Taps], down: &[Taps]) -> Grid<f32> {
    let is_copy = |taps: &[Taps]| kernel == Kernel::Nearest || taps.iter().all(|tap| tap.weights.contains(&1.0));
    if is_copy(across) && is_copy(down) {
        let columns: Vec<usize> = across.iter().map(Taps::nearest).collect();
        let run = columns.first().filter(|_| columns.is_sorted_by(|a, b| *a + 1 == *b));
        let mut copied = Vec::with_capacity(across.len() * down.len());
        for source in down.iter().map(|tap| cells.row(tap.nearest())) {
            match run {
                Some(first) => copied.extend_from_slice(&source[*first..][..columns.len()]),
                None => copied.extend(columns.iter().map(|column| source[*column])),
            }
        }
        return Grid { columns: across.len(), rows: down.len(), cells: copied };
    }
    // Mixing along a row goes point by point, so it comes first, when the rows are few.
    let mut wide = Vec::with_capacity(across.len() * cells.rows);
    for row in cells.cells.chunks_exact(cells.columns) {
        wide.extend(across.iter().map(|tap| tap.mix(four(row, tap.first))));
    }
    let (columns, mut mixed) = (across.len(), Vec::with_capacity(across.len() * down.len()));
    let mut row = vec![0.0; columns];
    for tap in down {
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| &wide[(tap.first + i) * columns..][..columns]);
        for x in 0..columns {
            row[x] = tap.mix([a[x], b[x], c[x], d[x]]);
        }
        if row.iter().fold(false, |any, value| any | value.is_nan()) {
            for (value, column) in row.iter_mut().zip(across).filter(|(value, _)| value.is_nan()) {
                *value = value_at(cells, kernel, &[*column, *tap]);
            }
        }
        mixed.extend_from_slice(&row);
    }
    Grid { columns, rows: down.len(), cells: mixed }
}

/// For kernels without negative weights, in fixed point.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn colors(cells: &Grid<[u8; 4]>, across: &[Taps], down: &[Taps]) -> Grid<[u8; 4]> {
    let mut grid = Grid::filled(across.len(), down.len(), [0; 4]);
    let columns: Vec<(usize, [u64; 4])> = across.iter().map(|tap| (tap.first, fixed(tap).map(u64::from))).collect();
    // Sixteen bits to a channel, so that one multiplication weighs a whole colour.
    let mut mixed = vec![0u64; cells.columns];
    for (y, tap) in down.iter().enumerate() {
        let channels: &mut [u16] = bytemuck::cast_slice_mut(&mut mixed);
        let [a, b, c, d] = [0, 1, 2, 3].map(|i| &cells.row(tap.first + i).as_flattened()[..channels.len()]);
        let weights = fixed(tap);
        for x in 0..channels.len() {
            let weigh = |channel: u8, i: usize| u16::from(channel) * weights[i];
            channels[x] = (weigh(a[x], 0) + weigh(b[x], 1) + weigh(c[x], 2) + weigh(d[x], 3) + 128) >> 8;
        }
        for (color, (first, weights)) in grid.row_mut(y).iter_mut().zip(&columns) {
            let [a, b, c, d] = four(&mixed, *first);
            let sum = a * weights[0] + b * weights[1] + c * weights[2] + d * weights[3] + 0x0080_0080_0080_0080;
            *color = bytemuck::cast::<u64, [u16; 4]>(sum).map(|channel| (channel >> 8) as u8);
        }
    }
    grid
}

/// Weights that sum to exactly 256.
fn fixed(taps: &Taps) -> [u16; 4] {
    let [a, b, c, _] = taps.weights;
    let [a, b, c] = [a, a + b, a + b + c].map(|sum| (sum * 256.0).round() as u16);
    [a, b - a, c - b, 256 - c]
}
