//! A layer's features as they stand: those of its source, less and plus the edits.

use super::significance::significance;
use super::symbol::{Span, Symbol, SymbolKeys};
use crate::color::Color;
use crate::error::Result;
use crate::formats::vector::{Geometry, Vectors};
use crate::layers::layer::{Legend, Opening};
use crate::layers::rules::{Style, Styling, Subject};
use crate::scene::edits::{EditedFeature, FeatureId, LayerEdits};
use crate::space::{Bounds, Metres};
use crate::tiles::Stamp;
use rustc_hash::FxHashSet;
use serde_json::Value;
use std::sync::{Arc, OnceLock};

/// How far the sides that stand for a drawn curve may stray from it.
pub(crate) const CURVE_TOLERANCE: Metres = 0.02;

pub(super) struct Contents {
    styling: Arc<Styling<SymbolKeys>>,
    shapes: Arc<Shapes>,
    summary: Arc<Summary>,
    edits: LayerEdits,
    edited: Vec<(FeatureId, Arc<Edited>)>,
    /// For styles that name none.
    pub color: Color,
}

/// What follows from the source alone.
struct Shapes {
    vectors: Arc<Vectors>,
    bounds: Vec<Bounds>,
    whole: Bounds,
    /// Worked out by the first worker that needs it.
    significance: OnceLock<Vec<Box<[f32]>>>,
}

/// What follows from the source and the rules.
struct Summary {
    /// For each style, the first feature that has it.
    examples: Vec<usize>,
}

struct Edited {
    feature: Arc<EditedFeature>,
    geometry: Geometry,
    bounds: Bounds,
    significance: Box<[f32]>,
    style: Option<Arc<Style<SymbolKeys>>>,
    stamp: Stamp,
}

/// A feature that is drawn.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub id: FeatureId,
    pub geometry: &'a Geometry,
    pub bounds: Bounds,
    pub style: &'a Style<SymbolKeys>,
}

impl Contents {
    pub fn new(styling: Arc<Styling<SymbolKeys>>, edits: LayerEdits, color: Color, opening: &Opening) -> Result<Self> {
        let (library, vectors) = (opening.library, &styling.vectors);
        let shapes = library.remember(styling.source, || {
            let bounds: Vec<_> = vectors.features.iter().map(|feature| feature.geometry.bounds()).collect();
            let whole = bounds.iter().copied().fold(Bounds::EMPTY, Bounds::union);
            Ok(Shapes { vectors: vectors.clone(), bounds, whole, significance: OnceLock::new() })
        })?;
        let summary = library.remember(styling.stamp, || {
            let mut seen = FxHashSet::default();
            let is_first =
                |index: &usize| styling.styles[*index].as_ref().is_some_and(|style| seen.insert(style.order));
            let with_shape = (0..vectors.features.len()).filter(|index| !shapes.bounds[*index].is_empty());
            Ok(Summary { examples: with_shape.filter(is_first).collect() })
        })?;
        // What is remembered holds the feature, so no other can have its address meanwhile.
        let prepared = |(id, feature): (&FeatureId, &Arc<EditedFeature>)| {
            let key = styling.stamp.and(&Arc::as_ptr(feature));
            Ok((*id, library.remember(key, || Ok(Edited::new(feature, &styling)))?))
        };
        let present = edits.iter().filter_map(|(id, feature)| Some((id, feature.as_ref()?)));
        let edited = present.map(prepared).collect::<Result<_>>()?;
        Ok(Self { styling, shapes, summary, edits, edited, color })
    }

    pub fn bounds(&self) -> Bounds {
        self.edited.iter().fold(self.shapes.whole, |all, (_, edited)| all.union(edited.bounds))
    }

    /// The features that may touch `region`, bottom first.
    pub fn within(&self, region: Bounds) -> Vec<Item<'_>> {
        let near = self.shapes.bounds.iter().enumerate().filter(|(_, bounds)| bounds.touches(region));
        let kept = near.map(|(index, _)| FeatureId(index as u64)).filter(|id| !self.edits.contains_key(id));
        let edited = self.edited.iter().filter(|(_, edited)| edited.bounds.touches(region)).map(|(id, _)| *id);
        let mut items: Vec<_> = kept.chain(edited).filter_map(|id| self.item(id)).collect();
        items.sort_by_key(|item| item.id);
        items
    }

    pub fn item(&self, id: FeatureId) -> Option<Item<'_>> {
        if self.edits.contains_key(&id) {
            let Edited { geometry, bounds, style, .. } = self.edited(id)?;
            return Some(Item { id, geometry, bounds: *bounds, style: style.as_deref()? });
        }
        let index = id.0 as usize;
        let (style, geometry) = (self.styling.styles.get(index)?, &self.styling.vectors.features[index].geometry);
        Some(Item { id, geometry, bounds: self.shapes.bounds[index], style: style.as_deref()? })
    }

    pub fn significance(&self, item: Item) -> &[f32] {
        let Shapes { vectors, significance: weights, .. } = &*self.shapes;
        let of_source = || significance(&Vec::from_iter(vectors.features.iter().map(|feature| &feature.geometry)));
        match self.edited(item.id) {
            Some(edited) => &edited.significance,
            None => &weights.get_or_init(of_source)[item.id.0 as usize],
        }
    }

    pub fn attributes(&self, item: Item) -> Value {
        let of_source = || self.styling.vectors.attributes(item.id.0 as usize);
        self.edited(item.id).map_or_else(of_source, |edited| edited.feature.attributes.clone().into())
    }

    pub fn family(&self) -> Stamp {
        self.styling.source
    }

    /// Changes with the rules, and with the edits that begin or end in `region`.
    pub fn stamp(&self, region: Bounds) -> Stamp {
        let was_there = |id: &&FeatureId| self.shapes.bounds.get(id.0 as usize).is_some_and(|was| was.touches(region));
        let there = self.edited.iter().filter(|(_, edited)| edited.bounds.touches(region));
        let gone = Vec::from_iter(self.edits.keys().filter(was_there));
        self.styling.stamp.and(&(self.color, gone, Vec::from_iter(there.map(|(id, edited)| (id, edited.stamp)))))
    }

    /// How far from its geometry any feature's paint can lie.
    pub fn reach(&self) -> Span {
        let reach = |(style, _): (&Style<SymbolKeys>, &Geometry)| {
            let symbol = Symbol::new(style, self.color);
            symbol.line_reach().max(symbol.marker_reach())
        };
        self.examples().map(reach).fold(Span::default(), Span::max)
    }

    pub fn legend(&self) -> Legend {
        self.styling.stylist.legend(self.examples().map(|(style, geometry)| {
            let symbol = Symbol::new(style, self.color);
            let swatch = match (geometry.polygons.is_empty(), geometry.lines.is_empty()) {
                (false, _) => symbol.area_swatch(),
                (true, false) => symbol.line_swatch(),
                (true, true) => symbol.point_swatch(),
            };
            (style, swatch)
        }))
    }

    fn examples(&self) -> impl Iterator<Item = (&Style<SymbolKeys>, &Geometry)> {
        let Styling { styles, vectors, .. } = &*self.styling;
        let of_source = self.summary.examples.iter().map(|&index| (&styles[index], &vectors.features[index].geometry));
        let edited = self.edited.iter().map(|(_, edited)| (&edited.style, &edited.geometry));
        of_source.chain(edited).filter_map(|(style, geometry)| Some((style.as_deref()?, geometry)))
    }

    fn edited(&self, id: FeatureId) -> Option<&Edited> {
        self.edited.binary_search_by_key(&id, |(id, _)| *id).ok().map(|index| &*self.edited[index].1)
    }
}

impl Edited {
    fn new(feature: &Arc<EditedFeature>, styling: &Styling<SymbolKeys>) -> Self {
        let geometry = feature.shape.to_geometry(CURVE_TOLERANCE);
        Self {
            feature: feature.clone(),
            bounds: geometry.bounds(),
            significance: significance(&[&geometry]).remove(0),
            style: styling.stylist.style(Subject::Edited(feature)),
            stamp: Stamp::of(feature),
            geometry,
        }
    }
}
