//! Gestures that sculpt the ground.

/// SKELETON
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stroke {}
