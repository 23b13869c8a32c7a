//! The curved geometries of SQL/MM, which cadastres use, turned into straight edges.

use super::model::{Geometry, Polygon};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::f64::consts::TAU;

/// The angle that one edge of an arc spans. Smaller is rounder and makes more vertices.
const ARC_STEP: f64 = TAU / 120.0;

/// Geometry types, numbered as in well-known binary and in FlatGeobuf.
pub(super) mod kind {
    pub const POINT: u32 = 1;
    pub const LINE: u32 = 2;
    pub const POLYGON: u32 = 3;
    pub const MULTI_POINT: u32 = 4;
    pub const MULTI_LINE: u32 = 5;
    pub const MULTI_POLYGON: u32 = 6;
    pub const COLLECTION: u32 = 7;
    pub const ARCS: u32 = 8;
    pub const COMPOUND_CURVE: u32 = 9;
    pub const CURVE_POLYGON: u32 = 10;
    pub const TIN: u32 = 16;
    pub const TRIANGLE: u32 = 17;
}

/// Adds the `parts` of a composite geometry of some kind to `whole`.
pub(super) fn assemble(kind: u32, mut parts: Geometry, whole: &mut Geometry) {
    match kind {
        kind::COMPOUND_CURVE => {
            let mut line = parts.lines.concat();
            line.dedup_by_key(|vertex| vertex.xy());
            whole.lines.push(line);
        }
        kind::CURVE_POLYGON => whole.polygons.push(Polygon { rings: parts.lines }),
        _ => {
            whole.points.append(&mut parts.points);
            whole.lines.append(&mut parts.lines);
            whole.polygons.append(&mut parts.polygons);
        }
    }
}

/// A line along circular arcs, each given by its start, a point on it, and its end.
pub(super) fn flatten_arcs(points: &[DVec3]) -> Vec<DVec3> {
    let mut line: Vec<DVec3> = points.first().copied().into_iter().collect();
    for arc in points.windows(3).step_by(2) {
        let (middle, end) = (arc[1].xy() - arc[0].xy(), arc[2].xy() - arc[0].xy());
        let turn = middle.perp_dot(end);
        let from_start = match end {
            DVec2::ZERO => middle / 2.0,
            _ => (end * middle.length_squared() - middle * end.length_squared()).perp() / (-2.0 * turn),
        };
        let is_straight = !from_start.is_finite() || from_start.length() > 1e6 * middle.length();
        let (center, direction) = (arc[0].xy() + from_start, if turn < 0.0 { -1.0 } else { 1.0 });
        for ends in arc.windows(2) {
            let radius = ends[0].xy() - center;
            let to_end = ends[1].xy() - center;
            let sweep = (direction * radius.perp_dot(to_end).atan2(radius.dot(to_end))).rem_euclid(TAU);
            let steps = if is_straight { 1 } else { (sweep / ARC_STEP).ceil() as u32 };
            line.extend((1..steps).map(|step| f64::from(step) / f64::from(steps)).map(|share| {
                let at = center + DVec2::from_angle(direction * sweep * share).rotate(radius);
                at.extend(ends[0].z + (ends[1].z - ends[0].z) * share)
            }));
            line.push(ends[1]);
        }
    }
    line
}
