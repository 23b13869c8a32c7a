//! The terrain, its surroundings, and every other key at the top of the scene.

use crate::app::form::Form;
use crate::app::kit::Panel;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::Workspace;
use crate::scene::{KeyPath, Kind, Scene};
use imgui::Ui;

/// They have panels of their own, or are the program's business.
const ELSEWHERE: [&str; 5] = ["layers", "lenses", "views", "version", "edits"];

pub(super) struct Settings;

impl Panel for Settings {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let (scene, mut keys) = (workspace.project.document.scene().clone(), Scene::keys());
        keys.retain(|key| !ELSEWHERE.contains(&key.name));
        keys.sort_by_key(|key| !matches!(key.kind, Kind::Table(_)));
        Form::show(ui, &scene, &KeyPath::default(), &keys, &scene.entry.value).commit(workspace);
        let crs =
            workspace.project.map().frame().crs().map_or("local coordinates".into(), |crs| crs.title().to_string());
        ui.spacing();
        widgets::paragraph(ui, theme::FAINT, &format!("Laid out in {crs}."));
    }
}
