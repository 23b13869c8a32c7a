//! A deck along a way's profile, with kerbs, railings, abutments and piers.

use super::Site;
use crate::color::Color;
use crate::error::Result;
use crate::features::course::Course;
use crate::features::element::Element;
use crate::features::ground::Profile;
use crate::features::markings::{HALF_LINE, markings};
use crate::features::trace::Interval;
use crate::space::Metres;
use glam::{DVec2, DVec3, dvec2};
use std::sync::Arc;

const CONCRETE: Color = Color::rgb(0xbdb8ac);
const STEEL: Color = Color::rgb(0x56606a);
/// Between piers, at most. Each bay belongs to the region that holds its middle.
const BAY: Metres = 26.0;
const POSTS: Metres = 2.0;
const RAILING: Metres = 1.15;
/// The deck lies this far above the profile, so that ground at the same height does not show through.
const WEARING: Metres = 0.04;
const HALF_GAUGE: Metres = 0.75;

struct Bridge<'a> {
    way: &'a Element,
    profile: &'a Profile,
    /// Of the carriageway, and of the whole deck.
    half_width: Metres,
    half_deck: Metres,
    thickness: Metres,
}

pub(super) fn add(site: &mut Site, way: &Arc<Element>) -> Result<()> {
    let course = site.landscape.course(way)?;
    for span in &course.spans {
        let [from, to] = span.interval;
        let bays = ((to - from) / BAY).ceil().max(1.0);
        for bay in 0..bays as usize {
            let [start, end] = [bay, bay + 1].map(|end| from + (to - from) * end as f64 / bays);
            if !site.holds(way.trace().at(start.midpoint(end))) {
                continue;
            }
            let heights = site.landscape.heights(way)?;
            let Some(profile) = &heights.0 else { continue };
            let (half_width, thickness) =
                (way.half_width(), (0.25 + (end - start) / 45.0).min(0.3 + way.traits.width / 8.0));
            let bridge = Bridge {
                way,
                profile,
                half_width,
                half_deck: half_width + (0.15 * half_width).clamp(0.15, 0.7),
                thickness,
            };
            bridge.deck(site, [start, end], &course);
            bridge.support(site, start, bay == 0)?;
            if bay + 1 == bays as usize {
                bridge.support(site, end, true)?;
            }
            site.objects.count += usize::from(bay == 0);
        }
    }
    Ok(())
}

impl Bridge<'_> {
    /// `place` is metres to the left of the middle and above the deck.
    fn at(&self, along: Metres, place: DVec2) -> DVec3 {
        let trace = self.way.trace();
        (trace.at(along) + trace.heading(along).perp() * place.x).extend(self.profile.at(along) + WEARING + place.y)
    }

    /// Draws a cross-section, which runs from left to right over the top, along the way.
    fn sweep(&self, site: &mut Site, [from, to]: Interval, section: &[DVec2], color: Color) {
        let middle = |share: f64| self.at(from + (to - from) * share, DVec2::ZERO);
        let is_straight =
            [0.25, 0.5].iter().all(|share| middle(*share).distance(middle(0.0).lerp(middle(1.0), *share)) < 0.005);
        let steps = if is_straight { 1.0 } else { ((to - from) / if site.is_fine() { 2.0 } else { 6.0 }).ceil() };
        for step in 0..steps as usize {
            let [near, far] = [step, step + 1].map(|step| from + (to - from) * step as f64 / steps);
            for pair in section.windows(2) {
                let corners = [(near, pair[0]), (near, pair[1]), (far, pair[1]), (far, pair[0])];
                site.objects.mesh.face(&corners.map(|(along, place)| self.at(along, place)), color);
            }
        }
    }

    fn deck(&self, site: &mut Site, bay: Interval, course: &Course) {
        let (style, inner, outer, is_fine) = (&self.way.style, self.half_width, self.half_deck, site.is_fine());
        let strip = |middle: Metres, half: Metres, up: Metres| [dvec2(middle + half, up), dvec2(middle - half, up)];
        self.sweep(site, bay, &strip(0.0, inner, 0.0), style.color);
        let right = [dvec2(-inner, 0.0), dvec2(-inner, 0.15), dvec2(-outer, 0.15), dvec2(-outer, -self.thickness)];
        let shell: Vec<_> =
            right.into_iter().chain(right.into_iter().rev().map(|place| place * dvec2(-1.0, 1.0))).collect();
        self.sweep(site, bay, &shell, CONCRETE);
        for side in [1.0, -1.0].map(|side| side * inner.midpoint(outer)) {
            for up in [RAILING, 0.62].into_iter().take(1 + usize::from(is_fine)) {
                let bar = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]];
                self.sweep(site, bay, &bar.map(|corner| dvec2(side, up) + DVec2::from(corner) * 0.04), STEEL);
            }
            let posts = ((bay[1] - bay[0]) / POSTS).ceil();
            for post in (0..=posts as usize).filter(|_| is_fine) {
                let along = bay[0] + (bay[1] - bay[0]) * post as f64 / posts;
                self.block(site, along, [0.04, 0.04], side, [0.15, RAILING], STEEL);
            }
        }
        if !is_fine {
            return;
        }
        for side in [HALF_GAUGE, -HALF_GAUGE].into_iter().filter(|_| style.shader == "railway") {
            self.sweep(site, bay, &strip(side, 0.05, 0.04), style.detail_color);
        }
        for ribbon in markings(self.way, course, bay).iter().filter(|ribbon| ribbon.half_width == HALF_LINE) {
            let interval = [ribbon.stations[0].along, ribbon.stations[ribbon.stations.len() - 1].along];
            self.sweep(site, interval, &strip(ribbon.offset, ribbon.half_width, 0.025), style.marking_color);
        }
    }

    fn support(&self, site: &mut Site, along: Metres, is_abutment: bool) -> Result<()> {
        let feet = [self.half_deck, 0.0, -self.half_deck]
            .map(|side| site.ground.height(self.at(along, dvec2(side, 0.0)).truncate()));
        let lowest = feet.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().reduce(f64::min);
        let Some(bottom) = lowest.map(|ground| (ground - self.profile.at(along)).min(0.0) - 3.0) else { return Ok(()) };
        match is_abutment {
            true => self.block(site, along, [0.3, self.half_deck + 0.02], 0.0, [bottom, -0.12], CONCRETE),
            false => self.block(
                site,
                along,
                [0.35 - bottom / 80.0, 0.6 * self.half_deck],
                0.0,
                [bottom, -self.thickness / 2.0],
                CONCRETE,
            ),
        }
        Ok(())
    }

    /// An upright box, by half of its length and of its width, its offset to the left, and its bottom and top.
    fn block(&self, site: &mut Site, along: Metres, half: [Metres; 2], left: Metres, heights: Interval, color: Color) {
        let heading = self.way.trace().heading(along);
        let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|corner| heading.rotate(DVec2::from(corner) * DVec2::from(half)));
        let [bottom, top] =
            heights.map(|up| corners.map(|corner| self.at(along, dvec2(left, up)) + corner.extend(0.0)));
        site.objects.mesh.tube(&bottom, &top, color);
        if half[0] > 0.1 {
            site.objects.mesh.face(&top, color);
        }
    }
}
