//! Labels stand where they belong, keep clear of each other, and change smoothly with the camera.

use crate::common::{Picture, Studio};
use crate::overlays::{PLAN, Pinhole, SKY, WHITE, hills, line, point, polygon, studio_with, write_scene, write_shapes};
use glam::{DVec2, dvec2, dvec3};
use serde_json::json;

const LAYER: &str = "[[layers]]\ntype = 'labels'\nsource = 'shapes.geojson'\ncolor = '#ff0000'\nhalo_width = 0";

fn write_labels(studio: &Studio, keys: &str) {
    write_scene(studio, &format!("{LAYER}\n{keys}"));
}

fn red_ink(picture: &Picture) -> Vec<DVec2> {
    picture.find(|[red, green, ..]| red > 128 && green < 128)
}

fn blue_ink(picture: &Picture) -> Vec<DVec2> {
    picture.find(|[red, green, blue, _]| red < 128 && green < 128 && blue > 128)
}

/// The least and greatest corner.
fn extent(pixels: &[DVec2]) -> [DVec2; 2] {
    [DVec2::min, DVec2::max].map(|pick| pixels.iter().copied().reduce(pick).expect("there is no ink"))
}

#[test]
fn text_has_its_size_place_and_halo() {
    let studio = studio_with(hills);
    write_shapes(&studio, [(point(400.0, 600.0), json!({ "name": "HOH" }))]);
    let keys = "size = 50\nposition = 'center'\nrules = [{ halo = '#0000ff', halo_width = 4 }]";
    write_labels(&studio, keys);
    let picture = studio.render(PLAN);
    let ([min, max], [halo_min, halo_max]) = (extent(&red_ink(&picture)), extent(&blue_ink(&picture)));
    assert!(min.midpoint(max).distance(dvec2(200.0, 200.0)) < 1.5, "{min} to {max}");
    // Noto Sans has capitals of 0.714 em, and its O is a little taller.
    assert!((max.y - min.y + 1.0 - 0.73 * 50.0).abs() < 1.5, "{min} to {max}");
    assert!(
        (min - halo_min).abs_diff_eq(DVec2::splat(4.0), 1.0) && (halo_max - max).abs_diff_eq(DVec2::splat(4.0), 1.0)
    );
}

#[test]
fn the_higher_priority_wins_a_collision() {
    let studio = studio_with(hills);
    let named = |x: f64, rank: u32| (point(x, 500.0), json!({ "name": "Matterhorn", "rank": rank }));
    write_shapes(&studio, [named(480.0, 1), named(520.0, 2)]);
    for (times, is_blue) in [(1, true), (-1, false)] {
        let rule = "rules = [{ where = 'rank = 2', color = '#0000ff' }]";
        write_labels(&studio, &format!("position = 'above'\npriority = {{ field = 'rank', times = {times} }}\n{rule}"));
        let picture = studio.render(PLAN);
        assert_eq!((red_ink(&picture).is_empty(), blue_ink(&picture).is_empty()), (is_blue, !is_blue));
    }
}

#[test]
fn no_two_labels_of_a_crowd_overlap() {
    let (studio, mut random) = (studio_with(hills), fastrand::Rng::with_seed(5));
    write_shapes(&studio, (0..400).map(|_| (point(random.f64() * 1e3, random.f64() * 1e3), json!({ "name": "■" }))));
    write_labels(&studio, "size = 24\nrules = [{ color = '#ff000080' }]");
    let picture = Pinhole { eye: dvec3(500.0, -400.0, 1500.0), target: dvec3(500.0, 500.0, 500.0) }.render(&studio);
    assert!(picture.find(|color| color[1] == 127).len() > 20 * 12 * 12, "fewer than twenty squares show");
    assert!(picture.find(|color| color[1] < 127).is_empty());
}

#[test]
fn a_label_fades_steadily_as_a_ridge_hides_it() {
    let studio = studio_with(|_, y| 200.0 * (-((y - 500.0) / 100.0).powi(2)).exp());
    write_shapes(&studio, [(point(500.0, 900.0), json!({ "name": "Behind" }))]);
    write_labels(&studio, "size = 20\nleader = 30");
    // The crest hides the point itself from below 457 m, and the label soon after.
    let strengths = [520.0, 457.0, 452.0, 450.0, 448.0, 446.0, 440.0, 380.0].map(|height| {
        let picture = Pinhole { eye: dvec3(500.0, 0.0, height), target: dvec3(500.0, 900.0, 0.0) }.render(&studio);
        255 - picture.pixels.iter().map(|pixel| pixel[1]).min().unwrap()
    });
    assert!(strengths[1] == 255 && strengths[6] == 0 && strengths.is_sorted_by(|a, b| a >= b), "{strengths:?}");
    assert!(strengths.iter().any(|strength| (20..235).contains(strength)), "{strengths:?}");
}

#[test]
fn a_leader_rises_from_its_peak() {
    let studio = studio_with(|x, y| 400.0 * (-(dvec2(x, y).distance(dvec2(505.0, 505.0)) / 250.0).powi(2)).exp());
    write_shapes(&studio, [(point(505.0, 505.0), json!({ "name": "HH" }))]);
    write_labels(&studio, "leader = 40");
    let camera = Pinhole { eye: dvec3(200.0, -900.0, 500.0), target: dvec3(400.0, 500.0, 300.0) };
    let (picture, peak) = (camera.render(&studio), camera.pixel(dvec3(505.0, 505.0, 400.0)));
    let [min, max] = extent(&picture.find(|color| color != WHITE && color != SKY));
    assert!((min.midpoint(max).x - peak.x).abs() < 1.5 && (max.y - peak.y).abs() < 2.0, "{min} to {max} at {peak}");
    assert!((50.0..56.0).contains(&(peak.y - min.y)), "{min} to {max} at {peak}");
}

#[test]
fn names_follow_lines_that_come_in_pieces_and_sit_inside_areas() {
    let studio = studio_with(hills);
    let on_arc = |step: u32| (dvec2(500.0, 0.0) + DVec2::from_angle(0.9 + f64::from(step) * 0.02) * 800.0).into();
    let pieces =
        (0..60).map(|step| (line(&[on_arc(step + 1), on_arc(step)]), json!({ "name": "Riu de la Valira del Nord" })));
    let ring = [[20.0, 20.0], [980.0, 20.0], [980.0, 100.0], [300.0, 100.0], [300.0, 400.0], [20.0, 400.0]];
    write_shapes(&studio, pieces.chain([(polygon(&[&ring]), json!({ "name": "Bosc" }))]));
    write_labels(&studio, "size = 18\nposition = 'center'\nrules = [{ where = 'name = Bosc', color = '#0000ff' }]");
    let picture = studio.render(PLAN);
    let (along, [min, max]) = (red_ink(&picture), extent(&blue_ink(&picture)));
    assert!(along.iter().all(|pixel| (pixel.distance(dvec2(250.0, 500.0)) - 400.0).abs() < 10.0));
    assert!(extent(&along)[1].x - extent(&along)[0].x > 180.0);
    assert!(min.x > 10.0 && max.x < 150.0 && min.y > 300.0 && max.y < 490.0, "{min} to {max}");
}

#[test]
fn heights_stand_on_their_index_contours() {
    let studio = studio_with(|x, y| 700.0 - dvec2(x, y).distance(dvec2(500.0, 500.0)));
    let contours = "[[layers]]\ntype = 'contours'\ninterval = 20\ncolor = '#00000000'";
    let labels = "[[layers]]\ntype = 'labels'\ncontours = 'contours'\ncolor = '#ff0000'\nhalo_width = 0";
    write_scene(&studio, &format!("{contours}\n{labels}\nrules = [{{ where = 'height = 400', color = '#0000ff' }}]"));
    let picture = studio.render(PLAN);
    let radius = |pixel: &DVec2| pixel.distance(dvec2(250.0, 250.0));
    let (red, blue) = (red_ink(&picture), blue_ink(&picture));
    assert!(red.len() > 100 && red.iter().all(|pixel| ((radius(pixel) + 25.0) % 50.0 - 25.0).abs() < 6.0));
    assert!(blue.len() > 20 && blue.iter().all(|pixel| (radius(pixel) - 150.0).abs() < 6.0));
}

#[test]
fn attributes_are_only_ever_text() {
    let studio = studio_with(hills);
    let attributes = json!({ "name": "{other}\u{0}<b>%s", "other": "secret", "none": null, "face": "own.ttf" });
    write_shapes(&studio, [(point(500.0, 500.0), attributes)]);
    let [templated, plain] = ["text = \"{name}\\n{none} m\"", "field = 'name'"].map(|keys| {
        write_labels(&studio, keys);
        studio.render(PLAN)
    });
    assert!(!red_ink(&plain).is_empty() && templated.differing(&plain, 0) == 0);
    write_labels(&studio, "font = { field = 'face' }");
    studio.refuses("probe scene.toml --at 1,1", &["font.values"]);
}

#[test]
fn a_font_file_draws_as_the_same_font_bundled() {
    let studio = studio_with(hills);
    write_shapes(&studio, [(point(500.0, 500.0), json!({ "name": "Žabljak Όλυμπος Эльбрус جبل" }))]);
    studio.write("own.ttf", notosans::ITALIC_TTF);
    let [own, italic, regular] = ["own.ttf", "italic", "regular"].map(|font| {
        write_labels(&studio, &format!("font = '{font}'"));
        studio.render(PLAN)
    });
    assert!(own.differing(&italic, 0) == 0 && own.differing(&regular, 0) > 100);
}

#[test]
fn faulty_labels_are_explained() {
    let studio = studio_with(hills);
    write_shapes(&studio, [(point(500.0, 500.0), json!({ "title": "Top", "ele": 5 }))]);
    studio.write("cut.ttf", &notosans::REGULAR_TTF[..3000]);
    let cases: [(&str, &[&str]); 5] = [
        ("", &["`name`", "title, ele"]),
        ("text = '{title} {elevation}'", &["line 10", "`elevation`", "title, ele"]),
        ("field = 'title'\nfont = 'Helvetica'", &["Helvetica", "serif-italic"]),
        ("field = 'title'\nfont = 'cut.ttf'", &["cut.ttf", "not a whole"]),
        ("field = 'title'\nfont = 'gone.ttf'", &["gone.ttf", "no such file"]),
    ];
    for (keys, words) in cases {
        write_labels(&studio, keys);
        studio.refuses("probe scene.toml --at 1,1", words);
    }
}

#[test]
fn the_last_frame_of_a_film_equals_the_still() {
    let (studio, mut random) = (studio_with(hills), fastrand::Rng::with_seed(8));
    let named = |index: u32| (point(random.f64() * 1e3, random.f64() * 1e3), json!({ "name": format!("Alp {index}") }));
    write_shapes(&studio, (0..60).map(named));
    let view =
        |name: &str, x: u32| format!("[[views]]\nname = '{name}'\neye = [{x}, -500, 1200]\ntarget = [500, 500, 500]\n");
    let timeline =
        "[timeline]\nkeys = [{ at = 0, view = 'start' }, { at = 1, view = 'end' }, { at = 2, view = 'end' }]";
    write_labels(&studio, &format!("{}{}{timeline}", view("start", 0), view("end", 900)));
    studio.run("animate scene.toml -o frames --fps 4 --frames 0..5 --size 320x200 --samples 1");
    let still = studio.render("scene.toml --view end --size 320x200 --samples 1");
    assert!(red_ink(&still).len() > 300);
    assert_eq!(still.differing(&Picture::read(&studio.path("frames/00004.png")), 0), 0);
}
