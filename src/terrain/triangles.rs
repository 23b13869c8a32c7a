//! Indexed triangles, and cutting them.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::Hash;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Vertex {
    /// East and north of the patch's origin, and the absolute height.
    pub position: [f32; 3],
    /// The height here of the coarser patch that this one grows out of.
    pub coarse_height: f32,
}

impl Vertex {
    pub(super) fn at(position: Vec3) -> Self {
        Self { position: position.into(), coarse_height: position.z }
    }

    pub(super) fn place(&self) -> Vec2 {
        Vec2::new(self.position[0], self.position[1])
    }

    /// Where it is drawn: a `blend` of 1 is at the coarse height.
    pub fn blended(&self, blend: f32) -> Vec3 {
        self.place().extend(self.position[2] + (self.coarse_height - self.position[2]) * blend)
    }

    pub(super) fn towards(&self, other: &Self, share: f32) -> Self {
        let mix = |a: f32, b: f32| a + (b - a) * share;
        let position = [0, 1, 2].map(|axis| mix(self.position[axis], other.position[axis]));
        Self { position, coarse_height: mix(self.coarse_height, other.coarse_height) }
    }
}

#[derive(Clone, Default)]
pub(super) struct Triangles {
    pub vertices: Vec<Vertex>,
    /// Anticlockwise from above.
    pub indices: Vec<u16>,
}

impl Triangles {
    /// The part around the vertices to `keep`. `cut` gives the end of an edge from a kept vertex to another.
    pub fn clipped(&self, keep: impl Fn(&Vertex) -> bool, cut: impl Fn(&Vertex, &Vertex) -> Vertex) -> Self {
        let kept: Vec<bool> = self.vertices.iter().map(keep).collect();
        let (mut part, mut made) = (Self::default(), FxHashMap::<[u16; 2], u16>::default());
        let (faces, mut polygon) = (self.indices.as_chunks::<3>().0.iter(), Vec::new());
        for face in faces.filter(|face| face.iter().any(|index| kept[usize::from(*index)])) {
            polygon.clear();
            for [from, to] in sides(*face) {
                let (from_kept, to_kept) = (kept[usize::from(from)], kept[usize::from(to)]);
                let crossing = (from_kept != to_kept).then_some(if from_kept { [from, to] } else { [to, from] });
                for edge in from_kept.then_some([from, from]).into_iter().chain(crossing) {
                    let [inner, outer] = edge.map(|index| &self.vertices[usize::from(index)]);
                    let vertex = if edge[0] == edge[1] { *inner } else { cut(inner, outer) };
                    let key = if vertex.place() == inner.place() { [edge[0]; 2] } else { edge };
                    polygon.push(*made.entry(key).or_insert_with(|| {
                        part.vertices.push(vertex);
                        (part.vertices.len() - 1) as u16
                    }));
                }
            }
            polygon.dedup();
            for pair in polygon.get(1..).unwrap_or_default().windows(2).filter(|pair| pair[1] != polygon[0]) {
                part.indices.extend([polygon[0], pair[0], pair[1]]);
            }
        }
        part
    }

    /// The part where `axis` is at least `line`, or at most.
    pub fn half(&self, axis: usize, line: f32, upper: bool) -> Self {
        let keep = |vertex: &Vertex| if upper { vertex.position[axis] >= line } else { vertex.position[axis] <= line };
        self.clipped(keep, |inner, outer| {
            let mut vertex =
                inner.towards(outer, (line - inner.position[axis]) / (outer.position[axis] - inner.position[axis]));
            vertex.position[axis] = line;
            vertex
        })
    }

    /// With every vertex's place changed.
    pub fn moved(mut self, change: impl Fn(Vec2) -> Vec2) -> Self {
        for vertex in &mut self.vertices {
            vertex.position = change(vertex.place()).extend(vertex.position[2]).into();
        }
        self
    }
}

pub(super) fn sides<I: Copy>([a, b, c]: [I; 3]) -> [[I; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The edges that only one of the faces has, in that face's direction and in order.
pub(super) fn open_edges<I: Copy + Ord + Hash + Into<u64>>(faces: &[[I; 3]], vertices: usize) -> Vec<[I; 2]> {
    // The edges that leave an inner vertex go where those that reach it come from, so a sum over them cancels.
    let mut balances = vec![0u64; vertices];
    for face in faces {
        let corners = face.map(Into::<u64>::into);
        let marks = corners.map(scrambled);
        for (corner, next, last) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            let balance = &mut balances[corners[corner] as usize];
            *balance = balance.wrapping_add(marks[next]).wrapping_sub(marks[last]);
        }
    }
    let is_outer = |vertex: I| balances[vertex.into() as usize] != 0;
    let mut unmatched = FxHashSet::default();
    for face in faces.iter().filter(|[a, b, _]| is_outer(*a) || is_outer(*b)) {
        for [from, to] in sides(*face) {
            if is_outer(from) && is_outer(to) && !unmatched.remove(&[to, from]) {
                unmatched.insert([from, to]);
            }
        }
    }
    let mut edges: Vec<_> = unmatched.into_iter().collect();
    edges.sort_unstable();
    edges
}

/// Far from linear, so that the marks of different vertices do not add up alike.
fn scrambled(number: u64) -> u64 {
    let spread = (number + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (spread ^ spread >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}
