//! Every ordinary raster opens as GDAL opens it, and nothing bad hurts.

mod faults;
mod kinds;
mod limits;
mod mistakes;
mod mosaics;
mod referee;
mod remote;
mod server;
mod systems;
mod text;

use crate::common::{Outcome, Studio};
use serde_json::Value;

/// Runs Python that may use GDAL, and gives what it prints.
fn python(studio: &Studio, code: &str, arguments: &str) -> String {
    studio.write("script.py", code).tool("/usr/bin/python3", &format!("script.py {arguments}"))
}

/// Runs lines of Python that have `gdal`, `osr`, `np` and `write(name, cells, west, north, cell, crs, options)`.
fn with_gdal(studio: &Studio, lines: &[&str]) -> String {
    const PRELUDE: &str = r#"
import numpy as np
from osgeo import gdal, gdal_array, osr
gdal.UseExceptions()
def write(name, cells, west=5e5, north=52e5, cell=10, crs="EPSG:32632", options=""):
    raster = gdal_array.OpenArray(cells)
    raster.SetGeoTransform((west, cell, 0, north, 0, -cell))
    raster.SetProjection(osr.GetUserInputAsWKT(crs))
    return gdal.Translate(name, raster, options=options)
"#;
    python(studio, &format!("{PRELUDE}{}\n", lines.join("\n")), "")
}

fn info(studio: &Studio, arguments: &str) -> Value {
    serde_json::from_str(&studio.run(&format!("info {arguments} --json")).stdout).unwrap()
}

/// Writes a scene that has only this terrain, and gives its name.
fn terrain(studio: &Studio, source: &str, keys: &str) -> &'static str {
    studio.write("scene.toml", format!("[terrain]\nsource = '{source}'\n{keys}\n"));
    "scene.toml"
}

/// NaN in a hole.
fn heights(studio: &Studio, arguments: &str, points: &[[f64; 2]]) -> Vec<f64> {
    let answers = studio.probe(arguments, points.iter().copied());
    answers.iter().map(|answer| answer["height"].as_f64().unwrap_or(f64::NAN)).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?} against {expected:?}");
}

/// Runs the program after some lines of the shell, such as `ulimit`.
fn run_after(studio: &Studio, lines: &str, arguments: &str) -> Outcome {
    let script = format!("{lines}\nexec \"$0\" {arguments}");
    Outcome::of(studio.command("sh", "-c").args([&script, env!("CARGO_BIN_EXE_orolens")]))
}
