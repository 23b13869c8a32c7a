//! Hears the bids in order, and letters those that find room.

use super::bids::Bid;
use super::crowd::{Crowd, firmness, rising};
use super::forms::{Form, Stance, forms};
use super::ground::Ground;
use crate::color::Color;
use crate::layers::labels::{Label, Site};
use crate::render::lettering::{Align, Ink, Lettering, Text};
use crate::scene::edits::FeatureId;
use crate::space::Bounds;
use crate::tiles::Stamp;
use glam::DVec2;
use rustc_hash::FxHashMap;

const SELECTED_HALO: Color = Color::rgb(0xffd21f);
/// The presence at which a label is opaque. Higher makes fades slower in a film, and catches more of them in a still.
const FULLY_SHOWN: f64 = 0.62;
/// When there are more shaped texts than this, all are let go.
const MAX_TEXTS: usize = 50_000;

/// Shaped, by their characters, font and spacing.
#[derive(Default)]
pub(super) struct Texts(FxHashMap<(String, Stamp, u64), Text>);

impl Texts {
    fn of(&mut self, Label { text, font, style, .. }: &Label) -> &Text {
        if self.0.len() > MAX_TEXTS {
            self.0.clear();
        }
        let shape = || Text::spaced(text, font, style.keys.spacing).aligned(Align::Center);
        self.0.entry((text.clone(), font.stamp(), style.keys.spacing.to_bits())).or_insert_with(shape)
    }
}

pub(super) fn place(
    bids: &[Bid],
    furniture: &[Bounds],
    selected: Option<(usize, usize)>,
    ground: &mut Ground,
    texts: &mut Texts,
) -> Lettering {
    let (view, mut lettering) = (ground.view, Lettering::default());
    let mut crowd = Crowd::new(view.size.as_dvec2(), view.pixel_ratio);
    furniture.iter().for_each(|bounds| crowd.add(*bounds, 1.0));
    for (bid, anchor) in bids.iter().filter_map(|bid| Some((bid, view.project(bid.anchor)?))) {
        let (label, keys) = (bid.label, &bid.label.style.keys);
        let repeats = matches!(label.site, Site::Line(_) | Site::Contour(_));
        let repeat =
            if repeats { crowd.room_to_repeat(&label.text, anchor, keys.repeat.0 * view.pixel_ratio) } else { 1.0 };
        // The cheap tests come first: most bids end here.
        let presence = bid.presence.min(repeat).min(crowd.room(Bounds::at(anchor)));
        if presence == 0.0 || keys.size.0 == 0.0 {
            continue;
        }
        let text = texts.of(label);
        let (mut visibility, mut unclaimed, mut placed) = (None, 1.0, Vec::new());
        for form in forms(bid, anchor, text.size(keys.size.0 * view.pixel_ratio), ground) {
            let room = form.boxes.iter().map(|bounds| crowd.room(*bounds)).fold(form.presence.min(unclaimed), f64::min);
            if room > 0.0 {
                unclaimed *= 1.0 - firmness(room);
                let visibility = *visibility.get_or_insert_with(|| ground.visibility(bid.anchor));
                placed.push((form, room.min(presence).min(visibility)));
            }
        }
        for (form, presence) in placed.iter().filter(|(_, presence)| *presence > 0.0) {
            form.boxes.iter().for_each(|bounds| crowd.add(*bounds, firmness(*presence)));
            if repeats {
                crowd.add_namesake(&label.text, anchor, firmness(*presence));
            }
            let shown = if bid.fades { rising(*presence, 0.5, FULLY_SHOWN) } else { (*presence > 0.5).into() };
            let opacity = shown * ground.map.layers[bid.layer].keys.common.opacity;
            let is_selected = selected
                .is_some_and(|(layer, id)| layer == bid.layer && label.features.contains(&FeatureId(id as u64)));
            let ink = Ink {
                size: keys.size.0 * view.pixel_ratio,
                color: faded(keys.color, opacity),
                halo: faded(if is_selected { SELECTED_HALO } else { keys.halo }, opacity),
                halo_width: keys.halo_width.0.max(if is_selected { 2.0 } else { 0.0 }) * view.pixel_ratio,
            };
            if opacity > 0.0 {
                letter(&mut lettering, text, form, anchor, keys.dot.0, ink, view.pixel_ratio);
            }
        }
    }
    lettering
}

fn faded(Color([red, green, blue, alpha]): Color, opacity: f64) -> Color {
    Color([red, green, blue, (f64::from(alpha) * opacity).round() as u8])
}

/// `dot` is in nominal pixels.
fn letter(lettering: &mut Lettering, text: &Text, form: &Form, anchor: DVec2, dot: f64, ink: Ink, ratio: f64) {
    let (corner, leader) = match form.stance {
        Stance::Level(corner, leader) => (corner, leader),
        Stance::Along(curve) => {
            let half = text.size(ink.size).x / 2.0;
            return lettering.text_along(text, ink, |along| curve.at(along - half));
        }
    };
    let halo = (ink.halo_width > 0.0).then_some((ink.halo, ink.halo_width.min(0.8 * ratio)));
    for (color, swell) in halo.into_iter().chain([(ink.color, 0.0)]) {
        if let Some(top) = leader {
            lettering.line(&[anchor, top], 0.9 * ratio + 2.0 * swell, color);
        }
        if dot > 0.0 {
            lettering.disc(anchor, dot * ratio / 2.0 + swell, color);
        }
    }
    lettering.text(text, corner, ink);
}
