//! The exported mesh is one watertight sheet within its error.

use super::fixtures::*;
use crate::space::Bounds;
use crate::terrain::{Terrain, TerrainMesh};
use crate::tiles::Tiles;
use glam::{DVec2, DVec3, dvec2, uvec2};
use std::collections::HashSet;

/// The edges that only one triangle has. No two triangles may run the same way along an edge.
fn open_edges(mesh: &TerrainMesh) -> Vec<[DVec2; 2]> {
    let mut edges = HashSet::new();
    for &[a, b, c] in &mesh.triangles {
        assert!([(a, b), (b, c), (c, a)].into_iter().all(|edge| edges.insert(edge)));
    }
    let open = edges.iter().filter(|(from, to)| !edges.contains(&(*to, *from)));
    open.map(|&(from, to)| [from, to].map(|end| mesh.vertices[end as usize].truncate())).collect()
}

#[test]
fn an_exported_mesh_is_watertight_and_within_its_error() {
    let tiles = Tiles::for_tests();
    let ground = surface([grid(Formula::new(uvec2(330, 290), 17.3, mountains), &tiles), ditch(800.0)]);
    let terrain = Terrain::new(ground.clone(), &tiles, true);
    for (bounds, max_error) in [(ground.bounds(), 9.0), (Bounds::new(-731.3, -400.7, 1650.1, 1712.9), 4.0)] {
        let mesh = terrain.mesh(bounds, max_error).unwrap();
        for [from, to] in open_edges(&mesh) {
            assert!(!bounds.grown(-1e-6).contains(from.midpoint(to)), "a crack from {from} to {to}");
        }
        let mut area = 0.0;
        for face in &mesh.triangles {
            let [a, b, c] = face.map(|index| mesh.vertices[index as usize]);
            area += (b - a).cross(c - a).z.abs() / 2.0;
            let middle: DVec3 = (a + b + c) / 3.0;
            assert!((ground.height(middle.truncate()).unwrap().unwrap() - middle.z).abs() <= max_error);
        }
        assert!((area / bounds.size().element_product() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn an_exported_mesh_is_open_only_along_holes_and_edges() {
    let tiles = Tiles::for_tests();
    let inland = |at: DVec2| at.distance(dvec2(400.0, 300.0)) - 600.0;
    let pierced = move |at: DVec2| if inland(at) > 0.0 { mountains(at) } else { f64::NAN };
    let ground = surface([grid(Formula::new(uvec2(200, 200), 20.0, pierced), &tiles)]);
    let mesh = Terrain::new(ground.clone(), &tiles, true).mesh(ground.bounds(), 12.0).unwrap();
    let open = open_edges(&mesh);
    for middle in open.iter().map(|[from, to]| from.midpoint(*to)) {
        assert!(inland(middle).abs() < 25.0 || !ground.bounds().grown(-1e-6).contains(middle), "a crack at {middle}");
    }
    // Only a simple outline can be given sides and a base.
    let starts: HashSet<_> = open.iter().map(|[from, _]| from.to_array().map(f64::to_bits)).collect();
    assert_eq!(starts.len(), open.len());
}
