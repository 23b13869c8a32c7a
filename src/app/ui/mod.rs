//! The look of the interface, and the widgets that give it.
//!
//! Imgui works in device pixels here, so that text is sharp at any scale factor. Write sizes as `px(ui, nominal)`.

pub(super) mod icons;
pub(super) mod list;
mod shortcut;
pub(super) mod theme;
pub(super) mod widgets;

pub(super) use shortcut::Shortcut;
pub(super) use theme::px;

use glam::DVec2;

/// A point as imgui takes it.
pub(super) fn xy(point: DVec2) -> [f32; 2] {
    point.as_vec2().into()
}

/// A point that imgui gave.
pub(super) fn point([x, y]: [f32; 2]) -> DVec2 {
    DVec2::new(x.into(), y.into())
}
