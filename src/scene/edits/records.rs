//! Edits as JSON. A list of records leads from one state to another; from no edits, it is the whole state.
//!
//! Numbers are written with as many digits as it takes to read them back to the bit.

use super::grounding::Grounding;
use super::shapes::{Anchor, EditedFeature, FeatureId, Shape};
use super::state::{Address, Edits, changed_keys};
use super::strokes::{Form, Stroke};
use glam::{DVec2, dvec2};
use serde_json::{Value, json};
use std::sync::Arc;

/// No coordinate on the Earth is greater, in metres or in feet.
const GREATEST_NUMBER: f64 = 1e9;
/// Leaves room to count on.
const GREATEST_ID: u64 = 1 << 53;

impl Edits {
    pub(super) fn records_since(&self, earlier: &Self) -> Vec<Value> {
        let grounding = self.grounding.iter().filter(|_| self.grounding != earlier.grounding).map(|grounding| {
            let Grounding { crs, origin, metres_per_unit } = &**grounding;
            json!({ "crs": crs, "origin": origin.to_array(), "metres_per_unit": metres_per_unit })
        });
        let features = earlier.changed_features(self).into_iter().map(|address| {
            let mut record = json!({ "layer": address.layer, "id": address.id.0 });
            match self.get(&address) {
                None => record["removed"] = true.into(),
                Some(None) => record["deleted"] = true.into(),
                Some(Some(feature)) => {
                    let (key, shape) = write_shape(&feature.shape);
                    record["attributes"] = feature.attributes.clone().into();
                    record[key] = shape;
                }
            }
            record
        });
        let strokes = changed_keys(&earlier.strokes, &self.strokes).map(|number| match self.strokes.get(&number) {
            None => json!({ "stroke": number, "removed": true }),
            Some(stroke) => {
                let Stroke { form, path, inner, outer, amount } = &**stroke;
                let (form, path): (_, Vec<_>) = (form.name(), path.iter().map(DVec2::to_array).collect());
                json!({ "stroke": number, "form": form, "inner": inner, "outer": outer, "amount": amount, "path": path })
            }
        });
        grounding.chain(features).chain(strokes).collect()
    }

    /// Nothing if the record is faulty.
    pub(super) fn take_record(&mut self, record: &Value) -> Option<()> {
        let count = |key: &str| record[key].as_u64().filter(|count| *count < GREATEST_ID);
        let is_removed = record["removed"] == true;
        if let Some(layer) = record["layer"].as_str() {
            let address = Address { layer: layer.into(), id: FeatureId(count("id")?) };
            match (is_removed, record["deleted"] == true) {
                (true, _) => self.revert(&address),
                (_, true) => self.set(&address, None),
                _ => {
                    let attributes = record["attributes"].as_object()?.clone();
                    self.put(&address, EditedFeature { shape: read_shape(record)?, attributes });
                }
            }
        } else if let Some(number) = count("stroke") {
            match is_removed {
                true => self.strokes.remove(&number),
                false => self.strokes.insert(number, Arc::new(Stroke::from_json(record)?)),
            };
        } else {
            self.grounding = Some(Arc::new(Grounding {
                crs: record["crs"].as_str().map(Into::into),
                origin: point(&record["origin"])?,
                metres_per_unit: number(&record["metres_per_unit"]).filter(|unit| *unit > 1e-6)?,
            }));
        }
        Some(())
    }
}

impl Stroke {
    pub fn from_json(record: &Value) -> Option<Self> {
        let stroke = Self {
            form: Form::ALL.into_iter().find(|form| record["form"] == form.name())?,
            path: list(&record["path"], 1, point)?,
            inner: number(&record["inner"])?,
            outer: number(&record["outer"])?,
            amount: number(&record["amount"])?,
        };
        stroke.is_valid().then_some(stroke)
    }
}

fn write_shape(shape: &Shape) -> (&'static str, Value) {
    let path = |path: &Vec<Anchor>| path.iter().map(write_anchor).collect::<Value>();
    let paths = |paths: &Vec<Vec<Anchor>>| paths.iter().map(path).collect::<Value>();
    match shape {
        Shape::Points(points) => ("points", path(points)),
        Shape::Lines(lines) => ("lines", paths(lines)),
        Shape::Areas(areas) => ("areas", areas.iter().map(paths).collect()),
    }
}

fn read_shape(record: &Value) -> Option<Shape> {
    let path = |path: &Value| list(path, 1, read_anchor);
    let paths = |paths: &Value| list(paths, 1, path);
    (path(&record["points"]).map(Shape::Points))
        .or_else(|| paths(&record["lines"]).map(Shape::Lines))
        .or_else(|| list(&record["areas"], 1, paths).map(Shape::Areas))
}

/// The point, then both handles unless they are zero, then the height if there is one.
fn write_anchor(anchor: &Anchor) -> Value {
    let pairs = [anchor.point, anchor.before, anchor.after];
    let pairs = &pairs[..if anchor.is_corner() { 1 } else { 3 }];
    pairs.iter().flat_map(DVec2::to_array).chain(anchor.height).collect()
}

fn read_anchor(value: &Value) -> Option<Anchor> {
    let numbers = list(value, 2, number)?;
    let (pairs, rest) = numbers.as_chunks::<2>();
    let [point, before, after] = match *pairs {
        [point] => [point, [0.0; 2], [0.0; 2]],
        [point, before, after] => [point, before, after],
        _ => return None,
    }
    .map(DVec2::from);
    Some(Anchor { point, before, after, height: rest.first().copied() })
}

fn list<T>(value: &Value, fewest: usize, item: impl Fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    value.as_array().filter(|items| items.len() >= fewest)?.iter().map(item).collect()
}

fn point(value: &Value) -> Option<DVec2> {
    Some(dvec2(number(&value[0])?, number(&value[1])?))
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().filter(|number| number.abs() < GREATEST_NUMBER)
}
