//! What tools get from a pane: the pointer on the ground, and a way to draw over the map.

use super::ui::{px, theme, xy};
use super::workspace::PaneId;
use crate::space::{Metres, Pixels, View};
use crate::terrain::Selection;
use glam::{DVec2, DVec3};
use imgui::{DrawListMut, Ui};

/// How far from a thing the pointer may be to take hold of it, in nominal pixels.
const REACH: Pixels = 8.0;
/// A draped line is cut into pieces about this long, in nominal pixels, and into no more than so many for each side.
const DRAPING: (Pixels, f64) = (6.0, 64.0);

/// A pane as it is seen. Pixels are device pixels from its corner.
#[derive(Clone, Copy)]
pub(super) struct Sight<'a> {
    pub pane: PaneId,
    pub is_plan: bool,
    pub view: View,
    /// Device pixels to a nominal one of the screen, which the view's ratio is not while it previews a page.
    pub scale: f64,
    /// The triangles of the last frame, which answer without reading any file.
    pub drawn: Option<&'a Selection>,
}

impl Sight<'_> {
    pub fn pick(&self, pixel: DVec2) -> Option<DVec3> {
        self.drawn?.pick(&self.view.ray(pixel))
    }

    /// Where `pixel` meets the level of the camera's target or, above the horizon, is as far away as the target.
    pub fn on_level(&self, pixel: DVec2) -> DVec3 {
        let (ray, target) = (self.view.ray(pixel), self.view.camera.target);
        let (level, depth) = ((target.z - ray.origin.z) / ray.direction.z, self.view.depth(target));
        let is_near = level.is_finite() && (!self.view.is_perspective() || (0.0..4.0 * depth).contains(&level));
        ray.at(if is_near { level } else { depth })
    }

    /// On the drawn ground or, where none is drawn, level with the camera's target.
    pub fn on_ground(&self, point: DVec2) -> DVec3 {
        point.extend(self.drawn.and_then(|drawn| drawn.height(point)).unwrap_or(self.view.camera.target.z))
    }

    /// The length on the ground of a nominal pixel at `point`.
    pub fn pixel_size(&self, point: DVec3) -> Metres {
        self.view.pixel_size(self.view.depth(point)) * self.scale
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Gesture {
    /// In each frame while no button is down. Whoever takes it gives the hint.
    Hover,
    /// Of the left button. Whoever takes it gets `Drag` and `Release`; if nobody does, the camera pans.
    Press,
    Drag,
    Release,
    /// A press that nobody took and that did not move.
    Click,
    /// In place of the second `Click`.
    DoubleClick,
    RightClick,
    /// In notches, away from the user. If nobody takes it, the camera zooms.
    Wheel(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Pointer<'a> {
    pub gesture: Gesture,
    pub sight: Sight<'a>,
    pub pixel: DVec2,
    /// In the world, if the pointer is over the terrain.
    pub ground: Option<DVec3>,
    pub shift: bool,
    /// Or Command.
    pub control: bool,
}

impl Pointer<'_> {
    /// The ground or, off the terrain, a point level with the camera's target.
    pub fn point(&self) -> DVec3 {
        self.ground.unwrap_or_else(|| self.sight.on_level(self.pixel))
    }

    /// How far on the ground a thing may be from `point` and still count as pointed at.
    pub fn reach(&self) -> Metres {
        REACH * self.sight.pixel_size(self.point())
    }

    /// Whether it is on a handle drawn at `point`.
    pub fn touches(&self, point: DVec3) -> bool {
        let view = &self.sight.view;
        view.project(point).is_some_and(|pixel| pixel.distance(self.pixel) <= REACH * self.sight.scale)
    }
}

/// Draws over one pane, and is clipped to it. Points are in the world, and sizes in nominal pixels.
pub(super) struct Marks<'a> {
    pub ui: &'a Ui,
    /// For anything else, in the window's pixels. Imgui lends out only this one, so ask `ui` for no other.
    pub list: DrawListMut<'a>,
    pub sight: Sight<'a>,
    /// Of the pane in its window.
    pub corner: DVec2,
}

impl Marks<'_> {
    const CASING: [f32; 4] = theme::rgba(0x14171ca0);

    /// In the window's pixels, unless it lies behind the eye.
    pub fn place(&self, point: DVec3) -> Option<[f32; 2]> {
        self.sight
            .view
            .project(point)
            .filter(|pixel| pixel.abs().max_element() < 1e6)
            .map(|pixel| xy(self.corner + pixel))
    }

    /// Straight from point to point, with a casing that shows on any ground.
    pub fn line(&self, points: impl IntoIterator<Item = DVec3>, color: [f32; 4], width: f32) {
        let mut places: Vec<_> = points.into_iter().map(|point| self.place(point)).collect();
        places.dedup();
        for run in places.split(Option::is_none).filter(|run| run.len() > 1) {
            for (color, width) in [(Self::CASING, width + 1.5), (color, width)] {
                let width = width * self.sight.scale as f32;
                self.list.add_polyline(run.iter().flatten().copied().collect(), color).thickness(width).build();
            }
        }
    }

    /// A line that follows the drawn ground.
    pub fn draped_line(&self, points: &[DVec2], color: [f32; 4], width: f32) {
        let sides = points.windows(2).flat_map(|side| {
            let (from, to) = (side[0], side[1]);
            let pixel = self.sight.pixel_size(from.midpoint(to).extend(self.sight.view.camera.target.z));
            let pieces = if self.sight.is_plan { 1.0 } else { from.distance(to) / pixel / DRAPING.0 };
            let pieces = pieces.ceil().clamp(1.0, DRAPING.1);
            (0..pieces as u32).map(move |piece| from.lerp(to, f64::from(piece) / pieces))
        });
        self.line(sides.chain(points.last().copied()).map(|point| self.sight.on_ground(point)), color, width);
    }

    /// A dot that can be dragged, larger when it `is_lit`.
    pub fn handle(&self, point: DVec3, color: [f32; 4], is_lit: bool) {
        let Some(center) = self.place(point) else { return };
        let radius = if is_lit { 5.5 } else { 4.0 };
        for (color, radius) in [(Self::CASING, radius + 3.0), ([1.0; 4], radius + 2.0), (color, radius)] {
            self.list.add_circle(center, px(self.ui, radius), color).filled(true).build();
        }
    }

    /// A tag up and to the right of `point`.
    pub fn label(&self, point: DVec3, text: &str) {
        let Some([x, y]) = self.place(point) else { return };
        let ([width, height], gap) = (self.ui.calc_text_size(text), px(self.ui, 5.0));
        let [left, top] = [x + 3.0 * gap, y - height - 2.0 * gap].map(f32::round);
        let tag = self.list.add_rect(
            [left - gap, top - 1.0],
            [left + width + gap, top + height + 1.0],
            theme::faded(theme::BAR, 0.88),
        );
        tag.rounding(px(self.ui, 4.0)).filled(true).build();
        self.list.add_text([left, top], theme::TEXT, text);
    }
}
