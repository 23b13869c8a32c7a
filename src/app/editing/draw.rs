//! The tool that draws new features.

use super::kinds::{Figure, KINDS};
use super::session::{Shared, edit};
use super::snap;
use super::trace::{Progress, Trace, chosen_by_digit, place};
use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::Shortcut;
use crate::app::ui::icons::Icon;
use crate::app::workspace::Workspace;
use crate::scene::edits::{Address, Anchor, EditedFeature, Shape};
use glam::DVec2;
use imgui::{Key, Ui};

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Draw",
    about: "Draw roads, rivers, lakes, fields, buildings and overlay shapes, by clicks or freehand.",
    icon: Icon("M4 20L5 15L16 4L20 8L9 19ZM13.5 6.5L17.5 10.5"),
    shortcut: Shortcut::key(Key::D),
    group: "vectors",
};

pub(super) struct Draw {
    session: Shared,
    trace: Trace,
    snapped: Option<DVec2>,
    /// The feature that a freehand path has become so far.
    growing: Option<Address>,
}

impl Draw {
    pub fn new(session: &Shared) -> Self {
        Self { session: session.clone(), trace: Trace::default(), snapped: None, growing: None }
    }

    fn advance(&mut self, progress: Progress, workspace: &mut Workspace) {
        if progress == Progress::Waiting {
            return;
        }
        let kind = self.session.borrow().pen.kind;
        let is_area = kind.figure == Figure::Area;
        if let Some(path) = self.trace.anchors(is_area, kind.is_curved) {
            let shape = if is_area { Shape::Areas(vec![vec![path]]) } else { Shape::Lines(vec![path]) };
            self.put(shape, progress, workspace);
        }
        if progress == Progress::Finished {
            self.finish(workspace);
        }
    }

    fn put(&mut self, shape: Shape, progress: Progress, workspace: &mut Workspace) {
        let pen = &self.session.borrow().pen;
        let label = format!("Draw {}", pen.kind.name);
        if self.growing.is_none() {
            workspace.project.document.end_gesture();
        }
        let layer = pen.provide_layer(&label, workspace);
        let style = (!pen.kind.is_overlay).then(|| ("style".to_owned(), pen.kind.name.into()));
        let (growing, feature) =
            (self.growing.take(), EditedFeature { shape, attributes: style.into_iter().collect() });
        self.growing = edit(workspace, &label, |sheet| {
            growing.iter().for_each(|earlier| sheet.edits.revert(earlier));
            if progress == Progress::Finished && pen.kind.figure != Figure::Point {
                feature.shape.anchors().for_each(|anchor| snap::weld(sheet, anchor.point, feature.shape.is_closed()));
            }
            sheet.edits.add(&layer, feature)
        });
    }

    fn finish(&mut self, workspace: &mut Workspace) {
        self.trace = Trace::default();
        if let Some(drawn) = self.growing.take() {
            self.session.borrow_mut().select(vec![drawn], workspace);
            workspace.project.document.end_gesture();
        }
    }
}

impl Tool for Draw {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let figure = self.session.borrow().pen.kind.figure;
        self.snapped = snap::snapped(pointer, figure == Figure::Area, self.growing.as_slice(), workspace);
        if let (Figure::Point, Gesture::Press, Some(point)) = (figure, pointer.gesture, self.snapped.or(place(pointer)))
        {
            self.put(Shape::Points(vec![Anchor::corner(point)]), Progress::Finished, workspace);
            self.finish(workspace);
            return true;
        }
        let progress = self.trace.follow(pointer, self.snapped, figure == Figure::Area);
        progress.inspect(|progress| self.advance(*progress, workspace)).is_some()
    }

    fn hint(&self, _: &Workspace) -> String {
        let kind = self.session.borrow().pen.kind;
        let start = || match kind.figure {
            Figure::Point => "Click to place a point.".into(),
            _ => format!(
                "Click the points of the {}, or drag it freehand. Ctrl stops snapping. Middle-drag pans.",
                kind.name
            ),
        };
        self.trace.hint().map_or_else(start, Into::into)
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        let (kind, has_cursor) = (self.session.borrow().pen.kind, workspace.cursor.is_some());
        self.trace.draw(marks, kind.figure == Figure::Area, kind.is_curved, has_cursor);
        snap::mark(marks, self.snapped.filter(|_| has_cursor));
    }

    fn keys(&mut self, ui: &Ui, workspace: &mut Workspace) -> bool {
        if let Some(kind) = chosen_by_digit(ui, &KINDS).filter(|_| !self.trace.is_freehand()) {
            self.session.borrow_mut().pen.kind = kind;
            return true;
        }
        self.trace.keys(ui).inspect(|progress| self.advance(*progress, workspace)).is_some()
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        self.session.borrow_mut().pen.choose_kind(ui);
    }

    fn put_away(&mut self, workspace: &mut Workspace) {
        self.advance(Progress::Finished, workspace);
    }
}
