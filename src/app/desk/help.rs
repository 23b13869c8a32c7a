//! The overlay that lists what the mouse and the keys do. Its keys come from the kit, so it cannot go out of date.

use super::menus::{CLOSE_WINDOW, FULL_SCREEN};
use crate::app::actions;
use crate::app::host::Host;
use crate::app::kit::Kit;
use crate::app::ui::{Shortcut, px, theme, widgets};
use imgui::{Condition, MouseButton, StyleColor, StyleVar, Ui, WindowFlags};

const COLUMN_WIDTH: f32 = 290.0;
const STEERING: [(&str, &str); 11] = [
    ("Pan", "Drag"),
    ("Orbit", "Right drag, Shift+drag"),
    ("Zoom to the pointer", "Wheel, double click"),
    ("Pan", "Arrows"),
    ("Orbit", "Shift+arrows"),
    ("Zoom", "+  −"),
    ("Select a feature", "Click"),
    ("Move a lens", "Drag it"),
    ("Resize a lens", "Wheel over it"),
    ("Reach past a lens", "Hold Ctrl"),
    ("Put the tool away", "Escape"),
];

pub(super) fn show(host: &mut Host) {
    let (ui, [width, height]) = (host.ui, host.ui.io().display_size);
    if !host.workspace.arrangement.shows_help {
        return;
    }
    let _ground = ui.push_style_color(StyleColor::WindowBg, theme::BAR);
    let _padding = ui.push_style_var(StyleVar::WindowPadding([px(ui, 24.0), px(ui, 18.0)]));
    let flags =
        WindowFlags::NO_TITLE_BAR | WindowFlags::NO_DOCKING | WindowFlags::NO_MOVE | WindowFlags::ALWAYS_AUTO_RESIZE;
    let window = ui.window("Mouse and keys").flags(flags).size_constraints([0.0; 2], [width * 0.96, height * 0.92]);
    window.position([width / 2.0, height / 2.0], Condition::Always).position_pivot([0.5; 2]).build(|| {
        let title = theme::face(ui, theme::Face::Title);
        ui.text("Mouse and keys");
        drop(title);
        let columns = ((width * 0.9 / px(ui, COLUMN_WIDTH + 30.0)) as usize).max(1);
        for (place, (heading, rows)) in sections(host.kit).iter().enumerate() {
            if place % columns > 0 {
                ui.same_line_with_spacing(0.0, px(ui, 30.0));
            }
            ui.group(|| section(ui, heading, rows));
        }
        if ui.is_mouse_clicked(MouseButton::Left) && !ui.is_any_item_hovered() {
            host.workspace.arrangement.shows_help = false;
        }
    });
}

fn sections(kit: &Kit) -> [(&'static str, Vec<(&'static str, String)>); 3] {
    let keyed = |(label, shortcut): (&'static str, Option<Shortcut>)| {
        Some((label.trim_end_matches('…'), shortcut?.to_string()))
    };
    let commands =
        kit.actions.iter().copied().chain([actions::quit()]).map(|action| (action.label, action.shortcuts[0]));
    let window = [("Full screen", Some(FULL_SCREEN)), ("Close the window", Some(CLOSE_WINDOW))];
    let tools = kit.tools.iter().map(|(info, _)| (info.name, Some(info.shortcut)));
    let panels = kit.panels.iter().map(|(info, _)| (info.title, info.shortcut));
    [
        ("On the map", STEERING.map(|(what, how)| (what, how.to_owned())).into()),
        ("Commands", commands.chain(window).filter_map(keyed).collect()),
        ("Tools and panels", tools.chain(panels).filter_map(keyed).collect()),
    ]
}

fn section(ui: &Ui, heading: &str, rows: &[(&str, String)]) {
    widgets::heading(ui, heading);
    let _close = ui.push_style_var(StyleVar::ItemSpacing([0.0, px(ui, 3.0)]));
    for (what, how) in rows {
        ui.text(what);
        let gap = px(ui, COLUMN_WIDTH) - ui.calc_text_size(what)[0] - ui.calc_text_size(how)[0];
        ui.same_line_with_spacing(0.0, gap.max(px(ui, 8.0)).round());
        ui.text_colored(theme::ACCENT, how);
    }
}
