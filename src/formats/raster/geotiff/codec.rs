//! Decompresses one strip or tile.

use crate::error::{Error, Result};
use crate::formats::blob::{damaged, zeroed};
use crate::formats::raster::sample::SampleType;
use glam::UVec2;
use std::cell::RefCell;
use std::io::{Cursor, Read};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

pub(super) enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
    Jpeg {
        tables: Vec<u8>,
        ycbcr: bool,
    },
    WebP,
    /// LERC, perhaps compressed again by another codec.
    Lerc(Box<Codec>),
}

/// What a chunk should decode to.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The columns stored, and the rows that lie within the image.
    pub size: UVec2,
    /// The rows that may be stored.
    pub stored_rows: u32,
    pub bands: usize,
    pub sample: SampleType,
}

thread_local! {
    static INFLATER: RefCell<libdeflater::Decompressor> = RefCell::new(libdeflater::Decompressor::new());
}

impl Codec {
    /// The codec with this number in the Compression tag.
    pub fn numbered(number: u32) -> Result<Self> {
        let name = match number {
            1 => return Ok(Self::None),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg { tables: Vec::new(), ycbcr: false }),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34887 => return Ok(Self::Lerc(Box::new(Self::None))),
            50000 | 34926 => return Ok(Self::Zstd),
            50001 | 34927 => return Ok(Self::WebP),
            2..=4 => "CCITT fax".into(),
            6 => "old-style JPEG".into(),
            34712 => "JPEG 2000".into(),
            34925 => "LZMA".into(),
            50002 | 52546 => "JPEG XL".into(),
            _ => format!("number {number}"),
        };
        Err(unsupported(format!("TIFF compression {name}")))
    }

    /// True for the codecs that know nothing of samples, and so leave byte order and predictors to TIFF.
    pub fn is_bytewise(&self) -> bool {
        !matches!(self, Self::Jpeg { .. } | Self::WebP | Self::Lerc(_))
    }

    /// The most that one byte can expand to. A chunk that claims more is refused before memory is spent on it.
    pub fn greatest_ratio(&self) -> u64 {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => 1032,
            Self::Lzw | Self::Jpeg { .. } => 4096,
            Self::Zstd => 1 << 16,
            Self::WebP | Self::Lerc(_) => 1 << 22,
        }
    }

    /// Fills `output`, which has room for exactly the rows within the image.
    pub fn decode(&self, input: &[u8], shape: Shape, output: &mut [u8]) -> Result<()> {
        let written = match self {
            Self::None => Cursor::new(input).read(output).map_err(damaged)?,
            Self::Lzw => lzw(input, output)?,
            Self::Deflate => inflate(input, output)?,
            Self::PackBits => pack_bits(input, output),
            Self::Zstd => read_into(zstd::Decoder::with_buffer(input).map_err(damaged)?, output)?,
            Self::Jpeg { tables, ycbcr } => jpeg(input, tables, *ycbcr, shape, output)?,
            Self::WebP => webp(input, shape, output)?,
            Self::Lerc(outer) => lerc(input, outer, shape, output)?,
        };
        if written < output.len() { Err(damaged("a strip or tile holds too few cells")) } else { Ok(()) }
    }
}

pub(super) fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::new(format!("{what} is not supported")).mend("convert it: gdal_translate -of COG -co COMPRESS=DEFLATE")
}

fn read_into(mut stream: impl Read, output: &mut [u8]) -> Result<usize> {
    stream
        .read_exact(output)
        .map(|()| output.len())
        .map_err(|error| damaged(format!("a strip or tile is corrupt ({error})")))
}

fn inflate(input: &[u8], output: &mut [u8]) -> Result<usize> {
    match INFLATER.with_borrow_mut(|inflater| inflater.zlib_decompress(input, output)) {
        Ok(written) => Ok(written),
        // A tile at the lower edge holds rows past the image. The slower decoder can stop before them.
        Err(libdeflater::DecompressionError::InsufficientSpace) => {
            read_into(flate2::bufread::ZlibDecoder::new(input), output)
        }
        Err(libdeflater::DecompressionError::BadData) => Err(damaged("a strip or tile is not valid Deflate data")),
    }
}

fn lzw(mut input: &[u8], output: &mut [u8]) -> Result<usize> {
    use weezl::{BitOrder, LzwStatus, decode::Configuration};
    let configuration = match input {
        // Before TIFF 6, codes were packed from the other end.
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let (mut decoder, mut written) = (configuration.with_yield_on_full_buffer(true).build(), 0);
    while written < output.len() {
        let step = decoder.decode_bytes(input, &mut output[written..]);
        (input, written) = (&input[step.consumed_in..], written + step.consumed_out);
        if written < output.len() && !matches!(step.status.map_err(damaged)?, LzwStatus::Ok) {
            break;
        }
    }
    Ok(written)
}

fn pack_bits(mut input: &[u8], output: &mut [u8]) -> usize {
    let mut written = 0;
    while let [control, rest @ ..] = input {
        let room = &mut output[written..];
        let (read, count) = match *control as i8 {
            -128 => (0, 0),
            literal @ 0.. => {
                let count = (literal as usize + 1).min(rest.len()).min(room.len());
                room[..count].copy_from_slice(&rest[..count]);
                (count, count)
            }
            _ if rest.is_empty() => break,
            repeat => {
                let count = (usize::from(repeat.unsigned_abs()) + 1).min(room.len());
                room[..count].fill(rest[0]);
                (1, count)
            }
        };
        (input, written) = (&rest[read..], written + count);
    }
    written
}

impl Shape {
    fn must_fit(self, columns: usize, rows: usize) -> Result<()> {
        let fits =
            columns == self.size.x as usize && (self.size.y as usize..=self.stored_rows as usize).contains(&rows);
        if fits { Ok(()) } else { Err(damaged("a strip or tile has the wrong size")) }
    }
}

/// Copies cells of `from_bands` bytes to cells of `bands`. A missing alpha band is opaque.
fn copy_cells(cells: &[u8], from_bands: usize, bands: usize, output: &mut [u8]) -> usize {
    let written = (cells.len() / from_bands * bands).min(output.len());
    if from_bands == bands {
        output[..written].copy_from_slice(&cells[..written]);
    } else {
        output.fill(255);
        for (to, from) in output.chunks_exact_mut(bands).zip(cells.chunks_exact(from_bands)) {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
        }
    }
    written
}

fn jpeg(input: &[u8], tables: &[u8], ycbcr: bool, shape: Shape, output: &mut [u8]) -> Result<usize> {
    // The shared tables are a JPEG file of their own: drop their end marker and the chunk's start marker.
    let stream = match (tables, input) {
        ([tables @ .., 0xff, 0xd9], [0xff, 0xd8, rest @ ..]) => [tables, rest].concat(),
        _ => input.to_vec(),
    };
    let options = DecoderOptions::default().set_max_width(65535).set_max_height(65535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&stream), options);
    decoder.decode_headers().map_err(damaged)?;
    let (columns, rows) = decoder.dimensions().unwrap_or_default();
    shape.must_fit(columns, rows)?;
    let space = decoder.input_colorspace().filter(|_| !ycbcr).unwrap_or(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&stream), options.jpeg_set_out_colorspace(space));
    Ok(copy_cells(&decoder.decode().map_err(damaged)?, space.num_components().max(1), shape.bands, output))
}

fn webp(input: &[u8], shape: Shape, output: &mut [u8]) -> Result<usize> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(input)).map_err(damaged)?;
    let (columns, rows) = decoder.dimensions();
    shape.must_fit(columns as usize, rows as usize)?;
    let mut cells = zeroed(decoder.output_buffer_size().unwrap_or(0) as u64)?;
    decoder.read_image(&mut cells).map_err(damaged)?;
    Ok(copy_cells(&cells, if decoder.has_alpha() { 4 } else { 3 }, shape.bands, output))
}

fn lerc(input: &[u8], outer: &Codec, shape: Shape, output: &mut [u8]) -> Result<usize> {
    let limit =
        2 * u64::from(shape.size.x) * u64::from(shape.stored_rows) * (shape.bands * shape.sample.bytes()) as u64;
    let stream: Box<dyn Read> = match outer {
        Codec::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(input)),
        Codec::Zstd => Box::new(zstd::Decoder::with_buffer(input).map_err(damaged)?),
        _ => Box::new(input),
    };
    let mut blob = Vec::new();
    stream.take(limit + (1 << 16)).read_to_end(&mut blob).map_err(damaged)?;
    let info = lerc_reader::inspect_first(&blob).map_err(damaged)?;
    shape.must_fit(info.width as usize, info.height as usize)?;
    let depth = info.depth as usize;
    // An alpha band that is only 0 or 255 is stored as the mask.
    let mask_is_alpha = shape.sample == SampleType::U8 && depth > 0 && depth + 1 == shape.bands;
    if depth != shape.bands && !mask_is_alpha {
        return Err(unsupported("LERC with a mask for each band"));
    }
    let decoded = lerc_reader::decode_first_to_f64(&blob).map_err(damaged)?;
    let width = shape.sample.bytes();
    let cells = output.chunks_exact_mut(width * shape.bands).zip(decoded.pixels.chunks_exact(depth));
    let written = cells.len() * width * shape.bands;
    for (index, (cell, values)) in cells.enumerate() {
        let valid = decoded.mask.as_ref().is_none_or(|mask| mask.get(index) != Some(&0));
        for (band, sample) in cell.chunks_exact_mut(width).enumerate() {
            let value = if valid { values.get(band).copied().unwrap_or(255.0) } else { f64::NAN };
            match shape.sample {
                SampleType::F32 => sample.copy_from_slice(&(value as f32).to_ne_bytes()),
                SampleType::F64 => sample.copy_from_slice(&value.to_ne_bytes()),
                _ if cfg!(target_endian = "big") => sample.copy_from_slice(&(value as i64).to_be_bytes()[8 - width..]),
                _ => sample.copy_from_slice(&(value as i64).to_le_bytes()[..width]),
            }
        }
    }
    Ok(written)
}
