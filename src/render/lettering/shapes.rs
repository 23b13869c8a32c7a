//! Flat shapes as triangles, with a fringe of one pixel that fades out.

use crate::space::Pixels;
use glam::DVec2;

/// How many times its width a sharp corner may stick out.
const MITRE_LIMIT: f64 = 3.0;

/// A corner of a triangle, and how much of the colour it gets.
pub(super) type Corner = (DVec2, f32);

pub(super) fn polygon(ring: &[DVec2]) -> Vec<Corner> {
    let ring = distinct(ring, true);
    if ring.len() < 3 {
        return Vec::new();
    }
    let area: f64 =
        (0..ring.len()).map(|at| (ring[at] - ring[0]).perp_dot(ring[(at + 1) % ring.len()] - ring[0])).sum();
    let inwards: Vec<_> = mitres(&ring, true).into_iter().map(|mitre| mitre * area.signum()).collect();
    let mut indices: Vec<u32> = Vec::new();
    earcut::Earcut::new().earcut(ring.iter().map(DVec2::to_array), &[], &mut indices);
    let inside = indices.iter().map(|&index| (ring[index as usize] + inwards[index as usize] / 2.0, 1.0));
    inside.chain(bands(&ring, &inwards, true, &[(-0.5, 0.0), (0.5, 1.0)])).collect()
}

/// A line under a pixel wide gets paler instead of thinner.
pub(super) fn line(points: &[DVec2], width: Pixels) -> Vec<Corner> {
    let is_closed = points.len() > 3 && points.first() == points.last();
    let points = distinct(points, is_closed);
    if points.len() < 2 {
        return Vec::new();
    }
    let (half, strength) = (width.max(1.0) / 2.0, width.min(1.0) as f32);
    let profile = [(-half - 0.5, 0.0), (0.5 - half, strength), (half - 0.5, strength), (half + 0.5, 0.0)];
    bands(&points, &mitres(&points, is_closed), is_closed, &profile)
}

fn distinct(points: &[DVec2], is_closed: bool) -> Vec<DVec2> {
    let mut points = points.to_vec();
    points.dedup_by(|a, b| a.distance(*b) < 1e-6);
    if is_closed && points.len() > 1 && points[0].distance(points[points.len() - 1]) < 1e-6 {
        points.pop();
    }
    points
}

/// For each point, the step that takes it one pixel to the side of both its edges.
fn mitres(points: &[DVec2], is_closed: bool) -> Vec<DVec2> {
    let count = points.len();
    let normal = |from: usize| (points[(from + 1) % count] - points[from]).normalize_or_zero().perp();
    let mitre = |at: usize| {
        let (before, after) = match is_closed {
            true => (normal((at + count - 1) % count), normal(at)),
            false => (normal(at.saturating_sub(1)), normal(at.min(count - 2))),
        };
        ((before + after) / (1.0 + before.dot(after)).max(1e-9)).clamp_length_max(MITRE_LIMIT)
    };
    (0..count).map(mitre).collect()
}

/// Sweeps a profile of offsets and strengths along a path.
fn bands(points: &[DVec2], mitres: &[DVec2], is_closed: bool, profile: &[(Pixels, f32)]) -> Vec<Corner> {
    let corner = |at: usize, (offset, strength): (Pixels, f32)| {
        (points[at % points.len()] + mitres[at % points.len()] * offset, strength)
    };
    let quads =
        (0..points.len() - usize::from(!is_closed)).flat_map(|at| profile.windows(2).map(move |band| (at, band)));
    let triangles = |(at, band): (usize, &[(Pixels, f32)])| {
        [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)].map(|(along, across)| corner(at + along, band[across]))
    };
    quads.flat_map(triangles).collect()
}
