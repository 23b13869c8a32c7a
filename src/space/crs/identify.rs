//! Finds the EPSG code of a definition that comes without one, as ESRI's do.

use proj_core::{AxisOrder, CrsDef, ProjectedCrsDef};
use std::mem::discriminant;
use std::ops::Range;

const PROJECTED_CODES: Range<u32> = 2000..32767;
const GEOGRAPHIC_CODES: Range<u32> = 4000..11000;

/// The registry's twin of `crs`, or `crs` itself if it has a code already or has no twin.
pub(super) fn identified(crs: CrsDef) -> CrsDef {
    let datum = crs.datum().epsg();
    if crs.epsg() != 0 || datum == 0 {
        return crs;
    }
    let on_datum =
        |code| proj_core::lookup_epsg(code).filter(|known| !known.is_compound() && known.datum().epsg() == datum);
    let twin = match crs.as_projected() {
        // Some systems are registered once for each order of axes.
        Some(projected) => PROJECTED_CODES
            .filter_map(on_datum)
            .filter(|known| known.as_projected().is_some_and(|known| same_projection(known, projected)))
            .min_by_key(|known| proj_core::lookup_authority_axis_order(known.epsg()) != Some(AxisOrder::EastNorth)),
        // By custom, datum 6326 belongs to system 4326.
        None => (datum.checked_sub(2000).into_iter().chain(GEOGRAPHIC_CODES))
            .filter_map(on_datum)
            .find(|known| matches!(known, CrsDef::Geographic(_))),
    };
    twin.unwrap_or(crs)
}

/// Equal but for the rounding of parameters in text.
fn same_projection(a: &ProjectedCrsDef, b: &ProjectedCrsDef) -> bool {
    let close = |a: f64, b: f64| (a - b).abs() <= 1e-9 * a.abs().max(1.0);
    discriminant(&a.method()) == discriminant(&b.method())
        && close(a.linear_unit_to_meter(), b.linear_unit_to_meter())
        && parameters(a).into_iter().zip(parameters(b)).all(|(a, b)| close(a, b))
}

/// Every parameter of the projection, in order. The library offers them only field by field for each of its methods.
fn parameters(crs: &ProjectedCrsDef) -> Vec<f64> {
    let text = format!("{:?}", crs.method()).replace("true", "1");
    text.split(':')
        .skip(1)
        .map(|field| field.split([',', '}']).next()?.trim().parse().ok())
        .map(Option::unwrap_or_default)
        .collect()
}
