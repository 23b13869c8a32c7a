//! Dragging the observer of a viewshed.

use crate::app::kit::Tool;
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::theme;
use crate::app::workspace::Workspace;
use crate::layers::Map;
use crate::layers::viewshed::Viewshed;
use crate::scene::{Command, KeyPath};
use crate::space::Metres;
use glam::DVec2;

/// Apart from the corners of a measured line.
const COLOR: [f32; 4] = theme::rgba(0xc8283cff);
const SKETCHING: &str = "a dragged viewshed";
/// Cells across a viewshed while it is dragged. More look truer, and follow later.
const SKETCH_CELLS: f64 = 640.0;

#[derive(Default)]
pub(super) struct Observers {
    /// The layer under the pointer, by name.
    held: Option<String>,
    /// Where it has been dragged to, which the layer may not have reached yet.
    wanted: Option<DVec2>,
}

fn observers(map: &Map) -> impl Iterator<Item = (&String, &Viewshed)> {
    map.shown::<Viewshed>().map(|(place, viewshed)| (&map.layers[place].keys.name, viewshed))
}

impl Tool for Observers {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let map = workspace.map_of(pointer.sight.pane);
        if matches!(pointer.gesture, Gesture::Hover | Gesture::Press) {
            let under =
                observers(&map).find(|(_, viewshed)| pointer.touches(pointer.sight.on_ground(viewshed.observer())));
            self.held = under.map(|(name, _)| name.clone());
        }
        let Some(name) = self.held.clone() else { return false };
        let Some(place) = workspace.project.document.scene().layers.iter().position(|layer| layer.name == name) else {
            return false;
        };
        let path = KeyPath::parse("layers").join(place);
        match pointer.gesture {
            Gesture::Hover | Gesture::Press => return true,
            Gesture::Drag => {
                let Some(ground) = pointer.ground else { return true };
                if self.wanted.replace(ground.truncate()).is_none()
                    && let Some((_, viewshed)) = observers(&map).find(|(known, _)| **known == name)
                {
                    sketch(path.join("cell"), viewshed.cell_for(map.surface(), SKETCH_CELLS), workspace);
                }
                // Asking for the next viewshed before the last is seen would show none until the pointer rests.
                if workspace.project.is_opening() || !workspace.panes[pointer.sight.pane].report.is_complete() {
                    return true;
                }
            }
            Gesture::Release => workspace.project.restore(SKETCHING),
            _ => return false,
        }
        let wanted = if pointer.gesture == Gesture::Release { self.wanted.take() } else { self.wanted };
        let inside = map.surface().bounds().grown(-0.01);
        let rounded =
            |point: DVec2| (map.frame().crs_from_world(point.min(inside.max).max(inside.min)) * 100.0).round() / 100.0;
        let moved = wanted.map(|point| Command::Set(path.join("observer"), rounded(point).to_array().into()));
        workspace.apply(&format!("Move the observer of {name}"), moved);
        true
    }

    fn hint(&self, _: &Workspace) -> String {
        "Drag to move the observer.".into()
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        for (name, viewshed) in observers(&workspace.map_of(marks.sight.pane)) {
            let is_held = self.held.as_ref() == Some(name);
            let place = self.wanted.filter(|_| is_held).unwrap_or(viewshed.observer());
            marks.handle(marks.sight.on_ground(place), COLOR, is_held);
        }
    }
}

fn sketch(key: KeyPath, cell: Metres, workspace: &mut Workspace) {
    workspace.project.adjust(SKETCHING, move |scene| scene.with([(key.clone(), cell.clamp(0.01, 1e5).into())]));
}
