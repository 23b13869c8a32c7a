//! Edge lines, dashes and stop lines. They follow the junctions of the whole line, wherever a tile cuts it.

use super::course::Course;
use super::element::Element;
use super::junction::{Arm, Junction};
use super::trace::{Interval, Ribbon, Station, overlap, without};
use crate::space::Metres;

pub(super) const HALF_LINE: Metres = 0.07;
const HALF_STOP_LINE: Metres = 0.22;
/// From the edge of the road to its edge line.
const INSET: Metres = 0.3;
const DASH: Metres = 3.0;
const DASH_PERIOD: Metres = 9.0;
/// A narrower road has one lane, and a narrower arm breaks no edge line.
const TWO_LANES: Metres = 4.5;
const ONE_LANE: Metres = 2.5;

/// Those of `part` of a way.
pub(super) fn markings(way: &Element, course: &Course, part: Interval) -> Vec<Ribbon> {
    let (style, trace, edge) = (&way.style, way.trace(), way.half_width() - INSET);
    if !(style.edge_lines || style.dashes || style.stop_lines) || edge <= INSET {
        return Vec::new();
    }
    let has_lanes = way.traits.width >= TWO_LANES && !way.traits.is_ring;
    // Gaps in the left line, the dashes and the right line.
    let (mut gaps, mut ribbons) = ([(); 3].map(|()| Vec::new()), Vec::new());
    let is_near = |junction: &&Junction| (part[0] - 60.0..part[1] + 60.0).contains(&junction.along);
    for junction in course.junctions.iter().filter(is_near) {
        let (arms, heading) = (junction.arms(), trace.heading(junction.along));
        let mut clear =
            junction.roundabout.map_or(0.0, |radius| radius + ring_half_width(&junction.leader().element, radius));
        for gaps in gaps.iter_mut().filter(|_| clear > 0.0) {
            gaps.push([junction.along - clear, junction.along + clear]);
        }
        for arm in arms.iter().filter(|arm| arm.member > 0 && arm.element.traits.width >= ONE_LANE) {
            let (aside, ahead) = (heading.perp_dot(arm.direction), heading.dot(arm.direction));
            if aside.abs() > 0.25 {
                let (middle, half) = (edge * ahead / aside.abs(), (arm.element.half_width() - INSET) / aside.abs());
                gaps[if aside > 0.0 { 0 } else { 2 }]
                    .push([junction.along + middle - half, junction.along + middle + half]);
                clear = clear.max(middle.abs() + half + INSET);
            }
        }
        for arm in arms.iter().filter(|arm| arm.member == 0 && gives_way(arm, &arms, junction)) {
            let along = junction.along + arm.sense * (clear + 0.6);
            gaps[1].push([
                along.min(junction.along - arm.sense * clear) - 1.0,
                along.max(junction.along - arm.sense * clear) + 1.0,
            ]);
            if style.stop_lines && (part[0]..part[1]).contains(&along) {
                // Traffic keeps to the right as it comes to the junction.
                let (middle, across) = (trace.at(along), trace.heading(along).perp() * arm.sense);
                let ends = [if has_lanes { 0.0 } else { -edge }, edge]
                    .map(|along| Station { point: middle + across * along, along });
                ribbons.push(Ribbon {
                    stations: ends.into(),
                    offset: 0.0,
                    half_width: HALF_STOP_LINE,
                    caps: [false; 2],
                });
            }
        }
    }
    let line = |interval: Interval, offset: Metres| Ribbon {
        stations: trace.slice(interval),
        offset,
        half_width: HALF_LINE,
        caps: [false; 2],
    };
    let [left, middle, right] = gaps.map(|gaps| without(part, gaps));
    if style.edge_lines {
        ribbons.extend(
            left.into_iter().map(|open| line(open, edge)).chain(right.into_iter().map(|open| line(open, -edge))),
        );
    }
    for open in middle.into_iter().filter(|_| style.dashes && has_lanes) {
        let starts =
            ((open[0] / DASH_PERIOD) as u32..=(open[1] / DASH_PERIOD) as u32).map(|dash| f64::from(dash) * DASH_PERIOD);
        ribbons.extend(starts.filter_map(|start| overlap([start, start + DASH], open)).map(|dash| line(dash, 0.0)));
    }
    ribbons
}

pub(super) fn ring_half_width(way: &Element, radius: Metres) -> Metres {
    way.half_width().max(2.5).min(radius * 0.6)
}

/// Of three arms, the one that is not the main road stops. Of more, all stop unless the main road outranks the rest.
fn gives_way(arm: &Arm, arms: &[Arm], junction: &Junction) -> bool {
    if junction.roundabout.is_some() {
        return true;
    }
    let rank = |arm: &Arm| arm.element.traits.width + if arm.element.traits.is_ring { 1e4 } else { 0.0 };
    let roads: Vec<_> = arms.iter().filter(|other| other.element.style.stop_lines).collect();
    let pairs = (0..roads.len()).flat_map(|first| (0..first).map(move |second| [first, second]));
    let merit =
        |[a, b]: &[usize; 2]| rank(roads[*a]).min(rank(roads[*b])) - 2.0 * roads[*a].direction.dot(roads[*b].direction);
    let Some(main) = pairs.max_by(|a, b| merit(a).total_cmp(&merit(b))).filter(|_| roads.len() > 2) else {
        return false;
    };
    let is_outranked =
        |index: usize| main.contains(&index) || rank(roads[index]) < rank(roads[main[0]]).min(rank(roads[main[1]]));
    let has_priority = roads.len() == 3 || (0..roads.len()).all(is_outranked);
    !(has_priority && main.iter().any(|index| std::ptr::eq(roads[*index], arm)))
}
