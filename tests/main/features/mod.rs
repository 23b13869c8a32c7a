//! The `features` layer, on a terrain of 1 km with 5 m cells.

mod bad_input;
mod footprints;
mod pictures;

use crate::common::{Picture, Raster, Studio};
use serde_json::{Value, json};

type Point = [f64; 2];

struct Land {
    studio: Studio,
    scene: String,
    layers: usize,
}

impl Land {
    fn new(height: impl Fn(f64, f64) -> f64) -> Self {
        let studio = Studio::new();
        Raster { nodata: Some(-9999.0), ..Raster::square(200, 5.0) }.values(&studio.path("dem.tif"), height);
        Self { studio, scene: "[terrain]\nsource = 'dem.tif'\ncolor = '#00ff00'\n".into(), layers: 0 }
    }

    /// Adds a layer, named by its number. `keys` are TOML, with semicolons between them.
    fn with(mut self, keys: &str, features: impl IntoIterator<Item = Value>) -> Self {
        let crs = json!({ "type": "name", "properties": { "name": "EPSG:32632" } });
        let collection = json!({ "type": "FeatureCollection", "crs": crs, "features": Vec::from_iter(features) });
        let (name, keys) = (self.layers, keys.replace("; ", "\n"));
        self.scene += &format!("[[layers]]\nname = 'f{name}'\ntype = 'features'\nsource = '{name}.geojson'\n{keys}\n");
        self.studio.write(&format!("{name}.geojson"), collection.to_string()).write("scene.toml", &self.scene);
        self.layers += 1;
        self
    }

    /// NaN in a hole.
    fn heights(&self, points: impl IntoIterator<Item = Point>) -> Vec<f64> {
        let answers = self.studio.probe("scene.toml", points);
        answers.iter().map(|answer| answer["height"].as_f64().unwrap_or(f64::NAN)).collect()
    }

    /// A square plan, 256 pixels a side.
    fn plan(&self, [x, y]: Point, side: f64, options: &str) -> Picture {
        let extent = [x - side / 2.0, y - side / 2.0, x + side / 2.0, y + side / 2.0].map(|edge| edge.to_string());
        self.studio
            .render(&format!("scene.toml --plan --extent {} --size 256x256 --samples 1 {options}", extent.join(",")))
    }
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({ "type": "Feature", "properties": properties, "geometry": { "type": kind, "coordinates": coordinates } })
}

fn line(points: &[Point]) -> Value {
    tagged(points, json!({}))
}

fn tagged(points: &[Point], properties: Value) -> Value {
    feature("LineString", json!(points), properties)
}

fn rectangle([west, south, east, north]: [f64; 4], properties: Value) -> Value {
    feature("Polygon", json!([[[west, south], [east, south], [east, north], [west, north], [west, south]]]), properties)
}

/// `count` points, evenly from one to the other.
fn between(from: Point, to: Point, count: u32) -> Vec<Point> {
    let point =
        |step: u32| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * f64::from(step) / f64::from(count - 1));
    (0..count).map(point).collect()
}

fn spread(heights: &[f64]) -> f64 {
    assert!(heights.iter().all(|height| height.is_finite()), "{heights:?}");
    heights.iter().copied().fold(f64::MIN, f64::max) - heights.iter().copied().fold(f64::MAX, f64::min)
}
