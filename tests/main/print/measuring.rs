use super::{gdal_cells, hills, studio_with};
use crate::common::{Raster, Studio};
use serde_json::{Value, json};

fn measure(studio: &Studio, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&studio.run(&format!("measure scene.toml --json {arguments}")).stdout).unwrap()
}

#[track_caller]
fn assert_near(entry: &Value, key: &str, expected: f64, share: f64) {
    assert!((entry[key].as_f64().unwrap() - expected).abs() <= share * expected + 1e-2, "{key} in {entry}");
}

fn geojson(geometries: &[Value], properties: &Value) -> String {
    let feature = |geometry| json!({ "type": "Feature", "properties": properties, "geometry": geometry });
    let (crs, features) =
        (json!({ "properties": { "name": "EPSG:32632" }, "type": "name" }), geometries.iter().map(feature));
    json!({ "type": "FeatureCollection", "crs": crs, "features": Vec::from_iter(features) }).to_string()
}

#[test]
fn distances_and_areas_on_a_slope_are_those_of_geometry() {
    // Three up to four along, whatever the picture's exaggeration.
    let studio = studio_with(|x, _| 0.75 * x, "exaggeration = 2");
    let line = &measure(&studio, "--at 100,100 --at 900,100 --at 900,600 --at 500,600")[0];
    for (key, expected) in [("map_length", 1700.0), ("ground_length", 2000.0), ("ascent", 600.0), ("descent", 300.0)] {
        assert_near(line, key, expected, 1e-5);
    }
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..3 {
        let [a, b, c] = [(); 3].map(|()| glam::dvec2(random.f64(), random.f64()) * 1800.0 + 100.0);
        let corners: String = [a, b, c].map(|at| format!(" --at {},{}", at.x, at.y)).concat();
        let (triangle, area) = (&measure(&studio, &format!("--area{corners}"))[0], (b - a).perp_dot(c - a).abs() / 2.0);
        assert_near(triangle, "map_area", area, 1e-6);
        assert_near(triangle, "ground_area", area * 1.25, 1e-4);
    }
    let bow_tie = &measure(&studio, "--area --at 100,100 --at 300,300 --at 300,100 --at 100,300")[0];
    assert_near(bow_tie, "map_area", 20_000.0, 1e-6);
    assert!(studio.run("measure scene.toml --at 100,100 --at 900,100").stdout.contains("1000.0 m"));
}

#[test]
fn a_cone_with_a_courtyard_and_a_line_off_the_terrain_are_measured_from_a_file() {
    let studio = studio_with(|x, y| -(x - 1000.0).hypot(y - 1000.0), "");
    let square = |low: i32, high: i32| json!([[low, low], [high, low], [high, high], [low, high], [low, low]]);
    let polygon = json!({ "type": "Polygon", "coordinates": [square(500, 1500), square(900, 1100)] });
    let line = json!({ "type": "LineString", "coordinates": [[1500, 1000], [2500, 1000]] });
    let entries =
        measure(studio.write("shapes.geojson", geojson(&[polygon, line], &json!({}))), "--along shapes.geojson");
    assert_near(&entries[0], "ground_area", 960_000.0 * 2f64.sqrt(), 1e-3);
    assert_near(&entries[1], "length_without_ground", 500.0, 0.02);
}

#[test]
fn a_profile_has_the_heights_and_no_formula() {
    let studio = studio_with(hills, "[[layers]]\ntype = \"overlay\"\nname = \"zones\"\nsource = \"zones.geojson\"");
    let zone = json!({ "type": "Polygon", "coordinates": [[[0, 0], [450, 0], [450, 900], [0, 900], [0, 0]]] });
    let fields =
        json!({ "a": "=1+1", "b": " @SUM(A1)", "c": "x;-2+3", "d": "\t+cmd", "e": -5, "f": "plain, \"quoted\"" });
    studio.write("zones.geojson", geojson(&[zone], &fields));
    studio.run("profile scene.toml --at 100,100 --at 700,900 --at 700,950 --step 40 -o out.csv");
    let mut table = csv::Reader::from_path(studio.path("out.csv")).unwrap();
    assert_eq!(Vec::from_iter(table.headers().unwrap())[..5], ["distance", "x", "y", "height", "zones.a"]);
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    assert_eq!(Vec::from_iter(&rows[0])[4..], ["'=1+1", "' @SUM(A1)", "x;'-2+3", "' +cmd", "-5", "plain, \"quoted\""]);
    assert_eq!((rows.len(), &rows[27][0], &rows[27][4]), (28, "1050.000", ""));
    for row in &rows {
        let [x, y, height] = [1, 2, 3].map(|column| row[column].parse::<f64>().unwrap());
        assert!((height - hills(x, y)).abs() < 0.02);
    }
}

#[test]
fn a_plotted_profile_breaks_at_a_hole() {
    let studio = studio_with(|x, _| if (900.0..1100.0).contains(&x) { f64::NAN } else { x / 4.0 }, "");
    assert!(studio.run("profile scene.toml --at 100,500 --at 1900,500 -o out.svg").stderr.contains("hole"));
    let text = studio.read("out.svg");
    let plot = roxmltree::Document::parse(&text).unwrap();
    assert_eq!(plot.descendants().filter(|node| node.attribute("fill") == Some("none")).count(), 2);
    assert!(plot.descendants().any(|node| node.text() == Some("400 m")));
}

#[test]
fn a_line_that_cannot_be_measured_is_refused() {
    let studio = studio_with(hills, "");
    let point = json!({ "type": "Point", "coordinates": [5, 5] });
    studio
        .write("line.csv", "wkt\n\"LINESTRING (5 5, 90 90)\"\n")
        .write("point.geojson", geojson(&[point], &json!({})));
    for (arguments, word) in [
        ("measure scene.toml --at 5,5", "two points"),
        ("measure scene.toml --area --at 5,5 --at 9,9", "three points"),
        ("measure scene.toml --along point.geojson", "no line"),
        ("profile scene.toml --at 5,5 --at 1900,9 --step 0.0001", "too short"),
        ("profile scene.toml --at 5,5 --at 9,9 -o out.xls", ".csv"),
        ("profile scene.toml --along line.csv -o line.csv", "input"),
    ] {
        studio.refuses(arguments, &[word]);
    }
}

const VIEWSHED: &str = "[[layers]]\ntype = \"viewshed\"\ncolor = \"#000000\"\nmarker_color = \"#00000000\"\n";

/// The share of the cells of `dem` in which a plan of the layer agrees with `gdal_viewshed`, and the share that is seen.
fn agreement(studio: &Studio, dem: &str, [x, y, height, target]: [f64; 4]) -> [f64; 2] {
    studio.tool("gdal_viewshed", &format!("-q -ox {x} -oy {y} -oz {height} -tz {target} -cc 0.85714 {dem} gdal.tif"));
    let keys = format!("observer = [{x}, {y}]\nheight = {height}\ntarget_height = {target}");
    studio.write("scene.toml", format!("[terrain]\nsource = \"{dem}\"\n{VIEWSHED}{keys}"));
    let (size, cells) = (&super::gdal_info(studio, "gdal.tif")["size"], gdal_cells(studio, "gdal.tif"));
    let plan = studio.render(&format!("scene.toml --plan --samples 1 --size {}x{}", size[0], size[1]));
    let same = plan.pixels.iter().zip(&cells).filter(|(pixel, cell)| (pixel[0] < 128) == (**cell > 0.0));
    [same.count(), cells.iter().filter(|cell| **cell > 0.0).count()].map(|count| count as f64 / cells.len() as f64)
}

#[test]
fn a_viewshed_agrees_with_gdal() {
    let studio = Studio::new();
    let raster = Raster { size: [400, 330], ..Raster::square(0, 10.0) };
    raster.values(&studio.path("dem.tif"), |x, y| hills(x, y) + 9.0 * (x / 37.0).sin() * (y / 29.0 + x / 91.0).sin());
    // Each eye is high enough to see the cells beside its own. GDAL 3.6 does not look down more steeply than at its feet.
    for outlook in [[2435.0, 1445.0, 30.0, 0.0], [500.0, 1500.0, 12.0, 40.0], [3.0, 3290.0, 400.0, 0.0]] {
        let [same, seen] = agreement(&studio, "dem.tif", outlook);
        assert!(same > 0.995 && (0.1..0.9).contains(&seen), "{outlook:?}: {same}, {seen}");
    }
}

#[test]
fn all_of_a_cone_is_seen_from_its_top_and_a_wall_casts_the_shadow_of_geometry() {
    let cone = studio_with(
        |x, y| -(x - 1005.0).hypot(y - 1005.0).min(900.0).sqrt(),
        &format!("{VIEWSHED}observer = [1005, 1005]"),
    );
    let plan = "scene.toml --plan --samples 1 --size 200x200";
    assert_eq!(cone.render(plan).find(|color| color[0] > 128), []);
    // An eye at 30 m and a wall of 20 m, 300 m away: the shadow ends 900 m away.
    let wall = studio_with(
        |x, _| if x == 405.0 { 20.0 } else { 0.0 },
        &format!("{VIEWSHED}observer = [105, 1005]\nheight = 30"),
    );
    let hidden = wall.render(plan).find(|color| color[0] > 128);
    assert!(
        hidden.iter().all(|pixel| (41.0..101.0).contains(&pixel.x)) && hidden.len() >= 59 * 200,
        "{}",
        hidden.len()
    );
}

#[test]
fn a_viewshed_of_a_real_volcano_agrees_with_gdal() {
    let studio = Studio::new();
    if studio.link_real_data() {
        studio.tool(
            "gdal_translate",
            "-q -srcwin 100 100 600 600 data/scenes/mt_hood/lf_elev_220_mt_hood_utm.tif dem.tif",
        );
        let center = &super::gdal_info(&studio, "dem.tif")["cornerCoordinates"]["center"];
        // From a mast on the summit, and from a ridge to its north-west.
        for [east, north, height] in [[3075.0, -45.0, 50.0], [-4485.0, 4485.0, 10.0]] {
            let [x, y] = [center[0].as_f64().unwrap() + east, center[1].as_f64().unwrap() + north];
            let [same, seen] = agreement(&studio, "dem.tif", [x, y, height, 0.0]);
            assert!(same >= 0.98 && seen > 0.1, "{same}, {seen}");
        }
    }
}

#[test]
fn the_sea_ends_at_the_horizon() {
    let studio = studio_with(|_, _| 0.0, &format!("{VIEWSHED}observer = [50, 50]\nheight = 10\nradius = 15000"));
    Raster::square(200, 100.0).values(&studio.path("dem.tif"), |_, _| 0.0);
    // From 10 m up, it is the root of 2 x 10 m x 7/6 of the Earth's radius away: 12.2 km.
    let answers = studio.probe("scene.toml", [[11_900.0, 50.0], [50.0, 12_600.0], [16_000.0, 50.0]]);
    let seen: Value = answers.iter().map(|answer| answer["layers"]["viewshed"].clone()).collect();
    assert_eq!(seen, json!([true, false, null]));
}

#[test]
fn an_observer_must_stand_on_the_ground() {
    let studio = studio_with(|x, _| if x < 500.0 { f64::NAN } else { 0.0 }, &format!("{VIEWSHED}observer = [-5, 50]"));
    studio.refuses("probe scene.toml --at 900,900", &["scene.toml, line 7", "observer", "2000"]);
    studio.refuses("probe scene.toml --at 900,900 --set layers.0.observer=[50,50]", &["observer", "hole"]);
}
