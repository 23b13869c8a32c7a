//! The layers that colour a quantity by a ramp: `elevation`, `values`, `slope` and `aspect`.

use super::layer::{Layer, LayerType, Legend, Opening, Stage};
use super::paint::Paint;
use super::palette::{Grading, Palette};
use super::raster_tiles::{Band, json_number};
use super::surface_tiles::{Gradients, Heights};
use crate::error::Result;
use crate::formats::Source;
use crate::scene::{Inline, LayerKeys, choices, keys};
use crate::space::Bounds;
use crate::tiles::Kernel;
use glam::DVec2;
use serde_json::Value;
use std::sync::Arc;

pub(super) const ELEVATION: LayerType = LayerType::new::<ElevationKeys>("elevation", open_elevation);
pub(super) const VALUES: LayerType = LayerType::new::<ValuesKeys>("values", open_values);
pub(super) const SLOPE: LayerType = LayerType::new::<SlopeKeys>("slope", open_slope);
pub(super) const ASPECT: LayerType = LayerType::new::<AspectKeys>("aspect", open_aspect);

choices! {
    enum SlopeUnit {
        Degrees = "degrees",
        Percent = "percent",
    }
}

keys! {
    /// Tints the ground by its height in metres. The default ramp is `atlas`.
    struct ElevationKeys {
        /// Its ramp.
        grading: Inline<Grading>,
    }

    /// Colours one band of a raster. The default ramp is `viridis`.
    struct ValuesKeys {
        /// The raster.
        source: Source,
        /// Its ramp.
        grading: Inline<Grading>,
        /// The unit of the values, for the legend.
        unit: String = "",
    }

    /// Colours the ground by its steepness. The default ramp is `slope`.
    struct SlopeKeys {
        /// Its ramp.
        grading: Inline<Grading>,
        /// What the ramp, the legend and `probe` count in.
        unit: SlopeUnit = "degrees",
    }

    /// Colours the ground by the way it faces, in degrees clockwise from north. Level ground stays clear.
    struct AspectKeys {
        /// Its ramp.
        grading: Inline<Grading>,
    }
}

enum Quantity {
    Height,
    Band(Band, String),
    Slope(SlopeUnit),
    Aspect,
}

struct Graded {
    quantity: Quantity,
    palette: Arc<Palette>,
}

fn open_elevation(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let palette = layer.read::<ElevationKeys>()?.grading.palette("atlas", opening.heights.into(), opening.library)?;
    Ok(Arc::new(Graded { quantity: Quantity::Height, palette }))
}

fn open_values(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: ValuesKeys = layer.read()?;
    let band = Band::of(&keys.source, opening.raster(&keys.source)?)?;
    let palette = keys.grading.palette("viridis", band.range()?, opening.library)?;
    Ok(Arc::new(Graded { quantity: Quantity::Band(band, keys.unit), palette }))
}

fn open_slope(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let mut keys: SlopeKeys = layer.read()?;
    let (usual, steepest) = if keys.unit == SlopeUnit::Degrees { (60.0, 90.0) } else { (150.0, 1000.0) };
    let grading = &mut keys.grading.0;
    if grading.ramp.as_ref().map_or(keys.unit == SlopeUnit::Percent, |ramp| ramp.relative) {
        grading.range.get_or_insert([0.0, usual]);
    }
    let palette = grading.palette("slope", [0.0, steepest], opening.library)?;
    Ok(Arc::new(Graded { quantity: Quantity::Slope(keys.unit), palette }))
}

fn open_aspect(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let palette = layer.read::<AspectKeys>()?.grading.palette("aspect", [0.0, 360.0], opening.library)?;
    Ok(Arc::new(Graded { quantity: Quantity::Aspect, palette }))
}

impl Layer for Graded {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let gradients = || stage.texture(Gradients(stage.surface.clone()));
        let paint = match &self.quantity {
            Quantity::Height => Paint::new(include_str!("../../shaders/layers/elevation.glsl"))
                .tiles("heights", stage.texture(Heights { surface: stage.surface.clone(), texels_per_cell: 4.0 })),
            Quantity::Band(band, _) => Paint::new(include_str!("../../shaders/layers/values.glsl"))
                .tiles("values", stage.texture(band.clone())),
            Quantity::Slope(unit) => Paint::new(include_str!("../../shaders/layers/slope.glsl"))
                .tiles("gradients", gradients())
                .number("in_percent", f64::from(*unit == SlopeUnit::Percent)),
            Quantity::Aspect => {
                Paint::new(include_str!("../../shaders/layers/aspect.glsl")).tiles("gradients", gradients())
            }
        };
        Some(paint.palette("ramp", &self.palette))
    }

    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        let gradient = || Gradients::at(&stage.surface, point);
        let value = match &self.quantity {
            Quantity::Height => stage.surface.height(point)?,
            Quantity::Band(band, _) => band.at(point, Kernel::Cubic)?.map(f64::from),
            Quantity::Slope(SlopeUnit::Degrees) => gradient()?.map(|rise| rise.length().atan().to_degrees()),
            Quantity::Slope(SlopeUnit::Percent) => gradient()?.map(|rise| rise.length() * 100.0),
            Quantity::Aspect => gradient()?
                .filter(|rise| *rise != DVec2::ZERO)
                .map(|rise| (-rise.x).atan2(-rise.y).to_degrees().rem_euclid(360.0)),
        };
        Ok(value.map_or(Value::Null, |value| json_number(value as f32)))
    }

    fn bounds(&self) -> Option<Bounds> {
        if let Quantity::Band(band, _) = &self.quantity { Some(band.sampler.bounds()) } else { None }
    }

    fn legend(&self) -> Option<Legend> {
        let unit = match &self.quantity {
            Quantity::Height => "m",
            Quantity::Band(_, unit) => unit,
            Quantity::Slope(SlopeUnit::Percent) => "%",
            Quantity::Slope(SlopeUnit::Degrees) | Quantity::Aspect => "°",
        };
        Some(Legend::Ramp { palette: self.palette.clone(), unit: unit.into() })
    }

    fn prepare(&self) -> Result<()> {
        let Quantity::Band(band, _) = &self.quantity else { return Ok(()) };
        band.sampler.prepare_values(band.index, Kernel::Cubic)
    }
}
