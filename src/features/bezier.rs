//! Cubic Bezier paths: fitting them to points, and refining them to polylines.

use super::plane::distance_to_segment;
use crate::scene::edits::Anchor;
use crate::space::{Bounds, Metres};
use glam::{DVec2, DVec3};

/// A vertex that turns by more than this many radians is meant as a corner.
const CORNER: f64 = 0.9;
/// Vertices closer than this are one.
const SAME_VERTEX: Metres = 0.005;
const DEEPEST_SPLIT: u32 = 12;

/// A smooth path through `vertices` (z is NaN where unknown) that stays within `tolerance` of the sides between them.
///
/// It passes through every vertex, so lines that share one still meet.
pub(crate) fn fit(vertices: &[DVec3], closed: bool, tolerance: Metres) -> Vec<Anchor> {
    let anchor = |at: &DVec3| Anchor { height: at.z.is_finite().then_some(at.z), ..Anchor::corner(at.truncate()) };
    let mut path: Vec<Anchor> = vertices.iter().map(anchor).collect();
    path.dedup_by(|a, b| a.point.distance(b.point) < SAME_VERTEX);
    let meets_itself = path.len() > 2 && path[0].point.distance(path[path.len() - 1].point) < SAME_VERTEX;
    if meets_itself && closed {
        path.pop();
    }
    let count = path.len();
    if tolerance <= 0.0 || count < 3 {
        return path;
    }
    for index in 0..count {
        let (before, after) = match (index == 0 || index == count - 1, closed, meets_itself) {
            (false, ..) | (_, true, _) => ((index + count - 1) % count, (index + 1) % count),
            (_, _, true) => (count - 2, 1),
            _ => continue,
        };
        let (arriving, leaving) = (path[index].point - path[before].point, path[after].point - path[index].point);
        if arriving.angle_to(leaving).abs() <= CORNER {
            let tangent = (arriving + leaving).normalize_or_zero();
            // A cubic strays from its chord by at most three quarters of what its handles do.
            let reach =
                |side: DVec2| (side.length() / 3.0).min(tolerance / 0.75 / tangent.perp_dot(side.normalize()).abs());
            (path[index].before, path[index].after) = (-tangent * reach(arriving), tangent * reach(leaving));
        }
    }
    path
}

/// A path of few anchors that stays within `tolerance` of a freehand stroke.
pub(crate) fn fit_stroke(stroke: &[DVec2], closed: bool, tolerance: Metres) -> Vec<Anchor> {
    let mut kept = vec![true; stroke.len()];
    let mut open = Vec::from_iter((stroke.len() > 2).then(|| (0, stroke.len() - 1)));
    // Douglas and Peucker's method takes half of the tolerance, and the curves the other half.
    while let Some((first, last)) = open.pop() {
        let away = |index: usize| (distance_to_segment(stroke[index], stroke[first], stroke[last]), index);
        match (first + 1..last).map(away).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((distance, index)) if distance > tolerance / 2.0 => open.extend([(first, index), (index, last)]),
            _ => kept[first + 1..last].fill(false),
        }
    }
    let vertices = stroke.iter().zip(kept).filter(|(_, kept)| *kept).map(|(point, _)| point.extend(f64::NAN));
    fit(&vertices.collect::<Vec<_>>(), closed, tolerance / 2.0)
}

/// The arcs of a path, in order.
pub(crate) fn arcs(path: &[Anchor], closed: bool) -> impl Iterator<Item = [DVec2; 4]> {
    let next = path.iter().skip(1).chain(path.first().filter(|_| closed));
    path.iter().zip(next).map(|(from, to)| from.arc_to(to))
}

/// A polyline within `tolerance` of the path wherever it lies in `region`. A closed one repeats its first point.
pub(crate) fn flatten(path: &[Anchor], closed: bool, tolerance: Metres, region: Bounds) -> Vec<DVec2> {
    let mut points = Vec::from_iter(path.first().map(|anchor| anchor.point));
    arcs(path, closed).for_each(|arc| refine(arc, tolerance, region, DEEPEST_SPLIT, &mut points));
    points
}

/// Adds all points of an arc but its first, by de Casteljau's halving.
fn refine([a, b, c, d]: [DVec2; 4], tolerance: Metres, region: Bounds, depth: u32, points: &mut Vec<DVec2>) {
    let is_flat =
        (a == b && c == d) || 0.75 * distance_to_segment(b, a, d).max(distance_to_segment(c, a, d)) <= tolerance;
    if is_flat || depth == 0 || !Bounds::around([a, b, c, d]).touches(region) {
        return points.push(d);
    }
    let (ab, bc, cd) = (a.midpoint(b), b.midpoint(c), c.midpoint(d));
    let (abc, bcd) = (ab.midpoint(bc), bc.midpoint(cd));
    let middle = abc.midpoint(bcd);
    refine([a, ab, abc, middle], tolerance, region, depth - 1, points);
    refine([middle, bcd, cd, d], tolerance, region, depth - 1, points);
}
