//! Gestures that sculpt the ground. They hold what was asked for and no heights, so they suit any resolution.

use crate::space::Metres;
use glam::DVec2;
use std::sync::Arc;

/// By number, which is the order in which they act.
pub(crate) type Strokes = imbl::OrdMap<u64, Arc<Stroke>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Raise,
    Lower,
    Smooth,
    /// To the height of the ground where the path starts.
    Flatten,
    Ridge,
    /// Its floor never climbs on the way from its higher end.
    Valley,
    /// The path is its shore, and its floor lies below the lowest point of that.
    Basin,
}

impl Form {
    pub const ALL: [Self; 7] =
        [Self::Raise, Self::Lower, Self::Smooth, Self::Flatten, Self::Ridge, Self::Valley, Self::Basin];

    pub fn name(self) -> &'static str {
        match self {
            Self::Raise => "raise",
            Self::Lower => "lower",
            Self::Smooth => "smooth",
            Self::Flatten => "flatten",
            Self::Ridge => "ridge",
            Self::Valley => "valley",
            Self::Basin => "basin",
        }
    }

    /// Whether its amount is a share of the full effect, and not metres.
    pub fn goes_by_share(self) -> bool {
        matches!(self, Self::Smooth | Self::Flatten)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stroke {
    pub form: Form,
    /// In the world, with one point or more.
    pub path: Vec<DVec2>,
    /// The effect is full up to this far from the path, and fades out by `outer`.
    pub inner: Metres,
    /// For a basin, the width of the bank inside its shore.
    pub outer: Metres,
    pub amount: f64,
}

impl Stroke {
    /// Of the outer radius.
    pub const RADII: [Metres; 2] = [0.1, 1e5];
    pub const GREATEST_AMOUNT: Metres = 1e4;

    pub fn is_valid(&self) -> bool {
        let most = if self.form.goes_by_share() { 1.0 } else { Self::GREATEST_AMOUNT };
        !self.path.is_empty()
            && (Self::RADII[0]..=Self::RADII[1]).contains(&self.outer)
            && (0.0..self.outer).contains(&self.inner)
            && (0.0..=most).contains(&self.amount)
    }
}
