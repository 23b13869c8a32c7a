//! The panel: buttons, the ruler of seconds, and under it the scene's time with what is measured of a flood.

use super::gauge::{self, Readings};
use super::player::{Player, duration, toggle_playing};
use super::plot::{Plot, describe};
use super::ruler::Ruler;
use super::{film, keys};
use crate::app::kit::Panel;
use crate::app::sight::Marks;
use crate::app::ui::icons::{self, Icon};
use crate::app::ui::{px, theme, widgets};
use crate::app::workspace::Workspace;
use crate::layers::playback::keyframe_times;
use imgui::{StyleVar, Ui};

pub(super) const PLAY: Icon = Icon("M8 5L19 12L8 19Z");
const PAUSE: Icon = Icon("M8.5 5V19M15.5 5V19");
const REWIND: Icon = Icon("M6 5V19M19 5L9 12L19 19Z");
const LOOP: Icon = Icon("M4 12V7H19M16 3.5L19.5 7L16 10.5M20 12V17H5M8 13.5L4.5 17L8 20.5");
const CAMERA: Icon = Icon("M3 7H15V17H3ZM15 11L21 7.5V16.5L15 13");
const RETAKE: Icon = Icon("M12 4L20 12L12 20L4 12ZM9 12L11.5 14.5L15 10");
const FILM: Icon = Icon("M3 4H21V20H3ZM7.5 4V20M16.5 4V20M3 9.5H7.5M3 14.5H7.5M16.5 9.5H21M16.5 14.5H21");
const SPEEDS: [f64; 7] = [0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0];
/// In nominal pixels.
const FIGURES_WIDTH: f32 = 190.0;

pub(super) struct Timeline {
    player: Player,
    ruler: Ruler,
    gauge: gauge::Shared,
    readings: Readings,
}

impl Panel for Timeline {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        self.buttons(ui, workspace);
        self.ruler.show(ui, &mut self.player, workspace);
        self.readings.update(self.gauge.get(), workspace.look.is_playing || ui.is_any_item_active(), workspace);
        let (map, mut hint) = (workspace.map(), "Drag to change the time");
        let keyframes = keyframe_times(&map);
        let span = keyframes.last().map(|last| last.value - keyframes[0].value).filter(|span| *span > 0.0);
        if gauge::topmost_water(&map).is_some() {
            hint = "Click the water to plot its depth here";
        } else if span.is_none() {
            return widgets::paragraph(ui, theme::FAINT, "Set the view as you want it and add a key; then the next.");
        }
        ui.group(|| self.figures(ui, span.map(|span| describe(map.stage.time, span))));
        let Some(span) = span else { return };
        ui.same_line_with_spacing(0.0, px(ui, 16.0));
        let depths = self.readings.history.value.as_deref().unwrap_or_default();
        if let Some(time) = (Plot { keyframes: &keyframes, now: map.stage.time, depths, hint }).show(ui) {
            workspace.project.show_time(Some(time));
            workspace.look.is_playing = false;
            if map.scene.timeline.keys.is_empty() {
                workspace.look.seconds = (time.value - keyframes[0].value) / span * duration(&map.scene);
            }
        }
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.player.update(workspace);
    }

    fn draw_over(&self, marks: &Marks, _: &Workspace) {
        if let Some((point, depth)) = self.gauge.get().zip(self.readings.depth.value) {
            let point = marks.sight.on_ground(point) + glam::DVec3::Z * depth;
            marks.handle(point, theme::ACCENT, false);
            marks.label(point, &format!("{depth:.2} m"));
        }
    }
}

impl Timeline {
    pub fn new(gauge: gauge::Shared) -> Self {
        Self { player: Player::new(), ruler: Ruler::default(), gauge, readings: Readings::default() }
    }

    fn buttons(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let button = |icon: Icon, about: &str, is_on: bool| {
            let is_clicked = widgets::icon_button(ui, icon, about, is_on);
            ui.same_line_with_spacing(0.0, px(ui, 2.0));
            is_clicked
        };
        let gap = || ui.same_line_with_spacing(0.0, px(ui, 14.0));
        let player = &mut self.player;
        if button(REWIND, "Back to the start", false) {
            player.seek(0.0, workspace);
        }
        if button(if workspace.look.is_playing { PAUSE } else { PLAY }, "Play or pause   (Space)", false) {
            toggle_playing(workspace);
        }
        player.loops ^= button(LOOP, "Loop", player.loops);
        player.steers ^= button(CAMERA, "Let the timeline move the camera", player.steers);
        gap();
        ui.set_next_item_width(px(ui, 74.0));
        if let Some(_list) = widgets::combo(ui, "##speed", &format!("{}×", player.speed)) {
            for speed in SPEEDS {
                if ui.selectable_config(format!("{speed}×")).selected(speed == player.speed).build() {
                    player.speed = speed;
                }
            }
        }
        widgets::tooltip(ui, "Speed");
        gap();
        if button(icons::ADD, "Add a key that shows what shows now   (Ctrl+K)", false) {
            keys::add(workspace);
        }
        let current = keys::at_playhead(workspace);
        let on_key = ui.begin_enabled(current.is_some());
        let is_retaken = button(RETAKE, "Make this key show what shows now", false);
        match (current, button(icons::REMOVE, "Remove this key", false)) {
            (Some(index), true) => keys::remove(workspace, index),
            (Some(index), _) if is_retaken => keys::replace(workspace, index),
            _ => {}
        }
        drop(on_key);
        gap();
        // Dialogs open on a desk, which a presenter does not have in front of them.
        if workspace.panes.iter().all(|(_, pane)| pane.desk.is_some()) {
            if button(FILM, "Export a film   (Ctrl+M)", false) {
                workspace.arrangement.show_panel(film::INFO.title);
            }
            gap();
        }
        ui.align_text_to_frame_padding();
        let length = duration(workspace.project.document.scene());
        ui.text_colored(theme::FAINT, format!("{:.1} of {length:.1} s", workspace.look.seconds));
    }

    fn figures(&self, ui: &Ui, time: Option<String>) {
        let extent = self.readings.extent.value;
        let rows = [
            ("Time", time),
            ("Flooded area", extent.map(|extent| area(extent.square_metres))),
            ("Volume", extent.map(|extent| volume(extent.cubic_metres))),
            ("Deepest", extent.map(|extent| format!("{:.2} m", extent.deepest))),
        ];
        let _close = ui.push_style_var(StyleVar::ItemSpacing([0.0, px(ui, 2.0)]));
        for (label, value) in rows.into_iter().filter_map(|(label, value)| Some((label, value?))) {
            ui.text_colored(theme::FAINT, label);
            let room = px(ui, FIGURES_WIDTH) - ui.calc_text_size(label)[0] - ui.calc_text_size(&value)[0];
            ui.same_line_with_spacing(0.0, room.max(px(ui, 6.0)));
            ui.text(value);
        }
    }
}

fn area(square_metres: f64) -> String {
    match square_metres {
        ..1e4 => format!("{square_metres:.0} m²"),
        ..1e6 => format!("{:.2} ha", square_metres / 1e4),
        _ => format!("{:.2} km²", square_metres / 1e6),
    }
}

fn volume(cubic_metres: f64) -> String {
    match cubic_metres {
        ..1e6 => format!("{cubic_metres:.0} m³"),
        ..1e9 => format!("{:.2} million m³", cubic_metres / 1e6),
        _ => format!("{:.2} km³", cubic_metres / 1e9),
    }
}
