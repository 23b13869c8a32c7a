//! Where on the map a label belongs.

use crate::formats::vector::{Polygon, signed_area};
use crate::layers::overlay::{crossings, nearest_on};
use crate::space::{Bounds, Metres};
use glam::{DVec2, dvec2};
use rustc_hash::FxHashMap;

/// How many lines across a polygon are searched for its roomiest point.
const SCANS: u32 = 15;

pub(crate) enum Site {
    Point(DVec2),
    /// A point well inside.
    Area(DVec2),
    Line(Course),
    /// Wherever the ground has this height.
    Contour(Metres),
}

/// A line that can be walked by distance.
pub(crate) struct Course {
    points: Vec<DVec2>,
    distances: Vec<Metres>,
}

impl Course {
    pub(super) fn new(mut points: Vec<DVec2>) -> Self {
        points.dedup();
        let steps = points.first().into_iter().chain(&points).zip(&points);
        let distances = steps.scan(0.0, |sum, (from, to)| {
            *sum += from.distance(*to);
            Some(*sum)
        });
        Self { distances: distances.collect(), points }
    }

    pub fn length(&self) -> Metres {
        self.distances.last().copied().unwrap_or(0.0)
    }

    /// Beyond an end, that end.
    pub fn at(&self, distance: Metres) -> DVec2 {
        let next = self.distances.partition_point(|passed| *passed <= distance);
        let (from, to) = (next.saturating_sub(1), next.min(self.points.len() - 1));
        let share = (distance - self.distances[from]) / (self.distances[to] - self.distances[from]);
        if from == to { self.points[to] } else { self.points[from].lerp(self.points[to], share) }
    }
}

/// The point of the largest polygon that is farthest from its edges and from those of `land`, and that polygon's area.
pub(super) fn roomiest_point(polygons: &[Polygon], land: Bounds) -> Option<(DVec2, f64)> {
    let extent = |polygon: &Polygon| Bounds::around(polygon.rings[0].iter().map(|at| at.truncate())).intersection(land);
    let area = |polygon: &Polygon| signed_area(&polygon.rings[0]).abs().min(extent(polygon).size().element_product());
    let on_land = polygons.iter().filter(|polygon| !polygon.rings.is_empty() && !extent(polygon).is_empty());
    let polygon = on_land.max_by(|a, b| area(a).total_cmp(&area(b)))?;
    let (rings, bounds) = (&polygon.rings, extent(polygon));
    let middles = (1..=SCANS).filter_map(|scan| {
        let y = bounds.min.y + bounds.size().y * f64::from(scan) / f64::from(SCANS + 1);
        let mut ends: Vec<_> = crossings(rings, y).map(|x| x.clamp(bounds.min.x, bounds.max.x)).collect();
        ends.sort_by(f64::total_cmp);
        let [west, east] = ends.as_chunks().0.iter().max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)))?;
        Some(dvec2(west.midpoint(*east), y))
    });
    let room = |point: DVec2| {
        let sides = rings.iter().flat_map(|ring| ring.last().into_iter().chain(ring).zip(ring));
        let to_sides = sides.map(|(from, to)| nearest_on([from.truncate(), to.truncate()], point).distance(point));
        let to_edge = (point - land.min).min(land.max - point).min_element();
        // Among equals, the middle one.
        to_sides.fold(to_edge, f64::min) - 0.05 * point.distance(bounds.center())
    };
    let (_, point) = middles.map(|point| (room(point), point)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((point, area(polygon)))
}

/// Joins lines end to end, since a street often comes in pieces too short for its name.
pub(super) fn joined(mut pieces: Vec<Vec<DVec2>>) -> Vec<Course> {
    let key = |point: &DVec2| point.to_array().map(f64::to_bits);
    let mut at_ends: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, points) in pieces.iter().enumerate() {
        points
            .first()
            .into_iter()
            .chain(points.last())
            .for_each(|end| at_ends.entry(key(end)).or_default().push(index));
    }
    let mut courses = Vec::new();
    for first in 0..pieces.len() {
        let mut line = std::mem::take(&mut pieces[first]);
        for _ in 0..2 {
            while let Some(end) = line.last().copied()
                && let Some(next) = at_ends.get_mut(&key(&end)).and_then(Vec::pop)
            {
                let mut points = std::mem::take(&mut pieces[next]);
                if points.first() != Some(&end) {
                    points.reverse();
                }
                line.extend(points);
            }
            line.reverse();
        }
        courses.extend((!line.is_empty()).then(|| Course::new(line)));
    }
    courses
}
