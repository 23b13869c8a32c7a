//! Blends the heights that footprints enforce into the ground, by cuttings and embankments.
//!
//! As in the paper, a point takes the greatest blending coefficient of any footprint. The height that it blends to is
//! a mean in which a footprint counts by its nearness, so a road stays level under the bank of the hairpin above it.

use super::element::Element;
use super::nearest::{Block, POINTS, SIDE};
use super::plane::eased;
use super::style::Role;
use crate::space::{Grid, Lattice, Metres, greater, lesser};
use multiversion::multiversion;
use std::f64::consts::SQRT_2;

/// Metres of bank to a metre of height, where there is room. Its steepest part is then 1 in 1.5.
const BANK_RUN: f32 = 2.25;
const NARROWEST_BANK: f32 = 1.0;
/// A bank this many samples wide is as smooth as the paper's Gaussian filter of 3 x 3 samples makes a step.
const FILTER_SAMPLES: f64 = 3.2;
/// A footprint's say falls off over this many metres from its edge, and grows up to `DEEPEST` within it.
const SOFTNESS: f32 = 0.3;
pub(super) const DEEPEST: f32 = 3.0;

/// How one element meets the ground, at one spacing of samples. Lengths are in metres.
pub(super) struct Edge {
    /// The level part grows by the diagonal of a sample, so that triangles across its edge obey it.
    widening: f32,
    filter: f32,
    bank: f32,
    /// Fades a footprint out as it gets narrower than two samples.
    strength: f32,
    /// Settles whose height holds where level parts overlap.
    precedence: f32,
}

impl Edge {
    pub fn new(element: &Element, spacing: Metres) -> Self {
        let (breadth, bank) = (element.breadth(), element.style.bank);
        // Samples that resolve the footprint all see the same surface.
        let coarse = (spacing - (breadth / 16.0).clamp(0.125, 0.5)).max(0.0);
        let widening = (SQRT_2 * coarse).min(bank / 3.0);
        let precedence = match element.style.kind {
            Role::Way => 400.0,
            _ if element.is_stream() => 10.0,
            Role::River | Role::Lake => 80.0,
            Role::Building | Role::Cover => 3.0,
        };
        let [widening, filter, bank, strength] =
            [widening, FILTER_SAMPLES * coarse, bank - widening, eased(breadth / spacing - 1.0)].map(|it| it as f32);
        Self { widening, filter, bank, strength, precedence }
    }
}

/// Keeps sums only for the blocks that a footprint reaches.
pub(super) struct Blend<'a> {
    pub lattice: &'a Lattice,
    heights: &'a mut Grid<f32>,
    places: Grid<Option<u32>>,
    sums: Vec<Sums>,
}

struct Sums {
    block: (usize, usize),
    ground: Block,
    weights: Block,
    rises: Block,
    blends: Block,
}

impl<'a> Blend<'a> {
    pub fn new(lattice: &'a Lattice, heights: &'a mut Grid<f32>) -> Self {
        let places = Grid::filled(lattice.columns.div_ceil(SIDE), lattice.rows.div_ceil(SIDE), None);
        Self { lattice, heights, sums: Vec::with_capacity(places.cells.len()), places }
    }

    /// `outside` is the distance from the level part, negative within it.
    pub fn add(&mut self, block: (usize, usize), outside: &Block, levels: &Block, edge: &Edge) {
        let place = *self.places[block].get_or_insert_with(|| {
            let (mut ground, zeros) = ([f32::NAN; POINTS], [0.0; POINTS]);
            for (own, row) in ground.as_chunks_mut::<SIDE>().0.iter_mut().zip(rows_of(self.heights, block)) {
                own.iter_mut().zip(row).for_each(|(own, height)| *own = *height);
            }
            self.sums.push(Sums { block, ground, weights: zeros, rises: zeros, blends: zeros });
            self.sums.len() as u32 - 1
        });
        add(&mut self.sums[place as usize], outside, levels, edge);
    }

    /// Holes stay holes.
    pub fn finish(self) {
        for Sums { block, ground, weights, rises, blends } in &self.sums {
            let blended: Block = std::array::from_fn(|point| {
                ground[point] + blends[point] * rises[point] / greater(weights[point], f32::MIN_POSITIVE)
            });
            for (own, row) in blended.as_chunks::<SIDE>().0.iter().zip(rows_of(self.heights, *block)) {
                row.iter_mut().zip(own).for_each(|(height, own)| *height = *own);
            }
        }
    }
}

/// Each from the block's first column to the end of the grid.
fn rows_of(heights: &mut Grid<f32>, (column, row): (usize, usize)) -> impl Iterator<Item = &mut [f32]> {
    let rows = heights.cells[row * SIDE * heights.columns..].chunks_mut(heights.columns);
    rows.map(move |cells| &mut cells[column * SIDE..])
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512bw+avx512dq", "x86_64+avx2"))]
fn add(sums: &mut Sums, outside: &Block, levels: &Block, edge: &Edge) {
    for point in 0..POINTS {
        let (outside, rise) = (outside[point], levels[point] - sums.ground[point]);
        let bank = ((rise.abs() * BANK_RUN + NARROWEST_BANK).powi(2) + edge.filter.powi(2)).sqrt();
        let left = lesser(greater(1.0 - (outside - edge.widening) / lesser(bank, edge.bank), 0.0), 1.0);
        let blend = edge.strength * left * left * (3.0 - 2.0 * left);
        let within = 1.0 + edge.precedence / SOFTNESS * lesser(-outside, DEEPEST);
        let nearness = if outside > 0.0 { SOFTNESS / (outside + SOFTNESS) } else { within };
        // Over a hole all of it is NaN, and counts for nothing.
        let weight = greater(0.0, blend * nearness * nearness);
        sums.weights[point] += weight;
        sums.rises[point] += if weight > 0.0 { weight * rise } else { 0.0 };
        sums.blends[point] = greater(sums.blends[point], blend);
    }
}
