//! Features and their attributes, whatever file they came from.

use crate::error::{Error, Result};
use crate::space::Bounds;
use crate::space::crs::Crs;
use glam::DVec3;
use std::fmt::{self, Display};

/// One layer of features.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Vectors {
    pub crs: Option<Crs>,
    pub fields: Vec<String>,
    pub features: Vec<Feature>,
    /// Some vertex has a height.
    pub has_z: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Feature {
    /// Empty where the file's is null or beyond mending.
    pub geometry: Geometry,
    /// One for each of the layer's fields.
    pub values: Vec<Value>,
}

/// Any mixture of parts. x and y are finite, and z is NaN where the file has none.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Geometry {
    pub points: Vec<DVec3>,
    /// Each has two or more vertices.
    pub lines: Vec<Vec<DVec3>>,
    pub polygons: Vec<Polygon>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polygon {
    /// The outer ring, anticlockwise, and then the holes, clockwise. Each has three or more vertices, and does not
    /// repeat the first. A ring may cross itself: fill by the even-odd rule.
    pub rings: Vec<Vec<DVec3>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Value {
    #[default]
    Null,
    Bool(bool),
    Number(f64),
    Text(String),
}

impl Vectors {
    /// The index of a field. An exact name wins over one in another letter case.
    pub fn field(&self, name: &str) -> Result<usize> {
        let exact = self.fields.iter().position(|field| field == name);
        let alike = || self.fields.iter().position(|field| field.to_lowercase() == name.to_lowercase());
        exact.or_else(alike).ok_or_else(|| {
            Error::new(format!("there is no field `{name}`")).mend(match self.fields.is_empty() {
                true => "this layer has no fields".to_owned(),
                false => format!("the fields are {}", self.fields.join(", ")),
            })
        })
    }

    pub fn bounds(&self) -> Bounds {
        self.features.iter().fold(Bounds::EMPTY, |bounds, feature| bounds.union(feature.geometry.bounds()))
    }

    /// A feature's values by field name.
    pub fn attributes(&self, feature: usize) -> serde_json::Value {
        let values = self.features[feature].values.iter().map(Value::to_json);
        serde_json::Value::Object(self.fields.iter().cloned().zip(values).collect())
    }
}

impl Geometry {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty() && self.polygons.is_empty()
    }

    pub fn vertices(&self) -> impl Iterator<Item = DVec3> {
        let rings = self.polygons.iter().flat_map(|polygon| &polygon.rings);
        self.points.iter().chain(self.lines.iter().chain(rings).flatten()).copied()
    }

    pub fn vertices_mut(&mut self) -> impl Iterator<Item = &mut DVec3> {
        let rings = self.polygons.iter_mut().flat_map(|polygon| &mut polygon.rings);
        self.points.iter_mut().chain(self.lines.iter_mut().chain(rings).flatten())
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices().map(DVec3::truncate))
    }
}

impl Polygon {
    /// Winds the outer ring anticlockwise and the holes clockwise. Each keeps its first vertex.
    pub fn orient(&mut self) {
        for (index, ring) in self.rings.iter_mut().enumerate() {
            let area = signed_area(ring);
            if if index == 0 { area < 0.0 } else { area > 0.0 } {
                ring[1..].reverse();
            }
        }
    }
}

/// The area of a ring in plan: positive when it runs anticlockwise.
pub(crate) fn signed_area(ring: &[DVec3]) -> f64 {
    let from_first = |vertex: DVec3| (vertex - ring[0]).truncate();
    ring.windows(2).map(|edge| from_first(edge[0]).perp_dot(from_first(edge[1]))).sum::<f64>() / 2.0
}

impl Value {
    /// The largest whole number up to which a `Number` holds every one exactly.
    const MAX_EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

    /// A number; or its digits, where it is an identifier too long for a number to hold.
    pub fn from_integer(integer: i128) -> Self {
        let fits = integer.unsigned_abs() <= Self::MAX_EXACT.into();
        if fits { Self::Number(integer as f64) } else { Self::Text(integer.to_string()) }
    }

    /// A number, also one that is stored as text, as OpenStreetMap's are.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => crate::formats::text::number(text),
            Self::Null | Self::Bool(_) => None,
        }
    }

    pub(super) fn as_integer(&self) -> Option<i64> {
        match *self {
            Self::Number(n) if n.fract() == 0.0 && n.abs() <= Self::MAX_EXACT as f64 => Some(n as i64),
            _ => None,
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Bool(truth) => (*truth).into(),
            Self::Number(number) => self.as_integer().map_or_else(|| (*number).into(), Into::into),
            Self::Text(text) => text.as_str().into(),
        }
    }
}

/// As a label shows it: null is nothing.
impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Bool(truth) => truth.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(text),
        }
    }
}
