//! What is painted, and what stands on the ground. The bare terrain is pure green.

use super::*;

const GREEN: [u8; 4] = [0, 255, 0, 255];

fn flat() -> Land {
    Land::new(|_, _| 100.0)
}

fn is_white([red, _, blue, _]: [u8; 4]) -> bool {
    red > 190 && blue > 190
}

#[test]
fn a_road_has_its_width_and_its_dashes_run_on_across_tiles() {
    let land = flat().with("width = '8m'; verge = 0", [line(&[[100.0, 500.0], [900.0, 500.0]])]);
    let plan = land.studio.render("scene.toml --plan --extent 460,495,532,505 --size 1440x200 --samples 1");
    assert!((0..200).filter(|row| plan.at(700, *row)[0] > 50).count().abs_diff(160) <= 2);
    assert!(is_white(plan.at(700, 26)) && is_white(plan.at(700, 174)));
    // A dash is the first 3 m of every 9 from the start of the road.
    let wrong = (0..1440).filter(|column| is_white(plan.at(*column, 100)) != (column % 180 < 60));
    assert!(wrong.count() <= 16);
}

#[test]
fn stop_lines_follow_the_junction() {
    for (south, expected) in [(500.0, [true, false, false, false]), (100.0, [true; 4])] {
        let roads = [line(&[[100.0, 500.0], [900.0, 500.0]]), line(&[[500.0, south], [500.0, 900.0]])];
        let plan = flat().with("width = '8m'", roads).plan([500.0, 500.0], 25.6, "");
        // In the right-hand lane of the arms to the north, west, south and east, 4.6 m out.
        assert_eq!([(108, 82), (82, 148), (148, 174), (174, 108)].map(|(x, y)| is_white(plan.at(x, y))), expected);
    }
}

#[test]
fn features_obey_lenses_and_may_be_footprints_alone() {
    let lens = "lens = 'window'; [[lenses]]; name = 'window'; center = [400, 500]; radius = 60";
    let houses = [400.0, 600.0].map(|x| rectangle([x - 20.0, 480.0, x + 20.0, 520.0], json!({})));
    let land = flat().with(&format!("style = 'building'; {lens}"), houses);
    let plan = land.plan([500.0, 500.0], 400.0, "");
    assert!(plan.at(64, 128) != GREEN && plan.at(192, 128) == GREEN);
    let bare = land.plan([500.0, 500.0], 400.0, "--set layers.f0.appearance=false --set layers.f0.objects=false");
    assert!(bare.find(|color| color != GREEN).is_empty());
}

#[test]
fn water_mirrors_the_sky_at_a_grazing_angle() {
    let land = flat().with("style = 'lake'; color = '#000080'", [rectangle([100.0, 100.0, 900.0, 900.0], json!({}))]);
    let low = land.studio.render("scene.toml --eye 500,150,110 --target 500,500,99 --size 64x64 --samples 1");
    let steep = land.plan([500.0, 500.0], 100.0, "");
    assert!(steep.at(128, 128)[0] < 15 && low.at(32, 32)[0] > 100, "{:?}", low.at(32, 32));
}

#[test]
fn buildings_rise_by_their_attributes_and_are_lit_by_the_sun() {
    let tags = [json!({ "height": "30 m" }), json!({ "building:levels": 6 }), json!({ "height": -4 })];
    let houses =
        tags.into_iter().zip([440.0, 490.0, 540.0]).map(|(tags, x)| rectangle([x, 500.0, x + 20.0, 520.0], tags));
    let relief = "[[layers]]; name = 'sun'; type = 'relief'; method = 'hillshade'; azimuth = 0";
    let land = flat().with(&format!("style = 'building'; roof = 'flat'; windows = false; {relief}"), houses);
    let render = |options: &str| {
        land.studio.render(&format!("scene.toml --eye 500,100,101 --target 500,500,101 --fov 14.25 --size 400x200 --samples 1 --set background=#0000ff {options}"))
    };
    let (shaded, lit) = (render(""), render("--set layers.sun.azimuth=180"));
    // A pixel is half a metre there, and the eye is 1 m above the ground.
    let heights =
        [100, 200, 300].map(|column| (0..100).filter(|row| shaded.at(column, *row)[0] > 0).count() as f64 / 2.0 + 1.0);
    assert!(
        heights.iter().zip([30.0, 20.0, 7.0]).all(|(height, wanted)| (height - wanted).abs() <= 0.5),
        "{heights:?}"
    );
    assert!(lit.at(100, 80)[2] > shaded.at(100, 80)[2] + 25);
}

#[test]
fn each_tree_and_hedge_is_made_once_whatever_tiles_cut_its_line() {
    let land = flat().with("trees = 20", [line(&[[200.0, 640.0], [800.0, 360.0]])]);
    let trees = 2.0 * (f64::hypot(600.0, 280.0) / 20.0).round();
    assert_eq!(land.plan([500.0, 500.0], 700.0, "").stat("objects"), trees);
    let land = flat().with("style = 'hedge'", [rectangle([290.0, 330.0, 350.0, 390.0], json!({}))]);
    assert_eq!(land.plan([320.0, 360.0], 80.0, "").stat("objects"), 240.0 / 3.0);
}

#[test]
fn a_style_of_the_users_builds_on_another_and_brings_its_shader() {
    let land = flat().with("style = 'mine.toml'", [tagged(&[[100.0, 500.0], [900.0, 500.0]], json!({ "class": "A" }))]);
    land.studio
        .write("mine.toml", "style = 'track'\nshader = 'sides.glsl'\nrules = [{ where = 'class = A', width = '40m' }]");
    land.studio.write("sides.glsl", "vec4 appearance(Spot spot) { return vec4(spot.v > 0.0, 0, spot.v < 0.0, 1); }");
    let plan = land.plan([500.0, 500.0], 64.0, "");
    assert_eq!([40, 60, 196].map(|row| plan.at(128, row)), [GREEN, [255, 0, 0, 255], [0, 0, 255, 255]]);
    land.studio.write("sides.glsl", "vec4 appearance(Spot spot) { return nothing; }");
    land.studio.refuses("render scene.toml --plan --size 64x64 -o out.png", &["sides.glsl", "nothing"]);
}

#[test]
fn dense_data_comes_from_a_pyramid_that_is_kept() {
    let corner = |index: u32| [index % 100, index / 100].map(|step| f64::from(step) * 10.0);
    let fields = (0..5000).map(corner).map(|[x, y]| rectangle([x, y, x + 5.0, y + 10.0], json!({})));
    let land = flat().with("kind = 'cover'; style = 'meadow'; color = '#ff0000'; variation = 0", fields);
    let [cold, warm] = [(); 2].map(|()| land.studio.render("scene.toml --plan --size 100x100 --samples 1"));
    let red = |rows: std::ops::Range<usize>| {
        rows.flat_map(|row| (0..100).map(move |column| (column, row)))
            .map(|(x, y)| f64::from(cold.at(x, y)[0]))
            .sum::<f64>()
            / 4800.0
    };
    assert!(red(0..48) == 0.0 && (100.0..156.0).contains(&red(52..100)), "{}", red(52..100));
    assert!(cold.differing(&warm, 0) == 0 && warm.stat("tiles_made") + 3.0 < cold.stat("tiles_made"));
}

#[test]
fn andorra_is_read_by_its_tags() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let layer = "[[layers]]\ntype = 'features'\nstyle = 'osm'\nsource = ['data/scenes/andorra/roads.gpkg', 'data/scenes/andorra/rivers.geojson']";
    studio.write("scene.toml", format!("[terrain]\nsource = 'data/scenes/andorra/N42E001.hgt'\n{layer}"));
    let rivers: Value = studio.json("data/scenes/andorra/rivers.geojson");
    let vertices = |river: &&Value| river["geometry"]["coordinates"].as_array().unwrap().len();
    let longest = rivers["features"].as_array().unwrap().iter().max_by_key(vertices).unwrap();
    let points: Vec<Point> = serde_json::from_value(longest["geometry"]["coordinates"].clone()).unwrap();
    let answers = studio.probe("scene.toml --lonlat", points.into_iter().step_by(4));
    let in_water = answers.iter().filter(|answer| answer["layers"]["features"]["waterway"].is_string());
    let heights: Vec<_> = in_water.filter_map(|answer| answer["height"].as_f64()).collect();
    let way = (heights[heights.len() - 1] - heights[0]).signum();
    assert!(heights.len() > 30 && heights.windows(2).all(|pair| (pair[1] - pair[0]) * way > -0.05), "{heights:?}");
}
