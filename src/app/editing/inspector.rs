//! The style and the attributes of the selected features. A change goes to all of them.

use super::commands::COMMANDS;
use super::session::{Session, consult, edit};
use crate::app::ui::{icons, px, theme, widgets};
use crate::app::workspace::Workspace;
use crate::layers::Worksheet;
use crate::layers::features::style_names;
use imgui::Ui;
use serde_json::{Map, Value};

/// The attributes that every style heeds, which have rows of their own.
const HEEDED: [&str; 5] = ["style", "width", "height", "bridge", "tunnel"];

/// An attribute's new value, or nothing to take it out.
type Change = (String, Option<Value>);

pub(super) fn show(ui: &Ui, session: &mut Session, workspace: &mut Workspace) {
    let last = |sheet: &Worksheet| {
        session.selected.last().and_then(|last| Some((sheet.get(last)?, sheet.is_of_features(last))))
    };
    let Some((found, has_style)) = consult(workspace, last) else {
        return widgets::paragraph(ui, theme::FAINT, "Press E and click a feature to change it, or D to draw one.");
    };
    widgets::heading(
        ui,
        &match session.selected.len() {
            1 => format!("A feature of “{}”", found.address.layer),
            count => format!("{count} features"),
        },
    );
    for command in &COMMANDS {
        if ui.button(command.name) {
            command.run(session, workspace);
        }
        widgets::tooltip(ui, &format!("{} ({})", command.about, command.shortcut));
        ui.same_line();
    }
    ui.new_line();
    let attributes = &found.feature.attributes;
    let styled = if has_style { style_rows(ui, attributes) } else { None };
    if let Some((name, value)) = attribute_rows(ui, attributes, if has_style { &HEEDED } else { &[] }).or(styled) {
        edit(workspace, &format!("Set {name}"), |sheet| {
            sheet.change(&session.features(sheet, usize::MAX), |feature| match &value {
                Some(value) => drop(feature.attributes.insert(name.clone(), value.clone())),
                None => drop(feature.attributes.shift_remove(&name)),
            });
        });
    }
}

fn style_rows(ui: &Ui, attributes: &Map<String, Value>) -> Option<Change> {
    const INHERITED: &str = "as the layer";
    let (mut change, style) = (None, attributes.get("style").and_then(Value::as_str));
    widgets::row(ui, "Style", "How it is drawn, and what it does to the ground.");
    if let Some(_list) = widgets::combo(ui, "##style", style.unwrap_or(INHERITED)) {
        for name in [None].into_iter().chain(style_names().map(Some)) {
            if ui.selectable_config(name.unwrap_or(INHERITED)).selected(name == style).build() {
                change = Some(("style", name.map(Value::from)));
            }
        }
    }
    for (label, name, about) in
        [("Width", "width", "Of a line, in metres."), ("Height", "height", "Of a building, in metres.")]
    {
        widgets::row(ui, label, about);
        if let Some(typed) = widgets::text_field(ui, &format!("##{name}"), &text(attributes.get(name)), INHERITED) {
            change = Some((name, parsed(&typed)));
        }
    }
    let flags = [
        ("Bridge", "bridge", "A straight deck between its ends."),
        ("Tunnel", "tunnel", "Unseen, and leaves the ground alone."),
    ];
    for (label, name, about) in flags {
        let mut is_set = !["", "no", "false", "0"].contains(&text(attributes.get(name)).to_lowercase().as_str());
        widgets::row(ui, label, about);
        if ui.checkbox(format!("##{name}"), &mut is_set) {
            change = Some((name, is_set.then(|| "yes".into())));
        }
    }
    change.map(|(name, value)| (name.to_owned(), value))
}

fn attribute_rows(ui: &Ui, attributes: &Map<String, Value>, hidden: &[&str]) -> Option<Change> {
    let mut change = None;
    for (name, value) in attributes.iter().filter(|(name, _)| !hidden.contains(&name.as_str())) {
        let _scope = widgets::scope(ui, name);
        widgets::row(ui, &widgets::fitted(ui, name, widgets::field_start(ui) - px(ui, 16.0)), name);
        ui.set_next_item_width(-ui.frame_height() - px(ui, 2.0));
        if let Some(typed) = widgets::text_field(ui, "##value", &text(Some(value)), "") {
            // Text stays text, as a postcode must.
            let new = if value.is_string() { typed.into() } else { parsed(&typed).unwrap_or_default() };
            change = Some((name.clone(), Some(new)));
        }
        ui.same_line_with_spacing(0.0, px(ui, 2.0));
        if widgets::icon_button(ui, icons::CLOSE, "Remove the attribute", false) {
            change = Some((name.clone(), None));
        }
    }
    widgets::row(ui, "New attribute", "Type its name, and perhaps = and a value.");
    let typed = widgets::text_field(ui, "##new", "", "name = value").unwrap_or_default();
    let (name, value) = typed.split_once('=').unwrap_or((&typed, ""));
    change.or((!name.trim().is_empty()).then(|| (name.trim().to_owned(), Some(parsed(value).unwrap_or_default()))))
}

fn text(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => text.clone(),
        Some(other) => other.to_string(),
    }
}

/// A number or a truth if it reads as one, and nothing if it is empty.
fn parsed(typed: &str) -> Option<Value> {
    let typed = Some(typed.trim()).filter(|typed| !typed.is_empty())?;
    Some(typed.parse().ok().filter(|value: &Value| value.is_number() || value.is_boolean()).unwrap_or(typed.into()))
}
