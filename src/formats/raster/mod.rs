//! Rasters of every format, behind one trait that reads windows of cells.

use crate::color::Color;
use crate::error::Result;
use crate::space::Grid;
use glam::{DAffine2, UVec2};
use std::path::PathBuf;

/// A rectangle of cells. Rows count in the file's order, which is usually southwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub corner: UVec2,
    pub size: UVec2,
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
    /// From column and row, with (0, 0) the outer corner of the first cell, to easting and northing in the CRS.
    pub crs_from_cell: DAffine2,
    /// False if the file does not say where it lies, and `crs_from_cell` only makes it north-up with unit cells.
    pub georeferenced: bool,
    /// Metres to a unit of its values, were they heights. Values are read as they are, without it.
    pub z_unit: f64,
}

pub(crate) trait Raster: Send + Sync {
    fn info(&self) -> &RasterInfo;

    /// One band (from 0) after scale and offset, NaN where there is no data. `overview` indexes `sizes`.
    fn values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>>;

    /// Colours with straight alpha, clear where there is no data. A single 8-bit band without a palette is grey.
    fn colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>>;
}
