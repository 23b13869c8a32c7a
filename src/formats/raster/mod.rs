//! Rasters of every format, behind one trait that reads windows of cells.
//!
//! A format's reader gives a `Header` and a `Store` of samples. Sidecar files and the user's overrides amend the
//! header, and `Stored` turns samples into values and colours by it. Mosaics and filters wrap finished rasters.

mod ascii_grid;
mod collage;
mod gdal_xml;
mod geotiff;
mod header;
mod mbtiles;
mod mistakes;
mod model;
mod mosaic;
mod open;
mod packed_heights;
mod picture;
mod raw;
mod sample;
mod sidecars;
mod store;
mod stored;
#[cfg(test)]
mod tests;
mod tile_template;
mod voids;
mod vrt;
mod web_tiles;
mod xyz;

pub(crate) use geotiff::{GeoTiffLayout, GeoTiffWriter, Samples};
pub(crate) use mistakes::warn_of_undeclared_nodata;
pub(crate) use model::{Content, Raster, RasterInfo, Window};
pub(crate) use open::{open, recognises};
