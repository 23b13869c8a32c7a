//! Everything that plugs into the windows, in the order of the menus and the tool bar.

use super::kit::{Kit, Place};
use super::workspace::Workspace;
use super::{actions, editing, export, handles, measure, panels, present, timeline, vegetation};

pub(super) fn kit() -> Kit {
    let mut kit = Kit::default();
    let topics = [
        actions::install,
        handles::install,
        panels::install,
        measure::install,
        export::install,
        timeline::install,
        present::install,
        editing::install,
        vegetation::install,
    ];
    topics.into_iter().for_each(|install| install(&mut kit));
    kit
}

/// What is open at the start.
pub(super) fn arrange(kit: &Kit, workspace: &mut Workspace, with_plan: bool) {
    let tabs = kit.panels.iter().filter(|(info, _)| info.place == Place::Left);
    tabs.rev().for_each(|(info, _)| workspace.arrangement.show_panel(info.title));
    if with_plan {
        workspace.open_window(true);
    }
}
