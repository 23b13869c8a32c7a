//! Finds the worst of the lattice points in a triangle.
//!
//! Most triangles are about ten points wide. Going down strips of their bounds, eight points at a time, reads twice as
//! many points as following their edges would, but has next to no branches.

use super::layout::POINTS;
use glam::{Vec2, Vec3, vec2};
use std::array::from_fn;

/// Points that are read at once. A read may run this far over the end of a grid.
pub(super) const LANES: usize = 8;
/// Rows of a triangle that a rough measurement looks at.
const ROUGH_ROWS: i32 = 8;

pub(super) type Lanes = [f32; LANES];

/// Where a triangle is furthest from the surface.
#[derive(Clone, Copy)]
pub(super) struct Worst {
    pub error: f32,
    pub at: Vec2,
}

impl Worst {
    pub const NONE: Self = Self { error: 0.0, at: Vec2::ZERO };

    #[inline(always)]
    pub fn or_worse(self, other: Self) -> Self {
        if other.error > self.error { other } else { self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    /// Good enough to choose the next vertex.
    Rough,
    /// A true bound, once every triangle of the mesh is measured so.
    Thorough,
}

#[inline(always)]
pub(super) fn lanes(values: &[f32], point: usize) -> &Lanes {
    values[point..].first_chunk().expect("the grid is padded")
}

/// The greatest `error` in an anticlockwise triangle. It is given the index of the first of some points in a row, and
/// the values there of the plane with this `slope` that passes `through` a point.
#[inline(always)]
pub(super) fn scan(
    corners: [Vec3; 3],
    care: Care,
    through: Vec3,
    slope: Vec2,
    error: impl Fn(usize, Lanes) -> Lanes,
) -> Worst {
    let [a, b, c] = [corners[0].truncate(), corners[1].truncate(), corners[2].truncate()];
    let (first, last) = (a.min(b).min(c).ceil().as_ivec2(), a.max(b).max(c).as_ivec2());
    let stride = if care == Care::Rough { 1 + (last.y - first.y).max(0) / ROUGH_ROWS } else { 1 };
    let inwards = [(b - a).perp(), (c - b).perp(), (a - c).perp()];
    let (mut greatest, mut places, mut west) = ([0.0f32; LANES], [0i32; LANES], first.x);
    while west <= last.x {
        let eastwards = |from: f32, rate: f32| -> Lanes { from_fn(|lane| (west as f32 + lane as f32 - from) * rate) };
        let sides = [eastwards(a.x, inwards[0].x), eastwards(b.x, inwards[1].x), eastwards(c.x, inwards[2].x)];
        let (rises, mut row) = (eastwards(through.x, slope.x), first.y + stride / 2);
        while row <= last.y {
            let (y, point) = (row as f32, row * POINTS as i32 + west);
            let limits = [(a.y - y) * inwards[0].y, (b.y - y) * inwards[1].y, (c.y - y) * inwards[2].y];
            let level = through.z + (y - through.y) * slope.y;
            let errors = error(point as usize, from_fn(|lane| level + rises[lane]));
            for lane in 0..LANES {
                let is_inside =
                    (sides[0][lane] >= limits[0]) & (sides[1][lane] >= limits[1]) & (sides[2][lane] >= limits[2]);
                let error = if is_inside { errors[lane] } else { 0.0 };
                places[lane] = if error > greatest[lane] { point } else { places[lane] };
                greatest[lane] = if error > greatest[lane] { error } else { greatest[lane] };
            }
            row += stride;
        }
        west += LANES as i32;
    }
    // Errors are not negative, so their bits are in the same order.
    let worst = (0..LANES).map(|lane| u64::from(greatest[lane].to_bits()) << 32 | (places[lane] as u64 + lane as u64));
    let worst = worst.fold(0, u64::max);
    let point = worst as u32 as usize;
    Worst { error: f32::from_bits((worst >> 32) as u32), at: vec2((point % POINTS) as f32, (point / POINTS) as f32) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_point_is_that_of_a_search_through_all() {
        let mut random = fastrand::Rng::with_seed(8);
        let heights: Vec<f32> = (0..POINTS * POINTS + LANES).map(|_| 1.0 + 100.0 * random.f32()).collect();
        for reach in [3, 12, 256].repeat(30) {
            let corner = vec2(random.u32(..=256 - reach) as f32, random.u32(..=256 - reach) as f32);
            let [a, b, c] =
                [(); 3].map(|()| corner + vec2(random.u32(..=4 * reach) as f32, random.u32(..=4 * reach) as f32) / 4.0);
            let area = (b - a).perp_dot(c - a);
            let corners = if area > 0.0 { [a, b, c] } else { [a, c, b] };
            let is_inside =
                |at: Vec2| (0..3).all(|i| (corners[(i + 1) % 3] - corners[i]).perp_dot(at - corners[i]) >= 0.0);
            let points = (0..POINTS * POINTS)
                .map(|point| (vec2((point % POINTS) as f32, (point / POINTS) as f32), heights[point]));
            let errors = points
                .filter(|(at, _)| is_inside(*at))
                .map(|(at, height)| Worst { error: height + at.x / 4.0 + at.y / 8.0, at });
            let expected = errors.fold(Worst::NONE, Worst::or_worse);
            let found = scan(
                corners.map(|at| at.extend(0.0)),
                Care::Thorough,
                Vec3::ZERO,
                vec2(0.25, 0.125),
                |point, plane| from_fn(|lane| lanes(&heights, point)[lane] + plane[lane]),
            );
            assert!(area == 0.0 || (found.error - expected.error).abs() < 1e-4, "{corners:?}");
            assert!(area == 0.0 || expected.error == 0.0 || found.at == expected.at, "{corners:?}");
        }
    }
}
