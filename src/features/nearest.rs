//! The nearest point of a polyline to each point of a lattice.

use super::trace::Station;
use crate::space::{Bounds, Lattice, Metres, greater, lesser};
use glam::DVec2;
use multiversion::multiversion;
use std::array::from_fn;
use std::ops::Range;

/// Points along the side of a block. They share one short list of segments, and are worked on all at once.
pub(super) const SIDE: usize = 8;
pub(super) const POINTS: usize = SIDE * SIDE;

/// A value for each point of a block, row by row. Those past the end of the lattice mean nothing.
pub(super) type Block = [f32; POINTS];

/// The nearest points of a line.
pub(super) struct Feet {
    /// True where they are within reach, and no less than that elsewhere.
    pub distances: Block,
    /// From the first station. They change evenly round the inside of a bend, and run on past the ends.
    pub alongs: Block,
}

struct Segment {
    from: DVec2,
    /// From the first station.
    along: Metres,
    direction: DVec2,
    length: Metres,
    /// The direction of the whole line at each end.
    tangents: [DVec2; 2],
}

impl Segment {
    fn distance_squared(&self, point: DVec2) -> f64 {
        let offset = point - self.from;
        (offset - self.direction * offset.dot(self.direction).clamp(0.0, self.length)).length_squared()
    }
}

/// The columns and rows of the blocks that have points within `bounds`.
pub(super) fn blocks_in(lattice: &Lattice, bounds: Bounds) -> [Range<usize>; 2] {
    lattice
        .window(bounds)
        .map(|points| points.start / SIDE..if points.is_empty() { 0 } else { points.end.div_ceil(SIDE) })
}

/// Visits the column and row of each block that has points within `reach` of the line.
pub(super) fn for_each_block(
    line: &[Station],
    reach: Metres,
    lattice: &Lattice,
    mut visit: impl FnMut((usize, usize), &Feet),
) {
    let direction = |index: usize| (line[index + 1].point - line[index].point).normalize_or_zero();
    let tangent =
        |index: usize| (direction(index.saturating_sub(1)) + direction(index.min(line.len() - 2))).normalize_or_zero();
    let segment = |index: usize| Segment {
        from: line[index].point,
        along: line[index].along - line[0].along,
        direction: direction(index),
        length: line[index + 1].along - line[index].along,
        tangents: [tangent(index), tangent(index + 1)],
    };
    let segments: Vec<_> = (0..line.len().saturating_sub(1)).map(segment).collect();
    let [columns, rows] = blocks_in(lattice, Bounds::around(line.iter().map(|station| station.point)).grown(reach));
    let (mut distances, mut near) = (Vec::new(), Vec::new());
    for row in rows {
        let (mut columns, mut clear_blocks) = (columns.clone(), 0);
        while let Some(column) = columns.nth(std::mem::take(&mut clear_blocks)) {
            let (west, south) = (column * SIDE, row * SIDE);
            let (east, north) = ((west + SIDE).min(lattice.columns), (south + SIDE).min(lattice.rows));
            let block = Bounds { min: lattice.point(west, south), max: lattice.point(east - 1, north - 1) };
            distances.clear();
            distances.extend(segments.iter().map(|segment| segment.distance_squared(block.center())));
            let least = distances.iter().fold(f64::INFINITY, |least, away| if *away < least { *away } else { least });
            let (least, radius) = (least.sqrt(), block.size().length() / 2.0);
            if least - radius > reach {
                clear_blocks = ((least - radius - reach) / (SIDE as f64 * lattice.spacing)) as usize;
                continue;
            }
            let limit = ((least + 2.0 * radius).min(reach + radius) + 1e-6).powi(2);
            near.clear();
            let close = (0..segments.len()).filter(|index| distances[*index] <= limit);
            near.extend(
                close
                    .filter(|index| !is_outdone(&segments, *index, block.center(), radius))
                    .map(|index| &segments[index]),
            );
            visit((column, row), &feet(&near, block.min, lattice.spacing as f32));
        }
    }
}

/// Whether all points within `radius` of `center` are nearest to an end of a segment, and as near to its neighbour there.
/// Of two that share such an end, one stays.
fn is_outdone(segments: &[Segment], index: usize, center: DVec2, radius: Metres) -> bool {
    let foot = |segment: &Segment| (center - segment.from).dot(segment.direction);
    let is_passed = |segment: &Segment| foot(segment) > segment.length + radius;
    let (own, earlier) = (&segments[index], segments[..index].last());
    (index + 1 < segments.len() && is_passed(own)) || (foot(own) < -radius && earlier.is_some_and(|it| !is_passed(it)))
}

/// Of the block that starts at `corner`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512bw+avx512dq", "x86_64+avx2"))]
fn feet(segments: &[&Segment], corner: DVec2, spacing: f32) -> Feet {
    let xs: Block = from_fn(|index| (index % SIDE) as f32 * spacing);
    let ys: Block = from_fn(|index| (index / SIDE) as f32 * spacing);
    let (mut least, mut alongs) = ([f32::INFINITY; POINTS], [0.0; POINTS]);
    for segment in segments {
        // Measured from its point nearest the corner, since its ends may be too far away for single precision.
        let offset = corner - segment.from;
        let start = offset.dot(segment.direction).clamp(0.0, segment.length);
        let (from, direction) = ((segment.direction * start - offset).as_vec2(), segment.direction.as_vec2());
        let [back, ahead, length, before] =
            [-start, segment.length - start, segment.length, segment.along].map(|metres| metres as f32);
        let [first, last] = segment.tangents.map(|tangent| tangent.as_vec2());
        let at_corner =
            [offset.dot(segment.tangents[0]), (segment.direction * segment.length - offset).dot(segment.tangents[1])];
        for index in 0..POINTS {
            let (x, y) = (xs[index] - from.x, ys[index] - from.y);
            let foot = lesser(greater(x * direction.x + y * direction.y, back), ahead);
            let squared = (x - foot * direction.x).powi(2) + (y - foot * direction.y).powi(2);
            let past_start = at_corner[0] as f32 + xs[index] * first.x + ys[index] * first.y;
            let before_end = at_corner[1] as f32 - xs[index] * last.x - ys[index] * last.y;
            let within = length * past_start / (past_start + before_end);
            let along = if before_end > 0.0 { within } else { length - before_end };
            let along = before + if past_start > 0.0 { along } else { past_start };
            alongs[index] = if squared < least[index] { along } else { alongs[index] };
            least[index] = lesser(least[index], squared);
        }
    }
    Feet { distances: from_fn(|index| least[index].sqrt()), alongs }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::plane::distance_to_segment;
    use crate::features::trace::Trace;
    use crate::space::Grid;

    #[test]
    fn every_point_within_reach_gets_its_least_distance() {
        let mut random = fastrand::Rng::with_seed(6);
        let lattice = Lattice { origin: DVec2::splat(40_000.0), spacing: 0.7, columns: 93, rows: 70 };
        for step in [2.0, 30.0, 5000.0].repeat(4) {
            let onwards = |at: &DVec2| Some(*at + DVec2::from_angle(random.f64() * 6.3) * step);
            let points: Vec<_> = std::iter::successors(Some(lattice.point(40, 30)), onwards).take(40).collect();
            let (stations, reach): (Vec<_>, _) = (Trace::new(points.clone()).stations().collect(), 9.0);
            let mut blocks = Grid::filled(lattice.columns, lattice.rows, [f32::MAX; POINTS]);
            for_each_block(&stations, reach, &lattice, |block, feet| blocks[block] = feet.distances);
            let found = Grid::from_fn(lattice.columns, lattice.rows, |x, y| {
                f64::from(blocks[(x / SIDE, y / SIDE)][y % SIDE * SIDE + x % SIDE]).min(reach)
            });
            let least =
                |at| points.windows(2).map(|side| distance_to_segment(at, side[0], side[1])).fold(reach, f64::min);
            assert!(
                found.cells.iter().zip(lattice.map(least).cells).all(|(found, least)| (found - least).abs() < 1e-4)
            );
        }
    }
}
