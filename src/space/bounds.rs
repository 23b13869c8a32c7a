//! Axis-aligned rectangles and boxes.

use super::Metres;
use glam::{DVec2, DVec3, dvec2};
use std::fmt::{self, Display};

/// A rectangle on the map, edges included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    /// Holds nothing, and changes nothing in a union.
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn new(west: f64, south: f64, east: f64, north: f64) -> Self {
        Self { min: dvec2(west, south), max: dvec2(east, north) }
    }

    pub fn around(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self::at(point)))
    }

    pub fn at(point: DVec2) -> Self {
        Self { min: point, max: point }
    }

    pub fn is_empty(self) -> bool {
        !self.min.cmple(self.max).all()
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    pub fn center(self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    /// Anticlockwise from the south-west.
    pub fn corners(self) -> [DVec2; 4] {
        [self.min, dvec2(self.max.x, self.min.y), self.max, dvec2(self.min.x, self.max.y)]
    }

    pub fn contains(self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    pub fn touches(self, other: Self) -> bool {
        !self.intersection(other).is_empty()
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// West, south, east, north.
    pub fn to_array(self) -> [f64; 4] {
        [self.min.x, self.min.y, self.max.x, self.max.y]
    }

    pub fn between(self, low: Metres, high: Metres) -> Volume {
        Volume { min: self.min.extend(low), max: self.max.extend(high) }
    }
}

impl Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = if self.size().max_element() < 100.0 { 4 } else { 0 };
        let [west, south, east, north] = self.to_array();
        write!(f, "{west:.decimals$}, {south:.decimals$} to {east:.decimals$}, {north:.decimals$}")
    }
}

/// A box in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Volume {
    pub min: DVec3,
    pub max: DVec3,
}

impl Volume {
    pub fn bounds(self) -> Bounds {
        Bounds { min: self.min.truncate(), max: self.max.truncate() }
    }

    pub fn center(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn corners(self) -> [DVec3; 8] {
        let ground = self.bounds().corners();
        std::array::from_fn(|i| ground[i % 4].extend(if i < 4 { self.min.z } else { self.max.z }))
    }
}
