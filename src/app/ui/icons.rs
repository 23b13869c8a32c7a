//! Line icons, drawn at whatever size the screen needs.

use super::theme::px;
use imgui::{DrawListMut, Ui};
use kurbo::{BezPath, PathEl};

/// An SVG path in a square of 24, which is stroked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Icon(pub &'static str);

pub(crate) const ADD: Icon = Icon("M12 5V19M5 12H19");
pub(crate) const CLOSE: Icon = Icon("M7 7L17 17M17 7L7 17");
pub(crate) const COPY: Icon = Icon("M9 9H20V20H9ZM6 15H4V4H15V6");
pub(crate) const DOCK: Icon = Icon("M3 5H21V19H3ZM13 5V19");
pub(crate) const DOWN: Icon = Icon("M6 9L12 15L18 9");
pub(crate) const EXPLORE: Icon = Icon("M6 3L19 12L13 13.5L10 20Z");
pub(crate) const FIT: Icon = Icon("M4 9V4H9M15 4H20V9M20 15V20H15M9 20H4V15");
pub(crate) const FOLDER: Icon = Icon("M3 5H9.5L11.5 8H21V19H3Z");
pub(crate) const HIDDEN: Icon = Icon("M3 10C8 17 16 17 21 10M12 15.5V19M7 14L5 17M17 14L19 17");
pub(crate) const LAYERS: Icon = Icon("M12 4L21 9L12 14L3 9ZM3 14.5L12 19.5L21 14.5");
pub(crate) const LINK: Icon = Icon("M10 7H7A5 5 0 0 0 7 17H10M14 7H17A5 5 0 0 1 17 17H14M8 12H16");
pub(crate) const NORTH: Icon = Icon("M12 3L18 20L12 16L6 20Z");
pub(crate) const PLAN: Icon = Icon("M3 6L9 4L15 6L21 4V18L15 20L9 18L3 20ZM9 4V18M15 6V20");
pub(crate) const REDO: Icon = Icon("M15 5L20 10L15 15M20 10H9A4.5 4.5 0 0 0 9 19H13");
pub(crate) const REMOVE: Icon = Icon("M4 7H20M9 7V4H15V7M6 7L7 20H17L18 7");
pub(crate) const RIGHT: Icon = Icon("M9 6L15 12L9 18");
pub(crate) const SAVE: Icon = Icon("M4 4H16L20 8V20H4ZM8 20V13H16V20M8 4V8H14");
pub(crate) const SHOWN: Icon =
    Icon("M2 12C7 4 17 4 22 12C17 20 7 20 2 12ZM9.5 12A2.5 2.5 0 0 0 14.5 12A2.5 2.5 0 0 0 9.5 12");
pub(crate) const UNDO: Icon = Icon("M9 5L4 10L9 15M4 10H15A4.5 4.5 0 0 1 15 19H11");
pub(crate) const WARNING: Icon = Icon("M12 3L22 20H2ZM12 9V14M12 16V18");
pub(crate) const WINDOW: Icon = Icon("M10 5H4V20H19V14M14 4H20V10M20 4L11 13");

impl Icon {
    /// `side` is in nominal pixels.
    pub fn draw(self, ui: &Ui, list: &DrawListMut, center: [f32; 2], side: f32, color: [f32; 4]) {
        let (scale, mut strokes) = (px(ui, side) / 24.0, Vec::<Vec<[f32; 2]>>::new());
        let place = |at: kurbo::Point| [0, 1].map(|axis| center[axis] + ([at.x, at.y][axis] as f32 - 12.0) * scale);
        kurbo::flatten(BezPath::from_svg(self.0).unwrap_or_default(), 0.05, |element| {
            match (element, strokes.last_mut()) {
                (PathEl::LineTo(at), Some(stroke)) => stroke.push(place(at)),
                (PathEl::ClosePath, Some(stroke)) if stroke.first() != stroke.last() => stroke.push(stroke[0]),
                (PathEl::MoveTo(at), _) => strokes.push(vec![place(at)]),
                _ => {}
            }
        });
        for stroke in strokes {
            list.add_polyline(stroke, color).thickness(1.8 * scale).build();
        }
    }
}
