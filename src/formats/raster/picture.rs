//! PNG, JPEG and WebP. They are decoded whole, when first read.

use super::header::{Channels, Header, piece_bytes};
use super::sample::{SampleType, to_native, unpack};
use super::store::{Opened, Whole};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, BlobReader, cut_short, damaged, from_io, zeroed};
use glam::uvec2;
use std::io::BufReader;
use std::sync::Arc;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

/// No PNG or JPEG packs more bits of picture into a byte. A file that claims to is refused before memory is spent.
const MAX_BITS_PER_BYTE: u64 = 8 * 4096;

type Stream = BufReader<BlobReader>;

fn stream(blob: &Arc<dyn Blob>) -> Stream {
    BufReader::new(BlobReader::new(blob.clone()))
}

pub(super) fn is_one(start: &[u8]) -> bool {
    start.starts_with(b"\x89PNG") || start.starts_with(b"\xff\xd8") || start.get(8..12) == Some(b"WEBP")
}

pub(super) fn open(blob: Arc<dyn Blob>) -> Result<Opened> {
    type Decode = fn(&Arc<dyn Blob>, &Header, &mut [u8]) -> Result<()>;
    let start = blob.start(12)?;
    let (mut header, decode): (_, Decode) = match start.first().filter(|_| is_one(&start)) {
        Some(0x89) => (png_header(&blob)?, decode_png),
        Some(0xff) => (jpeg_header(&blob)?, decode_jpeg),
        Some(_) => (webp_header(&blob)?, decode_webp),
        None => {
            return Err(Error::new("this is not a PNG, JPEG or WebP picture").mend("check that it is what you meant"));
        }
    };
    header.alpha = header.bands.is_multiple_of(2).then(|| header.bands - 1);
    let (size, shape) = (header.sizes[0], header.clone());
    let length = piece_bytes(size, header.bands * header.sample.bytes())?;
    let bits = size.as_u64vec2().element_product() * u64::from(header.bits);
    if !start.starts_with(b"RIFF") && bits > blob.length().saturating_mul(MAX_BITS_PER_BYTE) {
        return Err(cut_short());
    }
    let store = Whole::new(size, header.bands, header.sample, move || {
        let mut bytes = zeroed(length)?;
        decode(&blob, &shape, &mut bytes).map(|()| bytes)
    });
    Ok((header, Box::new(store)))
}

fn png_reader(blob: &Arc<dyn Blob>) -> Result<png::Reader<Stream>> {
    let mut decoder = png::Decoder::new(stream(blob));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let info = decoder.read_header_info().map_err(from_png)?;
    // Indices and grey levels are values, and stay as they are. A clear colour becomes an alpha band.
    if info.color_type == png::ColorType::Rgb {
        decoder.set_transformations(png::Transformations::EXPAND);
    }
    decoder.read_info().map_err(from_png)
}

fn from_png(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => from_io(&error),
        other => damaged(other),
    }
}

fn png_header(blob: &Arc<dyn Blob>) -> Result<Header> {
    let reader = png_reader(blob)?;
    let (info, (kind, depth)) = (reader.info(), reader.output_color_type());
    let sample = if depth == png::BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 };
    let mut header = Header::new(uvec2(info.width, info.height), kind.samples(), sample, blob.version())?;
    header.bits = depth as u8;
    let clear = info.trns.as_deref().unwrap_or_default();
    match (kind, &info.palette) {
        (png::ColorType::Indexed, Some(palette)) => {
            let alphas = clear.iter().copied().chain(std::iter::repeat(255));
            let colors = palette.as_chunks().0.iter().zip(alphas).map(|(&[r, g, b], alpha)| Color([r, g, b, alpha]));
            header.channels = Channels::Palette(colors.collect());
            if let [only] = Vec::from_iter((0..clear.len()).filter(|&index| clear[index] == 0))[..] {
                header.nodata = Some(only as f64);
            }
        }
        (png::ColorType::Grayscale, _) if !clear.is_empty() => {
            header.nodata = Some(clear.iter().take(2).fold(0.0, |level, &byte| level * 256.0 + f64::from(byte)));
        }
        _ => {}
    }
    Ok(header)
}

fn decode_png(blob: &Arc<dyn Blob>, header: &Header, bytes: &mut [u8]) -> Result<()> {
    let mut reader = png_reader(blob)?;
    if header.bits >= 8 {
        reader.next_frame(bytes).map_err(from_png)?;
        to_native(bytes, header.sample.bytes(), true);
        return Ok(());
    }
    let mut packed = zeroed(reader.output_buffer_size().unwrap_or(0) as u64)?;
    let row_bytes = reader.next_frame(&mut packed).map_err(from_png)?.line_size;
    let rows = packed.chunks_exact(row_bytes).zip(bytes.chunks_exact_mut(header.sizes[0].x as usize));
    rows.for_each(|(packed, row)| unpack(packed, header.bits.into(), false, 1, row));
    Ok(())
}

fn jpeg_options() -> DecoderOptions {
    DecoderOptions::default().set_max_width(65535).set_max_height(65535)
}

fn jpeg_header(blob: &Arc<dyn Blob>) -> Result<Header> {
    let mut decoder = JpegDecoder::new_with_options(stream(blob), jpeg_options());
    decoder.decode_headers().map_err(damaged)?;
    let (columns, rows) = decoder.dimensions().unwrap_or_default();
    let bands = if decoder.input_colorspace() == Some(ColorSpace::Luma) { 1 } else { 3 };
    Header::new(uvec2(columns as u32, rows as u32), bands, SampleType::U8, blob.version())
}

fn decode_jpeg(blob: &Arc<dyn Blob>, header: &Header, bytes: &mut [u8]) -> Result<()> {
    let file = blob.start(blob.length())?;
    // The decoder would paint the rest of a truncated picture grey. Markers cannot occur within a scan's data.
    let last = |marker: u8| file.windows(2).rposition(|pair| pair == [0xff, marker]);
    let ends_early =
        last(0xd9).is_none_or(|end| file[end..].windows(4).any(|four| matches!(four, [0xff, 0xda, 0, 8 | 12])));
    if ends_early {
        return Err(cut_short());
    }
    let space = if header.bands == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    let options = jpeg_options().jpeg_set_out_colorspace(space);
    JpegDecoder::new_with_options(std::io::Cursor::new(file), options).decode_into(bytes).map_err(damaged)
}

fn webp_header(blob: &Arc<dyn Blob>) -> Result<Header> {
    let decoder = image_webp::WebPDecoder::new(stream(blob)).map_err(damaged)?;
    Header::new(decoder.dimensions().into(), if decoder.has_alpha() { 4 } else { 3 }, SampleType::U8, blob.version())
}

fn decode_webp(blob: &Arc<dyn Blob>, _header: &Header, bytes: &mut [u8]) -> Result<()> {
    image_webp::WebPDecoder::new(stream(blob)).and_then(|mut decoder| decoder.read_image(bytes)).map_err(damaged)
}
