//! What the mouse will do, what is being loaded, and where the pointer is.

use crate::app::host::Host;
use crate::app::kit::Taker;
use crate::app::ui::{icons, px, theme, widgets};
use crate::app::workspace::{Sounding, Workspace};
use crate::space::Bounds;
use glam::DVec3;
use imgui::Ui;
use std::time::Duration;

const PROGRESS_WIDTH: f32 = 90.0;

#[derive(Default)]
pub(super) struct StatusBar {
    ground: Option<Sounding>,
    /// The most tiles that were lacking since everything was last loaded.
    most_lacking: usize,
}

/// Fills the bar from its right end.
struct Line<'a> {
    ui: &'a Ui,
    right: f32,
    middle: f32,
}

impl StatusBar {
    pub fn show(&mut self, host: &mut Host, area: Bounds, taker: Option<Taker>) {
        let Host { ui, workspace, kit, .. } = host;
        widgets::strip(ui, "Status bar", area, theme::BAR, || {
            let mut line = Line { ui, right: area.max.x as f32 - px(ui, 10.0), middle: area.center().y as f32 };
            if let Some((_, cursor)) = workspace.cursor {
                self.position(&mut line, workspace, cursor, area.size().x as f32 > px(ui, 1000.0));
            }
            self.loading(&mut line, workspace);
            let (color, hint) = match trouble(workspace) {
                Some(trouble) => (theme::FAILURE, trouble),
                None => (theme::FAINT, kit.taker(taker.unwrap_or(Taker::Tool(kit.in_hand))).hint(workspace)),
            };
            let left = px(ui, 10.0);
            ui.set_cursor_screen_pos([left, line.top_of(ui.text_line_height())]);
            ui.text_colored(color, widgets::fitted(ui, &hint.replace('\n', " "), line.right - left));
            widgets::tooltip(ui, &hint);
        });
    }

    fn position(&mut self, line: &mut Line, workspace: &Workspace, cursor: DVec3, has_room: bool) {
        let (map, point) = (workspace.map(), cursor.truncate());
        let ground = self.ground.get_or_insert_with(|| Sounding::new(&workspace.waker, Duration::from_millis(2)));
        line.text(theme::TEXT, &format!("{:.1} m", ground.height(map.surface(), point).unwrap_or(cursor.z)));
        if let Some(place) = map.frame().lonlat_from_world(point).filter(|_| has_room) {
            let (north, east) = (if place.y < 0.0 { 'S' } else { 'N' }, if place.x < 0.0 { 'W' } else { 'E' });
            line.text(theme::FAINT, &format!("{:.5}° {north}  {:.5}° {east}", place.y.abs(), place.x.abs()));
        }
        let (place, decimals) = (map.frame().crs_from_world(point), if map.surface().cell() < 2.0 { 2 } else { 0 });
        line.text(theme::TEXT, &format!("{:.decimals$}, {:.decimals$}", place.x, place.y));
    }

    fn loading(&mut self, line: &mut Line, workspace: &Workspace) {
        for (place, job) in workspace.jobs.in_progress().enumerate() {
            let (ui, _id) = (line.ui, line.ui.push_id_usize(place));
            ui.set_cursor_screen_pos([line.take(ui.frame_height(), 2.0), line.top_of(ui.frame_height())]);
            if widgets::icon_button(ui, icons::CLOSE, "Cancel", false) {
                job.cancel();
            }
            line.progress(&job.label, job.share());
        }
        let lacking: usize = workspace.panes.iter().map(|(_, pane)| pane.report.pending + pane.report.backlog).sum();
        self.most_lacking = if lacking == 0 { 0 } else { self.most_lacking.max(lacking) };
        if lacking > 0 {
            line.progress("Loading", Some(1.0 - lacking as f32 / self.most_lacking as f32));
        } else if workspace.project.is_slow_to_open() {
            line.progress("Opening layers", None);
        }
    }
}

/// A failure that no row of the layers panel shows.
fn trouble(workspace: &Workspace) -> Option<String> {
    let mut failures = workspace.panes.iter().flat_map(|(_, pane)| &pane.report.failures);
    let of_terrain = failures.find(|(layer, _)| layer.is_none()).map(|(_, error)| error);
    workspace.project.failure.as_ref().or(of_terrain).map(ToString::to_string)
}

impl Line<'_> {
    /// Gives the left edge of a piece `width` wide, and leaves a `gap` of nominal pixels before it.
    fn take(&mut self, width: f32, gap: f32) -> f32 {
        let left = (self.right - width).round();
        self.right = left - px(self.ui, gap);
        left
    }

    fn top_of(&self, height: f32) -> f32 {
        (self.middle - height / 2.0).round()
    }

    fn text(&mut self, color: [f32; 4], text: &str) {
        let [width, height] = self.ui.calc_text_size(text);
        self.ui.get_window_draw_list().add_text([self.take(width, 18.0), self.top_of(height)], color, text);
    }

    fn progress(&mut self, label: &str, share: Option<f32>) {
        let Some(share) = share else { return self.text(theme::ACCENT, &format!("{label}…")) };
        let (width, height) = (px(self.ui, PROGRESS_WIDTH), px(self.ui, 4.0));
        let (left, top) = (self.take(width, 8.0), self.top_of(height));
        for (share, color) in [(1.0, theme::HOVERED), (share.clamp(0.05, 1.0), theme::ACCENT)] {
            let list = self.ui.get_window_draw_list();
            list.add_rect([left, top], [left + width * share, top + height], color)
                .rounding(height)
                .filled(true)
                .build();
        }
        self.text(theme::FAINT, label);
    }
}
