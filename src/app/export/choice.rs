use crate::app::ui::widgets;
use imgui::Ui;

/// A row in which one of `names` is chosen, by its place.
pub(super) fn choose(ui: &Ui, label: &str, about: &str, chosen: &mut usize, names: &[&str]) {
    widgets::row(ui, label, about);
    let Some(_list) = widgets::combo(ui, &format!("##{label}"), names[*chosen]) else { return };
    for (place, name) in names.iter().enumerate() {
        if ui.selectable_config(name).selected(place == *chosen).build() {
            *chosen = place;
        }
    }
}
