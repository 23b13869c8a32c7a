//! The Edit panel: the settings of the tool in hand, the selection, and what has been edited.

use super::outlines::draw_selection;
use super::session::{Session, Shared};
use super::{brush, compare, draw, export, inspector, recovery, select, sketch};
use crate::app::kit::{Panel, PanelInfo, Place};
use crate::app::sight::Marks;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::{Errand, Workspace};
use crate::layers::Earthworks;
use crate::tiles::Stamp;
use imgui::Ui;
use std::time::{Duration, Instant};

pub(super) const INFO: PanelInfo = PanelInfo { title: "Edit", place: Place::Left, shortcut: None };

/// The volume is worked out once the ground has been left alone for this long, so that a stroke never waits for it.
const SETTLING: Duration = Duration::from_millis(250);

pub(super) struct EditPanel {
    session: Shared,
    /// Nothing before the first turn.
    survey: Option<Errand<Earthworks>>,
    /// The sculpted ground as last seen, and when its volume is due.
    ground: (Stamp, Option<Instant>),
    tool: Option<&'static str>,
}

impl EditPanel {
    pub fn new(session: &Shared) -> Self {
        Self { session: session.clone(), survey: None, ground: Default::default(), tool: None }
    }

    fn is_sculpting(&self) -> bool {
        [Some(brush::INFO.name), Some(sketch::INFO.name)].contains(&self.tool)
    }

    fn follow_volume(&mut self, workspace: &mut Workspace) {
        let (map, is_wanted) = (workspace.map(), self.is_sculpting());
        let Some(survey) = self.survey.as_mut().filter(|_| is_wanted) else { return };
        let stamp = map.sculpted.stamp(map.sculpted.bounds());
        if stamp != self.ground.0 {
            self.ground = (stamp, Some(Instant::now() + SETTLING));
        }
        if self.ground.1.take_if(|due| *due <= Instant::now()).is_some() {
            let (before, after) = (map.original.clone(), map.sculpted.clone());
            survey.ask(Duration::ZERO, move || Earthworks::between(&before, &after));
        }
        self.ground.1.into_iter().for_each(|due| workspace.wake_at(due));
        if let Some(answer) = survey.answer() {
            self.session.borrow_mut().moved = answer.ok().filter(|moved| *moved != Earthworks::default());
        }
    }
}

impl Panel for EditPanel {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let session = &mut *self.session.borrow_mut();
        if self.is_sculpting() {
            let is_brush = self.tool == Some(brush::INFO.name);
            if is_brush {
                session.brush.show(ui)
            } else {
                session.sketch.show(ui)
            }
            return show_earthworks(ui, session, workspace);
        }
        if self.tool == Some(draw::INFO.name) {
            session.pen.show(ui, workspace.project.document.scene());
        }
        inspector::show(ui, session, workspace);
        show_edited_layers(ui, workspace);
    }

    fn update(&mut self, workspace: &mut Workspace) {
        if self.survey.is_none() {
            let (session, cell) = (&mut *self.session.borrow_mut(), workspace.map().surface().cell());
            [&mut session.brush, &mut session.sketch].into_iter().for_each(|settings| settings.scale_to(cell));
            self.survey = Some(Errand::new(&workspace.waker));
            recovery::offer(workspace);
        }
        let tools = [select::INFO, draw::INFO, brush::INFO, sketch::INFO].map(|info| Some(info.name));
        if std::mem::replace(&mut self.tool, workspace.arrangement.tool) != self.tool && tools.contains(&self.tool) {
            workspace.arrangement.raised = Some(INFO.title);
        }
        self.session.borrow_mut().follow(workspace);
        self.follow_volume(workspace);
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        if workspace.selection.is_some() && !self.is_sculpting() {
            draw_selection(marks, &self.session.borrow(), workspace);
        }
    }
}

fn show_earthworks(ui: &Ui, session: &Session, workspace: &mut Workspace) {
    widgets::heading(ui, "Earth moved");
    let Earthworks { cut, fill } = session.moved.unwrap_or_default();
    let rows = [
        ("Cut", cut, "By all strokes."),
        ("Filled", fill, "By all strokes."),
        ("Balance", fill - cut, "Filled less cut."),
    ];
    for (label, volume, about) in rows {
        widgets::row(ui, label, about);
        ui.text(Earthworks::text(volume));
    }
    let compare = compare::action();
    widgets::row(ui, "Before and after", "A swipe with the original ground on its left. G switches it too.");
    if ui.checkbox("##compare", &mut (compare.is_checked)(workspace)) {
        (compare.run)(workspace);
    }
}

fn show_edited_layers(ui: &Ui, workspace: &mut Workspace) {
    let scene = workspace.project.document.scene().clone();
    if !scene.edited.layers.is_empty() {
        widgets::heading(ui, "Edited layers");
    }
    for (name, features) in &scene.edited.layers {
        let _scope = widgets::scope(ui, name);
        widgets::row(ui, name, "");
        if ui.button("Export…") {
            export::ask(name.clone(), workspace);
        }
        widgets::tooltip(ui, "The whole layer with its edits, as a GeoPackage or GeoJSON.");
        ui.same_line();
        ui.text_colored(theme::FAINT, format!("{} changed", features.len()));
    }
}
