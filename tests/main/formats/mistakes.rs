//! Likely mistakes get a warning that names them, and sound files get none.

use super::{assert_close, heights, terrain};
use crate::common::{Raster, Studio};

const ALPS: Raster = Raster { corner: [6e5, 52e5], cell: 10.0, size: [600, 600], epsg: 32632, nodata: None };

#[test]
fn undeclared_nodata_is_named_from_a_cold_and_a_warm_cache() {
    let studio = Studio::new();
    ALPS.values(&studio.path("dem.tif"), |x, y| if (x - 3000.0).hypot(y - 3000.0) < 20.0 { -9999.0 } else { 500.0 });
    let probe = |keys| format!("probe {} --at 600100,5200100", terrain(&studio, "dem.tif", keys));
    for arguments in ["info dem.tif".into(), probe(""), probe("")] {
        assert!(studio.run(&arguments).stderr.contains("dem.tif: -9999 looks like nodata"), "{arguments}");
    }
    assert_eq!(studio.run(&probe("nodata = -9999")).stderr, "");
}

#[test]
fn coordinates_that_do_not_fit_their_crs_are_named() {
    let studio = Studio::new();
    let cases = [
        ([6e5, 52e5], 10.0, 4326, "cannot be in the CRS EPSG:4326"),
        ([11.5, 46.5], 0.001, 32632, "look like degrees"),
        ([37.0, -113.0], 0.001, 4326, "swapped"),
        ([52e5, 6e5], 10.0, 32632, "swapped"),
        ([6e5, 52e5], 10.0, 6933, "cannot use the CRS `EPSG:6933`"),
        ([11.5, 46.5], 0.001, 0, "seems to be in degrees"),
    ];
    for (corner, cell, epsg, words) in cases {
        Raster { corner, epsg, ..Raster::square(8, cell) }.values(&studio.path("dem.tif"), |_, _| 1.0);
        let warnings = studio.run("info dem.tif").stderr;
        assert!(warnings.contains("dem.tif") && warnings.contains(words), "no `{words}` in: {warnings}");
    }
}

#[test]
fn an_approximate_datum_shift_is_named() {
    let studio = Studio::new();
    let dakota = |epsg| Raster { corner: [595_000.0, 4_920_000.0], epsg, ..Raster::square(8, 100.0) };
    [26713, 32613, 26913]
        .into_iter()
        .for_each(|epsg| dakota(epsg).values(&studio.path(&format!("{epsg}.tif")), |x, _| x));
    let warnings = |layer: u16| {
        let scene = terrain(&studio, "32613.tif", &format!("[[layers]]\ntype = 'values'\nsource = '{layer}.tif'"));
        studio.run(&format!("probe {scene} --at 595400,4920400")).stderr
    };
    assert!(["NAD27", "approximate"].iter().all(|word| warnings(26713).contains(word)));
    assert_eq!(warnings(26913), "");
}

#[test]
fn small_voids_are_filled_on_request_and_large_ones_stay() {
    let studio = Studio::new();
    // The small void lies across the edge of two blocks.
    let is_void = |x: f64, y: f64| (x - 2560.0).hypot(y - 3440.0) < 40.0 || (x - 4500.0).hypot(y - 1000.0) < 200.0;
    let plane = |x, y| if is_void(x, y) { -1.0 } else { 0.1 * x + 0.2 * y };
    Raster { nodata: Some(-1.0), ..ALPS }.values(&studio.path("dem.tif"), plane);
    let points = [[602_565.0, 5_203_445.0], [604_500.0, 5_201_000.0]];
    assert_close(&heights(&studio, terrain(&studio, "dem.tif", ""), &points), &[f64::NAN; 2], 0.0);
    assert_close(&heights(&studio, terrain(&studio, "dem.tif", "fill_voids = 10"), &points), &[945.5, f64::NAN], 0.01);
}
