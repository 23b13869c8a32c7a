//! The level at which water from the seeds first reaches each cell.
//!
//! That is the highest point of the lowest path from any seed, found by a priority flood (Barnes, Lehman and Mulla,
//! 2014). It holds for every level at once, so time stays a uniform. Water passes between cells that share a side,
//! over the highest ground between their centres, so even a dike narrower than a cell holds.

use crate::error::Result;
use crate::space::{Bounds, Lattice, Metres};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Stamp};
use glam::{DVec2, IVec2};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// Nodes along the side of a block. Only the blocks that water reaches are read.
const BLOCK: i32 = 64;
/// Beyond this many, the flood starts again on nodes twice as far apart. It bounds the memory to 200 MB.
const MOST_BLOCKS: usize = 4096;
/// The most samples of the ground between two nodes.
const MOST_SAMPLES: f64 = 16.0;

/// Seeds, and what they reach below the highest level.
pub(super) struct Basin {
    seeds: Vec<DVec2>,
    pub top: Metres,
    /// With the stamp of the surface that it was found on.
    known: Mutex<Option<(Stamp, Arc<Spill>)>>,
}

pub(super) struct Spill {
    /// Where node (0, 0) is.
    pub origin: DVec2,
    pub spacing: Metres,
    blocks: FxHashMap<IVec2, Block>,
}

struct Block {
    levels: Vec<f32>,
    /// The highest ground on the way to the next node east and north. It is let go once the flood has run.
    passes: Vec<[f32; 2]>,
}

impl Basin {
    pub fn new(seeds: Vec<DVec2>, top: Metres) -> Self {
        Self { seeds, top, known: Mutex::default() }
    }

    pub fn stamp(&self) -> Stamp {
        Stamp::of(&(&self.seeds, self.top))
    }

    pub fn spill(&self, surface: &Surface) -> Result<Arc<Spill>> {
        let (stamp, mut known) = (surface.stamp(surface.bounds()), self.known.lock());
        if let Some((_, spill)) = known.as_ref().filter(|(known, _)| *known == stamp) {
            return Ok(spill.clone());
        }
        let (origin, mut spacing) = (surface.tree().origin + surface.cell() / 2.0, surface.cell());
        loop {
            let mut spill = Spill { origin, spacing, blocks: FxHashMap::default() };
            if spill.flood(surface, &self.seeds, self.top as f32)? {
                spill.blocks.values_mut().for_each(|block| block.passes = Vec::new());
                return Ok(known.insert((stamp, Arc::new(spill))).1.clone());
            }
            spacing *= 2.0;
        }
    }
}

impl Spill {
    /// Infinite where the water never comes.
    pub fn level(&self, node: IVec2) -> f32 {
        let (block, index) = address(node);
        self.blocks.get(&block).map_or(f32::INFINITY, |block| block.levels[index])
    }

    pub fn nearest_node(&self, point: DVec2) -> IVec2 {
        ((point - self.origin) / self.spacing).round().as_ivec2()
    }

    pub fn point(&self, node: IVec2) -> DVec2 {
        self.origin + node.as_dvec2() * self.spacing
    }

    /// False if it grew too large.
    fn flood(&mut self, surface: &Surface, seeds: &[DVec2], top: f32) -> Result<bool> {
        let mut rising = BinaryHeap::new();
        for seed in seeds {
            // The seed's own height counts, as it may lie in a channel between the nodes.
            let (node, level) = (self.nearest_node(*seed), surface.height(*seed)?.unwrap_or(f64::INFINITY) as f32);
            let (block, index) = self.load(surface, node)?;
            block.levels[index] = block.levels[index].min(level);
            rising.push(Reverse((rank(level), node.to_array())));
        }
        // What lies no higher than the water's present level needs no sorting.
        let mut running = Vec::new();
        while let Some(Reverse((_, node))) = rising.pop() {
            let level = self.level(node.into());
            running.push(IVec2::from(node));
            while let Some(node) = running.pop() {
                for (step, axis) in [(IVec2::X, 0), (IVec2::NEG_X, 0), (IVec2::Y, 1), (IVec2::NEG_Y, 1)] {
                    let (block, index) = self.load(surface, node.min(node + step))?;
                    let pass = block.passes[index][axis].max(level);
                    if pass > top {
                        continue;
                    }
                    let (block, index) = self.load(surface, node + step)?;
                    if pass < block.levels[index] {
                        block.levels[index] = pass;
                        match pass == level {
                            true => running.push(node + step),
                            false => rising.push(Reverse((rank(pass), (node + step).to_array()))),
                        }
                    }
                }
                if self.blocks.len() > MOST_BLOCKS + 4 * seeds.len() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn load(&mut self, surface: &Surface, node: IVec2) -> Result<(&mut Block, usize)> {
        let (block, index) = address(node);
        let (corner, spacing) = (self.point(block * BLOCK), self.spacing);
        match self.blocks.entry(block) {
            Entry::Occupied(known) => Ok((known.into_mut(), index)),
            Entry::Vacant(place) => Ok((place.insert(Block::read(surface, corner, spacing)?), index)),
        }
    }
}

impl Block {
    fn read(surface: &Surface, corner: DVec2, spacing: Metres) -> Result<Self> {
        let (side, bounds) = (BLOCK as usize, Bounds { min: corner, max: corner + f64::from(BLOCK) * spacing });
        let samples = (spacing / surface.finest_cell(bounds) - 1e-6).ceil().clamp(1.0, MOST_SAMPLES) as usize;
        let count = side * samples + 1;
        let lattice = Lattice { origin: corner, spacing: spacing / samples as f64, columns: count, rows: count };
        let heights = surface.heights(&lattice, Kernel::Cubic)?;
        let pass = |index: usize, (east, north): (usize, usize)| {
            let (x, y) = (index % side * samples, index / side * samples);
            let way = (0..=samples).map(|step| heights[(x + step * east, y + step * north)]);
            way.map(|height| if height.is_nan() { f32::INFINITY } else { height }).fold(f32::MIN, f32::max)
        };
        let passes = (0..side * side).map(|index| [pass(index, (1, 0)), pass(index, (0, 1))]).collect();
        Ok(Self { levels: vec![f32::INFINITY; side * side], passes })
    }
}

/// A node's block, and its place there.
fn address(node: IVec2) -> (IVec2, usize) {
    let within = node.rem_euclid(IVec2::splat(BLOCK));
    (node.div_euclid(IVec2::splat(BLOCK)), (within.y * BLOCK + within.x) as usize)
}

/// An integer that sorts as the height does, with NaN last.
pub(super) fn rank(height: f32) -> i32 {
    let bits = height.min(f32::INFINITY).to_bits() as i32;
    if bits < 0 { bits ^ i32::MAX } else { bits }
}
