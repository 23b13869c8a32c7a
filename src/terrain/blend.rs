//! Lets a patch grow out of a coarser one instead of replacing it at a stroke.

use super::field::{Care, Field};
use super::patch::Patch;
use super::triangles::Triangles;
use glam::DVec2;

/// What is left of a vertex's way down to the coarser patch each time a triangle of it strays too far.
const EASING: f32 = 0.75;

/// Sets each vertex's coarse height to that of `coarser` at its place. `triangles` are in metres from `origin`.
///
/// The two triangulations do not nest, so a triangle between such heights can be further from the surface than the
/// coarser patch is. Its vertices then stop short, until no triangle's error is above `bound`.
pub(super) fn drape(triangles: &mut Triangles, origin: DVec2, coarser: &Patch, field: &Field, bound: f32) {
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
