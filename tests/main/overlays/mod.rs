//! Overlays cover exactly the ground that their shapes do.

mod coverage;
mod lines;
mod maps;
mod styling;

use crate::common::{Picture, Raster, Studio};
use glam::{DVec2, DVec3, dvec2};
use serde_json::{Value, json};

pub const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const WHITE: [u8; 4] = [255; 4];
pub const SKY: [u8; 4] = [0, 255, 255, 255];
/// A pixel to two metres of the square kilometre.
pub const PLAN: &str = "scene.toml --plan --extent 0,0,1000,1000 --size 500x500 --samples 1";

/// A white square kilometre.
pub fn studio_with(height: impl Fn(f64, f64) -> f64) -> Studio {
    let studio = Studio::new();
    Raster::square(100, 10.0).values(&studio.path("dem.tif"), height);
    studio
}

pub fn write_scene(studio: &Studio, layers: &str) {
    studio.write(
        "scene.toml",
        format!("background = '#00ffff'\n[terrain]\nsource = 'dem.tif'\ncolor = '#ffffff'\n{layers}\n"),
    );
}

fn write_overlay(studio: &Studio, keys: &str) {
    write_scene(studio, &format!("[[layers]]\nname = 'shapes'\ntype = 'overlay'\nsource = 'shapes.geojson'\n{keys}"));
}

/// Each is a geometry and its attributes.
pub fn write_shapes(studio: &Studio, shapes: impl IntoIterator<Item = (Value, Value)>) {
    let feature = |(geometry, properties)| json!({ "type": "Feature", "geometry": geometry, "properties": properties });
    let crs = json!({ "type": "name", "properties": { "name": "EPSG:32632" } });
    let features = Vec::from_iter(shapes.into_iter().map(feature));
    studio
        .write("shapes.geojson", json!({ "type": "FeatureCollection", "crs": crs, "features": features }).to_string());
}

pub fn point(x: f64, y: f64) -> Value {
    json!({ "type": "Point", "coordinates": [x, y] })
}

pub fn line(points: &[[f64; 2]]) -> Value {
    json!({ "type": "LineString", "coordinates": points })
}

fn closed(ring: &[[f64; 2]]) -> Vec<[f64; 2]> {
    [ring, &ring[..1]].concat()
}

pub fn polygon(rings: &[&[[f64; 2]]]) -> Value {
    json!({ "type": "Polygon", "coordinates": Vec::from_iter(rings.iter().map(|ring| closed(ring))) })
}

fn square(west: f64, south: f64, side: f64) -> [[f64; 2]; 4] {
    [[west, south], [west + side, south], [west + side, south + side], [west, south + side]]
}

pub fn hills(x: f64, y: f64) -> f64 {
    500.0 + 120.0 * (x / 130.0).sin() * (y / 170.0).cos() + 25.0 * (x / 37.0 + y / 51.0).sin()
}

/// The pixel of `PLAN` at a point of the map.
fn in_plan(picture: &Picture, x: f64, y: f64) -> [u8; 4] {
    picture.at((x / 2.0) as usize, ((1000.0 - y) / 2.0) as usize)
}

/// How many pixels' worth of red paint lie on white or on the sky.
fn red_area(picture: &Picture) -> f64 {
    picture.pixels.iter().map(|pixel| 1.0 - f64::from(pixel[1]) / 255.0).sum()
}

/// A camera with the default field of view, written apart from the program's own.
pub struct Pinhole {
    pub eye: DVec3,
    pub target: DVec3,
}

impl Pinhole {
    const SIZE: DVec2 = dvec2(480.0, 300.0);

    pub fn render(&self, studio: &Studio) -> Picture {
        let [eye, target] = [self.eye, self.target].map(|at| format!("{},{},{}", at.x, at.y, at.z));
        studio.render(&format!("scene.toml --eye {eye} --target {target} --size 480x300 --samples 1"))
    }

    /// Right, up, and forwards by the focal length.
    fn axes(&self) -> [DVec3; 3] {
        let forward = (self.target - self.eye).normalize();
        let right = forward.cross(DVec3::Z).normalize();
        [right, right.cross(forward), forward * Self::SIZE.y / 2.0 / 22.5f64.to_radians().tan()]
    }

    fn ray(&self, pixel: DVec2) -> DVec3 {
        let ([right, up, forward], across) = (self.axes(), pixel - Self::SIZE / 2.0);
        forward + right * across.x - up * across.y
    }

    pub fn pixel(&self, point: DVec3) -> DVec2 {
        let ([right, up, forward], seen) = (self.axes(), point - self.eye);
        Self::SIZE / 2.0 + dvec2(seen.dot(right), -seen.dot(up)) * forward.length_squared() / seen.dot(forward)
    }
}
