use super::{assert_near, edit_by_file, heights, land, slope};
use serde_json::{Value, json};
use std::f64::consts::{PI, TAU};

fn stroke(number: usize, form: &str, path: Value, [inner, outer, amount]: [f64; 3]) -> Value {
    json!({ "stroke": number, "form": form, "path": path, "inner": inner, "outer": outer, "amount": amount })
}

#[test]
fn a_brush_is_full_inside_its_inner_radius_and_its_volume_is_that_of_its_profile() {
    let studio = land(slope);
    let raise = stroke(0, "raise", json!([[100, 100], [150, 100], [200, 100]]), [10.0, 30.0, 5.0]);
    edit_by_file(&studio, "", [raise, stroke(1, "lower", json!([[300, 300]]), [0.0, 40.0, 3.0])]);
    let points = [[150.0, 100.0], [150.0, 109.0], [150.0, 120.0], [150.0, 131.0], [300.0, 300.0]];
    let changes: Vec<_> = heights(&studio, points).iter().zip(points).map(|(h, [x, y])| h - slope(x, y)).collect();
    assert_near(&changes, &[5.0, 5.0, 2.5, 0.0, -3.0], 0.001);

    // A smoothstep has the mean 1/2, and the first moment 3/20 about its full end.
    let disc = |inner: f64, fade: f64| PI * inner * inner + TAU * fade * (inner / 2.0 + 0.15 * fade);
    let volume: Value = serde_json::from_str(&studio.run("volume scene.toml --json").stdout).unwrap();
    let shares = [
        volume["fill"].as_f64().unwrap() / (5.0 * (100.0 * 40.0 + disc(10.0, 20.0))),
        volume["cut"].as_f64().unwrap() / (3.0 * disc(0.0, 40.0)),
    ];
    assert_near(&shares, &[1.0; 2], 0.002);
}

#[test]
fn smoothing_keeps_a_slope_and_takes_its_ripples_and_flattening_keeps_the_first_height() {
    let studio = land(|x, y| slope(x, y) + 2.0 * (x * TAU / 24.0).sin());
    let bump = stroke(0, "raise", json!([[96, 300]]), [20.0, 30.0, 7.0]);
    let flatten = stroke(1, "flatten", json!([[96, 300], [300, 340]]), [15.0, 30.0, 1.0]);
    edit_by_file(&studio, "", [bump, flatten, stroke(2, "smooth", json!([[80, 130], [320, 130]]), [40.0, 80.0, 1.0])]);
    let smoothed = (0..12).map(|step| [150.0 + 7.0 * f64::from(step), 150.0]);
    assert_near(&heights(&studio, smoothed), &[slope(0.0, 150.0); 12], 0.2);
    assert_near(&heights(&studio, [[200.0, 320.0], [300.0, 350.0]]), &[slope(0.0, 300.0) + 7.0; 2], 0.05);
}

#[test]
fn a_valley_never_climbs_a_ridge_follows_the_ground_and_a_basin_has_a_level_floor() {
    let ground = |x: f64, y: f64| slope(x, y) + 30.0 * (-((y - 200.0) / 30.0).powi(2)).exp();
    let studio = land(ground);
    let valley = stroke(0, "valley", json!([[60, 20], [60, 380]]), [5.0, 30.0, 4.0]);
    let ridge = stroke(1, "ridge", json!([[150, 20], [150, 380]]), [3.0, 30.0, 12.0]);
    let basin = stroke(2, "basin", json!([[250, 20], [380, 20], [380, 120], [250, 120]]), [0.0, 20.0, 6.0]);
    edit_by_file(&studio, "", [valley, ridge, basin]);
    let floor = heights(&studio, (2..=38).map(|step| [60.0, 10.0 * f64::from(step)]));
    assert!(floor.windows(2).all(|pair| pair[0] <= pair[1] + 0.001), "{floor:?}");
    assert_near(&floor[..1], &[ground(0.0, 20.0) - 4.0], 0.01);
    // Higher up, it may take the floor from as far downstream as its inner radius, where that is 1 m lower.
    assert!((4.0..=5.0).contains(&(ground(0.0, 380.0) - floor[36])), "{floor:?}");
    let found = heights(&studio, [[150.0, 202.0], [181.0, 202.0], [280.0, 50.0], [350.0, 95.0], [300.0, 126.0]]);
    let bed = ground(0.0, 20.0) - 6.0;
    assert_near(&found, &[ground(0.0, 202.0) + 12.0, ground(0.0, 202.0), bed, bed, ground(0.0, 126.0)], 0.01);
}

#[test]
fn roads_lie_on_the_sculpted_ground_and_a_layer_can_show_the_original() {
    let studio = land(slope);
    let layers = "[[layers]]\nname = \"roads\"\ntype = \"features\"\n[[layers]]\ntype = \"relief\"\n\
        [[layers]]\nname = \"before\"\ntype = \"relief\"\noriginal_ground = true\nlens = \"west\"\n\
        [[lenses]]\nname = \"west\"\nkind = \"swipe\"";
    let road = json!({ "layer": "roads", "id": 1u64 << 40, "lines": [[[20, 200], [380, 200]]], "attributes": {} });
    edit_by_file(&studio, layers, [road, stroke(0, "raise", json!([[0, 200], [400, 200]]), [30.0, 90.0, 20.0])]);
    assert_near(&heights(&studio, [[200.0, 198.0], [200.0, 202.0]]), &[slope(0.0, 200.0) + 20.0; 2], 0.02);
    let plan = studio.render("scene.toml --plan --size 200x200 --samples 1");
    let greys = |column: usize| [10, 70, 130].map(|row| f64::from(plan.at(column, row)[0]));
    assert_near(&greys(50), &[greys(150)[0]; 3], 1.0);
    assert!(greys(150)[1] > greys(150)[0] + 20.0 && greys(150)[2] < greys(150)[0] - 20.0, "{:?}", greys(150));
}

#[test]
fn a_stroke_remakes_only_the_tiles_that_it_reaches() {
    let studio = land(slope);
    edit_by_file(&studio, "[[layers]]\ntype = \"relief\"", []);
    let dab = |path: Value| stroke(0, "raise", path, [2.0, 25.0, 1.0]);
    let edits =
        [dab(json!([[0, 100], [400, 100], [400, 300], [0, 300]])), dab(json!([[50, 50]])), dab(json!([[900, 900]]))];
    let cameras = [json!({ "eye": [200, -200, 480], "target": [200, 200, 140] })];
    studio.write("flight.json", json!({ "cameras": cameras, "edits": edits }).to_string());
    let report: Value =
        serde_json::from_str(&studio.run("bench scene.toml --flight flight.json --size 500x500").stdout).unwrap();
    let [wide, small, outside]: [u64; 3] = serde_json::from_value(report["bytes_uploaded"].clone()).unwrap();
    assert!(small > 0 && small < wide * 2 / 3 && outside == 0, "{report}");
}
