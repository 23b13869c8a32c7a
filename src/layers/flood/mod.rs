//! The `flood` layer: water whose depth or level is given at keyframes.
//!
//! A keyframe's tiles hold values, never colours. The shader mixes two keyframes and cuts the result against the
//! bed, so that time is a uniform. `measure` does the same on the processor, and `render::water` adds the surface.

mod bed;
mod brim;
mod field;
mod fill;
mod measure;
mod sills;
mod spill;
mod survey;
mod water;

pub(crate) use brim::Brim;
pub(crate) use measure::Extent;

use super::keyframes::{Keyframes, Series, inheritance, name_of};
use super::layer::{Layer, LayerType, Legend, Opening, Stage};
use super::paint::{Input, Paint};
use super::palette::{Grading, Palette};
use super::raster_tiles::json_number;
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::scene::{Entry, Inline, LayerKeys, Moment, keys};
use crate::space::{Bounds, Metres, round_number};
use crate::tiles::Stamp;
use bed::Bed;
use field::{FieldTiles, Values};
use glam::DVec2;
use serde_json::Value;
use sills::Sills;
use std::sync::Arc;
use water::Supply;
pub(crate) use water::Water;

pub(super) const TYPE: LayerType = LayerType::new::<FloodKeys>("flood", open);

/// For how long the ripples drift, in seconds at their own pace, from the first keyframe to the last.
const DRIFT_SECONDS: f64 = 20.0;
const SHORELINE: Color = Color::rgba(0x3f8fc499);

keys! {
    /// Water over time, coloured by its depth in metres. Nodata is dry. The default ramp is `depth`.
    struct FloodKeys {
        /// What the rasters hold: the depth of the water, or the height of its surface.
        values: Values = "depth",
        /// The water at each time: all rasters, or all plain levels.
        keyframes: Vec<FloodKeyframe>,
        /// Its files.
        series: Inline<Series>,
        /// Points, as `[[x, y], ...]`, from which plain levels spread. Without any, all lower ground is flooded.
        seeds: Vec<DVec2>,
        /// Its ramp.
        grading: Inline<Grading>,
        /// The depth in metres down to which the bed shows through. By default it suits the flood; with a `ramp`, 0.
        clarity: Option<Metres> [0, 1e5],
        /// The colour of a fine line along the shore. By default blue; with a `ramp`, none.
        shoreline: Option<Color>,
        /// How strongly the surface mirrors the sky and the sun, in 3D.
        sheen: f64 = 1 [0, 2],
        /// How rough the surface is. At 0 it is glassy.
        ripples: f64 = 1 [0, 3],
        /// Refuses depths that are plainly levels.
        check_values: bool = true,
    }

    /// The water at one time.
    struct FloodKeyframe {
        /// A number in any unit, or a date and time.
        time: Moment,
        /// A raster of depths or levels, on any grid.
        source: Option<Source>,
        /// Instead of a raster, one level for the whole flood, in metres.
        level: Option<Metres>,
    }
}

pub(crate) struct Flood {
    pub water: Arc<Water>,
    palette: Arc<Palette>,
    clarity: Metres,
    shoreline: Color,
    sheen: f64,
    ripples: f64,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: FloodKeys = layer.read()?;
    let water = open_water(&keys, &layer.entry, opening)?;
    let step = round_number(water.deepest / 4.0);
    let mut grading = keys.grading.0;
    // Whoever chooses a ramp gets its colours and no others, unless they ask.
    let usual = if grading.ramp.is_some() { (0.0, Color::CLEAR) } else { (water.deepest * 0.6, SHORELINE) };
    let (clarity, shoreline) = (keys.clarity.unwrap_or(usual.0), keys.shoreline.unwrap_or(usual.1));
    if grading.ramp.as_ref().is_none_or(|ramp| ramp.relative) {
        grading.range.get_or_insert([0.0, (water.deepest / step).ceil() * step]);
    }
    let palette = grading.palette("depth", [0.0, f64::MAX], opening.library)?;
    Ok(Arc::new(Flood { water, palette, clarity, shoreline, sheen: keys.sheen, ripples: keys.ripples }))
}

fn open_water(keys: &FloodKeys, layer: &Entry, opening: &Opening) -> Result<Arc<Water>> {
    let (library, scene, inherit) = (opening.library, opening.scene, inheritance(layer)?);
    let count_bands = |source: &Source| Ok(opening.raster(source)?.info().bands);
    let (mut rasters, mut levels) = (keys.series.list(layer, count_bands)?, Vec::new());
    for (index, keyframe) in keys.keyframes.iter().enumerate() {
        match (&keyframe.source, keyframe.level) {
            (Some(source), None) if levels.is_empty() => rasters.push((keyframe.time, inherit(source.clone()))),
            (None, Some(level)) if rasters.is_empty() => levels.push((keyframe.time, level)),
            _ => {
                let entry = &layer.key("keyframes").items()?[index];
                return Err(entry.expected("every keyframe a `source`, or every keyframe a `level`"));
            }
        }
    }
    let ground = opening.surface.family();
    if !levels.is_empty() {
        let key = Stamp::of(&(ground, &levels, &keys.seeds));
        let levels = Keyframes::new(levels, layer, scene, |level| format!("the level {level}"))?;
        return library.remember(key, || Water::of_levels(levels, &keys.seeds, layer, opening));
    }
    let sources = Keyframes::new(rasters, layer, scene, name_of)?;
    if !keys.seeds.is_empty() {
        let error = layer.key("seeds").error("`seeds` are given, but the keyframes are rasters");
        return Err(error.mend("remove them, or give keyframes such as { time = 0, level = 12.5 }"));
    }
    let files: Vec<_> = sources.contents.iter().map(|source| library.identify(source)).collect();
    let key = Stamp::of(&(ground, &sources.times, keys.values, keys.check_values)).and(&files);
    library.remember(key, || Water::of_rasters(&sources, keys.values, keys.check_values, opening))
}

impl Flood {
    /// The ripples move with the scene's time rather than the clock, so that a frame of a film equals its still.
    fn drift(&self, time: Moment) -> f64 {
        match self.water.times()[..] {
            [first, .., last] => ((time.value - first.value) / (last.value - first.value)).clamp(-9.0, 9.0),
            _ => 0.0,
        }
    }
}

impl Layer for Flood {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let (paint, supply) = match &self.water.supply {
            Supply::Rasters(fields) => {
                let span = fields.around(stage.time);
                let [before, after, next] =
                    [span.before, span.after, span.next].map(|field| stage.texture(FieldTiles(field.clone())));
                let paint = Paint::new("").tiles("before", before).tiles("after", after);
                (paint.with("next", Input::Prefetch(next)).number("share", span.share), "")
            }
            Supply::Levels(levels, basin) => {
                let paint = Paint::new("").number("level", water::level_at(levels, stage.time)).number("share", 0.0);
                match basin {
                    Some(basin) => (
                        paint.tiles("sills", stage.texture(Sills::new(basin, &stage.surface))),
                        include_str!("../../../shaders/layers/flood_seeded.glsl"),
                    ),
                    None => (paint, include_str!("../../../shaders/layers/flood_level.glsl")),
                }
            }
        };
        let code = format!(
            "const bool $holds_levels = {};\n{supply}{}",
            self.water.values == Values::Level,
            include_str!("../../../shaders/layers/flood.glsl")
        );
        let bed = Bed { surface: stage.surface.clone(), bounds: self.water.bounds };
        let paint = Paint { code: code.into(), ..paint }
            .tiles("bed", stage.texture(bed))
            .palette("ramp", &self.palette)
            .number("clarity", self.clarity)
            .color("shoreline", self.shoreline)
            .number("sheen", self.sheen)
            .number("ripples", self.ripples)
            .number("drift", self.drift(stage.time) * DRIFT_SECONDS);
        Some(paint)
    }

    fn probe(&self, stage: &Stage, point: DVec2) -> Result<Value> {
        Ok(json_number(self.water.depth(&stage.surface, point, stage.time)? as f32))
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.water.bounds)
    }

    fn legend(&self) -> Option<Legend> {
        Some(Legend::Ramp { palette: self.palette.clone(), unit: "m".into() })
    }

    fn times(&self) -> Vec<Moment> {
        self.water.times()
    }

    fn prepare(&self) -> Result<()> {
        let Supply::Rasters(fields) = &self.water.supply else { return Ok(()) };
        fields.contents.iter().try_for_each(|field| field.prepare())
    }
}
