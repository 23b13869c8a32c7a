//! Samples as a format stores them, before they mean anything.

use super::header::Header;
use super::model::Window;
use super::sample::{SampleType, to_floats};
use crate::error::{Error, Result};
use crate::space::Grid;
use glam::UVec2;
use std::ops::Range;
use std::sync::OnceLock;

/// A rectangle of decoded samples, in the machine's byte order.
pub(super) struct Piece<'a> {
    pub window: Window,
    /// The bands that take turns within each cell.
    pub bands: Range<usize>,
    pub sample: SampleType,
    pub row_bytes: usize,
    pub bytes: &'a [u8],
}

impl Piece<'_> {
    fn cell_bytes(&self) -> usize {
        self.bands.len() * self.sample.bytes()
    }

    /// Each row that this piece shares with `window`, beside the same cells of `grid`, which holds that window.
    pub fn rows<'g, T>(&self, window: Window, grid: &'g mut Grid<T>) -> impl Iterator<Item = (&[u8], &'g mut [T])> {
        let shared = self.window.intersection(window);
        let shared = if shared.is_empty() { Window { corner: window.corner, size: UVec2::ZERO } } else { shared };
        let start = shared.corner.saturating_sub(self.window.corner).as_usizevec2();
        window.rows_of(shared, grid).enumerate().map(move |(row, cells)| {
            let offset = (start.y + row) * self.row_bytes + start.x * self.cell_bytes();
            (&self.bytes[offset..][..cells.len() * self.cell_bytes()], cells)
        })
    }

    /// Copies one band, if this piece holds it, into `grid`, which holds `window`.
    pub fn copy_band(&self, band: usize, window: Window, grid: &mut Grid<f32>) {
        if self.bands.contains(&band) {
            let first = (band - self.bands.start) * self.sample.bytes();
            for (bytes, cells) in self.rows(window, grid) {
                to_floats(self.sample, &bytes[first..], self.bands.len(), cells);
            }
        }
    }
}

/// What the reader of a format gives.
pub(super) type Opened = (Header, Box<dyn Store>);

pub(super) type Visitor<'a> = &'a mut dyn FnMut(&Piece);

pub(super) trait Store: Send + Sync {
    /// Shows `visit` the pieces that hold `bands` within `window`. Cells that no piece covers have no data.
    fn read(&self, overview: usize, window: Window, bands: &[usize], visit: Visitor) -> Result<()>;

    /// Shows `visit` the mask, if there is one: a byte to a cell, 0 where there is no data.
    fn read_mask(&self, _overview: usize, _window: Window, _visit: Visitor) -> Result<()> {
        Ok(())
    }

    /// As in `Raster`.
    fn is_uniform(&self, _overview: usize, _window: Window) -> Result<bool> {
        Ok(false)
    }

    /// Whether the pieces of an 8-bit raster are bytes, rather than floats with holes.
    fn holds_bytes(&self) -> bool {
        true
    }

    /// Finished colours, from a store that has a quicker way to them than through its bands.
    fn colors(&self, _overview: usize, _window: Window) -> Result<Option<Grid<[u8; 4]>>> {
        Ok(None)
    }
}

/// The store of a format that can only be decoded whole. That happens when it is first read.
pub(super) struct Whole {
    size: UVec2,
    bands: usize,
    sample: SampleType,
    decode: Box<dyn Fn() -> Result<Vec<u8>> + Send + Sync>,
    bytes: OnceLock<Result<Vec<u8>>>,
}

impl Whole {
    pub fn new(
        size: UVec2,
        bands: usize,
        sample: SampleType,
        decode: impl Fn() -> Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self { size, bands, sample, decode: Box::new(decode), bytes: OnceLock::new() }
    }

    pub fn decoded(size: UVec2, bands: usize, sample: SampleType, bytes: Vec<u8>) -> Self {
        Self { bytes: OnceLock::from(Ok(bytes)), ..Self::new(size, bands, sample, || Ok(Vec::new())) }
    }
}

impl Store for Whole {
    fn read(&self, _overview: usize, _window: Window, _bands: &[usize], visit: Visitor) -> Result<()> {
        let bytes = self.bytes.get_or_init(&self.decode).as_ref().map_err(Error::clone)?;
        let row_bytes = self.size.x as usize * self.bands * self.sample.bytes();
        visit(&Piece { window: Window::whole(self.size), bands: 0..self.bands, sample: self.sample, row_bytes, bytes });
        Ok(())
    }
}
