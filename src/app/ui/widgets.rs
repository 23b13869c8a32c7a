//! The parts that panels are made of.

use super::icons::{self, Icon};
use super::theme::{self, Face, face, px};
use super::xy;
use crate::color::Color;
use crate::space::Bounds;
use imgui::{
    ColorPreview, ComboBoxFlags, ComboBoxToken, Condition, Drag, Id, ItemHoveredFlags, SliderFlags, StyleColor,
    StyleVar, Ui, WindowFlags,
};
use imgui::{IdStackToken, TreeNodeFlags, TreeNodeToken};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Display;

/// The share of a panel's width that the labels of its rows take.
const LABEL_SHARE: f32 = 0.4;

/// A window with no frame that fills `area`, behind all that floats. A see-through one can lie over a map.
pub(crate) fn strip<T>(ui: &Ui, name: &str, area: Bounds, color: [f32; 4], content: impl FnOnce() -> T) -> Option<T> {
    let mut flags = WindowFlags::NO_DECORATION
        | WindowFlags::NO_MOVE
        | WindowFlags::NO_DOCKING
        | WindowFlags::NO_NAV
        | WindowFlags::NO_SCROLL_WITH_MOUSE
        | WindowFlags::NO_FOCUS_ON_APPEARING
        | WindowFlags::NO_BRING_TO_FRONT_ON_FOCUS;
    flags.set(WindowFlags::NO_BACKGROUND, color == theme::CLEAR);
    let styles = [StyleVar::WindowPadding([0.0; 2]), StyleVar::WindowRounding(0.0), StyleVar::WindowMinSize([1.0; 2])];
    let styles = (styles.map(|style| ui.push_style_var(style)), ui.push_style_color(StyleColor::WindowBg, color));
    let window = ui.window(name).position(xy(area.min), Condition::Always).size(xy(area.size()), Condition::Always);
    let window = window.flags(flags).begin();
    drop(styles);
    window.map(|_window| content())
}

/// Explains the last item once the pointer has rested on it.
pub(crate) fn tooltip(ui: &Ui, text: &str) {
    let is_hovered =
        ui.is_item_hovered_with_flags(ItemHoveredFlags::ALLOW_WHEN_DISABLED | ItemHoveredFlags::DELAY_NORMAL);
    if is_hovered && !text.is_empty() && !ui.is_any_mouse_down() {
        let _padding = ui.push_style_var(StyleVar::WindowPadding([px(ui, 9.0), px(ui, 6.0)]));
        let _opaque = ui.push_style_var(StyleVar::Alpha(1.0));
        ui.tooltip(|| {
            let _wrap = ui.push_text_wrap_pos_with_pos(px(ui, 320.0));
            ui.text(text);
        });
    }
}

pub(crate) fn heading(ui: &Ui, text: &str) {
    ui.dummy([0.0, px(ui, 3.0)]);
    let _bold = face(ui, Face::Bold);
    ui.text(text);
}

/// Wrapped text in one of the theme's colours.
pub(crate) fn paragraph(ui: &Ui, color: [f32; 4], text: &str) {
    let _color = ui.push_style_color(StyleColor::Text, color);
    ui.text_wrapped(text);
}

/// Writes a label and makes the next widget fill the rest of the row. Give that widget a hidden label, `"##name"`.
pub(crate) fn row(ui: &Ui, label: &str, about: &str) {
    ui.align_text_to_frame_padding();
    ui.text(label);
    tooltip(ui, about);
    to_field(ui);
    ui.set_next_item_width(-f32::MIN_POSITIVE);
}

/// Goes on in the same row, where fields begin.
pub(crate) fn to_field(ui: &Ui) {
    ui.same_line();
    let [x, y] = ui.cursor_pos();
    ui.set_cursor_pos([(x - px(ui, 4.0)).max(field_start(ui)), y]);
}

/// From the window's left edge.
pub(crate) fn field_start(ui: &Ui) -> f32 {
    (ui.window_size()[0] * LABEL_SHARE).round()
}

/// Tells the widgets made while the token lives from others with the same labels.
pub(crate) fn scope(ui: &Ui, name: impl Display) -> IdStackToken<'_> {
    // Imgui reads past the end of an empty name.
    ui.push_id(format!("/{name}"))
}

/// How a fold starts out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fold {
    Open,
    Closed,
    Empty,
}

/// A label, in line with those of rows, that folds away what is shown while the token lives.
pub(crate) fn fold<'a>(ui: &'a Ui, label: &str, color: [f32; 4], fold: Fold) -> Option<TreeNodeToken<'a>> {
    let ([left, top], side) = (ui.cursor_screen_pos(), ui.frame_height());
    // Imgui keeps the state and takes the clicks, but its own arrow would push the label out of line.
    let unseen = [StyleColor::Text, StyleColor::HeaderHovered, StyleColor::HeaderActive];
    let unseen = unseen.map(|used| ui.push_style_color(used, theme::CLEAR));
    let node = ui.tree_node_config(format!("{label}##{}", fold == Fold::Empty)).flags(TreeNodeFlags::FRAME_PADDING);
    let open = node.default_open(fold == Fold::Open).push();
    drop(unseen);
    let (list, [width, height]) = (ui.get_window_draw_list(), ui.calc_text_size(label));
    list.add_text([left, top + (side - height) / 2.0], color, label);
    if fold != Fold::Empty {
        let (arrow, center) =
            (if open.is_some() { icons::DOWN } else { icons::RIGHT }, [left + width + side / 2.0, top + side / 2.0]);
        arrow.draw(ui, &list, center, 14.0, if ui.is_item_hovered() { theme::ACCENT } else { theme::FAINT });
    }
    open
}

/// A field that drops a list down, which is open for as long as the token lives.
pub(crate) fn combo<'a>(ui: &'a Ui, id: &str, shown: &str) -> Option<ComboBoxToken<'a>> {
    let ([left, top], width, side) = (ui.cursor_screen_pos(), ui.calc_item_width(), ui.frame_height());
    let flags = ComboBoxFlags::NO_ARROW_BUTTON | ComboBoxFlags::HEIGHT_LARGEST;
    let list = ui.begin_combo_with_flags(id, fitted(ui, shown, width - side - px(ui, 5.0)), flags);
    if list.is_none() {
        icons::DOWN.draw(
            ui,
            &ui.get_window_draw_list(),
            [left + width - side / 2.0, top + side / 2.0],
            14.0,
            theme::FAINT,
        );
    }
    list
}

/// A square that opens a colour picker.
pub(crate) fn color_swatch(ui: &Ui, color: Option<Color>) -> Option<Color> {
    let mut channels = color.unwrap_or(Color::CLEAR).to_unit();
    let swatch = ui.color_edit4_config("##color", &mut channels).inputs(false).label(false).tooltip(false);
    let is_changed = swatch.options(false).alpha_bar(true).preview(ColorPreview::Alpha).build();
    // The first colour picked for an empty swatch would be invisible.
    if color.is_none() && channels[3] == 0.0 {
        channels[3] = 1.0;
    }
    is_changed.then(|| Color::from_unit(channels))
}

/// A flat square button as tall as a field.
pub(crate) fn icon_button(ui: &Ui, icon: Icon, about: &str, is_on: bool) -> bool {
    sized_icon_button(ui, icon, about, is_on, 16.0, ui.frame_height())
}

pub(crate) fn sized_icon_button(ui: &Ui, icon: Icon, about: &str, is_on: bool, icon_side: f32, side: f32) -> bool {
    let is_clicked = {
        let _flat = ui.push_style_color(StyleColor::Button, if is_on { theme::CHOSEN } else { theme::CLEAR });
        let _lit = ui.push_style_color(StyleColor::ButtonHovered, if is_on { theme::CHOSEN } else { theme::HOVERED });
        ui.button_with_size(format!("##{about}"), [side; 2])
    };
    let color = if is_on || ui.is_item_hovered() { theme::TEXT } else { theme::rgba(0xc0c6cfff) };
    let center = ui.item_rect_min().map(|corner| corner + side / 2.0);
    icon.draw(ui, &ui.get_window_draw_list(), center, icon_side, theme::faded(color, ui.clone_style().alpha));
    tooltip(ui, about);
    is_clicked
}

/// The button that a dialog is there for.
pub(crate) fn main_button(ui: &Ui, label: &str) -> bool {
    let _color = ui.push_style_color(StyleColor::Button, theme::CHOSEN);
    let _lit = ui.push_style_color(StyleColor::ButtonHovered, theme::rgba(0x3a74abff));
    wide_button(ui, label)
}

pub(crate) fn wide_button(ui: &Ui, label: &str) -> bool {
    let _padding = ui.push_style_var(StyleVar::FramePadding([px(ui, 14.0), px(ui, 4.0)]));
    ui.button(label)
}

/// A bar that fills as far as the value, so that no knob hides the number. A range of many magnitudes is logarithmic.
pub(crate) fn slider(ui: &Ui, id: &str, value: &mut f64, [low, high]: [f64; 2], decimals: usize) -> bool {
    let is_logarithmic = low > 0.0 && high / low >= 50.0;
    let share = if is_logarithmic { (*value / low).ln() / (high / low).ln() } else { (*value - low) / (high - low) };
    let ([left, top], width, list) = (ui.cursor_screen_pos(), ui.calc_item_width(), ui.get_window_draw_list());
    for (share, color) in [(1.0, theme::FIELD), (share.clamp(0.0, 1.0) as f32, theme::CHOSEN)] {
        let end = [left + (width * share).round(), top + ui.frame_height()];
        list.with_clip_rect_intersect([left, top], end, || {
            list.add_rect([left, top], [left + width, end[1]], color).rounding(px(ui, 4.0)).filled(true).build();
        });
    }
    let glaze = theme::faded(theme::TEXT, 0.07);
    let _colors = [
        (StyleColor::FrameBg, theme::CLEAR),
        (StyleColor::FrameBgHovered, glaze),
        (StyleColor::FrameBgActive, glaze),
        (StyleColor::SliderGrab, theme::CLEAR),
        (StyleColor::SliderGrabActive, theme::CLEAR),
    ]
    .map(|(used, color)| ui.push_style_color(used, color));
    let mut flags = SliderFlags::ALWAYS_CLAMP;
    flags.set(SliderFlags::LOGARITHMIC, is_logarithmic);
    ui.slider_config(id, low, high).display_format(format!("%.{decimals}f")).flags(flags).build(value)
}

/// Numbers that are dragged sideways, by `step` to a pixel, or clicked and typed.
pub(crate) fn drag(ui: &Ui, id: &str, values: &mut [f64], [low, high]: [f64; 2], step: f64, decimals: usize) -> bool {
    let drag = Drag::new(id).range(low, high).speed(step as f32).display_format(format!("%.{decimals}f"));
    drag.flags(SliderFlags::ALWAYS_CLAMP).build_array(ui, values)
}

/// Gives the new text when typing ends, so that half a word is never acted on.
pub(crate) fn text_field(ui: &Ui, id: &str, text: &str, hint: &str) -> Option<String> {
    thread_local! {
        /// Imgui forgets what was typed if a click on an earlier widget ends the typing.
        static DRAFTS: RefCell<HashMap<Id, String>> = RefCell::default();
    }
    let (key, mut typed) = (ui.new_id_str(id), text.to_owned());
    ui.input_text(id, &mut typed).hint(hint).auto_select_all(true).build();
    DRAFTS.with_borrow_mut(|drafts| {
        if ui.is_item_active() {
            drafts.insert(key, typed);
            return None;
        }
        let draft = drafts.remove(&key).filter(|_| ui.is_item_deactivated() && !ui.is_key_down(imgui::Key::Escape));
        if typed == text { draft.filter(|draft| draft != text) } else { Some(typed) }
    })
}

/// `text`, shortened with an ellipsis to fit `width`.
pub(crate) fn fitted(ui: &Ui, text: &str, width: f32) -> String {
    let fits = |text: &str| ui.calc_text_size(text)[0] <= width;
    if fits(text) {
        return text.to_owned();
    }
    let shortened = text.char_indices().take(300).map(|(end, _)| format!("{}…", text[..end].trim_end()));
    shortened.take_while(|short| fits(short)).last().unwrap_or_default()
}
