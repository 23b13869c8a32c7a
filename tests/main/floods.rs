//! Flood and sequence layers. The ground is a square kilometre, and a plan of it has a pixel to five metres.

use crate::common::{Picture, Raster, Studio};
use serde_json::Value;

const PLAN: &str = "scene.toml --plan --size 200x200 --samples 1";
/// Red is the depth in centimetres, and blue says that it is water.
const GAUGE: &str = "ramp = [[0, '#0000ff'], [2.55, '#ff00ff']]\nsheen = 0";
const DRY: f64 = -99999.0;

fn grid() -> Raster {
    Raster { nodata: Some(DRY as f32), ..Raster::square(100, 10.0) }
}

fn studio(ground: impl Fn(f64, f64) -> f64) -> Studio {
    let studio = Studio::new();
    grid().values(&studio.path("dem.tif"), ground);
    studio
}

fn scene(studio: &Studio, kind: &str, keys: &str) {
    let layer = format!("[[layers]]\nname = 'water'\ntype = '{kind}'\n{keys}");
    studio.write("scene.toml", format!("[terrain]\nsource = 'dem.tif'\n{layer}"));
}

fn flood(studio: &Studio, keys: &str) {
    scene(studio, "flood", &format!("{GAUGE}\n{keys}"));
}

const TWO_FILES: &str = "keyframes = [{ time = 0, source = 'a.tif' }, { time = 10, source = 'b.tif' }]";

fn depths(studio: &Studio, time: impl std::fmt::Display, points: impl IntoIterator<Item = [f64; 2]>) -> Vec<f64> {
    let answers = studio.probe(&format!("scene.toml --time {time}"), points);
    answers.iter().map(|answer| answer["layers"]["water"].as_f64().unwrap()).collect()
}

fn measures(studio: &Studio, options: &str) -> Vec<Value> {
    serde_json::from_str(&studio.run(&format!("flood scene.toml --json {options}")).stdout).unwrap()
}

fn is_water([_, green, blue, _]: [u8; 4]) -> bool {
    green < 128 && blue > 128
}

/// What a plan shows at a point: the depth, or 0.
fn shown(plan: &Picture, [x, y]: [f64; 2]) -> f64 {
    let color = plan.at((x / 5.0) as usize, ((1000.0 - y) / 5.0) as usize);
    if is_water(color) { f64::from(color[0]) / 100.0 } else { 0.0 }
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not within {tolerance} of {expected:?}");
}

#[test]
fn a_cell_that_goes_from_nodata_to_two_metres_has_one_halfway() {
    let studio = studio(|_, _| 100.0);
    grid().values(&studio.path("a.tif"), |_, _| DRY);
    for (values, value) in [("depth", 2.0), ("level", 102.0)] {
        grid().values(&studio.path("b.tif"), |x, _| if x < 500.0 { value } else { DRY });
        flood(&studio, &format!("values = '{values}'\n{TWO_FILES}"));
        let (points, plan) = ([[205.0, 505.0], [705.0, 505.0]], studio.render(&format!("{PLAN} --time 5")));
        assert_near(&depths(&studio, 5, points), &[1.0, 0.0], 1e-4);
        assert_near(&points.map(|point| shown(&plan, point)), &[1.0, 0.0], 0.015);
    }
}

#[test]
fn values_are_mixed_and_colours_are_not() {
    let studio = studio(|_, _| 100.0);
    grid().values(&studio.path("a.tif"), |_, _| 1.0);
    Raster::square(37, 30.0).values(&studio.path("b.tif"), |_, _| 3.0);
    scene(&studio, "flood", &format!("ramp = [[1, '#ff0000'], [2, '#00ff00'], [3, '#0000ff']]\n{TWO_FILES}"));
    let [red, green, blue, _] = studio.render(&format!("{PLAN} --time 5")).at(100, 100);
    assert!(green > 250 && red < 5 && blue < 5, "{red} {green} {blue}");
}

#[test]
fn depths_at_random_times_follow_uneven_keyframes_on_their_own_grids() {
    let (studio, mut random) = (studio(|_, _| 50.0), fastrand::Rng::with_seed(5));
    let keyframes = [(0.0, 10.0, 0.2), (1.5, 25.0, 1.4), (20.0, 8.0, 0.6)];
    let depth = |base: f64, [x, y]: [f64; 2]| base + x / 2000.0 + y / 4000.0;
    for (time, cell, base) in keyframes {
        let raster = Raster::square((1000.0 / cell) as u32, cell);
        raster.values(&studio.path(&format!("run2_{time}h_v1.tif")), |x, y| depth(base, [x, y]));
    }
    flood(&studio, "source = 'run2_*.tif'");
    for time in [-3.0, 1.5 * random.f64(), 1.5, 1.5 + 18.5 * random.f64(), 99.0] {
        let [(start, _, from), (end, _, to)] = [0, 1].map(|step| keyframes[usize::from(time > 1.5) + step]);
        let base = from + (to - from) * ((time - start) / (end - start)).clamp(0.0, 1.0);
        let points: Vec<_> = (0..20).map(|_| [(); 2].map(|()| 30.0 + 940.0 * random.f64())).collect();
        let expected: Vec<_> = points.iter().map(|point| depth(base, *point)).collect();
        assert_near(&depths(&studio, time, points), &expected, 1e-3);
    }
}

#[test]
fn times_come_from_dates_in_names_and_from_bands() {
    let studio = studio(|_, _| 50.0);
    let styles = [
        ["a_2024-06-30T18-00.tif", "a_2024-07-01T06-00.tif"],
        ["b_20240630_1800_v2.tif", "b_20240701_0600_v2.tif"],
        ["c (30JUN2024 18 00 00).tif", "c (01JUL2024 06 00 00).tif"],
    ];
    for names in styles {
        names.iter().zip([1.0, 2.0]).for_each(|(name, depth)| grid().values(&studio.path(name), |_, _| depth));
        flood(&studio, &format!("source = '{}*'", &names[0][..2]));
        assert_near(&depths(&studio, "2024-06-30T23:00+02:00", [[500.0, 500.0]]), &[1.25], 1e-5);
    }
    studio.tool("gdalbuildvrt", &format!("-q -separate both.vrt {}", styles[0].join(" ")));
    studio.tool("gdal_translate", "-q both.vrt bands.tif");
    for (keys, time) in
        [("", "1.25"), ("times = [10, 50]", "20"), ("start = 2024-01-01\nstep = 3600", "2024-01-01T00:15")]
    {
        flood(&studio, &format!("source = 'bands.tif'\n{keys}"));
        assert_near(&depths(&studio, time, [[500.0, 500.0]]), &[1.25], 1e-5);
    }
    flood(&studio, "z_unit = 'ft'\nkeyframes = [{ time = 0, source = 'bands.tif', band = 2 }]");
    assert_near(&depths(&studio, 0, [[500.0, 500.0]]), &[0.6096], 1e-5);
}

#[test]
fn the_dry_side_of_a_dike_stays_dry() {
    let studio = studio(|_, _| 100.0);
    for (values, value) in [("depth", 2.0), ("level", 102.0)] {
        Raster { cell: 50.0, size: [20; 2], ..grid() }
            .values(&studio.path("a.tif"), |x, _| if x < 500.0 { value } else { DRY });
        flood(&studio, &format!("values = '{values}'\nsource = 'a.tif'"));
        let (points, plan) = ([[492.0, 500.0], [502.0, 500.0], [520.0, 500.0]], studio.render(PLAN));
        assert_near(&depths(&studio, 0, points), &[2.0, 0.0, 0.0], 1e-3);
        assert_near(&points.map(|point| shown(&plan, point)), &[2.0, 0.0, 0.0], 0.015);
        let wet = plan.find(is_water);
        assert!(wet.iter().all(|pixel| pixel.x < 100.0));
        // The outline rounds its corners off.
        assert_eq!(wet.iter().filter(|pixel| (2.0..198.0).contains(&pixel.y)).count(), 100 * 196);
    }
}

#[test]
fn a_shoreline_moves_over_the_fine_ground_though_the_levels_are_coarse_and_clipped() {
    let ground = |x: f64, y: f64| 100.0 + x / 400.0 + 0.1 * (y / 30.0).sin();
    let (studio, coarse) = (studio(ground), Raster { cell: 100.0, size: [10; 2], ..grid() });
    coarse.values(&studio.path("a.tif"), |x, _| if x < 300.0 { 100.5 } else { DRY });
    coarse.values(&studio.path("b.tif"), |x, _| if x < 900.0 { 102.0 } else { DRY });
    flood(&studio, &format!("values = 'level'\n{TWO_FILES}"));
    let plan = studio.render(&format!("{PLAN} --time 6"));
    for row in 2..198 {
        let shore = (101.4 - ground(0.0, 997.5 - 5.0 * row as f64)) * 400.0;
        let wet = (0..200).filter(|column| is_water(plan.at(*column, row))).count();
        assert_near(&[wet as f64 * 5.0], &[shore], 8.0);
    }
    assert_near(&depths(&studio, 6, [[405.0, 5.0], [705.0, 5.0]]), &[101.4 - ground(405.0, 5.0), 0.0], 1e-3);
}

const RISING: &str = "keyframes = [{ time = 0, level = 100 }, { time = 10, level = 102.5 }]";

#[test]
fn a_dike_of_one_cell_holds_until_it_is_overtopped_even_on_the_diagonal() {
    let dikes: [fn(f64, f64) -> f64; 2] = [|x, _| x - 505.0, |x, y| x - y];
    for beyond in dikes {
        let studio = studio(|x, y| if beyond(x, y) == 0.0 { 102.0 } else { 100.0 });
        flood(&studio, &format!("seeds = [[100, 900]]\n{RISING}"));
        let points = [[205.0, 705.0], [805.0, 205.0]];
        assert_near(&depths(&studio, 7.6, points), &[1.9, 0.0], 1e-3);
        assert_near(&depths(&studio, 8.4, points), &[2.1, 2.1], 1e-3);
        let [held, overtopped] = [7.6, 8.4].map(|time| studio.render(&format!("{PLAN} --time {time}")).find(is_water));
        assert!(held.iter().all(|pixel| beyond(pixel.x * 5.0, 1000.0 - pixel.y * 5.0) < 6.0));
        assert!(held.len() > 19_000 && overtopped.len() == 40_000, "{} and {}", held.len(), overtopped.len());
        flood(&studio, RISING);
        assert_near(&depths(&studio, 4, points), &[1.0, 1.0], 1e-3);
    }
}

#[test]
fn a_surveyed_dike_between_the_cells_holds_too() {
    let studio = studio(|_, _| 100.0);
    let strip = Raster { corner: [470.0, 0.0], cell: 1.0, size: [60, 1000], ..grid() };
    strip.values(&studio.path("dike.tif"), |x, _| if (29.0..32.0).contains(&x) { 103.0 } else { 100.0 });
    flood(&studio, &format!("seeds = [[100, 500]]\n{RISING}"));
    studio.write("scene.toml", studio.read("scene.toml").replacen("[[", "tins = [{ source = 'dike.tif' }]\n[[", 1));
    assert_near(&depths(&studio, 8, [[497.0, 500.0], [504.0, 500.0], [800.0, 500.0]]), &[2.0, 0.0, 0.0], 1e-3);
}

#[test]
fn seeded_water_covers_the_cells_that_a_plain_fill_reaches() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut heights: Vec<f64> = (0..100 * 100).map(|_| 100.0 + f64::from(random.u8(..100)) / 40.0).collect();
    heights[5050] = 100.0;
    let studio = studio(|x, y| heights[(y / 10.0) as usize * 100 + (x / 10.0) as usize]);
    flood(&studio, &format!("seeds = [[505, 505]]\n{RISING}"));
    for (time, measure) in [5.55, 6.05, 7.55].iter().zip(measures(&studio, "--time 5.55 --time 6.05 --time 7.55")) {
        let (level, mut is_wet, mut open) = (100.0 + time / 4.0, vec![false; heights.len()], vec![(50usize, 50usize)]);
        let (mut area, mut volume) = (0.0, 0.0);
        while let Some((x, y)) = open.pop() {
            if x < 100 && y < 100 && heights[y * 100 + x] < level && !std::mem::replace(&mut is_wet[y * 100 + x], true)
            {
                (area, volume) = (area + 100.0, volume + 100.0 * (level - heights[y * 100 + x]));
                open.extend([(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))]);
            }
        }
        assert_near(&["area_m2", "volume_m3"].map(|key| measure[key].as_f64().unwrap()), &[area, volume], 10.0);
    }
}

#[test]
fn a_flooded_cone_has_the_area_and_volume_of_one() {
    let studio = studio(|x, y| 100.0 + (x - 500.0).hypot(y - 500.0) / 160.0);
    flood(&studio, RISING);
    let measure = &measures(&studio, "--at 660,500")[1];
    let area = std::f64::consts::PI * 400.0f64.powi(2);
    let found =
        [&measure["area_m2"], &measure["volume_m3"], &measure["depths_m"][0]].map(|value| value.as_f64().unwrap());
    assert_near(&[found[0] / area, found[1] / (area * 2.5 / 3.0), found[2] / 1.5], &[1.0; 3], 0.005);
    assert!(
        studio.run("flood scene.toml").stdout.starts_with("layer,time,area_m2,volume_m3,deepest_m\n\"water\",0.0,0.0,")
    );
}

#[test]
fn a_lens_confines_a_flood() {
    let studio = studio(|_, _| 100.0);
    flood(&studio, &format!("lens = 'lens'\n{RISING}\n[[lenses]]\ncenter = [400, 600]\nradius = 200"));
    let wet = studio.render(&format!("{PLAN} --time 5")).find(is_water);
    assert!(wet.iter().all(|pixel| pixel.distance(glam::dvec2(80.0, 80.0)) < 41.0));
    assert_near(&[wet.len() as f64], &[std::f64::consts::PI * 1600.0], 60.0);
}

#[test]
fn in_3d_the_water_stands_at_its_level() {
    let studio = studio(|_, _| 0.0);
    Raster::square(50, 20.0).values(&studio.path("a.tif"), |_, _| 60.0);
    for keys in ["keyframes = [{ time = 0, level = 60 }]", "source = 'a.tif'"] {
        flood(&studio, keys);
        // The eye looks level, so the far edge lies below the middle by its drop over its distance, times the focal length.
        let picture =
            studio.render("scene.toml --eye 500,0,200 --target 500,1000,200 --fov 90 --size 300x400 --samples 1");
        let top = (0..400).find(|row| is_water(picture.at(150, *row))).unwrap();
        assert_near(&[top as f64], &[200.0 + 200.0 * (200.0 - 60.0) / 1000.0], 1.0);
        assert!((top..400).all(|row| is_water(picture.at(150, row))));
    }
}

#[test]
fn a_building_stands_in_the_water_up_to_its_level() {
    let studio = studio(|_, _| 0.0);
    let ring = "[[480, 500], [520, 500], [520, 520], [480, 520], [480, 500]]";
    let house =
        format!(r#""properties": {{"height": 30}}, "geometry": {{"type": "Polygon", "coordinates": [{ring}]}}"#);
    studio.write("house.geojson", format!(r#"{{"type": "Feature", {house}}}"#));
    let layer = "[[layers]]\ntype = 'features'\nsource = 'house.geojson'\ncrs = 'EPSG:32632'\nstyle = 'building'";
    scene(
        &studio,
        "flood",
        &format!("ramp = [[0, '#0000ff']]\nsheen = 0\nkeyframes = [{{ time = 0, level = 8 }}]\n{layer}"),
    );
    // The wall is as many metres away as the focal length has pixels, so a metre of it is a row.
    let picture = studio.render("scene.toml --eye 500,400,25 --target 500,500,25 --fov 90 --size 100x200 --samples 1");
    let waterline = (100..200).find(|row| picture.at(50, *row) == [0, 0, 255, 255]).unwrap();
    assert_near(&[waterline as f64], &[100.0 + 25.0 - 8.0], 1.0);
    assert!((waterline..200).all(|row| is_water(picture.at(50, row))));
}

#[test]
fn water_mirrors_the_sky_the_more_the_flatter_it_is_seen() {
    let studio = studio(|_, _| 100.0);
    let sky = "[sky]\nzenith = '#00ff00'\nhorizon = '#00ff00'";
    scene(&studio, "flood", &format!("ramp = [[0, '#0000ff']]\nripples = 0\n{RISING}\n{sky}"));
    let picture =
        studio.render("scene.toml --time 5 --eye 500,0,150 --target 500,60,100 --fov 90 --size 100x200 --samples 1");
    let greens = [190, 100, 50, 35].map(|row| picture.at(50, row)[1]);
    assert!(greens.is_sorted() && greens[0] < 15 && greens[3] > 70, "{greens:?}");
}

#[test]
fn a_sequence_fades_from_one_picture_to_the_next() {
    let studio = studio(|_, _| 100.0);
    grid().colors(&studio.path("photo_2012.tif"), |_, _| [200, 0, 40]);
    Raster::square(25, 20.0).colors(&studio.path("photo_2016.tif"), |_, _| [0, 100, 40]);
    scene(&studio, "sequence", "source = 'photo_*.tif'");
    let plan = studio.render(&format!("{PLAN} --time 2013"));
    // Where the later picture has nothing, the white ground shows through.
    for (found, expected) in [(plan.at(50, 150), [150.0, 25.0, 40.0]), (plan.at(150, 50), [213.75, 63.75, 93.75])] {
        assert_near(&found.map(f64::from)[..3], &expected, 1.0);
    }
    let probed = studio.probe("scene.toml --time 2015 --set layers.water.fade=0.5", [[250.0, 250.0]]);
    assert_eq!(probed[0]["layers"]["water"], serde_json::json!([100, 50, 40]));
}

#[test]
fn mistakes_are_named_before_any_frame_is_drawn() {
    let studio = studio(|x, _| 400.0 + x / 100.0);
    grid().values(&studio.path("a.tif"), |_, _| 1.0);
    grid().values(&studio.path("b.tif"), |x, _| if x < 500.0 { 405.0 } else { DRY });
    let two = |first: &str, second: &str| format!("keyframes = [{{ {first} }}, {{ {second} }}]");
    for (keys, words) in [
        (two("time = 3, source = 'a.tif'", "time = 3, source = 'b.tif'"), ["a.tif", "b.tif", "same time, 3"]),
        (two("time = 0, source = 'a.tif'", "time = 3, source = 'gone.tif'"), ["gone.tif", "no such file", "help"]),
        (
            two("time = 0, source = 'a.tif'", "time = 2024-01-01, source = 'a.tif'"),
            ["line 8", "numbers or dates", "2024"],
        ),
        (two("time = 0, source = 'a.tif'", "time = 1, level = 3"), ["line 8", "`level`", "`source`"]),
        (TWO_FILES.into(), ["b.tif", "water levels", "values = \"level\""]),
        ("source = 'nothing_*.tif'".into(), ["nothing_", "error", "help"]),
        ("source = '?.tif'".into(), ["a.tif", "no time", "`times`"]),
        ("source = '?.tif'\ntimes = [1]".into(), ["line 9", "times", "2 times"]),
        (format!("seeds = [[5000, 7]]\n{RISING}"), ["line 8", "5000, 7", "no ground"]),
        (String::new(), ["scene.toml", "keyframes", "glob"]),
    ] {
        flood(&studio, &keys);
        studio.refuses("animate scene.toml -o frames --size 32x32", &words);
        assert!(!studio.path("frames").exists());
    }
    flood(&studio, &format!("check_values = false\n{TWO_FILES}"));
    assert_near(&depths(&studio, 10, [[100.0, 100.0]]), &[405.0], 1e-3);
}

#[test]
fn real_floods_agree_with_gdal() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let cell = |file: &str, [x, y]: [f64; 2]| -> f64 {
        studio
            .tool("gdallocationinfo", &format!("-valonly -geoloc data/scenes/{file}.tif {x} {y}"))
            .trim()
            .parse()
            .unwrap()
    };
    let open = |terrain: &str, keys: &str| {
        flood(&studio, keys);
        studio.write("scene.toml", studio.read("scene.toml").replace("dem.tif", &format!("data/scenes/{terrain}.tif")));
    };
    open("creek_flood/dem_natural", "source = 'data/scenes/creek_flood/depth/*.tif'");
    let point = [293337.5, 6178277.5];
    let halfway =
        f64::midpoint(cell("creek_flood/depth/depth_060min", point), cell("creek_flood/depth/depth_090min", point));
    assert!(halfway > 1.0);
    assert_near(&depths(&studio, 75, [point]), &[halfway], 1e-3);

    open("chilliwack/dtm", "values = 'level'\nsource = 'data/scenes/chilliwack/water_level_*.tif'");
    let point = [1296980.14, 470591.29];
    let halfway =
        f64::midpoint(cell("chilliwack/water_level_0200yr", point), cell("chilliwack/water_level_1000yr", point));
    assert_near(&depths(&studio, 600, [point]), &[halfway - cell("chilliwack/dtm", point)], 0.02);
}
