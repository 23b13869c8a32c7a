//! What every raster offers, whatever its format.

use crate::color::Color;
use crate::error::Result;
use crate::space::crs::Crs;
use crate::space::{Bounds, Grid};
use glam::{DAffine2, DVec2, UVec2, uvec2};
use std::path::PathBuf;

/// A rectangle of cells. Rows count in the file's order, which is usually southwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub corner: UVec2,
    pub size: UVec2,
}

impl Window {
    pub fn whole(size: UVec2) -> Self {
        Self { corner: UVec2::ZERO, size }
    }

    /// From `corner` up to, but without, `end`.
    pub fn between(corner: UVec2, end: UVec2) -> Self {
        Self { corner, size: end.saturating_sub(corner) }
    }

    pub fn end(self) -> UVec2 {
        self.corner + self.size
    }

    pub fn is_empty(self) -> bool {
        self.size.min_element() == 0
    }

    pub fn intersection(self, other: Self) -> Self {
        Self::between(self.corner.max(other.corner), self.end().min(other.end()))
    }

    /// The chunks of a regular grid that this window touches, row by row.
    pub fn chunks(self, chunk: UVec2) -> impl Iterator<Item = Self> {
        let (first, last) = (self.corner / chunk, self.end().saturating_sub(UVec2::ONE) / chunk);
        let rows = (first.y..=last.y).filter(move |_| !self.is_empty());
        rows.flat_map(move |y| (first.x..=last.x).map(move |x| Self { corner: uvec2(x, y) * chunk, size: chunk }))
    }

    pub(super) fn filled<T: Clone>(self, value: T) -> Grid<T> {
        Grid::filled(self.size.x as usize, self.size.y as usize, value)
    }

    /// The rows of `part` within `grid`, which holds this window.
    pub(super) fn rows_of<T>(self, part: Self, grid: &mut Grid<T>) -> impl Iterator<Item = &mut [T]> {
        let (start, size) = ((part.corner - self.corner).as_usizevec2(), part.size.as_usizevec2());
        let rows = grid.cells.chunks_exact_mut(grid.columns.max(1)).skip(start.y).take(size.y);
        rows.map(move |row| &mut row[start.x..][..size.x])
    }
}

/// What a raster's bands mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// Measurements, or colours that need a stretch. `integer` if the stored type is one.
    Values { integer: bool, bits: u8 },
    /// 8-bit red, green and blue, or grey with alpha.
    Colors,
    /// Indices into this table.
    Palette(Vec<Color>),
}

#[derive(Clone, Debug)]
pub(crate) struct RasterInfo {
    /// Stands for the raster in messages.
    pub path: PathBuf,
    /// Changes whenever the cells may have: a hash of paths, lengths, times and the source's overrides.
    pub identity: u64,
    /// Columns and rows at full resolution, then of each overview that the file holds, finest first.
    pub sizes: Vec<UVec2>,
    /// The cells that are decoded together. A window costs least when it is made of whole chunks.
    pub chunk: UVec2,
    pub bands: usize,
    pub content: Content,
    pub crs: Option<Crs>,
    /// From column and row, with (0, 0) the outer corner of the first cell, to easting and northing in the CRS.
    pub crs_from_cell: DAffine2,
    /// False if the file does not say where it lies, and `crs_from_cell` only makes it north-up with unit cells.
    pub georeferenced: bool,
    /// Metres to a unit of its values, were they heights. Values are read as they are, without it.
    pub z_unit: f64,
}

impl RasterInfo {
    /// The outer edges, in the raster's CRS.
    pub fn bounds(&self) -> Bounds {
        let cells = Bounds { min: DVec2::ZERO, max: self.sizes[0].as_dvec2() };
        Bounds::around(cells.corners().map(|corner| self.crs_from_cell.transform_point2(corner)))
    }
}

pub(crate) trait Raster: Send + Sync {
    fn info(&self) -> &RasterInfo;

    /// One band (from 0) after scale and offset, NaN where there is no data. `overview` indexes `sizes`.
    fn values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>>;

    /// Colours with straight alpha, clear where there is no data. A single band without a palette is grey, and
    /// samples of more than 8 bits are stretched over their usual range.
    fn colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>>;

    /// True if all cells of `window` are known to be alike without reading them, as in the gaps of a sparse file.
    fn is_uniform(&self, _overview: usize, _window: Window) -> Result<bool> {
        Ok(false)
    }
}
