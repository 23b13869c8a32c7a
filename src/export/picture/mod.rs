//! Picture files, written band by band while the next is drawn.

mod deflate;
pub(super) mod jpeg;
pub(super) mod png;

use crate::error::{AtPath, Error, Result};
use crate::formats::raster::{GeoTiffLayout, GeoTiffWriter, Samples};
use crate::output::PendingFile;
use crate::space::Grid;
use crate::space::crs::Crs;
use crossbeam::channel::{Sender, bounded};
use glam::{DAffine2, UVec2, uvec2};
use png::Channels;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

/// Seventeen metres at 300 dpi. Memory grows with the width.
const LONGEST_SIDE: u32 = 200_000;
/// More than A0 at 1600 dpi.
const MOST_PIXELS: u64 = 4_000_000_000;

type Band = Grid<[u8; 4]>;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Png,
    Jpeg,
    Tiff,
}

/// What a file says about its pixels.
pub(super) struct Header {
    pub channels: Channels,
    pub dpi: Option<f64>,
    pub crs: Option<Crs>,
    pub crs_from_pixel: Option<DAffine2>,
}

/// A place where a picture of this size can be written. Nothing is there until all of it is.
pub(crate) struct PictureFile {
    path: PathBuf,
    pending: PendingFile,
    format: Format,
    size: UVec2,
}

pub(crate) fn check_size(size: UVec2) -> Result<()> {
    if size.min_element() > 0
        && size.max_element() <= LONGEST_SIDE
        && size.as_u64vec2().element_product() <= MOST_PIXELS
    {
        return Ok(());
    }
    let mend = format!("keep each side from 1 to {LONGEST_SIDE} pixels, and the whole within {MOST_PIXELS}");
    Err(Error::new(format!("a picture cannot have a size of {} x {} pixels", size.x, size.y)).mend(mend))
}

/// A `.png`, `.jpg` or `.tif` of pixels with straight alpha.
pub(crate) fn save_picture(pixels: &Grid<[u8; 4]>, path: &Path) -> Result<()> {
    let file = PictureFile::create(path, uvec2(pixels.columns as u32, pixels.rows as u32))?;
    let header = Header { channels: Channels::of(pixels), dpi: None, crs: None, crs_from_pixel: None };
    file.encode(header, std::iter::once(pixels.clone()))
}

impl PictureFile {
    pub fn create(path: &Path, size: UVec2) -> Result<Self> {
        let fault = |cause: &str, mend: &str| Err(Error::new(cause).in_file(path).mend(mend));
        check_size(size).map_err(|error| error.in_file(path))?;
        let pending = PendingFile::create(path)?;
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Format::Png,
            Some("jpg" | "jpeg") => Format::Jpeg,
            Some("tif" | "tiff") => Format::Tiff,
            _ => return fault("its name does not say what kind of picture it is", "end it in .png, .jpg or .tif"),
        };
        if format == Format::Jpeg && size.max_element() > jpeg::LONGEST_SIDE {
            return fault(&format!("a JPEG has at most {} pixels a side", jpeg::LONGEST_SIDE), "use .png or .tif");
        }
        Ok(Self { path: path.to_owned(), pending, format, size })
    }

    pub fn expect_transparency(&self) -> Result<()> {
        match self.format {
            Format::Jpeg => {
                Err(Error::new("a JPEG cannot be transparent").in_file(&self.path).mend("use .png or .tif"))
            }
            Format::Png | Format::Tiff => Ok(()),
        }
    }

    pub(super) fn start(self, header: Header) -> PictureWriter {
        let (sender, receiver) = bounded(0);
        let thread = std::thread::spawn(move || self.encode(header, receiver.into_iter()));
        PictureWriter { encoder: Some((sender, thread)) }
    }

    fn encode(self, header: Header, bands: impl Iterator<Item = Band>) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, self.pending.file());
        let written = match self.format {
            Format::Png => write_png(&mut out, self.size, &header, bands),
            Format::Jpeg => jpeg::write(&mut out, self.size, header.dpi, bands),
            Format::Tiff => return write_tiff(self.pending.destination(), self.size, header, bands),
        };
        written.and_then(|()| out.flush()).at_path(&self.path)?;
        drop(out);
        self.pending.commit()
    }
}

/// Feeds the thread that encodes. Dropped before the last row, it leaves no file.
pub(super) struct PictureWriter {
    encoder: Option<(Sender<Band>, JoinHandle<Result<()>>)>,
}

impl PictureWriter {
    /// The next rows. Waits while the band before is being encoded, so that only two are in memory.
    pub fn write(&mut self, band: Band) -> Result<()> {
        let is_taken = self.encoder.as_ref().is_some_and(|(sender, _)| sender.send(band).is_ok());
        if is_taken { Ok(()) } else { self.finish() }
    }

    pub fn finish(&mut self) -> Result<()> {
        let Some((sender, thread)) = self.encoder.take() else { return Ok(()) };
        drop(sender);
        thread.join().unwrap_or_else(|_| Err(Error::new("an internal fault stopped the writing of the picture")))
    }
}

impl Drop for PictureWriter {
    fn drop(&mut self) {
        // Whoever gives up early has an error of their own to tell.
        let _ = self.finish();
    }
}

fn write_png(out: &mut impl Write, size: UVec2, header: &Header, bands: impl Iterator<Item = Band>) -> io::Result<()> {
    png::write_header(out, size, header.channels, header.dpi)?;
    let (mut stream, mut rows) = (png::Stream::new(header.channels), 0);
    for band in bands {
        stream.compress(&band).iter().try_for_each(|part| png::write_chunk(out, *b"IDAT", part))?;
        rows += band.rows;
    }
    if rows != size.y as usize {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    png::write_chunk(out, *b"IDAT", &stream.end())?;
    png::write_chunk(out, *b"IEND", &[])
}

fn write_tiff(path: &Path, size: UVec2, header: Header, bands: impl Iterator<Item = Band>) -> Result<()> {
    let Header { channels, dpi, crs, crs_from_pixel } = header;
    let samples = if channels == Channels::Rgb { Samples::Rgb } else { Samples::Rgba };
    let layout = GeoTiffLayout { size, samples, crs, crs_from_cell: crs_from_pixel, dpi };
    let (mut writer, mut bytes) = (GeoTiffWriter::create(path, layout)?, vec![0; size.x as usize * channels as usize]);
    for band in bands {
        for row in band.cells.chunks(band.columns) {
            channels.pack(row, &mut bytes);
            writer.write(&bytes)?;
        }
    }
    writer.finish()
}
