//! A camera as numbers that can be interpolated: turning stays turning, and zooming goes at an even rate.

use super::track::nearest_turn;
use crate::space::{Camera, Projection};
use glam::{DVec3, dvec3};
use std::f64::consts::TAU;

/// Parallel rays join a perspective as a long lens: this many picture heights away.
const LONG_LENS: f64 = 40.0;

/// The pivot's x, y and z; the logarithms of the distance and of the picture's height at the target; the heading and
/// the pitch in radians; and the inclination of a plan oblique. Heights are exaggerated, as the picture has them.
pub(super) type Pose = [f64; 8];

pub(super) const DISTANCE: usize = 3;
pub(super) const HEIGHT: usize = 4;
const HEADING: usize = 5;

/// How the cameras of one course become poses.
pub(super) struct Rig {
    stretch: DVec3,
    /// Where the camera turns about: 0 at its target, 1 at its eye. It is whichever of them travels less.
    pivot: f64,
    has_perspective: bool,
}

impl Rig {
    pub fn new(cameras: &[Camera], exaggeration: f64) -> Self {
        let travel = |end: fn(&Camera) -> DVec3| -> f64 {
            cameras.windows(2).map(|pair| end(&pair[0]).distance(end(&pair[1]))).sum()
        };
        let (eye, target) = (travel(|camera| camera.eye), travel(|camera| camera.target));
        let pivot = if cameras.iter().all(is_perspective) && eye < target { 1.0 - eye / target } else { 0.0 };
        Self { stretch: dvec3(1.0, 1.0, exaggeration), pivot, has_perspective: cameras.iter().any(is_perspective) }
    }

    /// Each heading is the shorter turn from the last.
    pub fn poses(&self, cameras: &[Camera]) -> Vec<Pose> {
        let mut poses: Vec<_> = cameras.iter().map(|camera| self.pose(camera)).collect();
        (1..poses.len())
            .for_each(|at| poses[at][HEADING] = nearest_turn(poses[at][HEADING], poses[at - 1][HEADING], TAU));
        poses
    }

    fn pose(&self, camera: &Camera) -> Pose {
        let (target, sight) = (camera.target * self.stretch, (camera.target - camera.eye) * self.stretch);
        let (height, inclination) = match camera.projection {
            Projection::Perspective { fov } => (2.0 * sight.length() * (fov / 2.0).to_radians().tan(), 90.0),
            Projection::Orthographic { height } => (height, 90.0),
            Projection::PlanOblique { height, inclination } => (height, inclination),
        };
        let distance =
            if self.has_perspective && !is_perspective(camera) { height * LONG_LENS } else { sight.length() };
        let (pivot, heading) = (target - sight * self.pivot, camera.heading());
        let pitch = sight.z.atan2(sight.truncate().length());
        [pivot.x, pivot.y, pivot.z, distance.ln(), height.ln(), heading.x.atan2(heading.y), pitch, inclination]
    }

    /// `ends` are the cameras that the pose lies between.
    pub fn camera(&self, [x, y, z, distance, height, heading, pitch, inclination]: Pose, ends: [&Camera; 2]) -> Camera {
        let (distance, height) = (distance.exp(), height.exp());
        // Straight down, the least rounding would choose the heading.
        let level = if pitch.cos() < 1e-9 { 0.0 } else { pitch.cos() };
        let sight = dvec3(heading.sin() * level, heading.cos() * level, pitch.sin()) * distance;
        let target = dvec3(x, y, z) + sight * self.pivot;
        let projection = match ends.map(|end| end.projection) {
            [Projection::Orthographic { .. }, Projection::Orthographic { .. }] => Projection::Orthographic { height },
            _ if !ends.into_iter().any(is_perspective) => Projection::PlanOblique { height, inclination },
            _ => Projection::Perspective { fov: 2.0 * (height / 2.0 / distance).atan().to_degrees() },
        };
        Camera { eye: (target - sight) / self.stretch, target: target / self.stretch, projection }
    }
}

pub(super) fn is_perspective(camera: &Camera) -> bool {
    matches!(camera.projection, Projection::Perspective { .. })
}
