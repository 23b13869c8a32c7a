//! Vector features as the editor holds them.

use crate::formats::vector::{Geometry, Polygon};
use crate::space::Metres;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// The features of one layer that differ from its source. Nothing stands for one that was deleted.
pub(crate) type LayerEdits = imbl::OrdMap<FeatureId, Option<Arc<EditedFeature>>>;

/// A feature's place in its source or, from `FIRST_DRAWN` on, the number of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FeatureId(pub u64);

impl FeatureId {
    pub const FIRST_DRAWN: Self = Self(1 << 40);
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EditedFeature {
    pub shape: Shape,
    pub attributes: serde_json::Map<String, serde_json::Value>,
}

/// In world coordinates. Lines whose anchors have the very same point meet in a junction there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Points(Vec<Anchor>),
    Lines(Vec<Vec<Anchor>>),
    /// Polygons, each an outer ring and its holes. A ring's last anchor leads back to its first.
    Areas(Vec<Vec<Vec<Anchor>>>),
}

/// A point of a cubic Bezier path. The handles are offsets from it, zero for a straight side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    pub point: DVec2,
    pub before: DVec2,
    pub after: DVec2,
    pub height: Option<Metres>,
}

impl Shape {
    /// Each line or ring. Points count as one path.
    pub fn paths(&self) -> Vec<&[Anchor]> {
        match self {
            Self::Points(points) => vec![points],
            Self::Lines(lines) => lines.iter().map(Vec::as_slice).collect(),
            Self::Areas(areas) => areas.iter().flatten().map(Vec::as_slice).collect(),
        }
    }

    /// With straight sides that stay within `tolerance` of its curves.
    pub fn to_geometry(&self, tolerance: Metres) -> Geometry {
        let flat = |paths: &Vec<Vec<Anchor>>, closed: bool| -> Vec<Vec<DVec3>> {
            let paths = paths.iter().map(|path| vertices(path, closed, tolerance));
            paths.filter(|vertices| vertices.len() > 1 + usize::from(closed)).collect()
        };
        let polygon = |rings: &Vec<Vec<Anchor>>| {
            let mut polygon = Polygon { rings: flat(rings, true) };
            polygon.orient();
            (!polygon.rings.is_empty()).then_some(polygon)
        };
        match self {
            Self::Points(points) => {
                Geometry { points: points.iter().map(Anchor::vertex).collect(), ..Geometry::default() }
            }
            Self::Lines(lines) => Geometry { lines: flat(lines, false), ..Geometry::default() },
            Self::Areas(areas) => {
                Geometry { polygons: areas.iter().filter_map(polygon).collect(), ..Geometry::default() }
            }
        }
    }
}

fn vertices(path: &[Anchor], closed: bool, tolerance: Metres) -> Vec<DVec3> {
    let mut vertices = Vec::new();
    for (from, to) in path.iter().zip(path.iter().skip(1).chain(path.first().filter(|_| closed))) {
        let [a, b, c, d] = from.arc_to(to);
        // Wang's bound on the number of even steps.
        let bend = if a == b && c == d { 0.0 } else { (a - 2.0 * b + c).length().max((b - 2.0 * c + d).length()) };
        let steps = (0.75 * bend / tolerance.max(1e-6)).sqrt().ceil().clamp(1.0, 1024.0);
        vertices.push(from.vertex());
        vertices.extend((1..steps as usize).map(|step| {
            let (t, s) = (step as f64 / steps, 1.0 - step as f64 / steps);
            let point = a + (b - a) * 3.0 * s * s * t + (c - a) * 3.0 * s * t * t + (d - a) * t * t * t;
            point.extend(from.vertex().z * s + to.vertex().z * t)
        }));
    }
    vertices.extend(path.last().filter(|_| !closed).map(Anchor::vertex));
    vertices
}

impl Anchor {
    /// Its z is NaN if it has no height.
    pub fn vertex(&self) -> DVec3 {
        self.point.extend(self.height.unwrap_or(f64::NAN))
    }

    /// With straight sides.
    pub fn corner(point: DVec2) -> Self {
        Self { point, before: DVec2::ZERO, after: DVec2::ZERO, height: None }
    }

    /// The control points of the arc from here to `next`.
    pub fn arc_to(&self, next: &Self) -> [DVec2; 4] {
        [self.point, self.point + self.after, next.point + next.before, next.point]
    }
}
