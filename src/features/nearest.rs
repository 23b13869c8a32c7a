//! The nearest point of a polyline to each point of a lattice.

use super::trace::Station;
use crate::space::{Bounds, Lattice, Metres};
use glam::DVec2;
use multiversion::multiversion;
use std::ops::Range;

/// Points along the side of a block, which share one short list of segments.
const BLOCK: usize = 8;

pub(super) struct Foot {
    pub distance: Metres,
    /// It changes evenly round the inside of a bend, and runs on past the ends.
    pub along: Metres,
}

struct Segment {
    from: Station,
    direction: DVec2,
    length: Metres,
    /// The direction of the whole line at each end.
    tangents: [DVec2; 2],
}

impl Segment {
    fn distance_squared(&self, point: DVec2) -> f64 {
        let offset = point - self.from.point;
        (offset - self.direction * offset.dot(self.direction).clamp(0.0, self.length)).length_squared()
    }

    fn along(&self, point: DVec2) -> Metres {
        let offset = point - self.from.point;
        let (past_start, before_end) =
            (offset.dot(self.tangents[0]), (self.direction * self.length - offset).dot(self.tangents[1]));
        self.from.along
            + match (past_start > 0.0, before_end > 0.0) {
                (true, true) => self.length * past_start / (past_start + before_end),
                (false, _) => past_start,
                (_, false) => self.length - before_end,
            }
    }
}

/// The columns and rows of the points within `bounds`.
pub(super) fn window(lattice: &Lattice, bounds: Bounds) -> [Range<usize>; 2] {
    let (first, end) = (lattice.locate(bounds.min).ceil(), lattice.locate(bounds.max).floor() + 1.0);
    [(0, lattice.columns), (1, lattice.rows)]
        .map(|(axis, count)| (first[axis] as usize).min(count)..(end[axis] as usize).min(count))
}

/// Visits the column and row of each point that lies within `reach` of the line.
pub(super) fn for_each_foot(
    line: &[Station],
    reach: Metres,
    lattice: &Lattice,
    mut visit: impl FnMut((usize, usize), Foot),
) {
    let direction = |index: usize| (line[index + 1].point - line[index].point).normalize_or_zero();
    let tangent =
        |index: usize| (direction(index.saturating_sub(1)) + direction(index.min(line.len() - 2))).normalize_or_zero();
    let segment = |index: usize| Segment {
        from: line[index],
        direction: direction(index),
        length: line[index + 1].along - line[index].along,
        tangents: [tangent(index), tangent(index + 1)],
    };
    let segments: Vec<_> = (0..line.len().saturating_sub(1)).map(segment).collect();
    let near_line = Bounds::around(line.iter().map(|station| station.point)).grown(reach);
    let [columns, rows] = window(lattice, near_line);
    let (mut distances, mut near) = (Vec::new(), Vec::new());
    for south in rows.clone().step_by(BLOCK) {
        let mut wests = columns.clone().step_by(BLOCK);
        let mut clear_blocks = 0;
        while let Some(west) = wests.nth(std::mem::take(&mut clear_blocks)) {
            let (east, north) = ((west + BLOCK).min(columns.end), (south + BLOCK).min(rows.end));
            let block = Bounds { min: lattice.point(west, south), max: lattice.point(east - 1, north - 1) };
            distances.clear();
            distances.extend(segments.iter().map(|segment| segment.distance_squared(block.center())));
            let (least, radius) =
                (distances.iter().copied().fold(f64::INFINITY, f64::min).sqrt(), block.size().length() / 2.0);
            if least - radius > reach {
                clear_blocks = ((least - radius - reach) / (BLOCK as f64 * lattice.spacing)) as usize;
                continue;
            }
            let limit = ((least + 2.0 * radius).min(reach + radius) + 1e-6).powi(2);
            near.clear();
            near.extend(
                segments.iter().zip(&distances).filter(|(_, away)| **away <= limit).map(|(segment, _)| segment),
            );
            let nearest = nearest_in_block(&near, block.min, lattice.spacing as f32);
            let xs: [f64; BLOCK] = std::array::from_fn(|step| lattice.point(west + step, south).x);
            for (row, places) in (south..north).zip(nearest.as_chunks::<BLOCK>().0) {
                let y = lattice.point(west, row).y;
                for ((column, x), place) in (west..east).zip(xs).zip(places) {
                    let (point, segment) = (DVec2::new(x, y), near[*place as usize]);
                    let squared = segment.distance_squared(point);
                    if squared <= reach * reach {
                        visit((column, row), Foot { distance: squared.sqrt(), along: segment.along(point) });
                    }
                }
            }
        }
    }
}

/// For each point of the block that starts at `corner`, the place of its nearest segment. Single precision is enough
/// to choose, and takes eight points at a time.
#[multiversion(targets("x86_64+avx2"))]
fn nearest_in_block(segments: &[&Segment], corner: DVec2, spacing: f32) -> [u32; BLOCK * BLOCK] {
    let xs: [f32; BLOCK * BLOCK] = std::array::from_fn(|index| (index % BLOCK) as f32 * spacing);
    let ys: [f32; BLOCK * BLOCK] = std::array::from_fn(|index| (index / BLOCK) as f32 * spacing);
    let (mut least, mut places) = ([f32::INFINITY; BLOCK * BLOCK], [0; BLOCK * BLOCK]);
    for (place, segment) in (0..).zip(segments) {
        // Measured from its point nearest the corner, since its ends may be too far away.
        let start = (corner - segment.from.point).dot(segment.direction).clamp(0.0, segment.length);
        let from = (segment.from.point + segment.direction * start - corner).as_vec2();
        let (direction, back, ahead) = (segment.direction.as_vec2(), -start as f32, (segment.length - start) as f32);
        for index in 0..BLOCK * BLOCK {
            let (x, y) = (xs[index] - from.x, ys[index] - from.y);
            let along = x * direction.x + y * direction.y;
            let along = if along < back { back } else { along };
            let along = if along > ahead { ahead } else { along };
            let squared = (x - along * direction.x).powi(2) + (y - along * direction.y).powi(2);
            places[index] = if squared < least[index] { place } else { places[index] };
            least[index] = if squared < least[index] { squared } else { least[index] };
        }
    }
    places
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
            let mut found = Grid::filled(lattice.columns, lattice.rows, reach);
            for_each_foot(&stations, reach, &lattice, |cell, foot| found[cell] = foot.distance);
            let least =
                |at| points.windows(2).map(|side| distance_to_segment(at, side[0], side[1])).fold(reach, f64::min);
            assert!(
                found.cells.iter().zip(lattice.map(least).cells).all(|(found, least)| (found - least).abs() < 1e-4)
            );
        }
    }
}
