//! The `overlay` layer: points, lines and polygons painted exactly on the ground.
//!
//! This side cuts the features into flat tiles, each simplified for its size. `render::overlays` extrudes those that a
//! view needs and paints the layer's sheet.

mod area;
mod contents;
mod pick;
mod significance;
mod symbol;
#[cfg(test)]
mod tests;
mod tiers;
mod tile;
mod tiles;

pub(crate) use area::Area;
pub(super) use contents::CURVE_TOLERANCE;
pub(super) use pick::crossings;
pub(super) use significance::nearest_on;
pub(crate) use symbol::{MITER_LIMIT, Span, Symbol};
pub(crate) use tile::{OverlayTile, Stretch, TILE_PIXELS};
pub(crate) use tiles::OverlayTiles;

use super::layer::{Layer, LayerType, Legend, Opening, Stage};
use super::paint::{Input, Paint};
use super::rules::{DISTINCT_COLORS, Styled, Styling};
use super::surface_tiles::Gradients;
use crate::error::Result;
use crate::formats::Source;
use crate::scene::{LayerKeys, keys};
use crate::space::{Bounds, Metres};
use contents::Contents;
use glam::DVec2;
use pick::Slack;
use serde_json::Value;
use std::sync::Arc;
use symbol::SymbolKeys;

pub(super) const TYPE: LayerType = LayerType::new::<OverlayKeys>("overlay", open);

keys! {
    /// Points, lines and polygons, painted on the ground with edges that are exact at any zoom.
    struct OverlayKeys {
        /// A vector file. Without one, the layer holds what is drawn in the editor.
        source: Option<Source>,
        /// How the features look.
        look: Styled<SymbolKeys>,
        /// How strongly the sun shades the paint, for an overlay that lies above the relief in the stack.
        shading: f64 = 0 [0, 1],
    }
}

pub(crate) struct Overlay {
    pub tiles: Arc<OverlayTiles>,
    shading: f64,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: OverlayKeys = layer.read()?;
    let styling = Styling::open(keys.source.as_ref(), &keys.look, opening)?;
    let edits = opening.scene.edited.layers.get(&layer.name).cloned().unwrap_or_default();
    let earlier = opening.scene.layers.iter().take_while(|other| other.name != layer.name);
    let color =
        DISTINCT_COLORS[earlier.filter(|other| other.common.r#type == TYPE.name).count() % DISTINCT_COLORS.len()];
    let tiles = OverlayTiles::new(&layer.name, Contents::new(styling, edits, color, opening)?, opening.surface);
    Ok(Arc::new(Overlay { tiles: Arc::new(tiles), shading: keys.shading }))
}

impl Layer for Overlay {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let paint = match self.shading > 0.0 {
            true => Paint::new(include_str!("../../../shaders/layers/shaded_overlay.glsl"))
                .tiles("gradients", stage.texture(Gradients(stage.surface.clone())))
                .number("shading", self.shading),
            false => Paint::new(include_str!("../../../shaders/layers/overlay.glsl")),
        };
        Some(paint.with("sheet", Input::Sheet))
    }

    /// With no picture to give pixels a size, a width in pixels counts as one cell of the terrain.
    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        let slack = Slack { of_pixels: stage.surface.cell() / 2.0, of_metres: 0.0 };
        let item = pick::item_at(&self.tiles.contents, point, slack, self.tiles.reach);
        Ok(item.map_or(Value::Null, |item| self.tiles.contents.attributes(item)))
    }

    fn pick(&self, _: &Stage, point: DVec2, tolerance: Metres) -> Option<(usize, Value)> {
        let slack = Slack { of_pixels: tolerance, of_metres: tolerance };
        let item = pick::item_at(&self.tiles.contents, point, slack, self.tiles.reach)?;
        Some((item.id.0 as usize, self.tiles.contents.attributes(item)))
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.tiles.bounds)
    }

    fn legend(&self) -> Option<Legend> {
        Some(self.tiles.contents.legend())
    }
}
