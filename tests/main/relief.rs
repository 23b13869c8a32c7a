//! Relief shading against gdaldem and against geometry.

use crate::common::{Picture, Raster, Studio};
use std::f64::consts::PI;

/// A texel to each pixel, over several tiles.
const CELLS: usize = 400;
const PLAN: &str = "scene.toml --plan --size 400x400 --samples 1";

fn hills(x: f64, y: f64) -> f64 {
    let wave = |east: f64, north: f64| (x * east + y * north).sin();
    800.0 + 300.0 * wave(0.002, 0.001) + 120.0 * wave(-0.003, 0.007) + 9.0 * wave(0.05, 0.03)
}

/// 4 km of ground in 10 m cells, under one relief layer.
fn shaded(height: impl Fn(f64, f64) -> f64, keys: &str) -> Studio {
    let studio = Studio::new();
    Raster::square(CELLS as u32, 10.0).values(&studio.path("dem.tif"), height);
    studio.write("scene.toml", format!("terrain.source = 'dem.tif'\n[[layers]]\ntype = 'relief'\n{keys}"));
    studio
}

fn gdaldem(studio: &Studio, options: &str) -> Picture {
    studio.tool("gdaldem", &format!("hillshade dem.tif gdal.png -of PNG -q -compute_edges {options}"));
    Picture::read(&studio.path("gdal.png"))
}

fn grey_at(picture: &Picture, x: f64, y: f64) -> f64 {
    picture.at((x / 10.0) as usize, CELLS - 1 - (y / 10.0) as usize)[0].into()
}

#[test]
fn hillshade_and_multidirectional_match_gdaldem() {
    let cases = [
        ("", ""),
        ("azimuth = 100\naltitude = 20\nz_factor = 2", "-az 100 -alt 20 -z 2"),
        ("method = 'multidirectional'", "-multidirectional"),
    ];
    for (keys, options) in cases {
        let studio = shaded(hills, keys);
        let (ours, theirs) = (studio.render(PLAN), gdaldem(&studio, options));
        assert!(ours.mean_difference(&theirs) < 1.0, "{keys}: {}", ours.mean_difference(&theirs));
        // A seam between tiles would be 400 pixels long. The rim is left to each program's own rule.
        let inner = (1..CELLS - 1).flat_map(|row| (1..CELLS - 1).map(move |column| (column, row)));
        assert_eq!(inner.filter(|&(x, y)| ours.at(x, y)[0].abs_diff(theirs.at(x, y)[0]) > 2).count(), 0, "{keys}");
    }
}

#[test]
fn exported_shading_matches_gdaldem_and_is_zero_in_holes() {
    let studio = shaded(|x, y| if (x - 900.0).hypot(y - 900.0) < 50.0 { f64::NAN } else { hills(x, y) }, "");
    studio.run("export scene.toml --layer relief -o shade.tif");
    studio.tool("gdal_translate", "-q -of PNG -a_nodata none shade.tif shade.png");
    let ours = Picture::read(&studio.path("shade.png"));
    assert!(ours.mean_difference(&gdaldem(&studio, "")) < 1.0);
    assert_eq!(ours.find(|pixel| pixel[0] == 0).len(), 80);
}

#[test]
fn mount_hood_matches_gdaldem() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    studio.tool("gdal_translate", "-q -srcwin 300 200 400 400 data/scenes/mt_hood/lf_elev_220_mt_hood_utm.tif dem.tif");
    studio.write("scene.toml", "terrain.source = 'dem.tif'\n[[layers]]\ntype = 'relief'");
    assert!(studio.render(PLAN).mean_difference(&gdaldem(&studio, "")) < 1.0);
}

#[test]
fn shading_does_not_follow_the_drawn_triangles() {
    let studio = shaded(hills, "method = 'swiss'");
    let [fine, coarse] =
        [0.5, 60.0].map(|error| studio.render(&format!("{PLAN} --set quality.geometry_error={error}")));
    assert_eq!(fine.differing(&coarse, 1), 0);
}

#[test]
fn shading_is_smooth_far_past_the_cells() {
    let bowl = |x: f64, y: f64| ((x - 2000.0).powi(2) + (y - 2000.0).powi(2)) / 200.0;
    let picture = shaded(bowl, "").render(&format!("{PLAN} --extent 1980,1980,2020,2020"));
    let light = glam::dvec3(-0.5, 0.5, 0.5_f64.sqrt());
    for (index, pixel) in picture.pixels.iter().enumerate() {
        let [east, south] = [index % CELLS, index / CELLS].map(|at| (at as f64 + 0.5) / 10.0 - 20.0);
        let expected = 1.0 + 254.0 * glam::dvec3(-east / 100.0, south / 100.0, 1.0).normalize().dot(light);
        assert!((f64::from(pixel[0]) - expected).abs() < 1.5, "{pixel:?} for {expected}");
    }
}

#[test]
fn a_shadow_crosses_tiles_and_is_as_long_as_height_over_tangent() {
    let cliff = |x: f64, _| if x < 1500.0 { 500.0 } else { 0.0 };
    let studio = shaded(cliff, "method = 'shadow'\nazimuth = 270\naltitude = 20");
    let length = |altitude: f64| 500.0 / altitude.to_radians().tan();
    let darker_than = |picture: &Picture, level: u8| picture.find(|pixel| pixel[0] < level).len() as f64 / 40.0;
    let hard = studio.render(PLAN);
    assert!((darker_than(&hard, 128) - length(20.0)).abs() < 25.0, "{}", darker_than(&hard, 128));
    assert_eq!([1400.0, 2700.0, 3000.0].map(|x| grey_at(&hard, x, 2000.0)), [255.0, 0.0, 255.0]);
    let soft = studio.render(&format!("{PLAN} --set layers.relief.softness=8"));
    assert!((darker_than(&soft, 1) - length(24.0)).abs() < 30.0, "{}", darker_than(&soft, 1));
    assert!((darker_than(&soft, 255) - length(16.0)).abs() < 30.0, "{}", darker_than(&soft, 255));
}

#[test]
fn the_sun_of_a_date_casts_the_shadow_of_that_day() {
    // At 60° N, 3° east of the zone's meridian, true north lies 3° sin 60° west of the map's. The sun of the June
    // solstice crosses the meridian of 12° E at 11:13:55 UTC, 53.44° high.
    let studio = shaded(hills, "method = 'shadow'\ndate = 2024-06-21T13:13:55+02:00");
    let tower = |x: f64, y: f64| if (x - 2000.0).abs() < 100.0 && (y - 500.0).abs() < 100.0 { 3000.0 } else { 0.0 };
    Raster { corner: [665_300.0, 6_653_200.0], ..Raster::square(400, 10.0) }.values(&studio.path("dem.tif"), tower);
    let picture = studio.render(PLAN);
    let length = 3000.0 / 53.44_f64.to_radians().tan();
    let aside = |north: f64| 2000.0 - north * (3.0_f64.to_radians() * 60.0_f64.to_radians().sin()).tan();
    let near_tip = [-130.0, -70.0, 70.0, 130.0].map(|x| grey_at(&picture, aside(length) + x, 500.0 + length));
    assert_eq!(near_tip, [255.0, 0.0, 0.0, 255.0]);
    assert_eq!(grey_at(&picture, aside(length), 660.0 + length), 255.0);

    let night = studio.render(&format!("{PLAN} --set layers.relief.follow_time=true --time 2024-12-21T23:00:00Z"));
    assert!(night.pixels.iter().all(|pixel| pixel[0] == 0));
}

#[test]
fn sky_view_matches_a_pit_and_an_incline() {
    let pit = shaded(|x, y| 0.75 * (x - 2005.0).hypot(y - 2005.0), "method = 'sky-view'");
    let open = pit.probe("scene.toml", [[2005.0, 2005.0]])[0]["layers"]["relief"].as_f64().unwrap() / 255.0;
    assert!((open - (1.0 - 0.6)).abs() < 0.02, "{open}");
    let incline = shaded(|x, _| x * (PI / 6.0).tan(), "method = 'sky-view'").render(PLAN);
    assert!((grey_at(&incline, 2000.0, 2000.0) / 255.0 - 5.0 / 6.0).abs() < 0.01);
}

#[test]
fn swiss_light_is_warm_its_shade_cool_and_its_plains_even() {
    let ridge = |x: f64, _| (500.0 - 0.6 * (x - 2000.0).abs()).max(0.0);
    let picture = shaded(ridge, "method = 'swiss'\nlevel = '#c0c0c0'").render(PLAN);
    let [plain, lit, shade] = [40, 180, 220].map(|column| picture.at(column, 200));
    assert_eq!(plain, [0xc0, 0xc0, 0xc0, 255]);
    assert!(lit[0] > lit[2] && lit[1] > plain[1] && shade[2] > shade[0] && shade[1] < plain[1], "{lit:?} {shade:?}");
}

#[test]
fn default_relief_takes_its_light_from_a_photograph_but_not_from_a_map() {
    // The fit needs slopes that turn every way, as real ones do.
    let knolls = |x: f64, y: f64| 800.0 + 30.0 * (x / 70.0).sin() + 25.0 * (y / 55.0).sin();
    let studio = shaded(knolls, "");
    studio.tool("gdaldem", "hillshade dem.tif photo.tif -q -az 140 -alt 50");
    Raster::square(400, 10.0).colors(&studio.path("map.tif"), |x, y| [(knolls(x, y) - 700.0) as u8, 200, 90]);
    let azimuth = |image: &str| {
        studio.run(&format!("init dem.tif {image}.tif -o {image}.toml"));
        studio.read(&format!("{image}.toml")).lines().find_map(|line| line.strip_prefix("azimuth = ")?.parse().ok())
    };
    assert!(azimuth("photo").is_some_and(|found: f64| (found - 140.0).abs() < 5.0), "{}", studio.read("photo.toml"));
    assert_eq!(azimuth("map"), None);
}

#[test]
fn a_date_needs_a_place_on_the_earth() {
    let studio = shaded(hills, "date = 12");
    studio.refuses("probe scene.toml --at 5,5", &["scene.toml", "date and time"]);
    Raster { epsg: 0, ..Raster::square(8, 10.0) }.values(&studio.path("dem.tif"), hills);
    studio.refuses("probe scene.toml --at 5,5 --set layers.relief.date=2024-06-21T12:00:00Z", &["`crs`", "azimuth"]);
}
