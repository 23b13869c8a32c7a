//! One thing's values at some seconds, and between them.

use crate::color::Color;
use crate::scene::Moment;
use serde_json::Value;

pub(super) trait Mix: Clone {
    /// `share` is between 0 and 1, and never either.
    fn mix(&self, other: &Self, share: f64) -> Self;
}

/// In order of their seconds. Before the first and after the last, those hold.
#[derive(Clone)]
pub(super) struct Track<T>(pub Vec<(f64, T)>);

impl<T> Default for Track<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Mix> Track<T> {
    /// Seconds must not fall. A value at the same second as the last replaces it.
    pub fn push(&mut self, seconds: f64, value: T) {
        self.0.pop_if(|(last, _)| *last == seconds);
        self.0.push((seconds, value));
    }

    pub fn at(&self, seconds: f64) -> Option<T> {
        let (index, share) = locate(&self.0, seconds)?;
        let before = &self.0[index].1;
        Some(if share == 0.0 { before.clone() } else { before.mix(&self.0[index + 1].1, share) })
    }
}

/// The last key at or before `seconds`, and the share of the way to the next; 0 at a key and beyond the ends.
pub(super) fn locate<T>(keys: &[(f64, T)], seconds: f64) -> Option<(usize, f64)> {
    // A frame's second is a quotient, and must not miss its key by rounding.
    const SLACK: f64 = 1e-9;
    let index = keys.partition_point(|(at, _)| *at <= seconds + SLACK).saturating_sub(1);
    let start = keys.get(index)?.0;
    let next = keys.get(index + 1).filter(|_| seconds > start + SLACK);
    Some((index, next.map_or(0.0, |(end, _)| (seconds - start) / (end - start))))
}

/// `angle` give or take whole turns, so as to lie nearest to `last`.
pub(super) fn nearest_turn(angle: f64, last: f64, turn: f64) -> f64 {
    angle - ((angle - last) / turn).round() * turn
}

impl Mix for f64 {
    fn mix(&self, other: &Self, share: f64) -> Self {
        self + (other - self) * share
    }
}

impl Mix for Moment {
    fn mix(&self, other: &Self, share: f64) -> Self {
        Self { value: self.value.mix(&other.value, share), ..*self }
    }
}

/// Numbers, colours, dates and lists of them are mixed. Anything else holds until the next key.
impl Mix for Value {
    fn mix(&self, other: &Self, share: f64) -> Self {
        let mixed = match (self, other) {
            _ if self == other => None,
            (Self::Number(from), Self::Number(to)) => {
                from.as_f64().zip(to.as_f64()).map(|(from, to)| from.mix(&to, share).into())
            }
            (Self::Array(from), Self::Array(to)) if from.len() == to.len() => {
                Some(from.iter().zip(to).map(|(from, to)| from.mix(to, share)).collect())
            }
            (Self::String(from), Self::String(to)) => {
                let color = || Some(Color::parse(from)?.mix(Color::parse(to)?, share as f32).to_string());
                let date = || Some(Moment::parse(from).filter(|from| from.is_date)?.mix(&Moment::parse(to)?, share));
                color().or_else(|| date().map(|date| date.to_string())).map(Into::into)
            }
            _ => None,
        };
        mixed.unwrap_or_else(|| self.clone())
    }
}
