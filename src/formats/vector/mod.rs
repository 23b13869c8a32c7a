//! Points, lines and polygons with attributes. Each format's reader hands what it finds to one `Collector`.

mod bytes;
mod collector;
mod curves;
mod flatgeobuf;
mod geojson;
mod geopackage;
mod gpx;
mod input;
mod json;
mod kml;
mod model;
mod placement;
mod shapefile;
mod table;
#[cfg(test)]
mod tests;
mod wkb;
mod wkt;

pub(super) use bytes::Bytes;
pub(super) use collector::Tally;
pub(super) use input::choose_layer;
pub(crate) use model::{Feature, Geometry, Polygon, Value, Vectors, signed_area};
pub(super) use placement::{Degrees, reproject};
pub(super) use shapefile::is_multipatch;
pub(super) use table::height_column;

use super::{Source, text};
use crate::error::{Error, Result};
use crate::space::crs::Crs;
use collector::Collector;
use input::Input;
use std::path::Path;

/// Puts a file's features into the collector, and returns the CRS that the file declares.
type Reader = fn(&Input, &Source, &mut Collector) -> Result<Option<Crs>>;

fn reader(path: &Path) -> Option<Reader> {
    Some(match text::extension(path).as_str() {
        "geojson" | "json" | "geojsonl" | "geojsons" | "ndjson" | "jsonl" => geojson::read,
        "shp" => shapefile::read,
        "gpkg" => geopackage::read,
        "fgb" => flatgeobuf::read,
        "gpx" => gpx::read,
        "kml" => kml::read,
        "csv" | "tsv" | "txt" | "xyz" | "pts" => table::read,
        _ => return None,
    })
}

/// Whether a file is meant as vectors, by its name or by the names inside it.
pub(crate) fn recognises(path: &Path) -> bool {
    match text::extension(path).as_str() {
        "kmz" => true,
        // Text that is a grid goes by these names too.
        "xyz" => false,
        "txt" => table::starts_like_one(path),
        "zip" => input::members(path)
            .is_ok_and(|names| names.iter().map(Path::new).any(|name| !input::is_zip(name) && recognises(name))),
        _ => reader(path).is_some(),
    }
}

/// Reads one layer. Several files are joined, in the CRS of the first that has one. Heights come back in metres.
pub(crate) fn read(source: &Source) -> Result<Vectors> {
    let mut joined = Collector::default();
    let mut common: Option<Crs> = None;
    for path in &source.paths {
        let first = joined.features().len();
        let crs = read_file(path, source, &mut joined).map_err(|error| error.in_file(path))?;
        joined.tally.report(path);
        let features = &mut joined.features()[first..];
        placement::check(features, crs.as_ref(), path);
        let z_unit = source.z_unit.or_else(|| crs.as_ref()?.z_unit()).unwrap_or(1.0);
        if z_unit != 1.0 {
            features
                .iter_mut()
                .flat_map(|feature| feature.geometry.vertices_mut())
                .for_each(|vertex| vertex.z *= z_unit);
        }
        let vertices = features.iter_mut().flat_map(|feature| feature.geometry.vertices_mut());
        match (&common, crs.as_ref().map(Crs::horizontal)) {
            (Some(to), Some(from)) if *to != from => reproject(vertices, &from, to).map_err(|e| e.in_file(path))?,
            (_, crs) => common = common.or(crs),
        }
    }
    Ok(joined.finish(common))
}

fn read_file(path: &Path, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let asked = source.crs.as_deref().map(Crs::parse).transpose()?;
    let inputs = Input::all_in(path, source.layer.as_deref(), |name| reader(name).is_some())?;
    let mut declared = None;
    for input in &inputs {
        let read = reader(input.path()).ok_or_else(|| {
            Error::new("this is not a kind of vector file that can be read")
                .mend("use GeoJSON, Shapefile, GeoPackage, FlatGeobuf, GPX, KML, KMZ or CSV")
        })?;
        let source = Source { layer: source.layer.clone().filter(|_| !input.is_the_layer()), ..source.clone() };
        declared = read(input, &source, collector).map_err(|error| error.in_file(input.path()))?;
    }
    Ok(asked.or(declared))
}

/// Writes GeoJSON or a GeoPackage, by the path's extension. The file's stem names the layer.
pub(crate) fn write(vectors: &Vectors, path: &Path) -> Result<()> {
    match text::extension(path).as_str() {
        "geojson" | "json" => geojson::write(vectors, path),
        "gpkg" => geopackage::write(vectors, path),
        _ => Err(Error::new("vectors cannot be written in this format").mend("end the name in .geojson or .gpkg")),
    }
    .map_err(|error| error.in_file(path))
}
