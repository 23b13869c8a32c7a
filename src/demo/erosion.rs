//! How running water shapes mountains.

use super::field::{Field, STRIDES};
use glam::{DVec2, Vec2, vec2};
use rayon::prelude::*;
use std::array::from_fn;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{AddAssign, Mul};

/// Cells by rising height. The bits of positive floats sort as the floats do.
#[derive(Default)]
pub(super) struct Front(BinaryHeap<Reverse<u64>>);

impl Front {
    pub fn push(&mut self, height: f32, index: usize) {
        self.0.push(Reverse(sort_key(height, index)));
    }

    pub fn pop(&mut self) -> Option<(f32, usize)> {
        self.0.pop().map(|Reverse(key)| (f32::from_bits((key >> 32) as u32), key as u32 as usize))
    }
}

fn sort_key(height: f32, index: usize) -> u64 {
    u64::from(height.to_bits()) << 32 | index as u64
}

fn highest_first(heights: &Field) -> impl Iterator<Item = usize> + use<> {
    let mut keys: Vec<u64> = heights.cells.iter().enumerate().map(|(i, &height)| sort_key(height, i)).collect();
    keys.par_sort_unstable();
    keys.into_iter().rev().map(|key| key as u32 as usize)
}

/// Where the water of one cell goes.
struct Outflow {
    neighbours: [usize; 8],
    shares: [f32; 8],
    /// The steepest way down; 0 in a pit.
    slope: f32,
}

impl Outflow {
    fn of(heights: &Field, index: usize) -> Self {
        let (neighbours, height) = (heights.neighbours(index), heights.cells[index]);
        let drops: [f32; 8] = from_fn(|i| ((height - heights.cells[neighbours[i]]) / STRIDES[i]).max(0.0));
        // Sharing among all the lower neighbours hides the grid's eight directions; the power keeps streams thin.
        let weights = drops.map(|drop| drop.powi(4));
        let total = weights.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let slope = drops.into_iter().fold(0.0, f32::max) / heights.lattice.spacing as f32;
        Self { neighbours, shares: weights.map(|weight| weight / total), slope }
    }

    fn pour<T: Copy + AddAssign + Mul<f32, Output = T>>(&self, amount: T, cells: &mut [T]) {
        self.neighbours.iter().zip(self.shares).for_each(|(&neighbour, share)| cells[neighbour] += amount * share);
    }
}

/// The square metres that drain through each cell.
pub(super) fn catchments(heights: &Field) -> Field {
    let mut areas = vec![heights.lattice.spacing.powi(2) as f32; heights.cells.len()];
    for index in highest_first(heights) {
        Outflow::of(heights, index).pour(areas[index], &mut areas);
    }
    Field { lattice: heights.lattice, cells: areas }
}

/// The land that rises from `floors` (NaN where there is none) as steeply as `slope(cell, height)` says.
///
/// Where uplift and stream-power erosion balance, slope is a function of catchment. Alternating this with
/// `catchments` therefore grows a mature drainage network in a few rounds, with no steps in time.
pub(super) fn raise(floors: &Field, slope: impl Fn(usize, f32) -> f32) -> Field {
    let mut heights = Field::new(floors.lattice.spacing, |i, _| floors.cells[i].min(f32::INFINITY));
    let mut front = Front::default();
    floors.cells.iter().enumerate().filter(|(_, floor)| !floor.is_nan()).for_each(|(i, &floor)| front.push(floor, i));
    let mut settled = vec![false; heights.cells.len()];
    let spacing = floors.lattice.spacing as f32;
    while let Some((height, index)) = front.pop() {
        if std::mem::replace(&mut settled[index], true) {
            continue;
        }
        let around = floors.neighbours(index);
        for (way, &next) in around.iter().enumerate().filter(|&(_, &next)| !settled[next]) {
            let rise = slope(next, height) * spacing;
            let mut reached = height + rise * STRIDES[way];
            // Fast marching: a front that may arrive between two neighbours makes round hills, not octagons.
            if way % 2 == 0 {
                let sideways = height - heights.cells[around[(way + 2) % 8]].min(heights.cells[around[(way + 6) % 8]]);
                if sideways > 0.0 {
                    reached = height + (rise * rise - (sideways * sideways).min(rise * rise / 2.0)).sqrt();
                }
            }
            if reached < heights.cells[next] {
                heights.cells[next] = reached;
                front.push(reached, next);
            }
        }
    }
    heights
}

/// One storm. Water cuts gullies where it can carry more than it holds, and drops scree and fans where it cannot.
/// `depth` is about the most that it takes from a cell. What it drops is added to `debris`.
pub(super) fn storm(heights: &mut Field, debris: &mut Field, softness: &Field, depth: f32) {
    /// Below this slope a trickle moves nothing; larger streams need less.
    const REPOSE: f32 = 0.62;
    let spacing = heights.lattice.spacing as f32;
    let mut carried = vec![Vec2::X; heights.cells.len()];
    let before = heights.clone();
    for index in highest_first(&before) {
        let outflow = Outflow::of(&before, index);
        let (water, load) = carried[index].into();
        let stream = (water * spacing / 40.0).sqrt();
        let excess = outflow.slope - REPOSE / (1.0 + 0.15 * stream);
        let capacity = depth * water * (0.8 + 0.9 * stream).min(8.0) * excess.max(0.0);
        let cut = if load < capacity {
            let strength = (0.45 * (stream - 0.5).max(0.0) * outflow.slope).min(2.0) * softness.cells[index];
            (depth * strength * (1.0 - load / capacity)).min(0.6 * outflow.slope * spacing)
        } else {
            -((load - capacity) * 0.25).min(depth * 0.7)
        };
        heights.cells[index] -= cut;
        debris.cells[index] = (debris.cells[index] - cut).max(0.0);
        outflow.pour(vec2(water, load + cut), &mut carried);
    }
}

/// Lets soil and scree creep downhill: each cell moves a `share` of the way to the mean of its neighbours.
pub(super) fn creep(heights: &Field, share: impl Fn(usize, DVec2) -> f32 + Sync) -> Field {
    let soft = heights.softened();
    Field::new(heights.lattice.spacing, |i, point| {
        heights.cells[i] + (soft.cells[i] - heights.cells[i]) * share(i, point)
    })
}
