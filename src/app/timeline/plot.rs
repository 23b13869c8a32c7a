//! The scene's time, from its first keyframe to its last, with the depth at the gauge plotted over it.

use crate::app::ui::{px, theme, widgets};
use crate::scene::Moment;
use crate::space::{Metres, round_number};
use imgui::{DrawListMut, Ui};

pub(super) struct Plot<'a> {
    /// At least two.
    pub keyframes: &'a [Moment],
    pub now: Moment,
    pub depths: &'a [(Moment, Metres)],
    /// Shown while there are no depths.
    pub hint: &'a str,
}

/// Where the curve may go, in the window's pixels.
struct Frame {
    left: f32,
    right: f32,
    top: f32,
    bottom: f32,
    start: f64,
    end: f64,
}

impl Frame {
    fn x_of(&self, time: Moment) -> f32 {
        self.left
            + (self.right - self.left) * ((time.value - self.start) / (self.end - self.start)).clamp(0.0, 1.0) as f32
    }
}

/// To about a thousandth of `span`, the time that all the keyframes take.
pub(super) fn describe(time: Moment, span: f64) -> String {
    match chrono::DateTime::from_timestamp(time.value.round() as i64, 0).filter(|_| time.is_date) {
        Some(date) if span > 100.0 * 86400.0 => date.format("%Y-%m-%d").to_string(),
        Some(date) if span > 3600.0 => date.format("%Y-%m-%d %H:%M").to_string(),
        Some(date) => date.format("%Y-%m-%d %H:%M:%S").to_string(),
        None => format!("{:.*}", (3.5 - span.log10()).clamp(0.0, 9.0) as usize, time.value),
    }
}

impl Plot<'_> {
    /// Fills the rest of the window. Gives the time that is dragged to.
    pub fn show(&self, ui: &Ui) -> Option<Moment> {
        let ([left, top], [width, height]) = (ui.cursor_screen_pos(), ui.content_region_avail());
        let [width, height, gap] = [width.max(px(ui, 80.0)), height.max(px(ui, 44.0)), px(ui, 9.0)];
        ui.invisible_button("plot", [width, height]);
        let (first, last) = (self.keyframes[0], self.keyframes[self.keyframes.len() - 1]);
        let (right, bottom) = (left + width - gap, top + height - ui.text_line_height() - px(ui, 5.0));
        let frame = Frame { left: left + gap, right, top: top + gap, bottom, start: first.value, end: last.value };

        let list = ui.get_window_draw_list();
        list.add_rect([left, top], [left + width, top + height], theme::BAR).rounding(px(ui, 4.0)).filled(true).build();
        self.draw_axis(ui, &list, &frame);
        if self.depths.len() > 1 {
            self.draw_depths(ui, &list, &frame);
        } else {
            let hint = widgets::fitted(ui, self.hint, width - 2.0 * gap);
            let [across, down] = ui.calc_text_size(&hint);
            let corner = [left + (width - across) / 2.0, (top + bottom - down) / 2.0];
            list.add_text(corner.map(f32::round), theme::FAINT, hint);
        }
        let now = frame.x_of(self.now).round();
        list.add_rect([now - 1.0, top], [now + px(ui, 1.0), bottom], theme::HANDLE).filled(true).build();

        let x = ui.io().mouse_pos[0].clamp(frame.left, frame.right);
        let share = f64::from((x - frame.left) / (frame.right - frame.left));
        let keyframe = self.keyframes.iter().find(|time| (frame.x_of(**time) - x).abs() < px(ui, 3.0));
        let pointed = Moment { value: first.value + (last.value - first.value) * share, ..first };
        // A few keyframes catch the pointer; many would make it stutter.
        ui.is_item_active().then(|| keyframe.filter(|_| self.keyframes.len() < 40).copied().unwrap_or(pointed))
    }

    fn draw_axis(&self, ui: &Ui, list: &DrawListMut, frame: &Frame) {
        let (bottom, mut free) = (frame.bottom.round(), f32::MIN);
        list.add_rect([frame.left, bottom], [frame.right, bottom + 1.0], theme::HOVERED).filled(true).build();
        for time in self.keyframes {
            let label = if time.is_date { describe(*time, frame.end - frame.start) } else { time.to_string() };
            let (x, width) = (frame.x_of(*time).round(), ui.calc_text_size(&label)[0]);
            list.add_rect([x, bottom], [x + 1.0, bottom + px(ui, 4.0)], theme::FAINT).filled(true).build();
            let start = (x - width / 2.0).min(frame.right - width + px(ui, 4.0)).max(frame.left - px(ui, 4.0)).round();
            if start >= free {
                list.add_text([start, bottom + px(ui, 3.0)], theme::FAINT, label);
                free = start + width + px(ui, 14.0);
            }
        }
    }

    fn draw_depths(&self, ui: &Ui, list: &DrawListMut, frame: &Frame) {
        let deepest = self.depths.iter().map(|(_, depth)| *depth).fold(0.1, f64::max);
        let y_of = |depth: Metres| frame.bottom - (frame.bottom - frame.top) * (depth / deepest) as f32;
        let points: Vec<_> = self.depths.iter().map(|(time, depth)| [frame.x_of(*time), y_of(*depth)]).collect();
        // Columns of whole pixels, since the smoothed edges of adjoining triangles would show as stripes.
        for x in (points[0][0] as u32..points[points.len() - 1][0] as u32).map(|x| x as f32) {
            let after = points.partition_point(|point| point[0] <= x + 0.5).clamp(1, points.len() - 1);
            let ([x0, y0], [x1, y1]) = (points[after - 1], points[after]);
            let y = y0 + (y1 - y0) * ((x + 0.5 - x0) / (x1 - x0).max(1e-3)).clamp(0.0, 1.0);
            list.add_rect([x, y], [x + 1.0, frame.bottom], theme::faded(theme::ACCENT, 0.25)).filled(true).build();
        }
        let (mark, line) = (round_number(deepest), theme::faded(theme::FAINT, 0.3));
        let y = y_of(mark).round();
        list.add_rect([frame.left, y], [frame.right, y + 1.0], line).filled(true).build();
        list.add_text([frame.left + px(ui, 4.0), y + 1.0], theme::FAINT, format!("{mark} m"));
        list.add_polyline(points, theme::ACCENT).thickness(px(ui, 2.0)).build();
    }
}
