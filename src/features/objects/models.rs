//! The plants that are instanced: each about a unit wide, and a unit tall from z = 0. Roots reach a little below.

use super::mesh::{Mesh, MeshVertex};
use crate::color::Color;
use glam::{DVec2, DVec3, dvec3};
use std::f64::consts::TAU;
use std::sync::LazyLock;

const BARK: Color = Color::rgb(0x5d4a38);
const LEAVES: Color = Color::rgb(0x5f8a3e);
const HEDGE: Color = Color::rgb(0x557d3c);
const DEEP_SHADE: Color = Color::rgb(0x1f3320);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Model {
    Tree,
    DistantTree,
    Hedge,
}

impl Model {
    pub fn mesh(self) -> &'static Mesh {
        static MESHES: LazyLock<[Mesh; 3]> = LazyLock::new(|| [tree(), distant_tree(), hedge()]);
        &MESHES[self as usize]
    }
}

fn tree() -> Mesh {
    let mut mesh = trunk(5);
    crown(&mut mesh, dvec3(0.0, 0.0, 0.66), dvec3(0.4, 0.4, 0.34), [7, 4], 1);
    for (seed, turn) in [0.0, 0.3, 0.62].into_iter().enumerate() {
        let centre = (DVec2::from_angle(turn * TAU) * 0.25).extend(0.44 + 0.07 * seed as f64);
        crown(&mut mesh, centre, dvec3(0.3, 0.3, 0.2), [6, 3], seed as u64 + 2);
    }
    mesh
}

fn distant_tree() -> Mesh {
    let mut mesh = trunk(3);
    crown(&mut mesh, dvec3(0.0, 0.0, 0.62), dvec3(0.55, 0.55, 0.38), [5, 2], 1);
    mesh
}

fn trunk(sides: u32) -> Mesh {
    let ring = |radius: f64, z: f64| -> Vec<_> {
        (0..sides)
            .map(|side| (DVec2::from_angle(TAU * f64::from(side) / f64::from(sides)) * radius).extend(z))
            .collect()
    };
    let mut mesh = Mesh::new(DVec3::ZERO);
    mesh.tube(&ring(0.045, -0.1), &ring(0.025, 0.5), BARK);
    mesh
}

/// A lumpy ellipsoid of `rings` rings with `sides` corners each.
fn crown(mesh: &mut Mesh, centre: DVec3, radii: DVec3, [sides, rings]: [u32; 2], seed: u64) {
    let (mut random, first) = (fastrand::Rng::with_seed(seed), mesh.vertices.len() as u32);
    let around = (0..rings).flat_map(|ring| (0..sides).map(move |side| (ring, side))).map(|(ring, side)| {
        let (up, level) = ((f64::from(ring + 1) / f64::from(rings + 1) - 0.5) * TAU / 2.0).sin_cos();
        (DVec2::from_angle(TAU * (f64::from(side) + f64::from(ring) / 2.0) / f64::from(sides)) * level).extend(up)
    });
    for direction in around.chain([DVec3::NEG_Z, DVec3::Z]) {
        let position = centre + direction * radii * (0.85 + 0.25 * random.f64());
        mesh.vertices.push(leafy(position, direction, LEAVES));
    }
    let at = |ring: u32, side: u32| first + ring * sides + side % sides;
    let (bottom, top) = (at(rings, 0), at(rings, 1));
    for side in 0..sides {
        mesh.indices.extend([bottom, at(0, side + 1), at(0, side), top, at(rings - 1, side), at(rings - 1, side + 1)]);
        for ring in 1..rings {
            let [a, b, c, d] = [at(ring - 1, side), at(ring - 1, side + 1), at(ring, side + 1), at(ring, side)];
            mesh.indices.extend([a, b, d, b, c, d]);
        }
    }
}

fn hedge() -> Mesh {
    const SECTION: [[f64; 2]; 5] = [[0.42, -0.4], [0.5, 0.7], [0.0, 1.0], [-0.5, 0.7], [-0.42, -0.4]];
    let mut mesh = Mesh::new(DVec3::ZERO);
    for x in [-0.53, 0.53] {
        mesh.vertices
            .extend(SECTION.map(|[y, z]| leafy(dvec3(x, y, z), dvec3(0.0, y, z.max(0.3) - 0.3).normalize(), HEDGE)));
    }
    mesh.indices.extend((0..4).flat_map(|side| [side, side + 1, side + 6, side, side + 6, side + 5]));
    mesh.indices.extend((1..4).flat_map(|side| [0, side + 1, side, 5, side + 5, side + 6]));
    mesh
}

/// Foliage is darker lower down.
fn leafy(position: DVec3, normal: DVec3, color: Color) -> MeshVertex {
    let color = color.mix(DEEP_SHADE, (0.75 - position.z).clamp(0.0, 0.6) as f32).0;
    MeshVertex { position: position.as_vec3().into(), normal: normal.as_vec3().into(), color, facade: [0.0, 0.0, -1.0] }
}
