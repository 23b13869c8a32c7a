//! The row of commands and tools, with the options of the tool in hand.

use crate::app::host::Host;
use crate::app::ui::icons::Icon;
use crate::app::ui::{Shortcut, px, theme, widgets};
use crate::space::Bounds;
use imgui::Ui;

const BUTTON_SIDE: f32 = 30.0;

pub(super) fn show(host: &mut Host, area: Bounds) {
    let Host { ui, workspace, kit, is_oldest, .. } = host;
    widgets::strip(ui, "Tool bar", area, theme::BAR, || {
        let middle = area.size().y as f32 / 2.0;
        ui.set_cursor_pos([px(ui, 6.0), (middle - px(ui, BUTTON_SIDE) / 2.0).round()]);
        // Further windows are narrow, and keep their room for the tools.
        let commands: Vec<_> =
            kit.actions.iter().filter_map(|action| Some((action, action.icon?))).filter(|_| *is_oldest).collect();
        for group in commands.chunk_by(|a, b| a.0.menu == b.0.menu) {
            for (action, icon) in group {
                let _enabled = ui.begin_enabled((action.is_enabled)(workspace));
                if button(ui, *icon, &with_key(action.label, action.shortcuts[0]), (action.is_checked)(workspace)) {
                    (action.run)(workspace);
                }
            }
            divider(ui);
        }
        for group in kit.tools.chunk_by(|a, b| a.0.group == b.0.group) {
            for (info, _) in group {
                let about = format!("{}\n{}", with_key(info.name, Some(info.shortcut)), info.about);
                if button(ui, info.icon, &about, info.name == kit.tools[kit.in_hand].0.name) {
                    workspace.arrangement.tool = Some(info.name);
                }
            }
            divider(ui);
        }
        ui.set_cursor_pos([ui.cursor_pos()[0] + px(ui, 4.0), (middle - ui.frame_height() / 2.0).round()]);
        // A window of their own keeps the options on a line of their own height.
        if let Some(_options) = ui.child_window("Options").scroll_bar(false).begin() {
            let _width = ui.push_item_width(px(ui, 110.0));
            kit.tools[kit.in_hand].1.options(ui, workspace);
        }
    });
}

fn with_key(label: &str, shortcut: Option<Shortcut>) -> String {
    shortcut.map_or(label.into(), |shortcut| format!("{label}   ({shortcut})"))
}

fn button(ui: &Ui, icon: Icon, about: &str, is_on: bool) -> bool {
    let is_clicked = widgets::sized_icon_button(ui, icon, about, is_on, 19.0, px(ui, BUTTON_SIDE));
    ui.same_line_with_spacing(0.0, px(ui, 1.0));
    is_clicked
}

fn divider(ui: &Ui) {
    let ([left, top], gap) = (ui.cursor_screen_pos(), px(ui, 5.0));
    let end = [left + gap + px(ui, 1.0), top + px(ui, BUTTON_SIDE) - gap];
    ui.get_window_draw_list().add_rect([left + gap, top + gap], end, theme::HOVERED).filled(true).build();
    ui.dummy([2.0 * gap, 0.0]);
    ui.same_line_with_spacing(0.0, px(ui, 1.0));
}
