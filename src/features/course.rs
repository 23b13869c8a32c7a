//! What a line owes to its neighbours in any layer: junctions, roundabouts and the places where it crosses water.

use super::element::{Dimension, Element, Structure};
use super::ground::Ground;
use super::junction::{Junction, junctions};
use super::trace::{Interval, without};
use crate::error::Result;
use crate::space::Metres;
use crate::tiles::Weight;
use glam::DVec2;
use std::sync::Arc;

/// A point that asks for a roundabout lies this near to its junction.
const ROUNDABOUT_SNAP: Metres = 5.0;
/// Dry ground under each end of a bridge.
const TOWPATH: Metres = 2.0;
/// However askew it crosses, a bridge reaches no further than this past the water's width.
const LONGEST_SKEW: Metres = 40.0;

pub(super) struct Course {
    /// Of a way, with its ends. A stream has none.
    pub junctions: Vec<Junction>,
    /// In order and apart: where a way is a bridge, or a stream is lost in wider water.
    pub spans: Vec<Span>,
    /// All the rest.
    pub stretches: Vec<Stretch>,
}

pub(super) struct Span {
    pub interval: Interval,
    /// The water that it passes, each with a point in it.
    pub waters: Vec<(Arc<Element>, DVec2)>,
}

#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub interval: Interval,
    /// Whether each end stops square, at a bridge or a tunnel.
    pub abuts: [bool; 2],
}

impl Weight for Course {
    fn bytes(&self) -> usize {
        128 * (self.junctions.len() + self.spans.len())
    }
}

impl Course {
    pub fn new(line: &Arc<Element>, neighbours: &[Arc<Element>], ground: &dyn Ground) -> Result<Self> {
        let ways: Vec<_> = neighbours.iter().filter(|other| other.is_way()).cloned().collect();
        let mut junctions = if line.is_way() { junctions(line, &ways, ground)? } else { Vec::new() };
        junctions.iter_mut().for_each(|junction| junction.roundabout = roundabout(junction, neighbours));
        let length = line.trace().length();
        let spans = match line.traits.structure {
            Structure::Bridge if line.is_way() => vec![Span { interval: [0.0, length], waters: Vec::new() }],
            Structure::Tunnel => Vec::new(),
            _ => merged(neighbours.iter().filter(|other| other.is_open_water()).flat_map(|water| spans(line, water))),
        };
        let leaves_ground = |junction: Option<&Junction>| {
            let is_off = |touch: &super::junction::Touch| touch.element.traits.structure != Structure::Ground;
            junction.is_some_and(|junction| junction.members.len() > 1 && junction.members[1..].iter().all(is_off))
        };
        let stretch = |interval @ [from, to]: Interval| {
            let abuts =
                [from > 0.0 || leaves_ground(junctions.first()), to < length || leaves_ground(junctions.last())];
            Stretch { interval, abuts: abuts.map(|abuts| abuts && line.is_way()) }
        };
        let stretches =
            without([0.0, length], spans.iter().map(|span| span.interval)).into_iter().map(stretch).collect();
        Ok(Self { junctions, spans, stretches })
    }

    /// The centre and radius of each roundabout that this line is the one to make, with its place along the line.
    pub fn roundabouts(&self) -> impl Iterator<Item = (DVec2, Metres, Metres)> {
        let led = self.junctions.iter().filter(|junction| junction.roundabout.is_some() && junction.is_leader());
        led.filter_map(|junction| Some((junction.members[0].point(), junction.roundabout?, junction.along)))
    }
}

fn roundabout(junction: &Junction, neighbours: &[Arc<Element>]) -> Option<Metres> {
    let lines = || junction.members.iter().map(|touch| &touch.element);
    if lines().any(|line| line.traits.is_ring || line.traits.structure != Structure::Ground) {
        return None;
    }
    let centre = junction.leader().point();
    let is_here = |other: &&Arc<Element>| {
        other.dimension == Dimension::Point && other.distance(centre, ROUNDABOUT_SNAP).is_some()
    };
    let asked = lines().chain(neighbours.iter().filter(is_here)).filter_map(|element| element.traits.roundabout);
    asked.reduce(f64::max).filter(|_| junction.arms().len() > 2)
}

fn spans(line: &Element, water: &Arc<Element>) -> Vec<Span> {
    let (trace, length) = (line.trace(), line.trace().length());
    let span = |[from, to]: Interval, point: DVec2| Span {
        interval: [from.max(0.0), to.min(length)],
        waters: vec![(water.clone(), point)],
    };
    let crossings = water.traces().iter().flat_map(|shore| trace.crossings(shore));
    if water.dimension == Dimension::Area {
        let mut cuts: Vec<_> = crossings.map(|[along, _]| along).chain([0.0, length]).collect();
        cuts.sort_by(f64::total_cmp);
        let margin =
            if line.is_way() { TOWPATH + line.half_width().min(15.0) / 2.0 } else { -line.half_width().min(15.0) };
        let wet = cuts.windows(2).map(|pair| ([pair[0], pair[1]], trace.at(pair[0].midpoint(pair[1]))));
        let wet = wet.filter(|([from, to], middle)| to - from > 0.01 && water.encloses(*middle));
        // A line that starts or ends in the water has no shore there.
        let widened = |[from, to]: Interval| {
            [if from > 0.0 { from - margin } else { 0.0 }, if to < length { to + margin } else { to }]
        };
        return wet
            .map(|(interval, middle)| span(widened(interval), middle))
            .filter(|span| span.interval[0] < span.interval[1])
            .collect();
    }
    let bridge = |[own, theirs]: [Metres; 2]| {
        let (way, flow) = (trace.heading(own), water.trace().heading(theirs));
        let across = water.half_width() + TOWPATH + line.half_width() * way.dot(flow).abs();
        let half = (across / way.perp_dot(flow).abs()).min(water.half_width() + LONGEST_SKEW);
        span([own - half, own + half], trace.at(own))
    };
    crossings.filter(|_| line.is_way()).map(bridge).collect()
}

fn merged(spans: impl Iterator<Item = Span>) -> Vec<Span> {
    let mut spans: Vec<_> = spans.collect();
    spans.sort_by(|a, b| a.interval[0].total_cmp(&b.interval[0]));
    spans.dedup_by(|next, last| {
        let joins = next.interval[0] <= last.interval[1] + TOWPATH;
        if joins {
            last.interval[1] = last.interval[1].max(next.interval[1]);
            last.waters.append(&mut next.waters);
        }
        joins
    });
    spans
}
