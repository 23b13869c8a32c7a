//! The north arrow: a compass lying before someone who faces as the camera does.

use super::card::{Card, Mark, Style};
use crate::layers::Map;
use crate::render::lettering::Text;
use crate::space::View;
use crate::space::crs::Frame;
use glam::{DVec2, dvec2};

/// In points.
const RADIUS: f64 = 27.0;
const LETTER_SIZE: f64 = 12.0;

pub(super) fn card(map: &Map, view: &View, style: &Style) -> Card {
    let (heading, terrain) = (view.camera.heading(), map.surface().bounds());
    let north = true_north(map.frame(), view.camera.target.truncate().clamp(terrain.min, terrain.max));
    let north = north.unwrap_or(DVec2::Y);
    let up = dvec2(north.perp_dot(heading), -north.dot(heading));
    let at = |across: f64, along: f64| RADIUS + up.perp() * across + up * along;

    let mut card = Card::default();
    let (tip, notch, [left, right]) = (at(0.0, 7.5), at(0.0, -13.5), [-7.5, 7.5].map(|across| at(across, -19.0)));
    card.add(Mark::Polygon(vec![tip, notch, left], style.ink));
    card.outline(&[tip, right, notch, left], 1.0, style.ink);
    let letter = Text::new("N", &style.title_font);
    let corner = at(0.0, 16.5) - letter.size(LETTER_SIZE) / 2.0;
    card.add(Mark::Text(letter, corner, LETTER_SIZE, style.ink));
    (card.size, card.is_round) = (DVec2::splat(2.0 * RADIUS), true);
    card
}

/// Along the meridian, which leans from the grid's north away from a projection's centre.
fn true_north(frame: &Frame, point: DVec2) -> Option<DVec2> {
    let (lonlat, step) = (frame.lonlat_from_world(point)?, dvec2(0.0, 1e-3));
    (frame.world_from_lonlat(lonlat + step)? - frame.world_from_lonlat(lonlat - step)?).try_normalize()
}
