//! What was drawn and sculpted on top of the source files, which are never written.
//!
//! The collections are persistent: a copy is cheap, and `OrdMap::diff` between two states costs in proportion to
//! what changed.

mod grounding;
pub(crate) mod journal;
mod records;
mod reshape;
mod shapes;
mod state;
pub(super) mod stored;
mod strokes;

pub(crate) use reshape::Side;
pub(crate) use shapes::{Anchor, EditedFeature, FeatureId, LayerEdits, Shape};
pub(crate) use state::{Address, Edits, changed_keys};
pub(crate) use strokes::{Form, Stroke, Strokes};
