//! The widget for each kind of plain value. Each fills the item width that is set.

use super::ramp;
use crate::app::ui::{icons, px, widgets};
use crate::color::Color;
use crate::scene::{Command, Key, Kind, Length, toml_from_json};
use imgui::Ui;
use serde_json::Value;

/// Stands in a field whose key is left out and has no default.
const UNSET: &str = "auto";
/// A slider over a wider range than this would be too coarse, unless it is logarithmic.
const WIDEST_SLIDER: f64 = 1000.0;
const ANY_NUMBER: [f64; 2] = [-1e14, 1e14];

pub(super) enum Entered {
    /// Null for nothing.
    Value(Value),
    /// The user wants to choose a file.
    Browse,
}

/// Of several forms, the one that `value` has.
pub(super) fn fitting<'a>(kind: &'a Kind, value: &Value) -> &'a Kind {
    let Kind::Either(forms) = kind else { return kind };
    let fits = |form: &&Kind| match fitting(form, value) {
        Kind::Flag => value.is_boolean(),
        Kind::Number | Kind::Integer => value.is_number(),
        Kind::Numbers(_) | Kind::List(_) => value.is_array(),
        Kind::Table(_) | Kind::Map(_) | Kind::Layer => value.is_object(),
        Kind::Moment => value.is_number() || value.is_string(),
        Kind::Ramp => value.is_array() || value.is_string(),
        _ => value.is_string(),
    };
    fitting(forms.iter().find(fits).unwrap_or(&forms[0]), value)
}

pub(super) fn noun(kind: &Kind) -> String {
    match kind {
        Kind::Flag => "a switch".into(),
        Kind::Number | Kind::Integer => "a number".into(),
        Kind::Color => "a colour".into(),
        Kind::Length => "a length".into(),
        Kind::Choice(_) => "one of a few words".into(),
        Kind::Numbers(_) | Kind::List(_) => "a list".into(),
        Kind::Table(keys) => format!("a table with a `{}`", keys().first().map_or("key", |key| key.name)),
        Kind::Map(_) => "a table".into(),
        _ => "text".into(),
    }
}

/// `choices` are the names in the scene that text may be one of.
pub(super) fn field(ui: &Ui, kind: &Kind, key: &Key, value: &Value, choices: &[String]) -> Option<Entered> {
    let entered = match (kind, value) {
        (Kind::Flag, _) => flag(ui, value),
        (Kind::Number | Kind::Integer, Value::Number(_)) => {
            number(ui, value.as_f64()?, key, matches!(kind, Kind::Integer))
        }
        (Kind::Numbers(_), Value::Array(items)) => numbers(ui, items, key),
        (Kind::Color, _) => color(ui, value),
        (Kind::Length, Value::String(text)) if Length::parse(text).is_some() => length(ui, Length::parse(text)?),
        (Kind::Choice(words), _) => choice(ui, value, words),
        (Kind::Text, _) if !choices.is_empty() => choice(ui, value, choices),
        (Kind::Text, Value::String(_) | Value::Null) => text(ui, value),
        (Kind::File, _) => return file(ui, value),
        (Kind::Ramp, _) => return ramp::field(ui, value).map(|ramp| ramp.map_or(Entered::Browse, Entered::Value)),
        _ => return as_toml(ui, value, UNSET),
    };
    entered.map(Entered::Value)
}

/// Any value as it is written in a file. Text needs no quotes, and a list of numbers no brackets.
pub(super) fn as_toml(ui: &Ui, value: &Value, hint: &str) -> Option<Entered> {
    let written = match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => toml_from_json(other).to_string(),
    };
    let typed = widgets::text_field(ui, "##toml", written.trim(), hint)?;
    let read = |text: &str| Command::parse_setting(&format!("key={text}")).map(|(_, value)| value).unwrap_or_default();
    Some(Entered::Value(match read(&typed) {
        _ if typed.trim().is_empty() => Value::Null,
        Value::String(_) if typed.contains(',') && read(&format!("[{typed}]")).is_array() => {
            read(&format!("[{typed}]"))
        }
        value => value,
    }))
}

fn flag(ui: &Ui, value: &Value) -> Option<Value> {
    let mut is_on = value == true;
    ui.checkbox("##flag", &mut is_on).then_some(is_on.into())
}

fn text(ui: &Ui, value: &Value) -> Option<Value> {
    let typed = widgets::text_field(ui, "##text", value.as_str().unwrap_or_default(), "")?;
    Some(if typed.is_empty() { Value::Null } else { typed.into() })
}

/// Three or four figures, and never fewer than the units.
fn decimals_for(number: f64) -> usize {
    if number == 0.0 { 2 } else { (2.0 - number.abs().log10().floor()).clamp(0.0, 9.0) as usize }
}

/// Whole numbers are written without a point.
fn tidy(number: f64) -> Value {
    if number.fract() == 0.0 && number.abs() < 1e15 { (number as i64).into() } else { number.into() }
}

fn number(ui: &Ui, mut number: f64, key: &Key, is_whole: bool) -> Option<Value> {
    let limits @ [low, high] = key.limits.unwrap_or(if is_whole { [0.0, u32::MAX.into()] } else { ANY_NUMBER });
    let decimals = |number: f64| if is_whole { 0 } else { decimals_for(number) };
    let is_changed = if high - low <= WIDEST_SLIDER {
        let decimals = if low > 0.0 { decimals(number) } else { decimals(high) };
        widgets::slider(ui, "##number", &mut number, limits, decimals)
    } else {
        // What was typed keeps all of its figures.
        let written = number.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len().min(9));
        let (step, decimals) =
            ((number.abs() / 150.0).max(0.1f64.powi(decimals(number) as i32) / 4.0), decimals(number));
        widgets::drag(ui, "##number", std::slice::from_mut(&mut number), limits, step, decimals.max(written))
    };
    is_changed.then(|| tidy(if is_whole { number.round() } else { number }))
}

fn numbers(ui: &Ui, items: &[Value], key: &Key) -> Option<Value> {
    let mut numbers: Vec<_> = items.iter().map(|item| item.as_f64().unwrap_or_default()).collect();
    let largest = numbers.iter().fold(1.0, |largest: f64, number| largest.max(number.abs()));
    // Coordinates are large, but are moved by metres.
    let (step, limits) = ((largest / 200.0).min(5.0), key.limits.unwrap_or(ANY_NUMBER));
    let is_changed =
        !numbers.is_empty() && widgets::drag(ui, "##numbers", &mut numbers, limits, step, decimals_for(largest));
    is_changed.then(|| numbers.into_iter().map(tidy).collect())
}

fn color(ui: &Ui, value: &Value) -> Option<Value> {
    let (width, color) = (ui.calc_item_width(), value.as_str().and_then(Color::parse));
    let picked = widgets::color_swatch(ui, color);
    ui.same_line_with_spacing(0.0, px(ui, 4.0));
    ui.set_next_item_width(width - ui.frame_height() - px(ui, 4.0));
    let typed = widgets::text_field(ui, "##hex", value.as_str().unwrap_or_default(), UNSET);
    let typed = typed
        .map(|text| if text.is_empty() { Value::Null } else { format!("#{}", text.trim_start_matches('#')).into() });
    picked.map(|color| color.to_string().into()).or(typed)
}

fn length(ui: &Ui, length: Length) -> Option<Value> {
    let (mut amount, mut is_on_page) = match length {
        Length::Pixels(pixels) => ([pixels], true),
        Length::Metres(metres) => ([metres], false),
    };
    let (unit, button) = (|is_on_page: bool| if is_on_page { "px" } else { "m" }, px(ui, 32.0));
    ui.set_next_item_width(ui.calc_item_width() - button - px(ui, 4.0));
    let step = (amount[0] / 100.0).max(0.02);
    let is_dragged = widgets::drag(ui, "##amount", &mut amount, [0.0, 1e6], step, 1);
    ui.same_line_with_spacing(0.0, px(ui, 4.0));
    let is_switched = ui.button_with_size(format!("{}###unit", unit(is_on_page)), [button, 0.0]);
    widgets::tooltip(ui, "Pixels keep to the page, and metres to the ground.");
    is_on_page ^= is_switched;
    (is_dragged || is_switched).then(|| format!("{}{}", amount[0], unit(is_on_page)).into())
}

fn choice(ui: &Ui, value: &Value, words: &[impl AsRef<str>]) -> Option<Value> {
    let _list = widgets::combo(ui, "##choice", value.as_str().unwrap_or(""))?;
    let chosen =
        words.iter().map(AsRef::as_ref).filter(|word| ui.selectable_config(word).selected(value == word).build());
    chosen.collect::<Vec<_>>().pop().map(Into::into)
}

fn file(ui: &Ui, value: &Value) -> Option<Entered> {
    ui.set_next_item_width(ui.calc_item_width() - ui.frame_height() - px(ui, 2.0));
    let typed = if value.is_array() { as_toml(ui, value, "") } else { text(ui, value).map(Entered::Value) };
    widgets::tooltip(ui, value.as_str().unwrap_or_default());
    ui.same_line_with_spacing(0.0, px(ui, 2.0));
    widgets::icon_button(ui, icons::FOLDER, "Choose a file", false).then_some(Entered::Browse).or(typed)
}
