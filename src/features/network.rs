//! The elements of one layer, and their updates.

use super::element::{Element, Feature};
use super::ground::Ground;
use super::index::{Piece, Quad, Summary, distinct};
use super::systems;
use crate::error::Result;
use crate::scene::edits::FeatureId;
use crate::space::{Bounds, Metres};
use glam::DVec2;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::Arc;

/// Fewer changes than this are not worth sharing among threads.
const PARALLEL_CHANGES: usize = 256;

/// A copy is cheap, and shares all that later updates leave alone.
#[derive(Clone)]
pub(crate) struct Network {
    features: imbl::OrdMap<FeatureId, Vec<Arc<Element>>>,
    root: Arc<Quad>,
    terrain: Bounds,
}

/// A point at which features have anchors. Lines that share one meet there, and areas that share two are adjacent.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub point: DVec2,
    /// In order, each once.
    pub features: Vec<FeatureId>,
}

impl Network {
    pub fn new(terrain: Bounds) -> Self {
        Self { features: imbl::OrdMap::new(), root: Arc::new(Quad::EMPTY), terrain }
    }

    /// With each of `ids` replaced by what `feature` gives, which may be nothing. None of them may come twice.
    pub fn updated(
        &self,
        ids: &[FeatureId],
        feature: impl Fn(FeatureId) -> Result<Option<Feature>> + Sync,
        ground: &dyn Ground,
    ) -> Result<Self> {
        let elements =
            |&id: &FeatureId| Ok(feature(id)?.map_or(Vec::new(), |feature| Element::all_of(id, feature, ground)));
        let made: Vec<_> = ids.par_iter().with_min_len(PARALLEL_CHANGES).map(elements).collect::<Result<_>>()?;
        let (mut network, mut removed, mut added) = (self.clone(), Vec::new(), Vec::new());
        for (id, elements) in ids.iter().zip(made) {
            added.extend(elements.iter().cloned());
            removed.extend(network.features.insert(*id, elements).into_iter().flatten());
        }
        network.exchange(&removed, &added);

        let lines_beside = |element: &Arc<Element>| network.neighbours(element, |summary| summary.has_lines);
        let pinned = systems::solve(lines_beside, removed.iter().chain(&added), ground)?;
        let (stale, fresh): (Vec<_>, Vec<_>) = pinned.into_iter().unzip();
        for element in &fresh {
            let parts = network.features.get_mut(&element.id).into_iter().flatten();
            parts.filter(|part| part.part == element.part).for_each(|part| *part = element.clone());
        }
        network.exchange(&stale, &fresh);
        Ok(network)
    }

    fn exchange(&mut self, removed: &[Arc<Element>], added: &[Arc<Element>]) {
        let [removed, added] = [removed, added]
            .map(|elements| elements.iter().flat_map(|element| Piece::all_of(element, self.terrain)).collect());
        let square = Bounds { min: self.terrain.min, max: self.terrain.min + self.terrain.size().max_element() };
        Arc::make_mut(&mut self.root).update(square, 0, removed, added);
    }

    pub fn summary(&self) -> Summary {
        self.root.summary
    }

    pub fn summary_in(&self, region: Bounds) -> Summary {
        self.root.summary_in(region)
    }

    pub(super) fn elements(&self, region: Bounds, wanted: impl Fn(&Summary) -> bool) -> Vec<Arc<Element>> {
        let mut found = Vec::new();
        self.root.gather(region, &wanted, &mut found);
        distinct(found)
    }

    /// The elements whose pieces touch those of `element`, which need not be of this network.
    pub(super) fn neighbours(&self, element: &Arc<Element>, wanted: impl Fn(&Summary) -> bool) -> Vec<Arc<Element>> {
        let mut found = Vec::new();
        for piece in Piece::all_of(element, self.terrain) {
            self.root.gather(piece.summary.bounds.grown(element.style.tolerance + 1.0), &wanted, &mut found);
        }
        distinct(found)
    }

    /// The features that do anything within `region`, in order.
    pub fn features_reaching(&self, region: Bounds) -> Vec<FeatureId> {
        ids(self.elements(region, |_| true).iter())
    }

    /// The features that have a point, a line or an outline within `region`, in order.
    pub fn features_in(&self, region: Bounds) -> Vec<FeatureId> {
        let corners = region.corners();
        let enters = |path: Vec<DVec2>| {
            let crosses = |pair: &[DVec2]| {
                super::sides(&corners).any(|side| super::plane::crossing(side, [pair[0], pair[1]]).is_some())
            };
            path.iter().any(|point| region.contains(*point)) || path.windows(2).any(crosses)
        };
        ids(self.elements(region, |_| true).iter().filter(|element| element.refined(0.05, region).any(enters)))
    }

    /// The features within `reach` of `point`. What is drawn on top comes first, and then the nearest.
    pub fn features_near(&self, point: DVec2, reach: Metres) -> Vec<FeatureId> {
        let elements = self.elements(Bounds::at(point).grown(reach), |_| true);
        let mut near: Vec<_> =
            elements.iter().filter_map(|element| Some((element.distance(point, reach)?, element))).collect();
        near.sort_by(|(near, a), (far, b)| {
            let ([stage_a, rank_a], [stage_b, rank_b]) = (super::look::order(a), super::look::order(b));
            stage_b.total_cmp(&stage_a).then(near.total_cmp(far)).then(rank_b.total_cmp(&rank_a)).then(b.id.cmp(&a.id))
        });
        let mut seen = rustc_hash::FxHashSet::default();
        near.into_iter().map(|(_, element)| element.id).filter(|id| seen.insert(*id)).collect()
    }

    pub fn nodes_in(&self, region: Bounds) -> Vec<Node> {
        let mut nodes = BTreeMap::new();
        for element in self.elements(region, |_| true) {
            for point in element.paths.iter().flatten().map(|anchor| anchor.point).filter(|at| region.contains(*at)) {
                let node =
                    nodes.entry(point.to_array().map(f64::to_bits)).or_insert(Node { point, features: Vec::new() });
                if node.features.last() != Some(&element.id) {
                    node.features.push(element.id);
                }
            }
        }
        nodes.into_values().collect()
    }
}

fn ids<'a>(elements: impl Iterator<Item = &'a Arc<Element>>) -> Vec<FeatureId> {
    let mut ids: Vec<_> = elements.map(|element| element.id).collect();
    ids.dedup();
    ids
}
