//! The moves of a map camera. Each keeps one point of the ground at its pixel.

use crate::space::{Camera, Degrees, Metres, Projection, View};
use glam::{DQuat, DVec2, DVec3, dvec3};

/// Short of straight down, where a camera forgets its heading.
const STEEPEST_DIP: Degrees = 89.5;
/// Looking up at a peak from its foot.
const FLATTEST_DIP: Degrees = -30.0;
/// Below this slope of the line of sight, level ground is seen too nearly edge on to be dragged along.
const GRAZING: f64 = 0.04;
/// A pan stops where the held ground would be this many times as far as it was, which is close to the horizon.
const FARTHEST_PULL: f64 = 8.0;

pub(super) fn shifted(camera: Camera, shift: DVec3) -> Camera {
    Camera { eye: camera.eye + shift, target: camera.target + shift, ..camera }
}

/// The camera that shows `held` at `pixel`. It keeps its height, unless it sees `held` almost level with itself.
pub(super) fn panned(view: &View, held: DVec3, pixel: DVec2) -> Camera {
    let (ray, depth) = (view.ray(pixel), view.depth(held));
    let sight = view.project(held).map_or(ray, |pixel| view.ray(pixel)).direction;
    let is_grazing = (sight.z * view.exaggeration).abs() < GRAZING * sight.truncate().length();
    let along = if is_grazing { depth } else { (held.z - ray.origin.z) / ray.direction.z };
    let is_in_reach = !view.is_perspective() || (0.0..FARTHEST_PULL * depth).contains(&along);
    if is_in_reach && along.is_finite() { shifted(view.camera, held - ray.at(along)) } else { view.camera }
}

/// Turns the heading clockwise by `turn`, and looks further down by `tilt`.
pub(super) fn orbited(view: &View, pivot: DVec3, turn: Degrees, tilt: Degrees) -> Camera {
    let (camera, stretch) = (view.camera, dvec3(1.0, 1.0, view.exaggeration));
    let (dip, heading) = (dip(view), camera.heading());
    let tilt = (dip + tilt).clamp(FLATTEST_DIP.min(dip), STEEPEST_DIP) - dip;
    let rotation = DQuat::from_rotation_z(-turn.to_radians())
        * DQuat::from_axis_angle(dvec3(heading.y, -heading.x, 0.0), -tilt.to_radians());
    let about = |point: DVec3| pivot + rotation * ((point - pivot) * stretch) / stretch;
    Camera { eye: about(camera.eye), target: about(camera.target), ..camera }
}

/// Shows `factor` times as much ground about `center`.
pub(super) fn zoomed(camera: Camera, center: DVec3, factor: f64) -> Camera {
    let mut projection = camera.projection;
    if let Projection::Orthographic { height } | Projection::PlanOblique { height, .. } = &mut projection {
        *height *= factor;
    }
    Camera { eye: center.lerp(camera.eye, factor), target: center.lerp(camera.target, factor), projection }
}

/// Clockwise from north.
pub(super) fn bearing(camera: &Camera) -> Degrees {
    let heading = camera.heading();
    heading.x.atan2(heading.y).to_degrees()
}

/// Below the horizon, as it is drawn.
pub(super) fn dip(view: &View) -> Degrees {
    let sight = view.camera.target - view.camera.eye;
    (-sight.z * view.exaggeration).atan2(sight.truncate().length()).to_degrees()
}

/// How much ground the picture spans from top to bottom, at the depth of `point`.
pub(super) fn span(view: &View, point: DVec3) -> Metres {
    view.pixel_size(view.depth(point)) * f64::from(view.size.y)
}

pub(super) fn north_up(camera: Camera) -> Camera {
    let back = camera.eye - camera.target;
    Camera { eye: camera.target + dvec3(0.0, -back.truncate().length(), back.z), ..camera }
}

/// A `share` of the way, turning by the shorter side and zooming at an even rate.
pub(super) fn between(from: Camera, to: Camera, share: f64) -> Camera {
    let mix = |a: f64, b: f64| a + (b - a) * share;
    let grow = |a: f64, b: f64| a * (b / a).powf(share);
    let [start, end] = [from, to].map(|camera| camera.eye - camera.target);
    let rise = mix(start.z.atan2(start.truncate().length()), end.z.atan2(end.truncate().length()));
    let heading = DVec2::from_angle(from.heading().angle_to(to.heading()) * share).rotate(from.heading());
    let back = (-heading * rise.cos()).extend(rise.sin()) * grow(start.length(), end.length());
    let projection = match (from.projection, to.projection) {
        (Projection::Perspective { fov: a }, Projection::Perspective { fov: b }) => {
            Projection::Perspective { fov: mix(a, b) }
        }
        (Projection::Orthographic { height: a }, Projection::Orthographic { height: b }) => {
            Projection::Orthographic { height: grow(a, b) }
        }
        (_, other) => other,
    };
    let target = from.target.lerp(to.target, share);
    Camera { eye: target + back, target, projection }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::{dvec2, uvec2};

    #[test]
    fn every_move_keeps_its_point_of_the_ground_under_the_pointer() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        for round in 0..600 {
            let projection = [Projection::Perspective { fov: 45.0 }, Projection::Orthographic { height: 900.0 }];
            let eye = dvec3(between(-900.0, 900.0), between(-900.0, 900.0), between(1500.0, 3000.0));
            let camera = Camera { eye, target: dvec3(50.0, 80.0, 200.0), projection: projection[round % 2] };
            let exaggeration = between(1.0, 3.0);
            let view_of = |camera: Camera| View::new(camera, uvec2(800, 500), exaggeration);
            let (view, mut pixel) = (view_of(camera), || dvec2(between(0.0, 800.0), between(0.0, 500.0)));
            let (from, to) = (pixel(), pixel());
            let held = view.ray(from).at(between(1000.0, 2000.0));
            let misses = |camera: Camera, pixel: DVec2| view_of(camera).project(held).unwrap().distance(pixel);
            assert!(misses(panned(&view, held, to), to) < 1e-6);
            assert!(misses(zoomed(camera, held, between(0.2, 5.0)), from) < 1e-6);
            let turned = orbited(&view, held, between(-180.0, 180.0), between(-200.0, 200.0));
            assert!(misses(turned, from) < 1e-5);
            assert!((FLATTEST_DIP - 1e-6..STEEPEST_DIP + 1e-6).contains(&dip(&view_of(turned))));
        }
    }

    #[test]
    fn a_flight_through_south_takes_the_short_way_round() {
        let looking = |east: f64| Camera {
            eye: dvec3(-east, 100.0, 100.0),
            target: DVec3::ZERO,
            projection: Projection::Perspective { fov: 45.0 },
        };
        assert!((bearing(&between(looking(20.0), looking(-20.0), 0.5)).abs() - 180.0).abs() < 1e-6);
        assert!(between(looking(20.0), looking(-20.0), 1.0).eye.distance(looking(-20.0).eye) < 1e-9);
    }
}
