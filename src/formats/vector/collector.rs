//! Gathers what a reader finds: mends the shapes, lines values up with fields, and counts what was wrong.

use super::model::{Feature, Geometry, Value, Vectors};
use crate::error::{Error, Result};
use crate::space::crs::Crs;
use crate::warnings::warn;
use glam::DVec3;
use std::collections::HashMap;
use std::path::Path;

const MAX_FEATURES: usize = 20_000_000;
pub(super) const MAX_FIELDS: usize = 10_000;
/// Features times fields. Every feature holds a value, of 24 bytes, for every field.
const MAX_VALUES: usize = 200_000_000;
/// How deep collections of geometries may lie in each other.
const MAX_NESTING: usize = 32;

#[derive(Default)]
pub(super) struct Collector {
    fields: Vec<String>,
    index_of_field: HashMap<String, usize>,
    features: Vec<Feature>,
    /// Those of the feature that is being read.
    values: Vec<Value>,
    pub tally: Tally,
}

impl Collector {
    /// The index of a field, which is added if it is new.
    pub fn field(&mut self, name: &str) -> Result<usize> {
        if let Some(&index) = self.index_of_field.get(name) {
            return Ok(index);
        }
        if self.fields.len() == MAX_FIELDS {
            return Err(past_limit(MAX_FIELDS, "fields"));
        }
        self.index_of_field.insert(name.to_owned(), self.fields.len());
        self.fields.push(name.to_owned());
        Ok(self.fields.len() - 1)
    }

    /// The fields for a table's columns. Columns that have no name, or share one, get numbers.
    pub fn columns(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<usize>> {
        let mut fields = Vec::new();
        for (name, number) in names.into_iter().zip(1..) {
            let name = name.as_ref().trim();
            let mut field = self.field(&if name.is_empty() { format!("field_{number}") } else { name.to_owned() })?;
            if fields.contains(&field) {
                field = self.field(&format!("{name}_{number}"))?;
            }
            fields.push(field);
        }
        Ok(fields)
    }

    /// Gives a value to the feature that is being read.
    pub fn set(&mut self, field: usize, value: Value) {
        if self.values.len() <= field {
            self.values.resize(field + 1, Value::Null);
        }
        self.values[field] = match value {
            Value::Number(number) if !number.is_finite() => Value::Null,
            value => value,
        };
    }

    pub fn set_named(&mut self, name: &str, value: Value) -> Result<()> {
        self.field(name).map(|field| self.set(field, value))
    }

    /// As `set_named`, unless the feature has a value there already.
    pub fn set_default(&mut self, name: &str, value: Value) -> Result<()> {
        let field = self.field(name)?;
        if self.values.get(field).is_none_or(|known| *known == Value::Null) {
            self.set(field, value);
        }
        Ok(())
    }

    /// Ends the feature that is being read. Its rings come as files have them: closed, and wound either way.
    pub fn push(&mut self, mut geometry: Geometry) -> Result<()> {
        if self.features.len() == MAX_FEATURES {
            return Err(past_limit(MAX_FEATURES, "features"));
        }
        if self.features.len() * self.fields.len() > MAX_VALUES {
            return Err(past_limit(MAX_VALUES, "values (features times fields)"));
        }
        self.tally.add("features without a shape, which are not drawn", geometry.is_empty().into());
        mend(&mut geometry, &mut self.tally);
        let mut values = Vec::with_capacity(self.values.len());
        values.append(&mut self.values);
        self.features.push(Feature { geometry, values });
        Ok(())
    }

    pub fn features(&mut self) -> &mut [Feature] {
        &mut self.features
    }

    pub fn finish(self, crs: Option<Crs>) -> Vectors {
        let Self { fields, mut features, .. } = self;
        features.shrink_to_fit();
        for Feature { values, .. } in &mut features {
            values.reserve_exact(fields.len() - values.len());
            values.resize(fields.len(), Value::Null);
        }
        let has_z = features.iter().any(|feature| feature.geometry.vertices().any(|vertex| !vertex.z.is_nan()));
        Vectors { crs, fields, features, has_z }
    }
}

fn mend(Geometry { points, lines, polygons }: &mut Geometry, tally: &mut Tally) {
    keep_finite(points, tally);
    lines.retain_mut(|line| {
        keep_finite(line, tally);
        tally.add("lines of one point, skipped", (line.len() == 1).into());
        line.len() >= 2
    });
    polygons.retain_mut(|polygon| {
        for ring in &mut polygon.rings {
            keep_finite(ring, tally);
            let open_length =
                ring.iter().rposition(|vertex| vertex.truncate() != ring[0].truncate()).map_or(0, |i| i + 1);
            match open_length {
                0..3 => tally.add("rings of fewer than three points, skipped", (!ring.is_empty()).into()),
                _ => tally.add("open rings, now closed", (open_length == ring.len()).into()),
            }
            ring.truncate(open_length);
        }
        let has_outline = polygon.rings.first().is_some_and(|outer| outer.len() >= 3);
        polygon.rings.retain(|ring| ring.len() >= 3);
        polygon.rings.shrink_to_fit();
        polygon.orient();
        has_outline
    });
    lines.shrink_to_fit();
    polygons.shrink_to_fit();
}

fn keep_finite(vertices: &mut Vec<DVec3>, tally: &mut Tally) {
    /// Far beyond any map. Programs write the largest float there is for "unknown".
    const LARGEST: f64 = 1e15;
    let before = vertices.len();
    vertices.retain_mut(|vertex| {
        if vertex.z.abs() > LARGEST {
            vertex.z = f64::NAN;
        }
        vertex.x.abs() <= LARGEST && vertex.y.abs() <= LARGEST
    });
    tally.add("points whose coordinates are not numbers, skipped", before - vertices.len());
    vertices.shrink_to_fit();
}

pub(super) fn past_limit(limit: usize, what: &str) -> Error {
    Error::new(format!("the layer is past the limit of {limit} {what}"))
        .mend("clip it to the area of the map, and leave out the fields that the map does not use")
}

/// The depth of a part of a geometry that lies at `depth`.
pub(super) fn deeper(depth: usize) -> Result<usize> {
    (depth < MAX_NESTING).then_some(depth + 1).ok_or_else(|| {
        Error::new(format!("geometries nest deeper than the limit of {MAX_NESTING}")).mend("flatten the collections")
    })
}

/// Counts faults, so that a thousand of a kind make one warning.
#[derive(Default)]
pub(crate) struct Tally(Vec<(&'static str, usize)>);

impl Tally {
    pub fn add(&mut self, fault: &'static str, count: usize) {
        if count > 0 {
            match self.0.iter_mut().find(|(known, _)| *known == fault) {
                Some((_, total)) => *total += count,
                None => self.0.push((fault, count)),
            }
        }
    }

    pub fn report(&mut self, file: &Path) {
        for (fault, count) in self.0.drain(..) {
            warn(format!("{}: {fault}: {count}", file.display()));
        }
    }
}
