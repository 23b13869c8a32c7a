//! The small files beside a raster that say where it lies: world files, `.prj` and `.aux.xml`.

use super::gdal_xml;
use super::header::{FOOT, Header, US_SURVEY_FOOT, from_centers, unit_named};
use crate::error::{Error, Result};
use crate::formats::entry::Entry;
use crate::formats::text::{self, xml};
use crate::space::crs::Crs;
use crate::warnings::warn;
use glam::DAffine2;

/// As in GDAL, `.aux.xml` overrides the file, and the others only complete it.
pub(super) fn amend(header: &mut Header, entry: &Entry) -> Result<()> {
    if let Some(file) = entry.with_added_extension("aux.xml") {
        let read = |root: xml::Node| gdal_xml::read_dataset(root, "PAMRasterBand", header, &entry.path);
        if let Err(error) = file.text().and_then(|text| xml::parse(text, read)) {
            warn(format!("ignoring {}", error.in_file(&file.path)));
        }
    }
    if header.crs_from_cell.is_none()
        && let Some(file) = world_file(entry)
    {
        header.crs_from_cell = Some(read_world_file(&file.text()?).map_err(|error| error.in_file(&file.path))?);
    }
    if header.crs.is_none()
        && let Some(file) = entry.with_extension("prj").or_else(|| entry.with_added_extension("prj"))
    {
        let text = file.text()?;
        header.z_unit = header.z_unit.or(keyword(&text, "zunits").and_then(unit_named));
        if !text.trim().is_empty() {
            header.declare_crs(read_prj(&text).map(Some).map_err(|error| error.in_file(&file.path)));
        }
    }
    Ok(())
}

/// For `map.png`: `map.pgw`, `map.pngw` or `map.wld`.
fn world_file(entry: &Entry) -> Option<Entry> {
    let extension = entry.extension();
    let short = extension.chars().next().into_iter().chain(extension.chars().last()).chain(['w']).collect();
    [short, extension + "w", "wld".into()].iter().find_map(|extension| entry.with_extension(extension))
}

fn read_world_file(text: &str) -> Result<DAffine2> {
    let numbers: Option<Vec<f64>> = text.split_whitespace().take(6).map(text::number).collect();
    match numbers.as_deref().and_then(<[f64]>::first_chunk) {
        Some(six) => Ok(from_centers(DAffine2::from_cols_array(six))),
        None => Err(Error::new("a world file must hold six numbers, one to a line").mend("export it again")),
    }
}

/// WKT, or the lines of keywords that ArcInfo wrote before it.
fn read_prj(text: &str) -> Result<Crs> {
    let Some(projection) = keyword(text, "projection") else { return Crs::parse(text) };
    let unknown = || Error::new("this old ArcInfo projection file is not understood");
    let datum = match keyword(text, "datum").or(keyword(text, "spheroid")).unwrap_or("WGS84").to_uppercase().as_str() {
        "WGS84" => 4326,
        "WGS72" => 4322,
        "NAD83" | "GRS80" | "GRS1980" => 4269,
        "NAD27" | "CLARKE1866" => 4267,
        "ED50" | "EUR" => 4230,
        "GDA94" => 4283,
        "ETRS89" | "ETRF89" => 4258,
        _ => return Err(unknown()),
    };
    let number = |name| keyword(text, name).and_then(text::number);
    let unit = keyword(text, "units")
        .and_then(unit_named)
        .map_or(1.0, |unit| if unit == FOOT { US_SURVEY_FOOT } else { unit });
    match (projection.to_uppercase().as_str(), number("zone")) {
        ("GEOGRAPHIC", _) => Crs::from_epsg(datum),
        ("UTM", Some(zone)) => {
            let south = if zone < 0.0 || number("yshift") == Some(1e7) { "+south" } else { "" };
            Crs::from_epsg(datum)?.projected(&format!("+proj=utm +zone={} {south}", zone.abs()), unit)
        }
        _ => Err(unknown()),
    }
}

/// The word after `name` on the line that starts with it.
fn keyword<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.lines()
        .map(str::split_whitespace)
        .find_map(|mut words| words.next().filter(|word| word.eq_ignore_ascii_case(name)).and(words.next()))
}
