//! How a value between cells is found from the cells around it.

use crate::space::{Grid, greater, lesser};
use glam::{DVec2, Vec4};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kernel {
    /// For classes, which are never mixed.
    Nearest,
    Linear,
    /// Catmull-Rom: passes through the cells, and is held between the nearest along each axis so that cliffs do not ring.
    Cubic,
    /// A B-spline: passes near the cells with continuous curvature, so that shading shows no trace of the grid.
    Smooth,
}

/// The four cells around a position along one axis.
#[derive(Clone, Copy)]
pub(super) struct Taps {
    pub first: usize,
    pub weights: [f32; 4],
    /// From the second cell's centre towards the third's.
    fraction: f32,
    /// How far a mix may go beyond the two middle cells: not at all, or without limit.
    overshoot: f32,
}

impl Taps {
    /// `position` counts cells, with centres at halves, and is at least 1.5. `footprint` is the distance between
    /// samples in cells; the linear kernel averages over it.
    pub fn new(kernel: Kernel, position: f64, footprint: f64) -> Self {
        let second = (position - 0.5) as usize;
        let t = (position - 0.5 - second as f64) as f32;
        let s = 1.0 - t;
        let weights = match kernel {
            Kernel::Nearest if t < 0.5 => [0.0, 1.0, 0.0, 0.0],
            Kernel::Nearest => [0.0, 0.0, 1.0, 0.0],
            Kernel::Linear => {
                let width = footprint.clamp(1.0, 3.0) as f32;
                let [a, b, c] = [-0.5, 0.5, 1.5].map(|edge| ((edge - t) / width + 0.5).clamp(0.0, 1.0));
                [a, b - a, c - b, 1.0 - c]
            }
            Kernel::Cubic => {
                [-0.5 * t * s * s, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + s * s * (1.5 * s - 2.5), -0.5 * s * t * t]
            }
            Kernel::Smooth => {
                let inner = |t: f32| 2.0 / 3.0 + t * t * (0.5 * t - 1.0);
                [s * s * s / 6.0, inner(t), inner(s), t * t * t / 6.0]
            }
        };
        Self {
            first: second - 1,
            weights,
            fraction: t,
            overshoot: if kernel == Kernel::Cubic { 0.0 } else { f32::INFINITY },
        }
    }

    pub fn nearest(&self) -> usize {
        self.first + 1 + usize::from(self.fraction >= 0.5)
    }

    /// Mixes differences rather than values, so that level ground stays exactly level.
    #[inline(always)]
    pub fn mix(&self, [a, b, c, d]: [f32; 4]) -> f32 {
        let mixed = b + (a - b) * self.weights[0] + (c - b) * self.weights[2] + (d - b) * self.weights[3];
        lesser(greater(mixed, lesser(b, c) - self.overshoot), greater(b, c) + self.overshoot)
    }
}

pub(super) fn taps_at(kernel: Kernel, position: DVec2, footprint: DVec2) -> [Taps; 2] {
    [Taps::new(kernel, position.x, footprint.x), Taps::new(kernel, position.y, footprint.y)]
}

#[inline(always)]
pub(super) fn four<T: Copy>(row: &[T], first: usize) -> [T; 4] {
    let cells = &row[first..first + 4];
    [cells[0], cells[1], cells[2], cells[3]]
}

/// A hole where the nearest cell is one; linear among the valid cells beside a hole.
pub(super) fn value_at(cells: &Grid<f32>, kernel: Kernel, [across, down]: &[Taps; 2]) -> f32 {
    let nearest = cells[(across.nearest(), down.nearest())];
    if nearest.is_nan() || kernel == Kernel::Nearest {
        return nearest;
    }
    let rows: [[f32; 4]; 4] = std::array::from_fn(|y| four(cells.row(down.first + y), across.first));
    let inner = [rows[1][1], rows[1][2], rows[2][1], rows[2][2]];
    let value = down.mix(rows.map(|row| across.mix(row)));
    if value.is_nan() {
        let (x, y) = (across.fraction, down.fraction);
        let shares = [(1.0 - x) * (1.0 - y), x * (1.0 - y), (1.0 - x) * y, x * y];
        let valid = inner.iter().zip(shares).filter(|(cell, _)| !cell.is_nan());
        let (sum, total) =
            valid.fold((0.0, 0.0), |(sum, total), (cell, share)| (sum + (cell - nearest) * share, total + share));
        nearest + sum / total
    } else {
        value
    }
}

pub(super) fn color_at(cells: &Grid<[u8; 4]>, [across, down]: &[Taps; 2]) -> [u8; 4] {
    let mut sum = Vec4::ZERO;
    for (y, row_weight) in down.weights.into_iter().enumerate().filter(|(_, weight)| *weight != 0.0) {
        for (cell, weight) in four(cells.row(down.first + y), across.first).into_iter().zip(across.weights) {
            sum += Vec4::from_array(cell.map(f32::from)) * (weight * row_weight);
        }
    }
    (sum + 0.5).to_array().map(|channel| channel as u8)
}
