//! Stills, models, measurements and the reference.

mod measuring;
mod models;
mod reference;
mod stills;
mod window;

use crate::common::{Raster, Studio};

/// Between 40 and 360 m, and steep enough to hide ground from a low eye.
pub fn hills(x: f64, y: f64) -> f64 {
    200.0 + 120.0 * (x / 310.0).sin() * (y / 230.0).cos() + 40.0 * ((x + 2.0 * y) / 130.0).sin()
}

/// A studio with `dem.tif`, 2 km square from 0, 0, and a `scene.toml` of it that goes on with `more`.
pub fn studio_with(height: impl Fn(f64, f64) -> f64, more: &str) -> Studio {
    let studio = Studio::new();
    Raster::square(200, 10.0).values(&studio.path("dem.tif"), height);
    studio.write("scene.toml", format!("[terrain]\nsource = \"dem.tif\"\n{more}"));
    studio
}

pub fn gdal_info(studio: &Studio, file: &str) -> serde_json::Value {
    serde_json::from_str(&studio.tool("gdalinfo", &format!("-json {file}"))).unwrap()
}

/// The first band as GDAL reads it, from the top row down.
pub fn gdal_cells(studio: &Studio, file: &str) -> Vec<f32> {
    studio.tool("gdal_translate", &format!("-q -of ENVI -ot Float32 -b 1 {file} cells.bin"));
    bytemuck::pod_collect_to_vec(&std::fs::read(studio.path("cells.bin")).unwrap())
}

pub fn drafts(studio: &Studio) -> usize {
    let names = std::fs::read_dir(studio.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter(|name| name.to_string_lossy().starts_with('.')).count()
}
