//! The panels that describe the scene.

mod feature;
mod history;
mod layers;
mod lenses;
mod roster;
mod scene;
mod view;

use super::handles::FEATURE_PANEL;
use super::kit::{Kit, PanelInfo, Place};
use super::ui::Shortcut;
use imgui::Key;

pub(super) fn install(kit: &mut Kit) {
    let at = |place, title| PanelInfo { title, place, shortcut: None };
    kit.add_panel(at(Place::Left, "Layers"), layers::Layers::default());
    kit.add_panel(at(Place::Left, "Lenses"), lenses::Lenses::default());
    kit.add_panel(at(Place::Left, "Scene"), scene::Settings);
    kit.add_panel(at(Place::Left, "View"), view::Views::default());
    kit.add_panel(at(Place::Right, FEATURE_PANEL), feature::Feature);
    kit.add_panel(
        PanelInfo { shortcut: Some(Shortcut::control(Key::H)), ..at(Place::Right, "History") },
        history::History::default(),
    );
}
