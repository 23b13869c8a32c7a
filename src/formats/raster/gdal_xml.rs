//! What GDAL's `.aux.xml` and VRT files say alike about a raster and its bands.

use super::header::{Channels, Header, fit_to_control_points, unit_named};
use crate::color::Color;
use crate::error::Result;
use crate::formats::text::xml::{Node, child_text, children, descendants, error_at};
use crate::space::crs::Crs;
use glam::{DAffine2, DVec2, dvec2};
use std::path::Path;
use std::str::FromStr;

pub(super) fn read_dataset(root: Node, band_element: &str, header: &mut Header, path: &Path) -> Result<()> {
    let control_points = children(root, "GCPList").next();
    if let Some(text) = child_text(root, "GeoTransform") {
        let faulty = || error_at(root, "its GeoTransform is not six numbers").mend("export it again");
        header.crs_from_cell = Some(geo_transform(text).ok_or_else(faulty)?);
    } else if let Some(list) = control_points {
        let point = |node, x, y| Some(dvec2(attribute(node, x)?, attribute(node, y)?));
        let pair = |node| point(node, "Pixel", "Line").zip(point(node, "X", "Y"));
        let pairs: Vec<(DVec2, DVec2)> = children(list, "GCP").filter_map(pair).collect();
        header.crs_from_cell = fit_to_control_points(&pairs, path).or(header.crs_from_cell);
    }
    // ArcGIS keeps the CRS in an element of its own.
    let esri = || descendants(root, "SpatialReference").find_map(|node| child_text(node, "WKT"));
    let of_points = control_points.and_then(|list| list.attribute("Projection")).filter(|text| !text.is_empty());
    if let Some(text) = child_text(root, "SRS").or(of_points).or_else(esri) {
        header.declare_crs(Crs::parse(text).map(Some));
    }
    let mut roles = Vec::new();
    for (position, node) in children(root, band_element).enumerate() {
        let band = attribute::<usize>(node, "band").unwrap_or(position + 1).wrapping_sub(1);
        if band < header.bands {
            read_band(node, band, header);
            roles.extend(child_text(node, "ColorInterp").map(|role| (band, role)));
        }
    }
    header.assign_roles(&roles);
    Ok(())
}

pub(super) fn geo_transform(text: &str) -> Option<DAffine2> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let &[x, a, b, y, c, d] = &numbers[..] else { return None };
    Some(DAffine2::from_cols_array(&[a, c, b, d, x, y]))
}

fn read_band(node: Node, band: usize, header: &mut Header) {
    if let Some(factor) = child_number(node, "Scale") {
        header.scales.entry(band).or_default().factor = factor;
    }
    if let Some(offset) = child_number(node, "Offset") {
        header.scales.entry(band).or_default().offset = offset;
    }
    if band > 0 {
        return;
    }
    header.nodata = child_number(node, "NoDataValue").or(header.nodata);
    header.z_unit = child_text(node, "UnitType").and_then(unit_named).or(header.z_unit);
    if let Some(table) = children(node, "ColorTable").next() {
        let color = |entry| Color(["c1", "c2", "c3", "c4"].map(|channel| attribute(entry, channel).unwrap_or(255)));
        header.channels = Channels::Palette(children(table, "Entry").map(color).collect());
    }
}

pub(super) fn child_number(node: Node, name: &str) -> Option<f64> {
    child_text(node, name)?.parse().ok()
}

/// An attribute whose name may be in any letter case.
pub(super) fn attribute<T: FromStr>(node: Node, name: &str) -> Option<T> {
    node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name))?.value().trim().parse().ok()
}
