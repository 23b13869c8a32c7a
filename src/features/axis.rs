//! The middle line of a wide river, along which its level falls.

use super::ground::{Ground, Profile};
use super::trace::Trace;
use crate::error::Result;
use crate::space::Metres;
use glam::DVec2;

/// Points along each bank, at most.
const MOST_STEPS: f64 = 2000.0;

pub(super) struct Axis {
    pub trace: Trace,
    pub levels: Profile,
}

impl Axis {
    /// `given` holds heights along the shore. Nothing if there are none and there is no ground either.
    pub fn new(
        shore: &Trace,
        given: Option<&Profile>,
        ground: &dyn Ground,
        smoothing: Metres,
        depth: Metres,
    ) -> Result<Option<Self>> {
        let trace = Trace::new(middle_line(shore));
        let levels = match given {
            Some(given) => Some(Profile::from_fn(trace.length(), 10.0, |along| {
                given.at(shore.nearest(trace.at(along), shore.length()).map_or(0.0, |(along, _)| along))
            })),
            None => Profile::of_ground(&trace, ground)?.map(|profile| profile.smoothed(smoothing).lowered(depth)),
        };
        Ok(levels.map(|mut levels| {
            let (heights, fifth) = (&mut levels.heights, |heights: &[Metres]| heights.len().div_ceil(5));
            let sum = |part: &[Metres]| part.iter().sum::<f64>();
            let runs_backwards = sum(&heights[..fifth(heights)]) < sum(&heights[heights.len() - fifth(heights)..]);
            let fall = |lowest: Metres, height: &mut Metres| {
                *height = height.min(lowest);
                *height
            };
            match runs_backwards {
                true => heights.iter_mut().rfold(f64::INFINITY, fall),
                false => heights.iter_mut().fold(f64::INFINITY, fall),
            };
            Self { trace, levels }
        }))
    }
}

/// Walks down both banks at once from one far end to the other, always by the shorter way across.
fn middle_line(shore: &Trace) -> Vec<DVec2> {
    let farthest = |from: DVec2| {
        let stations = shore.stations().max_by(|a, b| a.point.distance(from).total_cmp(&b.point.distance(from)));
        stations.map_or(0.0, |station| station.along)
    };
    let length = shore.length();
    let first = farthest(shore.points[0]);
    let last = farthest(shore.at(first));
    let width = 2.0 * super::plane::area(&shore.points).abs() / length;
    let step = (width / 4.0).max(length / 2.0 / MOST_STEPS);
    let banks = [1.0, -1.0].map(|way: f64| {
        let reach = ((last - first) * way).rem_euclid(length);
        let steps = (reach / step).ceil().max(1.0);
        let at = |index: usize| shore.at((first + way * reach * index as f64 / steps).rem_euclid(length));
        (0..=steps as usize).map(at).collect::<Vec<_>>()
    });
    let (mut left, mut right, mut middle) = (0, 0, Vec::new());
    loop {
        let across = |left: usize, right: usize| Some(banks[0].get(left)?.distance(*banks[1].get(right)?));
        middle.push(banks[0][left].midpoint(banks[1][right]));
        match (across(left + 1, right), across(left, right + 1)) {
            (None, None) => break,
            (Some(a), b) if b.is_none_or(|b| a < b) => left += 1,
            _ => right += 1,
        }
    }
    // The walk starts and ends in corners. There the axis runs straight on instead.
    let rough = Trace::new(middle);
    let margin = (1.5 * width).min(rough.length() / 3.0);
    let steps = ((rough.length() - 2.0 * margin) / (2.0 * step)).ceil().max(1.0);
    let even = |index: usize| {
        let along = margin + (rough.length() - 2.0 * margin) * index as f64 / steps;
        [-1.0, -0.5, 0.0, 0.5, 1.0].map(|shift| rough.at(along + shift * step.min(margin / 4.0))).iter().sum::<DVec2>()
            / 5.0
    };
    let inner = Trace::new((0..=steps as usize).map(even).collect());
    let beyond = |end: Metres, inwards: f64| {
        inner.at(end) + (inner.at(end) - inner.at(end + inwards * width)).normalize_or_zero() * margin * 0.8
    };
    [vec![beyond(0.0, 1.0)], inner.points.clone(), vec![beyond(inner.length(), -1.0)]].concat()
}
