//! Plain coloured triangles, and copies of them.

use crate::color::Color;
use glam::{DVec3, Vec3, vec3};

#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshVertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    pub color: [u8; 4],
    /// On a wall with windows: bays along it and storeys up it, and the number of storeys. On foliage the last is -1.
    pub facade: [f32; 3],
}

/// Its triangles are anticlockwise from outside.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub origin: DVec3,
    pub vertices: Vec<MeshVertex>,
    pub indices: Vec<u32>,
}

impl Mesh {
    pub fn new(origin: DVec3) -> Self {
        Self { origin, vertices: Vec::new(), indices: Vec::new() }
    }

    /// Adds a flat convex face, and gives its vertices.
    pub fn face(&mut self, corners: &[DVec3], color: Color) -> &mut [MeshVertex] {
        let fan = corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
        let (normal, first) = (fan.sum::<DVec3>().normalize_or(DVec3::Z).as_vec3().into(), self.vertices.len());
        let position = |corner: &DVec3| (*corner - self.origin).as_vec3().into();
        self.vertices.extend(corners.iter().map(|corner| MeshVertex {
            position: position(corner),
            normal,
            color: color.0,
            facade: [0.0; 3],
        }));
        self.indices.extend(
            (2..corners.len()).flat_map(|last| [first, first + last - 1, first + last]).map(|index| index as u32),
        );
        &mut self.vertices[first..]
    }

    /// Adds the sides between two rings of as many corners, which run anticlockwise as seen from beyond `to`.
    pub fn tube(&mut self, from: &[DVec3], to: &[DVec3], color: Color) {
        for (this, next) in (0..from.len()).map(|this| (this, (this + 1) % from.len())) {
            self.face(&[from[this], from[next], to[next], to[this]], color);
        }
    }
}

/// A copy of a model whose x and y span about -0.5 to 0.5, and whose z spans 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub foot: [f32; 3],
    /// What becomes of the model's x axis. It may slope; the others stay level and upright.
    pub course: [f32; 3],
    /// Its width and its height.
    pub size: [f32; 2],
    /// Multiplies the colours.
    pub shade: [f32; 3],
}

impl Instance {
    pub const AS_IT_IS: Self = Self { foot: [0.0; 3], course: [1.0, 0.0, 0.0], size: [1.0; 2], shade: [1.0; 3] };

    /// As `shaders/features/object.vert` does.
    pub(super) fn place(&self, [x, y, z]: [f32; 3]) -> Vec3 {
        let course = Vec3::from(self.course);
        let across = course.truncate().normalize_or_zero().perp() * self.size[0];
        Vec3::from(self.foot) + course * x + (across * y).extend(self.size[1] * z)
    }

    pub(super) fn tint(&self, color: [u8; 4]) -> Color {
        let [red, green, blue, alpha] = Color(color).to_unit();
        Color::from_unit([red * self.shade[0], green * self.shade[1], blue * self.shade[2], alpha])
    }

    pub(super) fn extent(&self) -> [Vec3; 2] {
        let reach = Vec3::from(self.course).length().max(self.size[0]);
        [-Vec3::splat(reach), vec3(reach, reach, reach + self.size[1])].map(|corner| Vec3::from(self.foot) + corner)
    }
}
