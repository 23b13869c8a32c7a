//! Writes a tiled, Deflate-compressed GeoTIFF row by row, holding one row of tiles at a time.

use super::geokeys;
use crate::color::Color;
use crate::error::{AtPath, Error, Result};
use crate::formats::raster::header::check_shape;
use crate::space::crs::Crs;
use glam::{DAffine2, UVec2};
use libdeflater::{CompressionLvl, Compressor};
use rayon::prelude::*;
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;
use tiff::tags::{Tag, Type};

const TILE_SIDE: usize = 256;
/// Higher levels take twice the time to save a few per cent.
const DEFLATE_LEVEL: i32 = 2;
/// Room for the start of a BigTIFF. Which kind the file is gets settled last, when its length is known.
const START_BYTES: u64 = 16;
/// Written for holes. More programs understand it than NaN.
const NODATA: f32 = -99999.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Samples {
    /// `f32`, with NaN for holes.
    Float,
    /// One byte, such as a class.
    Byte,
    Rgb,
    /// With straight alpha.
    Rgba,
}

impl Samples {
    fn bands(self) -> usize {
        match self {
            Self::Float | Self::Byte => 1,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }

    fn cell_bytes(self) -> usize {
        if self == Self::Float { 4 } else { self.bands() }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct GeoTiffLayout {
    pub size: UVec2,
    pub samples: Samples,
    pub crs: Option<Crs>,
    /// As in `RasterInfo`. `None` writes a plain picture.
    pub crs_from_cell: Option<DAffine2>,
    pub dpi: Option<f64>,
}

/// The file appears at its path only once it is finished.
pub(crate) struct GeoTiffWriter {
    path: PathBuf,
    layout: GeoTiffLayout,
    file: BufWriter<NamedTempFile>,
    /// Rows that do not fill a row of tiles yet.
    pending: Vec<u8>,
    received_bytes: u64,
    tile_lengths: Vec<u64>,
    palette: Vec<Color>,
}

impl GeoTiffWriter {
    pub fn create(path: &Path, layout: GeoTiffLayout) -> Result<Self> {
        check_shape(layout.size, 1).map_err(|error| error.in_file(path))?;
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = BufWriter::new(tempfile::Builder::new().make_in(folder, create).at_path(path)?);
        file.write_all(&[0; START_BYTES as usize]).at_path(path)?;
        Ok(Self {
            path: path.to_owned(),
            layout,
            file,
            pending: Vec::new(),
            received_bytes: 0,
            tile_lengths: Vec::new(),
            palette: Vec::new(),
        })
    }

    /// Gives `Samples::Byte` a colour for each value from 0.
    pub fn with_palette(self, palette: Vec<Color>) -> Self {
        Self { palette, ..self }
    }

    /// Appends any number of cells, top row first: `f32`, `u8`, `[u8; 3]` or `[u8; 4]` as the layout says, or their bytes.
    pub fn write<Cell: bytemuck::Pod>(&mut self, cells: &[Cell]) -> Result<()> {
        let mut bytes: &[u8] = bytemuck::cast_slice(cells);
        self.received_bytes += bytes.len() as u64;
        let full = self.row_bytes() * TILE_SIDE;
        while !bytes.is_empty() {
            let (taken, rest) = bytes.split_at(bytes.len().min(full - self.pending.len()));
            self.pending.extend_from_slice(taken);
            bytes = rest;
            if self.pending.len() == full {
                self.write_tiles()?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        if self.received_bytes != self.row_bytes() as u64 * u64::from(self.layout.size.y) {
            return Err(Error::new("the cells written do not match the picture's size").in_file(&self.path));
        }
        if !self.pending.is_empty() {
            self.write_tiles()?;
        }
        let end = START_BYTES + self.tile_lengths.iter().sum::<u64>();
        let position = end.next_multiple_of(8);
        let is_big = position + 16 * self.tile_lengths.len() as u64 + (1 << 20) > u32::MAX.into();
        let directory = encode_directory(self.entries(is_big), position, is_big);
        let start = match is_big {
            true => [&b"II+\0\x08\0\0\0"[..], &position.to_le_bytes()].concat(),
            false => [&b"II*\0"[..], &position.to_le_bytes()[..4]].concat(),
        };
        let complete = || {
            self.file.write_all(&[0; 8][..(position - end) as usize])?;
            self.file.write_all(&directory)?;
            self.file.rewind()?;
            self.file.write_all(&start)?;
            self.file.into_inner()?.persist(&self.path)?;
            Ok(())
        };
        complete().at_path(&self.path)
    }

    fn row_bytes(&self) -> usize {
        self.layout.size.x as usize * self.layout.samples.cell_bytes()
    }

    fn write_tiles(&mut self) -> Result<()> {
        let (samples, row_bytes, pending) = (self.layout.samples, self.row_bytes(), &self.pending);
        let tile_row_bytes = TILE_SIDE * samples.cell_bytes();
        let compressor = || Compressor::new(CompressionLvl::new(DEFLATE_LEVEL).unwrap_or_default());
        let compress = |compressor: &mut Compressor, column: usize| {
            let mut tile = vec![0; tile_row_bytes * TILE_SIDE];
            for (row, stored) in pending.chunks_exact(row_bytes).zip(tile.chunks_exact_mut(tile_row_bytes)) {
                let cells = &row[column * tile_row_bytes..];
                predict(&cells[..cells.len().min(tile_row_bytes)], samples, stored);
            }
            let mut compressed = vec![0; compressor.zlib_compress_bound(tile.len())];
            let length = compressor.zlib_compress(&tile, &mut compressed).expect("the buffer has the bound's length");
            compressed.truncate(length);
            compressed
        };
        let tiles: Vec<_> =
            (0..row_bytes.div_ceil(tile_row_bytes)).into_par_iter().map_init(compressor, compress).collect();
        for tile in tiles {
            self.file.write_all(&tile).at_path(&self.path)?;
            self.tile_lengths.push(tile.len() as u64);
        }
        self.pending.clear();
        Ok(())
    }

    fn entries(&self, is_big: bool) -> Vec<Entry> {
        let GeoTiffLayout { size, samples, ref crs, crs_from_cell, dpi } = self.layout;
        let (is_float, bands) = (samples == Samples::Float, samples.bands());
        let offsets =
            self.tile_lengths.iter().scan(START_BYTES, |next, length| Some(std::mem::replace(next, *next + length)));
        let has_palette = samples == Samples::Byte && !self.palette.is_empty();
        let mut entries = vec![
            Entry::integers(Tag::ImageWidth, Type::LONG, [size.x.into()]),
            Entry::integers(Tag::ImageLength, Type::LONG, [size.y.into()]),
            Entry::shorts(Tag::BitsPerSample, &vec![if is_float { 32 } else { 8 }; bands]),
            Entry::shorts(Tag::Compression, &[8]),
            Entry::shorts(
                Tag::PhotometricInterpretation,
                &[if has_palette {
                    3
                } else if bands == 1 {
                    1
                } else {
                    2
                }],
            ),
            Entry::shorts(Tag::SamplesPerPixel, &[bands as u16]),
            Entry::shorts(Tag::PlanarConfiguration, &[1]),
            Entry::shorts(Tag::Predictor, &[if is_float { 3 } else { 2 }]),
            Entry::shorts(Tag::TileWidth, &[TILE_SIDE as u16]),
            Entry::shorts(Tag::TileLength, &[TILE_SIDE as u16]),
            Entry::integers(Tag::TileOffsets, if is_big { Type::LONG8 } else { Type::LONG }, offsets),
            Entry::integers(Tag::TileByteCounts, Type::LONG, self.tile_lengths.iter().copied()),
            Entry::shorts(Tag::SampleFormat, &vec![if is_float { 3 } else { 1 }; bands]),
        ];
        entries.extend((samples == Samples::Rgba).then(|| Entry::shorts(Tag::ExtraSamples, &[2])));
        entries.extend(is_float.then(|| Entry::text(Tag::GdalNodata, &NODATA.to_string())));
        if has_palette {
            let level =
                |index: usize| self.palette.get(index % 256).map_or(0, |color| 257 * u64::from(color.0[index / 256]));
            entries.push(Entry::integers(Tag::ColorMap, Type::SHORT, (0..3 * 256).map(level)));
        }
        if let Some(dpi) = dpi {
            let thousandths = (dpi * 1000.0).round() as u32;
            let ratio = |tag| Entry::integers(tag, Type::RATIONAL, [1000 << 32 | u64::from(thousandths)]);
            entries.extend([
                ratio(Tag::XResolution),
                ratio(Tag::YResolution),
                Entry::shorts(Tag::ResolutionUnit, &[2]),
            ]);
        }
        entries.extend(crs_from_cell.map(place_entries).unwrap_or_default());
        if let Some((keys, text)) = crs.as_ref().map(geokeys::encode) {
            entries.push(Entry::shorts(Tag::GeoKeyDirectoryTag, &keys));
            entries.extend((!text.is_empty()).then(|| Entry::text(Tag::GeoAsciiParamsTag, &text)));
        }
        entries
    }
}

/// Stores one row of a tile under predictor 3 for floats, and predictor 2 for bytes.
fn predict(cells: &[u8], samples: Samples, stored: &mut [u8]) {
    if samples == Samples::Float {
        for (column, cell) in cells.as_chunks::<4>().0.iter().enumerate() {
            let value = Some(f32::from_ne_bytes(*cell)).filter(|value| !value.is_nan()).unwrap_or(NODATA);
            value
                .to_be_bytes()
                .into_iter()
                .enumerate()
                .for_each(|(plane, byte)| stored[plane * TILE_SIDE + column] = byte);
        }
    } else {
        stored[..cells.len()].copy_from_slice(cells);
    }
    let original = stored.to_vec();
    stored[samples.bands()..].iter_mut().zip(original).for_each(|(byte, before)| *byte = byte.wrapping_sub(before));
}

fn place_entries(crs_from_cell: DAffine2) -> Vec<Entry> {
    let reals = |tag, values: &[f64]| Entry::integers(tag, Type::DOUBLE, values.iter().map(|value| value.to_bits()));
    match crs_from_cell.to_cols_array() {
        [width, 0.0, 0.0, height, x, y] if width > 0.0 && height < 0.0 => vec![
            reals(Tag::ModelPixelScaleTag, &[width, -height, 0.0]),
            reals(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0]),
        ],
        [a, c, b, d, x, y] => {
            let matrix = [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
            vec![reals(Tag::ModelTransformationTag, matrix.as_flattened())]
        }
    }
}

struct Entry {
    tag: Tag,
    kind: Type,
    count: u64,
    bytes: Vec<u8>,
}

impl Entry {
    fn integers(tag: Tag, kind: Type, values: impl IntoIterator<Item = u64>) -> Self {
        let width = match kind {
            Type::ASCII => 1,
            Type::SHORT => 2,
            Type::LONG => 4,
            _ => 8,
        };
        let bytes: Vec<u8> = values.into_iter().flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect();
        Self { tag, kind, count: (bytes.len() / width) as u64, bytes }
    }

    fn shorts(tag: Tag, values: &[u16]) -> Self {
        Self::integers(tag, Type::SHORT, values.iter().map(|&value| value.into()))
    }

    fn text(tag: Tag, text: &str) -> Self {
        Self::integers(tag, Type::ASCII, text.bytes().chain([0]).map(u64::from))
    }
}

/// A directory that will lie at `position`, followed by the values too long to lie within it.
fn encode_directory(mut entries: Vec<Entry>, position: u64, is_big: bool) -> Vec<u8> {
    entries.sort_by_key(|entry| entry.tag.to_u16());
    let (count_bytes, word) = if is_big { (8, 8) } else { (2, 4) };
    let values_position = position + (count_bytes + entries.len() * (4 + 2 * word) + word) as u64;
    let (mut directory, mut values) = ((entries.len() as u64).to_le_bytes()[..count_bytes].to_vec(), Vec::new());
    for Entry { tag, kind, count, mut bytes } in entries {
        directory.extend([tag.to_u16(), kind.to_u16()].into_iter().flat_map(u16::to_le_bytes));
        directory.extend(&count.to_le_bytes()[..word]);
        bytes.resize(bytes.len().next_multiple_of(word), 0);
        if bytes.len() == word {
            directory.extend(bytes);
        } else {
            directory.extend(&(values_position + values.len() as u64).to_le_bytes()[..word]);
            values.extend(bytes);
        }
    }
    [directory, vec![0; word], values].concat()
}
