//! The kernels against closed-form answers.

use super::ground::Ground;
use super::hillshade::{hillshade, multidirectional};
use super::horizon::{shadow, sky_view};
use super::swiss::Swiss;
use crate::layers::layer::Sun;
use crate::space::{Bounds, Grid, Lattice};
use glam::{DVec2, dvec2};

const NORTH_WEST: Sun = Sun { azimuth: 315.0, altitude: 45.0 };
const SWISS: Swiss = Swiss { sun: NORTH_WEST, z_factor: 1.0, generalization: 0.5, aerial_perspective: 0.5 };

/// Runs `test` on ground between 0 and 1000 m high, with 10 m cells.
fn on<T>(height: impl Fn(DVec2) -> f64 + Sync, test: impl FnOnce(&Ground) -> T) -> T {
    test(&Ground {
        heights: &|lattice| Ok(lattice.map(|point| height(point) as f32)),
        anchor: DVec2::ZERO,
        bounds: Bounds::at(DVec2::ZERO).grown(10_000.0),
        cell: 10.0,
        range: (0.0, 1000.0),
    })
}

fn square(origin: DVec2, spacing: f64, side: usize) -> Lattice {
    Lattice { origin, spacing, columns: side, rows: side }
}

fn hills(point: DVec2) -> f64 {
    let wave = |x: f64, y: f64| point.dot(dvec2(x, y)).sin();
    500.0 + 300.0 * wave(0.002, 0.001) + 150.0 * wave(-0.003, 0.007) + 20.0 * wave(0.03, 0.02)
}

fn every_method(ground: &Ground, texels: &Lattice) -> [Grid<u8>; 5] {
    [
        hillshade(ground, texels, NORTH_WEST, 1.0),
        multidirectional(ground, texels, NORTH_WEST, 1.0),
        shadow(ground, texels, Sun { azimuth: 290.0, altitude: 15.0 }, 2.0),
        sky_view(ground, texels, 2000.0, 1.0),
        SWISS.shade(ground, texels),
    ]
    .map(Result::unwrap)
}

fn swiss_at(height: impl Fn(DVec2) -> f64 + Sync, point: DVec2) -> i32 {
    on(height, |ground| SWISS.shade(ground, &square(point, 10.0, 1)).unwrap().cells[0].into())
}

#[test]
fn a_plane_is_lit_by_lamberts_law_at_every_level() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let rise = dvec2(random.f64(), random.f64()) * 2.0 - 1.0;
        let sun = Sun { azimuth: 360.0 * random.f64(), altitude: 10.0 + 70.0 * random.f64() };
        let facing = (-rise.x).atan2(-rise.y) - sun.azimuth.to_radians();
        let (slope, altitude) = (rise.length().atan(), sun.altitude.to_radians());
        let expected =
            1.0 + 254.0 * (altitude.sin() * slope.cos() + altitude.cos() * slope.sin() * facing.cos()).max(0.0);
        let texels = square(DVec2::ZERO, f64::from(random.i32(-2..8)).exp2(), 3);
        let shades = on(|point| point.dot(rise), |ground| hillshade(ground, &texels, sun, 1.0).unwrap());
        assert!(shades.cells.iter().all(|&shade| (f64::from(shade) - expected).abs() < 0.6));
    }
}

#[test]
fn a_texel_does_not_depend_on_its_tile() {
    let holed = |point: DVec2| if point.distance(dvec2(200.0, 150.0)) < 60.0 { f64::NAN } else { hills(point) };
    for spacing in [2.5, 10.0, 80.0] {
        let whole = square(DVec2::splat(spacing / 2.0), spacing, 72);
        let part = square(whole.point(19, 7), spacing, 41);
        let [whole, part] = on(holed, |ground| [whole, part].map(|texels| every_method(ground, &texels)));
        for (method, (whole, part)) in whole.iter().zip(&part).enumerate() {
            assert!(*part == Grid::from_fn(41, 41, |x, y| whole[(x + 19, y + 7)]), "method {method} at {spacing} m");
        }
    }
}

#[test]
fn a_hole_leaves_no_rim() {
    let plane = |point: DVec2| 500.0 + point.dot(dvec2(0.05, 0.2));
    let holed = |point: DVec2| if point.length() < 45.0 { f64::NAN } else { plane(point) };
    let texels = square(DVec2::splat(-95.0), 10.0, 20);
    let [whole, holed] =
        [on(plane, |ground| every_method(ground, &texels)), on(holed, |ground| every_method(ground, &texels))];
    for (method, (whole, holed)) in whole.iter().zip(&holed).enumerate() {
        // Filtering reads one texel into the hole.
        let seen = texels.map(|point| point.length() > 36.0).cells;
        let worst = (0..seen.len()).filter(|&i| seen[i]).map(|i| whole.cells[i].abs_diff(holed.cells[i])).max();
        assert!(worst <= Some(if method < 3 { 0 } else { 4 }), "method {method}: {worst:?}");
    }
}

/// Where the shadow of a 200 m cliff passes each of `levels`, measured from its foot.
fn shadow_lengths<const COUNT: usize>(sun: Sun, softness: f64, levels: [u8; COUNT]) -> [f64; COUNT] {
    let cliff = |point: DVec2| if point.dot(sun.bearing()) > 0.0 { 200.0 } else { 0.0 };
    let tip = -sun.bearing() * 200.0 / sun.altitude.to_radians().tan();
    let texels = square((tip / 4.0).round() * 4.0 - 198.0, 4.0, 100);
    let light = on(cliff, |ground| shadow(ground, &texels, sun, softness).unwrap());
    levels.map(|level| {
        let is_lit =
            |&distance: &f64| light[texels.locate(-sun.bearing() * distance).round().as_usizevec2().into()] >= level;
        (-190..190).map(|step| tip.length() + f64::from(step)).filter(|&distance| distance > 10.0).find(is_lit).unwrap()
    })
}

#[test]
fn a_shadow_is_as_long_as_height_over_tangent() {
    for (azimuth, altitude) in [(270.0, 45.0), (315.0, 30.0), (200.0, 10.0), (77.0, 4.0), (0.0, 20.0)] {
        let expected = 200.0 / f64::to_radians(altitude).tan();
        for length in shadow_lengths(Sun { azimuth, altitude }, 0.0, [1, 255]) {
            assert!((length - expected).abs() < 8.0 + 0.025 * expected, "{length} m for {expected} m");
        }
    }
}

#[test]
fn a_penumbra_spans_the_suns_disc() {
    let lengths = shadow_lengths(Sun { azimuth: 270.0, altitude: 30.0 }, 10.0, [1, 255]);
    for (length, altitude) in lengths.into_iter().zip([35.0, 25.0]) {
        assert!((length - 200.0 / f64::to_radians(altitude).tan()).abs() < 6.0, "{length}");
    }
}

#[test]
fn slopes_shade_themselves_only_when_steeper_than_the_sun() {
    for (slope, altitude, expected) in [(29.0, 30.0, 255), (31.0, 30.0, 0), (0.0, 1.0, 255), (0.0, -1.0, 0)] {
        let (sun, texels) = (Sun { azimuth: 250.0, altitude }, square(DVec2::splat(5.0), 10.0, 8));
        let plane = |point: DVec2| point.dot(sun.bearing()) * f64::to_radians(slope).tan();
        assert_eq!(on(plane, |ground| shadow(ground, &texels, sun, 0.0).unwrap()).cells, [expected; 64]);
    }
}

#[test]
fn sky_view_is_one_less_the_sine_of_the_horizon() {
    let middle = |height: &(dyn Fn(DVec2) -> f64 + Sync)| {
        f64::from(on(height, |ground| sky_view(ground, &square(DVec2::ZERO, 10.0, 1), 3000.0, 1.0).unwrap()).cells[0])
            / 255.0
    };
    assert_eq!(middle(&|_| 300.0), 1.0);
    assert_eq!(middle(&|point| 1000.0 - 0.5 * point.length()), 1.0);
    assert!((middle(&|point| 0.75 * point.length()) - 0.4).abs() < 0.02, "a conical pit");
    let crater = |point: DVec2| (point.length() - 1000.0).clamp(0.0, 500.0);
    assert!((middle(&crater) - (1.0 - 500.0 / 500.0_f64.hypot(1500.0))).abs() < 0.02, "a distant rim");
    let incline = 30.0_f64.to_radians();
    assert!((middle(&|point| point.x * incline.tan()) - (1.0 - incline / std::f64::consts::PI)).abs() < 0.01);
}

#[test]
fn swiss_contrast_grows_with_height_and_its_plains_are_even() {
    let ridge = |base: f64| move |point: DVec2| base - 0.5 * point.dot(NORTH_WEST.bearing()).abs();
    let flanks = |base: f64| [200.0, -200.0].map(|side| swiss_at(ridge(base), NORTH_WEST.bearing() * side));
    let ([lit, shaded], [low_lit, low_shaded]) = (flanks(1000.0), flanks(200.0));
    assert!(lit > low_lit && low_lit > low_shaded && low_shaded > shaded);
    let mountain_foot = |point: DVec2| 100.0 + point.x.max(0.0);
    assert_eq!(swiss_at(mountain_foot, dvec2(-25.0, 5.0)), i32::from(Swiss::LEVEL));
}

#[test]
fn swiss_tells_apart_the_flanks_of_a_ridge_that_runs_towards_the_light() {
    let across = NORTH_WEST.bearing().perp();
    let [left, right] =
        [100.0, -100.0].map(|side| swiss_at(|point| 800.0 - 0.5 * point.dot(across).abs(), across * side));
    assert!((left - right).abs() > 40, "{left:?} {right:?}");
}

#[test]
fn swiss_evens_the_ripples_of_a_slope_that_was_resampled_by_nearest_neighbour() {
    let rippled = |point: DVec2| 500.0 - 0.5 * (point.x / 7.0).round() * 7.0;
    let spread = |generalization: f32| {
        let texels = square(DVec2::splat(5.0), 10.0, 21);
        let swiss = Swiss { generalization, aerial_perspective: 0.0, ..SWISS };
        let tones = on(rippled, |ground| swiss.shade(ground, &texels).unwrap()).cells;
        tones.iter().max().unwrap() - tones.iter().min().unwrap()
    };
    assert!(spread(0.0) > 3 * spread(0.5), "{} {}", spread(0.0), spread(0.5));
}

#[test]
fn the_sun_stands_where_astronomers_put_it() {
    let at = |moment: &str, lonlat: DVec2| Sun::at(moment.parse().unwrap(), lonlat);
    // The worked example of NREL's Solar Position Algorithm, less 0.016° of refraction.
    let golden = at("2003-10-17T12:30:30-07:00", dvec2(-105.1786, 39.742_476));
    assert!((golden.azimuth - 194.340).abs() < 0.02 && (golden.altitude - 39.872).abs() < 0.02, "{golden:?}");
    let pole = at("2024-06-20T20:51:00Z", dvec2(0.0, -90.0));
    assert!((pole.altitude + 23.44).abs() < 0.02, "{pole:?}");
}
