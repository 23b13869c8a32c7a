//! Lets a patch grow out of a coarser one instead of replacing it at a stroke.

use super::approximation::Nodes;
use super::field::Field;
use super::node::{read_patch, write_patch};
use super::patch::Patch;
use super::scan::Care;
use super::triangles::Triangles;
use crate::error::Result;
use crate::space::TileId;
use crate::tiles::{Producer, Stamp};
use glam::DVec2;
use std::sync::Arc;

/// What is left of a vertex's way down to the coarser patch each time a triangle of it strays too far.
const EASING: f32 = 0.75;

/// Makes one grade of a node over again, to blend with the patch that a view draws before it. That takes as long as
/// making the grade did, and a view needs it for at most one grade of a tile.
pub(super) struct Links {
    pub nodes: Arc<Nodes>,
    /// It blends with the grade before. 0 stands for the entry grade, which blends with the parent's finest.
    pub grade: usize,
}

impl Links {
    /// The tile of the coarser patch.
    fn source(&self, tile: TileId) -> TileId {
        tile.parent().filter(|_| self.grade == 0).unwrap_or(tile)
    }
}

impl Producer for Links {
    type Tile = Patch;

    fn family(&self) -> Stamp {
        self.nodes.family().and(&("link", self.grade))
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.nodes.stamp(self.source(tile))
    }

    fn make(&self, tile: TileId) -> Result<Patch> {
        let (nodes, key) = (&*self.nodes, self.family().and(&(tile, self.stamp(tile))));
        let store = nodes.tiles.store();
        if let Some(patch) = store.load(key).and_then(|bytes| read_patch(nodes.layout(), tile, &mut &bytes[..])) {
            return Ok(patch);
        }
        let (node, source) = (nodes.tiles.get(nodes, tile)?, nodes.tiles.get(nodes, self.source(tile))?);
        // A view may ask by the grades of a node from before an edit.
        let grade = |index: usize| node.grades.get(index).unwrap_or(node.finest());
        let (finer, coarser) = match self.grade {
            0 => (grade(node.entry_grade(&source)), source.finest()),
            index => (grade(index), grade(index - 1)),
        };
        let (mut triangles, bound) = (finer.triangles(), finer.error.max(coarser.error) as f32);
        drape(&mut triangles, finer.origin, coarser, &*nodes.field(tile)?, bound);
        let patch = Patch::new(nodes.layout(), tile, finer.kind, triangles, [finer.error as f32, bound]);
        if nodes.is_unshaped(self.source(tile)) {
            let mut bytes = Vec::new();
            write_patch(&patch, &mut bytes);
            store.save(key, &bytes);
        }
        Ok(patch)
    }
}

/// Sets each vertex's coarse height to that of `coarser` at its place. `triangles` are in metres from `origin`.
///
/// The two triangulations do not nest, so a triangle between such heights can be further from the surface than the
/// coarser patch is. Its vertices then stop short, until no triangle's error is above `bound`.
fn drape(triangles: &mut Triangles, origin: DVec2, coarser: &Patch, field: &Field, bound: f32) {
    let Triangles { vertices, indices } = triangles;
    for vertex in vertices.iter_mut() {
        let height = coarser.height(origin + vertex.place().as_dvec2(), 0.0);
        vertex.coarse_height = height.map_or(vertex.position[2], |height| height as f32);
    }
    let mut moved: Vec<bool> = vertices.iter().map(|vertex| vertex.coarse_height != vertex.position[2]).collect();
    let [low, high] = field.domain;
    while moved.contains(&true) {
        let mut strayed = vec![false; vertices.len()];
        let faces = indices.as_chunks::<3>().0.iter().map(|face| face.map(usize::from));
        for face in faces.filter(|face| face.iter().any(|index| moved[*index])) {
            let corners = face.map(|index| {
                let vertex = &vertices[index];
                (vertex.place() / field.spacing).clamp(low, high).extend(vertex.coarse_height)
            });
            if field.stated(field.worst_height(corners, Care::Thorough).error) > bound + field.precision / 2.0 {
                face.into_iter().for_each(|index| strayed[index] = true);
            }
        }
        for ((vertex, moved), strayed) in vertices.iter_mut().zip(&mut moved).zip(strayed) {
            let way = vertex.coarse_height - vertex.position[2];
            *moved = strayed && way != 0.0;
            if *moved {
                let is_spent = way.abs() < 0.1 * bound + field.precision;
                vertex.coarse_height = vertex.position[2] + if is_spent { 0.0 } else { way * EASING };
            }
        }
    }
}
