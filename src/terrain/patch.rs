//! The triangles of one tile, as they are drawn.

use super::layout::{CELLS, Layout};
use super::triangles::{Triangles, Vertex, open_edges};
use crate::space::{Metres, TileId, Volume};
use crate::tiles::{Stamp, Weight};
use glam::{DVec2, DVec3, Vec2, Vec3};
use std::sync::OnceLock;

/// Squares along the side of a patch by which a point finds its triangle.
const BUCKETS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PatchKind {
    /// Evenly spaced vertices.
    Grid,
    /// Vertices chosen by error.
    Tin,
}

pub(crate) struct Patch {
    /// Of its content: the key of its buffers on the GPU.
    pub id: Stamp,
    /// In the terrain's own tree, not the textures'.
    pub tile: TileId,
    pub kind: PatchKind,
    /// At any blend.
    pub volume: Volume,
    /// At most how far it lies above or below the surface at a blend of 0. Beside a hole, also how far its edge strays.
    pub error: Metres,
    /// The same at a blend of 1.
    pub coarse_error: Metres,
    pub origin: DVec2,
    pub vertices: Vec<Vertex>,
    /// Triangles, anticlockwise from above.
    pub indices: Vec<u16>,
    /// The edges along holes and the outside of the terrain, with the land on their left.
    pub rim: Vec<[u16; 2]>,
    /// The edges that it shares with its neighbours to the west, south, east and north, in order along each side.
    pub(super) borders: [Vec<[u16; 2]>; 4],
    side: f32,
    /// The triangles that touch each square: where each square's list starts, and the lists.
    buckets: OnceLock<(Vec<u32>, Vec<u16>)>,
}

impl Weight for Patch {
    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.vertices[..]) + 3 * size_of_val(&self.indices[..])
    }
}

impl Patch {
    /// `triangles` are in metres from the tile's corner; `errors` are at a blend of 0 and of 1.
    pub(super) fn new(layout: &Layout, tile: TileId, kind: PatchKind, triangles: Triangles, errors: [f32; 2]) -> Self {
        let Triangles { vertices, indices } = triangles;
        let (origin, side) = (layout.tree.bounds(tile).min, layout.spacing(tile) as f32 * CELLS as f32);
        let extremes =
            vertices.iter().flat_map(|vertex| [vertex.blended(0.0), vertex.place().extend(vertex.coarse_height)]);
        let (min, max) = extremes.fold((Vec3::MAX, Vec3::MIN), |(min, max), point| (min.min(point), max.max(point)));
        let [min, max] = [min, max].map(|corner| corner.as_dvec3() + origin.extend(0.0));

        let (mut rim, mut borders, continues) = (Vec::new(), [const { Vec::new() }; 4], layout.continues(tile));
        let along = |index: u16, axis: usize| vertices[usize::from(index)].position[axis];
        for edge in open_edges(indices.as_chunks().0, vertices.len()) {
            let lies_on = |border: usize| edge.iter().all(|end| along(*end, border % 2) == [0.0, side][border / 2]);
            match (0..4).find(|border| continues[*border] && lies_on(*border)) {
                // Anticlockwise, the west and north sides run backwards.
                Some(border @ (0 | 3)) => borders[border].push([edge[1], edge[0]]),
                Some(border) => borders[border].push(edge),
                None => rim.push(edge),
            }
        }
        for (border, edges) in borders.iter_mut().enumerate() {
            edges.sort_by(|a, b| along(a[0], 1 - border % 2).total_cmp(&along(b[0], 1 - border % 2)));
        }
        let id = Stamp::default().and(&(bytemuck::cast_slice::<_, u8>(&vertices), &indices));
        let ([error, coarse_error], volume, buckets) = (errors.map(f64::from), Volume { min, max }, OnceLock::new());
        Self { id, tile, kind, volume, error, coarse_error, origin, vertices, indices, rim, borders, side, buckets }
    }

    /// Where a vertex is drawn in the world.
    pub fn point(&self, index: u16, blend: f32) -> DVec3 {
        self.vertices[usize::from(index)].blended(blend).as_dvec3() + self.origin.extend(0.0)
    }

    pub fn faces(&self) -> &[[u16; 3]] {
        self.indices.as_chunks().0
    }

    /// Of the drawn triangle over `point`, if there is one.
    pub fn height(&self, point: DVec2, blend: f32) -> Option<Metres> {
        let (at, (starts, lists)) = (point - self.origin, self.buckets.get_or_init(|| self.fill_buckets()));
        let [x, y] = self.bucket(at.as_vec2());
        let listed = &lists[starts[y * BUCKETS + x] as usize..starts[y * BUCKETS + x + 1] as usize];
        // Rounding may put a point on the patch's edge just outside it; the triangle that it is least outside wins.
        let (mut best, mut least_outside) = (None, f64::from(self.side) * 1e-6);
        for face in listed.iter().map(|face| self.faces()[usize::from(*face)]) {
            let corners = face.map(|index| self.vertices[usize::from(index)].blended(blend).as_dvec3());
            let [a, b, c] = corners.map(|corner| corner.truncate() - at);
            let weights = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let outside = -weights.min_element() / (a - b).abs().max((a - c).abs()).max_element();
            if outside < least_outside && weights.element_sum() > 0.0 {
                let weights = weights.max(DVec3::ZERO);
                best = Some(weights.dot(DVec3::from(corners.map(|corner| corner.z))) / weights.element_sum());
                least_outside = outside;
                if outside <= 0.0 {
                    break;
                }
            }
        }
        best
    }

    pub(super) fn triangles(&self) -> Triangles {
        Triangles { vertices: self.vertices.clone(), indices: self.indices.clone() }
    }

    /// The part over a child of its tile, to stand in for that child's own patch.
    pub(super) fn quadrant(&self, layout: &Layout, child: TileId) -> Self {
        let (middle, east, north) = (self.side / 2.0, child.x % 2 == 1, child.y % 2 == 1);
        let corner = Vec2::new(f32::from(east), f32::from(north)) * middle;
        let part = self.triangles().half(0, middle, east).half(1, middle, north).moved(|place| place - corner);
        Self::new(layout, child, self.kind, part, [self.error as f32, self.coarse_error as f32])
    }

    fn bucket(&self, at: Vec2) -> [usize; 2] {
        (at * (BUCKETS as f32 / self.side)).to_array().map(|at| (at as usize).min(BUCKETS - 1))
    }

    fn fill_buckets(&self) -> (Vec<u32>, Vec<u16>) {
        let touched = |face: &[u16; 3]| {
            let [a, b, c] = face.map(|index| self.vertices[usize::from(index)].place());
            let ([west, south], [east, north]) = (self.bucket(a.min(b).min(c)), self.bucket(a.max(b).max(c)));
            (south..north + 1).flat_map(move |y| (west..east + 1).map(move |x| y * BUCKETS + x))
        };
        let mut starts = vec![0u32; BUCKETS * BUCKETS + 1];
        self.faces().iter().flat_map(touched).for_each(|bucket| starts[bucket] += 1);
        (1..starts.len()).for_each(|bucket| starts[bucket] += starts[bucket - 1]);
        let mut lists = vec![0; starts[BUCKETS * BUCKETS] as usize];
        for (number, face) in (0..).zip(self.faces()) {
            touched(face).for_each(|bucket| {
                starts[bucket] -= 1;
                lists[starts[bucket] as usize] = number;
            });
        }
        (starts, lists)
    }
}
