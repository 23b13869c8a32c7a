//! What the parts of a stroke do to a height.

use crate::error::Result;
use crate::features::sides;
use crate::scene::edits::{Form, Stroke};
use crate::space::{Bounds, Grid, Metres};
use crate::tiles::Stamp;
use glam::{DVec2, I64Vec2};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Samples across the fade of a stroke that show it smoothly.
const SAMPLES_IN_FADE: f64 = 6.0;
/// A ridge rises from its ends over this many outer radii.
const TAPER: f64 = 1.5;

/// Squares of the coarse heights that a smoothing stroke tends to, as far as any tile has needed them.
pub(super) type Targets = Mutex<FxHashMap<I64Vec2, Arc<Grid<f32>>>>;

/// What the pieces of a stroke share.
pub(super) struct Pass {
    pub number: u64,
    pub stroke: Arc<Stroke>,
    pub targets: Arc<Targets>,
}

/// A side of a stroke's path, or the whole of a basin. Where pieces of one stroke overlap, the strongest holds, so the
/// result does not depend on how often the mouse was read.
pub(super) struct Piece {
    pub pass: Arc<Pass>,
    ends: [DVec2; 2],
    /// At each end: the metres that it adds, or the height that it tends to.
    values: [Metres; 2],
    pub bounds: Bounds,
    pub hash: u64,
}

impl Piece {
    /// `height` and `earlier` are those of the ground before this stroke.
    pub fn all_of(
        pass: &Arc<Pass>,
        earlier: Stamp,
        height: impl Fn(DVec2) -> Result<Option<Metres>>,
    ) -> Result<Vec<Self>> {
        let Stroke { form, inner, outer, amount, .. } = *pass.stroke;
        let path = match form {
            Form::Ridge | Form::Valley | Form::Basin => refined(&pass.stroke),
            _ => pass.stroke.path.clone(),
        };
        let heights = || path.iter().map(|point| height(*point)).collect::<Result<Vec<_>>>();
        let everywhere = |value: Metres| vec![value; path.len()];
        let values = match form {
            Form::Raise => Some(everywhere(amount)),
            Form::Lower => Some(everywhere(-amount)),
            Form::Smooth => Some(everywhere(0.0)),
            Form::Flatten => path.iter().find_map(|point| height(*point).transpose()).transpose()?.map(everywhere),
            Form::Ridge => Some(crest(&path, amount, outer)),
            Form::Valley => floor(heights()?, amount),
            Form::Basin => heights()?.into_iter().flatten().reduce(f64::min).map(|shore| everywhere(shore - amount)),
        };
        let Some(values) = values else { return Ok(Vec::new()) };

        // Smoothing reads the ground around it, and so depends on strokes that do not reach the same tile.
        let read = Some(earlier).filter(|_| form == Form::Smooth);
        let seed = xxh3_64_with_seed(format!("{:?}", (form, inner, outer, amount, read)).as_bytes(), pass.number);
        let piece = |points: &[DVec2], values: [Metres; 2], margin: Metres| {
            let numbers: Vec<_> = points.iter().flat_map(DVec2::to_array).chain(values).collect();
            let (ends, bounds) = ([points[0], points[points.len() - 1]], Bounds::around(points.iter().copied()));
            let hash = xxh3_64_with_seed(bytemuck::cast_slice(&numbers), seed);
            Self { pass: pass.clone(), ends, values, bounds: bounds.grown(margin), hash }
        };
        Ok(match (form, path.len()) {
            (Form::Basin, _) => vec![piece(&pass.stroke.path, [values[0]; 2], 0.0)],
            (_, 1) => vec![piece(&path, [values[0]; 2], outer)],
            _ => path.windows(2).zip(values.windows(2)).map(|(side, at)| piece(side, [at[0], at[1]], outer)).collect(),
        })
    }

    pub fn finest_cell(&self) -> Metres {
        let Stroke { inner, outer, .. } = *self.pass.stroke;
        (outer - inner).max(outer / 20.0) / SAMPLES_IN_FADE
    }

    /// At most how many metres it adds or takes, and how far what it tends to lies from any ground within `range`.
    pub fn greatest_change(&self, (low, high): (Metres, Metres)) -> [Metres; 2] {
        let [from, to] = self.values;
        match self.pass.stroke.form {
            Form::Raise | Form::Lower | Form::Ridge => [self.pass.stroke.amount, 0.0],
            Form::Smooth => [0.0, high - low],
            Form::Flatten | Form::Valley | Form::Basin => [0.0, (high - from.min(to)).max(from.max(to) - low)],
        }
    }

    /// How far it moves the ground at `point`. For smoothing, the share of the way to its target.
    pub fn change(&self, point: DVec2, height: Metres) -> f64 {
        let Stroke { form, inner, outer, amount, ref path } = *self.pass.stroke;
        if form == Form::Basin {
            return (self.values[0] - height).min(0.0) * eased(depth_in(path, point) / outer);
        }
        let (share, distance) = nearest(self.ends, point);
        if distance >= outer {
            return 0.0;
        }
        let value = self.values[0] + (self.values[1] - self.values[0]) * share;
        let weight = eased((outer - distance) / (outer - inner));
        match form {
            Form::Raise | Form::Lower => value * weight,
            Form::Smooth => amount * weight,
            Form::Flatten => (value - height) * amount * weight,
            // Hollow flanks, under a crest that is rounded over the inner radius.
            Form::Ridge => value * (1.0 - (distance.hypot(inner) - inner) / (outer.hypot(inner) - inner)).powi(2),
            Form::Valley | Form::Basin => (value - height).min(0.0) * weight,
        }
    }
}

/// With points close enough to follow the ground. A basin's path is closed.
fn refined(stroke: &Stroke) -> Vec<DVec2> {
    let closing = stroke.path.first().filter(|_| stroke.form == Form::Basin);
    let ends = stroke.path.iter().zip(stroke.path.iter().skip(1).chain(closing));
    let inner = ends.flat_map(|(from, to)| {
        let steps = (2.0 * from.distance(*to) / stroke.outer).ceil().clamp(1.0, 256.0);
        (1..=steps as u32).map(move |step| from.lerp(*to, f64::from(step) / steps))
    });
    stroke.path.first().copied().into_iter().chain(inner).collect()
}

/// The height of a ridge above the ground at each point. It is full in the middle, however short the path.
fn crest(path: &[DVec2], height: Metres, outer: Metres) -> Vec<Metres> {
    let mut along = vec![0.0];
    path.windows(2).for_each(|side| along.push(along[along.len() - 1] + side[0].distance(side[1])));
    let length: Metres = along[along.len() - 1];
    let taper = (TAPER * outer).min(length / 2.0);
    let share = |along: Metres| if taper > 0.0 { eased(along.min(length - along) / taper) } else { 1.0 };
    along.into_iter().map(|along| height * (1.0 + 2.0 * share(along)) / 3.0).collect()
}

/// `depth` below the lowest ground so far, on the way from the higher end. Nothing if the path meets no ground.
fn floor(mut heights: Vec<Option<Metres>>, depth: Metres) -> Option<Vec<Metres>> {
    let (first, last) = (*heights.iter().flatten().next()?, *heights.iter().flatten().next_back()?);
    if first < last {
        heights.reverse();
    }
    let mut lowest = first.max(last);
    let fall = heights.into_iter().map(|height| {
        lowest = lowest.min(height.unwrap_or(lowest));
        lowest - depth
    });
    let mut levels: Vec<_> = fall.collect();
    if first < last {
        levels.reverse();
    }
    Some(levels)
}

/// How far inside a ring `point` lies, by the even-odd rule; 0 outside.
fn depth_in(ring: &[DVec2], point: DVec2) -> Metres {
    let passes = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    let is_inside = sides(ring).filter(passes).count() % 2 == 1;
    if is_inside { sides(ring).map(|side| nearest(side, point).1).fold(f64::INFINITY, f64::min) } else { 0.0 }
}

/// The share of the way along a side that is nearest to `point`, and the distance from there.
fn nearest([from, to]: [DVec2; 2], point: DVec2) -> (f64, Metres) {
    let (side, offset) = (to - from, point - from);
    let share = (offset.dot(side) / side.length_squared().max(1e-18)).clamp(0.0, 1.0);
    (share, (offset - side * share).length())
}

fn eased(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
