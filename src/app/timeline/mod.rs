//! The timeline panel, the plot of a flood's depth, and the film dialog.

mod film;
mod gauge;
mod keys;
mod panel;
mod player;
mod plot;
mod ruler;

use super::kit::{Action, Kit, Menu, PanelInfo, Place};
use super::ui::Shortcut;
use imgui::Key;
pub(super) use player::{stop, toggle_playing};

pub(super) const PANEL: &str = "Timeline";
pub(super) const PLAY_KEY: Shortcut = Shortcut::key(Key::Space);

pub(super) fn install(kit: &mut Kit) {
    let gauge = gauge::Shared::default();
    kit.add_handles(gauge::Placer { gauge: gauge.clone(), panel: PANEL });
    let info = PanelInfo { title: PANEL, place: Place::Bottom, shortcut: Some(Shortcut::control(Key::T)) };
    kit.add_panel(info, panel::Timeline::new(gauge));
    kit.add_panel(film::INFO, film::FilmDialog::default());

    let play = Action::new(Menu::View, "Play the timeline", |workspace| {
        toggle_playing(workspace);
        workspace.arrangement.show_panel(PANEL);
    });
    kit.actions
        .push(play.on(PLAY_KEY).checked_if(|workspace| workspace.look.is_playing).in_tool_bar(panel::PLAY).apart());
    let add_key = Action::new(Menu::View, "Add a timeline key", |workspace| {
        keys::add(workspace);
        workspace.arrangement.show_panel(PANEL);
    });
    kit.actions.push(add_key.on(Shortcut::control(Key::K)));
}
