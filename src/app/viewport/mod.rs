//! A pane in a window: the mouse and keys that steer it, and its picture.

mod gestures;
mod keyboard;
mod picture;
mod quality;

use super::kit::{Kit, Taker};
use super::sight::{Marks, Sight};
use super::ui::{px, theme, widgets, xy};
use super::workspace::{PaneId, Workspace};
use crate::space::Bounds;
use gestures::Gestures;
use imgui::{ButtonFlags, Ui};
pub(super) use keyboard::steer_by_keys;
use picture::Picture;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Controls {
    /// The tool in hand, the handles and the camera.
    All,
    /// The handles and the camera.
    NoTools,
}

pub(super) struct Viewport {
    pub picture: Picture,
    gestures: Gestures,
}

/// What the pointer is doing in a pane.
#[derive(Clone, Copy, Default)]
pub(super) struct Attention {
    pub is_hovered: bool,
    /// Who would take a press, or has.
    pub taker: Option<Taker>,
}

impl Viewport {
    pub fn new(workspace: &Workspace) -> Self {
        Self { picture: Picture::new(workspace), gestures: Gestures::default() }
    }

    /// Lays a see-through window over `area`. The picture is put beneath it once the interface is laid out.
    pub fn show(
        &mut self,
        ui: &Ui,
        (pane, area, controls): (PaneId, Bounds, Controls),
        kit: &mut Kit,
        workspace: &mut Workspace,
        draw_over: impl FnOnce(&Marks, &Workspace),
    ) -> Attention {
        let (map, scale) = (workspace.map_of(pane), f64::from(theme::scale(ui)));
        workspace.panes[pane].place(&map, area, scale);
        let area = workspace.panes[pane].area;
        let attention = widgets::strip(ui, &format!("{pane:?}"), area, theme::CLEAR, || {
            let buttons =
                ButtonFlags::MOUSE_BUTTON_LEFT | ButtonFlags::MOUSE_BUTTON_RIGHT | ButtonFlags::MOUSE_BUTTON_MIDDLE;
            ui.invisible_button_flags("map", xy(area.size()), buttons);
            let (is_plan, drawn) = (workspace.panes[pane].is_plan, self.picture.selection());
            let sight =
                |workspace: &Workspace| Sight { pane, is_plan, view: workspace.panes[pane].view(&map), scale, drawn };
            let with_tool = controls == Controls::All;
            let taker = self.gestures.follow(ui, sight(workspace), (kit, with_tool), workspace);
            workspace.panes[pane].advance(&map);
            if workspace.panes[pane].is_flying() {
                workspace.keep_drawing();
            }

            let marks = Marks { ui, list: ui.get_window_draw_list(), sight: sight(workspace), corner: area.min };
            if let Some((_, cursor)) = workspace.cursor.filter(|(hovered, _)| *hovered != pane) {
                cross(&marks, cursor);
            }
            self.gestures.pivot().into_iter().for_each(|pivot| cross(&marks, pivot));
            kit.draw_over(&marks, workspace, with_tool);
            draw_over(&marks, workspace);
            Attention { is_hovered: ui.is_item_hovered() || ui.is_item_active(), taker }
        });
        attention.unwrap_or_default()
    }
}

fn cross(marks: &Marks, point: glam::DVec3) {
    let Some([x, y]) = marks.place(point).map(|place| place.map(f32::round)) else { return };
    let (arm, thin) = (px(marks.ui, 7.0), px(marks.ui, 1.0));
    for (color, edge) in [(theme::BAR, thin), ([1.0; 4], 0.0)] {
        for [across, down] in [[arm + edge, thin + edge], [thin + edge, arm + edge]] {
            marks.list.add_rect([x - across, y - down], [x + across, y + down], color).filled(true).build();
        }
    }
}
