//! GeoTIFF. The `tiff` crate reads directories and tags; chunks are decoded here, by any thread and without a lock.

mod codec;
mod directory;
mod geokeys;
mod image;
mod predictor;
mod reader;
mod writer;

pub(super) use reader::open;
pub(crate) use writer::{GeoTiffLayout, GeoTiffWriter, Samples};
