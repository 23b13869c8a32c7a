//! The menu bar, and the keys that stand for its items and for the tools.

use crate::app::actions;
use crate::app::host::Host;
use crate::app::kit::{Action, Menu, PanelInfo, Place};
use crate::app::ui::Shortcut;
use crate::app::viewport::steer_by_keys;
use crate::app::workspace::{DeskId, Workspace};
use imgui::{Key, Ui};

pub(super) const FULL_SCREEN: Shortcut = Shortcut::key(Key::F11);
pub(super) const CLOSE_WINDOW: Shortcut = Shortcut::control(Key::W);

pub(super) fn show(host: &mut Host) {
    let ui = host.ui;
    let Some(_bar) = ui.begin_main_menu_bar() else { return };
    for menu in [Menu::File, Menu::Edit, Menu::View, Menu::Window, Menu::Help] {
        let Some(_menu) = ui.begin_menu(format!("{menu:?}")) else { continue };
        host.kit
            .actions
            .iter()
            .filter(|action| action.menu == menu)
            .for_each(|action| item(ui, action, host.workspace));
        let is_here =
            |info: &PanelInfo| menu == if let Place::Dialog(_) = info.place { Menu::File } else { Menu::Window };
        for (place, info) in host.kit.panels.iter().map(|(info, _)| *info).filter(is_here).enumerate() {
            if place == 0 {
                ui.separator();
            }
            let is_open = menu == Menu::Window && host.workspace.arrangement.open_panels.contains(info.title);
            let label = format!("{}{}", info.title, if menu == Menu::File { "…" } else { "" });
            if is_chosen(ui, &label, info.shortcut, is_open) {
                toggle(info, host.workspace);
            }
        }
        if menu == Menu::File {
            item(ui, &actions::quit(), host.workspace);
        } else if menu == Menu::Window {
            ui.separator();
            host.wishes.toggle_full_screen |= is_chosen(ui, "Full screen", Some(FULL_SCREEN), false);
            host.wishes.close |= is_chosen(ui, "Close the window", Some(CLOSE_WINDOW), false);
        }
    }
}

fn item(ui: &Ui, action: &Action, workspace: &mut Workspace) {
    if action.starts_group {
        ui.separator();
    }
    let _enabled = ui.begin_enabled((action.is_enabled)(workspace));
    if is_chosen(ui, action.label, action.shortcuts[0], (action.is_checked)(workspace)) {
        (action.run)(workspace);
    }
}

fn is_chosen(ui: &Ui, label: &str, shortcut: Option<Shortcut>, is_checked: bool) -> bool {
    let keys = shortcut.map(|shortcut| shortcut.to_string()).unwrap_or_default();
    ui.menu_item_config(label).shortcut(keys).selected(is_checked).build()
}

fn toggle(info: PanelInfo, workspace: &mut Workspace) {
    if !workspace.arrangement.open_panels.remove(info.title) {
        workspace.arrangement.show_panel(info.title);
    }
}

pub(super) fn obey_keys(host: &mut Host, desk: DeskId) {
    let Host { ui, workspace, kit, wishes, .. } = host;
    if kit.tools[kit.in_hand].1.keys(ui, workspace) {
        return;
    }
    let is_pressed = |shortcut: &Shortcut| shortcut.is_pressed(ui);
    // Keys act on a pane of the window that they were pressed in.
    let panes = workspace.panes.on_desk(desk);
    if !panes.contains(&workspace.panes.active)
        && Key::VARIANTS.iter().any(|key| is_keyboard(*key) && ui.is_key_pressed(*key))
    {
        workspace.panes.active = panes.first().copied().unwrap_or(workspace.panes.active);
    }
    steer_by_keys(ui, workspace.panes.active, workspace);
    for action in kit.actions.iter().chain([&actions::quit()]) {
        if action.shortcuts.iter().flatten().any(is_pressed) && (action.is_enabled)(workspace) {
            (action.run)(workspace);
        }
    }
    let panels = kit.panels.iter().map(|(info, _)| *info).filter(|info| info.shortcut.iter().any(is_pressed));
    panels.for_each(|info| toggle(info, workspace));
    if let Some((info, _)) = kit.tools.iter().find(|(info, _)| is_pressed(&info.shortcut)) {
        workspace.arrangement.tool = Some(info.name);
    }
    if is_pressed(&Shortcut::key(Key::Escape)) {
        (workspace.arrangement.tool, workspace.arrangement.shows_help, workspace.selection) = (None, false, None);
    }
    wishes.toggle_full_screen |= is_pressed(&FULL_SCREEN);
    wishes.close |= is_pressed(&CLOSE_WINDOW);
}

/// Imgui counts the buttons of mice and game pads as keys too.
fn is_keyboard(key: Key) -> bool {
    (Key::Tab as u32..=Key::KeypadEqual as u32).contains(&(key as u32))
}
