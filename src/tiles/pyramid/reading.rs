//! The ways to read a raster's cells, and to merge four of them into one.

use crate::error::Result;
use crate::formats::raster::{Raster, Window};
use crate::space::{Grid, greater, lesser};
use bytemuck::Pod;
use multiversion::multiversion;
use std::fmt::Debug;

/// The least and greatest valid value; inverted if there is none.
pub(in crate::tiles) type Range = [f32; 2];
pub(super) const NO_RANGE: Range = [f32::INFINITY, f32::NEG_INFINITY];

/// One way to read a raster's cells and to merge four of them.
pub(in crate::tiles) trait Reading: Debug + Send + Sync + 'static {
    type Cell: Pod + Send + Sync;
    const NOTHING: Self::Cell;
    const TRUSTS_OVERVIEWS: bool = true;
    /// Whether the blocks that are decoded to be halved stay in memory, because more will be made from them.
    const IS_READ_AGAIN: bool = false;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<Self::Cell>>;
    fn merge(cells: [Self::Cell; 4]) -> Self::Cell;

    fn range(_cells: &[Self::Cell]) -> Range {
        NO_RANGE
    }
}

/// A band of measurements, averaged.
#[derive(Debug)]
pub(in crate::tiles) struct Values(pub usize);

impl Reading for Values {
    type Cell = f32;
    const NOTHING: f32 = f32::NAN;
    const IS_READ_AGAIN: bool = true;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<f32>> {
        raster.values(overview, window, self.0)
    }

    #[inline(always)]
    fn merge(cells: [f32; 4]) -> f32 {
        let [a, b, c, d] = cells.map(|cell| if cell.is_nan() { (0.0, 0.0) } else { (cell, 1.0) });
        ((a.0 + b.0) + (c.0 + d.0)) / ((a.1 + b.1) + (c.1 + d.1))
    }

    fn range(cells: &[f32]) -> Range {
        value_range(cells)
    }
}

/// A band of classes, of which the commonest wins. The file's overviews may be averages, so they are not used.
#[derive(Debug)]
pub(in crate::tiles) struct Classes(pub usize);

impl Reading for Classes {
    type Cell = f32;
    const NOTHING: f32 = f32::NAN;
    const TRUSTS_OVERVIEWS: bool = false;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<f32>> {
        raster.values(overview, window, self.0)
    }

    fn merge(cells: [f32; 4]) -> f32 {
        let votes = |class: &f32| cells.iter().filter(|cell| *cell == class).count();
        cells.into_iter().max_by_key(votes).unwrap_or(f32::NAN)
    }
}

/// Colours with alpha multiplied in, averaged.
#[derive(Debug)]
pub(in crate::tiles) struct Colors;

impl Reading for Colors {
    type Cell = [u8; 4];
    const NOTHING: [u8; 4] = [0; 4];

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        let mut colors = raster.colors(overview, window)?;
        let common = colors.cells.iter().fold(u32::MAX, |common, color| common & u32::from_le_bytes(*color));
        if common >> 24 != 0xff {
            for [rgb @ .., alpha] in &mut colors.cells {
                *rgb = rgb.map(|channel| ((u16::from(channel) * u16::from(*alpha) + 127) / 255) as u8);
            }
        }
        Ok(colors)
    }

    #[inline(always)]
    fn merge(cells: [[u8; 4]; 4]) -> [u8; 4] {
        // Two channels at a time, each with eight spare bits above it.
        const LANES: u32 = 0x00ff_00ff;
        let [a, b, c, d] = cells.map(u32::from_le_bytes);
        let mean = |shift: u32| {
            let sum = (a >> shift & LANES) + (b >> shift & LANES) + (c >> shift & LANES) + (d >> shift & LANES);
            ((sum + 0x0002_0002) >> 2 & LANES) << shift
        };
        (mean(0) | mean(8)).to_le_bytes()
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn halve_rows<R: Reading>(upper: &[R::Cell], lower: &[R::Cell], cells: &mut [R::Cell]) {
    let ((upper, last_upper), (lower, last_lower)) = (upper.as_chunks::<2>(), lower.as_chunks::<2>());
    for ((cell, upper), lower) in cells.iter_mut().zip(upper).zip(lower) {
        *cell = R::merge([upper[0], upper[1], lower[0], lower[1]]);
    }
    if let (&[above], &[below]) = (last_upper, last_lower) {
        cells[upper.len()] = R::merge([above, above, below, below]);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn value_range(cells: &[f32]) -> Range {
    const LANES: usize = 16;
    let (mut low, mut high) = ([NO_RANGE[0]; LANES], [NO_RANGE[1]; LANES]);
    let (groups, rest) = cells.as_chunks::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            (low[lane], high[lane]) = (lesser(low[lane], group[lane]), greater(high[lane], group[lane]));
        }
    }
    let lanes = (0..LANES).map(|lane| [low[lane], high[lane]]);
    lanes.chain(rest.iter().map(|cell| [*cell; 2])).fold(NO_RANGE, union)
}

pub(super) fn union(a: Range, b: Range) -> Range {
    [a[0].min(b[0]), a[1].max(b[1])]
}
