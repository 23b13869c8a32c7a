//! The hybrid terrain: TINs and finer grids set into a grid, the patches that draw them, and the load map.

use crate::common::{Picture, Raster, Studio};
use std::fmt::Write;

const MAGENTA: [u8; 4] = [255, 0, 255, 255];
/// Black at 90 m and white at 110 m, on magenta.
const GREYS: &str = r##"
[[layers]]
type = "elevation"
ramp = [[90, "#000000"], [110, "#ffffff"]]
"##;

fn scene(studio: &Studio, terrain: &str, layers: &str) {
    studio.write("scene.toml", format!("version = 1\nbackground = \"#ff00ff\"\n[terrain]\n{terrain}\n{layers}"));
}

/// A level grid of 40 m cells, 4 km square, at 100 m.
fn plain() -> Studio {
    let studio = Studio::new();
    Raster::square(100, 40.0).values(&studio.path("dem.tif"), |_, _| 100.0);
    studio
}

fn over_plain(studio: &Studio, tins: &[&str], layers: &str) {
    let tins: Vec<_> = tins.iter().map(|name| format!("{{ source = \"{name}\" }}")).collect();
    scene(studio, &format!("source = \"dem.tif\"\ntins = [{}]", tins.join(", ")), layers);
}

/// An OBJ file with a face between each four neighbours in these rows of points.
fn sheet(rows: &[Vec<[f64; 3]>]) -> String {
    let (mut text, width) = (String::new(), rows[0].len());
    rows.concat().iter().for_each(|[x, y, z]| writeln!(text, "v {x} {y} {z}").unwrap());
    for first in (0..rows.len() - 1).flat_map(|row| (1..width).map(move |column| row * width + column)) {
        writeln!(text, "f {first} {} {} {}", first + 1, first + width + 1, first + width).unwrap();
    }
    text
}

fn square([west, south]: [f64; 2], side: f64, height: f64) -> String {
    sheet(&[south, south + side].map(|y| vec![[west, y, height], [west + side, y, height]]))
}

/// 6 m wide and 2 m deep with a bed of 2 m, running north along x = 2007, between the centres of the plain's cells.
fn ditch() -> String {
    let section = [(2004.0, 100.0), (2006.0, 98.0), (2008.0, 98.0), (2010.0, 100.0)];
    sheet(&Vec::from_iter((0..9).map(|step| section.map(|(x, z)| [x, 1800.0 + 50.0 * f64::from(step), z]).into())))
}

/// Creased ridges from 500 to 1700 m.
fn mountains(x: f64, y: f64) -> f64 {
    let wave = |phase: f64| (phase - phase.floor() - 0.5).abs() * 2.0;
    let (mut at, mut amplitude, mut height) = (glam::dvec2(x, y) / 5200.0, 640.0, 500.0);
    for _ in 0..6 {
        height += amplitude * wave(at.x + wave(at.y * 0.7).powi(2) * 0.4) * (0.3 + 0.7 * wave(at.y * 0.9));
        (at, amplitude) = (at.rotate(glam::dvec2(1.31, 1.69)) + 0.37, amplitude * 0.45);
    }
    height
}

#[track_caller]
fn assert_heights(studio: &Studio, input: &str, expected: &[[f64; 3]]) {
    for (answer, [x, y, z]) in studio.probe(input, expected.iter().map(|[x, y, _]| [*x, *y])).iter().zip(expected) {
        let height = answer["height"].as_f64();
        assert!(height.map_or(z.is_nan(), |height| (height - z).abs() < 0.005), "{height:?} at {x}, {y} is not {z}");
    }
}

fn patches(picture: &Picture) -> f64 {
    picture.stat("grid_patches") + picture.stat("tin_patches")
}

#[test]
fn a_six_metre_ditch_in_a_forty_metre_grid_is_sharp() {
    let studio = plain();
    studio.write("ditch.obj", ditch());
    over_plain(&studio, &["ditch.obj"], GREYS);
    let section = [(2003.0, 100.0), (2005.0, 99.0), (2007.0, 98.0), (2009.5, 99.5), (2011.0, 100.0)];
    assert_heights(&studio, "scene.toml", &section.map(|(x, z)| [x, 2013.0, z]));

    // Ten pixels to the metre, from x = 1997.
    let plan = "scene.toml --plan --extent 1997,2010,2017,2014 --size 200x40 --samples 1";
    let columns = |picture: &Picture, is_marked: fn(u8) -> bool| {
        Vec::from_iter((0..200).filter(|column| is_marked(picture.at(*column, 20)[1])))
    };
    let below_99_m = columns(&studio.render(plan), |grey| grey < 115);
    assert!(below_99_m[0].abs_diff(80) <= 1 && below_99_m.len().abs_diff(40) <= 2, "{below_99_m:?}");
    let without = studio.render(&format!("{plan} --set terrain.tins.0.visible=false"));
    assert!(columns(&without, |grey| grey < 126).is_empty());

    // In a low light from the west, the western bank is dark.
    over_plain(&studio, &["ditch.obj"], "[[layers]]\ntype = \"relief\"\nmethod = \"hillshade\"\nazimuth = 270");
    let dark = columns(&studio.render(plan), |grey| grey < 90);
    assert!(dark[0].abs_diff(70) <= 2 && dark.len().abs_diff(20) <= 3, "{dark:?}");

    over_plain(&studio, &["ditch.obj"], "[[layers]]\ntype = \"contours\"\ninterval = 10\noffset = 99");
    let lines = columns(&studio.render(plan), |grey| grey < 200);
    let on_line = |at: usize| lines.iter().filter(|column| column.abs_diff(at) <= 2).count();
    assert!(on_line(80) > 0 && on_line(120) > 0 && on_line(80) + on_line(120) == lines.len(), "{lines:?}");
}

#[test]
fn later_insets_win_and_a_finer_grid_is_one_too() {
    let studio = plain();
    studio.write("first.obj", square([1000.0; 2], 200.0, 105.0)).write("second.obj", square([1100.0; 2], 200.0, 95.0));
    let lidar = Raster { corner: [1280.0; 2], ..Raster::square(100, 1.0) };
    lidar.values(&studio.path("lidar.tif"), |x, _| 90.0 + x / 10.0);
    over_plain(&studio, &["first.obj", "second.obj", "lidar.tif"], "");
    let expected = [[1020.0, 1020.0, 105.0], [1150.0, 1150.0, 95.0], [1290.0, 1290.0, 91.0], [1500.0, 1300.0, 100.0]];
    assert_heights(&studio, "scene.toml", &expected);
}

#[test]
fn a_survey_alone_is_a_terrain_and_keeps_its_breaklines() {
    let studio = Studio::new();
    // Delaunay alone joins the two near, high points, and dams the valley between the two far, low ones.
    studio.write("points.csv", "x,y,z\n500,1000,10\n600,1000,10\n550,1010,18\n550,990,18\n");
    studio.write("valley.csv", "wkt\n\"LINESTRING Z (500 1000 10, 600 1000 10)\"\n");
    scene(&studio, "source = \"points.csv\"", "");
    assert_heights(&studio, "scene.toml", &[[550.0, 1000.0, 18.0]]);
    scene(&studio, "source = [\"points.csv\", \"valley.csv\"]", "");
    assert_heights(&studio, "scene.toml", &[[550.0, 1000.0, 10.0], [550.0, 1005.0, 14.0], [505.0, 1009.0, f64::NAN]]);
    let plan = studio.render("scene.toml --plan --extent 500,990,600,1010 --size 500x100 --samples 1");
    let ground = plan.find(|color| color != MAGENTA).len();
    assert!(ground.abs_diff(25_000) < 250, "the rhombus covers {ground} of 50000 pixels");
}

#[test]
fn no_background_shows_at_walls_or_around_a_tin_that_disagrees_with_the_grid() {
    let studio = Studio::new();
    Raster::square(600, 20.0).values(&studio.path("dem.tif"), mountains);
    studio.write("slab.obj", square([5900.0, 6100.0], 330.0, mountains(6000.0, 6200.0) + 60.0));
    over_plain(&studio, &["slab.obj"], "");
    let shots = [
        "--eye 5500,4500,3200 --target 6000,6200,900",
        "--eye 7000,7100,2400 --target 6000,6200,900 --set quality.geometry_error=12",
        "--eye 5130,5110,5000 --target 5131,5300,900 --set quality.tin_patches=false",
        "--plan --extent 4000,4500,8000,7000 --set quality.geometry_error=0.3",
    ];
    for shot in shots {
        let picture = studio.render(&format!("scene.toml --size 800x500 --samples 1 {shot}"));
        assert!(patches(&picture) > 1.0, "{shot}");
        assert_eq!(picture.find(|color| color == MAGENTA), [], "{shot}");
    }
}

#[test]
fn tin_patches_are_fewer_triangles_for_the_same_picture_and_have_their_own_colour() {
    let studio = Studio::new();
    Raster::square(500, 20.0).values(&studio.path("dem.tif"), mountains);
    scene(&studio, "source = \"dem.tif\"", "");
    let shot = "scene.toml --size 480x300 --samples 1 --eye 3000,-1500,4000 --target 5000,4000,900";
    let [tin, grid] =
        [true, false].map(|on| studio.render(&format!("{shot} --patches --set quality.tin_patches={on}")));
    assert!(tin.stat("triangles") * 3.0 <= grid.stat("triangles"), "{} against {}", tin.stats, grid.stats);
    assert!(tin.stat("geometry_error_px") <= 2.0 && grid.stat("tin_patches") == 0.0);
    let count = |picture: &Picture, more: usize, less: usize| {
        picture.find(|color| color != MAGENTA && color[more] > color[less].saturating_add(20)).len()
    };
    assert!(count(&tin, 0, 2) > 20 * count(&tin, 2, 0) && count(&grid, 2, 0) > 20 * count(&grid, 0, 2));
    let is_sky = |picture: &Picture| picture.find(|color| color == MAGENTA).len();
    assert!(is_sky(&tin).abs_diff(is_sky(&grid)) < 480, "the outlines differ by more than a row of pixels");
}

#[test]
fn the_load_map_saves_tiles_in_a_valley_and_changes_no_pixel() {
    let studio = Studio::new();
    Raster::square(900, 20.0).values(&studio.path("dem.tif"), mountains);
    Raster::square(1500, 12.0).colors(&studio.path("map.tif"), |x, y| [x as u8, y as u8, 128]);
    let layers = "[[layers]]\ntype = \"image\"\nsource = \"map.tif\"";
    scene(&studio, "source = \"dem.tif\"", layers);
    let places = (0..400).map(|index| [2000.0 + f64::from(index % 20) * 150.0, 2000.0 + f64::from(index / 20) * 150.0]);
    let [x, y] = places.min_by(|a, b| mountains(a[0], a[1]).total_cmp(&mountains(b[0], b[1]))).unwrap();
    let in_valley = format!("--eye {x},{y},{} --target 9000,9000,1100", mountains(x, y) + 60.0);
    for (camera, most_share) in [(&in_valley[..], 0.6), ("--eye -2000,7000,900 --target 9000,9000,700", 1.0)] {
        let shot = format!("scene.toml --size 640x400 --samples 1 {camera} --set quality.load_map");
        let [on, off] = [true, false].map(|on| studio.render(&format!("{shot}={on}")));
        assert_eq!(on.differing(&off, 0), 0, "{camera}");
        let [on, off] = [on, off].map(|picture| patches(&picture) + picture.stat("texture_tiles"));
        assert!(on <= most_share * off, "{on} tiles against {off} from {camera}");
    }
}

#[test]
fn faults_are_mended_and_counted_and_hopeless_files_refused() {
    let studio = plain();
    let points = "v 100 100 95\nv 300 100 95\nv 300 300 95\nv 100 300 95\nv 300 300 95\nv 500 100 95\nv 100 100 140\n";
    studio.write("faulty.obj", format!("{points}f 1 2 3\nf 1 4 5\nf 2 6 3\nf 1 2 6\nf 1 2 7\n"));
    studio.write("far.obj", square([70_000.0, 0.0], 500.0, 0.0));
    studio.write("crossed.obj", "v 900 900 1\nv 990 990 1\nv 900 990 1\nv 990 900 1\nl 1 2\nl 3 4\n");
    over_plain(&studio, &["faulty.obj", "far.obj", "crossed.obj"], "");
    let warnings = studio.run("render scene.toml -o picture.png --size 200x120 --samples 1").stderr;
    let faults = ["1 duplicate point", "1 flipped face", "1 vertical face", "1 sliver", "1 crossing breakline"];
    for words in faults.into_iter().chain(["far.obj", "70000, 0 to 70500, 500", "0, 0 to 4000, 4000"]) {
        assert!(warnings.contains(words), "{words:?} is not in {warnings}");
    }
    assert_heights(&studio, "scene.toml", &[[120.0, 280.0, 95.0]]);

    studio.write("wall.obj", "v 0 0 0\nv 9 0 0\nv 9 0 9\nf 1 2 3\n").write("line.csv", "x,y,z\n1,1,1\n2,2,2\n3,3,3\n");
    studio.write("empty.obj", "").write("cut.ply", "ply\nformat ascii 1.0\nelement vertex 9\nproperty float x\n");
    for name in ["wall.obj", "line.csv", "empty.obj", "cut.ply", "missing.2dm"] {
        over_plain(&studio, &[name], "");
        studio.refuses("probe scene.toml --at 1,1", &[name]);
    }
}

#[test]
fn the_creeks_mesh_replaces_its_grid() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let (grid, mesh) = ("data/scenes/creek_flood/dem_developed.tif", "data/scenes/creek_flood/M01_5m_002.2dm");
    scene(&studio, &format!("source = \"{grid}\"\ntins = [{{ source = \"{mesh}\" }}]"), "");
    let text = studio.read(mesh);
    let nodes = text.lines().filter(|line| line.starts_with("ND")).step_by(211).map(|line| {
        let mut numbers = line.split_whitespace().skip(2).map(|number| number.parse::<f64>().unwrap());
        [(); 3].map(|()| numbers.next().unwrap())
    });
    let within_grid = |[x, y, _]: &[f64; 3]| (292_850.0..293_650.0).contains(x) && (6.1776e6..6.1784e6).contains(y);
    assert_heights(&studio, "scene.toml", &nodes.filter(within_grid).collect::<Vec<_>>());
    let near =
        studio.render("scene.toml --size 480x300 --samples 1 --eye 293200,6177900,140 --target 293250,6178000,40");
    assert!(near.find(|color| color == MAGENTA).is_empty() && near.stat("geometry_error_px") <= 2.0, "{}", near.stats);
}

#[test]
fn every_real_tin_is_a_terrain() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    // A point of each file as it is written there. The subdivision is in feet, and has a second surface on top.
    let files = [
        ("Example_Clean.xml", [148_082.986_758_520_36, 6_399_039.233_494_343, 1.85]),
        ("quad_and_triangle.2dm", [2000.0, 2000.0, 30.0]),
        ("subdivision.xml", [312.711_316, 1_379.374_14, 230.0].map(|feet| feet * 0.3048)),
        ("test_mesh.ply", [416_166.0, 381_561.0, 309.43]),
        ("testarea.obj", [85_010.804, 447_448.808, 0.88]),
    ];
    for (name, point) in files {
        let layer = if name == "subdivision.xml" { "layer = \"EG\"" } else { "" };
        scene(&studio, &format!("source = \"data/formats/tin/{name}\"\n{layer}"), "");
        assert_heights(&studio, "scene.toml", &[point]);
        let picture = studio.render("scene.toml --size 240x150 --samples 1");
        assert!(picture.find(|color| color != MAGENTA).len() > 1000, "{name}");
    }
}
