//! Each rule of the ground's shape, by `probe`.

use super::*;
use std::f64::consts::TAU;

const ROAD: &str = "style = 'road'; width = '8m'";
const EASTWARDS: [Point; 2] = [[100.0, 500.0], [900.0, 500.0]];

fn hillside(_: f64, y: f64) -> f64 {
    100.0 + 0.3 * y
}

/// It falls to the east, over bumps.
fn bumpy_valley(x: f64, y: f64) -> f64 {
    200.0 - 0.02 * x + 3.0 * (x * TAU / 230.0).sin() + 0.05 * (y - 500.0).abs()
}

#[track_caller]
fn assert_never_climbs(heights: &[f64]) {
    assert!(heights.windows(2).all(|pair| pair[1] <= pair[0] + 2e-3), "{heights:?}");
    assert!(spread(heights) > 3.0);
}

#[test]
fn a_road_is_level_across_between_a_cutting_and_an_embankment() {
    let land = Land::new(hillside).with(ROAD, [tagged(&EASTWARDS, json!({ "name": "High Street" }))]);
    let across = land.heights(between([400.0, 470.0], [400.0, 530.0], 121));
    assert!(across[52..=68].iter().all(|height| (height - 250.0).abs() < 0.005), "{across:?}");
    assert!(across[48] > hillside(0.0, 494.0) + 0.5 && across[72] < hillside(0.0, 506.0) - 0.5);
    assert!((across[0] - hillside(0.0, 470.0)).abs() < 1e-3 && (across[120] - hillside(0.0, 530.0)).abs() < 1e-3);
    assert!(across.windows(2).all(|pair| (-1e-3..0.5).contains(&(pair[1] - pair[0]))), "{across:?}");
    let answers = land.studio.probe("scene.toml", [[400.0, 503.9], [400.0, 504.1]]);
    assert_eq!(
        [&answers[0]["layers"]["f0"], &answers[1]["layers"]["f0"]],
        [&json!({ "name": "High Street" }), &Value::Null]
    );
}

#[test]
fn a_profile_is_smoother_than_the_ground_but_keeps_its_grade() {
    let land = Land::new(|x, _| 100.0 + 0.05 * x + (x * TAU / 40.0).sin()).with(ROAD, [line(&EASTWARDS)]);
    let points = between([200.0, 500.0], [800.0, 500.0], 87);
    let heights = land.heights(points.clone());
    assert!(points.iter().zip(heights).all(|([x, _], height)| (height - 100.0 - 0.05 * x).abs() < 0.05));
}

#[test]
fn roads_agree_at_a_junction_with_or_without_a_shared_vertex_or_layer() {
    let slope = |x: f64, y: f64| 100.0 + 0.1 * x + 0.12 * y + (x / 17.0).sin() + (y / 23.0).cos();
    let side_roads = [line(&[[300.0, 500.0], [300.0, 800.0]]), line(&[[600.0, 200.0], [600.0, 800.0]])];
    let land = Land::new(slope).with(ROAD, [line(&EASTWARDS)]).with(ROAD, side_roads);
    for x in [300.0, 600.0] {
        let square = [-3.5, 0.0, 3.5].into_iter().flat_map(|east| between([x + east, 496.5], [x + east, 503.5], 3));
        assert!(spread(&land.heights(square)) < 0.01);
        let onwards = land.heights(between([x, 500.0], [x, 560.0], 61));
        assert!(onwards.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.25), "{onwards:?}");
    }
}

#[test]
fn both_legs_of_a_hairpin_stay_level() {
    let bend = (0..=12)
        .map(|step| (f64::from(step) / 24.0 * TAU).sin_cos())
        .map(|(east, south)| [600.0 + 9.0 * east, 509.0 - 9.0 * south]);
    let points: Vec<_> = [[300.0, 500.0]].into_iter().chain(bend).chain([[300.0, 518.0]]).collect();
    let land = Land::new(|_, y| 100.0 + 0.5 * y).with(ROAD, [line(&points)]);
    let heights = land.heights([500.0, 518.0].into_iter().flat_map(|y| between([450.0, y - 3.4], [450.0, y + 3.4], 5)));
    assert!(
        spread(&heights[..5]) < 0.01 && spread(&heights[5..]) < 0.01 && heights[5] - heights[0] > 8.0,
        "{heights:?}"
    );
}

#[test]
fn heights_in_the_source_are_honoured_unless_they_are_all_zero() {
    let road = |y: f64, from: f64, to: f64| feature("LineString", json!([[100, y, from], [900, y, to]]), json!({}));
    let land = Land::new(|_, _| 100.0).with(ROAD, [road(300.0, 104.0, 96.0), road(700.0, 0.0, 0.0)]);
    let heights = land.heights([[300.0, 302.0], [700.0, 298.0], [300.0, 700.0]]);
    assert!(
        heights.iter().zip([102.0, 98.0, 100.0]).all(|(height, wanted)| (height - wanted).abs() < 0.01),
        "{heights:?}"
    );
}

#[test]
fn a_river_never_climbs_however_its_parts_were_digitised() {
    let at = |x: f64| [x, 500.0];
    let tributary = line(&[at(520.0), [300.0, 900.0]]);
    let pieces =
        [line(&[at(170.0), at(50.0)]), line(&[at(170.0), at(290.0)]), line(&[at(950.0), at(290.0)]), tributary];
    for rivers in [vec![line(&[at(50.0), at(950.0)])], vec![line(&[at(950.0), at(50.0)])], pieces.into()] {
        let is_joined = rivers.len() > 1;
        let land = Land::new(bumpy_valley).with("style = 'river'", rivers);
        let heights =
            land.heights([between(at(50.0), at(950.0), 451), between([300.0, 900.0], at(520.0), 100)].concat());
        assert_never_climbs(&heights[..451]);
        assert!((heights[0] - bumpy_valley(50.0, 500.0)).abs() < 1.0);
        if is_joined {
            assert_never_climbs(&heights[451..]);
        }
    }
}

#[test]
fn a_stream_does_not_climb_into_a_lake_or_out_of_it() {
    let land = Land::new(|x, _| 100.0 - 0.01 * x)
        .with("style = 'lake'", [rectangle([400.0, 400.0, 600.0, 600.0], json!({}))])
        .with("style = 'river'; width = '2m'", [line(&[[950.0, 500.0], [50.0, 500.0]])]);
    assert_never_climbs(&land.heights(between([50.0, 500.0], [950.0, 500.0], 301)));
}

#[test]
fn a_wide_river_falls_along_its_axis_and_is_level_across() {
    let land = Land::new(bumpy_valley).with("style = 'river'", [rectangle([50.0, 470.0, 950.0, 530.0], json!({}))]);
    let heights =
        land.heights([between([55.0, 490.0], [945.0, 490.0], 90), between([620.0, 471.0], [620.0, 529.0], 9)].concat());
    assert_never_climbs(&heights[..90]);
    assert!(spread(&heights[90..]) < 0.02, "{heights:?}");
}

#[test]
fn lakes_and_pads_are_flat_and_an_island_is_not() {
    let rings =
        json!([[[200, 200], [500, 200], [500, 500], [200, 500]], [[300, 300], [300, 400], [400, 400], [400, 300]]]);
    let slope = |x: f64, y: f64| 100.0 + 0.02 * x + 0.01 * y;
    let land = Land::new(slope)
        .with("style = 'lake'", [feature("Polygon", rings, json!({}))])
        .with("style = 'building'", [rectangle([700.0, 700.0, 740.0, 720.0], json!({}))]);
    let lake = land.heights([[201.0, 201.0], [499.0, 499.0], [250.0, 450.0], [299.0, 350.0], [350.0, 350.0]]);
    assert!(
        spread(&lake[..4]) < 1e-3 && (slope(200.0, 200.0) - 1.0..slope(350.0, 350.0)).contains(&lake[0]),
        "{lake:?}"
    );
    assert!((lake[4] - slope(350.0, 350.0)).abs() < 1e-3);
    let pad = land.heights([[700.1, 700.1], [739.9, 719.9], [720.0, 710.0]]);
    assert!(spread(&pad) < 1e-3 && (pad[0] - slope(720.0, 710.0)).abs() < 0.1, "{pad:?}");
}

#[test]
fn a_road_bridges_a_river_in_any_layer_and_leaves_it_open() {
    let river = || [line(&[[500.0, 50.0], [500.0, 950.0]])];
    let alone = Land::new(|_, y| 100.0 + 0.01 * y).with("style = 'river'", river());
    let points = between([495.5, 500.0], [504.5, 500.0], 7);
    let water = alone.heights(points.clone());
    let crossed = alone.with(ROAD, [line(&EASTWARDS)]);
    assert!(crossed.heights(points).iter().zip(&water).all(|(crossed, water)| (crossed - water).abs() < 0.005));
    assert!(crossed.heights([[510.0, 500.0]])[0] > water[0] + 1.0);
    let plan = crossed.plan([500.0, 500.0], 64.0, "");
    let [red, _, blue, _] = plan.at(128, 120);
    assert!(plan.stat("objects") == 1.0 && red.abs_diff(blue) < 12, "the deck is not seen from above");
}

#[test]
fn a_tagged_bridge_is_straight_and_neither_it_nor_a_tunnel_moves_the_ground() {
    let gorge = |x: f64, _: f64| 200.0 - 50.0 * (1.0 - ((x - 500.0) / 60.0).powi(2)).max(0.0);
    let bridge = json!({ "bridge": "yes" });
    let roads = [
        line(&[[100.0, 500.0], [430.0, 500.0]]),
        tagged(&[[430.0, 500.0], [510.0, 500.0]], bridge.clone()),
        tagged(&[[570.0, 500.0], [510.0, 500.0]], bridge),
        tagged(&[[100.0, 800.0], [900.0, 800.0]], json!({ "tunnel": "yes" })),
    ];
    let land = Land::new(gorge).with("width = '8m'; color = '#ff0000'", roads);
    let points = [between([435.0, 500.0], [565.0, 500.0], 14), between([400.0, 800.0], [600.0, 800.0], 14)].concat();
    let raw = land.studio.probe("dem.tif", points.clone());
    assert!(land.heights(points).iter().zip(raw).all(|(height, raw)| *height == raw["height"]));
    // From 30 m above the deck's height, its middle lies straight ahead only if it does not sag.
    let picture = land.studio.render("scene.toml --eye 500,440,230 --target 500,500,200 --size 320x200 --samples 1");
    let deck = picture.find(|[red, green, ..]| red > 150 && green < 40);
    assert!(deck.len() > 1000 && deck.iter().all(|pixel| (pixel.y - 100.0).abs() < 10.0));
}

#[test]
fn a_roundabout_is_made_where_a_key_or_a_point_asks() {
    let cross = || vec![line(&EASTWARDS), line(&[[500.0, 100.0], [500.0, 900.0]])];
    let marked = [cross(), vec![feature("Point", json!([501, 500]), json!({ "roundabout": 16 }))]].concat();
    let ring = |step: u32| (f64::from(step) / 8.0 * TAU).sin_cos();
    for (keys, roads) in [("roundabout = 16", cross()), ("", marked)] {
        let land = Land::new(|x, y| 100.0 + 0.1 * x + 0.05 * y).with(&format!("color = '#ff0000'; {keys}"), roads);
        assert!(spread(&land.heights((0..8).map(ring).map(|(x, y)| [500.0 + 16.0 * x, 500.0 + 16.0 * y]))) < 0.01);
        let plan = land.plan([500.0, 500.0], 64.0, "");
        assert!(plan.at(128 + 45, 128 + 45)[0] > 200 && plan.at(128, 128)[0] < 150 && plan.at(128 + 20, 128)[0] < 150);
    }
}

#[test]
fn footprints_can_be_switched_off_and_reach_exports() {
    let land = Land::new(hillside).with(ROAD, [line(&EASTWARDS)]);
    for setting in ["footprint=false", "visible=false"] {
        let height =
            &land.studio.probe(&format!("scene.toml --set layers.f0.{setting}"), [[400.0, 503.0]])[0]["height"];
        assert!((height.as_f64().unwrap() - hillside(0.0, 503.0)).abs() < 1e-3);
    }
    // Rounding puts the last column of such cells a hair short of where it should be.
    land.studio.run("export scene.toml -o out.tif --cell 0.1 --extent 380.3,501,420.1,503");
    let info: Value = serde_json::from_str(&land.studio.tool("gdalinfo", "-json -mm out.tif")).unwrap();
    let range = ["computedMin", "computedMax"].map(|end| info["bands"][0][end].as_f64().unwrap());
    assert!(range.iter().all(|height| (height - 250.0).abs() < 0.01), "{range:?}");
}
