//! The panes of one window, side by side, each under a bar of its own.

use crate::app::host::Host;
use crate::app::kit::Taker;
use crate::app::steering;
use crate::app::ui::icons::{self, Icon};
use crate::app::ui::{px, theme, widgets, xy};
use crate::app::viewport::Controls;
use crate::app::workspace::{DeskId, PaneId, Workspace};
use crate::space::Bounds;
use imgui::{MouseCursor, Ui};

/// In nominal pixels.
const BAR_HEIGHT: f32 = 30.0;
const DIVIDER_WIDTH: f32 = 5.0;
/// Of the row's width.
const LEAST_SHARE: f64 = 0.1;

#[derive(Default)]
pub(super) struct PaneRow {
    /// Where each pane starts, and the last ends, as shares of the row's width.
    edges: Vec<f64>,
}

impl PaneRow {
    /// Returns who has the pointer's attention.
    pub fn show(&mut self, host: &mut Host, desk: DeskId, area: Bounds) -> Option<Taker> {
        let (ui, panes) = (host.ui, host.workspace.panes.on_desk(desk));
        if self.edges.len() != panes.len() + 1 {
            self.edges = (0..=panes.len()).map(|edge| edge as f64 / panes.len() as f64).collect();
        }
        let (mut taker, bar_end) = (None, area.min.y + f64::from(px(ui, BAR_HEIGHT)));
        for (place, pane) in panes.iter().copied().enumerate() {
            let [mut left, right] =
                [place, place + 1].map(|edge| (area.min.x + self.edges[edge] * area.size().x).round());
            if place > 0 {
                let end = left + f64::from(px(ui, DIVIDER_WIDTH));
                self.divider(ui, place, Bounds::new(left, area.min.y, end, area.max.y), area);
                left = end;
            }
            let attention = host.map(pane, Bounds::new(left, bar_end, right, area.max.y), Controls::All, |_, _| {});
            taker = taker.or(attention.taker.filter(|_| attention.is_hovered));
            let bar = Bounds::new(left, area.min.y, right, bar_end);
            widgets::strip(ui, &format!("Bar of {pane:?}"), bar, theme::BAR, || {
                show_bar(ui, host.workspace, pane, panes.len() > 1)
            });
        }
        taker
    }

    fn divider(&mut self, ui: &Ui, edge: usize, area: Bounds, row: Bounds) {
        widgets::strip(ui, &format!("Divider {edge}"), area, theme::BAR, || {
            ui.invisible_button("divider", xy(area.size().max(glam::DVec2::ONE)));
            if ui.is_item_hovered() || ui.is_item_active() {
                ui.set_mouse_cursor(Some(MouseCursor::ResizeEW));
            }
            let (least, most) = (self.edges[edge - 1] + LEAST_SHARE, self.edges[edge + 1] - LEAST_SHARE);
            if ui.is_item_active() && least < most {
                self.edges[edge] =
                    (self.edges[edge] + f64::from(ui.io().mouse_delta[0]) / row.size().x).clamp(least, most);
            }
        });
    }
}

fn show_bar(ui: &Ui, workspace: &mut Workspace, id: PaneId, is_split: bool) {
    let (map, [width, height], side) = (workspace.map_of(id), ui.window_size(), ui.frame_height());
    let others: Vec<_> =
        workspace.panes.iter().filter(|(other, _)| *other != id).filter_map(|(_, pane)| pane.desk).collect();
    let mut right = width - px(ui, 4.0);
    let mut button = |icon: Icon, about: &str, is_on: bool| {
        right -= side + px(ui, 2.0);
        ui.set_cursor_pos([right, ((height - side) / 2.0).round()]);
        widgets::icon_button(ui, icon, about, is_on)
    };
    let is_closed = is_split && button(icons::CLOSE, "Close this view", false);
    if is_split && button(icons::WINDOW, "Move to a window of its own", false) {
        workspace.move_to_new_window(id);
    }
    let pane = &mut workspace.panes[id];
    let first_desk = others.iter().min().copied().filter(|first| Some(*first) < pane.desk);
    if first_desk.is_some() && button(icons::DOCK, "Dock in the first window", false) {
        pane.desk = first_desk;
    }
    if !others.is_empty() {
        pane.follows ^= button(icons::LINK, "Follow the other views as they move", pane.follows);
        if button(icons::LAYERS, "Choose this view's own layers", !pane.layers.is_empty()) {
            ui.open_popup("Layers");
        }
    }
    if !pane.is_plan && button(icons::NORTH, "North up   (N)", false) {
        pane.turn_north();
    }
    if button(icons::FIT, "Fit all   (F)", false) {
        workspace.attempt(|workspace| workspace.panes[id].fit_all(&map));
    }
    ui.popup("Layers", || choose_layers(ui, workspace, id));
    describe(ui, workspace, id, right);
    if is_closed {
        workspace.panes.remove(id);
    }
}

fn describe(ui: &Ui, workspace: &Workspace, id: PaneId, right: f32) {
    let pane = &workspace.panes[id];
    let view = pane.view(&workspace.map_of(id));
    let (name, detail) = if pane.is_plan {
        /// Nominal pixels to a metre of screen.
        const DENSITY: f64 = 96.0 / 0.0254;
        let scale = view.pixel_size(1.0) * view.pixel_ratio * DENSITY;
        let step = 10f64.powi(scale.log10().floor() as i32 - 1).max(1.0);
        ("Plan", format!("1 : {:.0}", (scale / step).round() * step))
    } else {
        let bearing = steering::bearing(&pane.camera).round().rem_euclid(360.0).abs();
        ("3D", format!("heading {bearing:.0}°, {:.0}° down", steering::dip(&view).round() + 0.0))
    };
    ui.set_cursor_pos([px(ui, 10.0), ((ui.window_size()[1] - ui.text_line_height()) / 2.0).round()]);
    ui.text_colored(if workspace.panes.active == id { theme::TEXT } else { theme::FAINT }, name);
    let start = ui.item_rect_max()[0] + px(ui, 12.0);
    let detail = widgets::fitted(ui, &detail, ui.window_pos()[0] + right - start);
    ui.get_window_draw_list().add_text([start.round(), ui.item_rect_min()[1]], theme::FAINT, detail);
}

fn choose_layers(ui: &Ui, workspace: &mut Workspace, id: PaneId) {
    let map = workspace.map();
    let own = &mut workspace.panes[id].layers;
    if ui.menu_item_config("As in the layers panel").selected(own.is_empty()).build() {
        own.clear();
    }
    ui.separator();
    for (place, layer) in map.scene.layers.iter().enumerate().rev() {
        let (_id, mut is_on) = (ui.push_id_usize(place), own.get(&layer.name).copied().unwrap_or(layer.common.visible));
        if ui.checkbox(&layer.name, &mut is_on) {
            own.insert(layer.name.clone(), is_on);
            own.retain(|name, is_on| *name != layer.name || *is_on != layer.common.visible);
        }
    }
}
