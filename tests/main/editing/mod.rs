//! Drawing and sculpting, and the files that keep them.

mod files;
mod safety;
mod sculpting;
mod tools;

use crate::common::{Raster, Studio};
use crate::window::Desktop;
use glam::{DVec2, dvec2};
use serde_json::{Value, json};

const SCENE: &str = r##"version = 1

[terrain]
source = "dem.tif"
color = "#00a000"

[[views]]
name = "south"
eye = [200, -200, 480]
target = [200, 200, 140]
"##;
const PLAN: &str = "scene.toml --size 900x600 --view plan";

/// Rises by 1 in 5 to the north.
fn slope(_: f64, y: f64) -> f64 {
    100.0 + 0.2 * y
}

/// 400 m square.
fn land(ground: impl Fn(f64, f64) -> f64) -> Studio {
    let studio = Studio::new();
    Raster::square(100, 4.0).values(&studio.path("dem.tif"), ground);
    studio.write("scene.toml", format!("{SCENE}\n[[views]]\nname = \"plan\"\nplan = true\n"));
    studio
}

/// Gives the scene these layers and edits, whose coordinates are those of the CRS.
fn edit_by_file(studio: &Studio, layers: &str, records: impl IntoIterator<Item = Value>) {
    let grounding = json!({ "crs": "EPSG:32632", "origin": [0, 0], "metres_per_unit": 1 });
    let records: Vec<_> = [grounding].into_iter().chain(records).collect();
    studio
        .write("scene.edits.json", json!({ "format": "orolens-edits", "version": 1, "records": records }).to_string());
    studio.write("scene.toml", format!("edits = \"scene.edits.json\"\n{SCENE}\n{layers}"));
}

fn heights(studio: &Studio, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<f64> {
    studio.probe("scene.toml", points).iter().map(|answer| answer["height"].as_f64().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

/// The features of a saved layer, as GDAL reads them from an export.
fn exported(studio: &Studio, layer: &str, file: &str) -> Vec<Value> {
    studio.run(&format!("export scene.toml --layer {layer} -o {file}"));
    let mut collection: Value =
        serde_json::from_str(&studio.tool("ogr2ogr", &format!("-f GeoJSON /vsistdout/ {file}"))).unwrap();
    serde_json::from_value(collection["features"].take()).unwrap()
}

fn vertices(line: &Value) -> Vec<DVec2> {
    let vertices = line["geometry"]["coordinates"].as_array().unwrap().iter();
    vertices.map(|vertex| dvec2(vertex[0].as_f64().unwrap(), vertex[1].as_f64().unwrap())).collect()
}

/// The pixel that shows a point of the slope, in the current window.
fn pixel(desktop: &Desktop, [x, y]: [f64; 2]) -> DVec2 {
    let mut pane = desktop.pane(0);
    pane.is_plan = pane.eye.truncate().distance(pane.target.truncate()) < 1.0;
    pane.pixel_of(dvec2(x, y).extend(slope(x, y)))
}

fn click(desktop: &mut Desktop, point: [f64; 2]) {
    desktop.click(pixel(desktop, point));
}

fn drag(desktop: &mut Desktop, from: [f64; 2], to: [f64; 2]) {
    desktop.drag(1, pixel(desktop, from), pixel(desktop, to));
}

/// With the Draw tool in hand.
fn draw(desktop: &mut Desktop, points: &[[f64; 2]]) {
    points.iter().for_each(|point| click(desktop, *point));
    desktop.press("Return");
}
