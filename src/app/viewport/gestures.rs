//! The mouse in a pane. Tools are asked first, and the camera gets what they leave.

use crate::app::kit::{Kit, Taker};
use crate::app::sight::{Gesture, Pointer, Sight};
use crate::app::steering;
use crate::app::ui::point;
use crate::app::workspace::Workspace;
use crate::layers::Map;
use crate::space::{Camera, Degrees, Pixels, Projection, View};
use glam::{DVec2, DVec3};
use imgui::{MouseButton, MouseCursor, Ui};

/// For each nominal pixel of a drag.
const TURN: Degrees = 0.3;
/// How much nearer a notch of the wheel goes.
const ZOOM: f64 = 1.25;
/// In which two thirds of a zoom are done.
const ZOOM_SECONDS: f64 = 0.06;
/// A press that moves by fewer nominal pixels is a click.
const SLACK: Pixels = 3.0;

#[derive(Default)]
pub(super) struct Gestures {
    grip: Option<Grip>,
    /// The point zoomed to, and the logarithm of what is still to go.
    zoom: Option<(DVec3, f64)>,
}

struct Grip {
    button: MouseButton,
    hold: Hold,
    /// Where the pointer was when it last moved anything.
    pixel: DVec2,
    has_moved: bool,
    is_double: bool,
}

#[derive(Clone, Copy)]
enum Hold {
    Taken(Taker),
    Pan(DVec3),
    Orbit(DVec3),
}

impl Gestures {
    pub fn pivot(&self) -> Option<DVec3> {
        match self.grip {
            Some(Grip { hold: Hold::Orbit(pivot), has_moved: true, .. }) => Some(pivot),
            _ => None,
        }
    }

    /// The pane must be imgui's last item. Returns who has the pointer's attention.
    pub fn follow(
        &mut self,
        ui: &Ui,
        sight: Sight,
        tools: (&mut Kit, bool),
        workspace: &mut Workspace,
    ) -> Option<Taker> {
        let taker = if self.grip.is_some() || ui.is_item_hovered() {
            let (io, pixel) = (ui.io(), point(ui.io().mouse_pos) - point(ui.item_rect_min()));
            let ground = match self.grip {
                Some(Grip { hold: Hold::Pan(held) | Hold::Orbit(held), has_moved: true, .. }) => Some(held),
                _ => sight.pick(pixel),
            };
            let (shift, control) = (io.key_shift, io.key_ctrl || io.key_super);
            workspace.cursor = ground.map(|ground| (sight.pane, ground));
            self.point(ui, Pointer { gesture: Gesture::Hover, sight, pixel, ground, shift, control }, tools, workspace)
        } else {
            workspace.cursor.take_if(|(pane, _)| *pane == sight.pane);
            None
        };
        self.zoom_on(ui, sight, workspace);
        taker
    }

    fn point(
        &mut self,
        ui: &Ui,
        pointer: Pointer,
        tools: (&mut Kit, bool),
        workspace: &mut Workspace,
    ) -> Option<Taker> {
        let ((kit, with_tool), pane) = (tools, pointer.sight.pane);
        if let Some(grip) = &mut self.grip {
            grip.drag(ui, &pointer, kit, workspace);
            let taker = if let Hold::Taken(taker) = grip.hold { Some(taker) } else { None };
            if let Some(grip) = self.grip.take_if(|grip| !ui.is_mouse_down(grip.button)) {
                self.release(&grip, &pointer, (kit, with_tool), workspace);
            }
            return taker;
        }
        let mut offer = |gesture, workspace: &mut _| kit.offer(&Pointer { gesture, ..pointer }, workspace, with_tool);
        let taker = offer(Gesture::Hover, workspace);
        let buttons = [MouseButton::Left, MouseButton::Right, MouseButton::Middle];
        if let Some(button) = buttons.into_iter().find(|button| ui.is_mouse_clicked(*button)) {
            let turns = !pointer.sight.is_plan && (button == MouseButton::Right || pointer.shift);
            let hold = match (button == MouseButton::Left).then(|| offer(Gesture::Press, workspace)).flatten() {
                Some(taker) => Hold::Taken(taker),
                None if turns => Hold::Orbit(pointer.ground.unwrap_or(pointer.sight.view.camera.target)),
                None => Hold::Pan(pointer.point()),
            };
            let is_double = ui.is_mouse_double_clicked(button);
            (self.grip, self.zoom) =
                (Some(Grip { button, hold, pixel: pointer.pixel, has_moved: false, is_double }), None);
            workspace.panes.active = pane;
        }
        let notches = f64::from(ui.io().mouse_wheel);
        if notches != 0.0 && offer(Gesture::Wheel(notches), workspace).is_none() {
            self.zoom = Some((pointer.point(), self.zoom.map_or(0.0, |(_, rest)| rest) - notches * ZOOM.ln()));
            workspace.panes.active = pane;
        }
        taker
    }

    fn release(
        &mut self,
        grip: &Grip,
        pointer: &Pointer,
        (kit, with_tool): (&mut Kit, bool),
        workspace: &mut Workspace,
    ) {
        let click = match (grip.hold, grip.button) {
            (Hold::Taken(taker), _) => {
                kit.taker(taker).pointer(&Pointer { gesture: Gesture::Release, ..*pointer }, workspace);
                return;
            }
            _ if grip.has_moved => return seat_target(pointer.sight, workspace),
            (_, MouseButton::Left) if grip.is_double => Gesture::DoubleClick,
            (_, MouseButton::Left) => Gesture::Click,
            (_, MouseButton::Right) => Gesture::RightClick,
            _ => return,
        };
        let taker = kit.offer(&Pointer { gesture: click, ..*pointer }, workspace, with_tool);
        if taker.is_none() && click == Gesture::DoubleClick {
            self.zoom = Some((pointer.point(), -(2f64.ln())));
        }
    }

    fn zoom_on(&mut self, ui: &Ui, sight: Sight, workspace: &mut Workspace) {
        let Some((center, rest)) = self.zoom.take() else { return };
        // The first frame after a sleep counts as a short one.
        let seconds = Some(f64::from(ui.io().delta_time)).filter(|seconds| *seconds < 0.3).unwrap_or(0.02);
        let step = if rest.abs() < 0.004 { rest } else { rest * (1.0 - (-seconds / ZOOM_SECONDS).exp()) };
        let map = workspace.map_of(sight.pane);
        let pane = &mut workspace.panes[sight.pane];
        pane.steer(zoomed_within_limits(&map, &pane.view(&map), center, step.exp()));
        if step == rest {
            seat_target(sight, workspace);
        } else {
            self.zoom = Some((center, rest - step));
            workspace.keep_drawing();
        }
    }
}

impl Grip {
    fn drag(&mut self, ui: &Ui, pointer: &Pointer, kit: &mut Kit, workspace: &mut Workspace) {
        let view = &pointer.sight.view;
        let moved = (pointer.pixel - self.pixel) / pointer.sight.scale;
        if moved.length() <= if self.has_moved { 0.0 } else { SLACK } || !ui.is_current_mouse_pos_valid() {
            return;
        }
        (self.pixel, self.has_moved) = (pointer.pixel, true);
        let camera = match self.hold {
            Hold::Taken(taker) => {
                kit.taker(taker).pointer(&Pointer { gesture: Gesture::Drag, ..*pointer }, workspace);
                return;
            }
            Hold::Pan(held) => steering::panned(view, held, pointer.pixel),
            Hold::Orbit(pivot) => steering::orbited(view, pivot, moved.x * TURN, moved.y * TURN),
        };
        ui.set_mouse_cursor(Some(MouseCursor::ResizeAll));
        workspace.panes[pointer.sight.pane].steer(camera);
    }
}

/// No nearer than a few of the finest cells across, and no farther than leaves the terrain a small part of the picture.
pub(super) fn zoomed_within_limits(map: &Map, view: &View, center: DVec3, factor: f64) -> Camera {
    let span = steering::span(view, center);
    let [least, most] = [map.surface().cell().min(4.0), 10.0 * map.volume.bounds().size().max_element()];
    steering::zoomed(view.camera, center, factor.clamp((least / span).min(1.0), (most / span).max(1.0)))
}

/// Slides the camera's target along the line of sight onto the ground. The picture stays as it is.
pub(super) fn seat_target(sight: Sight, workspace: &mut Workspace) {
    let map = workspace.map_of(sight.pane);
    let pane = &mut workspace.panes[sight.pane];
    let sight = Sight { view: pane.view(&map), ..sight };
    if matches!(pane.camera.projection, Projection::Perspective { .. })
        && let Some(ground) = sight.pick(sight.view.size.as_dvec2() / 2.0)
        && pane.camera.eye.truncate() != pane.camera.target.truncate()
    {
        pane.camera.target = ground;
    }
}
