//! Every step that can be undone or redone.

use crate::app::kit::Panel;
use crate::app::ui::theme;
use crate::app::workspace::Workspace;
use imgui::{ListClipper, StyleColor, Ui};

#[derive(Default)]
pub(super) struct History {
    /// The step that was current when it was last shown.
    shown: usize,
}

impl Panel for History {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let (steps, current) = workspace.project.document.history();
        let (steps, mut chosen) = (steps.collect::<Vec<_>>(), None);
        for step in ListClipper::new(steps.len() as i32).begin(ui).iter().map(|step| step as usize) {
            let _id = ui.push_id_usize(step);
            let _color = ui.push_style_color(StyleColor::Text, if step > current { theme::FAINT } else { theme::TEXT });
            if ui.selectable_config(steps[step]).selected(step == current).build() {
                chosen = Some(step);
            }
        }
        if std::mem::replace(&mut self.shown, chosen.unwrap_or(current)) != current {
            ui.set_scroll_y(ui.text_line_height_with_spacing() * current as f32 - ui.window_size()[1] / 2.0);
        }
        chosen.into_iter().for_each(|step| workspace.project.document.go_to(step));
    }
}
