//! Adding, moving and removing the timeline's keys.

use super::player::stage;
use crate::app::workspace::Workspace;
use crate::layers::playback::keyframe_times;
use crate::layers::{Lens, Map};
use crate::scene::{Command, KeyPath, LensKind};
use serde_json::{Value, json};

/// After the last key, a new one comes so many seconds later.
const USUAL_GAP: f64 = 3.0;
/// Keys lie on tenths of a second.
const STEPS: f64 = 10.0;

fn list() -> KeyPath {
    KeyPath::parse("timeline.keys")
}

fn seconds(workspace: &Workspace) -> Vec<f64> {
    workspace.project.document.scene().timeline.keys.iter().map(|key| key.at).collect()
}

/// The key that the playhead is on.
pub(super) fn at_playhead(workspace: &Workspace) -> Option<usize> {
    seconds(workspace).iter().position(|at| (at - workspace.look.seconds).abs() < 0.5 / STEPS)
}

/// At the playhead or, if a key is there, halfway to the next or a little after the last.
pub(super) fn add(workspace: &mut Workspace) {
    let (taken, playhead) = (seconds(workspace), (workspace.look.seconds * STEPS).round() / STEPS);
    let at = match at_playhead(workspace).map(|index| taken[index]) {
        _ if taken.is_empty() => 0.0,
        None => playhead,
        Some(here) => {
            let next = taken.iter().copied().filter(|at| *at > here).reduce(f64::min);
            next.map_or(here + USUAL_GAP, |next| f64::midpoint(here, next))
        }
    };
    let index = taken.iter().filter(|other| **other < at).count();
    workspace.apply("Add a timeline key", [Command::Insert { list: list(), index, item: as_shown(workspace, at) }]);
    (workspace.look.seconds, workspace.look.is_playing) = (at, false);
}

/// Makes a key show what shows now.
pub(super) fn replace(workspace: &mut Workspace, index: usize) {
    let key = as_shown(workspace, seconds(workspace)[index]);
    workspace.apply("Change a timeline key", [Command::Set(list().join(index), key)]);
}

pub(super) fn remove(workspace: &mut Workspace, index: usize) {
    workspace.apply("Remove a timeline key", [Command::Remove(list().join(index))]);
}

/// It does not move onto another.
pub(super) fn shift(workspace: &mut Workspace, index: usize, to: f64) {
    let to = (to.max(0.0) * STEPS).round() / STEPS;
    if !seconds(workspace).contains(&to) {
        workspace.apply("Move a timeline key", [Command::Set(list().join(index).join("at"), to.into())]);
        workspace.look.seconds = to;
    }
}

fn rounded(number: f64) -> f64 {
    (number * 1000.0).round() / 1000.0
}

/// A key with the camera, time, opacities, lenses and sun that show now.
fn as_shown(workspace: &Workspace, at: f64) -> Value {
    let (map, scene) = (workspace.map(), workspace.project.document.scene());
    let mut key = serde_json::Map::from_iter([("at".to_owned(), at.into())]);
    key.extend(map.framing_keys(&workspace.panes[stage(workspace)].camera));
    let time = map.stage.time;
    if time.is_date {
        key.insert("time".into(), time.to_string().into());
    } else if !keyframe_times(&map).is_empty() {
        key.insert("time".into(), time.value.into());
    }
    let opacities = map
        .scene
        .layers
        .iter()
        .map(|layer| (layer.name.as_str(), if layer.common.visible { rounded(layer.common.opacity) } else { 0.0 }));
    let lenses =
        map.lenses.iter().take(scene.lenses.len()).map(|lens| (lens.keys.name.as_str(), lens_state(&map, lens)));
    let tables = [("opacity", opacities.collect::<Value>()), ("lenses", lenses.collect()), light(&map)];
    key.extend(tables.into_iter().filter(|(_, table)| *table != json!({})).map(|(name, table)| (name.into(), table)));
    key.into()
}

fn lens_state(map: &Map, lens: &Lens) -> Value {
    let (keys, center) = (&lens.keys, map.frame().crs_from_world(lens.center).to_array().map(rounded));
    let mut state = json!({ "visible": keys.visible, "center": center });
    match keys.radius {
        _ if keys.kind == LensKind::Swipe => state["angle"] = keys.angle.into(),
        Some(radius) => state["radius"] = rounded(radius).into(),
        None => (state["scale"], state["angle"]) = (rounded(keys.scale).into(), keys.angle.into()),
    }
    state
}

/// One sun for all layers or, if they differ, each layer's own.
fn light(map: &Map) -> (&'static str, Value) {
    let suns =
        map.layers.iter().filter_map(|layer| Some((layer.keys.name.as_str(), layer.content.as_ref().ok()?.sun()?)));
    let suns: Vec<_> = suns
        .map(|(name, sun)| {
            (name, json!({ "azimuth": rounded(sun.azimuth), "altitude": rounded(sun.altitude.max(0.0)) }))
        })
        .collect();
    match suns.first() {
        Some((_, first)) if suns.iter().any(|(_, sun)| sun != first) => {
            ("set", json!({ "layers": Value::from_iter(suns) }))
        }
        first => ("sun", first.map_or(json!({}), |(_, sun)| sun.clone())),
    }
}
