//! The stack of layers, and the keys of the chosen one.

use super::roster::{Roster, add_menu};
use crate::app::form::{Form, blank_table};
use crate::app::kit::Panel;
use crate::app::ui::list::Row;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::{FileRequest, Workspace, files};
use crate::layers::{LAYER_TYPES, LayerType, Legend, Map};
use crate::scene::{Key, LayerKeys, Scene, presets};
use imgui::Ui;
use serde_json::{Value, json};

/// The keys that all layers share come before those of the type if they are among these, and after them if not.
const LEADING_KEYS: [&str; 3] = ["name", "opacity", "blend"];
/// The list shows these.
const UNLISTED_KEYS: [&str; 2] = ["type", "visible"];

pub(super) struct Layers(Roster);

impl Default for Layers {
    fn default() -> Self {
        Self(Roster::new("layers", true))
    }
}

impl Panel for Layers {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        if let Some(_menu) = add_menu(ui, "Add a layer") {
            offer_layers(ui, workspace);
        }
        let (scene, map) = (workspace.project.document.scene().clone(), workspace.map());
        // The map may lag behind the document, or have blanks in a sketch, so its layers are found by name and type.
        let is_same = |a: &LayerKeys, b: &LayerKeys| a.name == b.name && a.common.r#type == b.common.r#type;
        let opened: Vec<_> =
            scene.layers.iter().map(|keys| map.layers.iter().position(|layer| is_same(&layer.keys, keys))).collect();
        let legends: Vec<_> =
            opened.iter().map(|place| map.layers[(*place)?].content.as_ref().ok()?.legend()).collect();
        let rows = scene.layers.iter().zip(&opened).zip(&legends).map(|((keys, place), legend)| Row {
            name: &keys.name,
            note: &keys.common.r#type,
            colors: if let Some(Legend::Ramp { palette, .. }) = legend { &palette.colors } else { &[] },
            is_visible: Some(place.map_or(keys, |place| &map.layers[place].keys).common.visible),
            error: place.and_then(|place| failure(workspace, &map, place)),
        });
        self.0.show(ui, workspace, rows.collect());
        ui.separator();
        let Some(place) = self.0.chosen() else {
            return widgets::paragraph(ui, theme::FAINT, "There are no layers yet. Add one, or drop files on the map.");
        };
        ui.child_window(format!("Keys {place}")).build(|| {
            if let Some(error) = opened[place].and_then(|place| failure(workspace, &map, place)) {
                widgets::paragraph(ui, theme::FAILURE, &error);
            }
            self.keys(ui, workspace, &scene, place);
        });
    }
}

impl Layers {
    fn keys(&self, ui: &Ui, workspace: &mut Workspace, scene: &Scene, place: usize) {
        let layer = &scene.layers[place];
        let known = LAYER_TYPES.iter().find(|known| known.name == layer.common.r#type);
        let common =
            LayerKeys::common_keys().into_iter().filter(|key| known.is_none() || !UNLISTED_KEYS.contains(&key.name));
        let (leading, trailing): (Vec<Key>, _) = common.partition(|key| LEADING_KEYS.contains(&key.name));
        let keys = [leading, known.map(|known| (known.keys)()).unwrap_or_default(), trailing].concat();
        let mut table = layer.entry.value.clone();
        table["name"] = layer.name.as_str().into();
        Form::show(ui, scene, &self.0.path(place), &keys, &table).commit(workspace);
    }
}

/// Why a layer did not open, or its tiles cannot be made.
fn failure(workspace: &Workspace, map: &Map, place: usize) -> Option<String> {
    let mut of_tiles = workspace.panes.iter().flat_map(|(_, pane)| &pane.report.failures);
    let of_tiles = of_tiles.find(|(layer, _)| *layer == Some(place)).map(|(_, error)| error);
    map.layers[place].content.as_ref().err().or(of_tiles).map(ToString::to_string)
}

fn offer_layers(ui: &Ui, workspace: &mut Workspace) {
    if ui.menu_item("From files…") {
        files::choose_and_add(workspace);
    }
    ui.menu("Ready-made", || {
        for name in presets::names().filter(|name| ui.menu_item(name)) {
            add(workspace, json!({ "name": name, "preset": name }));
        }
    });
    ui.separator();
    for layer_type in LAYER_TYPES {
        if ui.menu_item(layer_type.name) {
            add_of_type(workspace, layer_type);
        }
        widgets::tooltip(ui, layer_type.about);
    }
}

fn add_of_type(workspace: &mut Workspace, layer_type: &LayerType) {
    let mut layer = json!({ "name": layer_type.name, "type": layer_type.name });
    let required = blank_table(&(layer_type.keys)());
    required.as_object().into_iter().flatten().for_each(|(key, value)| layer[key] = value.clone());
    if layer.get("source").is_none() {
        return add(workspace, layer);
    }
    workspace.choose_files(FileRequest::open("Choose the layer's source"), move |workspace, chosen| {
        layer["source"] = files::as_source(workspace, &chosen);
        layer["name"] = chosen[0].file_stem().unwrap_or_default().to_string_lossy().into();
        add(workspace, layer);
        Ok(())
    });
}

fn add(workspace: &mut Workspace, layer: Value) {
    let label = format!("Add {}", layer["name"].as_str().unwrap_or_default());
    workspace.apply(&label, [files::new_layer(workspace, layer)]);
}
