//! Finds the worst of the lattice points in a triangle.
//!
//! Most triangles are about ten points wide. Going down strips of their bounds, eight points at a time, reads twice as
//! many points as following their edges would, but has next to no branches.

use super::layout::{PLACE_BITS, PLACES_PER_CELL, POINTS};
use crate::space::greater;
use glam::{IVec2, Vec2, Vec3, vec2};
use std::array::from_fn;

/// Points that are read at once. A read may run this far over the end of a grid.
pub(super) const LANES: usize = 8;
/// Rows of a triangle that a rough measurement looks at.
const ROUGH_ROWS: i32 = 8;
/// From this many points across, it pays to find which rows of a strip a triangle reaches.
const WIDE: i32 = 16;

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
    values.get(point..point + LANES).and_then(<[f32]>::first_chunk).expect("the grid is padded")
}

/// The side of a triangle as a function of the lattice's points: negative outside, and exact, so that no point falls
/// between two triangles.
#[derive(Clone, Copy)]
struct Side {
    at_first: i32,
    rates: IVec2,
}

impl Side {
    #[inline(always)]
    fn new(from: IVec2, to: IVec2, first: IVec2) -> Self {
        let rates = (to - from).perp();
        let at_first = rates.as_i64vec2().dot(((first << PLACE_BITS) - from).as_i64vec2()) >> PLACE_BITS;
        Self { at_first: at_first as i32, rates }
    }

    #[inline(always)]
    fn at(self, east: i32, north: i32) -> i32 {
        self.at_first + east * self.rates.x + north * self.rates.y
    }

    /// Narrows `rows` down to those in which the strip that starts `east` of the first point may be on the inside.
    #[inline(always)]
    fn clip(self, east: i32, [south, north]: [i32; 2]) -> [i32; 2] {
        let best = self.at(east + if self.rates.x > 0 { LANES as i32 - 1 } else { 0 }, 0);
        match self.rates.y {
            0 => [south, north],
            1.. => [south.max(-best / self.rates.y), north],
            _ => [south, north.min(-best / self.rates.y)],
        }
    }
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
    let place = |corner: usize| (corners[corner].truncate() * PLACES_PER_CELL + 0.5).as_ivec2();
    let [a, b, c] = [place(0), place(1), place(2)];
    let first = (a.min(b).min(c) + (1 << PLACE_BITS) - 1) >> PLACE_BITS;
    let size: IVec2 = (a.max(b).max(c) >> PLACE_BITS) - first;
    let stride = if care == Care::Rough { 1 + size.y.max(0) / ROUGH_ROWS } else { 1 };
    let sides = [Side::new(a, b, first), Side::new(b, c, first), Side::new(c, a, first)];
    let (mut greatest, mut places, mut east) = ([0.0f32; LANES], [0i32; LANES], 0);
    while east <= size.x {
        let mut rows = [stride / 2, size.y];
        if size.x >= WIDE && stride == 1 {
            rows = sides[2].clip(east, sides[1].clip(east, sides[0].clip(east, rows)));
        }
        let [mut row, last] = rows;
        let start = |side: Side| -> [i32; LANES] { from_fn(|lane| side.at(east + lane as i32, row)) };
        let mut insides = [start(sides[0]), start(sides[1]), start(sides[2])];
        let rises: Lanes = from_fn(|lane| ((first.x + east + lane as i32) as f32 - through.x) * slope.x);
        while row <= last {
            let point = (first.y + row) * POINTS as i32 + first.x + east;
            let level = through.z + ((first.y + row) as f32 - through.y) * slope.y;
            let errors = error(point as u32 as usize, from_fn(|lane| level + rises[lane]));
            for lane in 0..LANES {
                let error = if insides[0][lane] | insides[1][lane] | insides[2][lane] < 0 { 0.0 } else { errors[lane] };
                places[lane] = if error > greatest[lane] { point } else { places[lane] };
                greatest[lane] = greater(greatest[lane], error);
            }
            for side in 0..3 {
                insides[side] = from_fn(|lane| insides[side][lane] + stride * sides[side].rates.y);
            }
            row += stride;
        }
        east += LANES as i32;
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
