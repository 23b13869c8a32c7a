//! Presenting: a screen for the audience, and perhaps a window for the presenter. Both show one `Show`.

mod presenter;
mod screen;
mod show;

use super::host::{Placement, WindowPlan};
use super::kit::{Action, Kit, Menu};
use super::ui::Shortcut;
use super::workspace::Request;
use glam::UVec2;
use imgui::Key;

#[derive(Default)]
pub(crate) struct Presentation {
    /// The name of the view to start in.
    pub view: Option<String>,
    /// Counted from 0.
    pub screen: Option<usize>,
    /// Of a window to use instead of the full screen.
    pub size: Option<UVec2>,
    pub with_presenter: bool,
}

pub(super) fn install(kit: &mut Kit) {
    let present = Action::new(Menu::View, "Present", |workspace| workspace.requests.push(Request::Present));
    kit.actions.push(present.on(Shortcut::key(Key::F5)).apart());
}

pub(super) fn window(Presentation { view, screen, size, with_presenter }: Presentation) -> WindowPlan {
    let placement = if size.is_some() { Placement::Left(size) } else { Placement::FullScreen(screen) };
    WindowPlan { placement, content: Box::new(screen::Screen::new(view, with_presenter)) }
}
