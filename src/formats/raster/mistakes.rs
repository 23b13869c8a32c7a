//! Warnings about a raster that opens, but is probably not what its user thinks.

use super::model::{Content, Raster, RasterInfo, Window};
use crate::formats::http::is_url;
use crate::warnings::warn;
use glam::UVec2;

pub(super) fn warn_of_likely_mistakes(raster: &dyn Raster, band: usize) {
    let info = raster.info();
    let doubt = match &info.crs {
        Some(crs) if info.georeferenced => crs.misfit(info.bounds()),
        Some(_) => Some("it has a CRS but no coordinates; is its world file missing?".into()),
        None if looks_like_degrees(info) => {
            Some("it has no CRS, and seems to be in degrees; if so, set crs = \"EPSG:4326\"".into())
        }
        None => None,
    };
    if let Some(doubt) = doubt {
        warn(format!("{}: {doubt}", info.path.display()));
    }
    // Reading warns of undeclared nodata, but cached tiles are made without it. Nodata most often fills a corner.
    let is_quick = info.chunk.y > 1 && info.chunk.as_u64vec2().element_product() <= 1 << 18 && !is_url(&info.path);
    let is_small = info.sizes[0].as_u64vec2().element_product() <= 1 << 20;
    if matches!(info.content, Content::Values { bits: 16.., .. }) && (is_quick || is_small) {
        // An error here comes again when the cells are needed.
        drop(raster.values(0, Window::whole(info.sizes[0].min(UVec2::splat(16))), band));
    }
}

fn looks_like_degrees(info: &RasterInfo) -> bool {
    let reach = info.bounds().min.abs().max(info.bounds().max.abs());
    reach.x <= 361.0 && reach.y <= 91.0 && info.crs_from_cell.x_axis.length() < 0.02
}
