//! What was drawn and sculpted on top of the source files, which are never written.
//!
//! The collections are persistent: a copy is cheap, and `OrdMap::diff` between two states costs in proportion to
//! what changed.

mod shapes;
mod strokes;

pub(crate) use shapes::{Anchor, EditedFeature, FeatureId, LayerEdits, Shape};
pub(crate) use strokes::Stroke;

use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Edits {
    /// By the layer's name.
    pub layers: imbl::OrdMap<String, LayerEdits>,
    /// In the order in which they were made.
    pub strokes: imbl::Vector<Arc<Stroke>>,
}
