//! What is printed over the map.

use crate::common::{Picture, Raster};
use crate::print::{hills, studio_with};
use glam::{DVec2, dvec2};

/// Red ink with nothing behind it.
const BARE: &str = "[furniture]\ncolor = \"#ff0000\"\npanel_color = \"#ffffff00\"\n";
const PLAN: &str = "scene.toml --plan --size 500x500 --samples 1";

fn is_red([red, green, blue, _]: [u8; 4]) -> bool {
    red > 200 && green < 128 && blue < 128
}

fn corners(pixels: &[DVec2]) -> [DVec2; 2] {
    [DVec2::min, DVec2::max].map(|further| pixels.iter().copied().reduce(further).unwrap())
}

/// The longest run of red in any row.
fn bar_length(picture: &Picture) -> f64 {
    let runs = picture.pixels.chunks(picture.width).flat_map(|row| row.split(|pixel| pixel[1] > 190));
    runs.map(<[_]>::len).max().unwrap() as f64
}

#[test]
fn all_of_it_is_the_same_in_tiles() {
    let all = r#"
        [[layers]]
        type = "elevation"
        [[layers]]
        type = "contours"
        [furniture]
        title = "A title that is long enough to be broken into lines"
        subtitle = "Under it"
        credits = "© Somebody"
        legend = true
        scale_bar = true
        north_arrow = true
        locator = true
        clock = true
        graticule = true
    "#;
    let studio = studio_with(hills, all);
    let camera = "scene.toml --size 601x401 --samples 1 --eye 300,-700,1300 --target 1000,900,200";
    let whole = studio.render(camera);
    assert!(whole.differing(&studio.render(&format!("{camera} --tile 220")), 2) < 60);
    for key in ["legend", "scale_bar", "north_arrow", "locator", "clock", "graticule"] {
        assert!(whole.differing(&studio.render(&format!("{camera} --set furniture.{key}=false")), 2) > 100, "{key}");
    }
}

#[test]
fn a_scale_bar_is_true_on_a_plan_and_at_the_centre_of_a_perspective() {
    let studio = studio_with(|_, _| 300.0, &format!("{BARE}scale_bar = true"));
    // 500 m, at 4 m to a pixel; and 2000 ft.
    assert!((bar_length(&studio.render(PLAN)) - 125.0).abs() <= 1.5);
    assert!((bar_length(&studio.render(&format!("{PLAN} --set furniture.units=imperial"))) - 152.4).abs() <= 1.5);
    // The target hangs in the air. The ground behind it is 1000 m away, where 500 pixels span 2000 m x tan 30.
    let oblique = studio.render("scene.toml --size 500x500 --eye 1000,200,900 --target 1000,240,870 --fov 60");
    assert!((bar_length(&oblique) - 200.0 / (4.0 * 30f64.to_radians().tan())).abs() <= 1.5);
}

#[test]
fn the_arrow_points_north() {
    let studio = studio_with(|_, _| 0.0, &format!("{BARE}north_arrow = true\nsize = 4"));
    // The letter is at the tip, and nothing else of the ink is apart from the rest.
    for (target, north) in [("1000,1500", dvec2(0.0, -1.0)), ("1500,1000", dvec2(-1.0, 0.0)), ("500,1000", DVec2::X)] {
        let ink =
            studio.render(&format!("scene.toml --size 500x500 --samples 1 --eye 1000,1000,500 --target {target},0"));
        let ink = ink.find(is_red);
        let mut reaches: Vec<f64> = ink.iter().map(|pixel| pixel.dot(north)).collect();
        reaches.sort_by(f64::total_cmp);
        let gap = reaches.windows(2).find(|pair| pair[1] - pair[0] > 3.0).unwrap()[0];
        assert!(gap - reaches[0] > 1.5 * (reaches[reaches.len() - 1] - gap), "{target}");
    }
}

#[test]
fn a_graticule_lies_where_proj_puts_it() {
    let studio =
        studio_with(hills, "[furniture]\ngraticule = true\ngraticule_color = \"#ff0000\"\ncolor = \"#000000\"");
    let raster = Raster { corner: [700_000.0, 6_600_000.0], ..Raster::square(200, 100.0) };
    raster.values(&studio.path("dem.tif"), hills);
    let lines = studio.render(&format!("{PLAN} --dpi 192 --set furniture.graticule_interval=0.1")).find(is_red);
    let place = |pixel: &DVec2| format!("{} {}\n", 700_000.0 + 40.0 * pixel.x, 6_620_000.0 - 40.0 * pixel.y);
    studio.write("points.txt", lines.iter().map(place).collect::<String>());
    let mut counts = [0; 2];
    for line in studio.tool("cs2cs", "-f %.8f EPSG:32632 EPSG:4326 points.txt").lines() {
        let degrees: Vec<f64> = line.split_whitespace().map(|number| number.parse().unwrap()).collect();
        let away = dvec2(degrees[1], degrees[0]).map(|angle| (angle - (angle * 10.0).round() / 10.0).abs());
        let pixels = away * dvec2(56_400.0, 111_400.0) / 40.0;
        assert!(pixels.min_element() < 1.0, "{line}");
        counts[pixels.min_position()] += 1;
    }
    assert!(counts[0] > 2000 && counts[1] > 700, "{counts:?}");
}

#[test]
fn the_legend_has_the_layers_that_show() {
    let contours =
        |name: &str, color: &str| format!("[[layers]]\ntype = \"contours\"\nname = \"{name}\"\ncolor = \"{color}\"\n");
    let scene =
        format!("{}{}[furniture]\nlegend = true\nsize = 2", contours("red", "#ff0000"), contours("blue", "#0000ff"));
    let studio = studio_with(|_, _| 5.0, &scene);
    let shown = |setting: &str| {
        let picture = studio.render(&format!("{PLAN} {setting}"));
        [[255, 0, 0, 255], [0, 0, 255, 255]].map(|color| picture.pixels.contains(&color))
    };
    assert_eq!(shown(""), [true, true]);
    assert_eq!(shown("--set layers.red.visible=false"), [false, true]);
    assert_eq!(shown("--set furniture.legend_layers=[\"red\"]"), [true, false]);
    studio.refuses(
        "render scene.toml -o x.png --size 64x64 --set furniture.legend_layers=[\"green\"]",
        &["green", "red"],
    );
}

#[test]
fn the_locator_marks_the_part_in_view() {
    let studio = studio_with(hills, "[furniture]\nlocator = true\nsize = 2");
    let picture = studio.render(&format!("{PLAN} --extent 1000,1200,1500,1700"));
    let [min, max] = corners(&picture.find(|[red, green, ..]| red < 250 || green < 250));
    let marked = corners(&picture.find(|[red, green, ..]| red > 180 && green < 90)).map(|at| (at - min) / (max - min));
    assert!(marked[0].distance(dvec2(0.5, 0.15)) < 0.015 && marked[1].distance(dvec2(0.75, 0.4)) < 0.015, "{marked:?}");
}

#[test]
fn text_grows_with_the_dpi_and_never_leaves_the_picture() {
    let studio = studio_with(|_, _| 0.0, &format!("{BARE}title = \"Valley\""));
    let ink = |options: &str| corners(&studio.render(&format!("scene.toml --plan --samples 1 {options}")).find(is_red));
    let [small, large] = ["--paper A6 --dpi 96", "--paper A6 --dpi 192"].map(ink);
    assert!((small[1] * 2.0).distance(large[1]) < 3.0);
    let [min, max] = ink(&format!("--size 400x100 --set furniture.title={}", "W".repeat(40)));
    assert!(min.x > 4.0 && (300.0..396.0).contains(&max.x), "{min} {max}");
}

#[test]
fn the_clock_spells_numbers_and_dates() {
    let studio = studio_with(|_, _| 0.0, &format!("{BARE}clock = true"));
    let draw = |time: &str, format: &str| {
        studio.render(&format!("{PLAN} --time {time} --set furniture.clock_format={format}"))
    };
    for (time, format, words) in
        [("6.27", "t={time}h", "t=6.3h"), ("2024-06-21T15:04:00Z", "%e_%B_%Hh%M", "21_June_15h04")]
    {
        let (stamped, spelt) = (draw(time, format), draw("0", words));
        assert!(stamped.find(is_red).len() > 50 && stamped.differing(&spelt, 0) == 0, "{format}");
    }
}

#[test]
fn bad_keys_are_named() {
    let studio = studio_with(hills, "[furniture]\nclock = true\n");
    for (setting, word) in
        [("clock_format=%Q", "clock_format"), ("clock_format=x{time", "{time:.2}"), ("font=no.ttf", "no.ttf")]
    {
        studio.refuses(
            &format!("render scene.toml -o x.png --size 64x64 --time 2024-01-01 --set furniture.{setting}"),
            &[word],
        );
    }
}
