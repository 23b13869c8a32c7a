//! The form, radii and amount that the next stroke has.

use super::trace::chosen_by_digit;
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::{Shortcut, theme, widgets};
use crate::app::workspace::Workspace;
use crate::scene::edits::{Form, Stroke};
use crate::space::{Metres, round_number};
use glam::DVec2;
use imgui::{Key, Ui};
use std::f64::consts::TAU;

/// For each notch of the wheel, and each press of a bracket.
const GROWTH: f64 = 1.15;
/// Of the outer radius, so that some fade is always left.
const GREATEST_INNER: f64 = 0.95;

pub(super) struct Settings {
    forms: &'static [Form],
    pub form: Form,
    outer: Metres,
    /// As a share of the outer radius, which it grows with.
    inner: f64,
    height: Metres,
    strength: f64,
}

impl Settings {
    pub fn for_brush() -> Self {
        let forms = &[Form::Raise, Form::Lower, Form::Smooth, Form::Flatten];
        Self { forms, form: forms[0], outer: 10.0, inner: 0.25, height: 1.0, strength: 1.0 }
    }

    pub fn for_sketch() -> Self {
        let forms = &[Form::Ridge, Form::Valley, Form::Basin];
        Self { forms, form: forms[0], outer: 20.0, inner: 0.15, height: 4.0, strength: 1.0 }
    }

    /// The first sizes count in cells of the terrain. This makes round metres of them.
    pub fn scale_to(&mut self, cell: Metres) {
        let scaled = |cells: f64| round_number(1.01 * cells * cell).clamp(Stroke::RADII[0], Stroke::GREATEST_AMOUNT);
        (self.outer, self.height) = (scaled(self.outer), scaled(self.height));
    }

    pub fn stroke(&self, path: Vec<DVec2>) -> Stroke {
        let amount = if self.form.goes_by_share() { self.strength } else { self.height };
        Stroke { form: self.form, path, inner: self.inner * self.outer, outer: self.outer, amount }
    }

    /// Shift and the wheel resize. True if they did.
    pub fn follow_wheel(&mut self, pointer: &Pointer) -> bool {
        let (Gesture::Wheel(notches), true) = (pointer.gesture, pointer.shift) else { return false };
        self.grow(notches);
        true
    }

    /// Digits choose the form, and brackets resize. True if a key was used.
    pub fn keys(&mut self, ui: &Ui) -> bool {
        let brackets = [(Key::LeftBracket, -1.0), (Key::RightBracket, 1.0)];
        let steps = brackets.into_iter().find(|(key, _)| Shortcut::key(*key).is_pressed(ui));
        steps.inspect(|(_, steps)| self.grow(*steps)).is_some()
            || chosen_by_digit(ui, self.forms).inspect(|form| self.form = *form).is_some()
    }

    pub fn choose_form(&mut self, ui: &Ui) {
        let Some(_list) = widgets::combo(ui, "##form", self.form.name()) else { return };
        for form in self.forms {
            if ui.selectable_config(form.name()).selected(*form == self.form).build() {
                self.form = *form;
            }
        }
    }

    pub fn show(&mut self, ui: &Ui) {
        widgets::row(ui, "Form", "What the next stroke does. The keys 1, 2, 3 and so on choose too.");
        self.choose_form(ui);
        let (is_basin, decimals) = (self.form == Form::Basin, usize::from(self.outer < 20.0));
        let about = "In metres, where the effect has faded out. [ and ] change it, and so does Shift with the wheel.";
        widgets::row(ui, if is_basin { "Bank width" } else { "Outer radius" }, about);
        widgets::slider(ui, "##outer", &mut self.outer, Stroke::RADII, decimals);
        if !is_basin {
            let mut inner = self.inner * self.outer;
            widgets::row(ui, "Inner radius", "In metres, up to where the effect is full.");
            if widgets::slider(ui, "##inner", &mut inner, [0.0, GREATEST_INNER * self.outer], decimals) {
                self.inner = (inner / self.outer).min(GREATEST_INNER);
            }
        }
        if self.form.goes_by_share() {
            widgets::row(ui, "Strength", "How much of the way one stroke goes.");
            widgets::slider(ui, "##strength", &mut self.strength, [0.05, 1.0], 2);
        } else {
            let label = if matches!(self.form, Form::Raise | Form::Ridge) { "Height" } else { "Depth" };
            widgets::row(ui, label, "In metres, for one stroke.");
            widgets::slider(ui, "##height", &mut self.height, [0.05, Stroke::GREATEST_AMOUNT], 2);
        }
    }

    /// Both radii around the pointer, in every pane.
    pub fn draw_rings(&self, marks: &Marks, workspace: &Workspace) {
        let Some((_, center)) = workspace.cursor.filter(|_| self.form != Form::Basin) else { return };
        for (radius, color) in [(self.outer, theme::TEXT), (self.inner * self.outer, theme::HANDLE)] {
            let on_ring = |step: u8| center.truncate() + DVec2::from_angle(TAU * f64::from(step) / 64.0) * radius;
            marks.draped_line(&Vec::from_iter((0..=64).map(on_ring)), color, 1.25);
        }
    }

    fn grow(&mut self, steps: f64) {
        self.outer = (self.outer * GROWTH.powf(steps)).clamp(Stroke::RADII[0], Stroke::RADII[1]);
    }
}
