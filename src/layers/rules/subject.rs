//! A feature as rules see it, whether it comes from a file or from the editor.

use crate::error::Result;
use crate::formats::vector::{Feature, Value, Vectors};
use crate::scene::Entry;
use crate::scene::edits::{EditedFeature, Shape};
use std::borrow::Cow;

/// A field that every feature has: "point", "line" or "area".
const GEOMETRY: &str = "$geometry";

#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Source(&'a Feature),
    Edited(&'a EditedFeature),
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    name: String,
    column: Option<usize>,
}

/// Finds fields by name.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    pub vectors: &'a Vectors,
    /// Whether a field that the source lacks is null instead of an error.
    pub is_lenient: bool,
}

impl<'a> Fields<'a> {
    /// A layer that starts empty gets its fields from the editor, so there any name will do.
    pub fn of(vectors: &'a Vectors) -> Self {
        Self { vectors, is_lenient: vectors.features.is_empty() }
    }

    /// `entry` is where the name was written.
    pub fn find(&self, name: &str, entry: &Entry) -> Result<Field> {
        match self.vectors.field(name) {
            Ok(column) => Ok(Field { name: self.vectors.fields[column].clone(), column: Some(column) }),
            Err(_) if self.is_lenient || name == GEOMETRY => Ok(Field { name: name.to_owned(), column: None }),
            Err(error) => Err(entry.error(error)),
        }
    }

    pub fn values(&self, field: &Field) -> impl Iterator<Item = Cow<'a, Value>> {
        self.vectors.features.iter().map(|feature| Subject::Source(feature).value(field))
    }
}

impl Field {
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl<'a> Subject<'a> {
    pub fn value(self, field: &Field) -> Cow<'a, Value> {
        use serde_json::Value as Json;
        Cow::Owned(match (self, field.column) {
            (Self::Source(feature), Some(column)) => return Cow::Borrowed(&feature.values[column]),
            _ if field.name == GEOMETRY => Value::Text(self.geometry().to_owned()),
            (Self::Source(_), None) => Value::Null,
            (Self::Edited(feature), _) => match feature.attributes.get(&field.name) {
                None | Some(Json::Null) => Value::Null,
                Some(Json::Bool(truth)) => Value::Bool(*truth),
                Some(Json::Number(number)) => number.as_f64().map_or(Value::Null, Value::Number),
                Some(Json::String(text)) => Value::Text(text.clone()),
                Some(other) => Value::Text(other.to_string()),
            },
        })
    }

    fn geometry(self) -> &'static str {
        match self {
            Self::Source(feature) if !feature.geometry.polygons.is_empty() => "area",
            Self::Source(feature) if !feature.geometry.lines.is_empty() => "line",
            Self::Edited(EditedFeature { shape: Shape::Areas(_), .. }) => "area",
            Self::Edited(EditedFeature { shape: Shape::Lines(_), .. }) => "line",
            _ => "point",
        }
    }
}

/// Whether an attribute says yes, as OpenStreetMap's `bridge=viaduct` does and its `bridge=no` does not.
pub(super) fn is_true(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Bool(truth) => *truth,
        Value::Number(number) => *number != 0.0,
        Value::Text(text) => !["", "no", "false", "0"].iter().any(|word| text.eq_ignore_ascii_case(word)),
    }
}

/// A value as the user wrote it, to compare attributes with.
#[derive(Clone, Debug)]
pub(super) struct Literal {
    pub text: String,
    number: Option<f64>,
}

impl Literal {
    pub fn new(text: &str) -> Self {
        Self { text: text.to_owned(), number: text.parse().ok().filter(|number: &f64| number.is_finite()) }
    }

    /// How `value` lies to it: as numbers if this is one, else as text. Null lies nowhere.
    pub fn order_of(&self, value: &Value) -> Option<std::cmp::Ordering> {
        match (value, self.number) {
            (Value::Null, _) => None,
            (_, Some(number)) => value.as_number()?.partial_cmp(&number),
            (Value::Text(text), None) => Some(text.cmp(&self.text)),
            (_, None) => Some(value.to_string().cmp(&self.text)),
        }
    }

    pub fn equals(&self, value: &Value) -> bool {
        self.order_of(value).is_some_and(std::cmp::Ordering::is_eq)
    }
}
