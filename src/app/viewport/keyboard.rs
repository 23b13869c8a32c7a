//! The keys that steer a camera for as long as they are held.

use super::gestures::zoomed_within_limits;
use crate::app::steering;
use crate::app::workspace::{PaneId, Workspace};
use crate::space::Degrees;
use glam::dvec2;
use imgui::{Key, Ui};

/// Each for a second: heights of the picture, degrees, and the logarithm of the zoom.
const PAN_RATE: f64 = 0.8;
const TURN_RATE: Degrees = 70.0;
const ZOOM_RATE: f64 = 1.6;
/// What a single tap counts as.
const TAP_SECONDS: f64 = 0.04;

pub(crate) fn steer_by_keys(ui: &Ui, pane: PaneId, workspace: &mut Workspace) {
    let io = ui.io();
    if io.want_text_input || io.key_ctrl || io.key_super {
        return;
    }
    let held = |key: &Key| match (ui.is_key_pressed_no_repeat(*key), ui.is_key_down(*key)) {
        (true, _) => TAP_SECONDS,
        (_, true) => f64::from(io.delta_time).min(0.2),
        _ => 0.0,
    };
    let seconds = |keys: &[Key]| keys.iter().map(held).fold(0.0, f64::max);
    let right = seconds(&[Key::RightArrow]) - seconds(&[Key::LeftArrow]);
    let up = seconds(&[Key::UpArrow]) - seconds(&[Key::DownArrow]);
    let out = seconds(&[Key::Minus, Key::KeypadSubtract, Key::PageDown])
        - seconds(&[Key::Equal, Key::KeypadAdd, Key::PageUp]);
    if [right, up, out] == [0.0; 3] {
        return;
    }
    let map = workspace.map_of(pane);
    let pane = &mut workspace.panes[pane];
    let (view, target) = (pane.view(&map), pane.camera.target);
    pane.steer(if io.key_shift && !pane.is_plan && out == 0.0 {
        steering::orbited(&view, target, right * TURN_RATE, -up * TURN_RATE / 2.0)
    } else {
        let along = -view.camera.heading().perp().rotate(dvec2(right, up)) * PAN_RATE * steering::span(&view, target);
        steering::shifted(zoomed_within_limits(&map, &view, target, (out * ZOOM_RATE).exp()), along.extend(0.0))
    });
    workspace.keep_drawing();
}
