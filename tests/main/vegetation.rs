//! Plants: how many, where, and on what.

use crate::common::{Picture, Raster, Studio};
use serde_json::json;

const WHITE: [u8; 4] = [255; 4];
const PLAN: &str = "scene.toml --plan --extent 0,0,600,600 --size 600x600 --samples 1";

/// White ground, 600 m square. Its west half is of class 42, and its east half of class 71.
fn studio(height: impl Fn(f64, f64) -> f64, keys: &str) -> Studio {
    let studio = Studio::new();
    Raster::square(60, 10.0).values(&studio.path("dem.tif"), height);
    Raster::square(120, 5.0).classes(&studio.path("cover.tif"), |x, _| if x < 300.0 { 42 } else { 71 });
    studio.write(
        "scene.toml",
        format!("[terrain]\nsource = 'dem.tif'\n[[layers]]\ntype = 'vegetation'\nshade = 0\n{keys}\n"),
    );
    studio
}

fn forest(height: impl Fn(f64, f64) -> f64, more: &str) -> Studio {
    studio(height, &format!("source = 'cover.tif'\nspecies = {{ 42 = 'conifer' }}\n{more}"))
}

/// The least and greatest column that shows a plant.
fn planted_columns(picture: &Picture) -> [f64; 2] {
    let planted = picture.find(|color| color != WHITE);
    planted.iter().fold([f64::MAX, f64::MIN], |[west, east], pixel| [west.min(pixel.x), east.max(pixel.x)])
}

#[test]
fn counts_follow_the_density_and_keep_to_their_class() {
    let studio = forest(|x, y| 0.1 * x + 0.2 * y, "");
    for density in [3000.0, 21000.0, 60000.0] {
        let picture = studio.render(&format!("{PLAN} --set layers.vegetation.density={density}"));
        assert!((picture.stat("objects") / (density * 0.18) - 1.0).abs() < 0.1, "{}", picture.stats);
        // A crown overhangs its seed by up to 6 m.
        assert!((294.0..307.0).contains(&planted_columns(&picture)[1]));
    }
    let bears = |x: f64| studio.probe("scene.toml", [[x, 100.0]])[0]["layers"]["vegetation"].clone();
    assert_eq!([bears(299.0), bears(301.0)], [json!("conifer"), json!(null)]);
}

#[test]
fn the_same_plant_stands_in_the_same_place_from_any_camera() {
    let studio = forest(|_, _| 50.0, "density = 2000");
    let whole = studio.render(PLAN);
    let part = studio.render("scene.toml --plan --extent 100,200,300,500 --size 200x300 --samples 1");
    let cropped = (100..400).flat_map(|row| (100..300).map(move |column| (column, row))).map(|(x, y)| whole.at(x, y));
    let differing = cropped.zip(&part.pixels).filter(|(a, b)| (*a == WHITE) != (**b == WHITE)).count();
    assert!(differing * 50 < part.find(|color| color != WHITE).len(), "{differing}");
}

#[test]
fn limits_of_height_and_slope_hold() {
    // The slope is 30 degrees at x = 144 m, and the height is 20 m at x = 100 m.
    let studio = forest(|x, _| x * x / 500.0, "size = 0.4");
    let [_, east] = planted_columns(&studio.render(&format!("{PLAN} --set layers.vegetation.slope=[0,30]")));
    let [west, _] = planted_columns(&studio.render(&format!("{PLAN} --set layers.vegetation.height=[20,9000]")));
    assert!((east - 144.3).abs() < 5.0 && (west - 100.0).abs() < 5.0, "{west} to {east}");
}

#[test]
fn nothing_floats_or_sinks_on_a_bumpy_slope() {
    let height = |x: f64| 0.3 * x + 6.0 * (x / 25.0).sin();
    let studio = studio(|x, _| height(x), "source = 'cover.tif'\nspecies = { 42 = 'rock' }\nsize = 2\ndensity = 150");
    // From the side, where the ground is a line: 4 pixels to a metre, with 45 m on the middle row.
    let view = "[[views]]\nname = 'side'\neye = [150, -500, 45]\ntarget = [150, 0, 45]\nprojection = 'orthographic'\nheight = 120";
    let picture =
        studio.write("scene.toml", studio.read("scene.toml") + view).render("scene.toml --size 1200x480 --samples 1");
    let mut lowest = [f64::MAX; 1200];
    for pixel in picture.find(|color| color != WHITE) {
        let above = 45.0 + (240.0 - pixel.y) / 4.0 - height(pixel.x / 4.0);
        assert!((-6.0..8.0).contains(&above), "a rock reaches {above} m above the ground");
        lowest[pixel.x as usize] = lowest[pixel.x as usize].min(above);
    }
    let rocks: Vec<_> = lowest.split(|above| *above == f64::MAX).filter(|columns| !columns.is_empty()).collect();
    assert!(rocks.len() > 3 && rocks.iter().all(|columns| columns.iter().any(|above| *above <= 0.0)));
}

#[test]
fn polygons_and_sampled_colours_give_cover_too() {
    let square = |west: f64, side: f64| {
        json!([[west, west], [west + side, west], [west + side, west + side], [west, west + side], [west, west]])
    };
    let geometry = json!({ "type": "Polygon", "coordinates": [square(100.0, 400.0), square(200.0, 200.0)] });
    let wood = json!({ "type": "Feature", "properties": { "kind": "wood" }, "geometry": geometry });
    let polygons =
        studio(|_, _| 0.0, "source = 'wood.geojson'\ncrs = 'EPSG:32632'\nfield = 'kind'\nspecies = { wood = 'shrub' }");
    let picture = polygons.write("wood.geojson", wood.to_string()).render(PLAN);
    assert!((picture.stat("objects") / (21000.0 * 0.12) - 1.0).abs() < 0.1);
    assert!((210..390).all(|at| picture.at(at, at) == WHITE));

    let photo = studio(
        |_, _| 0.0,
        "source = 'photo.tif'\nsamples = [{ color = '#305028', species = 'broadleaf' }, { color = '#508040' }]",
    );
    let color = |x: f64, _| [[44, 84, 44], [76, 120, 60], [200, 40, 40]][(x / 200.0) as usize];
    Raster::square(300, 2.0).colors(&photo.path("photo.tif"), color);
    assert!((photo.render(PLAN).stat("objects") / (21000.0 * 0.12) - 1.0).abs() < 0.1);
}

#[test]
fn plants_keep_off_roads_and_inside_their_lens() {
    let road =
        "[[layers]]\ntype = 'features'\nsource = 'road.geojson'\ncrs = 'EPSG:32632'\nstyle = 'road'\nwidth = '60m'";
    let studio = forest(|_, _| 0.0, road);
    studio.write("road.geojson", json!({ "type": "LineString", "coordinates": [[150, -50], [150, 650]] }).to_string());
    assert!((studio.render(PLAN).stat("objects") / (21000.0 * 0.6 * 0.235) - 1.0).abs() < 0.06);

    let lens = "lens = 'window'\n[[lenses]]\nname = 'window'\ncenter = [150, 300]\nradius = 80";
    let [west, east] = planted_columns(&forest(|_, _| 0.0, lens).render(PLAN));
    assert!((west - 70.0).abs() < 9.0 && (east - 230.0).abs() < 9.0, "{west} to {east}");
}

#[test]
fn the_load_map_spares_hidden_seeds_and_changes_no_pixel() {
    let studio =
        forest(|_, y| 150.0 * (-((y - 150.0) / 60.0).powi(2)).exp(), "density = 60000\nsize = 0.3\nslope = [0, 90]");
    let render = |on: bool| {
        studio.render(&format!("scene.toml --eye 150,5,20 --target 150,300,170 --fov 80 --size 320x200 --samples 1 --set quality.load_map={on}"))
    };
    let (with, without) = (render(true), render(false));
    assert_eq!(with.differing(&without, 0), 0);
    assert!(with.stat("objects") < 0.7 * without.stat("objects"), "{} {}", with.stats, without.stats);
}

#[test]
fn a_missing_class_lists_the_classes_and_an_absurd_density_gives_the_limit() {
    let studio = forest(|_, _| 0.0, "");
    studio
        .refuses("probe scene.toml --at 1,1 --set layers.vegetation.species.43=shrub", &["cover.tif", "43", "42, 71"]);
    studio.refuses("probe scene.toml --at 1,1 --set layers.vegetation.density=1e9", &["density", "1000000"]);
}
