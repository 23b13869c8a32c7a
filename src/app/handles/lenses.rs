//! Dragging a lens, resizing it with the wheel, and keeping it under the pointer.

use crate::app::kit::Tool;
use crate::app::sight::{Gesture, Pointer};
use crate::app::workspace::Workspace;
use crate::layers::{Lens, Map};
use crate::scene::{Command, KeyPath, LensKeys, LensKind};
use glam::DVec2;
use serde_json::Value;

const FOLLOWING: &str = "lenses that follow";
/// For each notch of the wheel.
const GROWTH: f64 = 1.12;
/// A lens wider than this many heights of the pane is held by its edge alone, or there would be no ground left to pan by.
const WIDEST_HELD_INSIDE: f64 = 1.2;

#[derive(Default)]
pub(super) struct LensHandles {
    /// The lens under the pointer, by name, and where its centre is from there.
    held: Option<(String, DVec2)>,
    /// Where the lenses that follow were last put.
    followed: Option<DVec2>,
}

impl Tool for LensHandles {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let (map, point) = (workspace.map(), pointer.point().truncate());
        // A tool that takes the hovering may still leave a press or the wheel.
        if !matches!(pointer.gesture, Gesture::Drag | Gesture::Release) {
            self.follow(&map, pointer, workspace);
            let lens = map
                .lenses
                .iter()
                .rev()
                .find(|lens| is_under(lens, pointer))
                .filter(|_| !pointer.control && !pointer.shift);
            self.held = lens.map(|lens| (lens.keys.name.clone(), lens.center - point));
        }
        let scene = workspace.project.document.scene().clone();
        let Some((name, offset)) = &self.held else { return false };
        let Some(place) = scene.lenses.iter().position(|lens| lens.name == *name) else { return false };
        let (keys, path) = (&scene.lenses[place], KeyPath::parse("lenses").join(place));
        let centered = |at: DVec2| Command::Set(path.join("center"), in_crs(&map, at));
        match pointer.gesture {
            Gesture::Hover => {}
            Gesture::Press => return !keys.follow,
            Gesture::Drag => workspace.apply(&format!("Move {name}"), [centered(point + *offset)]),
            Gesture::Click if keys.follow => {
                workspace.apply(&format!("Set {name} down"), [centered(point), Command::Remove(path.join("follow"))]);
            }
            Gesture::Wheel(notches) if keys.kind != LensKind::Swipe => {
                workspace.apply(&format!("Resize {name}"), [resized(keys, &path, GROWTH.powf(notches))]);
            }
            _ => return false,
        }
        true
    }

    fn hint(&self, workspace: &Workspace) -> String {
        let lenses = &workspace.project.map().scene.lenses;
        let lens = self.held.as_ref().and_then(|(name, _)| lenses.iter().find(|lens| lens.name == *name));
        lens.map_or_else(String::new, |LensKeys { name, kind, follow, .. }| {
            let moving =
                if *follow { format!("Click to set “{name}” down") } else { format!("Drag to move “{name}”") };
            let resizing = if *kind == LensKind::Swipe { "" } else { ", scroll to resize it" };
            format!("{moving}{resizing}. Hold Ctrl to move the map instead.")
        })
    }
}

impl LensHandles {
    fn follow(&mut self, map: &Map, pointer: &Pointer, workspace: &mut Workspace) {
        let any = map.lenses.iter().any(|lens| lens.keys.follow && lens.keys.visible);
        let wanted = pointer.ground.map(|ground| ground.truncate()).or(self.followed).filter(|_| any);
        if std::mem::replace(&mut self.followed, wanted) == wanted {
            return;
        }
        let Some(center) = wanted.map(|point| in_crs(map, point)) else { return workspace.project.restore(FOLLOWING) };
        workspace.project.adjust(FOLLOWING, move |scene| {
            let following = scene.lenses.iter().enumerate().filter(|(_, lens)| lens.follow);
            scene
                .with(following.map(|(place, _)| (KeyPath::parse("lenses").join(place).join("center"), center.clone())))
        });
    }
}

fn is_under(lens: &Lens, pointer: &Pointer) -> bool {
    let Some(ground) = pointer.ground.filter(|_| lens.keys.visible) else { return false };
    let (distance, view) = (lens.distance(ground.truncate()), &pointer.sight.view);
    let pane_height = view.pixel_size(view.depth(ground)) * f64::from(view.size.y);
    let is_small = lens.bounds().is_some_and(|bounds| bounds.size().x < WIDEST_HELD_INSIDE * pane_height);
    lens.keys.follow || distance.abs() <= pointer.reach() || (distance < 0.0 && is_small)
}

/// By its radius if it is a circle that has one, since that is what people read in the file.
fn resized(keys: &LensKeys, path: &KeyPath, factor: f64) -> Command {
    let is_circle = keys.size.is_none() && keys.points.is_empty();
    let (key, size) = match keys.radius.filter(|_| is_circle) {
        Some(radius) => ("radius", (radius * factor).clamp(0.01, 1e8)),
        None => ("scale", (keys.scale * factor).clamp(0.001, 1000.0)),
    };
    Command::Set(path.join(key), format!("{size:.3e}").parse().unwrap_or(size).into())
}

/// To a centimetre or so.
fn in_crs(map: &Map, point: DVec2) -> Value {
    ((map.frame().crs_from_world(point) * 100.0).round() / 100.0).to_array().into()
}
