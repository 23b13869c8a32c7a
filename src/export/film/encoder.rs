//! What the formats of a film have in common.

use crate::error::{Error, Result};
use crate::output::PendingFile;
use crate::space::Grid;
use glam::UVec2;

/// With straight alpha and its top row first.
pub(super) type Frame = Grid<[u8; 4]>;

pub(super) trait Encoder {
    fn add(&mut self, frame: Frame) -> Result<()>;

    /// Gives the file its name.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// The file that a film goes into.
pub(super) struct Reel {
    pub file: PendingFile,
    pub size: UVec2,
    pub fps: f64,
    pub frames: usize,
}

impl Reel {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).in_file(self.file.destination()).mend("the frames are kept; run the command again to resume")
    }
}

/// For formats with no alpha.
pub(super) fn over_white([red, green, blue, alpha]: [u8; 4]) -> [u8; 3] {
    [red, green, blue].map(|channel| 255 - ((u16::from(255 - channel) * u16::from(alpha) + 127) / 255) as u8)
}

/// A PNG of this size, with the bytes that `png_bytes` gives.
pub(super) fn png_encoder<W: std::io::Write>(out: W, size: UVec2, is_opaque: bool) -> png::Encoder<'static, W> {
    let mut encoder = png::Encoder::new(out, size.x, size.y);
    encoder.set_color(if is_opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder
}

pub(super) fn png_bytes(frame: Frame, is_opaque: bool) -> Vec<u8> {
    match is_opaque {
        true => frame.cells.into_iter().map(over_white).collect::<Vec<_>>().into_flattened(),
        false => frame.cells.into_flattened(),
    }
}
