mod faults;
mod referee;
mod tables;

use super::*;
use crate::formats::text::testing::{Folder, assert_refused, assert_warned, mutate, samples, utf16};
use glam::dvec2;
use serde_json::json;

/// Two polygons: one with a hole, and one in two parts, of which one is an island in the other's lake.
const PARCELS: &str = r#"{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:32632"}},"features":[
{"type":"Feature","properties":{"name":"Süd \"Île\"","area":0.1,"count":7,"open":true,"day":"2020-02-29"},"geometry":
 {"type":"Polygon","coordinates":[[[5e5,5e6,5],[500100,5e6,5],[500100,5000100,5],[5e5,5000100,5],[5e5,5e6,5]],
  [[500010,5000010,5],[500010,5000020,5],[500020,5000020,5],[500010,5000010,5]]]}},
{"type":"Feature","properties":{"name":null,"area":-2e3,"count":null,"open":false,"day":null},"geometry":
 {"type":"MultiPolygon","coordinates":[[[[501000,5e6,1],[501090,5e6,1],[501000,5000090,1],[501000,5e6,1]],
  [[501010,5000010,1],[501010,5000060,1],[501060,5000010,1],[501010,5000010,1]]],
  [[[501020,5000020,1],[501030,5000020,1],[501020,5000030,1],[501020,5000020,1]]]]}}]}"#;

/// Every kind of geometry, and none.
const MEDLEY: &str = r#"{"features":[
{"properties":{"name":"peak","fid":"a","Geom":1},"geometry":{"coordinates":[7.5,46.25,3000.5],"type":"Point"},"type":"Feature"},
{"type":"Feature","properties":{"name":"wells"},"geometry":{"type":"MultiPoint","coordinates":[[7,46],[7.1,46.1]]}},
{"type":"Feature","properties":{"name":"путь"},"geometry":{"type":"LineString","coordinates":[[7,46],[7.123456789012,46.1]]}},
{"type":"Feature","properties":{},"geometry":{"type":"MultiLineString","coordinates":[[[7,46],[8,46]],[[7,47],[8,47]]]}},
{"type":"Feature","properties":null,"geometry":{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[7,46]},
 {"type":"Polygon","coordinates":[[[7,46],[8,46],[8,47],[7,46]]]}]}},
{"type":"Feature","properties":{"name":"nowhere"},"geometry":null}],"type":"FeatureCollection"}"#;

fn open(path: &Path) -> Result<Vectors> {
    read(&Source::file(path))
}

fn from_text(name: &str, content: impl AsRef<[u8]>) -> Result<Vectors> {
    open(&Folder::new().write(name, content))
}

fn area(geometry: &Geometry) -> f64 {
    geometry.polygons.iter().flat_map(|polygon| &polygon.rings).map(|ring| signed_area(ring)).sum()
}

/// Everything about a layer, in a form in which NaN equals itself.
fn whole(vectors: &Vectors) -> String {
    format!("{:?} {:?} {:?}", vectors.crs.as_ref().map(Crs::name), vectors.fields, vectors.features)
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
