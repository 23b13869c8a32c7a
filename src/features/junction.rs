//! Where lines meet: an end on another line, or a crossing at one level.

use super::element::{Element, Structure};
use super::ground::Ground;
use crate::error::Result;
use crate::space::Metres;
use glam::DVec2;
use std::sync::Arc;

/// An end this near to a line meets it. The tolerance of the fitted curves comes on top.
const SNAP: Metres = 0.3;
/// Meetings this close along a line are one junction.
const SAME_JUNCTION: Metres = 2.0;
/// The sine of the least angle at which lines cross. At less they are doubled, or touch.
const LEAST_CROSSING: f64 = 0.2;
/// Lines whose own heights differ by more pass over each other.
const HEADROOM: Metres = 2.5;
/// An arm points to its line this far from the junction.
const ARM: Metres = 6.0;

/// A place on a line.
#[derive(Clone)]
pub(super) struct Touch {
    pub element: Arc<Element>,
    pub along: Metres,
}

/// As one of its lines sees it.
pub(super) struct Junction {
    pub along: Metres,
    /// That line comes first. At a free end it is alone.
    pub members: Vec<Touch>,
    pub roundabout: Option<Metres>,
}

/// One of the ways out of a junction.
pub(super) struct Arm<'a> {
    pub element: &'a Element,
    /// Its place among the members.
    pub member: usize,
    /// 1 if the line runs away from the junction, and -1 if towards it.
    pub sense: f64,
    pub direction: DVec2,
}

/// The ends of `line` and the places where `others` meet it, in order.
pub(super) fn junctions(line: &Arc<Element>, others: &[Arc<Element>], ground: &dyn Ground) -> Result<Vec<Junction>> {
    let (trace, length) = (line.trace(), line.trace().length());
    let touch = |element: &Arc<Element>, along: Metres| Touch { element: element.clone(), along };
    let mut meetings = Vec::new();
    if length > 4.0 * SAME_JUNCTION && trace.at(0.0).distance(trace.at(length)) <= SNAP {
        meetings.extend([(0.0, touch(line, length)), (length, touch(line, 0.0))]);
    }
    for other in others.iter().filter(|other| other.seed != line.seed) {
        let (theirs, snap) = (other.trace(), SNAP + line.style.tolerance.max(other.style.tolerance));
        for end in [0.0, theirs.length()] {
            meetings.extend(trace.nearest(theirs.at(end), snap).map(|(along, _)| (along, touch(other, end))));
        }
        for end in [0.0, length] {
            meetings.extend(theirs.nearest(trace.at(end), snap).map(|(along, _)| (end, touch(other, along))));
        }
        if [line, other].iter().all(|element| element.traits.structure == Structure::Ground) {
            for [own, along] in trace.crossings(theirs) {
                let passes_over = line.has_z && other.has_z && {
                    let heights = line.own_height(own, ground)?.zip(other.own_height(along, ground)?);
                    heights.is_some_and(|(a, b)| (a - b).abs() > HEADROOM)
                };
                if !passes_over && trace.heading(own).perp_dot(theirs.heading(along)).abs() > LEAST_CROSSING {
                    meetings.push((own, touch(other, along)));
                }
            }
        }
    }
    meetings.sort_by(|a, b| a.0.total_cmp(&b.0));
    let alone = |along: Metres| Junction { along, members: vec![touch(line, along)], roundabout: None };
    let (mut found, mut last) = (vec![alone(0.0)], alone(length));
    for (along, touch) in meetings {
        let is_at_end = length - along < SAME_JUNCTION.min(length / 2.0);
        if !is_at_end && along - found[found.len() - 1].along > SAME_JUNCTION {
            found.push(alone(along));
        }
        let latest = found.len() - 1;
        let members = if is_at_end { &mut last.members } else { &mut found[latest].members };
        let is_same = |known: &Touch| {
            known.element.seed == touch.element.seed && (known.along - touch.along).abs() < 2.0 * SAME_JUNCTION
        };
        if !members.iter().any(is_same) {
            members.push(touch);
        }
    }
    found.push(last);
    Ok(found)
}

impl Touch {
    pub fn point(&self) -> DVec2 {
        self.element.trace().at(self.along)
    }

    fn senses(&self) -> impl Iterator<Item = f64> + use<> {
        let length = self.element.trace().length();
        let stub = SAME_JUNCTION.min(length / 2.0);
        [(self.along <= length - stub).then_some(1.0), (self.along > stub).then_some(-1.0)].into_iter().flatten()
    }
}

impl Junction {
    /// The member that the others adapt to. All of them choose the same.
    pub fn leader(&self) -> &Touch {
        let rank = |touch: &&Touch| {
            let Element { has_z, traits, seed, .. } = &*touch.element;
            let authority = (!touch.element.is_tunnel(), *has_z, touch.element.is_bridge(), traits.is_ring);
            (authority, traits.width.to_bits(), touch.senses().count(), *seed, touch.along.to_bits())
        };
        self.members.iter().max_by_key(rank).unwrap_or(&self.members[0])
    }

    pub fn is_leader(&self) -> bool {
        std::ptr::eq(self.leader(), &self.members[0])
    }

    /// Doubled lines count once.
    pub fn arms(&self) -> Vec<Arm<'_>> {
        let mut arms: Vec<Arm> = Vec::new();
        for (member, touch) in self.members.iter().enumerate() {
            for sense in touch.senses() {
                let direction =
                    (touch.element.trace().at(touch.along + sense * ARM) - touch.point()).normalize_or_zero();
                if arms.iter().all(|known| known.direction.dot(direction) < 0.999) {
                    arms.push(Arm { element: &touch.element, member, sense, direction });
                }
            }
        }
        arms
    }

    /// How far to each side the first member must be level, so that the others lie in one plane with it.
    pub fn level_radius(&self) -> Metres {
        let (own, arms) = (&self.members[0].element, self.arms());
        if let Some(radius) = self.roundabout {
            return radius + self.leader().element.flat_half_width();
        }
        if arms.len() < 2 || (arms.len() == 2 && arms[0].direction.dot(arms[1].direction) < -0.9) {
            return 0.0;
        }
        let others = arms.iter().filter(|arm| arm.member > 0 && arm.element.traits.width >= own.traits.width / 2.0);
        let overlap = |arm: &Arm| {
            let sine = arm.direction.perp_dot(own.trace().heading(self.along)).abs();
            let slant = if sine > LEAST_CROSSING { (1.0 / sine).min(2.0) } else { 1.0 };
            arm.element.flat_half_width().min(15.0) * slant
        };
        others.map(overlap).fold(0.0, f64::max)
    }
}
