//! Picture files.

use crate::error::{Error, Result};
use crate::output::PendingFile;
use crate::space::Grid;
use std::io::BufWriter;
use std::path::Path;

pub(crate) fn save_picture(pixels: &Grid<[u8; 4]>, path: &Path) -> Result<()> {
    let pending = PendingFile::create(path)?;
    let mut encoder = png::Encoder::new(BufWriter::new(pending.file()), pixels.columns as u32, pixels.rows as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(pixels.cells.as_flattened())?;
        writer.finish()
    });
    written.map_err(|error| Error::new(error).in_file(path))?;
    pending.commit()
}
