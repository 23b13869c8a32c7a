//! A list of named things, one of which is chosen, that is reordered by dragging.

use super::icons;
use super::theme::{self, px};
use super::widgets::{fitted, tooltip};
use crate::color::Color;
use imgui::{DrawListMut, MouseButton, Ui};

#[derive(Default)]
pub(crate) struct Row<'a> {
    pub name: &'a str,
    /// In faint letters at the right, unless there are `colors`.
    pub note: &'a str,
    pub colors: &'a [Color],
    /// With it, the row has an eye.
    pub is_visible: Option<bool>,
    pub error: Option<String>,
}

/// Rows count from the top.
pub(crate) enum Change {
    Chosen(usize),
    Switched(usize),
    Moved { from: usize, to: usize },
}

pub(crate) fn list(ui: &Ui, rows: &[Row], chosen: Option<usize>) -> Option<Change> {
    let (height, width, [left, top]) = (px(ui, 26.0), ui.content_region_avail()[0].max(1.0), ui.cursor_screen_pos());
    let mut change = None;
    for (index, row) in rows.iter().enumerate() {
        let corner = [left, top + height * index as f32];
        ui.set_cursor_screen_pos(corner);
        let is_clicked = ui.invisible_button(format!("row {index}"), [width, height]);
        let is_on_eye = row.is_visible.is_some() && ui.io().mouse_pos[0] < left + height;
        tooltip(ui, row.error.as_deref().unwrap_or_default());
        let list = ui.get_window_draw_list();
        let ground = if chosen == Some(index) { theme::CHOSEN } else { theme::FIELD };
        if chosen == Some(index) || ui.is_item_hovered() || ui.is_item_active() {
            list.add_rect(corner, ui.item_rect_max(), ground).rounding(px(ui, 4.0)).filled(true).build();
        }
        draw_row(ui, &list, row, corner, [width, height]);

        let under = (((ui.io().mouse_pos[1] - top) / height).max(0.0) as usize).min(rows.len() - 1);
        if under != index && ui.is_item_active() {
            let y = top + height * (under + usize::from(under > index)) as f32;
            list.add_line([left, y], [left + width, y], theme::ACCENT).thickness(px(ui, 2.0)).build();
        }
        if under != index && ui.is_item_deactivated() && ui.is_mouse_released(MouseButton::Left) {
            change = Some(Change::Moved { from: index, to: under });
        } else if is_clicked {
            change = Some(if is_on_eye { Change::Switched(index) } else { Change::Chosen(index) });
        }
    }
    change
}

fn draw_row(ui: &Ui, list: &DrawListMut, row: &Row, [left, top]: [f32; 2], [width, height]: [f32; 2]) {
    let (middle, gap) = (top + height / 2.0, px(ui, 8.0));
    let (text_top, right) = ((middle - ui.text_line_height() / 2.0).round(), left + width - gap);
    let color = if row.is_visible == Some(false) { theme::FAINT } else { theme::TEXT };
    if let Some(is_visible) = row.is_visible {
        let eye = if is_visible { icons::SHOWN } else { icons::HIDDEN };
        eye.draw(ui, list, [left + height / 2.0 + px(ui, 2.0), middle], 15.0, color);
    }
    let taken = if row.error.is_some() {
        icons::WARNING.draw(ui, list, [right - gap, middle], 15.0, theme::FAILURE);
        2.0 * gap
    } else if row.colors.is_empty() {
        let note = fitted(ui, row.note, width * 0.4);
        let taken = ui.calc_text_size(&note)[0];
        list.add_text([(right - taken).round(), text_top], theme::faded(theme::TEXT, 0.55), note);
        taken
    } else {
        let taken = px(ui, 64.0);
        color_bar(list, [right - taken, middle - px(ui, 5.0)], [right, middle + px(ui, 5.0)], row.colors);
        taken
    };
    let start = left + if row.is_visible.is_some() { height + px(ui, 4.0) } else { gap };
    let color = if row.error.is_some() { theme::FAILURE } else { color };
    list.add_text([start, text_top], color, fitted(ui, row.name, right - taken - gap - start));
}

/// The colours in equal parts, from left to right.
pub(crate) fn color_bar(list: &DrawListMut, [left, top]: [f32; 2], [right, bottom]: [f32; 2], colors: &[Color]) {
    let columns = (right - left) as usize;
    for column in 0..columns {
        let (x, color) = (left + column as f32, colors[(2 * column + 1) * colors.len() / (2 * columns)]);
        list.add_rect([x, top], [x + 1.0, bottom], color.to_unit()).filled(true).build();
    }
}
