//! The outline between land and holes in a tile, as a signed distance.

use super::envelope::{Envelope, bilinear};
use super::layout::{CELLS, POINTS};
use crate::space::Grid;
use glam::Vec2;
use std::f32::consts::SQRT_2;

/// How many cells into a hole the sheets are carried on, so that the triangles along its edge are measured too.
const MEASURED_DEPTH: f32 = 1.0;

pub(super) struct Shore {
    /// In cells: positive on land, negative in a hole.
    pub distances: Grid<f32>,
}

impl Shore {
    /// Gives each point in a hole the height of the nearest land, so that triangles can span the outline before they
    /// are cut along it. Nothing if the points are all land or all hole.
    pub fn fill(envelope: &mut Envelope) -> Option<Self> {
        let is_land: Vec<bool> = envelope.heights.cells.iter().map(|height| !height.is_nan()).collect();
        // The distance to the outline, and the land point beside it there.
        let mut nearest = vec![(f32::INFINITY, 0u32); POINTS * POINTS];
        for (here, there) in (0..POINTS).flat_map(|a| (0..CELLS).flat_map(move |b| neighbours(a, b))) {
            if is_land[here] != is_land[there] {
                let land = if is_land[here] { here } else { there } as u32;
                (nearest[here], nearest[there]) = ((0.5, land), (0.5, land));
            }
        }
        // The same sweep over the reversed points is the sweep from the opposite corner.
        for _ in 0..2 {
            sweep(&mut nearest);
            nearest.reverse();
        }
        if nearest[0].0.is_infinite() {
            return None;
        }
        for (point, (distance, land)) in nearest.iter_mut().enumerate().filter(|(point, _)| !is_land[*point]) {
            envelope.heights.cells[point] = envelope.heights.cells[*land as usize];
            if *distance <= MEASURED_DEPTH {
                envelope.sheets.iter_mut().for_each(|sheet| sheet.cells[point] = sheet.cells[*land as usize]);
            }
            *distance = -*distance;
        }
        let cells = nearest.into_iter().map(|(distance, _)| distance).collect();
        Some(Self { distances: Grid { columns: POINTS, rows: POINTS, cells } })
    }

    pub fn distance(&self, at: Vec2) -> f32 {
        bilinear(&self.distances, at)
    }

    pub fn is_land(&self, at: Vec2) -> bool {
        self.distance(at) > 0.0
    }

    /// The share of the way from a point on land to one in a hole at which the land first ends.
    pub fn crossing(&self, land: Vec2, hole: Vec2) -> f32 {
        let length = land.distance(hole);
        let (mut share, mut distance) = (0.0, self.distance(land));
        while share < 1.0 {
            let next_share = (share + (0.7 * distance).max(0.25) / length).min(1.0);
            let next = self.distance(land + (hole - land) * next_share);
            if next <= 0.0 {
                return share + (next_share - share) * distance / (distance - next);
            }
            (share, distance) = (next_share, next);
        }
        1.0
    }
}

/// The pair of points `b` and `b + 1` in row `a`, and the pair in column `a`.
fn neighbours(a: usize, b: usize) -> [(usize, usize); 2] {
    [(a * POINTS + b, a * POINTS + b + 1), (b * POINTS + a, (b + 1) * POINTS + a)]
}

/// One pass of a chamfer transform.
fn sweep(nearest: &mut [(f32, u32)]) {
    for y in 0..POINTS {
        for x in 0..POINTS {
            let point = y * POINTS + x;
            let mut best = nearest[point];
            let mut offer = |exists: bool, back: usize, step: f32| {
                if exists && nearest[point - back].0 + step < best.0 {
                    best = (nearest[point - back].0 + step, nearest[point - back].1);
                }
            };
            offer(x > 0, 1, 1.0);
            offer(y > 0, POINTS, 1.0);
            offer(y > 0 && x > 0, POINTS + 1, SQRT_2);
            offer(y > 0 && x < CELLS, POINTS - 1, SQRT_2);
            nearest[point] = best;
        }
    }
}
