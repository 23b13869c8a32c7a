//! The `labels` layer: what each label reads and where it belongs. `render::labels` finds room for them.

mod font;
mod heights;
mod label;
mod site;
mod style;

pub(crate) use font::{Face, Font};
pub(crate) use heights::HeightTiles;
pub(crate) use label::Label;
pub(crate) use site::{Course, Site};
pub(crate) use style::Position;

use super::contours::{self, Contours};
use super::layer::{Layer, LayerType, Opening, Stage};
use super::overlay::CURVE_TOLERANCE;
use super::paint::Paint;
use super::rules::{Fields, Styled, Styling, Subject};
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::vector::{self, Feature, Vectors};
use crate::scene::edits::{FeatureId, LayerEdits};
use crate::scene::{Entry, LayerKeys, keys};
use crate::space::{Bounds, Metres};
use crate::tiles::Stamp;
use glam::DVec2;
use label::Composer;
use serde_json::{Value, json};
use std::any::Any;
use std::collections::BTreeSet;
use std::sync::Arc;
use style::LabelKeys;

pub(super) const TYPE: LayerType = LayerType::new::<LabelsKeys>("labels", open);

const NAME: &str = "name";
/// The one field of a contour.
const HEIGHT: &str = "height";
const MAX_CONTOURS: usize = 10_000;

keys! {
    /// Names on points, in areas and along lines, or heights on index contours. They keep clear of each other, and
    /// the terrain hides them.
    struct LabelsKeys {
        /// A vector file. Without one, the layer holds what is drawn in the editor.
        source: Option<Source>,
        /// The name of a `contours` layer, to label its index lines instead. They have the field `height`.
        contours: Option<String>,
        /// What the labels read and how they look.
        look: Styled<LabelKeys>,
        /// In perspective, labels fade as they run out of room, so that none flickers. Switch it off for a print.
        fade: bool = true,
    }
}

pub(crate) struct Labels {
    pub set: Arc<LabelSet>,
    /// The height of one index contour and the rise to the next, if those are what is labelled.
    pub contours: Option<(Metres, Metres)>,
    pub fades: bool,
}

pub(crate) struct LabelSet {
    /// In the order in which they look for room; those of contours from the lowest up.
    pub labels: Vec<Arc<Label>>,
    pub stamp: Stamp,
    styling: Option<Arc<Styling<LabelKeys>>>,
    edits: LayerEdits,
    bounds: Bounds,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: LabelsKeys = layer.read()?;
    if keys.contours.is_some() {
        return open_contours(&keys, &layer.entry, opening);
    }
    let styling = Styling::open(keys.source.as_ref(), &keys.look, opening)?;
    let stamp = styling.stamp.and(&(opening.surface.family(), font_files(&layer.entry, opening)));
    let whole = opening.library.remember(stamp, || {
        let ids = (0..styling.styles.len() as u64).map(FeatureId);
        let labels = in_order(compose(&styling, ids, &LayerEdits::new(), &layer.entry, opening)?);
        let (bounds, styling) = (styling.vectors.bounds(), Some(styling.clone()));
        Ok(LabelSet { labels, stamp, styling, edits: LayerEdits::new(), bounds })
    })?;
    let Some(edits) = opening.scene.edited.layers.get(&layer.name).filter(|edits| !edits.is_empty()) else {
        return Ok(Arc::new(Labels { set: whole, contours: None, fades: keys.fade }));
    };
    // The set holds the edits, so no other features can have their addresses meanwhile.
    let stamp = stamp.and(&Vec::from_iter(edits.iter().map(|(id, feature)| (id, feature.as_ref().map(Arc::as_ptr)))));
    let set = opening.library.remember(stamp, || {
        let is_touched = |label: &Arc<Label>| label.features.iter().any(|id| edits.contains_key(id));
        let (touched, mut labels): (Vec<_>, Vec<_>) = whole.labels.iter().cloned().partition(is_touched);
        let ids: BTreeSet<_> = touched.iter().flat_map(|label| &*label.features).chain(edits.keys()).copied().collect();
        labels.retain(|label| !label.features.iter().any(|id| ids.contains(id)));
        labels.extend(compose(&styling, ids.into_iter(), edits, &layer.entry, opening)?);
        let (stamp, styling) = (whole.stamp.and(&Stamp::of(edits)), whole.styling.clone());
        Ok(LabelSet { labels: in_order(labels), stamp, styling, edits: edits.clone(), bounds: whole.bounds })
    })?;
    Ok(Arc::new(Labels { set, contours: None, fades: keys.fade }))
}

/// Changes when a font file of the layer or its rules does.
fn font_files(table: &Entry, opening: &Opening) -> Vec<Option<Stamp>> {
    let tables = table.key("rules").items().unwrap_or_default().into_iter().chain([table.clone()]);
    let font = |entry: Entry| Some(Font::open(entry.text().ok()?, &entry, opening.library).ok()?.stamp());
    tables.map(|table| font(table.key("font"))).collect()
}

fn compose(
    styling: &Styling<LabelKeys>,
    ids: impl Iterator<Item = FeatureId>,
    edits: &LayerEdits,
    table: &Entry,
    opening: &Opening,
) -> Result<Vec<Arc<Label>>> {
    let mut composer = Composer::new(opening, table, Fields::of(&styling.vectors), NAME);
    for id in ids {
        if let Some(edited) = edits.get(&id) {
            let Some(feature) = edited else { continue };
            let Some(style) = styling.stylist.style(Subject::Edited(feature)) else { continue };
            composer.add(id, Subject::Edited(feature), &feature.shape.to_geometry(CURVE_TOLERANCE), &style)?;
        } else if let Some(style) = &styling.styles[id.0 as usize] {
            let feature = &styling.vectors.features[id.0 as usize];
            composer.add(id, Subject::Source(feature), &feature.geometry, style)?;
        }
    }
    Ok(composer.finish())
}

fn in_order(mut labels: Vec<Arc<Label>>) -> Vec<Arc<Label>> {
    labels.sort_by(|a, b| b.extent.total_cmp(&a.extent).then(a.features.first().cmp(&b.features.first())));
    labels
}

fn open_contours(keys: &LabelsKeys, table: &Entry, opening: &Opening) -> Result<Arc<dyn Layer>> {
    if keys.source.is_some() {
        return Err(table.key("contours").error("labels come from `source` or from `contours`").mend("use two layers"));
    }
    let all = || opening.scene.layers.iter().filter(|layer| layer.common.r#type == contours::TYPE.name);
    let layer = all().find(|layer| Some(&layer.name) == keys.contours.as_ref());
    let layer =
        layer.ok_or_else(|| table.key("contours").unknown("contours layer", all().map(|layer| &*layer.name)))?;
    let opened: Arc<dyn Any> = (contours::TYPE.open)(layer, opening)?;
    let lines = opened.downcast_ref::<Contours>().expect("a layer of that type is a `Contours`");
    let ((low, high), rise) = (opening.heights, lines.interval * f64::from(lines.keys.index.max(1)));
    let first = lines.keys.offset + ((low - lines.keys.offset) / rise).floor() * rise;
    let Color([red, green, blue, _]) = lines.keys.index_color.unwrap_or(lines.keys.color);
    let color = Color([red, green, blue, 0xff]).mix(Color::BLACK, 0.15).to_string();
    let defaults =
        table.with(json!({ "color": color, "size": 10.5, "font": "italic", "priority": -1, "halo_width": 1.2 }));

    let settings = (&keys.look, &defaults.value, first, rise, high, layer.common.visible);
    let stamp = Stamp::of(&settings).and(&font_files(table, opening));
    let set = opening.library.remember(stamp, || {
        let heights = (0..MAX_CONTOURS).map(|index| first + rise * index as f64).take_while(|at| *at < high + rise);
        let feature = |height: Metres| Feature {
            values: vec![vector::Value::Number((height * 1e4).round() / 1e4 + 0.0)],
            ..Feature::default()
        };
        let features = heights.clone().map(feature).collect();
        let vectors = Vectors { fields: vec![HEIGHT.to_owned()], features, ..Vectors::default() };
        let stylist = keys.look.stylist(std::slice::from_ref(&defaults), &vectors, opening.library)?;
        let mut composer = Composer::new(opening, table, Fields::of(&vectors), HEIGHT);
        for (height, subject) in heights.zip(vectors.features.iter().map(Subject::Source)) {
            if let Some(style) = stylist.style(subject).filter(|_| layer.common.visible) {
                composer.add_contour(height, subject, &style)?;
            }
        }
        Ok(LabelSet {
            labels: composer.finish(),
            stamp,
            styling: None,
            edits: LayerEdits::new(),
            bounds: Bounds::EMPTY,
        })
    })?;
    Ok(Arc::new(Labels { set, contours: Some((first, rise)), fades: keys.fade }))
}

impl Layer for Labels {
    fn paint(&self, _: &Stage) -> Option<Paint> {
        None
    }

    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        Ok(self.pick(stage, point, stage.surface.cell() / 2.0).map_or(Value::Null, |(_, attributes)| attributes))
    }

    /// Only the labels of points: a line or an area is picked in the layer that draws it.
    fn pick(&self, _: &Stage, point: DVec2, tolerance: Metres) -> Option<(usize, Value)> {
        let near = self.set.labels.iter().filter_map(|label| match label.site {
            Site::Point(place) => Some((place.distance(point), *label.features.first()?)),
            _ => None,
        });
        let (_, id) = near.filter(|(distance, _)| *distance <= tolerance).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let attributes = match self.set.edits.get(&id) {
            Some(edited) => edited.as_ref()?.attributes.clone().into(),
            None => self.set.styling.as_ref()?.vectors.attributes(id.0 as usize),
        };
        Some((id.0 as usize, attributes))
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.set.bounds).filter(|bounds| !bounds.is_empty())
    }
}
