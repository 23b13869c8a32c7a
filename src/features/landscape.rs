//! The networks of all layers together, since a road in one needs a bridge over a river in another.

use super::course::Course;
use super::element::{Element, Lie, PLAUSIBLE_HEIGHT, Pin};
use super::ground::{Ground, Profile};
use super::index::{Summary, distinct};
use super::network::Network;
use super::profile::{self, Deck};
use crate::error::Result;
use crate::space::{Bounds, Metres};
use crate::tiles::{Stamp, Tiles, Weight};
use glam::DVec2;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// Changes whenever anything that is stored under these stamps would come out differently.
const VERSION: u32 = 1;
/// An element changes no line further away: the ramp to a junction, which lies on the ramp to a bridge, and the banks.
const INFLUENCE: Metres = 250.0;
/// How far a roundabout reaches beyond its lines.
const ROUNDABOUT_REACH: Metres = 40.0;
/// A few frames' worth. Every tile in view is asked about several times in each.
const MOST_SURVEYS: usize = 1 << 13;

pub(crate) struct Landscape {
    pub networks: Vec<Arc<Network>>,
    pub(super) ground: Arc<dyn Ground>,
    tiles: Tiles,
    /// Those asked for lately, and before that.
    surveys: Mutex<[FxHashMap<[u64; 4], Arc<Survey>>; 2]>,
}

/// What reaches a region.
pub(crate) struct Survey {
    /// One for each network.
    pub layers: Vec<Summary>,
    pub all: Summary,
    region: Bounds,
    /// The region, with the margin in which elements must be looked for.
    pub(super) searched: Bounds,
    /// Of all within `INFLUENCE`. Only stamps need it, and many surveys are for something else.
    influence: OnceLock<u64>,
}

/// The profile of a line, if it has any ground.
pub(super) struct Heights(pub Option<Profile>);

impl Weight for Heights {
    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |profile| size_of_val(&profile.heights[..]))
    }
}

impl Landscape {
    pub fn new(networks: Vec<Arc<Network>>, ground: Arc<dyn Ground>, tiles: &Tiles) -> Self {
        Self { networks, ground, tiles: tiles.clone(), surveys: Mutex::default() }
    }

    pub fn survey(&self, region: Bounds) -> Arc<Survey> {
        let key = region.to_array().map(f64::to_bits);
        let mut surveys = self.surveys.lock();
        if let Some(survey) = surveys[0].get(&key) {
            return survey.clone();
        }
        let earlier = surveys[1].remove(&key);
        drop(surveys);
        let survey = earlier.unwrap_or_else(|| Arc::new(self.survey_anew(region)));
        let mut surveys = self.surveys.lock();
        surveys[0].insert(key, survey.clone());
        if surveys[0].len() >= MOST_SURVEYS {
            surveys.swap(0, 1);
            let _forgotten = std::mem::take(&mut surveys[0]);
            // Freeing them takes a while, and the drawing thread may be waiting.
            drop(surveys);
        }
        survey
    }

    fn survey_anew(&self, region: Bounds) -> Survey {
        let any_roundabouts = self.networks.iter().any(|network| network.summary().has_roundabouts);
        let around = any_roundabouts.then(|| self.around(region));
        let searched = region.grown(if around.is_some_and(|it| it.has_roundabouts) { ROUNDABOUT_REACH } else { 0.0 });
        let layers: Vec<_> = self.networks.iter().map(|network| network.summary_in(searched)).collect();
        let all = layers.iter().copied().fold(Summary::NOTHING, Summary::and);
        Survey { layers, all, region, searched, influence: around.map_or_else(OnceLock::new, |it| it.influence.into()) }
    }

    fn around(&self, region: Bounds) -> Summary {
        let summaries = self.networks.iter().map(|network| network.summary_in(region.grown(INFLUENCE)));
        summaries.fold(Summary::NOTHING, Summary::and)
    }

    /// Of the footprints in `region`; the default where there are none.
    pub fn form(&self, region: Bounds) -> Stamp {
        let survey = self.survey(region);
        if survey.all.widest > 0.0 { self.stamp(&survey, survey.all.form, &survey.all) } else { Stamp::default() }
    }

    /// Of all that one layer draws in `region`.
    pub fn look(&self, region: Bounds, layer: usize) -> Stamp {
        let survey = self.survey(region);
        self.stamp(&survey, survey.layers[layer].look, &survey.layers[layer])
    }

    fn stamp(&self, survey: &Survey, own: u64, of: &Summary) -> Stamp {
        Stamp::default().and(&(VERSION, own, of.has_lines.then(|| self.influence(survey))))
    }

    fn influence(&self, survey: &Survey) -> u64 {
        // Threads may both work it out, rather than the drawing thread wait for a worker.
        let influence = survey.influence.get().copied().unwrap_or_else(|| self.around(survey.region).influence);
        *survey.influence.get_or_init(|| influence)
    }

    /// At most how far a footprint moves the ground.
    pub fn greatest_change(&self) -> Metres {
        let (low, high) = self.ground.range();
        high - low + PLAUSIBLE_HEIGHT
    }

    pub(super) fn elements(&self, region: Bounds, wanted: impl Fn(&Summary) -> bool) -> Vec<Arc<Element>> {
        distinct(self.networks.iter().flat_map(|network| network.elements(region, &wanted)).collect())
    }

    pub(super) fn course(&self, line: &Arc<Element>) -> Result<Arc<Course>> {
        self.remember("course", line, |landscape, line| {
            let near = landscape
                .networks
                .iter()
                .flat_map(|network| network.neighbours(line, |summary| summary.influence != 0));
            Course::new(line, &distinct(near.collect()), &*landscape.ground)
        })
    }

    pub(super) fn heights(&self, line: &Arc<Element>) -> Result<Arc<Heights>> {
        self.remember("heights", line, |landscape, line| landscape.find_heights(line).map(Heights))
    }

    /// The level of a lake, a pad or a river at `point`.
    pub(super) fn level(&self, element: &Arc<Element>, point: DVec2) -> Result<Option<Metres>> {
        let along =
            |trace: &super::trace::Trace| trace.nearest(point, trace.length().max(1e4)).map_or(0.0, |(along, _)| along);
        Ok(match element.lie(&*self.ground)? {
            Lie::Nowhere => None,
            Lie::Level(level) => Some(*level),
            Lie::Axial(axis) => Some(axis.levels.curved_at(along(&axis.trace))),
            Lie::Line(_) => self.heights(element)?.0.as_ref().map(|profile| profile.at(along(element.trace()))),
        })
    }

    fn find_heights(&self, line: &Arc<Element>) -> Result<Option<Profile>> {
        let Lie::Line(own) = line.lie(&*self.ground)? else { return Ok(None) };
        if line.is_stream() {
            let mut profile = profile::stream(line, own);
            for span in &self.course(line)?.spans {
                let shore = |end: usize| {
                    self.level(&span.waters[end * (span.waters.len() - 1)].0, line.trace().at(span.interval[end]))
                };
                if let (Some(first), Some(last)) = (shore(0)?, shore(1)?) {
                    profile::pass_through(&mut profile, span.interval, [first, last]);
                }
            }
            return Ok(Some(profile));
        }
        if line.has_z {
            return Ok(Some(own.clone()));
        }
        if line.is_bridge() {
            return Ok(profile::deck(line));
        }
        let (course, mut pins) = (self.course(line)?, Vec::new());
        for junction in course.junctions.iter().filter(|junction| junction.members.len() > 1) {
            let leader = junction.leader();
            let height = match leader.element.lie(&*self.ground)? {
                Lie::Line(own) if leader.element.has_z => Some(own.at(leader.along)),
                Lie::Line(_) if leader.element.is_bridge() => {
                    profile::deck(&leader.element).map(|deck| deck.at(leader.along))
                }
                Lie::Line(own) => Some(profile::carried(own, &self.decks(&leader.element, own)?, leader.along)),
                _ => None,
            };
            pins.extend(height.map(|height| Pin { along: junction.along, height, radius: junction.level_radius() }));
        }
        let decks = self.decks(line, own)?;
        Ok(Some(profile::way(line, &course, pins, |along| profile::carried(own, &decks, along))))
    }

    fn decks(&self, way: &Arc<Element>, own: &Profile) -> Result<Vec<Deck>> {
        let deck = |span: &super::course::Span| {
            let clearance = (0.7 + 0.04 * (span.interval[1] - span.interval[0])).min(2.5);
            let levels =
                span.waters.iter().map(|(water, point)| self.level(water, *point)).collect::<Result<Vec<_>>>()?;
            Ok(Deck::new(span.interval, own, levels.into_iter().flatten().fold(f64::MIN, f64::max) + clearance))
        };
        self.course(way)?.spans.iter().map(deck).collect()
    }

    /// Keeps what is found for a line among the tiles, for as long as the line and its surroundings stay the same.
    fn remember<T: Weight + Send + Sync + 'static>(
        &self,
        name: &str,
        line: &Arc<Element>,
        find: impl FnOnce(&Self, &Arc<Element>) -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = Stamp::default().and(&(name, line.form, self.influence(&self.survey(line.bounds))));
        self.tiles.remembered(key, || find(self, line))
    }
}
