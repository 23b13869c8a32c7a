//! The choices for a model.

use super::choice::choose;
use crate::app::ui::widgets;
use crate::app::workspace::Pane;
use crate::error::Result;
use crate::export::model::{ModelFormat, ModelOptions};
use crate::space::{Bounds, View};
use glam::DVec2;
use imgui::Ui;
use std::slice::from_mut;

const FORMATS: [(ModelFormat, &str, &str, &str); 4] = [
    (ModelFormat::GeoTiff, "GeoTIFF", "tif", "The heights of the final surface, in metres."),
    (ModelFormat::Gltf, "glTF", "glb", "A mesh with the layers as its texture, and what stands on it."),
    (ModelFormat::Obj, "OBJ", "obj", "A plain mesh."),
    (ModelFormat::Stl, "STL", "stl", "A closed solid to print."),
];

#[derive(Default)]
pub(super) struct ModelForm {
    format: usize,
    is_cropped: bool,
    options: ModelOptions,
}

impl ModelForm {
    /// Gives a summary.
    pub fn show(&mut self, ui: &Ui, pane: &Pane) -> Result<String> {
        choose(ui, "Format", "", &mut self.format, &FORMATS.map(|(_, name, ..)| name));
        let disabled = ui.begin_disabled(!pane.is_plan);
        widgets::row(ui, "Crop to plan", "Writes only what the plan in front shows");
        ui.checkbox("##crop", &mut self.is_cropped);
        drop(disabled);
        let ((format, .., summary), options) = (FORMATS[self.format], &mut self.options);
        match format {
            ModelFormat::GeoTiff => {
                optional(ui, "Cell, m", "Unless it is set, the source's own grid", &mut options.cell)
            }
            _ => optional(ui, "Error, m", "The farthest that the mesh may lie from the surface", &mut options.error),
        }
        match format {
            ModelFormat::GeoTiff => {}
            ModelFormat::Gltf => {
                let mut side = f64::from(options.texture);
                widgets::row(ui, "Texture", "Its longer side, in pixels");
                widgets::drag(ui, "##texture", from_mut(&mut side), [16.0, 16384.0], 16.0, 0);
                options.texture = side as u32;
            }
            ModelFormat::Obj => {
                widgets::row(ui, "Local origin", "Counts metres from the middle, not the scene's coordinates");
                ui.checkbox("##local", &mut options.local);
            }
            ModelFormat::Stl => {
                widgets::row(ui, "Size, mm", "The longer side of the print");
                widgets::drag(ui, "##print", from_mut(&mut options.print_size), [1.0, 1e5], 1.0, 0);
                widgets::row(ui, "Base, mm", "The thickness under the lowest ground");
                widgets::drag(ui, "##base", from_mut(&mut options.base), [0.1, 1e4], 0.1, 1);
            }
        }
        Ok(summary.to_owned())
    }

    pub fn extension(&self) -> &'static str {
        FORMATS[self.format].2
    }

    pub fn options(&self, view: &View, is_plan: bool) -> ModelOptions {
        let shown = Bounds::around([DVec2::ZERO, view.size.as_dvec2()].map(|pixel| view.ray(pixel).origin.truncate()));
        ModelOptions { extent: (self.is_cropped && is_plan).then_some(shown), ..self.options.clone() }
    }
}

/// A length that is chosen automatically while its field is empty.
fn optional(ui: &Ui, label: &str, about: &str, metres: &mut Option<f64>) {
    widgets::row(ui, label, about);
    let shown = metres.map(|metres| metres.to_string()).unwrap_or_default();
    if let Some(typed) = widgets::text_field(ui, &format!("##{label}"), &shown, "automatic") {
        *metres = typed.trim().replace(',', ".").parse().ok().filter(|metres| (1e-4..=1e7).contains(metres));
    }
}
