//! The scale bar. Where the scale is not the same everywhere and in every direction, it says where it holds.

use super::card::{Card, Mark, Style, numeral};
use crate::render::lettering::Text;
use crate::scene::furniture::Units;
use crate::space::{Bounds, Metres, Projection, View, round_number};
use glam::{DVec3, dvec2};

/// In points.
const LONGEST: f64 = 220.0;
const THICKNESS: f64 = 5.0;
const NUMERAL_SIZE: f64 = 11.0;
const NOTE_SIZE: f64 = 9.5;

/// `ground` is what lies under the middle of the picture, if that has been looked for.
pub(super) fn card(view: &View, units: Units, style: &Style, ground: Option<Option<DVec3>>) -> Card {
    let depth = view.depth(ground.flatten().unwrap_or(view.camera.target));
    let metres_per_point = view.pixel_size(depth) * style.point;
    let (name, unit) = unit_for(LONGEST * metres_per_point, units);
    let amount = round_number(LONGEST * metres_per_point / unit);
    let length = if ground.is_some() { amount * unit / metres_per_point } else { LONGEST };
    let parts: u8 = if round_number(amount * 0.99) < amount * 0.45 { 5 } else { 4 };

    let mut card = Card::padded(12.0, 8.0);
    let (left, top) = (3.0, 1.2 * NUMERAL_SIZE + 3.0);
    let along = |share: f64| left + length * share;
    let halves = if parts == 4 { &[0.0, 0.5, 1.0][..] } else { &[0.0, 1.0] };
    for &share in halves {
        let number = numeral(amount * share, if share == 0.0 { 1.0 } else { amount * share });
        let start = along(share) - Text::new(&number, &style.font).size(NUMERAL_SIZE).x / 2.0;
        let words = if share == 1.0 { format!("{number} {name}") } else { number };
        card.text(Text::new(&words, &style.font), dvec2(start, 0.0), NUMERAL_SIZE, style.ink);
    }
    let span = |from: f64, to: f64| Bounds::new(along(from), top, along(to), top + THICKNESS);
    for part in (0..parts).step_by(2).map(f64::from) {
        let black = span(part / f64::from(parts), (part + 1.0) / f64::from(parts));
        card.add(Mark::Polygon(black.corners().into(), style.ink));
    }
    card.outline(&span(0.0, 1.0).grown(-0.45).corners(), 0.9, style.ink);
    card.size.y = top + THICKNESS + 2.0;
    if let Some(note) = note(view, depth, ground.is_none_or(|ground| ground.is_some()), units) {
        card.text(Text::new(&note, &style.font), dvec2(left, card.size.y + 3.0), NOTE_SIZE, style.soft_ink());
    }
    card
}

/// The name and the length of the unit in which to state `length`.
fn unit_for(length: Metres, units: Units) -> (&'static str, Metres) {
    let [small, large] = match units {
        Units::Metric => [("m", 1.0), ("km", 1000.0)],
        Units::Imperial => [("ft", 0.3048), ("mi", 1609.344)],
    };
    if length >= large.1 { large } else { small }
}

fn note(view: &View, depth: Metres, is_on_ground: bool, units: Units) -> Option<String> {
    let (name, unit) = unit_for(depth, units);
    let step = 10f64.powf((depth / unit).max(1e-3).log10().floor() - 1.0);
    let away = format!("{} {name} away", numeral((depth / unit / step).round() * step, step));
    match view.camera.projection {
        Projection::Perspective { .. } if is_on_ground => Some(format!("Across the centre, {away}")),
        Projection::Perspective { .. } => Some(format!("Across the view, {away}")),
        Projection::PlanOblique { .. } => Some("Between points of equal height".into()),
        Projection::Orthographic { .. } => {
            (view.camera.eye.truncate() != view.camera.target.truncate()).then(|| "Across the view".into())
        }
    }
}
