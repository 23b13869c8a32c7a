//! The tool that sketches ridges, river valleys and lake basins.

use super::brush::label;
use super::session::{Shared, edit};
use super::trace::{Progress, Trace, polyline};
use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Marks, Pointer};
use crate::app::ui::Shortcut;
use crate::app::ui::icons::Icon;
use crate::app::workspace::Workspace;
use crate::features::sides;
use crate::scene::edits::{Form, Stroke};
use imgui::{Key, Ui};

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Sketch terrain",
    about: "Sketch a ridge, a river valley or a lake basin, by clicks or freehand.",
    icon: Icon("M2 19L9 6L13 13L16 9L22 19Z"),
    shortcut: Shortcut::key(Key::K),
    group: "terrain",
};

/// How far a stroke's path may stray from the sketched curve, in outer radii.
const TOLERANCE: f64 = 0.01;

pub(super) struct Sketch {
    session: Shared,
    trace: Trace,
    /// The number of the stroke that a freehand path has become so far.
    growing: Option<u64>,
}

impl Sketch {
    pub fn new(session: &Shared) -> Self {
        Self { session: session.clone(), trace: Trace::default(), growing: None }
    }

    fn is_closed(&self) -> bool {
        self.session.borrow().sketch.form == Form::Basin
    }

    fn stroke(&self) -> Option<Stroke> {
        let mut stroke = self.session.borrow().sketch.stroke(Vec::new());
        stroke.path =
            polyline(&self.trace.anchors(self.is_closed(), true)?, self.is_closed(), TOLERANCE * stroke.outer);
        if self.is_closed() {
            // A small basin gets narrower banks, so that it still reaches its depth.
            let (start, ring) = (stroke.path[0], || sides(&stroke.path));
            let twice_area: f64 = ring().map(|[from, to]| (from - start).perp_dot(to - start)).sum();
            let shore: f64 = ring().map(|[from, to]| from.distance(to)).sum();
            (stroke.inner, stroke.outer) = (0.0, stroke.outer.min(0.8 * twice_area.abs() / shore));
        }
        stroke.is_valid().then_some(stroke)
    }

    fn advance(&mut self, progress: Progress, workspace: &mut Workspace) {
        if let Some(stroke) = (progress != Progress::Waiting).then(|| self.stroke()).flatten() {
            let growing = self.growing;
            if growing.is_none() {
                workspace.project.document.end_gesture();
            }
            self.growing = edit(workspace, label(stroke.form), |sheet| {
                growing.and_then(|earlier| sheet.edits.strokes.remove(&earlier));
                sheet.edits.add_stroke(stroke)
            });
        }
        if progress == Progress::Finished {
            (self.trace, self.growing) = (Trace::default(), None);
        }
    }
}

impl Tool for Sketch {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let progress = self.trace.follow(pointer, None, self.is_closed());
        progress.inspect(|progress| self.advance(*progress, workspace)).is_some()
            || self.session.borrow_mut().sketch.follow_wheel(pointer)
    }

    fn hint(&self, _: &Workspace) -> String {
        let session = self.session.borrow();
        let start = || {
            let moved = session.moved.map_or("Middle-drag pans.".into(), |moved| format!("So far {moved}."));
            let way = if self.is_closed() { "around" } else { "along" };
            format!("Click or drag {way} the {}. {moved}", session.sketch.form.name())
        };
        self.trace.hint().map_or_else(start, Into::into)
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        self.trace.draw(marks, self.is_closed(), true, workspace.cursor.is_some());
        self.session.borrow().sketch.draw_rings(marks, workspace);
    }

    fn keys(&mut self, ui: &Ui, workspace: &mut Workspace) -> bool {
        (!self.trace.is_freehand() && self.session.borrow_mut().sketch.keys(ui))
            || self.trace.keys(ui).inspect(|progress| self.advance(*progress, workspace)).is_some()
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        self.session.borrow_mut().sketch.choose_form(ui);
    }

    fn put_away(&mut self, workspace: &mut Workspace) {
        self.advance(Progress::Finished, workspace);
    }
}
