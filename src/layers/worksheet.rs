//! A map's vector features as the editor finds and changes them.

use super::features::Features;
use super::map::{Map, StackedLayer};
use crate::error::{Error, Result};
use crate::features::bezier::fit;
use crate::features::{Network, Node};
use crate::formats::Source;
use crate::formats::vector::{Geometry, Vectors};
use crate::scene::edits::{Address, EditedFeature, Edits, FeatureId, Shape};
use crate::space::{Bounds, Metres};
use glam::{DVec2, DVec3};
use std::any::Any;
use std::sync::Arc;

/// How far from a node the features that have it are looked for.
const AT_NODE: Metres = 0.1;
/// From afar, hundreds of a layer's features may be within reach of the pointer.
const MOST_NEAR: usize = 24;

#[derive(Clone)]
pub(crate) struct Found {
    pub address: Address,
    pub feature: Arc<EditedFeature>,
}

/// Edits over a map, which may still be that of an earlier state of them.
pub(crate) struct Worksheet<'a> {
    map: &'a Map,
    pub edits: Edits,
}

impl<'a> Worksheet<'a> {
    pub fn new(map: &'a Map, edits: &Edits) -> Result<Self> {
        Ok(Self { map, edits: edits.in_frame(map.frame())? })
    }

    /// As it is now. Nothing if it was deleted.
    pub fn get(&self, address: &Address) -> Option<Found> {
        let of_source = || {
            let layer = self.layer_of(address)?;
            match layer.features() {
                Some(features) => features.feature(address.id).ok()?,
                None => as_drawn(&*layer.vectors(self.map).ok()?, address.id).map(Arc::new),
            }
        };
        let feature = self.edits.get(address).map_or_else(of_source, Clone::clone)?;
        Some(Found { address: address.clone(), feature })
    }

    /// Whether its layer is of the type `features`.
    pub fn is_of_features(&self, address: &Address) -> bool {
        self.layer_of(address).is_some_and(|layer| layer.features().is_some())
    }

    /// The topmost few of the features that are shown within `reach` of `point`, from the top down.
    pub fn near(&self, point: DVec2, reach: Metres) -> Vec<Found> {
        self.search(point, reach, |network| network.features_near(point, reach).into_iter().take(MOST_NEAR).collect())
    }

    /// Those that the map does not show yet as they are come first.
    fn search(&self, point: DVec2, reach: Metres, in_network: impl Fn(&Network) -> Vec<FeatureId>) -> Vec<Found> {
        let is_near = |found: &Found| {
            let shape = &found.feature.shape;
            let points = shape.anchors().map(|anchor| anchor.point);
            points.chain(shape.nearest(point).map(|spot| spot.point)).any(|near| near.distance(point) <= reach)
        };
        let unseen = self.map.scene.edited.changed_features(&self.edits);
        let mut near: Vec<_> = unseen.iter().filter_map(|address| self.get(address)).filter(is_near).collect();
        let seen = self.each_layer(|layer| match (layer.features(), &layer.content) {
            (Some(features), _) => in_network(&features.network),
            (_, Ok(content)) => {
                Vec::from_iter(content.pick(&self.map.stage, point, reach).map(|(id, _)| FeatureId(id as u64)))
            }
            _ => Vec::new(),
        });
        near.extend(seen.iter().filter(|address| !unseen.contains(address)).filter_map(|address| self.get(address)));
        near
    }

    /// The features that are shown and have an anchor at `node`.
    pub fn at_node(&self, node: DVec2) -> Vec<Found> {
        let sharing = |network: &Network| {
            network.nodes_in(Bounds::at(node)).into_iter().flat_map(|Node { features, .. }| features).collect()
        };
        self.search(node, AT_NODE, sharing).into_iter().filter(|found| found.feature.shape.has_node(node)).collect()
    }

    /// The features that are shown and have a point, a line or an outline in `region`. Overlays go by their vertices.
    pub fn within(&self, region: Bounds) -> Vec<Address> {
        self.each_layer(|layer| {
            if let Some(features) = layer.features() {
                return features.network.features_in(region);
            }
            let (vectors, edits) =
                (layer.vectors(self.map).unwrap_or_default(), self.edits.layers.get(&layer.keys.name));
            let of_source = (0..).map(FeatureId).zip(&vectors.features).filter(|(id, feature)| {
                feature.geometry.vertices().any(|vertex| region.contains(vertex.truncate()))
                    && edits.is_none_or(|edits| !edits.contains_key(id))
            });
            let edited = edits.into_iter().flatten().filter(|(_, feature)| {
                feature.iter().flat_map(|feature| feature.shape.anchors()).any(|anchor| region.contains(anchor.point))
            });
            of_source.map(|(id, _)| id).chain(edited.map(|(id, _)| *id)).collect()
        })
    }

    /// Puts a changed copy of each in its place.
    pub fn change(&mut self, features: &[Found], mut change: impl FnMut(&mut EditedFeature)) {
        for Found { address, feature } in features {
            let mut changed = EditedFeature::clone(feature);
            change(&mut changed);
            if changed != **feature || self.edits.get(address).is_some() {
                self.edits.put(address, changed);
            }
        }
    }

    fn layer_of(&self, address: &Address) -> Option<&StackedLayer> {
        self.map.layers.iter().find(|layer| layer.keys.name == address.layer)
    }

    fn each_layer(&self, find: impl Fn(&StackedLayer) -> Vec<FeatureId>) -> Vec<Address> {
        let layers = self.map.layers.iter().rev().filter(|layer| layer.is_shown && layer.holds_vectors());
        layers
            .flat_map(|layer| find(layer).into_iter().map(|id| Address { layer: layer.keys.name.clone(), id }))
            .collect()
    }
}

impl StackedLayer {
    pub fn holds_vectors(&self) -> bool {
        ["features", "overlay", "labels"].contains(&self.keys.common.r#type.as_str())
    }

    /// Its source without the edits, in the world.
    pub fn vectors(&self, map: &Map) -> Result<Arc<Vectors>> {
        if !self.holds_vectors() {
            let error = Error::new(format!("the layer \"{}\" holds no vectors", self.keys.name));
            return Err(error.mend("name one of the type features, overlay or labels"));
        }
        self.content.as_ref().map_err(Clone::clone)?;
        match (self.features(), self.keys.entry.key("source")) {
            (Some(features), _) => Ok(features.source().clone()),
            (_, source) if source.value.is_null() => Ok(Arc::default()),
            (_, source) => map.library.vectors(&source.read::<Source>()?, map.frame()),
        }
    }

    fn features(&self) -> Option<&Features> {
        (&**self.content.as_ref().ok()? as &dyn Any).downcast_ref()
    }
}

/// With the straight sides that an overlay draws. Of a mixture, the parts of the most dimensions.
fn as_drawn(vectors: &Vectors, id: FeatureId) -> Option<EditedFeature> {
    let Geometry { points, lines, polygons } = &vectors.features.get(id.0 as usize)?.geometry;
    let paths = |paths: &[Vec<DVec3>], closed: bool| paths.iter().map(|path| fit(path, closed, 0.0)).collect();
    let shape = match (polygons.is_empty(), lines.is_empty(), points.is_empty()) {
        (false, ..) => Shape::Areas(polygons.iter().map(|polygon| paths(&polygon.rings, true)).collect()),
        (_, false, _) => Shape::Lines(paths(lines, false)),
        (.., false) => Shape::Points(points.iter().flat_map(|point| fit(&[*point], false, 0.0)).collect()),
        _ => return None,
    };
    Some(EditedFeature { shape, attributes: vectors.attributes(id.0 as usize).as_object()?.clone() })
}
