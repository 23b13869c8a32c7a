//! Thematic layers, and how layers combine.

use crate::common::{Picture, Raster, Studio};
use glam::DVec3;
use serde_json::{Value, json};

/// Ten metres to a pixel.
pub const PLAN: &str = "scene.toml --plan --extent 0,0,2560,2560 --size 256x256 --samples 1";
pub const GROUND: Raster = Raster { corner: [0.0; 2], cell: 10.0, size: [256; 2], epsg: 32632, nodata: None };
pub const WHITE: [u8; 4] = [255; 4];
pub const RED: [u8; 4] = [255, 0, 0, 255];
/// A layer that is red everywhere.
pub const RED_LAYER: &str = "[[layers]]\ntype = 'elevation'\nramp = [[0, '#ff0000']]\n";

pub fn scene(height: impl Fn(f64, f64) -> f64, tables: &str) -> Studio {
    let studio = Studio::new();
    GROUND.values(&studio.path("dem.tif"), height);
    studio.write("scene.toml", format!("terrain.source = 'dem.tif'\n{tables}"));
    studio
}

pub fn at(picture: &Picture, x: f64, y: f64) -> [u8; 4] {
    picture.at((x / 10.0) as usize, 255 - (y / 10.0) as usize)
}

/// The tiles made and the bytes uploaded for each of some frames from one camera, each with its own scene keys.
pub fn costs_of_frames(studio: &Studio, size: &str, settings: &[Value]) -> Vec<(u64, u64)> {
    let camera = |set| json!({ "eye": [1280, 0, 4000], "target": [1280, 1280, 0], "set": set });
    studio.write("flight.json", json!({ "cameras": Vec::from_iter(settings.iter().map(camera)) }).to_string());
    let report = studio.run(&format!("bench scene.toml --flight flight.json --size {size} --json")).stdout;
    let report: Value = serde_json::from_str(&report).unwrap();
    let count = |name: &str, frame: usize| report["per_frame"][name][frame].as_u64().unwrap();
    (0..settings.len()).map(|frame| (count("tiles_made", frame), count("bytes_uploaded", frame))).collect()
}

#[track_caller]
pub fn assert_near(pixel: [u8; 4], expected: DVec3, levels: f64) {
    let found = DVec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into());
    assert!(found.abs_diff_eq(expected, levels), "{found} for {expected}");
}

/// The formulas of the W3C's Compositing and Blending Level 1.
fn blended(mode: &str, back: DVec3, top: DVec3) -> DVec3 {
    let screen = |b: f64, s: f64| b + s - b * s;
    let hard_light = |b: f64, s: f64| if s <= 0.5 { b * 2.0 * s } else { screen(b, 2.0 * s - 1.0) };
    let lifted = |b: f64| if b <= 0.25 { ((16.0 * b - 12.0) * b + 4.0) * b } else { b.sqrt() };
    let channel = |b: f64, s: f64| match mode {
        "normal" => s,
        "multiply" => b * s,
        "screen" => screen(b, s),
        "overlay" => hard_light(s, b),
        "hard-light" => hard_light(b, s),
        "soft-light" if s <= 0.5 => b - (1.0 - 2.0 * s) * b * (1.0 - b),
        "soft-light" => b + (2.0 * s - 1.0) * (lifted(b) - b),
        "darken" => b.min(s),
        _ => b.max(s),
    };
    if mode != "luminosity" {
        return DVec3::from_array([0, 1, 2].map(|index| channel(back[index], top[index])));
    }
    let [own, wanted] = [back, top].map(|color| color.dot(DVec3::new(0.3, 0.59, 0.11)));
    let color = back + (wanted - own);
    match (color.min_element(), color.max_element()) {
        (low, _) if low < 0.0 => wanted + (color - wanted) * wanted / (wanted - low),
        (_, high) if high > 1.0 => wanted + (color - wanted) * (1.0 - wanted) / (high - wanted),
        _ => color,
    }
}

#[test]
fn every_blend_follows_its_formula() {
    const MODES: &str = "normal multiply screen overlay soft-light hard-light darken lighten luminosity";
    let modes: Vec<_> = MODES.split(' ').collect();
    // Each mode has a band of heights to itself.
    let layer = |(band, mode): (usize, &&str)| {
        let mask = format!("mask.height = [{}, {}]", band * 280, band * 280 + 280);
        format!("[[layers]]\ntype = 'image'\nsource = 'top.tif'\nblend = '{mode}'\nopacity = 0.8\n{mask}\n")
    };
    let layers: String = modes.iter().enumerate().map(layer).collect();
    let studio = scene(|x, _| x, &format!("[[layers]]\ntype = 'image'\nsource = 'back.tif'\n{layers}"));
    let color = |seed: u64, y: f64| {
        let mut random = fastrand::Rng::with_seed(seed + (y / 40.0) as u64);
        [0; 3].map(|_| random.u8(..))
    };
    GROUND.colors(&studio.path("back.tif"), |_, y| color(0, y));
    GROUND.colors(&studio.path("top.tif"), |_, y| color(100, y));
    let picture = studio.render(PLAN);
    for (band, mode) in modes.iter().enumerate() {
        for y in (0..64).map(|stripe| f64::from(stripe) * 40.0 + 15.0) {
            let [back, top] = [0, 100].map(|seed| DVec3::from_array(color(seed, y).map(f64::from)) / 255.0);
            let expected = back.lerp(blended(mode, back, top), 0.8) * 255.0;
            assert_near(at(&picture, band as f64 * 280.0 + 140.0, y), expected, 1.0);
        }
    }
}

#[test]
fn twenty_four_layers_keep_their_own_extents_and_resolutions() {
    let layer = |index: u8| format!("[[layers]]\ntype = 'image'\nsource = '{index}.tif'\n");
    let studio = scene(|_, _| 0.0, &(0..24).map(layer).collect::<String>());
    let corner = |index: u8| [f64::from(index % 6) * 400.0, f64::from(index / 6) * 400.0];
    for index in 0..24 {
        let cells = 4 + 3 * u32::from(index);
        let raster = Raster { corner: corner(index), ..Raster::square(cells, 300.0 / f64::from(cells)) };
        raster.colors(&studio.path(&format!("{index}.tif")), |_, _| [index * 10, 9, 200]);
    }
    let picture = studio.render(PLAN);
    for index in 0..24 {
        let ([x, y], color) = (corner(index), [index * 10, 9, 200, 255]);
        assert_eq!((at(&picture, x + 150.0, y + 150.0), picture.find(|pixel| pixel == color).len()), (color, 900));
    }
}

#[test]
fn ramps_from_files_match_gdaldem_and_can_be_stepped() {
    let studio = scene(|x, y| 0.3 * x + 0.1 * y, "[[layers]]\ntype = 'elevation'\nramp = 'ramp.txt'");
    studio.write("ramp.txt", "100 0 80 0\n500 240 220 100\n900 120 40 200\n");
    studio.tool("gdaldem", "color-relief dem.tif ramp.txt gdal.png -of PNG -q");
    assert_eq!(studio.render(PLAN).differing(&Picture::read(&studio.path("gdal.png")), 1), 0);
    let stepped = studio.render(&format!("{PLAN} --set layers.elevation.stepped=true"));
    let expected = [[0, 80, 0, 255], [240, 220, 100, 255], [120, 40, 200, 255]];
    assert_eq!([1250.0, 1350.0, 2500.0].map(|x| at(&stepped, x, x.max(2000.0) * 2.0 - 2900.0)), expected);
}

#[test]
fn values_slope_and_aspect_are_read_off_a_plane() {
    let layer = |keys: &str, ramp: &str| format!("[[layers]]\n{keys}\nblend = 'multiply'\nramp = {ramp}\n");
    let layers = layer("type = 'slope'", "[[0, '#00ffff'], [90, '#ffffff']]")
        + &layer("type = 'aspect'", "[[0, '#ff00ff'], [360, '#ffffff']]")
        + &layer("type = 'values'\nsource = 'rain.tif'", "[[0, '#ffff00'], [2560, '#ffffff']]");
    let studio = scene(|x, y| 0.3 * x + 0.4 * y, &layers);
    Raster::square(32, 80.0).values(&studio.path("rain.tif"), |x, _| x);
    let (slope, aspect) = (0.5_f64.atan().to_degrees(), 180.0 + 0.75_f64.atan().to_degrees());
    let expected = DVec3::new(slope / 90.0, aspect / 360.0, 1005.0 / 2560.0) * 255.0;
    assert_near(at(&studio.render(PLAN), 1005.0, 1005.0), expected, 1.0);
    let probed = &studio.probe("scene.toml", [[1005.0, 1005.0]])[0]["layers"];
    for (name, value) in [("slope", slope), ("aspect", aspect), ("values", 1005.0)] {
        assert!((probed[name].as_f64().unwrap() - value).abs() < 0.01, "{probed}");
    }
}

#[test]
fn classes_are_never_mixed_when_reprojected_and_zoomed_out() {
    let colors = "colors = { 13 = '#ff0000', 15 = '#00ff00', 17 = '#0000ff' }";
    let studio = scene(|_, _| 0.0, &format!("[[layers]]\ntype = 'classes'\nsource = 'cover.tif'\n{colors}"));
    let degrees = Raster { corner: [4.5, -0.01], epsg: 4326, ..Raster::square(1000, 5e-5) };
    let speckle = |x: f64, y: f64| fastrand::Rng::with_seed((x * 1e11 + y * 1e6) as u64).bool();
    degrees.classes(&studio.path("cover.tif"), |x, y| if speckle(x, y) { 13 } else { 17 });
    for camera in [PLAN, "scene.toml --size 60x40 --samples 1"] {
        let picture = studio.render(camera);
        let [red, blue, white] = [RED, [0, 0, 255, 255], WHITE].map(|color| picture.find(|pixel| pixel == color).len());
        assert!(red > 50 && blue > 50 && red + blue + white == picture.pixels.len(), "{red} {blue} {white}");
    }
}

#[test]
fn contours_lie_at_their_heights_and_keep_their_width_at_any_zoom() {
    let keys = "interval = 50\nindex = 2\ncolor = '#000000'\nwidth = '1px'\nindex_width = '3px'";
    let studio = scene(|x, _| x / 10.0, &format!("[[layers]]\ntype = 'contours'\n{keys}"));
    for (x, width) in [(1000.0, 3.0), (1500.0, 1.0)] {
        for reach in [400.0, 4.0] {
            let extent = format!("{},{},{},{}", x - reach, 1000.0 - reach, x + reach, 1000.0 + reach);
            let picture = studio.render(&format!("scene.toml --plan --extent {extent} --size 100x100 --samples 1"));
            let ink = |columns: std::ops::Range<usize>| -> f64 {
                columns.map(|column| 1.0 - f64::from(picture.at(column, 50)[0]) / 255.0).sum()
            };
            assert!((ink(0..100) - width).abs() < 0.05 && (ink(48..50) - width / 2.0).abs() < 0.1, "{}", ink(48..50));
        }
    }
}

#[test]
fn sixteen_bit_bands_are_chosen_and_stretched() {
    let keys = "source = 'deep.tif'\nbands = [3, 1, 2]\nstretch = [1000, 21000]";
    let studio = scene(|_, _| 0.0, &format!("[[layers]]\ntype = 'image'\n{keys}"));
    GROUND.colors(&studio.path("bytes.tif"), |_, _| [50, 110, 210]);
    studio.tool("gdal_translate", "-q -ot UInt16 -scale 0 255 0 25500 bytes.tif deep.tif");
    assert_near(at(&studio.render(PLAN), 900.0, 900.0), DVec3::new(1.0, 0.2, 0.5) * 255.0, 1.0);
}

#[test]
fn masks_confine_a_layer_by_raster_height_and_slope() {
    // Its slope is x / 2560.
    let studio = scene(|x, _| x * x / 5120.0, RED_LAYER);
    GROUND.classes(&studio.path("zones.tif"), |x, _| [0, 50, 100, 200][(x / 640.0) as usize]);
    let masked = |mask: &str| studio.render(&format!("{PLAN} --set layers.elevation.mask={{{mask}}}"));
    let cases = [
        ("height=[80,320]", 64..128),
        ("slope=[0,26.565]", 0..128),
        ("source='zones.tif',values=[90,110]", 128..192),
        ("height=[0,320],invert=true", 128..256),
    ];
    for (mask, columns) in cases {
        let picture = masked(mask);
        let shown: Vec<_> = (0..256).filter(|column| picture.at(*column, 99) == RED).collect();
        assert_eq!(shown, Vec::from_iter(columns), "{mask}");
    }
    assert_near(at(&masked("source='zones.tif'"), 900.0, 900.0), DVec3::new(255.0, 191.25, 191.25), 1.0);
}

#[test]
fn changing_one_layer_remakes_no_tile_of_another() {
    let layers = "[[layers]]\npreset = 'atlas'\n[[layers]]\npreset = 'swiss'\n[[layers]]\npreset = 'shadows'";
    let studio = scene(|x, y| 100.0 * (x / 300.0).sin() * (y / 200.0).cos(), layers);
    let restyled = json!({
        "layers.atlas.ramp": "magma",
        "layers.swiss.shaded": "#402000",
        "layers.swiss.blend": "multiply",
        "layers.shadows.opacity": 0.9,
    });
    // The picture is small enough to show one tile of each layer.
    let costs = costs_of_frames(&studio, "64x64", &[json!({}), restyled, json!({ "layers.shadows.azimuth": 90 })]);
    assert_eq!(costs[1..].iter().map(|(tiles, _)| *tiles).collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn haze_halves_contrast_at_its_distance_under_a_sky() {
    let air = "[haze]\ncolor = '#0000ff'\ndistance = 1000\n[sky]\nzenith = '#00ff00'\nhorizon = '#00ff00'";
    // The eye is near the ground, as the air thins with height.
    let camera = "--eye 1280,200,1 --target 1280,1200,0 --fov 2 --size 99x99 --samples 1";
    let picture = scene(|_, _| 0.0, &format!("{RED_LAYER}{air}")).render(&format!("scene.toml {camera}"));
    assert_near(picture.at(49, 49), DVec3::new(127.5, 0.0, 127.5), 3.0);
    assert_eq!(picture.at(49, 0), [0, 255, 0, 255]);
}

#[test]
fn unknown_names_are_answered_with_those_that_exist() {
    let cases: [(&str, &[&str]); 5] = [
        ("preset = 'swis'", &["swiss", "hillshade", "atlas"]),
        ("type = 'elevation'\nramp = 'rainbow'", &["rainbow", "viridis", "hypsometric"]),
        ("type = 'slope'\nlens = 'widow'\n[[lenses]]\nname = 'window'", &["widow", "window"]),
        ("type = 'relief'\nmethod = 'phong'", &["multidirectional", "sky-view"]),
        ("type = 'image'\nsource = 'dem.tif'\nbands = [2]", &["dem.tif", "band 2"]),
    ];
    for (keys, words) in cases {
        scene(|_, _| 0.0, &format!("[[layers]]\n{keys}")).refuses("render scene.toml -o out.png", words);
    }
}

#[test]
fn a_layer_that_misses_the_terrain_gets_a_warning_with_both_extents() {
    let studio = scene(|_, _| 0.0, "[[layers]]\ntype = 'values'\nsource = 'far.tif'");
    Raster { corner: [70_000.0, 80_000.0], ..GROUND }.values(&studio.path("far.tif"), |x, _| x);
    let warning = studio.run(&format!("render {PLAN} -o out.png")).stderr;
    assert!(["misses the terrain", "70000", "82560", " 2560"].iter().all(|word| warning.contains(word)), "{warning}");
}
