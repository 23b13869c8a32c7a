//! Presenting on a full screen.

use super::host::{Content, Host, Placement, WindowPlan};
use super::kit::{Action, Kit, Menu};
use super::ui::Shortcut;
use super::viewport::Controls;
use super::workspace::{PaneId, Request, Workspace};
use imgui::Key;

/// SKELETON: the options of `orolens present`.
#[derive(Default)]
pub(crate) struct Presentation {}

pub(super) fn install(kit: &mut Kit) {
    let present = Action::new(Menu::View, "Present", |workspace| workspace.requests.push(Request::Present));
    kit.actions.push(present.on(Shortcut::key(Key::F5)).apart());
}

pub(super) fn window(_presentation: Presentation) -> WindowPlan {
    WindowPlan { placement: Placement::FullScreen(None), content: Box::new(Screen { pane: None }) }
}

/// SKELETON
struct Screen {
    pane: Option<PaneId>,
}

impl Content for Screen {
    fn title(&self, workspace: &Workspace) -> String {
        workspace.project.name()
    }

    fn show(&mut self, host: &mut Host) {
        let (panes, map) = (&mut host.workspace.panes, host.workspace.project.map());
        // Alone, it takes the pane that every workspace starts with.
        let pane = *self.pane.get_or_insert_with(|| if host.is_oldest { panes.main() } else { panes.add(map, false) });
        host.map(pane, host.area(), Controls::NoTools, |_, _| {});
        host.wishes.close = host.hears_keys() && Shortcut::key(Key::Escape).is_pressed(host.ui);
    }

    fn close(&mut self, workspace: &mut Workspace) {
        self.pane.into_iter().for_each(|pane| workspace.panes.remove(pane));
    }
}
