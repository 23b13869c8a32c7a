//! The brushes that raise, lower, smooth and flatten.

use super::session::{Shared, edit};
use super::trace::place;
use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::Shortcut;
use crate::app::ui::icons::Icon;
use crate::app::workspace::Workspace;
use crate::scene::edits::{Form, Stroke};
use glam::DVec2;
use imgui::{Key, Ui};
use std::sync::Arc;

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Brush",
    about: "Raise, lower, smooth or flatten the ground.",
    icon: Icon("M2 20C8 20 8 13 12 13C16 13 16 20 22 20M12 9V3M9 6L12 3L15 6"),
    shortcut: Shortcut::key(Key::B),
    group: "terrain",
};

/// A stroke takes a new point after this many outer radii.
const SPACING: f64 = 0.125;

pub(super) struct Brush {
    session: Shared,
    /// With its number.
    growing: Option<(u64, Stroke)>,
}

impl Brush {
    pub fn new(session: &Shared) -> Self {
        Self { session: session.clone(), growing: None }
    }
}

impl Tool for Brush {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let settings = &mut self.session.borrow_mut().brush;
        match (pointer.gesture, pointer.ground, &mut self.growing) {
            (Gesture::Hover, ..) => {}
            (Gesture::Press, Some(ground), _) => {
                let stroke = settings.stroke(vec![ground.truncate()]);
                workspace.project.document.end_gesture();
                let number = edit(workspace, label(stroke.form), |sheet| sheet.edits.add_stroke(stroke.clone()));
                self.growing = number.map(|number| (number, stroke));
            }
            (Gesture::Drag, _, Some((number, stroke))) => {
                let is_far =
                    |at: &DVec2| stroke.path.last().is_none_or(|last| last.distance(*at) >= SPACING * stroke.outer);
                if let Some(at) = place(pointer).filter(is_far) {
                    stroke.path.push(at);
                    edit(workspace, label(stroke.form), |sheet| {
                        sheet.edits.strokes.insert(*number, Arc::new(stroke.clone()))
                    });
                }
            }
            (Gesture::Release, ..) => self.growing = None,
            _ => return settings.follow_wheel(pointer),
        }
        true
    }

    fn hint(&self, _: &Workspace) -> String {
        let session = self.session.borrow();
        let moved = session.moved.map_or("Middle-drag pans.".into(), |moved| format!("So far {moved}."));
        format!("Drag to {} the ground. [ and ] resize the brush. {moved}", session.brush.form.name())
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        self.session.borrow().brush.draw_rings(marks, workspace);
    }

    fn keys(&mut self, ui: &Ui, _: &mut Workspace) -> bool {
        self.session.borrow_mut().brush.keys(ui)
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        self.session.borrow_mut().brush.choose_form(ui);
    }
}

/// Of a stroke in the history.
pub(super) fn label(form: Form) -> &'static str {
    match form {
        Form::Raise => "Raise ground",
        Form::Lower => "Lower ground",
        Form::Smooth => "Smooth ground",
        Form::Flatten => "Flatten ground",
        Form::Ridge => "Sketch ridge",
        Form::Valley => "Sketch valley",
        Form::Basin => "Sketch basin",
    }
}
