//! Finding the rectangle of a texture tile that an edit has touched.
//!
//! A tile keeps a stamp for each swath of its columns and for each swath of its rows. What has changed between two
//! versions lies where the swaths that differ cross.

use crate::space::{Bounds, Lattice, TILE_SIDE};
use crate::tiles::Stamp;
use std::ops::Range;

/// Texels across a swath. Narrower ones fit an edit more closely, and take longer to stamp.
const WIDTH: usize = 24;
const COUNT: usize = TILE_SIDE / WIDTH;
const _: () = assert!(COUNT * WIDTH == TILE_SIDE && WIDTH.is_multiple_of(8), "rows of parts need no padding");

/// Texels of a tile, border included.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rectangle {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Rectangle {
    pub const WHOLE: Self = Self { columns: 0..TILE_SIDE, rows: 0..TILE_SIDE };

    pub fn texel_count(&self) -> usize {
        self.columns.len() * self.rows.len()
    }

    pub(super) fn of(&self, texels: &Lattice) -> Lattice {
        texels.part(self.columns.clone(), self.rows.clone())
    }
}

/// Those of the columns, then those of the rows.
#[derive(Clone, Default)]
pub(crate) struct Swaths([[Stamp; COUNT]; 2]);

impl Swaths {
    pub(super) fn from_fn(stamp: impl Fn(Rectangle) -> Stamp) -> Self {
        let across = |swath: usize| swath * WIDTH..(swath + 1) * WIDTH;
        Self([
            std::array::from_fn(|swath| stamp(Rectangle { columns: across(swath), ..Rectangle::WHOLE })),
            std::array::from_fn(|swath| stamp(Rectangle { rows: across(swath), ..Rectangle::WHOLE })),
        ])
    }

    /// Lays something with this stamp over `reach`, which counts texels from the tile's corner.
    pub(super) fn lay(&mut self, reach: Bounds, stamp: Stamp) {
        let swaths = |axis: usize| {
            let [first, last] = [reach.min, reach.max].map(|corner| corner[axis] / WIDTH as f64);
            (first as usize).min(COUNT)..(last.ceil() as usize).min(COUNT)
        };
        if !swaths(0).is_empty() && !swaths(1).is_empty() {
            (0..2).for_each(|axis| self.0[axis][swaths(axis)].iter_mut().for_each(|own| *own = own.then(stamp)));
        }
    }

    pub(super) fn touched_since(&self, older: &Self) -> Rectangle {
        let [columns, rows] = [0, 1].map(|axis| {
            let mut differing = (0..COUNT).filter(|swath| self.0[axis][*swath] != older.0[axis][*swath]);
            let Some(first) = differing.next() else { return 0..0 };
            first * WIDTH..(differing.next_back().unwrap_or(first) + 1) * WIDTH
        });
        Rectangle { columns, rows }
    }
}
