//! A camera resolved for one picture: the mapping between the world and pixels.
//!
//! Pixels count right and down from the picture's top left corner, so the first pixel's centre is (0.5, 0.5).
//! *Eye* coordinates are metres right, up and forward of the camera, after exaggeration; forward is *depth*.

use super::{Camera, Metres, Pixels, Projection, Volume};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, UVec2, dvec2, dvec3, dvec4};

/// The points `origin + t * direction` in the world. For the ray of a pixel, `t` is the depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

impl Ray {
    pub fn at(&self, t: f64) -> DVec3 {
        self.origin + self.direction * t
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub camera: Camera,
    pub exaggeration: f64,
    /// Of the part of the picture that this view draws.
    pub size: UVec2,
    /// Of the whole picture, of which a poster's tile is a part.
    pub whole_size: UVec2,
    /// The top left corner of this part in the whole picture.
    pub offset: DVec2,
    /// Device pixels to a nominal pixel of 1/96 inch. Text and line widths grow by it.
    pub pixel_ratio: f64,
    eye_from_world: DMat3,
    /// Pixels to a metre: at unit depth in perspective, at any depth otherwise.
    focal: f64,
    /// The pixel straight ahead.
    principal: DVec2,
}

impl View {
    pub fn new(camera: Camera, size: UVec2, exaggeration: f64) -> Self {
        let stretch = dvec3(1.0, 1.0, exaggeration);
        let heading = camera.heading();
        let right = dvec3(heading.y, -heading.x, 0.0);
        let forward = ((camera.target - camera.eye) * stretch).normalize_or(DVec3::NEG_Z);
        let rows = f64::from(size.y);
        let (up, forward, focal) = match camera.projection {
            Projection::Perspective { fov } => {
                (right.cross(forward), forward, rows / 2.0 / (fov / 2.0).to_radians().tan())
            }
            Projection::Orthographic { height } => (right.cross(forward), forward, rows / height),
            Projection::PlanOblique { height, inclination } => {
                (heading.extend(1.0 / inclination.to_radians().tan()), DVec3::NEG_Z, rows / height)
            }
        };
        let eye_from_world = DMat3::from_cols(right * stretch, up * stretch, forward * stretch).transpose();
        let mut principal = size.as_dvec2() / 2.0;
        if let Projection::PlanOblique { .. } = camera.projection {
            principal.y += (eye_from_world * (camera.target - camera.eye)).y * focal;
        }
        let (whole_size, offset) = (size, DVec2::ZERO);
        Self { camera, exaggeration, size, whole_size, offset, pixel_ratio: 1.0, eye_from_world, focal, principal }
    }

    pub fn with_pixel_ratio(mut self, pixel_ratio: f64) -> Self {
        self.pixel_ratio = pixel_ratio;
        self
    }

    /// The part of this view that is `size` large and starts at the pixel `corner`, which may lie outside it.
    pub fn cropped(&self, corner: DVec2, size: UVec2) -> Self {
        Self { size, offset: self.offset + corner, principal: self.principal - corner, ..*self }
    }

    /// The same picture enlarged `zoom` times about the pixel `center`.
    pub fn magnified(&self, center: DVec2, zoom: f64) -> Self {
        Self { focal: self.focal * zoom, principal: center + (self.principal - center) * zoom, ..*self }
    }

    pub fn is_perspective(&self) -> bool {
        matches!(self.camera.projection, Projection::Perspective { .. })
    }

    /// Whether it looks straight down, with parallel rays.
    pub fn is_plan(&self) -> bool {
        !self.is_perspective() && self.eye_from_world.z_axis.truncate().length() < 1e-9
    }

    /// Takes offsets from the eye in the world to eye coordinates.
    pub fn eye_from_world(&self) -> DMat3 {
        self.eye_from_world
    }

    pub fn depth(&self, point: DVec3) -> Metres {
        self.eye_from_world.row(2).dot(point - self.camera.eye)
    }

    /// The least and greatest depth in `volume`.
    pub fn depth_range(&self, volume: Volume) -> (Metres, Metres) {
        let spread = self.eye_from_world.row(2).abs().dot(volume.max - volume.min) / 2.0;
        let middle = self.depth(volume.center());
        (middle - spread, middle + spread)
    }

    /// No point of `volume` that is in the whole picture has a smaller depth.
    pub fn nearest_depth(&self, volume: Volume) -> Metres {
        let least = self.depth_range(volume).0;
        if !self.is_perspective() {
            return least;
        }
        let corner_ray = (self.whole_size.as_dvec2() / 2.0 / self.focal).extend(1.0);
        let nearest = self.camera.eye.clamp(volume.min, volume.max);
        least.max((self.eye_from_world * (nearest - self.camera.eye)).length() / corner_ray.length())
    }

    /// The width of a pixel at `depth`.
    pub fn pixel_size(&self, depth: Metres) -> Metres {
        if self.is_perspective() { depth.max(1e-3) / self.focal } else { 1.0 / self.focal }
    }

    /// The width of the smallest pixel that can show a point of `volume`.
    ///
    /// It is measured by distance, as if the point lay straight ahead: detail then stays put while the camera turns,
    /// and is the same in every tile of a poster.
    pub fn finest_pixel(&self, volume: Volume) -> Metres {
        let nearest = self.camera.eye.clamp(volume.min, volume.max);
        self.pixel_size((self.eye_from_world * (nearest - self.camera.eye)).length())
    }

    /// At most how far a point of `volume` that is in the whole picture moves when it is raised by `rise`.
    pub fn projected_rise(&self, volume: Volume, rise: Metres) -> Pixels {
        let up = self.eye_from_world.z_axis * rise;
        if !self.is_perspective() {
            return up.truncate().length() * self.focal;
        }
        let edge = self.whole_size.as_dvec2() / 2.0 / self.focal;
        let depth = self.nearest_depth(volume) - up.z.abs();
        if depth <= 0.0 {
            return f64::INFINITY;
        }
        // The shift grows linearly with the slope of the ray, so it peaks at a corner of the slopes that the box spans.
        let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        for corner in volume.corners() {
            let corner = self.eye_from_world * (corner - self.camera.eye);
            let slopes = if corner.z > 0.0 { [corner.truncate() / corner.z; 2] } else { [-edge, edge] };
            (low, high) = (low.min(slopes[0]), high.max(slopes[1]));
        }
        let shift = |slope: DVec2| (up.truncate() - slope.clamp(-edge, edge) * up.z).abs();
        shift(low).max(shift(high)).length() * self.focal / depth
    }

    /// The pixel that shows `point`, or nothing if it lies behind the eye.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let eye = self.eye_from_world * (point - self.camera.eye);
        let divisor = if self.is_perspective() { eye.z } else { 1.0 };
        (divisor > 0.0).then(|| self.principal + dvec2(eye.x, -eye.y) * self.focal / divisor)
    }

    /// What `pixel` looks along. Parallel rays also see what lies at negative depths.
    pub fn ray(&self, pixel: DVec2) -> Ray {
        let across = (pixel - self.principal) * dvec2(1.0, -1.0) / self.focal;
        let world_from_eye = self.eye_from_world.inverse();
        if self.is_perspective() {
            Ray { origin: self.camera.eye, direction: world_from_eye * across.extend(1.0) }
        } else {
            Ray { origin: self.camera.eye + world_from_eye * across.extend(0.0), direction: world_from_eye.z_axis }
        }
    }

    /// Takes offsets from the eye in the world to OpenGL's clip coordinates.
    pub fn clip_from_world(&self, near: Metres, far: Metres) -> DMat4 {
        let [x, y, w] = self.clip_rows();
        let depth = self.eye_from_world.row(2).extend(0.0);
        let z = if self.is_perspective() {
            (depth * (far + near) - DVec4::W * 2.0 * far * near) / (far - near)
        } else {
            (depth * 2.0 - DVec4::W * (far + near)) / (far - near)
        };
        DMat4::from_cols(x, y, z, w).transpose()
    }

    /// False only if no point of `volume` is in this part of the picture.
    pub fn sees(&self, volume: Volume) -> bool {
        let [x, y, w] = self.clip_rows();
        let center = (volume.center() - self.camera.eye).extend(1.0);
        let half = (volume.max - volume.min) / 2.0;
        // A margin of a pixel covers the sub-pixel shifts of antialiasing.
        let reach = 1.0 + 2.0 / self.size.as_dvec2();
        [w * reach.x + x, w * reach.x - x, w * reach.y + y, w * reach.y - y, w]
            .iter()
            .all(|plane| plane.dot(center) + plane.truncate().abs().dot(half) >= 0.0)
    }

    /// The rows of the projection that give clip x, y and w.
    fn clip_rows(&self) -> [DVec4; 3] {
        let size = self.size.as_dvec2();
        let (scale, center) = (2.0 * self.focal / size, 2.0 * self.principal / size - 1.0);
        let row = |i: usize| self.eye_from_world.row(i).extend(0.0);
        let w = if self.is_perspective() { row(2) } else { dvec4(0.0, 0.0, 0.0, 1.0) };
        [row(0) * scale.x + w * center.x, row(1) * scale.y - w * center.y, w]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::space::Bounds;
    use glam::uvec2;

    fn views() -> Vec<View> {
        let (eye, target) = (dvec3(-900.0, -2000.0, 1500.0), dvec3(100.0, 50.0, 300.0));
        [
            Projection::Perspective { fov: 60.0 },
            Projection::Orthographic { height: 3000.0 },
            Projection::PlanOblique { height: 3000.0, inclination: 40.0 },
        ]
        .map(|projection| View::new(Camera { eye, target, projection }, uvec2(800, 500), 1.7))
        .into()
    }

    #[test]
    fn rays_matrices_and_projection_agree() {
        let mut random = fastrand::Rng::with_seed(1);
        for view in views().iter().flat_map(|view| [*view, view.cropped(dvec2(130.0, -40.0), uvec2(300, 200))]) {
            for _ in 0..100 {
                let pixel = dvec2(random.f64(), random.f64()) * view.size.as_dvec2();
                let point = view.ray(pixel).at(100.0 + 5000.0 * random.f64());
                assert!(view.project(point).unwrap().distance(pixel) < 1e-6);
                let clip = view.clip_from_world(1.0, 1e4).project_point3(point - view.camera.eye);
                assert!((dvec2(clip.x + 1.0, 1.0 - clip.y) / 2.0 * view.size.as_dvec2()).distance(pixel) < 1e-6);
                assert!(view.sees(Volume { min: point, max: point }));
            }
        }
    }

    #[test]
    fn projected_rise_bounds_the_true_shift() {
        let mut random = fastrand::Rng::with_seed(2);
        for view in views() {
            for _ in 0..500 {
                let pixel = dvec2(random.f64(), random.f64()) * view.size.as_dvec2();
                let point = view.ray(pixel).at(200.0 + 3000.0 * random.f64());
                let volume = Volume { min: point - 400.0 * random.f64(), max: point + 400.0 * random.f64() };
                let shift = view.project(point + DVec3::Z * 5.0).unwrap().distance(pixel);
                assert!(shift <= view.projected_rise(volume, 5.0) + 1e-9);
            }
        }
    }

    #[test]
    fn an_overview_holds_the_whole_volume() {
        let volume = Bounds::new(0.0, 0.0, 9000.0, 4000.0).between(500.0, 2500.0);
        for size in [uvec2(1600, 900), uvec2(400, 900), uvec2(3000, 500)] {
            let view = View::new(Camera::overview(volume, 2.0, f64::from(size.x) / f64::from(size.y), 45.0), size, 2.0);
            let shown = Bounds::around(volume.corners().map(|corner| view.project(corner).unwrap()));
            assert!(shown.min.min_element() >= 0.0 && shown.max.cmple(size.as_dvec2()).all());
            assert!((shown.size() / size.as_dvec2()).max_element() > 0.85);
        }
    }
}
