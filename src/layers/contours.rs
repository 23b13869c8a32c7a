//! The `contours` layer. Lines are found per pixel from the heights, so they are crisp at any zoom.

use super::layer::{Layer, LayerType, Legend, Opening, Stage, Swatch};
use super::paint::Paint;
use super::surface_tiles::Heights;
use crate::color::Color;
use crate::error::Result;
use crate::scene::{LayerKeys, Length, keys};
use crate::space::{Metres, round_number};
use std::sync::Arc;

pub(super) const TYPE: LayerType = LayerType::new::<ContourKeys>("contours", open);

keys! {
    /// Lines of equal height. Where they would crowd together they fade, the index lines last.
    pub(crate) struct ContourKeys {
        /// Metres between lines. By default a round number that gives about forty.
        interval: Option<Metres> [0.001, 1e5],
        /// Every so many lines, one is an index line; 0 for none.
        index: u32 = 5 [0, 100],
        /// A height that has an index line, in metres.
        offset: Metres = 0,
        /// The colour of the lines.
        color: Color = "#8a5a2bd9",
        /// The colour of index lines. By default, the same.
        index_color: Option<Color>,
        /// The width of the lines.
        width: Length = "0.8px",
        /// The width of index lines.
        index_width: Length = "1.6px",
    }
}

pub(crate) struct Contours {
    pub keys: ContourKeys,
    pub interval: Metres,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: ContourKeys = layer.read()?;
    let (low, high) = opening.heights;
    let interval = keys.interval.unwrap_or_else(|| round_number(((high - low) / 30.0).max(0.01)));
    Ok(Arc::new(Contours { keys, interval }))
}

impl Layer for Contours {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let keys = &self.keys;
        let lines = |interval: Metres, width: Length| match width {
            Length::Pixels(pixels) => [interval, keys.offset, pixels, 0.0],
            Length::Metres(metres) => [interval, keys.offset, 0.0, metres],
        };
        let index_color = if keys.index == 0 { Color::CLEAR } else { keys.index_color.unwrap_or(keys.color) };
        let paint = Paint::new(include_str!("../../shaders/layers/contours.glsl"))
            .tiles("heights", stage.texture(Heights { surface: stage.surface.clone(), texels_per_cell: 32.0 }))
            .vector("lines", lines(self.interval, keys.width))
            .vector("index_lines", lines(self.interval * f64::from(keys.index.max(1)), keys.index_width))
            .color("color", keys.color)
            .color("index_color", index_color);
        Some(paint)
    }

    fn legend(&self) -> Option<Legend> {
        let swatch = Swatch::Line { color: self.keys.color, casing: Color::CLEAR, dashed: false };
        Some(Legend::Entries(vec![(format!("Contours every {} m", self.interval), swatch)]))
    }
}
