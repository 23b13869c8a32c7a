//! Where a picture is taken from, whatever its size.

use super::{Bounds, Degrees, Metres, Volume};
use glam::{DVec2, DVec3, dvec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Projection {
    /// `fov` is the vertical field of view.
    Perspective { fov: Degrees },
    /// Parallel rays; the picture is `height` tall.
    Orthographic { height: Metres },
    /// A plan on which relief stands up: ground at the target's height keeps its map position, and higher ground
    /// shifts up the page as if seen from `inclination` above the horizon.
    PlanOblique { height: Metres, inclination: Degrees },
}

/// A camera that never rolls. Looking straight down, it has north up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    pub projection: Projection,
}

impl Camera {
    pub const DEFAULT_FOV: Degrees = 45.0;

    /// The plan that just shows all of `extent` in a picture `aspect` times as wide as it is tall.
    pub fn plan(extent: Bounds, ground: Metres, aspect: f64) -> Self {
        let height = extent.size().y.max(extent.size().x / aspect);
        let target = extent.center().extend(ground);
        Self { eye: target + DVec3::Z * height, target, projection: Projection::Orthographic { height } }
    }

    /// The view from the south that just shows all of `volume`.
    pub fn overview(volume: Volume, exaggeration: f64, aspect: f64, fov: Degrees) -> Self {
        const DIP: Degrees = 38.0;
        const FILL: f64 = 0.94;
        let stretch = dvec3(1.0, 1.0, exaggeration);
        let (sin, cos) = DIP.to_radians().sin_cos();
        let (forward, up) = (dvec3(0.0, cos, -sin), dvec3(0.0, sin, cos));
        let slope = (fov / 2.0).to_radians().tan() * FILL;
        let center = volume.center() * stretch;
        let corners = volume.corners().map(|corner| corner * stretch - center);
        // Slide each side of the frustum in until it touches a corner; the eye is where they meet.
        let reach = |across: DVec3, slope: f64| {
            corners.iter().map(|corner| corner.dot(across) - slope * corner.dot(forward)).fold(f64::MIN, f64::max)
        };
        let (top, bottom) = (reach(up, slope), reach(-up, slope));
        let distance = ((top + bottom) / (2.0 * slope)).max(reach(DVec3::X, slope * aspect) / (slope * aspect));
        let eye = center + up * (top - bottom) / 2.0 - forward * distance;
        let target = eye + forward * (eye.z - center.z) / sin;
        let projection = Projection::Perspective { fov };
        Self { eye: eye / stretch, target: target / stretch, projection }
    }

    /// The direction on the map that is up in the picture.
    pub fn heading(&self) -> DVec2 {
        (self.target - self.eye).truncate().normalize_or(DVec2::Y)
    }
}
