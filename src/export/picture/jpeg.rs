//! JPEG, from a picture that comes in bands.

use crate::space::Grid;
use glam::UVec2;
use jpeg_encoder::{Encoder, EncodingError, ImageBuffer, JpegColorType, PixelDensity, SamplingFactor, rgb_to_ycbcr};
use std::cell::{Cell, RefCell};
use std::io::{self, Write};

/// The format allows 65,535, but libjpeg reads no more than this.
pub(super) const LONGEST_SIDE: u32 = 65_500;
const QUALITY: u8 = 92;

/// What is translucent is laid on white. Fails if the bands end too soon.
pub(crate) fn write(
    out: impl Write,
    size: UVec2,
    dpi: Option<f64>,
    bands: impl Iterator<Item = Grid<[u8; 4]>>,
) -> io::Result<()> {
    let is_starved = Cell::new(false);
    let mut encoder = Encoder::new(Outlet { out, is_starved: &is_starved }, QUALITY);
    // Thin coloured lines need their colour at full resolution.
    encoder.set_sampling_factor(SamplingFactor::R_4_4_4);
    dpi.into_iter().for_each(|dpi| encoder.set_density(PixelDensity::dpi(dpi.round() as u16)));
    let feed = RefCell::new(Feed { bands, band: Grid::filled(0, 0, [0; 4]), top: 0 });
    encoder.encode_image(Rows { size, feed, is_starved: &is_starved }).map_err(|error| match error {
        EncodingError::IoError(error) => error,
        error => io::Error::other(error),
    })
}

/// A baseline encoder asks for the rows in order.
struct Rows<'a, Bands> {
    size: UVec2,
    feed: RefCell<Feed<Bands>>,
    is_starved: &'a Cell<bool>,
}

struct Feed<Bands> {
    bands: Bands,
    band: Grid<[u8; 4]>,
    /// The row of the picture at which `band` starts.
    top: usize,
}

impl<Bands: Iterator<Item = Grid<[u8; 4]>>> ImageBuffer for Rows<'_, Bands> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        JpegColorType::Ycbcr
    }

    fn width(&self) -> u16 {
        self.size.x as u16
    }

    fn height(&self) -> u16 {
        self.size.y as u16
    }

    fn fill_buffers(&self, row: u16, [lumas, blues, reds, _]: &mut [Vec<u8>; 4]) {
        let Feed { bands, band, top } = &mut *self.feed.borrow_mut();
        if usize::from(row) == *top + band.rows {
            // The old band goes before the wait for the next.
            (*top, band.cells) = (row.into(), Vec::new());
            *band = bands.next().unwrap_or_else(|| {
                self.is_starved.set(true);
                Grid::filled(self.size.x as usize, 1, [0; 4])
            });
        }
        for &[red, green, blue, alpha] in band.row(usize::from(row) - *top) {
            let on_white = |channel: u8| 255 - ((u16::from(255 - channel) * u16::from(alpha) + 127) / 255) as u8;
            let (luma, blue, red) = rgb_to_ycbcr(on_white(red), on_white(green), on_white(blue));
            lumas.push(luma);
            blues.push(blue);
            reds.push(red);
        }
    }
}

/// A failed write is the only way to stop the encoder.
struct Outlet<'a, W> {
    out: W,
    is_starved: &'a Cell<bool>,
}

impl<W: Write> Write for Outlet<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_starved.get() { Err(io::ErrorKind::UnexpectedEof.into()) } else { self.out.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
