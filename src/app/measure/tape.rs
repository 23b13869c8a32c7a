//! The tool that lays out a line, or the outline of an area.

use super::survey::{Figures, Survey};
use crate::app::kit::Tool;
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::theme;
use crate::app::workspace::Workspace;
use crate::export::measure::{area_text, length_text};
use glam::DVec2;
use imgui::{Key, Ui};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) struct Tape {
    survey: Rc<RefCell<Survey>>,
    is_closed: bool,
    /// The next click then starts another line.
    is_finished: bool,
    /// The corner under the pointer, or being dragged.
    held: Option<usize>,
}

impl Tape {
    pub fn new(survey: &Rc<RefCell<Survey>>, is_closed: bool) -> Self {
        Self { survey: survey.clone(), is_closed, is_finished: false, held: None }
    }
}

impl Tool for Tape {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let (mut survey, point) = (self.survey.borrow_mut(), pointer.point().truncate());
        let corners = &mut survey.corners;
        if !matches!(pointer.gesture, Gesture::Drag | Gesture::Release) {
            self.held = corners.iter().rposition(|corner| pointer.touches(pointer.sight.on_ground(*corner)));
        }
        match (pointer.gesture, self.held.filter(|held| *held < corners.len())) {
            (Gesture::Hover | Gesture::Release, _) | (Gesture::Press, Some(_)) => return true,
            (Gesture::Drag, Some(held)) => corners[held] = point,
            (Gesture::Click, None) if pointer.ground.is_some() => {
                if std::mem::take(&mut self.is_finished) {
                    corners.clear();
                }
                corners.push(point);
            }
            (Gesture::RightClick, Some(held)) => drop(corners.remove(held)),
            (Gesture::RightClick | Gesture::DoubleClick, _) => self.is_finished = true,
            _ => return false,
        }
        workspace.keep_drawing();
        true
    }

    fn hint(&self, _: &Workspace) -> String {
        match (self.held, self.is_finished || self.survey.borrow().corners.is_empty()) {
            (Some(_), _) => "Drag to move this corner; right-click to remove it.",
            (None, true) => "Click the ground to start measuring.",
            (None, false) => "Click to add a corner, right-click to finish. Backspace takes one back; Escape clears.",
        }
        .into()
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        let survey = self.survey.borrow();
        let Some(&last) = survey.corners.last() else { return };
        if let Some((_, cursor)) = workspace.cursor.filter(|_| !self.is_finished && self.held.is_none()) {
            marks.draped_line(&[last, cursor.truncate()], theme::faded(theme::TEXT, 0.8), 1.0);
        }
        marks.draped_line(&survey.path(), theme::HANDLE, 2.0);
        for (place, corner) in survey.corners.iter().enumerate() {
            marks.handle(marks.sight.on_ground(*corner), theme::HANDLE, self.held == Some(place));
        }
        let middle = survey.corners.iter().sum::<DVec2>() / survey.corners.len() as f64;
        match &survey.figures {
            Some(Figures { area: Some(area), .. }) => {
                marks.label(marks.sight.on_ground(middle), &area_text(area.over_ground))
            }
            Some(Figures { distance, .. }) => {
                marks.label(marks.sight.on_ground(last), &length_text(distance.over_ground))
            }
            None => {}
        }
    }

    fn keys(&mut self, ui: &Ui, workspace: &mut Workspace) -> bool {
        let mut survey = self.survey.borrow_mut();
        let is_pressed = |key: Key| ui.is_key_pressed(key) && !survey.corners.is_empty();
        match [Key::Escape, Key::Backspace, Key::Enter].into_iter().find(|key| is_pressed(*key)) {
            Some(Key::Escape) => survey.corners.clear(),
            Some(Key::Backspace) => drop(survey.corners.pop()),
            Some(_) => self.is_finished = true,
            None => return false,
        }
        workspace.keep_drawing();
        true
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        let mut survey = self.survey.borrow_mut();
        survey.is_closed = self.is_closed;
        let Some(Figures { distance, area, .. }) = &survey.figures else { return };
        let [over_ground, on_map] = match area {
            Some(area) => [area.over_ground, area.on_map].map(area_text),
            None => [distance.over_ground, distance.on_map].map(length_text),
        };
        ui.align_text_to_frame_padding();
        ui.text(format!("{over_ground} over the ground, {on_map} on the map"));
    }
}
