//! What an element looks like by itself, whatever tile it is in.

use super::element::{Dimension, Element};
use super::style::Role;
use crate::color::Color;
use crate::space::Metres;

/// From this texel on no pattern shows, and bridges are painted on the ground like the rest of their roads.
pub(crate) const DETAILED_TEXEL: Metres = 2.0;
/// An object smaller than this many times the grain is left out.
pub(super) const LEAST_SIZE: f64 = 1.5;
/// Bridges count as this large, so that they show until their roads are painted across the water instead.
pub(super) const BRIDGE_SIZE: Metres = 3.0 * LEAST_SIZE * DETAILED_TEXEL;

/// Verges lie half a stage below their features, and markings half a stage above.
pub(super) fn order(element: &Element) -> [f64; 2] {
    let stage = match element.style.kind {
        Role::Cover => 0.0,
        Role::River | Role::Lake => 2.0,
        Role::Way => 4.0,
        Role::Building => 6.0,
    };
    // Small areas lie on large ones, and wide roads on narrow ones.
    [
        stage,
        if element.dimension == Dimension::Area {
            -element.bounds.size().element_product()
        } else {
            element.traits.width
        },
    ]
}

/// An area's own shade of its style's colour.
pub(super) fn tone(area: &Element) -> Color {
    let [light, warmth] = [1, 2].map(|salt| (area.style.variation * (2.0 * area.chance(salt) - 1.0)) as f32);
    let [red, green, blue, alpha] = area.style.color.to_unit();
    Color::from_unit([
        red * (1.0 + light + 0.6 * warmth),
        green * (1.0 + light),
        blue * (1.0 + light - 0.2 * warmth),
        alpha,
    ])
}

/// Of the largest object that an element may have; 0 if it has none.
pub(super) fn size(element: &Element) -> Metres {
    let style = &element.style;
    let plants = if style.trees > 0.0 { style.tree_height } else { style.hedge * 2.0 };
    if !style.objects || element.is_tunnel() {
        0.0
    } else if element.is_building() {
        element.bounds.size().max_element().max(element.traits.height)
    } else {
        plants.max(if element.is_way() { BRIDGE_SIZE } else { 0.0 })
    }
}
