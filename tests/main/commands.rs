//! Each command does its plain job.

use crate::common::{Outcome, Picture, Raster, Studio};
use serde_json::{Value, json};

fn studio_with_a_ramp() -> Studio {
    let studio = Studio::new();
    Raster::square(100, 10.0).values(&studio.path("dem.tif"), |x, y| 100.0 + 0.1 * x + 0.3 * y);
    Raster::square(50, 20.0).colors(&studio.path("photo.tif"), |x, _| [(x / 4.0) as u8, 120, 40]);
    studio
}

#[test]
fn probe_gives_the_height_and_each_layer_under_its_file_stem() {
    let studio = studio_with_a_ramp();
    let answers = studio.probe("photo.tif dem.tif", [[410.0, 233.0], [-5000.0, 0.0]]);
    assert!((answers[0]["height"].as_f64().unwrap() - 210.9).abs() < 1e-3);
    assert_eq!(answers[0]["layers"]["photo"][0], 102);
    assert_eq!((&answers[1]["x"], &answers[1]["height"]), (&json!(-5000.0), &Value::Null));
}

#[test]
fn probe_takes_longitude_and_latitude() {
    let studio = Studio::new();
    Raster { corner: [499_500.0, -500.0], ..Raster::square(100, 10.0) }.values(&studio.path("dem.tif"), |x, _| x);
    // A zone's central meridian meets the equator at its false easting.
    let answer = &studio.probe("dem.tif --lonlat", [[9.0, 0.0]])[0];
    assert!((answer["height"].as_f64().unwrap() - 500.0).abs() < 1e-2, "{answer}");
}

#[test]
fn init_writes_a_scene_that_draws_like_its_files_from_any_folder() {
    let studio = studio_with_a_ramp();
    studio.run("init dem.tif photo.tif -o maps/scene.toml");
    assert!(studio.read("maps/scene.toml").starts_with('#'));
    let direct = studio.render("dem.tif photo.tif --size 200x120");
    assert_eq!(direct.differing(&studio.render("maps/scene.toml --size 200x120"), 0), 0);
    studio.refuses("init dem.tif -o maps/scene.toml", &["scene.toml", "--force"]);
}

#[test]
fn set_overrides_a_key_of_a_named_layer() {
    let studio = studio_with_a_ramp();
    studio.write(
        "scene.toml",
        "[terrain]\nsource = 'dem.tif'\n[[layers]]\nname = 'map'\ntype = 'image'\nsource = 'photo.tif'",
    );
    let green = |set: &str| studio.render(&format!("scene.toml --plan --size 50x50 {set}")).at(25, 25)[1];
    assert_eq!(green(""), 120);
    assert!(green("--set layers.map.opacity=0.5").abs_diff(188) <= 1);
}

#[test]
fn prepare_fills_the_cache_and_leaves_the_picture_as_it_was() {
    let studio = Studio::new();
    Raster::square(1200, 10.0).values(&studio.path("dem.tif"), |x, y| (x / 300.0).sin() * (y / 400.0).cos() * 200.0);
    let cold = studio.render("dem.tif --size 200x120 --samples 1");
    std::fs::remove_dir_all(studio.path("cache")).unwrap();
    studio.run("prepare dem.tif");
    assert!(std::fs::read_dir(studio.path("cache")).unwrap().count() > 0);
    assert_eq!(cold.differing(&studio.render("dem.tif --size 200x120 --samples 1"), 0), 0);
}

#[test]
fn bench_reports_its_figures() {
    let studio = studio_with_a_ramp();
    let cameras: Vec<_> =
        (1..4).map(|step| json!({ "eye": [500, -300 * step, 900], "target": [500, 500, 300] })).collect();
    studio.write("flight.json", json!({ "cameras": cameras }).to_string());
    let printed = studio.run("bench dem.tif --flight flight.json --size 160x90 --json").stdout;
    let report: Value = serde_json::from_str(&printed).unwrap();
    let [median, p95, streaming] = ["median_ms", "p95_ms", "streaming_p95_ms"].map(|key| report[key].as_f64().unwrap());
    assert!(median > 0.0 && p95 >= median && streaming > 0.0 && report["frames"] == 3, "{report}");
}

#[test]
fn with_no_display_the_viewer_writes_a_picture_and_says_so() {
    let studio = studio_with_a_ramp();
    let Outcome { stdout, stderr, .. } = studio.run("dem.tif");
    assert!((stdout + &stderr).contains("orolens.png"));
    assert_eq!(Picture::read(&studio.path("orolens.png")).width, 1920);
}

#[test]
fn the_library_draws_what_the_command_does() {
    let studio = studio_with_a_ramp();
    let scene = orolens::Scene::open([studio.path("dem.tif")]).unwrap();
    assert_eq!(scene.bounds(), [0.0, 0.0, 1000.0, 1000.0]);
    assert!((scene.height(500.0, 500.0).unwrap().unwrap() - 300.0).abs() < 1e-3);
    let camera = orolens::Camera::look([500.0, -600.0, 900.0], [500.0, 500.0, 300.0], 45.0);
    let drawn = studio.render("dem.tif --eye 500,-600,900 --target 500,500,300 --size 160x100");
    assert_eq!(scene.render(&camera, [160, 100]).unwrap().pixels(), drawn.pixels);
}

#[test]
fn zion_is_draped_with_its_image() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let picture =
        studio.render("data/scenes/zion/srtm.tif data/scenes/zion/landsat_rgb.tif --size 480x270 --samples 1");
    let reddish = picture.find(|[red, green, ..]| red > green.saturating_add(12)).len();
    assert!(reddish > picture.pixels.len() / 20, "the canyons' sandstone covers only {reddish} pixels");
}
