//! The ordinary window: menus, a tool bar, docked panels, panes side by side, and a status bar.

mod dock;
mod help;
mod menus;
mod panes;
mod status_bar;
mod tool_bar;

use super::host::{Content, Host, Placement, WindowPlan};
use super::ui::px;
use super::workspace::{DeskId, Workspace};
use crate::space::Bounds;

/// In nominal pixels.
const TOOL_BAR_HEIGHT: f32 = 40.0;
const STATUS_BAR_HEIGHT: f32 = 26.0;

pub(super) struct Desk {
    id: DeskId,
    dock: dock::Dock,
    panes: panes::PaneRow,
    status_bar: status_bar::StatusBar,
}

impl Desk {
    pub fn window(id: DeskId, placement: Placement) -> WindowPlan {
        let desk = Self { id, dock: Default::default(), panes: Default::default(), status_bar: Default::default() };
        WindowPlan { placement, content: Box::new(desk) }
    }
}

impl Content for Desk {
    fn title(&self, workspace: &Workspace) -> String {
        let is_plan = workspace.panes.on_desk(self.id).iter().all(|pane| workspace.panes[*pane].is_plan);
        let unsaved = if workspace.project.has_unsaved_work() { "*" } else { "" };
        format!("{unsaved}{}{}", workspace.project.name(), if is_plan { " - Plan" } else { "" })
    }

    fn show(&mut self, host: &mut Host) {
        let (ui, Bounds { max: size, .. }) = (host.ui, host.area());
        let rows = |top: f32, bottom: f32| Bounds::new(0.0, top.into(), size.x, bottom.max(top + 1.0).into());
        let (menus_end, status_start) = (ui.frame_height(), size.y as f32 - px(ui, STATUS_BAR_HEIGHT));
        let tools_end = menus_end + px(ui, TOOL_BAR_HEIGHT);

        menus::show(host);
        tool_bar::show(host, rows(menus_end, tools_end));
        let mut middle = rows(tools_end, status_start);
        if host.is_oldest {
            middle = self.dock.show(host, middle);
        }
        let taker = self.panes.show(host, self.id, middle);
        self.status_bar.show(host, rows(status_start, size.y as f32), taker);
        if host.hears_keys() {
            menus::obey_keys(host, self.id);
        }
        if host.is_oldest {
            help::show(host);
        }
        host.wishes.close |= host.workspace.panes.on_desk(self.id).is_empty();
    }

    fn close(&mut self, workspace: &mut Workspace) {
        workspace.panes.on_desk(self.id).into_iter().for_each(|pane| workspace.panes.remove(pane));
    }
}
