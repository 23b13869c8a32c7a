use super::{drafts, gdal_info, hills, studio_with};
use crate::common::{Outcome, Picture, Raster, Studio};
use serde_json::json;

const RELIEF: &str = "[[layers]]\ntype = \"elevation\"\n[[layers]]\ntype = \"relief\"\nblend = \"multiply\"\n";
const RED: &str = "color = \"#ff0000\"\n";

fn is_red([red, green, ..]: [u8; 4]) -> bool {
    red > 200 && green < 128
}

#[test]
fn tiled_equals_untiled() {
    let more = r##"
        [[layers]]
        type = "contours"
        [[layers]]
        type = "slope"
        lens = "window"
        [[lenses]]
        name = "window"
        center = [900, 900]
        radius = 350
        outline = "#ffffff"
        [[lenses]]
        name = "loupe"
        kind = "magnifier"
        center = [1400, 1200]
        radius = 250
        [sky]
        [haze]
        [base]
    "##;
    let studio = studio_with(hills, &format!("{RELIEF}{more}"));
    for camera in ["--eye 1000,-900,1100 --target 1000,900,200 --samples 2", "--projection plan-oblique --samples 1"] {
        let draw = |tile: &str| studio.render(&format!("scene.toml --size 421x283 {camera} {tile}"));
        let (whole, tiled) = (draw(""), draw("--tile 150"));
        assert!(tiled.stat("triangles") > whole.stat("triangles"));
        // Rounding may move the edge of a triangle across the odd sample.
        assert!(whole.differing(&tiled, 2) < 60, "{camera}: {}", whole.differing(&tiled, 2));
    }
}

#[test]
fn lines_labels_and_buildings_have_no_seam() {
    let more = r##"
        [[layers]]
        type = "features"
        source = "houses.csv"
        style = "building"
        [[layers]]
        type = "overlay"
        source = "lines.csv"
        stroke = "#ff0000"
        width = "3px"
        [[layers]]
        type = "labels"
        source = "places.csv"
        field = "name"
        [furniture]
        title = "Hills"
    "##;
    let (studio, mut random) = (studio_with(hills, &format!("{RELIEF}{more}")), fastrand::Rng::with_seed(5));
    let mut table = |name: &str, count: usize, shape: fn([u32; 4]) -> String| {
        let row = |number| format!("\"{}\",Place {number},40\n", shape([(); 4].map(|()| random.u32(50..1900))));
        studio.write(name, "wkt,name,height\n".to_owned() + &String::from_iter((0..count).map(row)));
    };
    table("places.csv", 60, |[x, y, ..]| format!("POINT ({x} {y})"));
    table("lines.csv", 8, |[x, y, u, v]| format!("LINESTRING ({x} {y}, {u} {v})"));
    table("houses.csv", 20, |[x, y, ..]| {
        format!("POLYGON (({x} {y}, {0} {y}, {0} {1}, {x} {1}, {x} {y}))", x + 60, y + 40)
    });
    let camera = "scene.toml --size 480x320 --samples 1 --eye 1000,-600,1300 --target 1000,800,200";
    let (whole, tiled) = (studio.render(camera), studio.render(&format!("{camera} --tile 170")));
    assert!(whole.find(is_red).len() > 1000 && whole.stat("objects") > 0.0);
    assert!(whole.differing(&tiled, 2) < 60, "{}", whole.differing(&tiled, 2));
}

#[test]
fn a_very_tall_picture_is_complete_to_the_last_row() {
    let ramp = "[[layers]]\ntype = \"elevation\"\nramp = [[0, \"#000000\"], [2000, \"#ffffff\"]]\n";
    let studio = studio_with(|_, y| y, ramp);
    let picture = studio.render("scene.toml --size 256x40000 --plan --extent 1000,200,1010.24,1800 --samples 1");
    for row in (0..40_000).step_by(97).chain([39_999]) {
        let expected = (1800.0 - 0.04 * row as f64) / 2000.0 * 255.0;
        assert!((f64::from(picture.at(row % 256, row)[0]) - expected).abs() < 1.5, "row {row}");
    }
}

#[test]
fn detail_follows_the_size_of_the_picture() {
    let studio = studio_with(|_, _| 0.0, "[[layers]]\ntype = \"image\"\nsource = \"checker.tif\"\n");
    let cell = 2000.0 / 4096.0;
    let is_white = |column: usize, row: usize| (column / 2 + row / 2).is_multiple_of(2);
    let strip = Raster { size: [4096, 64], ..Raster::square(0, cell) };
    strip.colors(&studio.path("checker.tif"), |x, y| [255 * u8::from(is_white((x / cell) as _, (y / cell) as _)); 3]);
    let picture = studio.render("scene.toml --size 4096x64 --plan --extent 0,0,2000,31.25 --tile 1000");
    for (column, row) in (1..4095).flat_map(|column| [(column, 7), (column, 40)]) {
        assert_eq!(picture.at(column, row)[0] > 128, is_white(column, 63 - row), "{column}, {row}");
    }
}

#[test]
fn paper_and_dpi_set_the_size_and_the_width_of_lines() {
    let studio = studio_with(|x, _| x / 10.0, "[[layers]]\ntype = \"contours\"\ninterval = 100\nindex = 0\n");
    studio.write("scene.toml", studio.read("scene.toml") + RED + "width = \"4px\"");
    for (dpi, size, width) in [(48, (280, 198), 2), (192, (1119, 794), 8)] {
        let picture = studio.render(&format!("scene.toml --paper A6 --dpi {dpi} --plan --extent 500,500,1500,1000"));
        assert_eq!((picture.width, picture.height), size);
        let drawn = (0..picture.width).filter(|column| is_red(picture.at(*column, 100))).count();
        assert!(drawn.abs_diff(width) <= 1, "{drawn} pixels wide at {dpi} dpi");
    }
    let file = std::io::BufReader::new(std::fs::File::open(studio.path("picture.png")).unwrap());
    assert_eq!(png::Decoder::new(file).read_info().unwrap().info().pixel_dims.unwrap().xppu, 7559);
    let upright = studio.render("scene.toml --paper 2x1in --portrait --dpi 50");
    assert_eq!((upright.width, upright.height), (50, 100));
}

#[test]
fn gdal_places_a_plan_and_reads_every_format_alike() {
    let studio = studio_with(hills, RELIEF);
    let plan = "scene.toml --plan --extent 200,300,1800,1500 --size 400x300 --samples 1 --tile 128";
    let png = studio.render(plan);
    for (name, tolerance) in [("plan.tif", 0.0), ("plan.jpg", 3.0)] {
        studio.run(&format!("render {plan} -o {name}"));
        studio.tool("gdal_translate", &format!("-q -of PNG {name} again.png"));
        assert!(png.mean_difference(&Picture::read(&studio.path("again.png"))) <= tolerance, "{name}");
    }
    let info = gdal_info(&studio, "plan.tif");
    assert_eq!(info["geoTransform"], json!([200.0, 4.0, 0.0, 1500.0, 0.0, -4.0]));
    assert!(info["coordinateSystem"]["wkt"].as_str().unwrap().contains("32632"));

    studio.run("render scene.toml --plan --scale 1:10000 --paper 4x2in --dpi 100 -o scaled.tif");
    assert!((gdal_info(&studio, "scaled.tif")["geoTransform"][1].as_f64().unwrap() - 2.54).abs() < 1e-9);
    studio.run("render scene.toml --size 64x48 -o oblique.tif");
    assert!(gdal_info(&studio, "oblique.tif")["geoTransform"].is_null());
}

#[test]
fn a_transparent_background_leaves_no_fringe() {
    let studio = studio_with(hills, &format!("{RED}[sky]"));
    let picture = studio.render("scene.toml --size 200x150 --transparent");
    assert_eq!((picture.at(0, 0)[3], picture.at(100, 75)), (0, [255, 0, 0, 255]));
    assert!(picture.find(|color| (1..255).contains(&color[3])).len() > 50);
    assert!(picture.pixels.iter().all(|color| color[3] == 0 || color[0] > 250 && color[1] < 5));
    studio.refuses("render scene.toml --transparent -o x.jpg", &["x.jpg", "transparent"]);
}

#[test]
fn projections_put_a_tower_where_geometry_does() {
    let top = "[[layers]]\ntype = \"elevation\"\nstepped = true\nramp = [[0, \"#000000\"], [195, \"#ff0000\"], [300, \"#ff0000\"]]";
    let studio = studio_with(|x, y| if (x - 600.0).abs().max((y - 1000.0).abs()) < 100.0 { 200.0 } else { 0.0 }, top);
    let rise = 200.0 / 30f64.to_radians().tan();
    // Both pictures have 10 m to a pixel. From 30 degrees above the horizon, a height shows at its cosine.
    for (camera, row) in [
        ("--plan --extent 0,0,2000,2000 --projection plan-oblique --inclination 30", 100.0 - rise / 10.0),
        ("--eye 1000,-732.05,1000 --target 1000,1000,0 --projection orthographic --scale 1:39370 --dpi 100", 82.68),
    ] {
        let red = studio.render(&format!("scene.toml --size 200x200 {camera}")).find(is_red);
        let middle = red.iter().sum::<glam::DVec2>() / red.len() as f64;
        assert!(middle.distance(glam::dvec2(60.0, row)) < 1.0, "{camera}: {middle}");
    }
}

#[test]
fn what_cannot_be_written_is_refused_before_anything_is_opened() {
    let studio = Studio::new();
    for (arguments, words) in [
        ("--size 100000x100000 -o x.png", ["x.png", "100000 x 100000"]),
        ("--paper A0 --dpi 4800 -o x.tif", ["x.tif", "size"]),
        ("--size 70000x10 -o x.jpg", ["x.jpg", ".png"]),
        ("-o nowhere/x.png", ["nowhere", "folder"]),
        ("-o x.png --stats nowhere/s.json", ["nowhere", "folder"]),
        ("-o x.bmp", ["x.bmp", ".png"]),
    ] {
        studio.refuses(&format!("render missing.tif {arguments}"), &words);
    }
    for usage in ["--size 0x10", "--paper A9", "--paper A4 --size 9x9", "--dpi 0", "--paper 0x4cm", "--scale 1:0"] {
        assert_eq!(Outcome::of(&mut studio.orolens(&format!("render -o x.png {usage}"))).status, Some(2), "{usage}");
    }
    assert_eq!(drafts(&studio), 0);
}

#[test]
fn an_input_is_never_overwritten() {
    let studio = studio_with(hills, "");
    let before = std::fs::read(studio.path("dem.tif")).unwrap();
    studio.refuses("render scene.toml -o ./dem.tif", &["dem.tif", "input"]);
    assert!(std::fs::read(studio.path("dem.tif")).unwrap() == before);
}

#[test]
fn a_poster_that_fails_halfway_leaves_the_older_one() {
    let studio = studio_with(hills, "[[layers]]\ntype = \"image\"\nsource = \"map.tif\"\n");
    Raster::square(2000, 1.0).classes(&studio.path("plain.tif"), |x, y| (x * y) as u8);
    studio.tool("gdal_translate", "-q -b 1 -b 1 -b 1 -co TILED=YES -co COMPRESS=DEFLATE plain.tif map.tif");
    let mut bytes = std::fs::read(studio.path("map.tif")).unwrap();
    let damaged = bytes.len() * 3 / 4;
    bytes[damaged..].fill(0xff);
    studio.write("map.tif", bytes);
    for name in ["old.png", "old.jpg", "old.tif"] {
        let arguments = "render scene.toml --plan --extent 900,0,1000,2000 --size 100x2000 --samples 1 --tile 250";
        studio.write(name, "older").refuses(&format!("{arguments} -o {name}"), &["map.tif"]);
        assert_eq!((studio.read(name).as_str(), drafts(&studio)), ("older", 0));
    }
}

#[test]
fn a_killed_poster_leaves_the_older_one() {
    let studio = studio_with(hills, RELIEF);
    let mut poster = studio
        .write("old.png", "older")
        .orolens("render scene.toml --size 500x90000 --tile 256 --plan --extent 1000,0,1011,2000 -o old.png");
    let mut poster = poster.spawn().unwrap();
    let has_begun = |entry: std::fs::DirEntry| {
        entry.file_name().to_string_lossy().ends_with(".part") && entry.metadata().unwrap().len() > 0
    };
    while !std::fs::read_dir(studio.path("")).unwrap().flatten().any(has_begun) {
        assert!(poster.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    poster.kill().unwrap();
    poster.wait().unwrap();
    assert_eq!(studio.read("old.png"), "older");
}
