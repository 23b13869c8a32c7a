//! All edits of one state of a scene.

use super::grounding::Grounding;
use super::shapes::{EditedFeature, FeatureId, LayerEdits};
use super::strokes::{Stroke, Strokes};
use crate::error::Result;
use crate::space::crs::Frame;
use imbl::OrdMap;
use imbl::ordmap::DiffItem;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Edits {
    /// By the layer's name. None is empty.
    pub layers: OrdMap<String, LayerEdits>,
    pub strokes: Strokes,
    /// Of the world that the coordinates are in. Without one, they are in that of whichever map shows them.
    pub(super) grounding: Option<Arc<Grounding>>,
}

/// A feature of a scene.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address {
    pub layer: String,
    pub id: FeatureId,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty() && self.strokes.is_empty()
    }

    /// In the world of `frame`. It costs nothing if they are there already.
    pub fn in_frame(&self, frame: &Frame) -> Result<Self> {
        let grounding = Arc::new(Grounding::of(frame));
        let mut moved = Self { grounding: Some(grounding.clone()), ..self.clone() };
        let Some(own) = self.grounding.as_ref().filter(|own| **own != grounding) else { return Ok(moved) };
        let passage = own.passage_to(frame)?;
        for (layer, features) in &self.layers {
            for (id, feature) in features.iter().filter_map(|(id, feature)| Some((*id, feature.as_ref()?))) {
                moved.put(&Address { layer: layer.clone(), id }, passage.feature(feature)?);
            }
        }
        for (number, stroke) in &self.strokes {
            moved.strokes.insert(*number, Arc::new(passage.stroke(stroke)?));
        }
        Ok(moved)
    }

    /// Nothing if the feature is as its source has it, and `Some(None)` if it was deleted.
    pub fn get(&self, address: &Address) -> Option<&Option<Arc<EditedFeature>>> {
        self.layers.get(&address.layer)?.get(&address.id)
    }

    pub fn put(&mut self, address: &Address, feature: EditedFeature) {
        self.set(address, Some(Arc::new(feature)));
    }

    pub fn add(&mut self, layer: &str, feature: EditedFeature) -> Address {
        let next = self.layers.get(layer).and_then(OrdMap::get_max).map_or(0, |(last, _)| last.0 + 1);
        let address = Address { layer: layer.into(), id: FeatureId(next).max(FeatureId::FIRST_DRAWN) };
        self.put(&address, feature);
        address
    }

    pub fn delete(&mut self, address: &Address) {
        if address.id < FeatureId::FIRST_DRAWN { self.set(address, None) } else { self.revert(address) }
    }

    /// To what the source has, which for a drawn feature is nothing.
    pub fn revert(&mut self, address: &Address) {
        let Some(features) = self.layers.get_mut(&address.layer) else { return };
        features.remove(&address.id);
        if features.is_empty() {
            self.layers.remove(&address.layer);
        }
    }

    /// Returns its number.
    pub fn add_stroke(&mut self, stroke: Stroke) -> u64 {
        let number = self.strokes.get_max().map_or(0, |(last, _)| last + 1);
        self.strokes.insert(number, Arc::new(stroke));
        number
    }

    /// The features that differ in `other`.
    pub fn changed_features(&self, other: &Self) -> Vec<Address> {
        let none = LayerEdits::new();
        let names = self.layers.keys().chain(other.layers.keys().filter(|name| !self.layers.contains_key(*name)));
        let of_layer = |name: &String| -> Vec<_> {
            let [own, others] = [self, other].map(|edits| edits.layers.get(name).unwrap_or(&none));
            changed_keys(own, others).map(|id| Address { layer: name.clone(), id }).collect()
        };
        names.flat_map(of_layer).collect()
    }

    pub(super) fn set(&mut self, address: &Address, feature: Option<Arc<EditedFeature>>) {
        self.layers.entry(address.layer.clone()).or_default().insert(address.id, feature);
    }
}

/// In order, at a cost in proportion to their number.
pub(crate) fn changed_keys<'a, K: Ord + Copy, V: PartialEq>(
    old: &'a OrdMap<K, V>,
    new: &'a OrdMap<K, V>,
) -> impl Iterator<Item = K> + 'a {
    old.diff(new).map(|change| match change {
        DiffItem::Add(key, _) | DiffItem::Remove(key, _) | DiffItem::Update { new: (key, _), .. } => *key,
    })
}
