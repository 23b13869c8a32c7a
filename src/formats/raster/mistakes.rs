//! Warnings about a raster that opens, but is probably not what its user thinks.

use super::model::RasterInfo;
use crate::warnings::warn;

/// Numbers that usually mean nodata.
const USUAL_NODATA: [f32; 7] = [-9999.0, -32768.0, -32767.0, -99999.0, -999_999.0, 32767.0, 99999.0];

/// `extremes` are the least and greatest value of some of the raster's cells.
pub(crate) fn warn_of_undeclared_nodata(info: &RasterInfo, extremes: [f32; 2]) {
    for number in extremes.into_iter().filter(|number| USUAL_NODATA.contains(number)) {
        let file = info.path.display();
        warn(format!("{file}: {number} looks like nodata but is not declared; if so, set nodata = {number}"));
    }
}

pub(super) fn warn_of_doubtful_place(info: &RasterInfo) {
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
}

fn looks_like_degrees(info: &RasterInfo) -> bool {
    let reach = info.bounds().min.abs().max(info.bounds().max.abs());
    reach.x <= 361.0 && reach.y <= 91.0 && info.crs_from_cell.x_axis.length() < 0.02
}
