use super::{PLAN, assert_near, click, drag, draw, exported, heights, land, pixel, slope, vertices};
use crate::window::Desktop;
use glam::{DVec2, dvec2};

/// Whether a window shows anything but the green ground 2 m north and 2 m south of a point of the slope.
fn is_painted(desktop: &Desktop, window: usize, [x, y]: [f64; 2]) -> bool {
    let (pane, picture) = (desktop.pane_in(window, 0), desktop.picture(window, 0));
    [y - 2.0, y + 2.0].into_iter().all(|y| {
        let at = pane.pixel_of(dvec2(x, y).extend(slope(x, y))) - pane.corner;
        let [red, green, ..] = picture.at(at.x as usize, at.y as usize);
        u16::from(green) < u16::from(red) + 100
    })
}

#[test]
fn a_road_drawn_in_the_plan_is_dragged_in_3d_undone_redone_saved_and_level() {
    let studio = land(slope);
    let mut desktop = Desktop::open(&studio, "edit scene.toml --size 860x560");
    desktop.turn_to(1);
    assert!(desktop.pane(0).is_plan && !is_painted(&desktop, 0, [150.0, 150.0]));
    desktop.press("d");
    draw(&mut desktop, &[[60.0, 150.0], [340.0, 150.0]]);
    desktop.press("e Escape");
    assert!(is_painted(&desktop, 0, [150.0, 150.0]) && is_painted(&desktop, 1, [150.0, 150.0]));

    desktop.turn_to(0);
    click(&mut desktop, [200.0, 150.0]);
    desktop.move_to(pixel(&desktop, [200.0, 150.0]));
    desktop.xdotool("mousedown 1");
    for y in [200.0, 250.0] {
        desktop.move_to(pixel(&desktop, [200.0, y]));
        assert!([0, 1].into_iter().all(|window| is_painted(&desktop, window, [150.0, y])), "during the drag, at {y}");
    }
    desktop.act("mouseup 1");
    desktop.press("Escape");
    assert_eq!(desktop.history(), ["Draw road", "Move feature"]);

    desktop.press("ctrl+z");
    assert!(is_painted(&desktop, 1, [150.0, 150.0]) && !is_painted(&desktop, 1, [150.0, 250.0]));
    desktop.press("ctrl+shift+z ctrl+s");
    assert!(!is_painted(&desktop, 1, [150.0, 150.0]) && is_painted(&desktop, 1, [150.0, 250.0]));

    let road = vertices(&exported(&studio, "drawn", "road.geojson")[0]);
    assert!(road[0].distance(dvec2(60.0, 250.0)) < 3.0 && road[1].distance(dvec2(340.0, 250.0)) < 3.0, "{road:?}");
    let DVec2 { x, y } = road[0].midpoint(road[1]);
    let across = heights(&studio, [[x, y - 2.5], [x, y], [x, y + 2.5], [x, 150.0]]);
    assert_near(&across, &[slope(x, y), slope(x, y), slope(x, y), slope(x, 150.0)], 0.02);
}

#[test]
fn roads_snap_into_junctions_that_move_as_one_and_are_split_joined_and_bent() {
    let studio = land(slope);
    let mut desktop = Desktop::open(&studio, PLAN);
    desktop.press("d");
    draw(&mut desktop, &[[40.0, 200.0], [360.0, 200.0]]);
    drag(&mut desktop, [200.0, 40.0], [200.0, 197.0]);
    desktop.press("r");
    click(&mut desktop, [203.0, 203.0]);
    desktop.press("e Escape");
    click(&mut desktop, [100.0, 200.0]);
    drag(&mut desktop, [200.0, 200.0], [200.0, 260.0]);
    desktop.press("s ctrl+s");
    let features = exported(&studio, "drawn", "split.gpkg");
    let [west, south, east] = [0, 1, 3].map(|place| vertices(&features[place]));
    assert!(west[1] == south[1] && west[1] == east[0] && west[1].distance(dvec2(200.0, 260.0)) < 2.0, "{features:?}");
    assert_eq!(features[2]["properties"]["roundabout"], 14);
    let ring = heights(&studio, [DVec2::X, DVec2::Y, DVec2::NEG_Y].map(|way| (west[1] + 14.0 * way).to_array()));
    assert_near(&ring, &[ring[0]; 3], 0.02);

    desktop.press("j");
    desktop.xdotool("keydown ctrl");
    click(&mut desktop, [120.0, 230.0]);
    desktop.act("keyup ctrl");
    desktop.press("c");
    // The smooth node's handle reaches a third of the way to the next.
    drag(&mut desktop, [120.0 + 80.0 / 3.0, 240.0], [150.0, 290.0]);
    click(&mut desktop, [360.0, 200.0]);
    desktop.press("Delete ctrl+s");
    let features = exported(&studio, "drawn", "joined.gpkg");
    let road = vertices(&features[0]);
    assert!(features.len() == 3 && road.len() > 20 && road[0] == west[0] && road.last() == west.last());
    assert!(road.iter().any(|point| point.x < 170.0 && point.y > 255.0), "{road:?}");

    desktop.xdotool("keydown shift");
    drag(&mut desktop, [150.0, 330.0], [260.0, 120.0]);
    desktop.act("keyup shift");
    desktop.press("Delete");
    let steps = ["Move node", "Split line", "Join lines", "Insert node", "Change corner", "Move handle", "Delete node"];
    let steps = [&["Draw road", "Draw road", "Make roundabout"][..], &steps, &["Delete features"]].concat();
    assert_eq!(desktop.history(), steps);
}

#[test]
fn brushes_sketches_and_areas_shape_the_ground_and_a_swipe_shows_it_as_it_was() {
    let studio = land(slope);
    let mut desktop = Desktop::open(&studio, PLAN);
    desktop.press("b");
    drag(&mut desktop, [60.0, 330.0], [140.0, 330.0]);
    desktop.press("k 3");
    draw(&mut desktop, &[[220.0, 60.0], [360.0, 60.0], [360.0, 200.0], [220.0, 200.0]]);
    desktop.press("d 5");
    draw(&mut desktop, &[[60.0, 60.0], [100.0, 60.0], [100.0, 100.0], [60.0, 100.0]]);
    desktop.press("8");
    draw(&mut desktop, &[[250.0, 280.0], [350.0, 280.0], [300.0, 360.0]]);
    desktop.press("g ctrl+s");
    let steps = ["Raise ground", "Sketch basin", "Draw building", "Draw overlay area", "Compare the ground"];
    assert_eq!(desktop.history(), steps);

    // A smooth side of the square bulges by three quarters of what its handles do.
    let shore = 60.0 - 0.75 * 140.0 / 3.0 * std::f64::consts::FRAC_1_SQRT_2;
    // The first height of a brush is about a cell, and of a sketch about four, rounded down.
    let found = heights(&studio, [[100.0, 330.0], [290.0, 130.0], [80.0, 65.0], [80.0, 95.0]]);
    assert_near(&found, &[slope(0.0, 330.0) + 2.0, slope(0.0, shore) - 10.0, found[3], found[2]], 0.3);
    let answers = studio.probe("scene.toml", [[290.0, 130.0], [300.0, 300.0]]);
    assert_near(&[answers[0]["layers"]["ground before"].as_f64().unwrap()], &[slope(0.0, 130.0)], 0.01);
    assert!(answers[0]["layers"]["shapes"].is_null() && answers[1]["layers"]["shapes"].is_object());
    desktop.press("ctrl+l");
    desktop.enter("shapes");
    assert!(studio.tool("ogrinfo", "-al shapes.gpkg").contains("POLYGON"));
    desktop.press("g");
    assert_eq!(desktop.pane(0).layers, ["drawn", "shapes"]);
}
