//! Carrying the values of a grid into its holes.

use crate::space::Grid;
use glam::{Vec2, vec2};

/// Every hole gets about the value of the nearest cells that have one, by halving the grid until there are no holes
/// and enlarging it again (the pull-push of Gortler and others, 1996). With no values at all, it gets `otherwise`.
pub(super) fn filled(mut grid: Grid<f32>, otherwise: f32) -> Grid<f32> {
    if !grid.cells.iter().any(|cell| cell.is_nan()) {
        return grid;
    }
    if grid.cells.len() == 1 {
        return Grid::filled(1, 1, otherwise);
    }
    let coarse = filled(halved(&grid), otherwise);
    for y in 0..grid.rows {
        for (x, hole) in grid.row_mut(y).iter_mut().enumerate().filter(|(_, cell)| cell.is_nan()) {
            *hole = bilinear(&coarse, (vec2(x as f32, y as f32) - 0.5) / 2.0);
        }
    }
    grid
}

/// Each cell is the mean of those of four that have a value.
pub(super) fn halved(grid: &Grid<f32>) -> Grid<f32> {
    Grid::from_fn(grid.columns.div_ceil(2), grid.rows.div_ceil(2), |x, y| {
        mean(grid, [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, up)| (2 * x + right, 2 * y + up)))
    })
}

/// Holes beside a value get the mean of the values around them.
pub(super) fn dilated(grid: &Grid<f32>) -> Grid<f32> {
    Grid::from_fn(grid.columns, grid.rows, |x, y| match grid[(x, y)] {
        hole if hole.is_nan() => {
            mean(grid, (0..9).map(|step| ((x + step % 3).wrapping_sub(1), (y + step / 3).wrapping_sub(1))))
        }
        value => value,
    })
}

/// At a column and row with fractions. The edges go on for ever.
pub(super) fn bilinear(grid: &Grid<f32>, at: Vec2) -> f32 {
    let at = at.clamp(Vec2::ZERO, vec2(grid.columns as f32, grid.rows as f32) - 1.0);
    let (x, y) = (at.x as usize, at.y as usize);
    let (right, up) = ((x + 1).min(grid.columns - 1), (y + 1).min(grid.rows - 1));
    let along = |row: usize| grid[(x, row)] + (grid[(right, row)] - grid[(x, row)]) * (at.x - x as f32);
    along(y) + (along(up) - along(y)) * (at.y - y as f32)
}

/// NaN if none of the cells is in the grid and has a value.
fn mean(grid: &Grid<f32>, cells: impl IntoIterator<Item = (usize, usize)>) -> f32 {
    let values = cells.into_iter().filter(|(x, y)| *x < grid.columns && *y < grid.rows).map(|cell| grid[cell]);
    let (sum, count) =
        values.filter(|value| !value.is_nan()).fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / count
}
