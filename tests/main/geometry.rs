//! The ground is drawn where it is: cameras, errors, cracks, holes and coordinate systems.

use crate::common::{Picture, Raster, Studio};
use glam::{DVec2, DVec3, dvec2, dvec3};

const MAGENTA: [u8; 4] = [255, 0, 255, 255];
const SHADED: &str =
    "background = '#ff00ff'\n[terrain]\nsource = 'dem.tif'\n[[layers]]\ntype = 'relief'\nmethod = 'hillshade'\n";
const DRAPED: &str =
    "background = '#ff00ff'\n[terrain]\nsource = 'dem.tif'\n[[layers]]\ntype = 'image'\nsource = 'map.tif'\n";

fn hills(x: f64, y: f64) -> f64 {
    600.0 + 250.0 * (x / 410.0).sin() * (y / 530.0).cos() + 60.0 * (x / 97.0 + y / 131.0).sin()
}

/// A pinhole with the default field of view, written apart from the program's own camera.
struct Pinhole {
    eye: DVec3,
    target: DVec3,
    size: DVec2,
    exaggeration: f64,
}

impl Pinhole {
    fn new(eye: DVec3, target: DVec3) -> Self {
        Self { eye, target, size: dvec2(640.0, 400.0), exaggeration: 1.0 }
    }

    fn options(&self) -> String {
        let [eye, target] = [self.eye, self.target].map(|at| format!("{},{},{}", at.x, at.y, at.z));
        let (size, exaggeration) = (self.size, self.exaggeration);
        format!("--eye {eye} --target {target} --size {}x{} --set terrain.exaggeration={exaggeration}", size.x, size.y)
    }

    fn pixel(&self, point: DVec3) -> DVec2 {
        let [forward, seen] = [self.target, point].map(|at| (at - self.eye) * dvec3(1.0, 1.0, self.exaggeration));
        let (forward, right) = (forward.normalize(), forward.cross(DVec3::Z).normalize());
        let focal = self.size.y / 2.0 / 22.5f64.to_radians().tan();
        self.size / 2.0 + dvec2(seen.dot(right), -seen.dot(right.cross(forward))) * focal / seen.dot(forward)
    }
}

fn centroid(pixels: &[DVec2]) -> DVec2 {
    assert!(!pixels.is_empty(), "the mark is not in the picture");
    pixels.iter().sum::<DVec2>() / pixels.len() as f64
}

fn is_red([red, green, blue, _]: [u8; 4]) -> bool {
    red > 200 && green < 128 && blue < 128
}

/// Background with ground both above and below it.
fn enclosed_background(picture: &Picture) -> usize {
    let in_column = |column: usize| {
        let ground: Vec<_> = (0..picture.height).filter(|row| picture.at(column, *row) != MAGENTA).collect();
        ground.last().map_or(0, |last| last + 1 - ground[0] - ground.len())
    };
    (0..picture.width).map(in_column).sum()
}

#[test]
fn marks_land_where_the_camera_says() {
    let (studio, mark) = (Studio::new(), dvec2(2300.0, 1700.0));
    Raster::square(400, 10.0).values(&studio.path("dem.tif"), hills);
    let color = |x, y| if dvec2(x, y).distance(mark) < 24.0 { [255, 0, 0] } else { [255; 3] };
    Raster::square(1000, 4.0).colors(&studio.path("map.tif"), color);
    studio.write("scene.toml", format!("{DRAPED}[quality]\ngeometry_error = 0.3\n"));
    let mut random = fastrand::Rng::with_seed(7);
    for exaggeration in [1.0, 1.0, 2.0, 0.5] {
        let around = DVec2::from_angle(random.f64() * std::f64::consts::TAU) * (500.0 + 1500.0 * random.f64());
        let aim = mark + (dvec2(random.f64(), random.f64()) - 0.5) * 600.0;
        let eye = (mark + around).extend(600.0 + 2600.0 / exaggeration);
        let camera = Pinhole { exaggeration, ..Pinhole::new(eye, aim.extend(600.0)) };
        let seen = centroid(&studio.render(&format!("scene.toml {}", camera.options())).find(is_red));
        let expected = camera.pixel(mark.extend(hills(mark.x, mark.y)));
        assert!(seen.distance(expected) < 0.8, "{seen} is not {expected}");
    }
}

#[test]
fn a_plan_meets_its_extent_and_copies_an_image_exactly() {
    let studio = Studio::new();
    let color = |x: f64, y: f64| [(x / 10.0) as u8, (y / 10.0) as u8, ((x + y) / 10.0) as u8 % 2 * 255];
    Raster::square(200, 10.0).values(&studio.path("dem.tif"), hills);
    Raster::square(200, 10.0).colors(&studio.path("map.tif"), color);
    let picture = studio.write("scene.toml", DRAPED).render("scene.toml --plan --extent 0,0,2000,2000 --size 200x200");
    for (column, row) in (0..200).flat_map(|column| (0..200).map(move |row| (column, row))) {
        let expected = color(column as f64 * 10.0 + 5.0, 1995.0 - row as f64 * 10.0);
        let is_close = (0..3).all(|channel| picture.at(column, row)[channel].abs_diff(expected[channel]) <= 2);
        assert!(is_close, "{:?} at {column}, {row} is not {expected:?}", picture.at(column, row));
    }
}

#[test]
fn the_skyline_is_within_the_stated_error_of_the_true_one() {
    let studio = Studio::new();
    Raster::square(800, 5.0).values(&studio.path("dem.tif"), hills);
    studio.write("scene.toml", SHADED);
    let camera = Pinhole::new(dvec3(2000.0, -200.0, 1000.0), dvec3(2000.0, 2000.0, 700.0));
    let mut skyline = [f64::INFINITY; 640];
    for point in
        (0..2000).flat_map(|x| (0..800).map(move |y| dvec2(f64::from(x) * 2.0 + 1.0, f64::from(y) * 5.0 + 2.5)))
    {
        let pixel = camera.pixel(point.extend(hills(point.x, point.y)));
        if (0.0..640.0).contains(&pixel.x) {
            skyline[pixel.x as usize] = skyline[pixel.x as usize].min(pixel.y);
        }
    }
    let mut triangles = Vec::new();
    for limit in [8.0, 2.0, 0.5] {
        let picture =
            studio.render(&format!("scene.toml {} --samples 1 --set quality.geometry_error={limit}", camera.options()));
        let stated = picture.stat("geometry_error_px");
        assert!(stated <= limit, "{stated} px is over {limit}");
        for (column, expected) in skyline.iter().enumerate().take(480).skip(160) {
            let top = (0..400).find(|row| picture.at(column, *row) != MAGENTA).unwrap() as f64;
            // A pixel is whole, and the skyline slopes across it.
            assert!((top - expected).abs() <= stated + 1.0, "{top} is not {} in column {column}", expected);
        }
        triangles.push(picture.stat("triangles"));
    }
    assert!(triangles[0] < triangles[1] && triangles[1] < triangles[2], "{triangles:?}");
}

#[test]
fn no_background_shows_through_ridges_at_a_grazing_angle() {
    let studio = Studio::new();
    let ridges = |x: f64, y: f64| 500.0 * (1.0 - (y / 700.0 + (x / 900.0).sin()).sin().abs()) + 9.0 * (x / 31.0).sin();
    Raster::square(1200, 15.0).values(&studio.path("dem.tif"), ridges);
    studio.write("scene.toml", SHADED);
    let mut random = fastrand::Rng::with_seed(3);
    for limit in [2, 2, 12, 30] {
        let eye = dvec3(7000.0 + 4000.0 * random.f64(), 3000.0 + 2000.0 * random.f64(), 560.0 + 300.0 * random.f64());
        let camera = Pinhole::new(eye, dvec3(9000.0, 15000.0, 0.0));
        let picture =
            studio.render(&format!("scene.toml {} --samples 1 --set quality.geometry_error={limit}", camera.options()));
        assert_eq!(enclosed_background(&picture), 0, "from {eye} at {limit} px");
        assert_ne!(picture.at(320, 399), MAGENTA);
    }
}

#[test]
fn cold_warm_and_tight_caches_give_the_same_pixels() {
    let studio = Studio::new();
    Raster::square(900, 5.0).values(&studio.path("dem.tif"), hills);
    Raster::square(1500, 3.0).colors(&studio.path("map.tif"), |x, y| [(x / 3.0) as u8, y as u8, (x * y / 9e4) as u8]);
    let arguments = "dem.tif map.tif --eye 900,300,1500 --target 2200,2200,600 --size 480x300 --samples 1";
    let cold = studio.render(arguments);
    assert_eq!(cold.differing(&studio.render(arguments), 0), 0);

    let mut tight = studio.orolens(&format!("render {arguments} -o tight.png"));
    assert!(tight.env("OROLENS_CACHE", studio.path("other")).env("OROLENS_MEMORY_MB", "2").status().unwrap().success());
    assert_eq!(cold.differing(&Picture::read(&studio.path("tight.png")), 0), 0);
}

#[test]
fn a_nodata_border_is_a_hole_and_makes_no_cliff() {
    for nodata in [-9999.0, f32::MIN] {
        let studio = Studio::new();
        let height = |x: f64, y: f64| match dvec2(x, y).distance(DVec2::splat(1500.0)) {
            away if !(200.0..1300.0).contains(&away) => f64::from(nodata),
            _ => 2820.0 + 80.0 * (x / 150.0).sin() * (y / 190.0).sin(),
        };
        Raster { nodata: Some(nodata), ..Raster::square(300, 10.0) }.values(&studio.path("dem.tif"), height);
        studio.write("scene.toml", SHADED);

        // Seen level from the side, with 2740 m on the middle row, nothing may lie below it or above 2900 m.
        let camera = Pinhole::new(dvec3(1500.0, -3000.0, 2740.0), dvec3(1500.0, 0.0, 2740.0));
        let ground =
            studio.render(&format!("scene.toml {} --samples 1", camera.options())).find(|color| color != MAGENTA);
        let highest = camera.pixel(dvec3(1500.0, 200.0, 2900.0)).y;
        assert!(ground.len() > 500 && ground.iter().all(|pixel| (highest - 1.0..201.0).contains(&pixel.y)));

        let plan = studio.render("scene.toml --plan --extent 0,0,3000,3000 --size 300x300 --samples 1");
        let area = plan.find(|color| color != MAGENTA).len() as f64 * 100.0;
        assert!((area / (std::f64::consts::PI * (1300.0f64.powi(2) - 200.0f64.powi(2))) - 1.0).abs() < 0.02, "{area}");
        assert_eq!(plan.at(150, 150), MAGENTA);
        assert!(studio.probe("scene.toml", [[1500.0, 1500.0]])[0]["height"].is_null());
    }
}

#[test]
fn a_cone_in_degrees_looks_like_its_twin_in_utm() {
    // PROJ puts 9° E, 60° N here in zone 32, where a degree of longitude is 55,800 m and one of latitude 111,412 m.
    let (summit, metres_per_degree) = (dvec2(500_000.0, 6_651_411.19), dvec2(55_800.0, 111_412.3) * 0.9996);
    let cone = |offset: DVec2| (800.0 - offset.length() * 0.5).max(0.0);
    let [degrees, utm] = [Studio::new(), Studio::new()];
    Raster { corner: [8.95, 59.975], cell: 0.000125, size: [800, 400], epsg: 4326, nodata: None }
        .values(&degrees.path("dem.tif"), |x, y| cone((dvec2(x, y) - dvec2(0.05, 0.025)) * metres_per_degree));
    Raster { corner: (summit - 2700.0).into(), ..Raster::square(540, 10.0) }
        .values(&utm.path("dem.tif"), |x, y| cone(dvec2(x, y) - 2700.0));
    let camera = Pinhole::new((summit - dvec2(0.0, 1500.0)).extend(2600.0), summit.extend(400.0));
    let [a, b] = [degrees, utm]
        .map(|studio| studio.write("scene.toml", SHADED).render(&format!("scene.toml {}", camera.options())));
    assert!(a.mean_difference(&b) < 1.0, "{}", a.mean_difference(&b));
    assert!(a.at(220, 200)[0] > a.at(420, 200)[0] + 60, "the west side is the lit one");
}

#[test]
fn a_hill_stored_south_up_gives_the_same_picture() {
    let studio = Studio::new();
    Raster::square(200, 10.0).values(&studio.path("dem.tif"), hills);
    Raster::square(200, 10.0).values(&studio.path("flipped.tif"), |x, y| hills(x, 2000.0 - y));
    studio.write("scene.toml", SHADED).tool("gdal_translate", "-q -a_ullr 0 0 2000 2000 flipped.tif south-up.tif");
    let north_up = studio.render("scene.toml --size 320x200");
    assert_eq!(north_up.differing(&studio.render("scene.toml --size 320x200 --set terrain.source=south-up.tif"), 1), 0);
}

#[test]
fn a_small_square_far_north_looks_as_it_does_near_the_origin() {
    let pictures = [[0.0, 0.0], [700_000.0, 6_200_000.0]].map(|corner: [f64; 2]| {
        let (studio, mark) = (Studio::new(), DVec2::splat(5.075));
        Raster { corner, ..Raster::square(40, 0.25) }.values(&studio.path("dem.tif"), |x, y| 0.1 * x + 0.05 * y);
        let color = |x, y| if (dvec2(x, y) - mark).abs().max_element() < 0.075 { [255, 0, 0] } else { [255; 3] };
        Raster { corner, ..Raster::square(800, 0.0125) }.colors(&studio.path("map.tif"), color);
        let target = (DVec2::from(corner) + mark).extend(0.76);
        let camera = Pinhole::new(target + dvec3(0.3, -0.7, 0.9), target);
        studio.write("scene.toml", DRAPED).render(&format!("scene.toml {}", camera.options()))
    });
    assert!(centroid(&pictures[1].find(is_red)).distance(dvec2(320.0, 200.0)) < 2.0);
    assert_eq!(pictures[0].differing(&pictures[1], 2), 0);
}

#[test]
fn an_image_in_degrees_lands_where_proj_says() {
    let (studio, mark) = (Studio::new(), dvec2(11.52, 46.51));
    let printed = studio
        .write("mark.txt", format!("{} {}\n", mark.y, mark.x))
        .tool("cs2cs", "-f %.3f EPSG:4326 EPSG:32632 mark.txt");
    let numbers: Vec<f64> = printed.split_whitespace().map(|number| number.parse().unwrap()).collect();
    let corner = (dvec2(numbers[0], numbers[1]) / 1000.0).round() * 1000.0 - 1000.0;
    Raster { corner: corner.into(), ..Raster::square(100, 20.0) }.values(&studio.path("dem.tif"), hills);
    let color = |x, y| if dvec2(x, y).distance(DVec2::splat(0.02)) < 0.0004 { [255, 0, 0] } else { [255; 3] };
    Raster { corner: (mark - 0.02).into(), epsg: 4326, ..Raster::square(1000, 0.00004) }
        .colors(&studio.path("map.tif"), color);
    let seen = centroid(
        &studio.write("scene.toml", DRAPED).render("scene.toml --plan --size 800x800 --samples 1").find(is_red),
    );
    let place = corner + dvec2(seen.x, 800.0 - seen.y) * 2.5;
    assert!(place.distance(dvec2(numbers[0], numbers[1])) < 0.5, "{place} is not {numbers:?}");
}

#[test]
fn the_base_block_reaches_its_depth() {
    let studio = Studio::new();
    Raster::square(100, 10.0).values(&studio.path("dem.tif"), |x, _| 100.0 + 0.2 * (x - 5.0));
    studio.write("scene.toml", format!("{SHADED}[base]\ndepth = 150\ncolor = '#ff0000'\n"));
    let camera = Pinhole::new(dvec3(500.0, -1500.0, 400.0), dvec3(500.0, 0.0, 100.0));
    let picture = studio.render(&format!("scene.toml {} --samples 1", camera.options()));
    let side: Vec<_> = (0..400).filter(|row| matches!(picture.at(320, *row), [100..=255, 0, 0, _])).collect();
    let [top, foot] = [199.0, -50.0].map(|height| camera.pixel(dvec3(500.0, 0.0, height)).y);
    assert!((side[0] as f64 - top).abs() < 2.0 && (side[side.len() - 1] as f64 + 1.0 - foot).abs() < 1.0, "{side:?}");
    assert_eq!(enclosed_background(&picture), 0);

    // Only the side is in view, with the ground that it hangs from above the picture.
    let below = Pinhole::new(dvec3(500.0, -100.0, 20.0), dvec3(500.0, 0.0, 20.0));
    assert!(studio.render(&format!("scene.toml {}", below.options())).find(|color| color == MAGENTA).is_empty());
}
