//! Joins patches into one watertight mesh, for export.

use super::approximation::Nodes;
use super::patch::Patch;
use crate::error::{Error, Result};
use crate::space::{Bounds, Metres, TileId};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A mesh from more tiles than this would have over a hundred million triangles.
const MOST_TILES: usize = 100_000;
/// Where samples are this much closer than the finest cell, an error larger than their spacing is a sheer cliff or the
/// outline of a hole, and an export refines it no further.
const OVERSAMPLING: f64 = 16.0;

/// Triangles in the world.
#[derive(Default)]
pub(crate) struct TerrainMesh {
    pub vertices: Vec<DVec3>,
    /// Anticlockwise from above.
    pub triangles: Vec<[u32; 3]>,
}

pub(super) fn weld(nodes: &Nodes, bounds: Bounds, max_error: Metres) -> Result<TerrainMesh> {
    // Taking in a neighbour's vertex moves an edge by up to the patch's own error, which may double it.
    let patches = choose(nodes, bounds, max_error / 2.0)?;
    let layout = nodes.layout();
    let finest = patches.iter().map(|patch| layout.spacing(patch.tile)).fold(f64::INFINITY, f64::min);
    let mut welder = Welder::default();
    for patch in &patches {
        let (square, covered) = (layout.tree.bounds(patch.tile), layout.covered(patch.tile).intersection(bounds));
        let mut triangles = patch.triangles();
        for axis in 0..2 {
            for (line, upper) in [(bounds.min[axis], true), (bounds.max[axis], false)] {
                if square.min[axis] < line && line < square.max[axis] {
                    triangles = triangles.half(axis, (line - patch.origin[axis]) as f32, upper);
                }
            }
        }
        // Undo the rounding to `f32`, so that both sides of a border agree on where it and its vertices are.
        let (near, step) = (DVec2::splat(square.size().x * 4e-7), layout.spacing(patch.tile) / 2048.0);
        let numbers: Vec<u32> = (triangles.vertices.iter())
            .map(|vertex| {
                let exact = patch.origin + vertex.place().as_dvec2();
                let mut at = patch.origin + (vertex.place().as_dvec2() / step).round() * step;
                for side in [covered.min, covered.max] {
                    at = DVec2::select((exact - side).abs().cmple(near), side, at);
                }
                let key = ((at - layout.tree.origin) / finest * 4096.0).round().as_i64vec2().to_array();
                let on_border = (at.cmpeq(square.min) | at.cmpeq(square.max)).into();
                welder.add(at.extend(vertex.position[2].into()), key, on_border)
            })
            .collect();
        let faces =
            triangles.indices.as_chunks::<3>().0.iter().map(|face| face.map(|index| numbers[usize::from(index)]));
        welder.faces.extend(faces.filter(|[a, b, c]| a != b && b != c && c != a));
    }
    Ok(welder.finish())
}

/// The coarsest patches within `bounds` that are no further off than `max_error`.
fn choose(nodes: &Nodes, bounds: Bounds, max_error: Metres) -> Result<Vec<Arc<Patch>>> {
    let (layout, mut patches, mut level) = (nodes.layout(), Vec::new(), vec![TileId::ROOT]);
    while !level.is_empty() {
        level.retain(|tile| {
            layout.covered(*tile).intersection(bounds).size().min_element() > 1e-3 * layout.spacing(*tile)
        });
        if patches.len() + level.len() > MOST_TILES {
            let error = Error::new("the mesh would have too many triangles");
            return Err(error.mend("allow a greater error, or export a smaller extent"));
        }
        let made = level.par_iter().map(|tile| nodes.tiles.get(nodes, *tile)).collect::<Result<Vec<_>>>()?;
        for (tile, node) in std::mem::take(&mut level).into_iter().zip(made) {
            let (spacing, cell) = (layout.spacing(tile), f64::from(node.traits.finest_cell));
            let is_sheer = spacing * OVERSAMPLING <= cell * 1.001 && node.finest().error > spacing;
            match node.grades.iter().find(|patch| patch.error <= max_error) {
                Some(patch) => patches.push(patch.clone()),
                None if node.traits.is_exact() || is_sheer => patches.push(node.finest().clone()),
                None => level.extend(layout.children(tile)),
            }
        }
    }
    Ok(patches)
}

#[derive(Default)]
struct Welder {
    vertices: Vec<DVec3>,
    /// The place of each vertex in whole steps.
    keys: Vec<[i64; 2]>,
    numbers: FxHashMap<[i64; 2], u32>,
    /// The vertices on the tiles' borders: by the axis across the border, its place, and their place along it.
    borders: BTreeMap<(usize, i64, i64), u32>,
    faces: Vec<[u32; 3]>,
}

impl Welder {
    fn add(&mut self, point: DVec3, key: [i64; 2], on_border: [bool; 2]) -> u32 {
        let number = *self.numbers.entry(key).or_insert_with(|| {
            self.vertices.push(point);
            self.keys.push(key);
            (self.vertices.len() - 1) as u32
        });
        for axis in (0..2).filter(|axis| on_border[*axis]) {
            self.borders.insert((axis, key[axis], key[1 - axis]), number);
        }
        number
    }

    /// A border's vertex that lies within the edge between two others.
    fn between(&self, from: u32, to: u32) -> Option<u32> {
        let (from, to) = (self.keys[from as usize], self.keys[to as usize]);
        let axis = (0..2).find(|axis| from[*axis] == to[*axis])?;
        let (first, last) = (from[1 - axis].min(to[1 - axis]), from[1 - axis].max(to[1 - axis]));
        self.borders.range((axis, from[axis], first + 1)..(axis, from[axis], last)).next().map(|(_, number)| *number)
    }

    /// Splits each triangle at its neighbours' vertices.
    fn finish(mut self) -> TerrainMesh {
        let mut triangles = Vec::with_capacity(self.faces.len());
        while let Some([a, b, c]) = self.faces.pop() {
            let turns = [[a, b, c], [b, c, a], [c, a, b]];
            match turns.into_iter().find_map(|[a, b, c]| Some([a, self.between(a, b)?, b, c])) {
                Some([a, middle, b, c]) if middle != c => self.faces.extend([[a, middle, c], [middle, b, c]]),
                // Rounding laid it flat along the border, where its neighbours' edges now meet.
                Some(_) => {}
                None => triangles.push([a, b, c]),
            }
        }
        TerrainMesh { vertices: self.vertices, triangles }
    }
}
