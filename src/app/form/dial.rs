//! The sky from above, with a sun to drag: the rim is the horizon and the middle is overhead.

use crate::app::ui::{point, px, theme, widgets, xy};
use crate::layers::Sun;
use crate::space::Degrees;
use glam::{DVec2, dvec2};
use imgui::Ui;

const RADIUS: f32 = 44.0;
const SUNLIGHT: [f32; 4] = theme::rgba(0xffd166ff);

/// Takes and gives the azimuth and the altitude.
pub(super) fn sun(ui: &Ui, [azimuth, altitude]: [Option<Degrees>; 2]) -> Option<[i64; 2]> {
    let shown = [azimuth.unwrap_or(Sun::NORTH_WEST.azimuth), altitude.unwrap_or(Sun::NORTH_WEST.altitude)];
    ui.align_text_to_frame_padding();
    ui.text_colored(theme::FAINT, "Sun");
    widgets::to_field(ui);
    let (radius, margin) = (f64::from(px(ui, RADIUS)), f64::from(ui.text_line_height()));
    let center = point(ui.cursor_screen_pos()) + radius + margin;
    ui.invisible_button("sun", xy(DVec2::splat(2.0 * (radius + margin))));
    widgets::tooltip(ui, "Drag the sun. It stands overhead in the middle, and on the horizon at the rim.");

    let (list, thin) = (ui.get_window_draw_list(), px(ui, 1.0));
    let towards = |azimuth: Degrees| dvec2(azimuth.to_radians().sin(), -azimuth.to_radians().cos());
    list.add_circle(xy(center), radius as f32, theme::FIELD).filled(true).build();
    for share in [1.0, 2.0 / 3.0, 1.0 / 3.0] {
        list.add_circle(xy(center), radius as f32 * share, theme::faded(theme::FAINT, 0.3)).thickness(thin).build();
    }
    for (letter, azimuth) in ["N", "E", "S", "W"].into_iter().zip([0.0, 90.0, 180.0, 270.0]) {
        let corner = center + towards(azimuth) * (radius + margin / 2.0) - point(ui.calc_text_size(letter)) / 2.0;
        list.add_text(xy(corner.round()), theme::FAINT, letter);
    }
    let sun = xy(center + towards(shown[0]) * radius * (1.0 - shown[1] / 90.0));
    list.add_line(xy(center), sun, theme::faded(SUNLIGHT, 0.6)).thickness(thin).build();
    list.add_circle(sun, px(ui, 10.0), theme::faded(SUNLIGHT, 0.2)).filled(true).build();
    list.add_circle(sun, px(ui, 6.0), SUNLIGHT).filled(true).build();

    let offset = point(ui.io().mouse_pos) - center;
    let azimuth = offset.x.atan2(-offset.y).to_degrees().round().rem_euclid(360.0);
    let dragged = [azimuth, (90.0 * (1.0 - offset.length() / radius)).round().clamp(1.0, 90.0)];
    (ui.is_item_active() && dragged != shown).then(|| dragged.map(|degrees| degrees as i64))
}
