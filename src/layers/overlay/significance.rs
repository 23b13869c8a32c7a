//! Every level of detail at once: for each vertex, the tolerance up to which Douglas and Peucker keep it.
//!
//! Rings are simplified between the vertices where they meet or part, and a stretch gets the same numbers whichever way
//! it runs. So polygons that share a border still do at every level, with no slivers between them.

use crate::formats::vector::Geometry;
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// After so many splits a stretch is halved instead, because a zigzag or a spiral would take quadratic time.
const PATIENCE: u32 = 48;

/// For each geometry, a number for each vertex of its lines and then of its rings.
pub(super) fn significance(geometries: &[&Geometry]) -> Vec<Box<[f32]>> {
    let junctions = junctions(geometries);
    let weigh = |geometry: &&Geometry| {
        let mut weights = Vec::new();
        for line in &geometry.lines {
            weights.extend(weigh_path(line.iter().map(|vertex| vertex.truncate()).collect(), |_| false));
        }
        for ring in rings(geometry) {
            let is_junction = |point: DVec2| junctions.contains(&fingerprint(point));
            let point = |index: usize| ring[index % ring.len()].truncate();
            let least = || (0..ring.len()).min_by_key(|index| bits(point(*index))).unwrap_or(0);
            let start = (0..ring.len()).find(|index| is_junction(point(*index))).unwrap_or_else(least);
            let mut round = weigh_path((start..=start + ring.len()).map(point).collect(), is_junction);
            round.pop();
            round.rotate_right(start);
            weights.extend(round);
        }
        weights.into()
    };
    geometries.par_iter().map(weigh).collect()
}

fn rings(geometry: &Geometry) -> impl Iterator<Item = &Vec<DVec3>> {
    geometry.polygons.iter().flat_map(|polygon| &polygon.rings)
}

fn bits(point: DVec2) -> [u64; 2] {
    point.to_array().map(f64::to_bits)
}

fn fingerprint(point: DVec2) -> u64 {
    FxBuildHasher.hash_one(bits(point))
}

/// The vertices that rings pass with different neighbours.
fn junctions(geometries: &[&Geometry]) -> FxHashSet<u64> {
    let mut visits: Vec<[u32; 3]> = Vec::new();
    for ring in geometries.iter().flat_map(|geometry| rings(geometry)) {
        let prints: Vec<_> = ring.iter().map(|vertex| fingerprint(vertex.truncate())).collect();
        visits.extend(prints.iter().enumerate().map(|(index, print)| {
            let neighbours =
                prints[(index + ring.len() - 1) % ring.len()].wrapping_add(prints[(index + 1) % ring.len()]);
            [(print >> 32) as u32, *print as u32, (neighbours >> 32 ^ neighbours) as u32]
        }));
    }
    let print = |visit: &[u32; 3]| u64::from(visit[0]) << 32 | u64::from(visit[1]);
    visits.par_sort_unstable_by_key(print);
    let disagreeing = visits.windows(2).filter(|pair| print(&pair[0]) == print(&pair[1]) && pair[0] != pair[1]);
    disagreeing.map(|pair| print(&pair[0])).collect()
}

/// The ends and the fixed points are always kept.
fn weigh_path(mut points: Vec<DVec2>, is_fixed: impl Fn(DVec2) -> bool) -> Vec<f32> {
    let mut weights = vec![f32::INFINITY; points.len()];
    let mut start = 0;
    for end in 1..points.len() {
        if end + 1 < points.len() && !is_fixed(points[end]) {
            continue;
        }
        let is_backwards = [points[start], points[start + 1]].map(bits) > [points[end], points[end - 1]].map(bits);
        let (points, weights) = (&mut points[start..=end], &mut weights[start..=end]);
        if is_backwards {
            points.reverse();
        }
        weigh_stretch(points, weights, f32::INFINITY, 0);
        if is_backwards {
            points.reverse();
            weights.reverse();
        }
        start = end;
    }
    weights
}

/// No vertex outweighs the one that splits the stretch around it, so each level is what the algorithm would give.
fn weigh_stretch(points: &[DVec2], weights: &mut [f32], ceiling: f32, depth: u32) {
    let [first, inner @ .., last] = points else { return };
    let squares = inner.iter().map(|point| point.distance_squared(nearest_on([*first, *last], *point)));
    let Some((index, square)) = squares.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let split = if depth < PATIENCE && square > 0.0 { index + 1 } else { points.len() / 2 };
    let weight = (square.sqrt() as f32).min(ceiling);
    weights[split] = weight;
    weigh_stretch(&points[..=split], &mut weights[..=split], weight, depth + 1);
    weigh_stretch(&points[split..], &mut weights[split..], weight, depth + 1);
}

pub(crate) fn nearest_on([from, to]: [DVec2; 2], point: DVec2) -> DVec2 {
    let along = to - from;
    from + along * ((point - from).dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}
