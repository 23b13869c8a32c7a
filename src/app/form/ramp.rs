//! Choosing a colour ramp by sight, and editing its stops.

use crate::app::ui::list::color_bar;
use crate::app::ui::{icons, px, widgets};
use crate::color::Color;
use crate::formats::ramp::{self, Ramp};
use imgui::Ui;
use serde_json::{Value, json};
use std::sync::LazyLock;

const PREVIEW_COLORS: usize = 128;

static BUILT_IN: LazyLock<Vec<(&str, Vec<Color>)>> =
    LazyLock::new(|| ramp::names().filter_map(|name| Some((name, preview(&ramp::built_in(name)?)))).collect());

/// Gives the new value, or `Some(None)` if the user wants to choose a file.
pub(super) fn field(ui: &Ui, value: &Value) -> Option<Option<Value>> {
    let (stops, [left, top], width) = (stops_of(value), ui.cursor_screen_pos(), ui.calc_item_width());
    let own = stops.clone().map(|stops| preview(&Ramp { stops, relative: false, stepped: false }));
    let colors = own.as_ref().or(BUILT_IN.iter().find(|(name, _)| value == name).map(|(_, colors)| colors));
    let name = if colors.is_some() { "" } else { value.as_str().unwrap_or("auto") };
    let chosen = widgets::combo(ui, "##ramp", name).and_then(|_list| menu(ui, value));
    if let Some(colors) = colors {
        let (inset, height) = (px(ui, 5.0), ui.frame_height());
        color_bar(
            &ui.get_window_draw_list(),
            [left + inset, top + inset],
            [left + width - height, top + height - inset],
            colors,
        );
    }
    chosen.or(stops.and_then(|stops| edit_stops(ui, stops, width)).map(Some))
}

fn menu(ui: &Ui, value: &Value) -> Option<Option<Value>> {
    let (mut chosen, width, bar) = (None, px(ui, 230.0), px(ui, 130.0));
    for (name, colors) in BUILT_IN.iter() {
        let [left, top] = ui.cursor_screen_pos();
        if ui.selectable_config(name).selected(value == name).size([width, 0.0]).build() {
            chosen = Some(Some(json!(name)));
        }
        let corners =
            ([left + width - bar, top + px(ui, 2.0)], [left + width, top + ui.text_line_height() - px(ui, 2.0)]);
        color_bar(&ui.get_window_draw_list(), corners.0, corners.1, colors);
    }
    ui.separator();
    if ui.selectable("Stops of your own") {
        let start = value.as_str().and_then(ramp::built_in).map(|ramp| ramp.stops);
        chosen =
            Some(Some(written(&start.or(stops_of(value)).unwrap_or(vec![(0.0, Color::BLACK), (1.0, Color::WHITE)]))));
    }
    widgets::tooltip(ui, "Stops are at values of the data. Set `range` to stretch them over others.");
    ui.selectable("From a file…").then_some(None).or(chosen)
}

fn edit_stops(ui: &Ui, mut stops: Vec<(f64, Color)>, width: f32) -> Option<Value> {
    let (before, gap, side) = (stops.clone(), px(ui, 2.0), ui.frame_height());
    let step = (stops[stops.len() - 1].0 - stops[0].0).max(1e-3) / 300.0;
    let decimals = (-step.log10().floor()).clamp(0.0, 6.0) as usize;
    let mut reshaped = None;
    for (place, (value, color)) in stops.iter_mut().enumerate() {
        let _id = ui.push_id_usize(place);
        *color = widgets::color_swatch(ui, Some(*color)).unwrap_or(*color);
        ui.same_line_with_spacing(0.0, gap);
        ui.set_next_item_width(width - 3.0 * (side + gap));
        let (below, above) =
            (place.checked_sub(1).map(|below| before[below].0), before.get(place + 1).map(|stop| stop.0));
        let limits = [below.unwrap_or(-1e14), above.unwrap_or(1e14)];
        widgets::drag(ui, "##value", std::slice::from_mut(value), limits, step, decimals);
        ui.same_line_with_spacing(0.0, gap);
        if widgets::icon_button(ui, icons::ADD, "Add a stop after this one", false) {
            let added = (above.map_or(*value + 30.0 * step, |above| value.midpoint(above)), *color);
            reshaped = Some([&before[..=place], &[added], &before[place + 1..]].concat());
        }
        ui.same_line_with_spacing(0.0, gap);
        let _enabled = ui.begin_enabled(before.len() > 1);
        if widgets::icon_button(ui, icons::REMOVE, "Remove this stop", false) {
            reshaped = Some([&before[..place], &before[place + 1..]].concat());
        }
    }
    Some(reshaped.unwrap_or(stops)).filter(|stops| *stops != before).map(|stops| written(&stops))
}

fn preview(ramp: &Ramp) -> Vec<Color> {
    let (first, last) = (ramp.stops[0].0, ramp.stops[ramp.stops.len() - 1].0);
    (0..PREVIEW_COLORS)
        .map(|step| ramp.color_at(first + (last - first) * step as f64 / (PREVIEW_COLORS - 1) as f64))
        .collect()
}

/// One or more, if `value` is a list of stops.
fn stops_of(value: &Value) -> Option<Vec<(f64, Color)>> {
    let stop = |stop: &Value| Some((stop.get(0)?.as_f64()?, Color::parse(stop.get(1)?.as_str()?)?));
    value.as_array().filter(|stops| !stops.is_empty())?.iter().map(stop).collect()
}

fn written(stops: &[(f64, Color)]) -> Value {
    stops.iter().map(|(value, color)| json!([value, color.to_string()])).collect()
}
