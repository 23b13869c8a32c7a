//! Turns a store's samples into values and colours, as its header says.

use super::header::{Channels, Header, Scale};
use super::model::{Raster, RasterInfo, Window};
use super::sample::SampleType;
use super::store::Store;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::space::Grid;
use glam::{UVec2, uvec2};
use multiversion::multiversion;
use std::path::Path;
use std::sync::OnceLock;

/// No measurement is this large. Programs write such numbers for nodata, and round them differently in the header.
const HUGE: f32 = 1e30;
/// The share of cells that a stretch clips at each end. More gives more contrast, and more burnt-out snow.
const STRETCH_CLIPS: f64 = 0.02;

pub(super) struct Stored {
    info: RasterInfo,
    header: Header,
    store: Box<dyn Store>,
    /// The samples that are shown as black and as white.
    stretch: OnceLock<Result<(f32, f32)>>,
}

impl Stored {
    pub fn new(path: &Path, header: Header, store: Box<dyn Store>) -> Result<Self> {
        Ok(Self { info: header.info(path)?, header, store, stretch: OnceLock::new() })
    }

    /// The samples of some bands as they are, in one pass over the store.
    fn samples(&self, overview: usize, window: Window, bands: &[usize]) -> Result<Vec<Grid<f32>>> {
        let mut grids: Vec<_> = bands.iter().map(|_| window.filled(f32::NAN)).collect();
        self.store.read(overview, window, bands, &mut |piece| {
            bands.iter().zip(&mut grids).for_each(|(&band, grid)| piece.copy_band(band, window, grid));
        })?;
        Ok(grids)
    }

    fn apply_mask<T: Copy>(&self, overview: usize, window: Window, grid: &mut Grid<T>, hole: T) -> Result<()> {
        self.store.read_mask(overview, window, &mut |piece| {
            for (mask, cells) in piece.rows(window, grid) {
                cells.iter_mut().zip(mask).for_each(|(cell, &mask)| *cell = if mask == 0 { hole } else { *cell });
            }
        })
    }

    fn nodata(&self) -> f32 {
        self.header.nodata.map_or(f32::NAN, |nodata| nodata as f32)
    }

    fn read_values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>> {
        if band >= self.header.bands {
            return Err(no_such_band(band + 1, self.header.bands));
        }
        let alpha = self.header.alpha.filter(|&alpha| alpha != band);
        let mut grids = self.samples(overview, window, &Vec::from_iter([band].into_iter().chain(alpha)))?;
        let mut values = grids.swap_remove(0);
        if let Some(alpha) = grids.pop() {
            values
                .cells
                .iter_mut()
                .zip(alpha.cells)
                .filter(|(_, alpha)| *alpha == 0.0)
                .for_each(|(cell, _)| *cell = f32::NAN);
        }
        self.apply_mask(overview, window, &mut values, f32::NAN)?;
        punch_holes(&mut values.cells, self.nodata());
        let scale @ Scale { factor, offset } = self.header.scale(band);
        if scale != Scale::default() {
            values.cells.iter_mut().for_each(|cell| *cell = (f64::from(*cell) * factor + offset) as f32);
        }
        Ok(values)
    }

    pub fn read_colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        if let Some(colors) = self.store.colors(overview, window)? {
            return Ok(colors);
        }
        let mut colors = match self.plain_colors(overview, window)? {
            Some(colors) => colors,
            None => self.mixed_colors(overview, window)?,
        };
        self.apply_mask(overview, window, &mut colors, [0; 4])?;
        Ok(colors)
    }

    /// The quick way, for bytes of red, green, blue and perhaps alpha in that order.
    fn plain_colors(&self, overview: usize, window: Window) -> Result<Option<Grid<[u8; 4]>>> {
        let Header { sample, bits, ref channels, alpha, premultiplied, nodata, .. } = self.header;
        let in_order = *channels == Channels::Rgb([0, 1, 2]) && alpha.is_none_or(|alpha| alpha == 3);
        if sample != SampleType::U8 || bits != 8 || premultiplied || !in_order || !self.store.holds_bytes() {
            return Ok(None);
        }
        let bands = &[0, 1, 2, 3][..if alpha.is_some() { 4 } else { 3 }];
        let mut colors = window.filled([0; 4]);
        self.store.read(overview, window, bands, &mut |piece| {
            for (bytes, cells) in piece.rows(window, &mut colors) {
                match (piece.bands.start, piece.bands.len(), bands.len()) {
                    (0, 3, 3) => add_alpha(bytes.as_chunks().0, cells),
                    (0, 4, 4) => cells.copy_from_slice(bytes.as_chunks().0),
                    (first, stride, wanted) => {
                        for (cell, samples) in cells.iter_mut().zip(bytes.chunks_exact(stride)) {
                            cell[3] = if wanted == 3 { 255 } else { cell[3] };
                            cell[first..wanted]
                                .iter_mut()
                                .zip(samples)
                                .for_each(|(channel, sample)| *channel = *sample);
                        }
                    }
                }
            }
        })?;
        if let Some(nodata) = nodata.filter(|&nodata| f64::from(nodata as u8) == nodata) {
            colors.cells.iter_mut().filter(|cell| cell[..3] == [nodata as u8; 3]).for_each(|cell| *cell = [0; 4]);
        }
        Ok(Some(colors))
    }

    fn color_bands(&self) -> Vec<usize> {
        match self.header.channels {
            Channels::Rgb(bands) => bands.to_vec(),
            Channels::Cmyk => vec![0, 1, 2, 3],
            Channels::Grey | Channels::Ink | Channels::Palette(_) => vec![0],
        }
    }

    fn mixed_colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        let header = &self.header;
        let bands: Vec<usize> = self.color_bands().into_iter().chain(header.alpha).collect();
        let mut grids = self.samples(overview, window, &bands)?;
        let alphas = header.alpha.and_then(|_| grids.pop());
        let (black, white) = self.stretch.get_or_init(|| self.find_stretch()).clone()?;
        let (gain, nodata) = (255.0 / (white - black).max(f32::MIN_POSITIVE), self.nodata());
        let mut colors = window.filled([0; 4]);
        for (index, color) in colors.cells.iter_mut().enumerate() {
            let sample = |channel: usize| grids[channel].cells[index];
            if (0..grids.len()).all(|channel| !is_data(sample(channel), nodata)) {
                continue;
            }
            let opacity = alphas.as_ref().map_or(1.0, |alphas| self.opacity(alphas.cells[index]));
            let coverage = if header.premultiplied { opacity } else { 1.0 };
            let level = |channel| ((sample(channel) / coverage - black) * gain + 0.5) as u8;
            let printed = |channel| (u32::from(255 - level(channel)) * u32::from(255 - level(3)) / 255) as u8;
            *color = match &header.channels {
                Channels::Grey => [level(0), level(0), level(0), 255],
                Channels::Ink => [255 - level(0), 255 - level(0), 255 - level(0), 255],
                Channels::Rgb(_) => [level(0), level(1), level(2), 255],
                Channels::Cmyk => [printed(0), printed(1), printed(2), 255],
                Channels::Palette(colors) => colors.get(sample(0) as usize).unwrap_or(&Color::CLEAR).0,
            };
            color[3] = (f32::from(color[3]) * opacity + 0.5) as u8;
        }
        Ok(colors)
    }

    /// Wide samples count opacity up to 255 as often as they do up to their own limit.
    fn opacity(&self, alpha: f32) -> f32 {
        let is_full_range = self.header.sample.is_integer() && (self.header.bits <= 8 || alpha > 255.0);
        (alpha / if is_full_range { self.greatest_sample() } else { 255.0 }).min(1.0)
    }

    fn greatest_sample(&self) -> f32 {
        f32::from(self.header.bits).exp2() - 1.0
    }

    /// Bytes are shown as they are. Wider samples are judged by patches spread over the coarsest overview.
    fn find_stretch(&self) -> Result<(f32, f32)> {
        const PATCHES: u32 = 4;
        const PATCH_SIDE: u32 = 64;
        if self.header.sample == SampleType::U8 || matches!(self.header.channels, Channels::Palette(_)) {
            return Ok((0.0, self.greatest_sample()));
        }
        let (overview, bands) = (self.header.sizes.len() - 1, self.color_bands());
        let size = self.header.sizes[overview];
        let mut found = Vec::new();
        for patch in 0..PATCHES * PATCHES {
            let middle =
                size.as_dvec2() * (uvec2(patch % PATCHES, patch / PATCHES).as_dvec2() + 0.5) / f64::from(PATCHES);
            let corner = middle.as_uvec2().saturating_sub(UVec2::splat(PATCH_SIDE / 2));
            let window = Window::between(corner, size.min(corner + PATCH_SIDE));
            for &band in &bands {
                let Scale { factor, offset } = self.header.scale(band);
                let values = self.read_values(overview, window, band)?.cells.into_iter().filter(|cell| !cell.is_nan());
                found.extend(values.map(|value| ((f64::from(value) - offset) / factor) as f32));
            }
        }
        found.sort_unstable_by(f32::total_cmp);
        let clipped = (found.len() as f64 * STRETCH_CLIPS) as usize;
        Ok(match (found.get(clipped), found.iter().nth_back(clipped)) {
            (Some(&low), Some(&high)) if low < high => (low, high),
            (_, Some(&high)) if high > 255.0 => (0.0, high.max(65535.0)),
            _ => (0.0, 255.0),
        })
    }
}

impl Raster for Stored {
    fn info(&self) -> &RasterInfo {
        &self.info
    }

    fn values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>> {
        self.read_values(overview, window, band).map_err(|error| error.in_file(&self.info.path))
    }

    fn colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        self.read_colors(overview, window).map_err(|error| error.in_file(&self.info.path))
    }

    fn is_uniform(&self, overview: usize, window: Window) -> Result<bool> {
        self.store.is_uniform(overview, window).map_err(|error| error.in_file(&self.info.path))
    }
}

/// `band` counts from 1, as users do.
pub(super) fn no_such_band(band: usize, bands: usize) -> Error {
    Error::new(format!("there is no band {band}")).mend(format!("set `band` to a number from 1 to {bands}"))
}

#[inline(always)]
fn is_data(sample: f32, nodata: f32) -> bool {
    (sample != nodata) & (sample.abs() < HUGE)
}

#[multiversion(targets("x86_64+avx2"))]
fn punch_holes(cells: &mut [f32], nodata: f32) {
    for cell in cells {
        *cell = if is_data(*cell, nodata) { *cell } else { f32::NAN };
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_alpha(colors: &[[u8; 3]], cells: &mut [[u8; 4]]) {
    // Reading four bytes and overwriting the last moves a whole cell at a time.
    let bytes = colors.as_flattened();
    let quick = cells.len().saturating_sub(1) / 8 * 8;
    for (group, eight) in cells[..quick].as_chunks_mut::<8>().0.iter_mut().enumerate() {
        let source = &bytes[group * 24..][..25];
        for (i, cell) in eight.iter_mut().enumerate() {
            let word = u32::from_le_bytes([source[3 * i], source[3 * i + 1], source[3 * i + 2], source[3 * i + 3]]);
            *cell = (word | 0xff00_0000).to_le_bytes();
        }
    }
    for (cell, &[red, green, blue]) in cells[quick..].iter_mut().zip(&colors[quick..]) {
        *cell = [red, green, blue, 255];
    }
}
