//! A triangulated irregular network as a height function.

use super::mend::mend;
use super::triangles::{open_edges, sides};
use crate::error::{Error, Result};
use crate::formats::mesh::Mesh;
use crate::space::crs::Frame;
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::tiles::Stamp;
use crate::warnings::warn;
use glam::{DVec2, DVec3};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::ops::RangeInclusive;
use std::path::Path;

/// How far outside a face, in its own barycentric coordinates, rounding may put a point that lies on its edge.
const EDGE_SLACK: f64 = 1e-7;

/// A straight line in the world.
pub(super) type Segment = [DVec3; 2];

/// Things found by their bounds.
pub(super) struct Index<T>(RTree<GeomWithData<Rectangle<[f64; 2]>, T>>);

impl<T> Index<T> {
    pub fn new(items: impl IntoIterator<Item = (Bounds, T)>) -> Self {
        let entry = |(bounds, item): (Bounds, T)| {
            GeomWithData::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), item)
        };
        Self(RTree::bulk_load(items.into_iter().map(entry).collect()))
    }

    pub fn touching(&self, bounds: Bounds) -> impl Iterator<Item = &T> {
        let envelope = AABB::from_corners(bounds.min.into(), bounds.max.into());
        self.0.locate_in_envelope_intersecting(envelope).map(|entry| &entry.data)
    }
}

pub(super) struct Tin {
    vertices: Vec<DVec3>,
    /// Anticlockwise from above.
    faces: Index<[u32; 3]>,
    /// The edges that only one face has, with that face on their left.
    outline: Vec<[u32; 2]>,
    /// The outline and the breaklines.
    creases: Index<[u32; 2]>,
    pub bounds: Bounds,
    pub range: (Metres, Metres),
    /// The spacing of samples that shows its small faces sharply.
    pub cell: Metres,
    pub stamp: Stamp,
}

impl Tin {
    pub fn new(mesh: Mesh, path: &Path, frame: &Frame) -> Result<Self> {
        let Mesh { crs, mut vertices, mut triangles, mut breaklines, .. } = mesh;
        let link = frame.link(crs.as_ref()).map_err(|error| error.in_file(path))?;
        for vertex in &mut vertices {
            *vertex = link.world_from_data(vertex.truncate()).unwrap_or(DVec2::NAN).extend(vertex.z);
        }
        if let Some(report) = mend(&vertices, &mut triangles, &mut breaklines).report() {
            warn(format!("{}: {report}", path.display()));
        }
        if triangles.is_empty() {
            let error = Error::new("none of its faces covers any ground").in_file(path);
            return Err(error.mend("a TIN needs at least three points that are not in a line, with Z up"));
        }
        let at = |index: &u32| vertices[*index as usize];
        let around = |corners: &[u32]| Bounds::around(corners.iter().map(|index| at(index).truncate()));
        let used = triangles.as_flattened();
        let bounds = around(used);
        let range = used.iter().map(at).fold((f64::MAX, f64::MIN), |(low, high), p| (low.min(p.z), high.max(p.z)));
        let outline = open_edges(&triangles, vertices.len());
        let coordinates: Vec<u64> = vertices.iter().flat_map(|vertex| vertex.to_array().map(f64::to_bits)).collect();
        Ok(Self {
            stamp: Stamp::default().and(&(coordinates, used, breaklines.as_flattened())),
            cell: sharp_cell(triangles.iter().map(|face| face.each_ref().map(at)), bounds),
            creases: Index::new(outline.iter().chain(&breaklines).map(|line| (around(line), *line))),
            faces: Index::new(triangles.iter().map(|face| (around(face), *face))),
            outline,
            bounds,
            range,
            vertices,
        })
    }

    /// NaN outside the faces. Where they overlap, the highest wins.
    pub fn heights(&self, lattice: &Lattice) -> Grid<f32> {
        let mut heights = Grid::filled(lattice.columns, lattice.rows, f32::NAN);
        for face in self.faces.touching(lattice.bounds().grown(1e-6)) {
            let corners = self.corners(*face);
            let bounds = Bounds::around(corners.map(DVec3::truncate)).grown(1e-6);
            let Some([columns, rows]) = covered(lattice, bounds) else { continue };
            let height_at = plane_within(corners);
            for row in rows {
                for column in columns.clone() {
                    if let Some(height) = height_at(lattice.point(column, row)) {
                        heights[(column, row)] = heights[(column, row)].max(height as f32);
                    }
                }
            }
        }
        heights
    }

    pub fn height(&self, point: DVec2) -> Option<Metres> {
        let faces = self.faces.touching(Bounds::at(point).grown(1e-6));
        faces.filter_map(|face| plane_within(self.corners(*face))(point)).reduce(f64::max)
    }

    pub fn outline(&self) -> impl Iterator<Item = Segment> {
        self.outline.iter().map(|line| self.corners(*line))
    }

    /// The outline and the breaklines near `bounds`.
    pub fn creases(&self, bounds: Bounds) -> impl Iterator<Item = Segment> {
        self.creases.touching(bounds).map(|line| self.corners(*line))
    }

    /// The creases near `bounds`, then the other edges of the faces there. A few come twice.
    pub fn edges(&self, bounds: Bounds) -> impl Iterator<Item = Segment> {
        let inner = self.faces.touching(bounds).flat_map(|face| sides(*face)).filter(|[from, to]| from < to);
        self.creases(bounds).chain(inner.map(|line| self.corners(line)))
    }

    fn corners<const N: usize>(&self, indices: [u32; N]) -> [DVec3; N] {
        indices.map(|index| self.vertices[index as usize])
    }
}

/// The columns and rows of the points of `lattice` that lie in `bounds`, if there are any.
pub(super) fn covered(lattice: &Lattice, bounds: Bounds) -> Option<[RangeInclusive<usize>; 2]> {
    let end = DVec2::new(lattice.columns as f64, lattice.rows as f64) - 1.0;
    let (first, last) =
        (lattice.locate(bounds.min).ceil().max(DVec2::ZERO), lattice.locate(bounds.max).floor().min(end));
    first.cmple(last).all().then(|| [0, 1].map(|axis| first[axis] as usize..=last[axis] as usize))
}

/// The height of a face at a point, if the face lies over it.
fn plane_within([a, b, c]: [DVec3; 3]) -> impl Fn(DVec2) -> Option<Metres> {
    let (ab, ac) = (b - a, c - a);
    let scale = ab.truncate().perp_dot(ac.truncate()).recip();
    move |point| {
        let offset = point - a.truncate();
        let (u, v) = (offset.perp_dot(ac.truncate()) * scale, ab.truncate().perp_dot(offset) * scale);
        (u.min(v).min(1.0 - u - v) >= -EDGE_SLACK).then_some(a.z + u * ab.z + v * ac.z)
    }
}

/// A quarter of the width of the narrow faces, the very narrowest aside, which are mostly accidents.
fn sharp_cell(faces: impl Iterator<Item = [DVec3; 3]>, bounds: Bounds) -> Metres {
    let width = |corners: [DVec3; 3]| {
        let [a, b, c] = corners.map(DVec3::truncate);
        (b - a).perp_dot(c - a) / a.distance(b).max(b.distance(c)).max(c.distance(a))
    };
    let mut widths: Vec<Metres> = faces.map(width).collect();
    let tenth = widths.len() / 10;
    let narrow = *widths.select_nth_unstable_by(tenth, f64::total_cmp).1;
    let extent = bounds.size().max_element();
    (narrow / 4.0).clamp(extent / 32768.0, extent / 1024.0)
}
