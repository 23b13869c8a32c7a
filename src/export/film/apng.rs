//! Animated PNG: lossless, with alpha, and large.

use super::encoder::{Encoder, Frame, Reel, png_bytes, png_encoder};
use crate::error::{AtPath, Result};
use std::fs::File;

pub(super) struct Apng {
    writer: png::Writer<File>,
    is_opaque: bool,
    reel: Reel,
}

impl Apng {
    pub fn start(reel: Reel, is_opaque: bool) -> Result<Self> {
        let file = reel.file.file().try_clone().at_path(reel.file.destination())?;
        let mut encoder = png_encoder(file, reel.size, is_opaque);
        // The delay is a fraction of two 16-bit numbers.
        let ticks = if reel.fps.fract() == 0.0 { 1.0 } else { 100.0 };
        let writer = encoder
            .set_animated(reel.frames as u32, 0)
            .and_then(|()| encoder.set_frame_delay(ticks as u16, (reel.fps * ticks).round() as u16))
            .and_then(|()| encoder.write_header());
        Ok(Self { writer: writer.map_err(|error| reel.fault(error))?, is_opaque, reel })
    }
}

impl Encoder for Apng {
    fn add(&mut self, frame: Frame) -> Result<()> {
        self.writer.write_image_data(&png_bytes(frame, self.is_opaque)).map_err(|error| self.reel.fault(error))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.writer.finish().map_err(|error| self.reel.fault(error))?;
        self.reel.file.commit()
    }
}
