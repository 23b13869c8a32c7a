//! Exporting a layer with its edits.

use crate::app::kit::{Action, Menu};
use crate::app::ui::Shortcut;
use crate::app::workspace::{FileRequest, Workspace};
use crate::export::vectors::write_layer;
use crate::scene::Scene;
use imgui::Key;

pub(super) fn action() -> Action {
    let export =
        |workspace: &mut Workspace| likeliest_layer(workspace).into_iter().for_each(|layer| ask(layer, workspace));
    let action = Action::new(Menu::File, "Export edited layer…", export).on(Shortcut::control(Key::L));
    action.enabled_if(|workspace| likeliest_layer(workspace).is_some())
}

/// That of the selection, or else the topmost that has edits.
fn likeliest_layer(workspace: &Workspace) -> Option<String> {
    let scene = workspace.project.document.scene();
    let mut edited =
        scene.layers.iter().map(|layer| &layer.name).filter(|name| scene.edited.layers.contains_key(*name));
    workspace.selection.as_ref().map(|selected| &selected.layer).or(edited.next_back()).cloned()
}

pub(super) fn ask(layer: String, workspace: &mut Workspace) {
    let name = format!("{}-edited.gpkg", layer.replace(['/', '\\', ':'], "-"));
    workspace.choose_files(FileRequest::save("Export as .gpkg or .geojson", name), move |workspace, mut files| {
        let (map, scene, file) = (workspace.map(), Scene::clone(workspace.project.document.scene()), files.remove(0));
        let write = move |_: &_| Ok((write_layer(&map.reopen(scene)?, Some(&layer), &file)?, file));
        workspace.jobs.spawn("Exporting", write, |workspace, (count, file)| {
            workspace.notices.tell(format!("Wrote {count} features to {}", file.display()));
            Ok(())
        });
        Ok(())
    });
}
