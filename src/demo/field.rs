//! Quantities that vary over the demo's map.

use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::{DVec2, IVec2, Vec2, dvec2, ivec2, vec2};
use rayon::prelude::*;
use std::f32::consts::SQRT_2;

/// East and north. The demo is laid out in metres from its south-west corner.
pub(super) const SIZE: DVec2 = dvec2(12_800.0, 10_240.0);

/// Anticlockwise from the east.
const STEPS: [(i32, i32); 8] = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];
/// Their lengths in cells.
pub(super) const STRIDES: [f32; 8] = [1.0, SQRT_2, 1.0, SQRT_2, 1.0, SQRT_2, 1.0, SQRT_2];

/// The centres of cells `spacing` wide that cover the map.
pub(super) fn lattice(spacing: Metres) -> Lattice {
    let size = (SIZE / spacing).as_usizevec2();
    Lattice { origin: DVec2::splat(spacing / 2.0), spacing, columns: size.x, rows: size.y }
}

/// `Lattice::map` on every core. `value_at` is also given the cell's index.
pub(super) fn paint<T>(lattice: &Lattice, value_at: impl Fn(usize, DVec2) -> T + Sync) -> Grid<T>
where
    T: Clone + Default + Send,
{
    let mut grid = Grid::filled(lattice.columns, lattice.rows, T::default());
    grid.cells.par_chunks_mut(lattice.columns).enumerate().for_each(|(row, cells)| {
        for (column, cell) in cells.iter_mut().enumerate() {
            *cell = value_at(row * lattice.columns + column, lattice.point(column, row));
        }
    });
    grid
}

/// The index and position of each point of `lattice` in `bounds`.
pub(super) fn cells_in(lattice: Lattice, bounds: Bounds) -> impl Iterator<Item = (usize, DVec2)> {
    let first = lattice.locate(bounds.min).ceil().as_usizevec2();
    let end = (lattice.locate(bounds.max) + 1.0).as_usizevec2();
    (first.y..end.y.min(lattice.rows)).flat_map(move |row| {
        (first.x..end.x.min(lattice.columns))
            .map(move |column| (row * lattice.columns + column, lattice.point(column, row)))
    })
}

#[derive(Clone)]
pub(super) struct Field {
    pub lattice: Lattice,
    pub cells: Vec<f32>,
}

impl Field {
    pub fn new(spacing: Metres, value_at: impl Fn(usize, DVec2) -> f32 + Sync) -> Self {
        let lattice = lattice(spacing);
        Self { lattice, cells: paint(&lattice, value_at).cells }
    }

    pub fn point(&self, index: usize) -> DVec2 {
        self.lattice.point(index % self.lattice.columns, index / self.lattice.columns)
    }

    /// Of the cell nearest to `point`.
    pub fn index(&self, point: DVec2) -> usize {
        let cell = (point / self.lattice.spacing).as_usizevec2();
        cell.y.min(self.lattice.rows - 1) * self.lattice.columns + cell.x.min(self.lattice.columns - 1)
    }

    /// Bilinear, running straight on beyond the edges.
    pub fn at(&self, point: DVec2) -> f32 {
        let Lattice { columns, rows, spacing, .. } = self.lattice;
        let place = point * spacing.recip() - 0.5;
        let cell = place.as_ivec2().clamp(IVec2::ZERO, ivec2(columns as i32, rows as i32) - 2);
        let share = (place - cell.as_dvec2()).as_vec2();
        let pair = |first: usize| vec2(self.cells[first], self.cells[first + 1]);
        let first = cell.y as usize * columns + cell.x as usize;
        let sides = pair(first).lerp(pair(first + columns), share.y);
        sides.x + (sides.y - sides.x) * share.x
    }

    /// The rise per metre east and north.
    pub fn gradient(&self, point: DVec2) -> Vec2 {
        let along = |step: DVec2| self.at(point + step) - self.at(point - step);
        let step = self.lattice.spacing;
        vec2(along(DVec2::X * step), along(DVec2::Y * step)) / (2.0 * step as f32)
    }

    /// The cells around `index`, at `STRIDES` from it. The cell stands in for those that are off the map.
    pub fn neighbours(&self, index: usize) -> [usize; 8] {
        let Lattice { columns, rows, .. } = self.lattice;
        let (column, row) = (index as u32 % columns as u32, index as u32 / columns as u32);
        STEPS.map(|(east, north)| {
            let (column, row) = (column.wrapping_add_signed(east) as usize, row.wrapping_add_signed(north) as usize);
            if column < columns && row < rows { row * columns + column } else { index }
        })
    }

    /// Averaged over about a cell each way.
    pub fn softened(&self) -> Self {
        let weighted = |index: usize| {
            let around = self.neighbours(index).map(|neighbour| self.cells[neighbour]);
            4.0 * self.cells[index] + around.chunks(2).map(|pair| 2.0 * pair[0] + pair[1]).sum::<f32>()
        };
        Self::new(self.lattice.spacing, |index, _| weighted(index) / 16.0)
    }
}
