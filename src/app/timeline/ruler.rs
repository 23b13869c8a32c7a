//! The timeline's seconds, with its keys and the playhead.

use super::keys;
use super::player::{Player, duration};
use crate::app::ui::{px, theme, widgets};
use crate::app::workspace::Workspace;
use crate::space::round_number;
use imgui::{MouseButton, Ui};

/// In nominal pixels.
const HEIGHT: f32 = 38.0;
const KEY_RADIUS: f32 = 6.0;
const TICK_GAP: f32 = 130.0;
/// The ruler runs on by this share beyond the last key, so that it can be dragged later and others added.
const OVERRUN: f64 = 0.15;

#[derive(Default)]
pub(super) struct Ruler {
    /// The key that is held, if any, and the seconds that the ruler spanned when the drag began.
    drag: Option<(Option<usize>, f64)>,
}

impl Ruler {
    pub fn show(&mut self, ui: &Ui, player: &mut Player, workspace: &mut Workspace) {
        let scene = workspace.project.document.scene().clone();
        let (keys, length) = (&scene.timeline.keys, duration(&scene));
        let span = if keys.is_empty() { length } else { (length * (1.0 + OVERRUN)).max(5.0) };
        let span = self.drag.map_or(span, |(_, span)| span);
        let ([left, top], radius) = (ui.cursor_screen_pos(), px(ui, KEY_RADIUS));
        let [width, height] = [ui.content_region_avail()[0].max(6.0 * radius), px(ui, HEIGHT)];
        let (start, room, bottom) = (left + 1.5 * radius, width - 3.0 * radius, top + height);
        let x_of = |seconds: f64| (start + room * (seconds / span) as f32).round();
        let key_row = bottom - 1.8 * radius;

        ui.invisible_button("ruler", [width, height]);
        let [x, y] = ui.io().mouse_pos;
        let pointed = (f64::from((x - start) / room) * span).max(0.0);
        let is_near = |at: f64| (x_of(at) - x).abs() <= 1.3 * radius && (y - key_row).abs() <= 1.8 * radius;
        let hovered = keys.iter().position(|key| is_near(key.at)).filter(|_| ui.is_item_hovered());
        if ui.is_item_activated() {
            self.drag = Some((hovered, span));
            hovered.into_iter().for_each(|index| player.seek(keys[index].at, workspace));
        }
        self.drag.take_if(|_| !ui.is_item_active());
        match self.drag {
            Some((Some(index), _)) if index < keys.len() && ui.is_mouse_dragging(MouseButton::Left) => {
                keys::shift(workspace, index, pointed);
            }
            Some((None, _)) if workspace.look.seconds != pointed.min(span) => player.seek(pointed.min(span), workspace),
            _ => {}
        }
        if let Some(key) = hovered.map(|index| &keys[index]) {
            let view = key.view.as_ref().map_or(String::new(), |view| format!(": {view}"));
            widgets::tooltip(ui, &format!("{} s{view}\nClick to go there, drag to move it.", key.at));
        }

        let list = ui.get_window_draw_list();
        for (end, color) in [(left + width, theme::BAR), (x_of(length) + 1.5 * radius, theme::FIELD)] {
            list.add_rect([left, top], [end.min(left + width), bottom], color)
                .rounding(px(ui, 4.0))
                .filled(true)
                .build();
        }
        let step = round_number(span * f64::from(px(ui, TICK_GAP) / room));
        for seconds in (0..=(span / step) as u32).map(|tick| f64::from(tick) * step) {
            let (x, label) = (x_of(seconds), format!("{} s", (seconds * 1e4).round() / 1e4));
            list.add_rect([x, top + px(ui, 4.0)], [x + 1.0, bottom - px(ui, 4.0)], theme::HOVERED).filled(true).build();
            if x + px(ui, 6.0) + ui.calc_text_size(&label)[0] < left + width {
                list.add_text([x + px(ui, 4.0), top + 1.0], theme::FAINT, label);
            }
        }
        let playhead = x_of(workspace.look.seconds.min(span));
        list.add_rect([playhead - 1.0, top], [playhead + px(ui, 1.0), bottom], theme::ACCENT).filled(true).build();
        let current = keys::at_playhead(workspace);
        for (index, key) in keys.iter().enumerate() {
            let (x, color) =
                (x_of(key.at), if [current, hovered].contains(&Some(index)) { theme::HANDLE } else { theme::TEXT });
            let corners =
                vec![[x, key_row - radius], [x + radius, key_row], [x, key_row + radius], [x - radius, key_row]];
            list.add_polyline(corners, color).filled(true).build();
        }
    }
}
