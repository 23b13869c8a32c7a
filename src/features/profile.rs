//! The final heights along a line.

use super::course::Course;
use super::element::{Element, Pin};
use super::ground::Profile;
use super::plane::eased;
use super::trace::Interval;
use crate::space::Metres;

/// Between the samples of a final profile.
const STEP: Metres = 1.0;
/// The length over which a way rises to a bridge or a junction, or a river drops to a confluence.
const RAMP: Metres = 35.0;
/// The length over which a way takes up most of its grade after a junction.
const ROUNDING: Metres = 3.0;
/// How far up and down a stream a lake has a say in its level.
const BACKWATER: Metres = 170.0;

/// A bridge that a way was given, and how it lies.
pub(super) struct Deck {
    interval: Interval,
    ends: [Metres; 2],
    lift: Metres,
}

impl Deck {
    /// It is raised to `least`, if the way's own heights are lower.
    pub fn new(interval: Interval, own: &Profile, least: Metres) -> Self {
        let ends = interval.map(|along| own.curved_at(along));
        Self { interval, ends, lift: (least - ends[0].midpoint(ends[1])).max(0.0) }
    }
}

/// The height of a way over its decks, before junctions have their say.
pub(super) fn carried(own: &Profile, decks: &[Deck], along: Metres) -> Metres {
    let (mut height, mut raised) = (own.curved_at(along), 0.0f64);
    for &Deck { interval: [from, to], ends, lift } in decks {
        let away = (from - along).max(along - to);
        if away <= 0.0 {
            height = ends[0] + (ends[1] - ends[0]) * (along - from) / (to - from).max(1e-9);
        }
        raised = raised.max(lift * (1.0 - eased(away / RAMP)));
    }
    height + raised
}

/// `free`, brought to the height of each junction and made level across junctions and sharp corners.
pub(super) fn way(line: &Element, course: &Course, mut pins: Vec<Pin>, free: impl Fn(Metres) -> Metres) -> Profile {
    let is_apart =
        |along: Metres| course.junctions.iter().all(|junction| (junction.along - along).abs() > line.traits.width);
    pins.extend(line.trace().corners.iter().filter(|(along, _)| is_apart(*along)).map(|&(along, turn)| Pin {
        along,
        height: free(along),
        radius: line.flat_half_width().min(15.0) * (turn / 2.0).tan().min(2.0),
    }));
    pins.sort_by(|a, b| a.along.total_cmp(&b.along));
    Profile::from_fn(line.trace().length(), STEP, |along| {
        let (height, next) = (free(along), pins.partition_point(|pin| pin.along <= along));
        let around = [next.checked_sub(1).map(|before| pins[before]), pins.get(next).copied()];
        let [gap, radii] = match around {
            [Some(before), Some(after)] => [after.along - before.along, before.radius + after.radius],
            _ => [f64::INFINITY, 0.0],
        };
        // Level stretches give way to each other, so that there is room to climb between them.
        let shrink = (0.6 * gap / radii.max(1e-9)).min(1.0);
        let pull = |pin: Pin| {
            let (away, level) = ((along - pin.along).abs(), pin.radius * shrink);
            // The way waits while it is level, takes up its grade in a curve, and catches up along the ramp.
            let curve = if level > 0.0 { ROUNDING * (1.0 - ((level - away).min(0.0) / ROUNDING).exp()) } else { 0.0 };
            let delayed = free(along - (away.min(level) + curve).copysign(along - pin.along));
            let share = (away - level) / (gap - radii * shrink).clamp(1e-9, RAMP);
            (pin.height - free(pin.along) + delayed - height) * (1.0 - eased(share))
        };
        height + around.into_iter().flatten().map(pull).sum::<f64>()
    })
}

/// Straight from pin to pin.
pub(super) fn deck(line: &Element) -> Option<Profile> {
    let known: Vec<_> = line.pins.iter().map(|pin| (pin.along, pin.height)).collect();
    (!known.is_empty()).then(|| Profile::through(&known, line.trace().length(), STEP))
}

/// From each pin to the next lower one, the lowest that its own heights have been so far.
pub(super) fn stream(line: &Element, own: &Profile) -> Profile {
    let mut profile = Profile::from_fn(line.trace().length(), STEP, |along| own.curved_at(along));
    let (step, last) = (profile.step, profile.heights.len() - 1);
    for pair in line.pins.windows(2) {
        let is_forwards = pair[0].height >= pair[1].height;
        let (source, mouth) = if is_forwards { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        let [first, end] = [source, mouth].map(|pin| ((pin.along / step).round() as usize).min(last));
        let (length, mut lowest) = (first.abs_diff(end) as f64 * step, source.height);
        let level = mouth.radius.min(length / 2.0);
        for steps in 0..=first.abs_diff(end) {
            let height = &mut profile.heights[if is_forwards { first + steps } else { first - steps }];
            lowest = if steps == 0 { lowest } else { lowest.min(*height).max(mouth.height) };
            let left = length - steps as f64 * step - level;
            // Only a confluence, or a tributary that arrives lower, calls for a ramp.
            let excess = if level > 0.0 {
                lowest - mouth.height
            } else {
                (own.curved_at(mouth.along) - mouth.height).clamp(0.0, lowest - mouth.height)
            };
            *height = lowest - excess * (1.0 - eased(left / (length - level).clamp(1e-9, RAMP)));
        }
    }
    profile
}

/// Where a stream passes through wider water of these `levels`, it arrives no lower and leaves no higher.
pub(super) fn pass_through(stream: &mut Profile, [from, to]: Interval, levels: [Metres; 2]) {
    let (step, length) = (stream.step, stream.step * (stream.heights.len() - 1) as f64);
    let is_forwards = stream.at((from - BACKWATER).max(0.0)) >= stream.at((to + BACKWATER).min(length));
    let near = ((from - BACKWATER) / step) as usize..((to + BACKWATER) / step) as usize + 1;
    for (index, height) in stream.heights.iter_mut().enumerate().take(near.end).skip(near.start) {
        let along = index as f64 * step;
        let is_past = along > from.midpoint(to);
        let level = levels[usize::from(is_past)];
        let held = if is_past == is_forwards { height.min(level) } else { height.max(level) };
        *height += (held - *height) * eased((BACKWATER - (from - along).max(along - to)) / RAMP);
    }
}
