//! A path that the pointer gives, by clicks or freehand.

use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::{Shortcut, theme};
use crate::features::bezier::{fit, fit_stroke, flatten};
use crate::scene::edits::Anchor;
use crate::space::{Bounds, Metres, Pixels};
use glam::DVec2;
use imgui::{Key, Ui};

/// How far the fitted curves may stray from a freehand stroke, in nominal pixels.
const STEADYING: Pixels = 4.0;
const DIGITS: [Key; 9] = [
    Key::Alpha1,
    Key::Alpha2,
    Key::Alpha3,
    Key::Alpha4,
    Key::Alpha5,
    Key::Alpha6,
    Key::Alpha7,
    Key::Alpha8,
    Key::Alpha9,
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    /// Nothing for the document to do.
    Waiting,
    /// A freehand path has grown.
    Grown,
    Finished,
}

#[derive(Default)]
pub(super) struct Trace {
    points: Vec<DVec2>,
    is_freehand: bool,
    /// Whether the button is down on the last point.
    is_held: bool,
    /// Where a click would go.
    cursor: Option<DVec2>,
    /// The least length of a nominal pixel along the path.
    pixel: Metres,
}

impl Trace {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    pub fn is_freehand(&self) -> bool {
        self.is_freehand
    }

    /// `snapped` takes the pointer's place, but for the middle of a freehand path. Nothing if the gesture is not used.
    pub fn follow(&mut self, pointer: &Pointer, snapped: Option<DVec2>, is_closed: bool) -> Option<Progress> {
        let (free, pixel) = (place(pointer), pointer.sight.pixel_size(pointer.point()));
        let at = snapped.or(free);
        let is_on = |point: Option<&DVec2>| point.is_some_and(|point| pointer.touches(pointer.sight.on_ground(*point)));
        self.cursor = at.filter(|_| pointer.gesture == Gesture::Hover);
        match pointer.gesture {
            Gesture::Hover => {}
            Gesture::Press if is_on(self.points.last()) || (is_closed && is_on(self.points.first())) => {
                return Some(Progress::Finished);
            }
            Gesture::Press => {
                self.pixel = if self.is_empty() { pixel } else { self.pixel.min(pixel) };
                self.points.push(at?);
                self.is_held = true;
            }
            Gesture::Drag if self.is_held && (self.is_freehand || self.points.len() == 1) => {
                (self.is_freehand, self.pixel) = (true, self.pixel.min(pixel));
                self.points.push(free?);
                return Some(Progress::Grown);
            }
            Gesture::Drag if self.is_held => *self.points.last_mut()? = at?,
            Gesture::Release if self.is_freehand => {
                if let Some((last, at)) = self.points.last_mut().zip(at) {
                    *last = at;
                }
                return Some(Progress::Finished);
            }
            Gesture::Release => self.is_held = false,
            Gesture::RightClick if !self.is_empty() => return Some(Progress::Finished),
            _ => return None,
        }
        Some(Progress::Waiting)
    }

    /// Nothing if no key was used. Escape ends a freehand path where it is, and drops a clicked one.
    pub fn keys(&mut self, ui: &Ui) -> Option<Progress> {
        let is_pressed = |keys: &[Key]| keys.iter().any(|key| Shortcut::key(*key).is_pressed(ui));
        if self.is_empty() {
            return None;
        } else if is_pressed(&[Key::Enter, Key::KeypadEnter]) || (self.is_freehand && is_pressed(&[Key::Escape])) {
            return Some(Progress::Finished);
        } else if is_pressed(&[Key::Escape]) {
            *self = Self::default();
        } else if is_pressed(&[Key::Backspace, Key::Delete]) && !self.is_held {
            self.points.pop();
        } else {
            return None;
        }
        Some(Progress::Waiting)
    }

    /// Nothing while it has too few points.
    pub fn anchors(&self, is_closed: bool, is_curved: bool) -> Option<Vec<Anchor>> {
        let anchors = match self.is_freehand {
            true => fit_stroke(&self.points, is_closed, STEADYING * self.pixel),
            false => through(&self.points, is_closed, is_curved),
        };
        (anchors.len() > 1 + usize::from(is_closed)).then_some(anchors)
    }

    /// A clicked path as it would be after one more click.
    pub fn draw(&self, marks: &Marks, is_closed: bool, is_curved: bool, has_cursor: bool) {
        if self.is_freehand {
            return marks.draped_line(&self.points, theme::faded(theme::HANDLE, 0.6), 1.0);
        }
        let points: Vec<_> = self.points.iter().copied().chain(self.cursor.filter(|_| has_cursor)).collect();
        marks.draped_line(
            &polyline(&through(&points, is_closed, is_curved), is_closed, self.pixel / 2.0),
            theme::HANDLE,
            2.0,
        );
        self.points.iter().for_each(|point| marks.handle(marks.sight.on_ground(*point), theme::HANDLE, false));
    }

    /// How to go on, once it is begun.
    pub fn hint(&self) -> Option<&'static str> {
        (!self.is_empty()).then_some(match self.is_freehand {
            true => "Let go to finish.",
            false => "Click to add a point. Double-click or Enter finishes, Backspace takes one back, Escape cancels.",
        })
    }
}

/// Where the pointer is on the map. In a 3D view, the sky is nowhere.
pub(super) fn place(pointer: &Pointer) -> Option<DVec2> {
    (pointer.ground.is_some() || pointer.sight.is_plan).then(|| pointer.point().truncate())
}

/// How far on the ground a thing may be and still be under the pointer, which is farther where the view grazes it.
pub(super) fn longest_reach(pointer: &Pointer) -> Metres {
    pointer.reach() / pointer.sight.view.ray(pointer.pixel).direction.normalize().z.abs().max(0.1)
}

pub(super) fn polyline(path: &[Anchor], is_closed: bool, tolerance: Metres) -> Vec<DVec2> {
    flatten(path, is_closed, tolerance.max(0.005), Bounds { min: DVec2::NEG_INFINITY, max: DVec2::INFINITY })
}

/// The one of `choices` whose digit was pressed.
pub(super) fn chosen_by_digit<T: Copy>(ui: &Ui, choices: &[T]) -> Option<T> {
    DIGITS.iter().zip(choices).find(|(key, _)| Shortcut::key(**key).is_pressed(ui)).map(|(_, choice)| *choice)
}

/// Curved, it is smooth at every point but its ends.
fn through(points: &[DVec2], is_closed: bool, is_curved: bool) -> Vec<Anchor> {
    let vertices: Vec<_> = points.iter().map(|point| point.extend(f64::NAN)).collect();
    let mut path = fit(&vertices, is_closed, 0.0);
    let (count, ends) = (path.len(), usize::from(!is_closed));
    for at in (ends..count.saturating_sub(ends)).filter(|_| is_curved) {
        path[at] = path[at].smooth_between(path[(at + count - 1) % count].point, path[(at + 1) % count].point);
    }
    path
}
