//! What a window shows, and what it has at hand to do so.

use super::kit::Kit;
use super::sight::Marks;
use super::ui::point;
use super::viewport::{Attention, Controls, Viewport};
use super::workspace::{PaneId, Workspace};
use crate::space::Bounds;
use glam::{DVec2, UVec2};
use imgui::Ui;
use std::collections::BTreeMap;

/// The inside of one window of the system.
pub(super) trait Content {
    /// The title bar adds the program's name.
    fn title(&self, workspace: &Workspace) -> String;

    /// Lays out one frame.
    fn show(&mut self, host: &mut Host);

    /// The window is closing, and the panes that it added should go with it.
    fn close(&mut self, workspace: &mut Workspace);
}

pub(crate) struct WindowPlan {
    pub(super) placement: Placement,
    pub(super) content: Box<dyn Content>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Placement {
    /// With a size in nominal pixels, or one that suits the screen.
    Alone(Option<UVec2>),
    /// As `Alone`, leaving room on its right for a second window.
    Left(Option<UVec2>),
    /// To the right of the first window, if there is room.
    Beside,
    /// On the screen with this number, counted from 0, or else the main one.
    FullScreen(Option<usize>),
}

/// What the content of a window asks for in one frame.
#[derive(Default)]
pub(super) struct Wishes {
    pub shown: Vec<PaneId>,
    pub open: Vec<WindowPlan>,
    /// Closing the last window quits, and asks first if there is unsaved work.
    pub close: bool,
    pub toggle_full_screen: bool,
}

pub(super) struct Host<'a> {
    pub ui: &'a Ui,
    pub workspace: &'a mut Workspace,
    pub kit: &'a mut Kit,
    /// The oldest window has the panels.
    pub is_oldest: bool,
    pub wishes: &'a mut Wishes,
    pub viewports: &'a mut BTreeMap<PaneId, Viewport>,
}

impl Host<'_> {
    /// The whole window, in device pixels.
    pub fn area(&self) -> Bounds {
        Bounds { min: DVec2::ZERO, max: point(self.ui.io().display_size) }
    }

    /// Shows a pane in `area`, beneath all of imgui's windows. A pane belongs in one window only.
    pub fn map(
        &mut self,
        pane: PaneId,
        area: Bounds,
        controls: Controls,
        draw_over: impl FnOnce(&Marks, &Workspace),
    ) -> Attention {
        self.wishes.shown.push(pane);
        let viewport = self.viewports.entry(pane).or_insert_with(|| Viewport::new(self.workspace));
        viewport.show(self.ui, (pane, area, controls), self.kit, self.workspace, draw_over)
    }

    /// Puts the widgets of one of the kit's panels into the current window of imgui.
    pub fn panel(&mut self, title: &str) {
        if let Some((_, panel)) = self.kit.panels.iter_mut().find(|(info, _)| info.title == title) {
            panel.show(self.ui, self.workspace);
        }
    }

    /// False while a question is asked or text is typed.
    pub fn hears_keys(&self) -> bool {
        self.workspace.prompts.is_empty() && !self.ui.io().want_text_input
    }
}
