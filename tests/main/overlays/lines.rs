//! Lines, hatching and markers have the areas that geometry gives them.

use super::*;
use glam::dvec3;
use std::f64::consts::PI;

#[test]
fn joins_caps_dashes_and_markers_have_their_areas() {
    let studio = studio_with(hills);
    let corner = line(&[[200.0, 200.0], [600.0, 200.0], [600.0, 600.0]]);
    let (body, disc) = (400.0 * 40.0 - 400.0, PI * 400.0);
    let cases = [
        (&corner, "width = '80m'", body + disc * 1.25),
        (&corner, "width = '40px'\njoin = 'miter'\ncap = 'butt'", body + 400.0),
        (&corner, "width = '80m'\njoin = 'bevel'\ncap = 'square'", body + 200.0 + 1600.0),
        (&corner, "width = '2px'\ncap = 'butt'\ndash = ['6px', '4px']", 400.0 * 2.0 * 0.6),
        (&corner, "width = '0.5px'\ncap = 'butt'", 400.0 * 0.5),
        (&point(500.0, 500.0), "size = '40px'", disc),
        (&point(500.0, 500.0), "size = '80m'\nmarker = 'diamond'", 800.0),
    ];
    for (shape, keys, area) in cases {
        write_shapes(&studio, [(shape.clone(), json!({}))]);
        write_overlay(&studio, &format!("stroke = '#ff0000'\n{keys}"));
        let drawn = red_area(&studio.render(PLAN));
        assert!((drawn - area).abs() < 12.0, "{keys}: {drawn} pixels, not {area}");
    }
}

#[test]
fn translucent_paint_does_not_double() {
    let studio = studio_with(hills);
    let loop_the_loop = line(&[[100.0, 600.0], [400.0, 900.0], [400.0, 600.0], [100.0, 900.0]]);
    let overlapping = [100.0, 200.0].map(|at| polygon(&[&square(at, at, 200.0)]));
    write_shapes(&studio, overlapping.into_iter().chain([loop_the_loop]).map(|shape| (shape, json!({}))));
    write_overlay(&studio, "fill = '#ff000080'\nwidth = '15px'");
    let picture = studio.render(PLAN);
    assert_eq!(picture.pixels.iter().map(|pixel| pixel[1]).min(), Some(127));
    assert_eq!([(250.0, 250.0), (250.0, 750.0)].map(|(x, y)| in_plan(&picture, x, y)[1]), [127; 2]);
}

#[test]
fn casings_lie_under_every_line() {
    let studio = studio_with(hills);
    let crossing = [line(&[[0.0, 500.0], [1000.0, 500.0]]), line(&[[500.0, 0.0], [500.0, 1000.0]])];
    write_shapes(&studio, crossing.into_iter().zip([1, 2].map(|rank| json!({ "rank": rank }))));
    let rule = "rules = [{ where = 'rank = 1', stroke = '#000000' }]";
    write_overlay(
        &studio,
        &format!("stroke = '#ff0000'\nwidth = '10px'\ncasing = '#0000ff'\ncasing_width = '8m'\n{rule}"),
    );
    let picture = studio.render(PLAN);
    let colors = [(500.0, 500.0), (500.0, 514.0), (514.0, 514.0), (520.0, 520.0)].map(|(x, y)| in_plan(&picture, x, y));
    assert_eq!(colors, [[0, 0, 0, 255], RED, BLUE, WHITE]);
}

#[test]
fn hatching_runs_as_told_and_covers_its_share() {
    let studio = studio_with(hills);
    write_shapes(&studio, [(polygon(&[&square(100.0, 100.0, 800.0)]), json!({}))]);
    write_overlay(&studio, "hatch = '#ff0000'\nhatch_angle = 0\nhatch_spacing = '10px'\nhatch_weight = 0.3");
    let picture = studio.render(PLAN);
    assert!((red_area(&picture) / 160_000.0 - 0.3).abs() < 0.003);
    assert!((50..440).all(|column| picture.at(column, 60)[1].abs_diff(picture.at(column + 10, 400)[1]) <= 2));
}

#[test]
fn a_line_of_two_vertices_is_never_buried_in_a_ridge() {
    let ridge = |_, y: f64| 500.0 + 250.0 * (-((y - 500.0) / 120.0).powi(2)).exp();
    let studio = studio_with(ridge);
    write_shapes(&studio, [(line(&[[500.0, 50.0], [500.0, 950.0]]), json!({}))]);
    write_overlay(&studio, "stroke = '#ff0000'\nwidth = '4px'\n[quality]\ngeometry_error = 0.5");
    let camera = Pinhole { eye: dvec3(1500.0, 500.0, 1700.0), target: dvec3(500.0, 500.0, 600.0) };
    let picture = camera.render(&studio);
    for y in (60..940).step_by(5).map(f64::from) {
        let pixel = camera.pixel(dvec3(500.0, y, ridge(0.0, y)));
        assert_eq!(picture.at(pixel.x as usize, pixel.y as usize), RED, "at {y}");
    }
}

#[test]
fn lines_keep_their_width_on_a_steep_slope() {
    let studio = studio_with(|_, y| 2.0 * y);
    write_shapes(&studio, [(line(&[[0.0, 500.0], [1000.0, 500.0]]), json!({}))]);
    // Square on to the slope, and as far away as makes a pixel one metre wide.
    let (target, distance) = (dvec3(500.0, 500.0, 1000.0), 150.0 / 22.5f64.to_radians().tan());
    let camera = Pinhole { eye: target + dvec3(0.0, -2.0, 1.0).normalize() * distance, target };
    for width in ["12m", "12px"] {
        write_overlay(&studio, &format!("stroke = '#ff0000'\nwidth = '{width}'"));
        let drawn = red_area(&camera.render(&studio)) / 480.0;
        assert!((drawn - 12.0).abs() < 0.25, "{width}: {drawn}");
    }
}
