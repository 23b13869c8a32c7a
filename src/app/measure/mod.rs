//! Measuring over the ground: a tape for distances and areas, its profile, and the observers of viewsheds.

mod observers;
mod profile;
mod survey;
mod tape;

use super::kit::{Kit, PanelInfo, Place, ToolInfo};
use super::ui::Shortcut;
use super::ui::icons::Icon;
use imgui::Key;
use std::cell::RefCell;
use std::rc::Rc;
use tape::Tape;

pub(super) fn install(kit: &mut Kit) {
    let survey = Rc::new(RefCell::new(survey::Survey::default()));
    let distance = ToolInfo {
        name: "Distance",
        about: "Measures a line over the ground, and plots its profile",
        icon: Icon("M3 16L16 3L21 8L8 21ZM7 12L9.5 14.5M10 9L12 11M13 6L15.5 8.5"),
        shortcut: Shortcut::key(Key::M),
        group: "measure",
    };
    let area = ToolInfo {
        name: "Area",
        about: "Measures an area, on the map and over the ground",
        icon: Icon("M4 9L13 4L20 9L18 19L6 18ZM9 15L15 9M13 16L16 13"),
        shortcut: Shortcut::key(Key::M).shift(),
        ..distance
    };
    kit.add_tool(distance, Tape::new(&survey, false));
    kit.add_tool(area, Tape::new(&survey, true));
    let panel = PanelInfo { title: profile::TITLE, place: Place::Bottom, shortcut: None };
    kit.add_panel(panel, profile::ProfilePanel::new(&survey, distance.name));
    kit.add_handles(observers::Observers::default());
}
