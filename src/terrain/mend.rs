//! Turns whatever a mesh file holds into faces that a height function can use.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};
use std::collections::hash_map::Entry;

/// Points that round to the same multiple of this many metres are one.
const WELD: f64 = 1e-4;
/// A face narrower than this many metres covers no ground.
const NARROWEST: f64 = 1e-6;

/// How much was wrong with a mesh.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Faults {
    pub duplicate_points: usize,
    pub flipped: usize,
    pub vertical: usize,
    pub slivers: usize,
    pub repeated: usize,
    pub broken: usize,
    pub crossing_breaklines: usize,
}

impl Faults {
    /// What was done about them, if there were any.
    pub fn report(&self) -> Option<String> {
        let counts = [
            ("merged", self.duplicate_points, "duplicate point"),
            ("turned over", self.flipped, "flipped face"),
            ("skipped", self.vertical, "vertical face"),
            ("skipped", self.slivers, "sliver"),
            ("skipped", self.repeated, "repeated face"),
            ("skipped", self.broken, "broken face"),
            ("skipped", self.crossing_breaklines, "crossing breakline"),
        ];
        let parts: Vec<_> = counts
            .iter()
            .filter(|(_, count, _)| *count > 0)
            .map(|(verb, count, noun)| format!("{verb} {count} {noun}{}", if *count == 1 { "" } else { "s" }))
            .collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    }
}

/// Leaves every face anticlockwise from above, with area, and listed once; and no two used points alike.
/// Points without faces are a survey, and are triangulated.
pub(super) fn mend(vertices: &[DVec3], triangles: &mut Vec<[u32; 3]>, breaklines: &mut Vec<[u32; 2]>) -> Faults {
    let mut faults = Faults::default();
    let is_survey = triangles.is_empty();
    let merged = merge_points(vertices, is_survey, &mut faults);
    let resolve = |index: u32| merged.get(index as usize).copied().flatten();
    breaklines.retain_mut(|line| match line.map(resolve) {
        [Some(from), Some(to)] if from != to => {
            *line = [from, to];
            true
        }
        _ => false,
    });

    if is_survey {
        let points = (0..).zip(vertices).filter(|(index, _)| resolve(*index) == Some(*index));
        *triangles =
            triangulate(points.map(|(index, point)| Station(index, *point)).collect(), breaklines, &mut faults);
        return faults;
    }

    let mut seen = FxHashSet::with_capacity_and_hasher(triangles.len(), Default::default());
    let mut clockwise = 0;
    triangles.retain_mut(|triangle| {
        let [Some(a), Some(b), Some(c)] = triangle.map(resolve) else {
            faults.broken += 1;
            return false;
        };
        let [p, q, r] = [a, b, c].map(|index| vertices[index as usize]);
        let (normal, longest) = ((q - p).cross(r - p), p.distance(q).max(q.distance(r)).max(r.distance(p)));
        if normal.z.abs() <= NARROWEST * longest {
            *if normal.length() > WELD * longest { &mut faults.vertical } else { &mut faults.slivers } += 1;
            return false;
        }
        let mut key = [a, b, c];
        key.sort_unstable();
        if !seen.insert(key) {
            faults.repeated += 1;
            return false;
        }
        clockwise += usize::from(normal.z < 0.0);
        *triangle = if normal.z < 0.0 { [a, c, b] } else { [a, b, c] };
        true
    });
    // A file may wind all its faces the other way; only those that differ from the rest are at fault.
    faults.flipped = clockwise.min(triangles.len() - clockwise);
    faults
}

/// For each point, the first one like it; nothing for one that is not a number. A mesh may have a step, with two
/// heights at one place, but a survey may not.
fn merge_points(vertices: &[DVec3], is_survey: bool, faults: &mut Faults) -> Vec<Option<u32>> {
    let mut first = FxHashMap::with_capacity_and_hasher(vertices.len(), Default::default());
    let key = |vertex: DVec3| (vertex.with_z(if is_survey { 0.0 } else { vertex.z }) / WELD).round().as_i64vec3();
    let mut merge = |index: u32, vertex: DVec3| match first.entry(key(vertex)) {
        Entry::Vacant(entry) => *entry.insert(index),
        Entry::Occupied(entry) => {
            faults.duplicate_points += 1;
            *entry.get()
        }
    };
    (0..).zip(vertices).map(|(index, vertex)| vertex.as_vec3().is_finite().then(|| merge(index, *vertex))).collect()
}

/// A surveyed point and its index.
struct Station(u32, DVec3);

impl HasPosition for Station {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.1.x, self.1.y))
    }
}

/// The constrained Delaunay triangulation of distinct points in the order of their indices. Of two breaklines that
/// cross, one is left out.
fn triangulate(stations: Vec<Station>, breaklines: &mut Vec<[u32; 2]>, faults: &mut Faults) -> Vec<[u32; 3]> {
    let place = |index: u32| stations.partition_point(|station| station.0 < index);
    let edges = breaklines.iter().map(|line| line.map(place)).collect();
    let on_crossing = |_| faults.crossing_breaklines += 1;
    let Ok(mesh) = ConstrainedDelaunayTriangulation::<Station>::try_bulk_load_cdt(stations, edges, on_crossing) else {
        return Vec::new();
    };
    let kept = mesh.undirected_edges().filter(|edge| edge.is_constraint_edge());
    *breaklines = kept.map(|edge| edge.vertices().map(|vertex| vertex.data().0)).collect();
    let faces = mesh.inner_faces().filter(|face| face.area() > NARROWEST * NARROWEST);
    faces.map(|face| face.vertices().map(|vertex| vertex.data().0)).collect()
}
