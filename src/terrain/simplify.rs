//! Chooses a tile's triangles: Garland and Heckbert's greedy insertion, in a constrained Delaunay triangulation.

use super::field::Field;
use super::layout::PLACES_PER_CELL;
use super::scan::{Care, Worst};
use super::triangles::{Triangles, Vertex};
use glam::{Vec2, Vec3};
use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};
use std::collections::BinaryHeap;

/// The vertex counts at which a mesh is kept. A child starts from about a quarter of the last. More steps waste fewer
/// triangles in a frame and take longer to make; a higher last one means fewer draw calls and looser bounds.
pub(super) const GRADES: [usize; 5] = [100, 250, 365, 530, 760];
/// An insertion can make its surroundings worse, and a thorough measurement finds spots that the rough one missed.
/// Before a mesh is kept, those that are this much worse than the least error so far are mended.
const OUTLIER: f32 = 1.02;
/// Insertion stops this near to the least error that the lattice can show.
const NEAR_FLOOR: f32 = 1.15;
/// Lattice cells between the vertices of a grid patch.
const GRID_STEP: f32 = 8.0;

/// A mesh in lattice cells, and its error in metres.
pub(super) struct Grade {
    pub triangles: Triangles,
    pub error: f32,
}

/// Ever finer meshes of a field, each with all the `creases` that lie in the surface.
pub(super) fn simplify(field: &Field, creases: &[[Vec3; 2]]) -> Vec<Grade> {
    let mut mesher = Mesher::new(field, creases);
    let mut grades: Vec<Grade> = Vec::new();
    for vertices in GRADES {
        if mesher.mesh.num_vertices() > vertices && !grades.is_empty() {
            continue;
        }
        let grade = mesher.grade(vertices);
        // A finer grade that is no better replaces the last, so that errors fall from one to the next.
        while grades.pop_if(|last| last.error <= grade.error * 1.05).is_some() {}
        grades.push(grade);
        if mesher.worst_error() <= mesher.floor {
            break;
        }
    }
    grades
}

/// Evenly spaced vertices, for a field without holes.
pub(super) fn regular(field: &Field) -> Grade {
    let [xs, ys] = [0, 1].map(|axis| {
        let [first, last] = field.domain.map(|corner| corner[axis]);
        let inner = (1..).map(|step| step as f32 * GRID_STEP).skip_while(|at| *at <= first).take_while(|at| *at < last);
        [first].into_iter().chain(inner).chain([last]).collect::<Vec<_>>()
    });
    let points: Vec<Vec3> = ys.iter().flat_map(|y| xs.iter().map(|x| field.point(Vec2::new(*x, *y)))).collect();
    let (columns, rows) = (xs.len() as u16, ys.len() as u16);
    let corners = (0..rows - 1).flat_map(|y| (0..columns - 1).map(move |x| y * columns + x));
    let indices: Vec<u16> =
        corners.flat_map(|a| [a, a + 1, a + columns + 1, a, a + columns + 1, a + columns]).collect();
    let measure = |face: &[u16; 3]| field.worst(face.map(|index| points[usize::from(index)]), Care::Thorough).error;
    let error = field.stated(indices.as_chunks().0.iter().map(measure).fold(0.0, f32::max));
    Grade { triangles: Triangles { vertices: points.into_iter().map(Vertex::at).collect(), indices }, error }
}

struct Site(Vec3);

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        Point2::new(self.0.x.into(), self.0.y.into())
    }
}

type Face = FixedFaceHandle<InnerTag>;

#[derive(Clone, Copy)]
struct Measurement {
    face: Face,
    worst: Worst,
    care: Care,
}

struct Mesher<'a> {
    field: &'a Field,
    mesh: ConstrainedDelaunayTriangulation<Site>,
    /// The latest of each face, by its index.
    measurements: Vec<Option<Measurement>>,
    /// The bits of an error above the index of its face. Entries that a later measurement overtook are skipped.
    queue: BinaryHeap<u64>,
    floor: f32,
    /// The least that the worst error has been.
    least: f32,
}

impl<'a> Mesher<'a> {
    fn new(field: &'a Field, creases: &[[Vec3; 2]]) -> Self {
        let (mesh, floor) = (ConstrainedDelaunayTriangulation::new(), field.floor * NEAR_FLOOR + field.precision);
        let mut mesher =
            Self { field, mesh, measurements: Vec::new(), queue: BinaryHeap::new(), floor, least: f32::MAX };
        let [low, high] = field.domain;
        for corner in [low, low.with_x(high.x), high, low.with_y(high.y)] {
            let _ = mesher.mesh.insert(Site(field.point(corner)));
        }
        for crease in creases.iter().filter(|[from, to]| field.holds(*from, *to)) {
            let ends = crease.map(|end| Site(mesher.snapped(end.truncate(), PLACES_PER_CELL).extend(end.z)));
            if let [Ok(from), Ok(to)] = ends.map(|end| mesher.mesh.insert(end))
                && from != to
            {
                // Of two that cross, the first stays.
                mesher.mesh.try_add_constraint(from, to);
            }
        }
        mesher.mesh.fixed_inner_faces().for_each(|face| mesher.measure(face, Care::Thorough));
        mesher
    }

    fn grade(&mut self, vertices: usize) -> Grade {
        self.refine(vertices, self.floor, Care::Rough);
        let target = self.floor.max(self.least * OUTLIER);
        for face in self.mesh.fixed_inner_faces() {
            if self.measurements[face.index()].is_some_and(|measurement| measurement.care == Care::Rough) {
                self.measure(face, Care::Thorough);
            }
        }
        self.refine(vertices + vertices / 4, target, Care::Thorough);
        let measured =
            self.measurements.iter().flatten().map(|measurement| measurement.worst.error).fold(0.0, f32::max);
        Grade { triangles: self.triangles(), error: self.field.stated(measured) }
    }

    /// Inserts the worst point until there are this many vertices or the error is down to `target`.
    fn refine(&mut self, vertices: usize, target: f32, care: Care) {
        let mut changed = Vec::new();
        while self.mesh.num_vertices() < vertices && self.worst_error() > target {
            let Some(Measurement { face, worst, .. }) = self.queue.pop().and_then(|entry| self.current(entry)) else {
                break;
            };
            // A face whose worst point is a vertex already leaves the queue with its error as it is.
            let Some(vertex) = self.insert(worst.at, face) else { continue };
            changed.extend(self.mesh.vertex(vertex).out_edges().filter_map(|edge| edge.face().fix().as_inner()));
            if !changed.contains(&face) {
                changed.push(face);
            }
            changed.drain(..).for_each(|face| self.measure(face, care));
        }
    }

    /// The nearest point of the lattice or of a side goes first, since a near miss of either would leave a sliver.
    fn insert(&mut self, at: Vec2, near: Face) -> Option<FixedVertexHandle> {
        let hint = self.mesh.face(near).adjacent_edge().from().fix();
        [1.0, PLACES_PER_CELL].into_iter().find_map(|places| {
            let site = Site(self.field.point(self.snapped(at, places)));
            match self.mesh.locate_with_hint(site.position(), hint) {
                PositionInTriangulation::OnVertex(_) => None,
                _ => self.mesh.insert_with_hint(site, hint).ok(),
            }
        })
    }

    /// The nearest of so many places to a cell. Within half a place of a side of the domain, that is on the side.
    fn snapped(&self, at: Vec2, places: f32) -> Vec2 {
        let ([low, high], near) = (self.field.domain, 0.5 / places);
        let at = (at * places + 0.5).as_ivec2().as_vec2() / places;
        Vec2::select(at.cmplt(low + near), low, Vec2::select(at.cmpgt(high - near), high, at))
    }

    fn measure(&mut self, face: Face, care: Care) {
        let worst = self.field.worst(self.mesh.face(face).vertices().map(|vertex| vertex.data().0), care);
        self.measurements.resize(self.mesh.num_all_faces(), None);
        self.measurements[face.index()] = Some(Measurement { face, worst, care });
        if worst.error > self.floor {
            self.queue.push(u64::from(worst.error.to_bits()) << 32 | face.index() as u64);
        }
    }

    fn current(&self, entry: u64) -> Option<Measurement> {
        self.measurements[entry as u32 as usize].filter(|latest| latest.worst.error.to_bits() == (entry >> 32) as u32)
    }

    /// Of the faces that another vertex could still help.
    fn worst_error(&mut self) -> f32 {
        while let Some(&entry) = self.queue.peek() {
            match self.current(entry) {
                Some(Measurement { worst, .. }) => {
                    self.least = self.least.min(worst.error);
                    return worst.error;
                }
                None => self.queue.pop(),
            };
        }
        self.least = 0.0;
        0.0
    }

    /// The faces in strips from south to north, and the vertices as the faces need them, which suits vertex caches.
    fn triangles(&self) -> Triangles {
        const STRIP: f32 = 64.0;
        let mut faces: Vec<_> = self.mesh.inner_faces().map(|face| face.vertices()).collect();
        faces.sort_by_cached_key(|corners| {
            let middle = corners.iter().map(|corner| corner.data().0).sum::<Vec3>() / 3.0;
            ((middle.y / STRIP) as u16, middle.x as u16)
        });
        let (mut whole, mut numbers) = (Triangles::default(), vec![None; self.mesh.num_vertices()]);
        for corner in faces.as_flattened() {
            whole.indices.push(*numbers[corner.index()].get_or_insert_with(|| {
                whole.vertices.push(Vertex::at(corner.data().0));
                (whole.vertices.len() - 1) as u16
            }));
        }
        let Some(shore) = &self.field.shore else { return whole };
        whole.clipped(
            |vertex| shore.is_land(vertex.place()),
            |land, hole| land.towards(hole, shore.crossing(land.place(), hole.place())),
        )
    }
}
