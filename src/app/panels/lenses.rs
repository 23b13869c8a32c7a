//! The lenses, and the keys of the chosen one.

use super::roster::{Roster, add_menu};
use crate::app::form::Form;
use crate::app::kit::Panel;
use crate::app::steering;
use crate::app::ui::list::Row;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::Workspace;
use crate::scene::{Command, KeyPath, Keys, LensKeys, LensKind, Scene};
use crate::space::round_number;
use imgui::Ui;
use serde_json::json;

const KINDS: [(LensKind, &str, &str); 4] = [
    (LensKind::Thematic, "thematic", "Shows chosen layers inside it only."),
    (LensKind::Highlight, "highlight", "Dims and greys all that is outside it."),
    (LensKind::Swipe, "swipe", "Shows chosen layers on one side of a line."),
    (LensKind::Magnifier, "magnifier", "Enlarges what is under it."),
];
/// Of the height of the view, for a new lens.
const RADIUS_SHARE: f64 = 0.22;

pub(super) struct Lenses(Roster);

impl Default for Lenses {
    fn default() -> Self {
        Self(Roster::new("lenses", false))
    }
}

impl Panel for Lenses {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        if let Some(_menu) = add_menu(ui, "Add a lens") {
            for (_, kind, about) in KINDS {
                if ui.menu_item(kind) {
                    self.add(workspace, kind);
                }
                widgets::tooltip(ui, about);
            }
        }
        let (scene, map) = (workspace.project.document.scene().clone(), workspace.map());
        let rows = scene.lenses.iter().map(|lens| Row {
            name: &lens.name,
            note: KINDS.iter().find(|(kind, ..)| *kind == lens.kind).map_or("", |(_, word, _)| word),
            is_visible: Some(map.scene.lenses.iter().find(|shown| shown.name == lens.name).unwrap_or(lens).visible),
            ..Row::default()
        });
        self.0.show(ui, workspace, rows.collect());
        ui.separator();
        let Some(place) = self.0.chosen() else {
            let about =
                "A lens is a shape on the ground that changes what shows. Drag it on the map, and scroll to resize it.";
            return widgets::paragraph(ui, theme::FAINT, about);
        };
        ui.child_window(format!("Keys {place}")).build(|| {
            let mut keys = LensKeys::keys();
            keys.retain(|key| key.name != "visible");
            Form::show(ui, &scene, &self.0.path(place), &keys, &scene.entry.value["lenses"][place]).commit(workspace);
            if matches!(scene.lenses[place].kind, LensKind::Thematic | LensKind::Swipe) {
                confined_layers(ui, workspace, &scene, &scene.lenses[place].name);
            }
        });
    }
}

impl Lenses {
    /// In the middle of the active view, at a size that suits it.
    fn add(&self, workspace: &mut Workspace, kind: &str) {
        let (map, name) = (workspace.map(), self.0.free_name(kind));
        let (view, terrain) = (workspace.panes[workspace.panes.active].view(&map), map.volume.bounds());
        let span = steering::span(&view, view.camera.target).min(terrain.size().min_element());
        let center = map.frame().crs_from_world(view.camera.target.truncate().clamp(terrain.min, terrain.max));
        let (center, radius) = (((center * 10.0).round() / 10.0).to_array(), round_number(span * RADIUS_SHARE));
        let item = json!({ "name": name, "kind": kind, "center": center, "radius": radius, "outline": "#ffffff" });
        workspace.apply(
            &format!("Add {name}"),
            [Command::Insert { list: KeyPath::parse("lenses"), index: usize::MAX, item }],
        );
    }
}

fn confined_layers(ui: &Ui, workspace: &mut Workspace, scene: &Scene, lens: &str) {
    widgets::heading(ui, "Layers shown inside it only");
    for (place, layer) in scene.layers.iter().enumerate().rev() {
        let (_id, mut is_inside) = (ui.push_id_usize(place), layer.common.lens.as_deref() == Some(lens));
        if ui.checkbox(&layer.name, &mut is_inside) {
            let path = KeyPath::parse("layers").join(place).join("lens");
            let command = if is_inside { Command::Set(path, lens.into()) } else { Command::Remove(path) };
            workspace.apply(&format!("Set lens of {}", layer.name), [command]);
        }
    }
}
