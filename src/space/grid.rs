//! Regular samples: where they are taken, and what was found there.

use super::{Bounds, Metres};
use glam::{DVec2, dvec2};
use std::ops::{Index, IndexMut, Range};

/// Evenly spaced points in the world. Columns run east and rows run **north** from `origin`, the first point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub origin: DVec2,
    pub spacing: Metres,
    pub columns: usize,
    pub rows: usize,
}

impl Lattice {
    pub fn point(&self, column: usize, row: usize) -> DVec2 {
        self.origin + dvec2(column as f64, row as f64) * self.spacing
    }

    /// The column and row of `point`, with fractions.
    pub fn locate(&self, point: DVec2) -> DVec2 {
        (point - self.origin) / self.spacing
    }

    /// From the first point to the last.
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.origin, max: self.point(self.columns - 1, self.rows - 1) }
    }

    /// With `margin` more points on every side.
    pub fn grown(&self, margin: usize) -> Self {
        Self {
            origin: self.origin - margin as f64 * self.spacing,
            spacing: self.spacing,
            columns: self.columns + 2 * margin,
            rows: self.rows + 2 * margin,
        }
    }

    /// The columns and rows of the points within `bounds`.
    pub fn window(&self, bounds: Bounds) -> [Range<usize>; 2] {
        let (first, end) = (self.locate(bounds.min).ceil(), self.locate(bounds.max).floor() + 1.0);
        [(0, self.columns), (1, self.rows)]
            .map(|(axis, count)| (first[axis] as usize).min(count)..(end[axis] as usize).min(count))
    }

    pub fn part(&self, columns: Range<usize>, rows: Range<usize>) -> Self {
        Self { origin: self.point(columns.start, rows.start), columns: columns.len(), rows: rows.len(), ..*self }
    }

    pub fn map<T>(&self, mut value_at: impl FnMut(DVec2) -> T) -> Grid<T> {
        Grid::from_fn(self.columns, self.rows, |column, row| value_at(self.point(column, row)))
    }
}

/// Cells in rows, indexed by `(column, row)`. In a grid of numbers, NaN is a hole.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid<T> {
    pub columns: usize,
    pub rows: usize,
    pub cells: Vec<T>,
}

impl<T> Grid<T> {
    pub fn filled(columns: usize, rows: usize, value: T) -> Self
    where
        T: Clone,
    {
        Self { columns, rows, cells: vec![value; columns * rows] }
    }

    pub fn from_fn(columns: usize, rows: usize, mut value_at: impl FnMut(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(columns * rows);
        for row in 0..rows {
            cells.extend((0..columns).map(|column| value_at(column, row)));
        }
        Self { columns, rows, cells }
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.cells[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.columns..][..self.columns]
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Grid<U> {
        Grid { columns: self.columns, rows: self.rows, cells: self.cells.iter().map(convert).collect() }
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;

    fn index(&self, (column, row): (usize, usize)) -> &T {
        &self.cells[row * self.columns + column]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    fn index_mut(&mut self, (column, row): (usize, usize)) -> &mut T {
        &mut self.cells[row * self.columns + column]
    }
}
