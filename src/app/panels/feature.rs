//! The attributes of the selected feature. They are only ever shown as text.

use crate::app::kit::Panel;
use crate::app::ui::{theme, widgets};
use crate::app::workspace::Workspace;
use imgui::{TableFlags, Ui};
use serde_json::Value;

/// Of a value, which may be a whole document.
const MOST_CHARACTERS: usize = 2000;

pub(super) struct Feature;

impl Panel for Feature {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let Some(selected) = &workspace.selection else {
            return widgets::paragraph(ui, theme::FAINT, "Click a line, an area or a marker on the map.");
        };
        widgets::heading(ui, &selected.layer);
        let given: Vec<_> =
            selected.attributes.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).collect();
        if given.is_empty() {
            return widgets::paragraph(ui, theme::FAINT, "This feature has no attributes.");
        }
        let flags = TableFlags::BORDERS_INNER_H | TableFlags::SIZING_STRETCH_SAME | TableFlags::RESIZABLE;
        let Some(_table) = ui.begin_table_with_flags("Attributes", 2, flags) else { return };
        for (field, value) in given {
            let text = if let Value::String(text) = value { text.clone() } else { value.to_string() };
            for (color, text) in [(theme::FAINT, field), (theme::TEXT, &text)] {
                ui.table_next_column();
                widgets::paragraph(ui, color, &text.chars().take(MOST_CHARACTERS).collect::<String>());
            }
        }
    }
}
