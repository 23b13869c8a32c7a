//! Where seeds fall: a few well-spaced patterns, laid over a grid of blocks by a hash of each block's place.
//!
//! A pattern is progressive, so its first seeds are well spaced too, and stand for the rest from afar. All patterns
//! share the seeds along their edges, so any two fit side by side.

use glam::{I64Vec2, Vec2, vec2};
use std::sync::LazyLock;
use xxhash_rust::xxh3::xxh3_64;

pub(super) const SEEDS_PER_BLOCK: usize = 256;
const PATTERNS: usize = 12;
/// Of a block's side: about the least distance between two seeds.
const SHARED_EDGE: f32 = 0.035;
/// How far a seed strays from its pattern, which hides the shared edges.
const STRAY: f32 = 0.012;
/// More space the seeds more evenly, and take longer.
const CANDIDATES: usize = 8;

pub(super) struct Seed {
    /// In its block, from 0 to 1.
    pub place: Vec2,
    /// Its turn in the pattern, from 0 to 1.
    pub rank: f32,
    /// For all else that varies. It gives the same numbers in every run.
    pub chance: fastrand::Rng,
}

/// The first `count` seeds of a block.
pub(super) fn seeds(block: I64Vec2, count: usize) -> impl Iterator<Item = Seed> {
    static ALL: LazyLock<Vec<Vec<Vec2>>> = LazyLock::new(|| {
        let first = pattern(0, &[]);
        (1..=PATTERNS as u64).map(|number| pattern(number, &first)).collect()
    });
    let mut chance = fastrand::Rng::with_seed(xxh3_64(block.to_array().map(i64::to_le_bytes).as_flattened()));
    ALL[chance.u32(..PATTERNS as u32) as usize][..count].iter().enumerate().map(move |(turn, place)| {
        let mut chance = chance.fork();
        let stray = (vec2(chance.f32(), chance.f32()) * 2.0 - 1.0) * STRAY;
        let rank = (turn as f32 + chance.f32()) / SEEDS_PER_BLOCK as f32;
        Seed { place: (*place + stray).clamp(Vec2::ZERO, Vec2::splat(0.9999)), rank, chance }
    })
}

/// Mitchell's best candidates, on a torus. Where `model` has a seed along the edge, so has the result.
fn pattern(number: u64, model: &[Vec2]) -> Vec<Vec2> {
    let is_shared = |place: &Vec2| (*place - 0.5).abs().max_element() > 0.5 - SHARED_EDGE;
    let (mut chance, mut placed) = (fastrand::Rng::with_seed(number), Vec::new());
    let shared: Vec<_> = model.iter().copied().filter(is_shared).collect();
    let width = if model.is_empty() { 1.0 } else { 1.0 - 2.0 * SHARED_EDGE };
    for turn in 0..SEEDS_PER_BLOCK {
        let room = |place: Vec2| {
            let apart = |other: &Vec2| (place - *other - (place - *other).round()).length_squared();
            // Shared seeds that are yet to come need only the room that the last seeds get.
            let scarcity = SEEDS_PER_BLOCK as f32 / (turn + 1) as f32;
            placed.iter().map(apart).chain(shared.iter().map(|other| apart(other) * scarcity)).fold(1.0, f32::min)
        };
        let best = || {
            let candidates = (0..CANDIDATES).map(|_| (vec2(chance.f32(), chance.f32()) - 0.5) * width + 0.5);
            candidates
                .map(|place| (room(place), place))
                .fold((-1.0, Vec2::ZERO), |a, b| if b.0 > a.0 { b } else { a })
                .1
        };
        placed.push(model.get(turn).copied().filter(is_shared).unwrap_or_else(best));
    }
    placed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_keep_apart_across_blocks_and_from_afar() {
        for count in [16, 64, 256] {
            let blocks = (-2..2).flat_map(|x| (-2..2).map(move |y| I64Vec2::new(x, y)));
            let all: Vec<_> =
                blocks.flat_map(|at| seeds(at, count).map(move |seed| at.as_vec2() + seed.place)).collect();
            let nearest = |a: &Vec2| all.iter().filter(|b| a != *b).map(|b| a.distance(*b)).fold(9.0, f32::min);
            let crowded = all.iter().filter(|seed| nearest(seed) < 0.3 / (count as f32).sqrt()).count();
            // Of seeds thrown at random, 1 - exp(-0.09 pi), a quarter, would be that close to another.
            assert!(crowded * 25 < all.len(), "{crowded} of {}", all.len());
        }
    }
}
