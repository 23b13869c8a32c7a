//! Rasters of every format, behind one trait that reads windows of cells.
//!
//! A format's reader gives a `Header` and a `Store` of samples. Sidecar files and the user's overrides amend the
//! header, and `Stored` turns samples into values and colours by it. Mosaics and filters wrap finished rasters.

mod geotiff;
mod header;
mod model;
mod open;
mod sidecars;
mod store;
mod stored;

pub(crate) use geotiff::{GeoTiffLayout, GeoTiffWriter, Samples};
pub(crate) use model::{Content, Raster, RasterInfo, Window};
pub(crate) use open::{open, recognises};
