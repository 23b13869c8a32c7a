//! What one layer paints in one tile: its elements clipped to the tile and refined to its texels.

use super::course::{Course, Stretch};
use super::element::{Dimension, Element};
use super::junction::Junction;
use super::landscape::Landscape;
use super::look::{DETAILED_TEXEL, order, tone};
use super::markings::markings;
use super::plane::{clipped, grain};
use super::style::{Role, Style};
use super::trace::{Interval, Ribbon, Station, Trace, overlap, without};
use crate::color::Color;
use crate::error::Result;
use crate::space::{Bounds, Metres};
use glam::DVec2;
use std::f64::consts::TAU;
use std::sync::Arc;

/// From this texel on no road markings show.
const MARKED_TEXEL: Metres = 1.0;
/// From this texel on a stream is painted through a lake, where it cannot be told from it.
const SHORE_TEXEL: Metres = 16.0;
/// How far a way is painted on under its bridge.
const APRON: Metres = 2.0;
const ISLAND_COLOR: Color = Color::rgb(0x7d9a55);

pub(crate) struct Mark {
    pub figure: Figure,
    pub color: Color,
    /// Whose shader paints it. Without one it is plain.
    pub pattern: Option<Arc<Style>>,
    pub is_water: bool,
    /// Lower ones are painted first.
    order: [f64; 2],
}

pub(crate) enum Figure {
    Ribbon(Ribbon),
    /// Its pattern runs from `origin` along `direction`.
    Fill {
        rings: Vec<Vec<DVec2>>,
        origin: DVec2,
        direction: DVec2,
    },
}

struct Sheet {
    region: Bounds,
    texel: Metres,
    marks: Vec<Mark>,
}

impl Landscape {
    /// In the order in which they are painted. `with_cover` is false to leave out what lies under all water.
    pub fn marks(&self, layer: usize, region: Bounds, texel: Metres, with_cover: bool) -> Result<Vec<Mark>> {
        let (survey, mut sheet) = (self.survey(region), Sheet { region, texel, marks: Vec::new() });
        let elements = self.networks[layer].elements(survey.searched, |summary| summary.texel.is_finite());
        let is_wanted = |style: &Style| style.shows_at(texel) && (with_cover || style.kind != Role::Cover);
        for element in elements.iter().filter(|element| is_wanted(&element.style)) {
            let needs_course = match element.is_way() {
                true => texel < DETAILED_TEXEL || (survey.searched != region && texel < SHORE_TEXEL),
                false => element.is_stream() && texel < SHORE_TEXEL,
            };
            match element.dimension {
                Dimension::Area => sheet.area(element),
                _ if needs_course => sheet.course(element, &*self.course(element)?),
                _ => {
                    let reach = region.grown(element.reach());
                    for line in element.refined(texel / 8.0, reach).map(Trace::new) {
                        line.intervals_in(reach)
                            .into_iter()
                            .for_each(|part| sheet.line(element, line.slice(part), [true; 2]));
                    }
                }
            }
        }
        sheet.marks.sort_by(|a, b| a.order[0].total_cmp(&b.order[0]).then(a.order[1].total_cmp(&b.order[1])));
        Ok(sheet.marks)
    }
}

impl Sheet {
    fn add(&mut self, element: &Element, stage: f64, color: Color, figure: Figure) {
        let [own_stage, rank] = order(element);
        let (pattern, is_water) =
            ((stage == 0.0).then(|| element.style.clone()), stage == 0.0 && element.style.is_water());
        self.marks.push(Mark { figure, color, pattern, is_water, order: [own_stage + stage, rank] });
    }

    fn verge(&mut self, element: &Element, stations: &[Station], half_width: Metres, caps: [bool; 2]) {
        let style = &element.style;
        if style.verge > self.texel / 8.0 {
            let ribbon =
                Ribbon { stations: stations.to_vec(), offset: 0.0, half_width: half_width + style.verge, caps };
            self.add(element, -0.5, style.verge_color, Figure::Ribbon(ribbon));
        }
    }

    fn line(&mut self, line: &Element, mut stations: Vec<Station>, caps: [bool; 2]) {
        thin(&mut stations, self.texel);
        self.verge(line, &stations, line.half_width(), caps);
        let half_width = line.half_width().max(line.style.least_width * self.texel / 2.0);
        self.add(line, 0.0, line.style.color, Figure::Ribbon(Ribbon { stations, offset: 0.0, half_width, caps }));
    }

    fn course(&mut self, line: &Element, course: &Course) {
        let (trace, reach) = (line.trace(), self.region.grown(line.half_width() + line.style.verge));
        let is_bridged = line.is_way() && (self.texel >= DETAILED_TEXEL || !line.style.objects);
        let whole = Stretch { interval: [0.0, trace.length()], abuts: [false; 2] };
        let stretches = if is_bridged { vec![whole] } else { painted_stretches(line, course) };
        let islands = course.junctions.iter().filter_map(|junction| {
            junction.roundabout.map(|radius| [junction.along - radius, junction.along + radius])
        });
        let islands: Vec<Interval> = islands.collect();
        for near in trace.intervals_in(reach) {
            for stretch in &stretches {
                for part in
                    overlap(near, stretch.interval).into_iter().flat_map(|part| without(part, islands.iter().copied()))
                {
                    let is_square = |end: usize| {
                        (stretch.abuts[end] && part[end] == stretch.interval[end])
                            || islands.iter().any(|island| island[1 - end] == part[end])
                    };
                    self.line(line, trace.slice(part), [0, 1].map(|end| !is_square(end)));
                    if self.texel < MARKED_TEXEL {
                        let ribbons = markings(line, course, part).into_iter();
                        ribbons
                            .for_each(|ribbon| self.add(line, 0.5, line.style.marking_color, Figure::Ribbon(ribbon)));
                    }
                }
            }
        }
        course.roundabouts().for_each(|(centre, radius, _)| self.roundabout(line, centre, radius));
    }

    fn roundabout(&mut self, way: &Element, centre: DVec2, radius: Metres) {
        let circle = |radius: Metres| -> Vec<Station> {
            let station =
                |angle: f64| Station { point: centre + DVec2::from_angle(angle) * radius, along: angle * radius };
            (0..=96).map(|step| station(TAU * f64::from(step) / 96.0)).collect()
        };
        let half_width = super::markings::ring_half_width(way, radius);
        let ribbon = |radius: Metres, half_width: Metres| {
            Figure::Ribbon(Ribbon { stations: circle(radius), offset: 0.0, half_width, caps: [true; 2] })
        };
        let rings = vec![circle(radius).iter().map(|station| station.point).collect()];
        self.add(way, -0.75, ISLAND_COLOR, Figure::Fill { rings, origin: centre, direction: DVec2::X });
        self.verge(way, &circle(radius), half_width, [true; 2]);
        self.add(way, 0.0, way.style.color, ribbon(radius, half_width));
        if way.style.edge_lines && self.texel < MARKED_TEXEL {
            self.add(way, 0.5, way.style.marking_color, ribbon(radius - half_width + 0.3, 0.07));
        }
    }

    fn area(&mut self, area: &Element) {
        let (style, reach) = (&area.style, self.region.grown(area.style.verge));
        let rings: Vec<_> = area.refined(self.texel / 8.0, reach).collect();
        for ring in rings
            .iter()
            .filter(|_| style.verge > self.texel / 8.0)
            .map(|ring| Trace::new(ring.clone()))
            .collect::<Vec<_>>()
        {
            ring.intervals_in(reach).into_iter().for_each(|part| self.verge(area, &ring.slice(part), 0.0, [true; 2]));
        }
        let corners: Vec<_> = area.paths[0].iter().map(|anchor| anchor.point).collect();
        let rings =
            rings.into_iter().map(|ring| clipped(ring, self.region)).filter(|ring| ring.len() > 2).collect::<Vec<_>>();
        if !rings.is_empty() {
            self.add(area, 0.0, tone(area), Figure::Fill { rings, origin: corners[0], direction: grain(&corners) });
        }
    }
}

/// Those on the ground, and the ends of bridges, where ground that is drawn coarsely may cover the deck.
fn painted_stretches(line: &Element, course: &Course) -> Vec<Stretch> {
    let length = line.trace().length();
    if line.is_bridge() {
        let lands = |junction: &&Junction| junction.members[1..].iter().any(|touch| !touch.element.is_bridge());
        let aprons =
            course.junctions.iter().filter(lands).map(|junction| [junction.along - APRON, junction.along + APRON]);
        let aprons = aprons.filter_map(|apron| overlap(apron, [0.0, length]));
        return aprons.map(|interval| Stretch { interval, abuts: [true; 2] }).collect();
    }
    let apron = if line.is_way() { APRON } else { 0.0 };
    let longer = |&Stretch { interval: [from, to], abuts }: &Stretch| Stretch {
        interval: [(from - apron).max(0.0), (to + apron).min(length)],
        abuts,
    };
    course.stretches.iter().map(longer).collect()
}

/// Drops the stations that lie within a texel or so of the one before.
fn thin(stations: &mut Vec<Station>, texel: Metres) {
    let last = stations[stations.len() - 1];
    stations.dedup_by(|next, kept| next.along - kept.along < texel && *next != last);
}
