//! The nearest point of a polyline to each point of a lattice.

use super::trace::Station;
use crate::space::{Bounds, Lattice, Metres};
use glam::DVec2;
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
        for west in columns.clone().step_by(BLOCK) {
            let (east, north) = ((west + BLOCK).min(columns.end), (south + BLOCK).min(rows.end));
            let block = Bounds { min: lattice.point(west, south), max: lattice.point(east - 1, north - 1) };
            distances.clear();
            distances.extend(segments.iter().map(|segment| segment.distance_squared(block.center())));
            let (least, radius) =
                (distances.iter().copied().fold(f64::INFINITY, f64::min).sqrt(), block.size().length() / 2.0);
            if least - radius > reach {
                continue;
            }
            let limit = ((least + 2.0 * radius).min(reach + radius) + 1e-6).powi(2);
            near.clear();
            near.extend(
                segments.iter().zip(&distances).filter(|(_, away)| **away <= limit).map(|(segment, _)| segment),
            );
            for cell in (south..north).flat_map(|row| (west..east).map(move |column| (column, row))) {
                let point = lattice.point(cell.0, cell.1);
                let feet = near.iter().map(|segment| (segment.distance_squared(point), segment));
                if let Some((squared, segment)) = feet.reduce(|a, b| if b.0 < a.0 { b } else { a })
                    && squared <= reach * reach
                {
                    visit(cell, Foot { distance: squared.sqrt(), along: segment.along(point) });
                }
            }
        }
    }
}
