//! Lenses against the geometry of their shapes.

use crate::common::{Picture, Raster, Studio};
use crate::stack::{GROUND, PLAN, RED, RED_LAYER, WHITE, assert_near, at, costs_of_frames, scene};
use glam::{DVec2, DVec3, dvec2};
use serde_json::json;

const CENTER: DVec2 = dvec2(1200.0, 1400.0);

/// White ground that is red inside a lens.
fn red_inside(keys: &str) -> Studio {
    let lens = format!("[[lenses]]\ncenter = [{}, {}]\n{keys}", CENTER.x, CENTER.y);
    scene(|x, y| 100.0 * (x / 300.0).sin() + 0.1 * y, &format!("{RED_LAYER}lens = 'lens'\n{lens}"))
}

/// `beyond` is positive outside the shape, in about metres, for a point given from the lens's centre.
#[track_caller]
fn assert_shape(picture: &Picture, beyond: impl Fn(DVec2) -> f64) {
    for (index, pixel) in picture.pixels.iter().enumerate() {
        let point = dvec2((index % 256) as f64 + 0.5, 255.5 - (index / 256) as f64) * 10.0;
        let beyond = beyond(point - CENTER);
        assert!(beyond.abs() < 12.0 || *pixel == if beyond < 0.0 { RED } else { WHITE }, "{pixel:?} at {point}");
    }
}

#[test]
fn edges_lie_where_the_shapes_say() {
    assert_shape(&red_inside("radius = 700").render(PLAN), |point| point.length() - 700.0);
    let north = dvec2(0.5, 0.75_f64.sqrt());
    assert_shape(&red_inside("size = [1200, 400]\nangle = 30").render(PLAN), |point| {
        (point.perp_dot(north).abs() - 600.0).max(point.dot(north).abs() - 200.0)
    });
    assert_shape(&red_inside("kind = 'swipe'\nangle = 30").render(PLAN), |point| point.perp_dot(north));
    let ell = "points = [[0, 0], [1000, 0], [1000, 500], [500, 500], [500, 1000], [0, 1000]]";
    assert_shape(&red_inside(ell).render(PLAN), |point| (point.abs().max_element() - 500.0).max(point.min_element()));
}

#[test]
fn a_grey_picture_is_a_shape() {
    let studio = red_inside("image = 'shape.tif'\nsize = [1600, 800]");
    let grey = |x: f64, y: f64| [[0, 128], [255, 0]][usize::from(y > 32.0)][usize::from(x > 32.0)];
    Raster { epsg: 0, ..Raster::square(64, 1.0) }.classes(&studio.path("shape.tif"), grey);
    let picture = studio.render(PLAN);
    let seen = [(-400.0, 200.0), (400.0, -200.0), (400.0, 200.0), (-400.0, 450.0)];
    assert_eq!(seen.map(|(x, y)| at(&picture, CENTER.x + x, CENTER.y + y)), [RED, [255, 127, 127, 255], WHITE, WHITE]);
}

#[test]
fn a_feather_is_centred_on_the_edge_and_an_outline_follows_it() {
    let picture = red_inside("radius = 705\nfeather = 400").render(PLAN);
    for (beyond, shown) in [(-200.0, 1.0), (-100.0, 27.0 / 32.0), (0.0, 0.5), (100.0, 5.0 / 32.0), (200.0, 0.0)] {
        let pale = 255.0 * (1.0 - shown);
        assert_near(at(&picture, CENTER.x + 705.0 + beyond, CENTER.y), DVec3::new(255.0, pale, pale), 1.0);
    }
    let picture = red_inside("radius = 700\noutline = '#0000ff'\noutline_width = 3").render(PLAN);
    let ink: f64 = picture.pixels.iter().map(|pixel| 1.0 - f64::from(pixel[0]) / 255.0).sum();
    assert!((ink / (std::f64::consts::TAU * 70.0) - 3.0).abs() < 0.05, "{ink}");
}

#[test]
fn a_lens_lies_on_the_ground() {
    let studio = red_inside("radius = 500");
    GROUND.colors(&studio.path("disc.tif"), |x, y| {
        let pale = (255.0 * ((dvec2(x, y).distance(CENTER) - 500.0) / 10.0 + 0.5)) as u8;
        [255, pale, pale]
    });
    studio.write("painted.toml", "terrain.source = 'dem.tif'\n[[layers]]\ntype = 'image'\nsource = 'disc.tif'");
    let [lens, painted] = ["scene", "painted"].map(|name| studio.render(&format!("{name}.toml --size 300x200")));
    assert!(lens.find(|pixel| pixel == RED).len() > 1000);
    assert_eq!(lens.differing(&painted, 100), 0);
}

#[test]
fn highlights_dim_and_grey_what_is_outside_them_all() {
    let lens = |name: &str, x: u32| format!("[[lenses]]\nname = '{name}'\nkind = 'highlight'\ncenter = [{x}, 1000]\n");
    let picture = scene(|_, _| 0.0, &format!("{RED_LAYER}{}{}", lens("a", 500), lens("b", 2000))).render(PLAN);
    let [first, between, second] = [500.0, 1250.0, 2000.0].map(|x| at(&picture, x, 1000.0));
    assert_eq!([first, second], [RED; 2]);
    assert!(between[0] < 128 && between[1] > 0 && between[0] < 3 * between[1], "{between:?}");
}

#[test]
fn a_magnifier_enlarges_about_its_centre() {
    let lens = "[[lenses]]\nkind = 'magnifier'\ncenter = [1200, 1400]\nradius = 800\nzoom = 3";
    let studio = scene(|_, _| 0.0, &format!("[[layers]]\ntype = 'image'\nsource = 'mark.tif'\n{lens}"));
    let beyond = |point: DVec2| (point - dvec2(50.0, 30.0)).abs().max_element() - 100.0;
    let color = |x: f64, y: f64| if beyond(dvec2(x, y) - CENTER) < 0.0 { [255, 0, 0] } else { [255; 3] };
    Raster::square(1024, 2.5).colors(&studio.path("mark.tif"), color);
    assert_shape(&studio.render(PLAN), |point| 3.0 * beyond(point / 3.0));
}

#[test]
fn a_lens_loads_its_layers_only_where_it_shows_them() {
    let layers = "[[layers]]\ntype = 'slope'\nlens = 'lens'\n[[lenses]]\ncenter = [300, 300]\nradius = 100";
    let studio = scene(|x, y| (x * y).sqrt(), layers);
    let tiles = |set: &str| {
        studio.render(&format!("scene.toml --plan --size 1024x1024 --samples 1 {set}")).stat("texture_tiles")
    };
    assert_eq!(["--set lenses.0.visible=false", "", "--set lenses.0.radius=9000"].map(tiles), [0.0, 1.0, 16.0]);
}

#[test]
fn moving_a_lens_over_loaded_ground_makes_and_uploads_no_tile() {
    let moves = [
        json!({ "lenses.lens.radius": 3000 }),
        json!({ "lenses.lens.center": [500, 600] }),
        json!({ "lenses.lens.center": [2000, 1900], "lenses.lens.feather": 80 }),
    ];
    let costs = costs_of_frames(&red_inside("name = 'lens'\nradius = 300"), "640x480", &moves);
    assert!(costs[0].0 > 1 && costs[0].1 > 0);
    assert_eq!(costs[1..], [(0, 0); 2]);
}

#[test]
fn a_lens_with_half_a_shape_is_refused() {
    red_inside("points = [[0, 0], [1, 1]]").refuses("render scene.toml -o out.png", &["scene.toml", "corners"]);
    red_inside("image = 'lost.png'").refuses("render scene.toml -o out.png", &["lost.png"]);
}
