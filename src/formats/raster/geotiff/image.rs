//! One image of a TIFF file: the full raster, an overview or a mask.

use super::codec::{Codec, Shape, unsupported};
use super::directory::{Table, TiffFile};
use super::predictor;
use crate::error::Result;
use crate::formats::blob::{Blob, damaged, zeroed};
use crate::formats::raster::header::{check_shape, piece_bytes};
use crate::formats::raster::model::Window;
use crate::formats::raster::sample::{SampleType, to_native, unpack};
use crate::formats::raster::store::{Piece, Visitor};
use glam::{UVec2, uvec2};
use parking_lot::Mutex;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;
use tiff::Directory;
use tiff::tags::Tag;

/// A chunk that decodes to more is handed out in parts, and kept meanwhile so that it is decoded once.
const LARGE_CHUNK_BYTES: u64 = 16 << 20;
/// Large chunks are kept up to this total, or one for each plane if that is more.
const KEPT_BYTES: usize = 256 << 20;
const LERC_PARAMETERS: Tag = Tag::Unknown(50674);
const PHOTOMETRIC_YCBCR: u32 = 6;

pub(super) struct Image {
    pub size: UVec2,
    pub bands: usize,
    pub sample: SampleType,
    pub bits: u32,
    /// What a chunk that the file leaves out holds: zeros, or else no data.
    pub sparse_is_zero: bool,
    chunk: UVec2,
    planar: bool,
    signed: bool,
    big_endian: bool,
    reversed_bits: bool,
    codec: Codec,
    predictor: u32,
    offsets: Table,
    lengths: Table,
    blob: Arc<dyn Blob>,
    large_chunks: Mutex<VecDeque<(u64, Arc<Vec<u8>>)>>,
}

/// Buffers that each thread uses again for every chunk.
#[derive(Default)]
struct Scratch {
    input: Vec<u8>,
    output: Vec<u8>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::default();
}

impl Image {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Self> {
        let mut number = |tag, default| file.integer(directory, tag).map(|value| value.unwrap_or(default));
        let size = uvec2(number(Tag::ImageWidth, 0)?, number(Tag::ImageLength, 0)?);
        let bands = number(Tag::SamplesPerPixel, 1)? as usize;
        check_shape(size, bands)?;
        let (bits, format) = (number(Tag::BitsPerSample, 1)?, number(Tag::SampleFormat, 1)?);
        let sample = match (format, bits) {
            (1 | 2 | 4, _) => SampleType::integer(bits, format == 2),
            (3, 16 | 32) => Some(SampleType::F32),
            (3, 64) => Some(SampleType::F64),
            _ => None,
        };
        let sample = sample.ok_or_else(|| unsupported(format!("sample format {format} with {bits} bits")))?;
        let chunk = match directory.contains(Tag::TileWidth) {
            true => uvec2(number(Tag::TileWidth, 0)?, number(Tag::TileLength, 0)?),
            false => uvec2(size.x, number(Tag::RowsPerStrip, size.y)?.min(size.y)),
        };
        check_shape(chunk, bands)?;
        let planar = number(Tag::PlanarConfiguration, 1)? == 2 && bands > 1;
        let (predictor, reversed_bits) = (number(Tag::Predictor, 1)?, number(Tag::FillOrder, 1)? == 2);
        let count =
            chunks_in(size, chunk).as_u64vec2().element_product().saturating_mul(if planar { bands as u64 } else { 1 });
        let (offsets, lengths) = match directory.contains(Tag::TileOffsets) {
            true => (Tag::TileOffsets, Tag::TileByteCounts),
            false => (Tag::StripOffsets, Tag::StripByteCounts),
        };
        let codec = read_codec(file, directory)?;
        let image = Self {
            size,
            bands,
            sample,
            bits,
            sparse_is_zero: true,
            chunk,
            planar,
            signed: format == 2,
            big_endian: file.big_endian,
            reversed_bits,
            predictor: if matches!(codec, Codec::Lzw | Codec::Deflate | Codec::Zstd) { predictor } else { 1 },
            codec,
            offsets: file.table(directory, offsets, count)?,
            lengths: file.table(directory, lengths, count)?,
            blob: file.blob.clone(),
            large_chunks: Mutex::default(),
        };
        image.check(count)?;
        Ok(image)
    }

    fn check(&self, chunks: u64) -> Result<()> {
        let whole_bytes = matches!(self.bits, 8 | 16 | 32 | 64);
        if !(self.predictor <= 1 || self.predictor <= 3 && whole_bytes) {
            return Err(unsupported(format!("predictor {} with {} bits", self.predictor, self.bits)));
        }
        let is_picture = matches!(self.codec, Codec::Jpeg { .. } | Codec::WebP);
        if is_picture && self.bits != 8 || !self.codec.is_bytewise() && !self.fills_its_type() {
            return Err(unsupported(format!("this compression with {} bits", self.bits)));
        }
        let rows_at_once = if matches!(self.codec, Codec::None) { 1 } else { self.chunk.y };
        piece_bytes(self.chunk.with_y(rows_at_once), self.cell_bytes())?;
        // The last chunk is nearly always last in the file, so this finds a broken download at once.
        let (offset, length) = self.locate(chunks - 1)?;
        self.blob
            .must_hold(offset, if matches!(self.codec, Codec::None) { length.min(self.chunk_bytes()) } else { length })
    }

    fn fills_its_type(&self) -> bool {
        self.bits as usize == 8 * self.sample.bytes()
    }

    fn chunk_bands(&self) -> usize {
        if self.planar { 1 } else { self.bands }
    }

    fn cell_bytes(&self) -> usize {
        self.chunk_bands() * self.sample.bytes()
    }

    fn row_bytes(&self) -> usize {
        self.chunk.x as usize * self.cell_bytes()
    }

    fn stored_row_bytes(&self) -> usize {
        (self.chunk.x as usize * self.chunk_bands() * self.bits as usize).div_ceil(8)
    }

    fn chunk_bytes(&self) -> u64 {
        (self.row_bytes() as u64).saturating_mul(self.chunk.y.into())
    }

    /// The cells that are best read together.
    pub fn cheapest_window(&self) -> UVec2 {
        match self.chunk_bytes() > LARGE_CHUNK_BYTES {
            true if self.chunk.x >= self.size.x => uvec2(self.size.x, 1),
            true => UVec2::splat(256),
            false => self.chunk,
        }
    }

    fn locate(&self, index: u64) -> Result<(u64, u64)> {
        match self.lengths.get(&*self.blob, index)? {
            0 => Ok((0, 0)),
            length => Ok((self.offsets.get(&*self.blob, index)?, length)),
        }
    }

    /// Whether the file holds none of the chunks of `window`.
    pub fn leaves_out(&self, window: Window) -> Result<bool> {
        let counts = chunks_in(self.size, self.chunk).as_u64vec2();
        let (first, end) =
            ((window.corner / self.chunk).as_u64vec2(), chunks_in(window.end(), self.chunk).as_u64vec2());
        for plane in 0..(self.bands / self.chunk_bands()) as u64 {
            for start in (first.y..end.y).map(|row| (plane * counts.y + row) * counts.x) {
                if !self.lengths.is_zero(&*self.blob, start + first.x..start + end.x)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub fn visit(&self, window: Window, bands: &[usize], visit: Visitor) -> Result<()> {
        let counts = chunks_in(self.size, self.chunk).as_u64vec2();
        let window = window.intersection(Window::whole(self.size));
        for &plane in if self.planar { bands } else { &[0] } {
            for chunk in window.chunks(self.chunk) {
                let place = (chunk.corner / self.chunk).as_u64vec2();
                let index = (plane as u64 * counts.y + place.y) * counts.x + place.x;
                let bands = plane..plane + self.chunk_bands();
                self.visit_chunk(index, chunk, window, &mut |window, row_bytes, bytes| {
                    visit(&Piece { window, bands: bands.clone(), sample: self.sample, row_bytes, bytes });
                })?;
            }
        }
        Ok(())
    }

    /// Shows at least the rows of `chunk` that are `wanted`, with the bytes from each row to the next.
    fn visit_chunk(
        &self,
        index: u64,
        chunk: Window,
        wanted: Window,
        show: &mut dyn FnMut(Window, usize, &[u8]),
    ) -> Result<()> {
        let (mut offset, mut length) = self.locate(index)?;
        let mut part = Window::between(chunk.corner, chunk.end().with_y(chunk.end().y.min(self.size.y)));
        if length == 0 {
            if self.sparse_is_zero {
                show(part, 0, &zeroed(self.row_bytes() as u64)?);
            }
            return Ok(());
        }
        if matches!(self.codec, Codec::None) {
            let (shared, stored) = (part.intersection(wanted), self.stored_row_bytes() as u64);
            offset = offset.saturating_add(u64::from(shared.corner.y - part.corner.y) * stored);
            length = u64::from(shared.size.y) * stored;
            (part.corner.y, part.size.y) = (shared.corner.y, shared.size.y);
        } else if self.chunk_bytes() > LARGE_CHUNK_BYTES {
            show(part, self.row_bytes(), &self.large_chunk(index, offset, length, part.size.y)?);
            return Ok(());
        }
        let mut scratch = SCRATCH.take();
        self.decode(offset, length, part.size.y, &mut scratch)?;
        show(part, self.row_bytes(), &scratch.output);
        if (scratch.input.capacity().max(scratch.output.capacity()) as u64) <= LARGE_CHUNK_BYTES {
            SCRATCH.set(scratch);
        }
        Ok(())
    }

    fn large_chunk(&self, index: u64, offset: u64, length: u64, rows: u32) -> Result<Arc<Vec<u8>>> {
        // The lock is held while decoding: other threads most likely want the same chunk.
        let mut kept = self.large_chunks.lock();
        if let Some((_, bytes)) = kept.iter().find(|(kept, _)| *kept == index) {
            return Ok(bytes.clone());
        }
        let planes = (self.bands / self.chunk_bands()).min(4);
        while kept.len() >= planes.max(KEPT_BYTES / self.chunk_bytes() as usize) {
            kept.pop_front();
        }
        let mut scratch = Scratch::default();
        self.decode(offset, length, rows, &mut scratch)?;
        let bytes = Arc::new(scratch.output);
        kept.push_back((index, bytes.clone()));
        Ok(bytes)
    }

    /// Leaves `rows` rows of native samples at the start of `scratch.output`.
    fn decode(&self, offset: u64, length: u64, rows: u32, scratch: &mut Scratch) -> Result<()> {
        let stored_bytes = self.stored_row_bytes() as u64 * u64::from(rows);
        self.blob.must_hold(offset, length)?;
        if stored_bytes > length.saturating_mul(self.codec.greatest_ratio()) {
            return Err(damaged("a strip or tile is too short for its cells"));
        }
        let input = sized(&mut scratch.input, length)?;
        self.blob.read_at(offset, input)?;
        if self.reversed_bits && self.codec.is_bytewise() {
            input.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let output = sized(&mut scratch.output, stored_bytes)?;
        let size = self.chunk.with_y(rows);
        let shape = Shape { size, stored_rows: self.chunk.y, bands: self.chunk_bands(), sample: self.sample };
        self.codec.decode(input, shape, output)?;
        if self.codec.is_bytewise() {
            self.undo_predictor(output);
        }
        if !self.fills_its_type() {
            self.widen(output, sized(&mut scratch.input, self.row_bytes() as u64 * u64::from(rows))?);
            std::mem::swap(&mut scratch.input, &mut scratch.output);
        }
        Ok(())
    }

    fn undo_predictor(&self, bytes: &mut [u8]) {
        let (width, stride) = (self.bits as usize / 8, self.chunk_bands());
        // GDAL packs 24 bits with the highest first, and then swaps them for a big-endian file like any other size.
        if self.predictor != 3 && self.bits.is_multiple_of(8) {
            to_native(bytes, width, self.big_endian);
        }
        let (rows, mut planes) = (bytes.chunks_exact_mut(self.stored_row_bytes()), Vec::new());
        match self.predictor {
            2 => rows.for_each(|row| predictor::sum_samples(row, width, stride)),
            3 => rows.for_each(|row| predictor::gather_floats(row, width, stride, &mut planes)),
            _ => {}
        }
    }

    /// Spreads samples that are stored in fewer bits than their type has.
    fn widen(&self, stored: &[u8], output: &mut [u8]) {
        if self.sample == SampleType::F32 {
            for (sample, half) in output.as_chunks_mut::<4>().0.iter_mut().zip(stored.as_chunks().0) {
                *sample = predictor::from_half(u16::from_ne_bytes(*half)).to_ne_bytes();
            }
            return;
        }
        let rows = stored.chunks_exact(self.stored_row_bytes()).zip(output.chunks_exact_mut(self.row_bytes()));
        rows.for_each(|(packed, row)| unpack(packed, self.bits, self.signed, self.sample.bytes(), row));
    }
}

fn chunks_in(size: UVec2, chunk: UVec2) -> UVec2 {
    uvec2(size.x.div_ceil(chunk.x), size.y.div_ceil(chunk.y))
}

/// The first `length` bytes of a buffer that only ever grows.
fn sized(buffer: &mut Vec<u8>, length: u64) -> Result<&mut [u8]> {
    if (buffer.len() as u64) < length {
        *buffer = zeroed(length)?;
    }
    Ok(&mut buffer[..length as usize])
}

fn read_codec(file: &mut TiffFile, directory: &Directory) -> Result<Codec> {
    let ycbcr = file.integer(directory, Tag::PhotometricInterpretation)? == Some(PHOTOMETRIC_YCBCR);
    Ok(match Codec::numbered(file.integer(directory, Tag::Compression)?.unwrap_or(1))? {
        Codec::Jpeg { .. } => Codec::Jpeg { tables: file.bytes(directory, Tag::JPEGTables)?, ycbcr },
        _ if ycbcr => return Err(unsupported("YCbCr without JPEG compression")),
        Codec::Lerc(_) => Codec::Lerc(Box::new(match file.integers(directory, LERC_PARAMETERS)?.get(1) {
            Some(1) => Codec::Deflate,
            Some(2) => Codec::Zstd,
            _ => Codec::None,
        })),
        codec => codec,
    })
}
