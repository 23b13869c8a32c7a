//! PNG, filtered and compressed in strips on all cores.

use super::deflate;
use crate::space::Grid;
use glam::UVec2;
use rayon::prelude::*;
use std::io::{self, Write};

/// Small enough to stay in a core's cache, and large enough to pay for a Huffman code.
const STRIP_BYTES: usize = 1 << 18;
const PAETH: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channels {
    Rgb = 3,
    Rgba = 4,
}

impl Channels {
    /// The fewest that lose nothing.
    pub fn of(pixels: &Grid<[u8; 4]>) -> Self {
        if pixels.cells.iter().all(|pixel| pixel[3] == 255) { Self::Rgb } else { Self::Rgba }
    }

    /// Fills `bytes` with these channels of a row.
    pub(super) fn pack(self, row: &[[u8; 4]], bytes: &mut [u8]) {
        match self {
            Self::Rgba => bytes.copy_from_slice(row.as_flattened()),
            Self::Rgb => bytes.as_chunks_mut().0.iter_mut().zip(row).for_each(|(to, [rgb @ .., _])| *to = *rgb),
        }
    }
}

/// The signature and all the chunks that describe the picture.
pub(super) fn write_header(out: &mut impl Write, size: UVec2, channels: Channels, dpi: Option<f64>) -> io::Result<()> {
    let color_type = if channels == Channels::Rgb { 2 } else { 6 };
    out.write_all(b"\x89PNG\r\n\x1a\n")?;
    write_chunk(
        out,
        *b"IHDR",
        &[&size.x.to_be_bytes()[..], &size.y.to_be_bytes(), &[8, color_type, 0, 0, 0]].concat(),
    )?;
    write_chunk(out, *b"sRGB", &[0])?;
    let Some(per_metre) = dpi.map(|dpi| ((dpi / 0.0254).round() as u32).to_be_bytes()) else { return Ok(()) };
    write_chunk(out, *b"pHYs", &[&per_metre[..], &per_metre, &[1]].concat())
}

pub(super) fn write_chunk(out: &mut impl Write, kind: [u8; 4], data: &[u8]) -> io::Result<()> {
    let mut crc = libdeflater::Crc::new();
    crc.update(&kind);
    crc.update(data);
    let (length, crc) = ((data.len() as u32).to_be_bytes(), crc.sum().to_be_bytes());
    [&length[..], &kind, data, &crc].into_iter().try_for_each(|part| out.write_all(part))
}

/// The zlib stream of a picture that comes in bands.
pub(super) struct Stream {
    channels: Channels,
    /// The last row of the band before.
    above: Option<Vec<[u8; 4]>>,
    checksum: u32,
}

impl Stream {
    pub fn new(channels: Channels) -> Self {
        Self { channels, above: None, checksum: 1 }
    }

    /// The next parts of the stream.
    pub fn compress(&mut self, band: &Grid<[u8; 4]>) -> Vec<Vec<u8>> {
        let strip_cells = band.columns * STRIP_BYTES.div_ceil(band.columns * self.channels as usize);
        let compress = |(index, cells): (usize, &[[u8; 4]])| {
            let before = band.cells[..index * strip_cells].rchunks(band.columns).next();
            let bytes = filtered(cells, band.columns, before.or(self.above.as_deref()), self.channels);
            (deflate::strip(&bytes), libdeflater::adler32(&bytes), bytes.len())
        };
        let strips: Vec<_> = band.cells.par_chunks(strip_cells).enumerate().map(compress).collect();
        let mut parts = Vec::from_iter(self.above.is_none().then(|| vec![0x78, 0x01]));
        for (compressed, checksum, length) in strips {
            self.checksum = joined_checksum(self.checksum, checksum, length);
            parts.push(compressed);
        }
        self.above = Some(band.row(band.rows - 1).to_vec());
        parts
    }

    /// An empty last block, and the checksum.
    pub fn end(self) -> Vec<u8> {
        [&[3, 0][..], &self.checksum.to_be_bytes()].concat()
    }
}

fn filtered(cells: &[[u8; 4]], columns: usize, above: Option<&[[u8; 4]]>, channels: Channels) -> Vec<u8> {
    let (pixel, length) = (channels as usize, columns * channels as usize);
    // Each has a pixel of zeros before it.
    let (mut upper, mut row) = (vec![0; pixel + length], vec![0; pixel + length]);
    above.into_iter().for_each(|above| channels.pack(above, &mut upper[pixel..]));
    let mut bytes = vec![PAETH; cells.len() / columns * (1 + length)];
    for (cells, line) in cells.chunks(columns).zip(bytes.chunks_mut(1 + length)) {
        channels.pack(cells, &mut row[pixel..]);
        subtract_paeth(&mut line[1..], &row[pixel..], [&row, &upper[pixel..], &upper]);
        std::mem::swap(&mut upper, &mut row);
    }
    bytes
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn subtract_paeth(residues: &mut [u8], row: &[u8], neighbours: [&[u8]; 3]) {
    let length = residues.len();
    let (row, left, above, corner) =
        (&row[..length], &neighbours[0][..length], &neighbours[1][..length], &neighbours[2][..length]);
    for at in 0..length {
        let (a, b, c) = (i16::from(left[at]), i16::from(above[at]), i16::from(corner[at]));
        let (off_a, off_b, off_c) = ((b - c).abs(), (a - c).abs(), (a + b - 2 * c).abs());
        let other = if off_b <= off_c { b } else { c };
        residues[at] = row[at].wrapping_sub(if off_a <= off_b.min(off_c) { a } else { other } as u8);
    }
}

/// The Adler-32 of two texts end to end, from that of each.
fn joined_checksum(first: u32, second: u32, second_length: usize) -> u32 {
    const MODULUS: u64 = 65521;
    let [first, second] = [first, second].map(|sum| (u64::from(sum & 0xffff), u64::from(sum >> 16)));
    let carried = first.0 + MODULUS - 1;
    let (low, high) = (carried + second.0, first.1 + second.1 + carried * second_length as u64);
    (((high % MODULUS) << 16) | (low % MODULUS)) as u32
}
