//! Polygons, against GDAL in plan and against rays in perspective.

use super::*;
use glam::dvec3;

/// A concave ring about `center`.
fn star(random: &mut fastrand::Rng, center: DVec2, radius: f64) -> Vec<[f64; 2]> {
    let corner = |index: u32| DVec2::from_angle(f64::from(index) * std::f64::consts::TAU / 14.0);
    (0..14).map(|index| (center + corner(index) * radius * (0.4 + 0.6 * random.f64())).into()).collect()
}

fn encloses(rings: &[&[[f64; 2]]], point: DVec2) -> bool {
    let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crosses = |(a, b): &(&[f64; 2], &[f64; 2])| {
        (a[1] > point.y) != (b[1] > point.y) && point.x < a[0] + (b[0] - a[0]) * (point.y - a[1]) / (b[1] - a[1])
    };
    sides.filter(crosses).count() % 2 == 1
}

#[test]
fn a_plan_equals_gdal_rasterize() {
    let (studio, mut random) = (studio_with(hills), fastrand::Rng::with_seed(6));
    let mut shapes = Vec::from_iter((0..30).map(|index| {
        let mut part = || {
            let (center, radius) = (dvec2(random.f64(), random.f64()) * 1000.0, 40.0 + 160.0 * random.f64());
            [radius, radius * 0.3].map(|radius| closed(&star(&mut random, center, radius)))
        };
        let (first, far) = (part(), [closed(&square(f64::from(index) * 33.3, 0.7, 20.0))]);
        (json!({ "type": "MultiPolygon", "coordinates": [first, far] }), json!({ "class": 1 + index % 2 }))
    }));
    let bow_tie = [[100.3, 700.0], [400.0, 900.6], [400.0, 700.0], [100.3, 900.6]];
    shapes.push((polygon(&[&bow_tie]), json!({ "class": 1 })));
    write_shapes(&studio, shapes);
    write_overlay(&studio, "fill = { field = 'class', values = { 1 = '#ff0000', 2 = '#0000ff' } }");
    studio
        .tool("gdal_rasterize", "-q -a class -te 0 0 1000 1000 -ts 900 900 -ot Byte -of ENVI shapes.geojson burnt.raw");
    let burnt = std::fs::read(studio.path("burnt.raw")).unwrap();
    let picture = studio.render("scene.toml --plan --extent 0,0,1000,1000 --size 900x900 --samples 1");
    let wrong = |(class, pixel): &(&u8, &[u8; 4])| [WHITE, RED, BLUE][usize::from(**class)] != **pixel;
    let edges = burnt.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let differing = burnt.iter().zip(&picture.pixels).filter(wrong).count();
    assert!(edges > 8000 && differing < edges / 50, "{differing} pixels differ along {edges} of edge");
}

/// How many pixels differ from what their rays hit, other than within a tenth of a pixel of an edge.
fn misses(picture: &Picture, camera: &Pinhole, hit: impl Fn(DVec3) -> Option<DVec2>, rings: &[&[[f64; 2]]]) -> usize {
    let expected = |pixel: DVec2| hit(camera.ray(pixel)).map(|point| if encloses(rings, point) { RED } else { WHITE });
    let ground = picture.find(|color| color != SKY);
    assert!(picture.find(|color| color == RED).len() > 200 && picture.find(|color| color == WHITE).len() > 200);
    let is_missed = |pixel: &&DVec2| {
        let around =
            [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|step| expected(**pixel + step / 10.0));
        around.iter().all(|color| color.is_some_and(|color| color != picture.at(pixel.x as usize, pixel.y as usize)))
    };
    ground.iter().filter(is_missed).count()
}

fn on_plane(eye: DVec3, ray: DVec3, height: f64, rise: DVec2) -> Option<DVec2> {
    let normal = (-rise).extend(1.0);
    Some((height - normal.dot(eye)) / normal.dot(ray))
        .filter(|along| *along > 0.0)
        .map(|along| (eye + ray * along).truncate())
}

#[test]
fn perspective_equals_ray_casting() {
    let (rise, mut random) = (dvec2(0.25, 0.5), fastrand::Rng::with_seed(2));
    let studio = studio_with(|x, y| 100.0 + rise.dot(dvec2(x, y)));
    let (outer, hole) = (star(&mut random, dvec2(500.0, 500.0), 450.0), square(480.0, 520.0, 60.0));
    write_shapes(&studio, [(polygon(&[&outer, &hole]), json!({}))]);
    // The outermost half cell is level, so the drawn ground is the plane only as far as the error allows.
    write_overlay(&studio, "fill = '#ff0000'\n[quality]\ngeometry_error = 0.1");
    let above = |x: f64, y: f64, lift: f64| dvec3(x, y, 100.0 + rise.dot(dvec2(x, y)) + lift);
    // The last three are inside the polygon, below its highest ground.
    for eye in
        [above(-300.0, -700.0, 1200.0), above(450.0, 400.0, 40.0), above(470.0, 500.0, 3.0), above(479.0, 519.0, 0.3)]
    {
        let camera = Pinhole { eye, target: above(500.0, 560.0, 0.0) };
        let hit = |ray| on_plane(eye, ray, 100.0, rise);
        assert_eq!(misses(&camera.render(&studio), &camera, hit, &[&outer, &hole]), 0, "from {eye}");
    }
}

/// Over so much land the near plane is half a metre away, and so lies in the ground under a camera this low.
#[test]
fn volumes_that_the_near_plane_cuts_are_counted_from_behind() {
    let (studio, rise) = (Studio::new(), dvec2(0.0, 0.125));
    Raster::square(100, 2000.0).values(&studio.path("dem.tif"), |_, y| rise.y * y);
    let (outer, hole) = (square(9990.0, 9990.0, 30.0), square(10000.1, 10000.6, 0.5));
    write_shapes(&studio, [(polygon(&[&outer, &hole]), json!({}))]);
    write_overlay(&studio, "fill = '#ff0000'");
    let camera = Pinhole { eye: dvec3(10000.0, 10000.0, 1250.25), target: dvec3(10000.0, 10001.0, 1250.05) };
    let hit = |ray| on_plane(camera.eye, ray, 0.0, rise);
    assert_eq!(misses(&camera.render(&studio), &camera, hit, &[&outer, &hole]), 0);
}

#[test]
fn a_fill_on_flat_ground_is_solid_from_ten_metres_to_a_hundred_kilometres() {
    let studio = Studio::new();
    Raster::square(120, 1000.0).values(&studio.path("dem.tif"), |_, _| 300.0);
    let wedge = [[60_000.0, 5010.0], [100_000.0, 105_000.0], [50_000.0, 105_000.0]];
    write_shapes(&studio, [(polygon(&[&wedge]), json!({}))]);
    write_overlay(&studio, "fill = '#ff0000'");
    for (lift, ahead) in [(2.0, 30.0), (300.0, 3000.0), (8000.0, 40_000.0), (100_000.0, 50_000.0)] {
        let eye = dvec3(60_000.0, 5000.0, 300.0 + lift);
        let camera = Pinhole { eye, target: dvec3(60_000.0, 5000.0 + ahead, 300.0) };
        let hit = |ray| on_plane(eye, ray, 300.0, DVec2::ZERO);
        assert_eq!(misses(&camera.render(&studio), &camera, hit, &[&wedge]), 0, "from {lift} m up");
    }
}

#[test]
fn neighbours_with_winding_borders_leave_no_gap_on_rough_ground() {
    let (studio, mut random) = (studio_with(|x, y| hills(x, y) + 30.0 * (x * y).sin()), fastrand::Rng::with_seed(3));
    let mut border = |x: f64| Vec::from_iter((-5..=505).map(|y| [x + 6.0 * random.f64(), f64::from(y) * 2.0]));
    let borders = Vec::from_iter((-1..=21).map(|index| border(f64::from(index) * 50.0)));
    let strip = |(index, pair): (usize, &[Vec<[f64; 2]>])| {
        let ring = Vec::from_iter(pair[1].iter().chain(pair[0].iter().rev()).copied());
        (polygon(&[&ring]), json!({ "class": index % 2 }))
    };
    write_shapes(&studio, borders.windows(2).enumerate().map(strip));
    write_overlay(&studio, "fill = { field = 'class', values = { 0 = '#ff0000', 1 = '#0000ff' } }");
    for eye in [dvec3(-800.0, -1500.0, 2200.0), dvec3(300.0, 100.0, 720.0)] {
        let picture = Pinhole { eye, target: dvec3(500.0, 500.0, 500.0) }.render(&studio);
        assert!(picture.find(|color| color == BLUE).len() > 3000);
        assert!(picture.find(|color| color == WHITE).len() <= 3, "from {eye}");
    }
}

/// Without the load map nothing is known of what the ground hides, and every volume is closed.
#[test]
fn volumes_lose_their_bottoms_only_where_no_ray_passes_them() {
    let mut random = fastrand::Rng::with_seed(5);
    let stars: Vec<_> = (0..16)
        .map(|at| star(&mut random, dvec2(f64::from(at % 4), f64::from(at / 4)) * 250.0 + 125.0, 120.0))
        .collect();
    for hole in [0.0, 90.0] {
        let studio = studio_with(|x, y| if (x - 400.0).hypot(y - 300.0) < hole { f64::NAN } else { hills(x, y) });
        write_shapes(&studio, stars.iter().map(|ring| (polygon(&[ring]), json!({}))));
        // From above, from under the terrain's edge, and from among the hills.
        for eye in [dvec3(-500.0, -900.0, 1500.0), dvec3(300.0, -500.0, 520.0), dvec3(450.0, 50.0, 700.0)] {
            let [open, closed] = [true, false].map(|load_map| {
                write_overlay(&studio, &format!("fill = '#ff0000'\n[quality]\nload_map = {load_map}"));
                Pinhole { eye, target: dvec3(500.0, 500.0, 480.0) }.render(&studio)
            });
            assert!(closed.find(|color| color == RED).len() > 500);
            assert!(open.differing(&closed, 0) <= 2, "{} pixels from {eye}", open.differing(&closed, 0));
        }
    }
}

#[test]
fn far_views_draw_few_of_many_vertices() {
    let studio = studio_with(hills);
    let circle = |at: u32| (500.0 + DVec2::from_angle(f64::from(at) * std::f64::consts::TAU / 20_000.0) * 400.0).into();
    write_shapes(&studio, [(polygon(&[&Vec::from_iter((0..20_000).map(circle))]), json!({}))]);
    write_overlay(&studio, "fill = '#ff0000'");
    let (picture, bare) = (studio.render(PLAN), studio.render(&format!("{PLAN} --set layers.shapes.visible=false")));
    assert!(picture.stat("triangles") - bare.stat("triangles") < 1000.0);
    assert!((red_area(&picture) / (std::f64::consts::PI * 200.0 * 200.0) - 1.0).abs() < 0.003);
}

#[test]
fn faulty_shapes_are_drawn_sensibly_and_counted() {
    let studio = studio_with(hills);
    let clockwise_and_open =
        json!({ "type": "Polygon", "coordinates": [[[100, 100], [100, 300], [300, 300], [300, 100]]] });
    let flat = polygon(&[&[[500.0, 500.0], [600.0, 600.0], [700.0, 700.0]]]);
    let huge = polygon(&[&[[900.0, 900.0], [1e12, 900.0], [1e12, 1e12], [900.0, 1e12]]]);
    write_shapes(&studio, [Value::Null, clockwise_and_open, flat, huge].map(|shape| (shape, json!({}))));
    write_overlay(&studio, "fill = '#ff0000'");
    let warnings = studio.run(&format!("render {PLAN} -o picture.png")).stderr;
    assert!(
        warnings.contains("without a shape, which are not drawn: 1") && warnings.contains("now closed: 1"),
        "{warnings}"
    );
    assert_eq!(red_area(&Picture::read(&studio.path("picture.png"))), 100.0 * 100.0 + 50.0 * 50.0);
}
