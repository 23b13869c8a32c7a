//! Vector features as the editor holds them.

use crate::space::Metres;
use glam::DVec2;
use std::sync::Arc;

/// The features of one layer that differ from its source. Nothing stands for one that was deleted.
pub(crate) type LayerEdits = imbl::OrdMap<FeatureId, Option<Arc<EditedFeature>>>;

/// A feature's place in its source or, from `FIRST_DRAWN` on, the number of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FeatureId(pub u64);

impl FeatureId {
    pub const FIRST_DRAWN: Self = Self(1 << 40);
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EditedFeature {
    pub shape: Shape,
    pub attributes: serde_json::Map<String, serde_json::Value>,
}

/// In world coordinates. Lines whose anchors have the very same point meet in a junction there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Points(Vec<Anchor>),
    Lines(Vec<Vec<Anchor>>),
    /// Polygons, each an outer ring and its holes. A ring's last anchor leads back to its first.
    Areas(Vec<Vec<Vec<Anchor>>>),
}

/// A point of a cubic Bezier path. The handles are offsets from it, zero for a straight side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    pub point: DVec2,
    pub before: DVec2,
    pub after: DVec2,
    pub height: Option<Metres>,
}
