//! The baseline of a name along a line: a parabola through the line's picture, so that letters never kink.

use super::crowd::rising;
use crate::space::Pixels;
use glam::{DVec2, dvec2};

/// The line is sampled so many times on each side of the anchor.
const SAMPLES: usize = 4;
/// Text runs towards this side. It leans a little from the horizontal, so that upright lines all read from below.
const READING: DVec2 = dvec2(0.985, -0.174);
/// The most that the ends of a name may turn from its middle, as a slope.
const MOST_BEND: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct Curve {
    middle: DVec2,
    /// Along the text, at its middle.
    direction: DVec2,
    /// It lies `bend * x * x` to the right of its direction.
    bend: f64,
}

impl Curve {
    /// `sides` are the pixels of the line, outwards from `anchor` in both directions. The text reaches `half` to each
    /// side, and the line may stray `tolerance` from it. Also gives the presence that the fit allows.
    pub fn fit(
        anchor: DVec2,
        sides: [&[DVec2]; 2],
        half: Pixels,
        tolerance: Pixels,
        fades: bool,
    ) -> Option<(Self, f64)> {
        let [before, after] = sides.map(|side| resample(anchor, side, half));
        let (chord, span) = (after[SAMPLES - 1] - before[SAMPLES - 1]).normalize_and_length();
        let direction = if chord.dot(READING) < 0.0 { -chord } else { chord };
        let samples = before.into_iter().chain(after).chain([anchor]);
        let points =
            Vec::from_iter(samples.map(|at| dvec2(direction.dot(at - anchor), direction.perp_dot(at - anchor))));
        let mean = |value: &dyn Fn(DVec2) -> f64| points.iter().map(|at| value(*at)).sum::<f64>() / points.len() as f64;
        let (square, height) = (mean(&|at| at.x * at.x), mean(&|at| at.y));
        let bend = mean(&|at| (at.x * at.x - square) * at.y) / mean(&|at| (at.x * at.x - square).powi(2));
        let bend = Some(bend).filter(|bend| bend.is_finite())?.clamp(-MOST_BEND / 2.0 / half, MOST_BEND / 2.0 / half);
        let shift = height - bend * square;
        let stray = points.iter().map(|at| (at.y - shift - bend * at.x * at.x).abs()).fold(0.0, f64::max);
        let presence = rising(span / half, 1.7, 1.8).min(rising(stray, 1.15 * tolerance, tolerance)).min(if fades {
            rising(direction.dot(READING), 0.0, 0.04)
        } else {
            1.0
        });
        Some((Self { middle: anchor + direction.perp() * shift, direction, bend }, presence))
    }

    /// Moved towards the foot of the letters.
    pub fn lowered(self, pixels: Pixels) -> Self {
        Self { middle: self.middle + self.direction.perp() * pixels, ..self }
    }

    /// The point `along` it from its middle, and the direction there.
    pub fn at(&self, along: Pixels) -> (DVec2, DVec2) {
        let x = along * (1.0 - (2.0 * self.bend * along).powi(2) / 7.0);
        let (point, tangent) = (dvec2(x, self.bend * x * x), dvec2(1.0, 2.0 * self.bend * x).normalize());
        (self.middle + self.direction.rotate(point), self.direction.rotate(tangent))
    }
}

/// Where a line first gets evenly growing distances from `anchor`, up to `reach`; or else where it gets farthest.
fn resample(anchor: DVec2, side: &[DVec2], reach: Pixels) -> [DVec2; SAMPLES] {
    std::array::from_fn(|index| {
        let wanted = reach * (index + 1) as f64 / SAMPLES as f64;
        let steps = [anchor].into_iter().chain(side.iter().copied()).zip(side);
        let Some((from, to)) = steps.into_iter().find(|(_, to)| to.distance(anchor) >= wanted) else {
            return side
                .iter()
                .copied()
                .max_by(|a, b| a.distance(anchor).total_cmp(&b.distance(anchor)))
                .unwrap_or(anchor);
        };
        from.lerp(*to, rising(wanted, from.distance(anchor), to.distance(anchor)))
    })
}
