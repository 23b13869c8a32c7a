//! Named views, and the keys that place a camera.

use super::keys::{Inline, choices, keys};
use super::values::Moment;
use crate::space::{Bounds, Degrees, Metres};
use glam::DVec3;

choices! {
    pub(crate) enum ProjectionKind {
        Perspective = "perspective",
        Orthographic = "orthographic",
        PlanOblique = "plan-oblique",
    }
}

keys! {
    /// A camera as users give it. With nothing given, it shows the whole terrain from the south.
    pub(crate) struct Framing {
        /// Where the camera is: x and y in the scene's CRS, z in true metres.
        eye: Option<DVec3>,
        /// The point in the middle of the picture.
        target: Option<DVec3>,
        /// The vertical field of view, in degrees.
        fov: Degrees = 45 [0.5, 170],
        /// Looks straight down, with north up and parallel rays.
        plan: bool = false,
        /// What a plan shows: west, south, east, north. By default, the whole terrain.
        extent: Option<Bounds>,
        /// Orthographic has parallel rays. Plan oblique is a plan on which the relief stands up.
        projection: ProjectionKind = "perspective",
        /// How many metres tall an orthographic picture is. By default, what `fov` spans at the target.
        height: Option<Metres> [0.01, 1e8],
        /// For plan oblique, in degrees above the horizon. The lower it is, the taller the relief stands.
        inclination: Degrees = 45 [5, 90],
    }

    /// A view that can be rendered by name, presented, and put on the timeline.
    pub(crate) struct Viewpoint {
        /// How `--view` and the timeline refer to it.
        name: String,
        /// Shown while presenting.
        caption: Option<String>,
        /// Its camera.
        framing: Inline<Framing>,
        /// The scene's time in this view.
        time: Option<Moment>,
        /// The names of the layers that show. By default, those that are visible.
        layers: Option<Vec<String>>,
        /// The names of the lenses that are on. By default, those that are visible.
        lenses: Option<Vec<String>>,
    }
}

impl Default for Framing {
    fn default() -> Self {
        Self {
            eye: None,
            target: None,
            fov: crate::space::Camera::DEFAULT_FOV,
            plan: false,
            extent: None,
            projection: ProjectionKind::Perspective,
            height: None,
            inclination: 45.0,
        }
    }
}
