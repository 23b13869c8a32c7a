//! Whole maps: in pieces, at a printer's resolution, and on real data.

use super::*;

#[test]
fn a_picture_drawn_in_tiles_has_no_seam_in_fills_lines_or_labels() {
    let (studio, mut random) = (studio_with(hills), fastrand::Rng::with_seed(4));
    let mut place = || [random.f64() * 1000.0, random.f64() * 1000.0];
    let shapes = Vec::from_iter((0..24).map(|index| match index % 3 {
        0 => polygon(&[&[place(), place(), place()]]),
        1 => line(&[place(), place()]),
        _ => point(place()[0], place()[1]),
    }));
    write_shapes(
        &studio,
        shapes.into_iter().zip(0..).map(|(shape, index)| (shape, json!({ "name": format!("Place {index}") }))),
    );
    let labels = "[[layers]]\ntype = 'labels'\nsource = 'shapes.geojson'";
    write_overlay(
        &studio,
        &format!("fill = '#ff000060'\nhatch = '#0000ff'\nstroke = '#000000'\ndash = ['6px', '3px']\n{labels}"),
    );
    for camera in ["--plan", "--eye 100,-500,1300 --target 500,450,500"] {
        let options = format!("scene.toml {camera} --size 480x320 --samples 1");
        let (whole, tiled) = (studio.render(&options), studio.render(&format!("{options} --tile 128")));
        assert!(whole.differing(&tiled, 24) < 100, "{camera}: {}", whole.differing(&tiled, 24));
    }
}

#[test]
fn pixels_grow_with_the_resolution_and_metres_do_not() {
    let studio = studio_with(hills);
    write_shapes(&studio, [(line(&[[0.0, 500.0], [1000.0, 500.0]]), json!({}))]);
    for (width, pixels) in [("3px", 6.0), ("6m", 3.0)] {
        write_overlay(&studio, &format!("stroke = '#ff0000'\nwidth = '{width}'"));
        let drawn = red_area(&studio.render(&format!("{PLAN} --dpi 192"))) / 500.0;
        assert!((drawn - pixels).abs() < 0.05, "{width}: {drawn}");
    }
}

#[test]
fn the_example_maps_draw_their_roads() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let examples = [
        ("andorra", include_str!("../../../examples/andorra.toml"), "--view plan", [0xf0, 0x97, 0x4a, 255]),
        ("spearfish", include_str!("../../../examples/spearfish.toml"), "--plan", [0xe8, 0x74, 0x3b, 255]),
    ];
    for (name, scene, camera, main_road) in examples {
        studio.write("scene.toml", scene.replace("source = \"", &format!("source = \"data/scenes/{name}/")));
        let picture =
            studio.render(&format!("scene.toml {camera} --size 480x320 --samples 1 --set layers.relief.visible=false"));
        assert!(picture.find(|color| (0..3).all(|at| color[at].abs_diff(main_road[at]) < 30)).len() > 200, "{name}");
    }
}
