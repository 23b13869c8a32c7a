//! Panels docked about the map. The bindings have no safe calls for laying a dock out, so all raw ones are here.

use crate::app::host::Host;
use crate::app::kit::{PanelInfo, Place};
use crate::app::ui::{point, px, theme, widgets, xy};
use crate::space::Bounds;
use imgui::{Condition, StyleVar, Ui, WindowFlags, sys};
use std::ffi::CString;

/// In nominal pixels. In a small window they take no more than their share.
const LEFT_WIDTH: f32 = 310.0;
const RIGHT_WIDTH: f32 = 270.0;
const BOTTOM_HEIGHT: f32 = 220.0;
const GREATEST_SHARE: f32 = 0.4;
/// A tab that has just appeared takes this many frames to come to the front.
const RAISING_FRAMES: u32 = 3;

#[derive(Default)]
pub(super) struct Dock {
    is_built: bool,
    raising: Option<(&'static str, u32)>,
}

impl Dock {
    /// Returns what the panels leave of `area`.
    pub fn show(&mut self, host: &mut Host, area: Bounds) -> Bounds {
        let (ui, panels) = (host.ui, host.kit.panels.iter().map(|(info, _)| *info).collect::<Vec<_>>());
        let middle = widgets::strip(ui, "Dock", area, theme::CLEAR, || {
            // SAFETY: a frame is under way, and the name ends in a zero.
            let root = unsafe { sys::igGetID_Str(c"Dock".as_ptr()) };
            if !std::mem::replace(&mut self.is_built, true) {
                build(ui, root, xy(area.size()), &panels);
            }
            let _tabs = ui.push_style_var(StyleVar::FramePadding([px(ui, 7.0), px(ui, 6.0)]));
            submit(root)
        });
        let raised = host.workspace.arrangement.raised.take().map(|title| (title, RAISING_FRAMES));
        self.raising = raised.or(self.raising.and_then(|(title, frames)| Some((title, frames.checked_sub(1)?))));
        let middle = middle.flatten().unwrap_or(area);
        for info in panels {
            let arrangement = &host.workspace.arrangement;
            let is_hidden = arrangement.hides_panels && !matches!(info.place, Place::Dialog(_));
            if arrangement.open_panels.contains(info.title) && !is_hidden {
                show_panel(host, info, middle, self.raising.is_some_and(|(title, _)| title == info.title));
            }
        }
        middle
    }
}

fn show_panel(host: &mut Host, info: PanelInfo, middle: Bounds, is_raised: bool) {
    let (ui, mut is_open) = (host.ui, true);
    let window = ui.window(info.title).flags(WindowFlags::NO_COLLAPSE).focused(is_raised).focus_on_appearing(false);
    let window = match info.place {
        Place::Left => window,
        Place::Right | Place::Bottom => window.opened(&mut is_open),
        Place::Dialog(width) => window
            .flags(WindowFlags::NO_COLLAPSE | WindowFlags::NO_DOCKING | WindowFlags::ALWAYS_AUTO_RESIZE)
            .size_constraints([px(ui, width), 0.0], [px(ui, width), ui.io().display_size[1] * 0.9])
            .position(
                [middle.max.x as f32 - px(ui, width + 12.0), middle.min.y as f32 + px(ui, 42.0)],
                Condition::Appearing,
            )
            .opened(&mut is_open),
    };
    let title_bar = ui.push_style_var(StyleVar::FramePadding([px(ui, 10.0), px(ui, 6.0)]));
    let window = window.begin();
    drop(title_bar);
    if let Some(_window) = window {
        host.panel(info.title);
    }
    if !is_open {
        host.workspace.arrangement.open_panels.remove(info.title);
    }
}

fn build(ui: &Ui, root: sys::ImGuiID, [width, height]: [f32; 2], panels: &[PanelInfo]) {
    let left = px(ui, LEFT_WIDTH).min(width * GREATEST_SHARE);
    let sides = [
        (Place::Left, sys::ImGuiDir_Left, left / width),
        (Place::Right, sys::ImGuiDir_Right, px(ui, RIGHT_WIDTH) / (width - left)),
        (Place::Bottom, sys::ImGuiDir_Down, px(ui, BOTTOM_HEIGHT) / height),
    ];
    // SAFETY: a frame is under way. Each node is used only after the call that made it, and each title outlives its call.
    unsafe {
        let mut rest = sys::igDockBuilderAddNode(root, sys::ImGuiDockNodeFlags_DockSpace);
        sys::igDockBuilderSetNodeSize(root, [width, height].into());
        for (place, direction, share) in sides {
            let side = sys::igDockBuilderSplitNode(
                rest,
                direction,
                share.min(GREATEST_SHARE),
                std::ptr::null_mut(),
                &mut rest,
            );
            for title in
                panels.iter().filter(|info| info.place == place).filter_map(|info| CString::new(info.title).ok())
            {
                sys::igDockBuilderDockWindow(title.as_ptr(), side);
            }
        }
        sys::igDockBuilderFinish(root);
    }
}

/// Fills the current window with the dock, and gives its open middle.
fn submit(root: sys::ImGuiID) -> Option<Bounds> {
    let flags = (sys::ImGuiDockNodeFlags_PassthruCentralNode | sys::ImGuiDockNodeFlags_NoDockingInCentralNode) as i32
        | sys::ImGuiDockNodeFlags_NoCloseButton;
    // SAFETY: a frame is under way. The node belongs to imgui's context, and is read before anything can change it.
    let middle = unsafe {
        sys::igDockSpace(root, [0.0; 2].into(), flags, std::ptr::null());
        sys::igDockBuilderGetCentralNode(root).as_ref().map(|node| (point(node.Pos.into()), point(node.Size.into())))
    };
    middle.map(|(min, size)| Bounds { min, max: min + size })
}
