//! Finds out what format a raster has, and opens it.

use super::model::Raster;
use super::stored::Stored;
use super::{geotiff, sidecars};
use crate::error::Result;
use crate::formats::blob::LocalFile;
use crate::formats::source::Source;
use crate::space::crs::Crs;
use std::path::Path;
use std::sync::Arc;

pub(crate) fn recognises(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["tif", "tiff"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

pub(crate) fn open(source: &Source) -> Result<Arc<dyn Raster>> {
    let path = source.path();
    let open = || -> Result<Arc<dyn Raster>> {
        let (mut header, store) = geotiff::open(Arc::new(LocalFile::open(path)?), path)?;
        sidecars::amend(&mut header, path)?;
        header.crs = source.crs.as_deref().map(Crs::parse).transpose()?.or(header.crs);
        header.nodata = source.nodata.or(header.nodata);
        header.z_unit = source.z_unit.or(header.z_unit);
        Ok(Arc::new(Stored::new(path, header, store)?))
    };
    open().map_err(|error| error.in_file(path))
}
