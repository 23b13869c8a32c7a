//! A swipe that shows the ground as it was before any sculpting and any feature.

use crate::app::form::removal;
use crate::app::kit::{Action, Menu};
use crate::app::ui::Shortcut;
use crate::app::workspace::{Workspace, files};
use crate::scene::{Command, KeyPath, LayerKeys, Scene};
use imgui::Key;
use serde_json::{Value, json};

const LENS: &str = "before";
/// The layers that make the look of the bare ground.
const COPIED_TYPES: [&str; 8] = ["image", "classes", "values", "elevation", "slope", "aspect", "relief", "contours"];

pub(super) fn action() -> Action {
    let action = Action::new(Menu::View, "Ground before and after", toggle).on(Shortcut::key(Key::G));
    action.checked_if(|workspace| workspace.project.document.scene().layers.iter().any(is_copy)).apart()
}

fn is_copy(layer: &LayerKeys) -> bool {
    layer.common.original_ground && layer.common.lens.as_ref().is_some_and(|lens| lens.starts_with(LENS))
}

fn toggle(workspace: &mut Workspace) {
    let scene = workspace.project.document.scene().clone();
    let Some(lens) = scene.layers.iter().find(|layer| is_copy(layer)).map(|layer| &layer.common.lens) else {
        let commands = additions(&scene, workspace);
        return workspace.apply("Compare the ground", commands);
    };
    // One by one, since each removal moves the references that the next has to find.
    let layers = (0..scene.layers.len()).rev().filter(|place| is_copy(&scene.layers[*place]));
    let lens = scene.lenses.iter().position(|known| Some(&known.name) == lens.as_ref());
    for (list, place) in layers.map(|place| ("layers", place)).chain(lens.map(|place| ("lenses", place))) {
        let commands = removal(workspace.project.document.scene(), list, place);
        workspace.apply("Stop comparing the ground", commands);
    }
}

/// A swipe through the middle of the view, and in it the map's own look over the original ground.
fn additions(scene: &Scene, workspace: &Workspace) -> Vec<Command> {
    let map = workspace.map();
    let lens = files::free_name(LENS, &Vec::from_iter(scene.lenses.iter().map(|lens| lens.name.as_str())));
    let center = map.frame().crs_from_world(workspace.panes[workspace.panes.active].camera.target.truncate());
    let swipe = json!({ "name": lens, "kind": "swipe", "center": center.round().to_array(), "outline": "#ffffff" });

    let is_shown = |layer: &LayerKeys| map.layers.iter().any(|shown| shown.is_shown && shown.keys.name == layer.name);
    let is_copied = |layer: &LayerKeys| {
        is_shown(layer) && layer.common.lens.is_none() && COPIED_TYPES.contains(&layer.common.r#type.as_str())
    };
    let copied: Vec<_> = scene.layers.iter().enumerate().filter(|(_, layer)| is_copied(layer)).collect();
    let color = scene.terrain.color.to_string();
    let mut layers = vec![("ground", json!({ "type": "elevation", "ramp": [[0, color], [1, color]] }))];
    layers
        .extend(copied.iter().map(|(place, layer)| (layer.name.as_str(), scene.entry.value["layers"][place].clone())));
    if copied.iter().all(|(_, layer)| layer.common.r#type != "relief") {
        layers.push(("relief", json!({ "type": "relief", "blend": "multiply" })));
    }

    let append = |list: &str, item: Value| Command::Insert { list: KeyPath::parse(list), index: usize::MAX, item };
    let mut taken: Vec<_> = scene.layers.iter().map(|layer| layer.name.clone()).collect();
    let layers = layers.into_iter().map(|(name, mut layer)| {
        let name = files::free_name(&format!("{name} before"), &Vec::from_iter(taken.iter().map(String::as_str)));
        (layer["name"], layer["lens"], layer["original_ground"]) = (json!(name), json!(lens), json!(true));
        taken.push(name);
        append("layers", layer)
    });
    layers.chain([append("lenses", swipe)]).collect()
}
