//! The shapes of plants and rocks: a unit wide, and a unit tall from z = 0. What lies below 0 is rooted in the ground.

use crate::layers::vegetation::Species;
use fastrand::Rng;
use glam::{Vec2, Vec3, vec3};
use std::f32::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Level {
    Near,
    Middle,
    /// But for grass, one triangle that faces the eye, cut to shape by its shader.
    Far,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ModelVertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    /// How much light reaches it, how ragged it is, and whether it is wood.
    pub surface: [f32; 3],
    /// Which of an instance's plants it belongs to.
    pub copy: i32,
}

#[derive(Default)]
pub(super) struct Model {
    pub vertices: Vec<ModelVertex>,
    pub indices: Vec<u16>,
}

impl Level {
    pub const ALL: [Self; 3] = [Self::Near, Self::Middle, Self::Far];
}

impl Model {
    pub fn new(species: Species, level: Level) -> Self {
        let (mut model, chance, is_near) = (Self::default(), &mut Rng::with_seed(species as u64), level == Level::Near);
        match (species, level) {
            (Species::Grass, _) => model.tuft([18, 8, 3][level as usize], chance),
            (_, Level::Far) => model.blade([vec3(-1.0, -1.0, 0.0), vec3(1.0, -1.0, 0.0), Vec3::Y]),
            (Species::Conifer, _) => model.conifer(if is_near { [11, 7] } else { [4, 3] }, chance),
            (Species::Broadleaf, _) => {
                model.trunk(0.04, if is_near { 6 } else { 3 });
                model.crown(vec3(0.0, 0.0, 0.62), vec3(0.5, 0.5, 0.38), if is_near { 9 } else { 0 }, chance);
            }
            (Species::Shrub, _) => {
                model.crown(vec3(0.0, 0.0, 0.35), vec3(0.5, 0.5, 0.65), if is_near { 5 } else { 0 }, chance)
            }
            (Species::Rock | Species::Stones, _) => model.rock(if is_near { [6, 3] } else { [4, 2] }, chance),
        }
        model
    }

    /// So many of it side by side in one model.
    pub fn repeated(&self, copies: usize) -> Self {
        let copy = |copy: usize| self.vertices.iter().map(move |vertex| ModelVertex { copy: copy as i32, ..*vertex });
        let indices = |copy: usize| self.indices.iter().map(move |index| index + (copy * self.vertices.len()) as u16);
        Self { vertices: (0..copies).flat_map(copy).collect(), indices: (0..copies).flat_map(indices).collect() }
    }

    /// Whorls of drooping boughs.
    fn conifer(&mut self, [whorls, boughs]: [u16; 2], chance: &mut Rng) {
        self.trunk(0.03, boughs.min(5));
        for whorl in 0..whorls {
            let [low, high] = [0.0, 1.0].map(|step| (f32::from(whorl) + step) / f32::from(whorls));
            let (skirt, radius, start) = (0.1 + 0.86 * low, 0.52 * (1.0 - low).powf(0.9), chance.f32());
            let apex = self.add(vec3(0.0, 0.0, (0.27 + 0.8 * high).min(1.0)), Vec3::Z, [0.42 + 0.6 * low, 0.0, 0.0]);
            self.fan(apex, 2 * boughs, |step, turn| {
                let (outward, is_tip) = (Vec2::from_angle(turn + start * TAU), step % 2 == 0);
                let reach = radius * if is_tip { 0.9 + 0.3 * chance.f32() } else { 0.62 };
                let height = skirt + if is_tip { -0.03 * chance.f32() } else { 0.025 };
                let light = (0.72 + 0.35 * low) * if is_tip { 1.15 } else { 0.8 };
                ((outward * reach).extend(height), outward.extend(0.6), [light, if is_tip { 0.75 } else { 0.45 }, 0.0])
            });
        }
    }

    /// One lumpy mass, or a smaller one with `clumps` around it.
    fn crown(&mut self, center: Vec3, radii: Vec3, clumps: u32, chance: &mut Rng) {
        let mut add = |model: &mut Self, middle: Vec3, size: f32, shape: [u16; 2]| {
            model.ball(shape, |direction| {
                let within = middle + direction * size * (0.9 + 0.3 * chance.f32());
                let light = 0.62 + 0.3 * within.z + 0.2 * direction.z + 0.15 * within.length();
                (center + within * radii, (direction + within).normalize_or(direction), [light, -1.0, 0.0])
            });
        };
        add(self, Vec3::ZERO, if clumps == 0 { 1.05 } else { 0.75 }, [5, 2]);
        for clump in (0..clumps).map(|clump| clump as f32) {
            // A golden angle apart, from the top downwards.
            let rise = 0.9 - 1.45 * clump / clumps as f32;
            let around = Vec2::from_angle(clump * 2.4) * (1.0 - rise * rise).sqrt();
            add(self, around.extend(rise) * 0.64, 0.46, [5, 2]);
        }
    }

    fn rock(&mut self, shape: [u16; 2], chance: &mut Rng) {
        let mut smooth = Self::default();
        smooth.ball(shape, |direction| {
            let position = direction * vec3(0.55, 0.42, 0.85) * (0.75 + 0.45 * chance.f32()) + Vec3::Z * 0.15;
            (position.with_z(position.z.min(0.85)), direction, [0.0; 3])
        });
        for face in smooth.indices.as_chunks::<3>().0 {
            let [a, b, c] = face.map(|index| Vec3::from(smooth.vertices[usize::from(index)].position));
            let normal = (b - a).cross(c - a);
            let corners = [a, b, c].map(|corner| self.add(corner, normal, [0.8 + 0.3 * corner.z, 0.0, 0.0]));
            self.indices.extend(corners);
        }
    }

    fn tuft(&mut self, blades: u32, chance: &mut Rng) {
        for blade in 0..blades {
            let outward = Vec2::from_angle(blade as f32 * 2.4);
            let (root, across) = (outward * 0.4 * chance.f32(), outward.perp() * 0.3 / blades as f32);
            let tip = (root + outward * 0.35 * chance.f32()).extend(0.55 + 0.45 * chance.f32());
            self.blade([(root - across).extend(-0.05), (root + across).extend(-0.05), tip]);
        }
    }

    fn blade(&mut self, corners: [Vec3; 3]) {
        let corners = corners.map(|corner| self.add(corner, Vec3::Z, [0.72 + 0.3 * corner.z, 0.0, 0.0]));
        self.indices.extend(corners);
    }

    fn trunk(&mut self, radius: f32, sides: u16) {
        let top = self.add(Vec3::Z * 0.85, Vec3::Z, [0.3, 0.0, 1.0]);
        self.fan(top, sides, |_, turn| {
            let outward = Vec2::from_angle(turn);
            ((outward * radius).extend(-0.05), outward.extend(0.0), [0.9, 0.0, 1.0])
        });
    }

    /// Triangles from `apex` to a ring, whose vertices `corner` gives by their number and angle.
    fn fan(&mut self, apex: u16, sides: u16, mut corner: impl FnMut(u16, f32) -> (Vec3, Vec3, [f32; 3])) {
        let first = self.vertices.len() as u16;
        for side in 0..sides {
            let (position, normal, surface) = corner(side, TAU * f32::from(side) / f32::from(sides));
            self.add(position, normal, surface);
            self.indices.extend([apex, first + side, first + (side + 1) % sides]);
        }
    }

    /// A closed shape of staggered rings, whose vertices `corner` gives by their direction from its middle.
    fn ball(&mut self, [sides, rings]: [u16; 2], mut corner: impl FnMut(Vec3) -> (Vec3, Vec3, [f32; 3])) {
        let first = self.vertices.len() as u16;
        let around = (0..rings * sides).map(|index| {
            let (ring, side) = (f32::from(index / sides), f32::from(index % sides));
            let (rise, level) = (((ring + 1.0) / f32::from(rings + 1) - 0.5) * TAU / 2.0).sin_cos();
            (Vec2::from_angle(TAU * (side + ring / 2.0) / f32::from(sides)) * level).extend(rise)
        });
        for (position, normal, surface) in around.chain([Vec3::NEG_Z, Vec3::Z]).map(&mut corner) {
            self.add(position, normal, surface);
        }
        let at = |ring: u16, side: u16| first + ring * sides + side % sides;
        for (side, next) in (0..sides).zip(1..) {
            self.indices.extend([at(rings, 0), at(0, next), at(0, side)]);
            self.indices.extend([at(rings, 1), at(rings - 1, side), at(rings - 1, next)]);
            for (below, above) in (0..rings - 1).zip(1..) {
                let [a, b, c, d] = [at(below, side), at(below, next), at(above, next), at(above, side)];
                self.indices.extend([a, b, d, b, c, d]);
            }
        }
    }

    fn add(&mut self, position: Vec3, normal: Vec3, surface: [f32; 3]) -> u16 {
        let normal = normal.normalize_or(Vec3::Z).into();
        self.vertices.push(ModelVertex { position: position.into(), normal, surface, copy: 0 });
        self.vertices.len() as u16 - 1
    }
}
