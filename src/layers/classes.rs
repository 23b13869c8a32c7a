//! The `classes` layer. Tiles hold each class's place in a list, so colours change at no cost and are never mixed.

use super::layer::{Layer, LayerType, Legend, Opening, Stage, Swatch};
use super::paint::{Filter, Input, Paint};
use super::palette::{PALETTE_COLORS, Palette};
use super::raster_tiles::{Band, json_number};
use super::recipe::{Format, Recipe, Texels};
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::raster::Content;
use crate::scene::{LayerKeys, keys};
use crate::space::{Bounds, Lattice, Metres, TileId};
use crate::tiles::{Kernel, Stamp};
use glam::DVec2;
use serde_json::Value;
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) const TYPE: LayerType = LayerType::new::<ClassKeys>("classes", open);

/// The first colour of the palette is for cells of no listed class.
const MOST_CLASSES: usize = PALETTE_COLORS - 1;

keys! {
    /// Colours a raster of categories, such as land cover.
    struct ClassKeys {
        /// The raster.
        source: Source,
        /// A colour for each class to show, as `{ 41 = "#68ab5f" }`. By default, the file's palette or made-up colours.
        colors: BTreeMap<String, Color>,
        /// Names for the legend, as `{ 41 = "Forest" }`.
        names: BTreeMap<String, String>,
    }
}

struct Classes {
    places: Places,
    palette: Arc<Palette>,
    legend: Vec<(String, Swatch)>,
}

#[derive(Clone)]
struct Places {
    band: Band,
    /// Ascending.
    classes: Arc<[f32]>,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let keys: ClassKeys = layer.read()?;
    let band = Band::of(&keys.source, opening.raster(&keys.source)?)?;
    let key = band.family().and(&Stamp::of(&keys));
    Ok(opening.library.remember(key, || Classes::new(layer, &keys, band))?)
}

impl Classes {
    fn new(layer: &LayerKeys, keys: &ClassKeys, band: Band) -> Result<Self> {
        let mut colors = Vec::new();
        for (class, color) in &keys.colors {
            let not_a_class =
                || layer.entry.key("colors").key(class).error(format!("the class \"{class}\" is not a number"));
            let class = class
                .parse()
                .map_err(|_| not_a_class().mend("write the raster's values, as in { 41 = \"#68ab5f\" }"))?;
            colors.push((class, *color));
        }
        let mut shown: Vec<f32> = colors.iter().map(|(class, _)| *class).collect();
        if colors.is_empty() {
            shown = classes_in(&band)?;
            colors = match &band.sampler.info().content {
                Content::Palette(table) => {
                    table.iter().enumerate().map(|(class, color)| (class as f32, *color)).collect()
                }
                _ => shown.iter().enumerate().map(|(place, class)| (*class, made_up_color(place))).collect(),
            };
            colors.retain(|(class, _)| *class < 256.0 || shown.contains(class));
        }
        if colors.len() > MOST_CLASSES {
            let cause = format!("it has {} classes, and at most {MOST_CLASSES} can be coloured", colors.len());
            return Err(layer
                .entry
                .key("source")
                .error(cause)
                .mend("list some in `colors`, or use the type \"values\""));
        }
        colors.sort_by(|a, b| a.0.total_cmp(&b.0));
        let color_at = |place: f64| colors.get((place as usize).wrapping_sub(1)).map_or(Color::CLEAR, |entry| entry.1);
        let entry = |(class, fill): &(f32, Color)| {
            let name = keys.names.get(&class.to_string()).cloned().unwrap_or(class.to_string());
            (name, Swatch::Area { fill: *fill, outline: Color::CLEAR })
        };
        Ok(Self {
            palette: Arc::new(Palette::from_fn([0.0, PALETTE_COLORS as f64], color_at)),
            legend: colors.iter().filter(|(class, _)| shown.contains(class)).map(entry).collect(),
            places: Places { band, classes: colors.iter().map(|(class, _)| *class).collect() },
        })
    }
}

/// The distinct values, ascending. In a raster over 2048 cells wide, a class of a few scattered cells may be missed.
pub(crate) fn classes_in(band: &Band) -> Result<Vec<f32>> {
    let mut classes = band.survey(2048, Kernel::Nearest)?;
    classes.dedup();
    classes.sort_unstable_by(f32::total_cmp);
    classes.dedup();
    Ok(classes)
}

/// Soft hues a golden angle apart, so that any run of them differs.
fn made_up_color(place: usize) -> Color {
    let (hue, lightness) = (2.0 + place as f32 * 2.399_963, [0.72, 0.58, 0.82][place % 3]);
    let channel = |third: f32| lightness + 0.17 * (hue - third * std::f32::consts::TAU / 3.0).cos();
    Color::from_unit([channel(0.0), channel(1.0), channel(2.0), 1.0])
}

impl Layer for Classes {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let paint = Paint::new(include_str!("../../shaders/layers/classes.glsl"))
            .with("places", Input::Tiles(stage.texture(self.places.clone()), Filter::Nearest))
            .palette("colors", &self.palette);
        Some(paint)
    }

    fn probe(&self, _: &Stage, point: DVec2) -> Result<Value> {
        Ok(self.places.band.at(point, Kernel::Nearest)?.map_or(Value::Null, json_number))
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.places.band.sampler.bounds())
    }

    fn legend(&self) -> Option<Legend> {
        Some(Legend::Entries(self.legend.clone()))
    }

    fn prepare(&self) -> Result<()> {
        self.places.band.sampler.prepare_values(self.places.band.index, Kernel::Nearest)
    }
}

impl Recipe for Places {
    fn format(&self) -> Format {
        Format::Value
    }

    fn family(&self) -> Stamp {
        self.band.family().and(&("classes", bytemuck::cast_slice::<f32, u32>(&self.classes)))
    }

    /// Finer than the cells, so that their edges are in place even where the tree's texels do not line up with them.
    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        region.touches(self.band.sampler.bounds()).then(|| self.band.sampler.cell() / 16.0)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let place = |class: &f32| {
            self.classes.binary_search_by(|known| known.total_cmp(class)).map_or(0.0, |at| at as f32 + 1.0)
        };
        Ok(Texels::new(self.band.sampler.values(texels, self.band.index, Kernel::Nearest)?.map(place)))
    }
}
