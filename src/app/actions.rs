//! The menus' own items.

use super::kit::{Action, Kit, Menu};
use super::ui::{Shortcut, icons};
use super::workspace::{Workspace, files};
use imgui::Key;

pub(super) fn install(kit: &mut Kit) {
    kit.actions.extend(file().into_iter().chain(edit()).chain(view()).chain(window()));
    let help = Action::new(Menu::Help, "Mouse and keys", |workspace| workspace.arrangement.shows_help ^= true);
    kit.actions.push(help.on(Shortcut::key(Key::F1)).on(Shortcut::key(Key::Slash).shift()));
}

/// It comes after whatever else is in its menu.
pub(super) fn quit() -> Action {
    Action::new(Menu::File, "Quit", files::quit).on(Shortcut::control(Key::Q)).apart()
}

fn file() -> [Action; 5] {
    let item = |label, run| Action::new(Menu::File, label, run);
    [
        item("Open…", files::choose_and_open).on(Shortcut::control(Key::O)).in_tool_bar(icons::FOLDER),
        item("Add data…", files::choose_and_add).on(Shortcut::control(Key::O).shift()),
        item("Open the demo", |workspace| files::open(workspace, Vec::new())),
        item("Save", files::save).on(Shortcut::control(Key::S)).in_tool_bar(icons::SAVE).apart(),
        item("Save as…", files::save_as).on(Shortcut::control(Key::S).shift()),
    ]
}

fn edit() -> [Action; 2] {
    let can_redo = |workspace: &Workspace| {
        let (steps, current) = workspace.project.document.history();
        current + 1 < steps.count()
    };
    [
        Action::new(Menu::Edit, "Undo", |workspace| workspace.project.document.undo())
            .on(Shortcut::control(Key::Z))
            .enabled_if(|workspace| workspace.project.document.history().1 > 0)
            .in_tool_bar(icons::UNDO),
        Action::new(Menu::Edit, "Redo", |workspace| workspace.project.document.redo())
            .on(Shortcut::control(Key::Z).shift())
            .on(Shortcut::control(Key::Y))
            .enabled_if(can_redo)
            .in_tool_bar(icons::REDO),
    ]
}

fn view() -> [Action; 4] {
    let item = |label, run| Action::new(Menu::View, label, run);
    let fit_all = |workspace: &mut Workspace| {
        let (pane, map) = (workspace.panes.active, workspace.map());
        workspace.attempt(|workspace| workspace.panes[pane].fit_all(&map));
    };
    let north_up = |workspace: &mut Workspace| {
        let pane = workspace.panes.active;
        workspace.panes[pane].turn_north();
    };
    [
        item("Fit all", fit_all).on(Shortcut::key(Key::F)).on(Shortcut::key(Key::Home)),
        item("North up", north_up).on(Shortcut::key(Key::N)),
        item("Patches and levels", |workspace| workspace.look.inspection.patches ^= true)
            .on(Shortcut::key(Key::F3))
            .checked_if(|workspace| workspace.look.inspection.patches)
            .apart(),
        item("Wireframe", |workspace| workspace.look.inspection.wireframe ^= true)
            .on(Shortcut::key(Key::F4))
            .checked_if(|workspace| workspace.look.inspection.wireframe),
    ]
}

fn window() -> [Action; 5] {
    let item = |label, run| Action::new(Menu::Window, label, run);
    [
        item("New plan window", |workspace| workspace.open_window(true))
            .on(Shortcut::control(Key::Alpha2))
            .in_tool_bar(icons::PLAN),
        item("New 3D window", |workspace| workspace.open_window(false)).on(Shortcut::control(Key::Alpha3)),
        item("Split with a plan", |workspace| _ = workspace.split(true))
            .on(Shortcut::control(Key::Alpha2).shift())
            .in_tool_bar(icons::DOCK),
        item("Split with a 3D view", |workspace| _ = workspace.split(false)).on(Shortcut::control(Key::Alpha3).shift()),
        item("Hide the panels", |workspace| workspace.arrangement.hides_panels ^= true)
            .on(Shortcut::key(Key::F9))
            .checked_if(|workspace| workspace.arrangement.hides_panels)
            .apart(),
    ]
}
