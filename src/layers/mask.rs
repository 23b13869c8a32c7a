//! Confining a layer by a raster, by height or by slope.

use super::layer::{Opening, Stage};
use super::paint::{Filter, Input, Paint};
use super::raster_tiles::Band;
use super::surface_tiles::{Gradients, Heights};
use crate::error::Result;
use crate::scene::Mask;

pub(super) struct OpenMask {
    keys: Mask,
    /// With its greatest value.
    raster: Option<(Band, f64)>,
}

impl OpenMask {
    pub fn new(keys: &Mask, opening: &Opening) -> Result<Self> {
        let raster = keys.source.as_ref().map(|source| {
            let band = Band::of(source, opening.raster(source)?)?;
            band.range().map(|[_, greatest]| (band, greatest))
        });
        Ok(Self { keys: keys.clone(), raster: raster.transpose()? })
    }

    /// Defines `float $coverage(Ground ground)`.
    pub fn paint(&self, stage: &Stage) -> Paint {
        let mut paint = Paint::new("").number("invert", f64::from(self.keys.invert));
        let mut factors = vec!["1.0"];
        let limits = |[low, high]: [f64; 2]| [low.min(high), low.max(high), self.keys.feather, 0.0];
        if let Some((band, greatest)) = &self.raster {
            // Values between two classes would let through a rim of any class that lies between them.
            let filter =
                if self.keys.values.is_some() && self.keys.feather == 0.0 { Filter::Nearest } else { Filter::Linear };
            let texture = match filter {
                Filter::Nearest => stage.texture(super::raster_tiles::Cells(band.clone())),
                Filter::Linear => stage.texture(band.clone()),
            };
            paint = paint.with("raster", Input::Tiles(texture, filter));
            (paint, factors) = match self.keys.values {
                Some(values) => {
                    (paint.vector("values", limits(values)), vec!["mask_by_values($raster(ground), $values)"])
                }
                None => (paint.number("full", greatest.max(1e-30)), vec!["mask_by_opacity($raster(ground), $full)"]),
            };
        }
        if let Some(heights) = self.keys.height {
            let texture = stage.texture(Heights { surface: stage.surface.clone(), texels_per_cell: 4.0 });
            paint = paint.tiles("heights", texture).vector("height_limits", limits(heights));
            factors.push("within($heights(ground).r, $height_limits)");
        }
        if let Some(slopes) = self.keys.slope {
            paint = paint
                .tiles("gradients", stage.texture(Gradients(stage.surface.clone())))
                .vector("slopes", limits(slopes));
            factors.push("within(degrees(atan(length($gradients(ground).rg))), $slopes)");
        }
        let product = factors.join(" * ");
        Paint { code: format!("float $coverage(Ground ground) {{ return abs($invert - {product}); }}").into(), ..paint }
    }
}
