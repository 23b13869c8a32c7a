//! The panel that plots the ground along the measured line.

use super::survey::{Figures, Survey};
use crate::app::kit::Panel;
use crate::app::sight::Marks;
use crate::app::ui::{point, px, theme, widgets, xy};
use crate::app::workspace::{FileRequest, Workspace};
use crate::export::measure::{self, Axes, Profile, Station, length_text};
use crate::output::write_atomically;
use crate::space::Bounds;
use glam::{DVec2, dvec2};
use imgui::Ui;
use std::cell::RefCell;
use std::rc::Rc;
use std::slice::from_ref;

pub(super) const TITLE: &str = "Profile";

pub(super) struct ProfilePanel {
    survey: Rc<RefCell<Survey>>,
    /// The name of the tool that opens it, and whether that was in hand in the last turn.
    tool: (&'static str, bool),
    pointed: Option<Station>,
}

impl ProfilePanel {
    pub fn new(survey: &Rc<RefCell<Survey>>, tool: &'static str) -> Self {
        Self { survey: survey.clone(), tool: (tool, false), pointed: None }
    }
}

impl Panel for ProfilePanel {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        self.pointed = None;
        let Some(Figures { profile, distance, .. }) = &self.survey.borrow().figures else {
            return widgets::paragraph(ui, theme::FAINT, "Take the Distance tool (M) and click along the ground.");
        };
        for (label, name) in [("Save table…", "profile.csv"), ("Save plot…", "profile.svg")] {
            if ui.button(label) {
                save(profile.clone(), name, workspace);
            }
            ui.same_line();
        }
        let [length, up, down] = [distance.over_ground, distance.ascent, distance.descent].map(length_text);
        ui.text(format!("{length} over the ground, {up} up, {down} down"));
        self.pointed = plot(ui, profile);
    }

    /// It opens with the tool rather than with the line, which would move the map under the pointer.
    fn update(&mut self, workspace: &mut Workspace) {
        let is_in_hand = workspace.arrangement.tool == Some(self.tool.0);
        if !std::mem::replace(&mut self.tool.1, is_in_hand) && is_in_hand {
            workspace.arrangement.show_panel(TITLE);
        }
        self.survey.borrow_mut().update(workspace);
    }

    fn draw_over(&self, marks: &Marks, _: &Workspace) {
        marks.draped_line(&self.survey.borrow().path(), theme::HANDLE, 2.0);
        if let Some(station) = self.pointed {
            marks.handle(marks.sight.on_ground(station.point), theme::ACCENT, true);
        }
    }
}

fn save(profile: Profile, name: &str, workspace: &mut Workspace) {
    let map = workspace.map();
    workspace.choose_files(FileRequest::save("Save the profile", name), move |workspace, mut paths| {
        let path = paths.swap_remove(0);
        map.library.protect(&path)?;
        let write = move |_: &_| {
            let is_plot = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
            let text = if is_plot { measure::svg(&[profile]) } else { measure::csv(&map, &[profile])? };
            write_atomically(&path, text.as_bytes()).map(|()| path)
        };
        workspace.jobs.spawn("Saving the profile", write, |workspace, path| {
            workspace.notices.tell(format!("Saved {}", path.display()));
            Ok(())
        });
        Ok(())
    });
}

/// Fills the rest of the panel, and gives the station under the pointer.
fn plot(ui: &Ui, profile: &Profile) -> Option<Station> {
    let (corner, unit) = (point(ui.cursor_screen_pos()), f64::from(px(ui, 100.0)) / 100.0);
    let size = point(ui.content_region_avail()).max(dvec2(160.0, 60.0) * unit);
    ui.invisible_button("plot", xy(size));
    let frame = Bounds { min: corner + dvec2(62.0, 8.0) * unit, max: corner + size - dvec2(20.0, 20.0) * unit };
    let (axes, list) = (Axes::new(from_ref(profile), frame), ui.get_window_draw_list());
    let text = |at: DVec2, anchor: DVec2, color: [f32; 4], words: &str| {
        list.add_text(xy((at - point(ui.calc_text_size(words)) * anchor).round()), color, words);
    };
    let rule = |from: DVec2, to: DVec2, color: [f32; 4]| list.add_line(xy(from.round()), xy(to.round()), color).build();
    for (y, label) in axes.ticks(1) {
        rule(frame.min.with_y(y), frame.max.with_y(y), theme::FIELD);
        text(dvec2(frame.min.x - 8.0 * unit, y), dvec2(1.0, 0.5), theme::FAINT, &label);
    }
    for (x, label) in axes.ticks(0) {
        rule(frame.min.with_x(x), frame.max.with_x(x), theme::FIELD);
        text(dvec2(x, frame.max.y + 2.0 * unit), dvec2(0.5, 0.0), theme::FAINT, &label);
    }
    for stretch in profile.stretches() {
        let pixels = Vec::from_iter(stretch.iter().map(|station| axes.place(station)));
        // Of the many stations in one column of pixels, the highest and the lowest tell all.
        let mut outline = Vec::new();
        for column in pixels.chunk_by(|a, b| a.x.floor() == b.x.floor()) {
            let (span, ends) = (Bounds::around(column.iter().copied()), [column[0].y, column[column.len() - 1].y]);
            let heights = if ends[0] < ends[1] { [span.min.y, span.max.y] } else { [span.max.y, span.min.y] };
            outline.extend([dvec2(span.min.x, heights[0]), dvec2(span.max.x, heights[1])]);
        }
        outline.dedup();
        for (from, to) in outline.windows(2).map(|pair| (pair[0], pair[1])) {
            for x in (from.x.round() as i32..to.x.round() as i32).map(f64::from) {
                let top = from.lerp(to, ((x + 0.5 - from.x) / (to.x - from.x)).clamp(0.0, 1.0)).with_x(x);
                list.add_rect(xy(top), xy(frame.max.with_x(x + 1.0)), theme::faded(theme::HANDLE, 0.16))
                    .filled(true)
                    .build();
            }
        }
        list.add_polyline(outline.into_iter().map(xy).collect(), theme::HANDLE).thickness(1.6 * unit as f32).build();
    }
    let mouse = Some(point(ui.io().mouse_pos)).filter(|_| ui.is_item_hovered())?;
    let place = profile.stations.partition_point(|station| axes.place(station).x < mouse.x);
    let station = profile.stations[place.min(profile.stations.len() - 1)];
    let (pixel, height) = (axes.place(&station), station.height?);
    rule(frame.min.with_x(pixel.x), frame.max.with_x(pixel.x), theme::ACCENT);
    list.add_circle(xy(pixel), px(ui, 4.0), theme::ACCENT).filled(true).build();
    let side = if pixel.x < frame.center().x { -0.06 } else { 1.06 };
    text(
        frame.min.with_x(pixel.x),
        dvec2(side, 0.0),
        theme::TEXT,
        &format!("{height:.1} m at {}", length_text(station.distance)),
    );
    Some(station)
}
