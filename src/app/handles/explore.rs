//! The first tool, which leaves all to the camera but a click on a feature.

use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Gesture, Pointer};
use crate::app::ui::{Shortcut, icons};
use crate::app::workspace::{Selected, Workspace};
use crate::layers::Map;
use crate::space::Metres;
use glam::DVec2;
use imgui::Key;

pub(crate) const FEATURE_PANEL: &str = "Feature";

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Explore",
    about: "Move over the map, drag lenses, and click a feature to see its attributes.",
    icon: icons::EXPLORE,
    shortcut: Shortcut::key(Key::V),
    group: "explore",
};

pub(super) struct Explore;

impl Tool for Explore {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        if pointer.gesture == Gesture::Click {
            let (map, ground, reach) = (workspace.map_of(pointer.sight.pane), pointer.ground, pointer.reach());
            let find = move || Ok(ground.and_then(|ground| topmost_feature(&map, ground.truncate(), reach)));
            workspace.jobs.spawn_quietly(find, |workspace, found| {
                if found.is_some() {
                    workspace.arrangement.show_panel(FEATURE_PANEL);
                }
                workspace.selection = found;
                Ok(())
            });
        }
        // Whatever else answers a click still may.
        false
    }

    fn hint(&self, workspace: &Workspace) -> String {
        let is_plan =
            workspace.cursor.is_some_and(|(pane, _)| workspace.panes.contains(pane) && workspace.panes[pane].is_plan);
        let orbit = if is_plan { "" } else { "right-drag to orbit, " };
        format!("Drag to pan, {orbit}scroll to zoom, click to select. F1 lists all keys.")
    }
}

fn topmost_feature(map: &Map, point: DVec2, reach: Metres) -> Option<Selected> {
    let in_its_lens = |lens: usize| map.lenses[lens].distance(point) <= 0.0;
    map.layers.iter().rev().filter(|layer| layer.is_shown && layer.lens.is_none_or(in_its_lens)).find_map(|layer| {
        let (feature, attributes) = layer.content.as_ref().ok()?.pick(&map.stage, point, reach)?;
        Some(Selected { layer: layer.keys.name.clone(), feature, attributes })
    })
}
