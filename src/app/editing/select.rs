//! The tool that selects features, and moves them, their nodes and their handles.

use super::commands::{COMMANDS, DELETE};
use super::outlines::{MOST_WITH_NODES, draw_nodes, draw_shape};
use super::session::{Session, Shared, consult, edit};
use super::snap;
use super::trace::{longest_reach, place};
use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::icons::Icon;
use crate::app::ui::{Shortcut, theme};
use crate::app::workspace::Workspace;
use crate::layers::{Found, Worksheet};
use crate::scene::edits::Side;
use crate::space::Bounds;
use glam::DVec2;
use imgui::{Key, Ui};
use std::collections::BTreeSet;

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Select and edit",
    about: "Select features. Move them, their nodes and their handles; insert, delete, split and join.",
    icon: Icon("M3 16H8V21H3ZM16 3H21V8H16ZM5.5 16C5.5 9 9 5.5 16 5.5"),
    shortcut: Shortcut::key(Key::E),
    group: "vectors",
};

/// What lies under the pointer.
#[derive(Clone)]
enum Target {
    /// Of the chosen node: the feature, its anchor's place, and the tip.
    Handle(Found, usize, Side, DVec2),
    Node(DVec2),
    /// With the place on its line or outline, if the pointer is on that.
    Selected(Found, Option<DVec2>),
    Other(Found),
}

/// What a drag moves, with the features as they were at the press.
enum Grip {
    Node {
        label: &'static str,
        node: DVec2,
        features: Vec<Found>,
        is_area: bool,
    },
    /// With no side, both handles are pulled out of the node.
    Handle {
        feature: Found,
        anchor: usize,
        side: Option<Side>,
    },
    Features(Vec<Found>),
    Frame(DVec2),
}

pub(super) struct Select {
    session: Shared,
    target: Option<Target>,
    /// With where it was pressed, and whether it has moved since.
    grip: Option<(Grip, DVec2, bool)>,
    snapped: Option<DVec2>,
}

impl Select {
    pub fn new(session: &Shared) -> Self {
        Self { session: session.clone(), target: None, grip: None, snapped: None }
    }

    fn press(&self, pointer: &Pointer, at: DVec2, workspace: &mut Workspace) -> Option<Grip> {
        let session = &mut *self.session.borrow_mut();
        workspace.project.document.end_gesture();
        let (label, node) = match self.target.clone() {
            Some(Target::Handle(feature, anchor, side, _)) => {
                return Some(Grip::Handle { feature, anchor, side: Some(side) });
            }
            Some(Target::Node(node)) => ("Move node", node),
            _ if pointer.shift => return Some(Grip::Frame(at)),
            Some(Target::Selected(found, Some(spot))) if pointer.control => {
                edit(workspace, "Insert node", |sheet| {
                    sheet.change(&[found], |feature| feature.shape.insert_node(spot))
                });
                ("Insert node", spot)
            }
            Some(Target::Selected(..)) => {
                session.node = None;
                return Some(Grip::Features(consult(workspace, |sheet| session.features(sheet, usize::MAX))));
            }
            Some(Target::Other(_)) | None => return None,
        };
        session.node = Some(node);
        let mut features = consult(workspace, |sheet| session.features(sheet, MOST_WITH_NODES));
        features.retain(|found| found.feature.shape.has_node(node));
        let (feature, is_area) = (features.first()?.clone(), features[0].feature.shape.is_closed());
        if pointer.shift {
            let anchor = feature.feature.shape.anchors().position(|anchor| anchor.point == node)?;
            return Some(Grip::Handle { feature, anchor, side: None });
        }
        let joined = if pointer.control { Vec::new() } else { consult(workspace, |sheet| sheet.at_node(node)) };
        features.extend(joined.into_iter().filter(|found| !session.selected.contains(&found.address)));
        Some(Grip::Node { label, node, features, is_area })
    }

    fn drag(&mut self, pointer: &Pointer, at: DVec2, workspace: &mut Workspace) {
        let Some((grip, from, has_moved)) = &mut self.grip else { return };
        let shift = at - *from;
        *has_moved = true;
        match grip {
            Grip::Node { label, node, features, is_area } => {
                let own: Vec<_> = features.iter().map(|found| found.address.clone()).collect();
                self.snapped = snap::snapped(pointer, *is_area, &own, workspace);
                let to = self.snapped.unwrap_or(*node + shift);
                edit(workspace, label, |sheet| sheet.change(features, |feature| feature.shape.move_node(*node, to)));
                self.session.borrow_mut().node = Some(to);
            }
            Grip::Handle { feature, anchor, side } => {
                edit(workspace, "Move handle", |sheet| {
                    sheet.change(std::slice::from_ref(feature), |feature| {
                        let Some(anchor) = feature.shape.anchors_mut().nth(*anchor) else { return };
                        match *side {
                            Some(side) => anchor.set_handle(side, anchor.handle(side) + shift, !pointer.control),
                            None => (anchor.before, anchor.after) = (-shift, shift),
                        }
                    });
                });
            }
            Grip::Features(features) => {
                edit(workspace, if features.len() > 1 { "Move features" } else { "Move feature" }, |sheet| {
                    sheet.change(features, |feature| {
                        feature.shape.anchors_mut().for_each(|anchor| anchor.point += shift)
                    });
                });
            }
            Grip::Frame(to) => *to = at,
        }
    }

    fn release(&mut self, workspace: &mut Workspace) {
        let (Some((grip, from, has_moved)), session) = (self.grip.take(), &mut *self.session.borrow_mut()) else {
            return;
        };
        let pointed_at = match self.target.take() {
            Some(Target::Selected(found, _) | Target::Other(found)) => Some(found.address),
            _ => None,
        };
        match (grip, self.snapped.take(), pointed_at) {
            (Grip::Node { label, is_area, .. }, Some(point), _) => {
                edit(workspace, label, |sheet| snap::weld(sheet, point, is_area));
            }
            (Grip::Frame(to), ..) if has_moved => {
                let mut all = BTreeSet::from_iter(consult(workspace, |sheet| sheet.within(Bounds::around([from, to]))));
                all.extend(session.selected.iter().cloned());
                session.select(Vec::from_iter(all), workspace);
            }
            (Grip::Frame(_), _, Some(address)) => {
                let (toggled, mut rest): (Vec<_>, Vec<_>) =
                    session.selected.iter().cloned().partition(|old| *old == address);
                rest.extend(toggled.is_empty().then_some(address));
                session.select(rest, workspace);
            }
            (Grip::Features(_), _, Some(address)) if !has_moved => session.select(vec![address], workspace),
            _ => {}
        }
    }
}

impl Tool for Select {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        match (pointer.gesture, place(pointer), &self.target) {
            (Gesture::Hover, at, _) => {
                self.target =
                    at.and_then(|at| consult(workspace, |sheet| target(pointer, at, &self.session.borrow(), sheet)));
                return !matches!(self.target, None | Some(Target::Other(_)));
            }
            (Gesture::Press, Some(at), _) => {
                self.grip = self.press(pointer, at, workspace).map(|grip| (grip, at, false));
                return self.grip.is_some();
            }
            (Gesture::Drag, Some(at), _) => self.drag(pointer, at, workspace),
            (Gesture::Release, ..) => self.release(workspace),
            (Gesture::Click, _, Some(Target::Other(found))) => {
                self.session.borrow_mut().select(vec![found.address.clone()], workspace);
            }
            (Gesture::Click, ..) => self.session.borrow_mut().select(Vec::new(), workspace),
            (Gesture::RightClick, _, Some(Target::Node(node))) => {
                let session = &mut *self.session.borrow_mut();
                session.node = Some(*node);
                DELETE.run(session, workspace);
            }
            _ => return false,
        }
        true
    }

    fn hint(&self, _: &Workspace) -> String {
        match &self.target {
            Some(Target::Handle(..)) => "Drag to bend the curve. With Ctrl, the other handle stays.",
            Some(Target::Node(_)) => {
                "Drag the node; with Ctrl, alone and unsnapped. Shift+drag pulls handles. Right-click deletes."
            }
            Some(Target::Selected(_, Some(_))) => "Drag to move the selection. Ctrl+click inserts a node.",
            Some(Target::Selected(..)) => "Drag to move the selection. Delete removes it.",
            Some(Target::Other(_)) => "Click to select. Shift+click selects several.",
            None => "Click a feature to select it, or Shift+drag a frame around several. Drag to pan.",
        }
        .into()
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        let target = self.target.as_ref().filter(|_| workspace.cursor.is_some() && self.grip.is_none());
        if let Some(Target::Other(found)) = target {
            draw_shape(marks, &found.feature.shape, theme::faded(theme::TEXT, 0.7));
        }
        let lit = target.and_then(|target| match target {
            Target::Handle(.., point) | Target::Node(point) => Some(*point),
            _ => None,
        });
        draw_nodes(marks, &self.session.borrow(), lit, workspace);
        snap::mark(marks, self.snapped);
        if let Some((Grip::Frame(to), from, true)) = &self.grip {
            let [a, b, c, d] = Bounds::around([*from, *to]).corners();
            marks.draped_line(&[a, b, c, d, a], theme::TEXT, 1.0);
        }
    }

    fn keys(&mut self, ui: &Ui, workspace: &mut Workspace) -> bool {
        let session = &mut *self.session.borrow_mut();
        let command = COMMANDS.iter().find(|command| command.shortcut.is_pressed(ui));
        let command = command.or(Shortcut::key(Key::Backspace).is_pressed(ui).then_some(&DELETE));
        match command.filter(|_| self.grip.is_none()) {
            Some(command) => command.run(session, workspace),
            None if !session.selected.is_empty() && Shortcut::key(Key::Escape).is_pressed(ui) => {
                session.select(Vec::new(), workspace);
            }
            None => return false,
        }
        true
    }

    fn put_away(&mut self, _: &mut Workspace) {
        (self.target, self.grip, self.snapped, self.session.borrow_mut().node) = (None, None, None, None);
    }
}

/// Nodes and handles come first, the nearest of them; then the selection's lines; then the topmost feature.
fn target(pointer: &Pointer, at: DVec2, session: &Session, sheet: &Worksheet) -> Option<Target> {
    let (selected, reach, sight) = (session.features(sheet, MOST_WITH_NODES), pointer.reach(), &pointer.sight);
    let mut dots = Vec::new();
    for found in &selected {
        for (place, anchor) in found.feature.shape.anchors().enumerate() {
            dots.push((anchor.point, Target::Node(anchor.point)));
            let sides = [Side::Before, Side::After].into_iter().filter(|_| Some(anchor.point) == session.node);
            let tips = sides.map(|side| (anchor.point + anchor.handle(side), side));
            dots.extend(tips.map(|(tip, side)| (tip, Target::Handle(found.clone(), place, side, tip))));
        }
    }
    // Ground that falls away from the eye is grazed more than level ground.
    let farthest = 3.0 * longest_reach(pointer);
    dots.retain(|(point, _)| point.distance(at) < farthest && pointer.touches(sight.on_ground(*point)));
    let away =
        |point: DVec2| sight.view.project(sight.on_ground(point)).map_or(0.0, |pixel| pixel.distance(pointer.pixel));
    let dot = dots.into_iter().min_by(|a, b| away(a.0).total_cmp(&away(b.0))).map(|(_, target)| target);
    let on_line = |found: &Found| {
        let spot = found.feature.shape.nearest(at).filter(|spot| pointer.touches(sight.on_ground(spot.point)))?;
        Some(Target::Selected(found.clone(), Some(spot.point)))
    };
    dot.or_else(|| selected.iter().find_map(on_line)).or_else(|| {
        let topmost = sheet.near(at, reach).into_iter().next()?;
        Some(if session.selected.contains(&topmost.address) {
            Target::Selected(topmost, None)
        } else {
            Target::Other(topmost)
        })
    })
}
