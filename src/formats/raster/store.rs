//! Samples as a format stores them, before they mean anything.

use super::model::Window;
use crate::error::Result;
use crate::space::Grid;
use multiversion::multiversion;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SampleType {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl SampleType {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// The smallest integer type that holds `bits`.
    pub fn integer(bits: u32, signed: bool) -> Option<Self> {
        let (unsigned_type, signed_type) = match bits {
            1..=8 => (Self::U8, Self::I8),
            9..=16 => (Self::U16, Self::I16),
            17..=32 => (Self::U32, Self::I32),
            33..=64 => (Self::U64, Self::I64),
            _ => return None,
        };
        Some(if signed { signed_type } else { unsigned_type })
    }
}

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
        let shared = if shared.is_empty() { Window { corner: window.corner, size: glam::UVec2::ZERO } } else { shared };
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

#[multiversion(targets("x86_64+avx2"))]
fn to_floats(sample: SampleType, bytes: &[u8], stride: usize, cells: &mut [f32]) {
    #[inline(always)]
    fn each<const N: usize>(bytes: &[u8], stride: usize, cells: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
        let samples = bytes.as_chunks::<N>().0.iter();
        if stride == 1 {
            cells.iter_mut().zip(samples).for_each(|(cell, sample)| *cell = convert(*sample));
        } else {
            cells.iter_mut().zip(samples.step_by(stride)).for_each(|(cell, sample)| *cell = convert(*sample));
        }
    }
    match sample {
        SampleType::U8 => each(bytes, stride, cells, |b| u8::from_ne_bytes(b).into()),
        SampleType::I8 => each(bytes, stride, cells, |b| i8::from_ne_bytes(b).into()),
        SampleType::U16 => each(bytes, stride, cells, |b| u16::from_ne_bytes(b).into()),
        SampleType::I16 => each(bytes, stride, cells, |b| i16::from_ne_bytes(b).into()),
        SampleType::U32 => each(bytes, stride, cells, |b| u32::from_ne_bytes(b) as f32),
        SampleType::I32 => each(bytes, stride, cells, |b| i32::from_ne_bytes(b) as f32),
        SampleType::U64 => each(bytes, stride, cells, |b| u64::from_ne_bytes(b) as f32),
        SampleType::I64 => each(bytes, stride, cells, |b| i64::from_ne_bytes(b) as f32),
        SampleType::F32 => each(bytes, stride, cells, f32::from_ne_bytes),
        SampleType::F64 => each(bytes, stride, cells, |b| f64::from_ne_bytes(b) as f32),
    }
}

/// Brings samples that are `width` bytes wide into the machine's byte order.
pub(super) fn to_native(bytes: &mut [u8], width: usize, big_endian: bool) {
    fn reverse<const N: usize>(bytes: &mut [u8]) {
        bytes.as_chunks_mut::<N>().0.iter_mut().for_each(|sample| sample.reverse());
    }
    match width {
        _ if big_endian == cfg!(target_endian = "big") => {}
        2 => reverse::<2>(bytes),
        3 => reverse::<3>(bytes),
        4 => reverse::<4>(bytes),
        8 => reverse::<8>(bytes),
        _ => {}
    }
}

pub(super) type Visitor<'a> = &'a mut dyn FnMut(&Piece);

pub(super) trait Store: Send + Sync {
    /// Shows `visit` the pieces that hold `bands` within `window`. Cells that no piece covers have no data.
    fn read(&self, overview: usize, window: Window, bands: &[usize], visit: Visitor) -> Result<()>;

    /// Shows `visit` the mask, if there is one: a byte to a cell, 0 where there is no data.
    fn read_mask(&self, _overview: usize, _window: Window, _visit: Visitor) -> Result<()> {
        Ok(())
    }
}
