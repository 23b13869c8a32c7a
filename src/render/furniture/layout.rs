//! Stacks the cards in the corners of the picture.

use super::card::{Card, Style};
use super::locator::Inset;
use super::{captions, compass, legend, locator, scale_bar};
use crate::error::Result;
use crate::layers::Map;
use crate::render::lettering::Lettering;
use crate::scene::furniture::Corner;
use crate::space::{Bounds, View};
use glam::{BVec2, DVec2, DVec3, dvec2};

/// In points: around the page, and between two cards.
const MARGIN: f64 = 18.0;
const GAP: f64 = 8.0;

/// What has to be found or loaded before the cards can be drawn.
pub(super) struct Situation {
    /// Under the middle of the picture.
    pub ground: Option<DVec3>,
    pub inset: Option<Inset>,
}

impl Situation {
    pub fn focus(&self, view: &View) -> DVec3 {
        self.ground.unwrap_or(view.camera.target)
    }
}

pub(super) struct Layout {
    pub style: Style,
    /// Each with its place in pixels.
    cards: Vec<(Bounds, Card)>,
}

/// The pixels of a whole picture that furniture may cover.
pub(in crate::render) fn occupied(map: &Map, view: &View) -> Vec<Bounds> {
    let layout = (!map.scene.furniture.is_empty()).then(|| Layout::new(map, view, None));
    // The step itself tells what is wrong with its keys.
    layout.into_iter().flatten().flat_map(|layout| Vec::from_iter(layout.places())).collect()
}

impl Layout {
    /// Without a situation, each card is as large as it can get.
    pub fn new(map: &Map, view: &View, situation: Option<&Situation>) -> Result<Self> {
        let style = Style::new(map, view)?;
        let room = (style.page / needed(&cards(map, view, &style, None)?)).min_element();
        let style = style.shrunk(room.min(1.0));
        let mut depths = [MARGIN; 4];
        let place = |(corner, card): (Corner, Card)| {
            let (inset, size) = (dvec2(MARGIN, depths[corner as usize]), card.outer_size());
            depths[corner as usize] += size.y + GAP;
            let min = (DVec2::select(is_far(corner), style.page - inset - size, inset) * style.point).round();
            (Bounds { min, max: min + (size * style.point).round() }, card)
        };
        Ok(Self { cards: cards(map, view, &style, situation)?.into_iter().map(place).collect(), style })
    }

    pub fn places(&self) -> impl Iterator<Item = Bounds> {
        self.cards.iter().map(|(place, _)| *place)
    }

    pub fn letter(self, lettering: &mut Lettering) {
        self.cards.into_iter().for_each(|(place, card)| card.letter(lettering, place, &self.style));
    }
}

/// In the order in which they are stacked, from the edge inwards.
fn cards(map: &Map, view: &View, style: &Style, situation: Option<&Situation>) -> Result<Vec<(Corner, Card)>> {
    let (keys, corners) = (&map.scene.furniture, &map.scene.furniture.corners);
    let cards = [
        (corners.credits, captions::credits(keys, style, is_far(corners.credits).x)),
        (corners.title, captions::title(keys, style, is_far(corners.title).x)),
        (corners.clock, keys.clock.then(|| captions::clock(map, style)).transpose()?),
        (
            corners.scale_bar,
            keys.scale_bar.then(|| scale_bar::card(view, keys.units, style, situation.map(|at| at.ground))),
        ),
        (corners.north_arrow, keys.north_arrow.then(|| compass::card(map, view, style))),
        (corners.legend, keys.legend.then(|| legend::card(map, style)).transpose()?.flatten()),
        (
            corners.locator,
            keys.locator
                .then(|| locator::card(map, view, situation.and_then(|at| Some((at.inset.as_ref()?, at.focus(view)))))),
        ),
    ];
    Ok(cards.into_iter().filter_map(|(corner, card)| Some((corner, card?))).collect())
}

/// Whether it is at the right, and whether at the bottom.
fn is_far(corner: Corner) -> BVec2 {
    let is_right = matches!(corner, Corner::TopRight | Corner::BottomRight);
    BVec2::new(is_right, matches!(corner, Corner::BottomLeft | Corner::BottomRight))
}

/// The smallest page on which the stacks of neighbouring corners keep apart.
fn needed(cards: &[(Corner, Card)]) -> DVec2 {
    let mut stacks = [DVec2::ZERO; 4];
    for (corner, card) in cards {
        let (stack, size) = (&mut stacks[*corner as usize], card.outer_size() + GAP);
        *stack = dvec2(stack.x.max(size.x), stack.y + size.y);
    }
    let [top_left, top_right, bottom_left, bottom_right] = stacks;
    let width = (top_left.x + top_right.x).max(bottom_left.x + bottom_right.x);
    dvec2(width, (top_left.y + bottom_left.y).max(top_right.y + bottom_right.y)) + 2.0 * MARGIN
}
