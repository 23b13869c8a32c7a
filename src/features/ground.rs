//! The heights that features are laid on, and tables of heights along a line.

use super::nearest::{Block, POINTS};
use super::trace::Trace;
use crate::error::Result;
use crate::space::{Bounds, Metres, greater, lesser, peak};
use crate::tiles::Stamp;
use glam::DVec2;
use multiversion::multiversion;
use std::array::from_fn;

/// However long the line.
const MOST_SAMPLES: f64 = 100_000.0;

pub(crate) trait Ground: Send + Sync {
    /// Nothing in a hole or outside.
    fn height(&self, point: DVec2) -> Result<Option<Metres>>;

    fn cell(&self) -> Metres;

    fn bounds(&self) -> Bounds;

    /// The lowest and the highest.
    fn range(&self) -> (Metres, Metres);

    /// Changes when any height within `region` does.
    fn stamp(&self, region: Bounds) -> Stamp;
}

/// Heights at even steps from the start of a line to its end: the paper's z-profile.
#[derive(Clone, Debug)]
pub(super) struct Profile {
    pub step: Metres,
    /// Two or more.
    pub heights: Vec<Metres>,
}

impl Profile {
    /// With steps of at most about `step`.
    pub fn from_fn(length: Metres, step: Metres, mut height: impl FnMut(Metres) -> Metres) -> Self {
        let steps = (length / step).ceil().clamp(1.0, MOST_SAMPLES);
        let step = length.max(1e-6) / steps;
        Self { step, heights: (0..=steps as usize).map(|index| height(index as f64 * step)).collect() }
    }

    /// The ground along a line, run on across holes. Nothing if there is none.
    pub fn of_ground(trace: &Trace, ground: &dyn Ground) -> Result<Option<Self>> {
        let mut profile = Self::from_fn(trace.length(), (ground.cell() / 2.0).clamp(2.0, 10.0), |_| f64::NAN);
        for (index, height) in profile.heights.iter_mut().enumerate() {
            *height = ground.height(trace.at(index as f64 * profile.step))?.unwrap_or(f64::NAN);
        }
        let known: Vec<_> = profile.samples().filter(|(_, height)| !height.is_nan()).collect();
        Ok((!known.is_empty()).then(|| Self::through(&known, trace.length(), profile.step * (1.0 + 1e-9))))
    }

    /// Straight between `known` distances and heights, which are in order and not empty, and level beyond them.
    pub fn through(known: &[(Metres, Metres)], length: Metres, step: Metres) -> Self {
        Self::from_fn(length, step, |along| {
            let next = known.partition_point(|(at, _)| *at <= along);
            let (before, after) = (known[next.saturating_sub(1)], known[next.min(known.len() - 1)]);
            before.1 + (after.1 - before.1) * (along - before.0) / (after.0 - before.0).max(1e-9)
        })
    }

    pub fn samples(&self) -> impl Iterator<Item = (Metres, Metres)> {
        self.heights.iter().enumerate().map(|(index, height)| (index as f64 * self.step, *height))
    }

    /// Under a Gaussian filter about `length` wide. The ends and any even slope stay as they are.
    pub fn smoothed(self, length: Metres) -> Self {
        let sigma = (length / 2.0 / self.step).max(1e-3);
        let reach = ((3.0 * sigma) as isize).min(self.heights.len() as isize - 1);
        let weights: Vec<_> =
            (-reach..=reach).map(|step| (step, (-0.5 * (step as f64 / sigma).powi(2)).exp())).collect();
        let total: f64 = weights.iter().map(|(_, weight)| weight).sum();
        let mean =
            |index: isize| weights.iter().map(|(step, weight)| weight * self.mirrored(index + step)).sum::<f64>();
        Self { step: self.step, heights: (0..self.heights.len() as isize).map(|index| mean(index) / total).collect() }
    }

    pub fn lowered(mut self, depth: Metres) -> Self {
        self.heights.iter_mut().for_each(|height| *height -= depth);
        self
    }

    /// Straight between the samples, and straight on beyond the ends.
    pub fn at(&self, along: Metres) -> Metres {
        let place = along / self.step;
        let index = (place as i32).clamp(0, self.heights.len() as i32 - 2);
        let [before, after] = [index, index + 1].map(|index| self.heights[index as usize]);
        before + (after - before) * (place - f64::from(index))
    }

    /// The same at so many metres past `start`.
    pub fn block(&self, start: Metres, alongs: &Block) -> Block {
        block(&self.heights, start / self.step, self.step.recip() as f32, alongs)
    }

    /// A B-spline of the samples, which shades without facets and never overshoots them.
    pub fn curved_at(&self, along: Metres) -> Metres {
        let place = (along / self.step).clamp(0.0, (self.heights.len() - 1) as f64);
        let index = (place as usize).min(self.heights.len() - 2);
        let (t, inner) = (place - index as f64, |t: f64| 2.0 / 3.0 + t * t * (0.5 * t - 1.0));
        let weights = [(1.0 - t).powi(3) / 6.0, inner(t), inner(1.0 - t), t.powi(3) / 6.0];
        (-1..).zip(weights).map(|(step, weight)| weight * self.mirrored(index as isize + step)).sum()
    }

    /// Beyond an end, the profile is turned about that end.
    fn mirrored(&self, index: isize) -> Metres {
        let end = index.clamp(0, self.heights.len() as isize - 1);
        2.0 * self.heights[end as usize] - self.heights[(2 * end - index) as usize]
    }
}

/// Straight between `heights`, at `start + rate * along` samples. A block spans few of them, so adding up their rises
/// for all points at once is quicker than looking each point's up.
#[multiversion(targets("x86_64+avx2"))]
fn block(heights: &[Metres], start: f64, rate: f32, alongs: &Block) -> Block {
    let last = heights.len() - 2;
    let index = |along: f32| ((start + f64::from(along * rate)) as usize).min(last);
    let (first, mut rises) = (index(-peak(&from_fn::<_, POINTS, _>(|point| -alongs[point]))), [0.0f32; POINTS]);
    for side in first..=index(peak(alongs)) {
        let (rise, offset) = ((heights[side + 1] - heights[side]) as f32, (start - side as f64) as f32);
        let (least, most) = (if side == 0 { f32::MIN } else { 0.0 }, if side == last { f32::MAX } else { 1.0 });
        for point in 0..POINTS {
            rises[point] += rise * lesser(greater(offset + alongs[point] * rate, least), most);
        }
    }
    from_fn(|point| (heights[first] + f64::from(rises[point])) as f32)
}
