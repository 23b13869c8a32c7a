//! One key of the scene that a timeline changes.

use super::track::{Track, locate, nearest_turn};
use crate::layers::map::Map;
use crate::layers::registry::LAYER_TYPES;
use crate::scene::{Key, KeyPath, Keys, Kind, LayerKeys, LensKeys, Scene};
use serde_json::Value;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Even,
    /// Degrees, which go the shorter way round.
    Turning,
    /// At each key, because values in between make no sense, as between two whole numbers.
    Sudden,
}

pub(super) struct Setting {
    pub path: KeyPath,
    pub values: Track<Value>,
    pub change: Change,
}

impl Setting {
    /// It has the scene's own value up to the second `untouched`, if that is given.
    pub fn new(path: KeyPath, change: Change, map: &Map, untouched: Option<f64>) -> Self {
        let own = own_value(map, path.steps()).filter(|value| !value.is_null());
        Self { path, values: Track(Vec::from_iter(untouched.zip(own))), change }
    }

    pub fn push(&mut self, seconds: f64, value: Value) {
        let last = self.values.0.last().and_then(|(_, last)| last.as_f64()).filter(|_| self.change == Change::Turning);
        let turned = value.as_f64().zip(last).map(|(angle, last)| nearest_turn(angle, last, 360.0).into());
        self.values.push(seconds, turned.unwrap_or(value));
    }

    pub fn at(&self, seconds: f64) -> Option<(KeyPath, Value)> {
        let value = match self.change {
            Change::Even => self.values.at(seconds)?,
            Change::Turning => self.values.at(seconds)?.as_f64()?.rem_euclid(360.0).into(),
            Change::Sudden => self.values.0[locate(&self.values.0, seconds)?.0].1.clone(),
        };
        Some((self.path.clone(), value))
    }
}

/// What the scene has at `steps`, in its file or by default.
fn own_value(map: &Map, steps: &[String]) -> Option<Value> {
    let place = |step: &String, names: Vec<&String>| step.parse().ok().or(names.iter().position(|name| *name == step));
    let (scene, table) = (&map.scene, &map.scene.entry.value);
    match steps {
        [list, step, rest @ ..] if list == "layers" => {
            let layer = scene.layers.get(place(step, scene.layers.iter().map(|layer| &layer.name).collect())?)?;
            let own_keys = LAYER_TYPES.iter().find(|known| known.name == layer.common.r#type)?.keys;
            look_up(&layer.entry.value, &[LayerKeys::common_keys(), own_keys()].concat(), rest)
        }
        [list, step, rest @ ..] if list == "lenses" => {
            let place = place(step, scene.lenses.iter().map(|lens| &lens.name).collect())?;
            match rest == ["center"] {
                true => Some(map.frame().crs_from_world(map.lenses.get(place)?.center).to_array().into()),
                false => look_up(&table["lenses"][place], &LensKeys::keys(), rest),
            }
        }
        _ => look_up(table, &Scene::keys(), steps),
    }
}

fn look_up(table: &Value, keys: &[Key], steps: &[String]) -> Option<Value> {
    let (name, rest) = steps.split_first()?;
    let key = keys.iter().find(|key| key.name == name)?;
    match (&key.kind, rest) {
        (_, []) => Some(table.get(name).unwrap_or(&key.default).clone()),
        (Kind::Table(inner), _) => look_up(&table[name], &inner(), rest),
        _ => None,
    }
}
