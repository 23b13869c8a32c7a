//! The `vegetation` layer: plants and rocks seeded from land cover, after Amara, Meunier and Marsault.
//!
//! No plant is stored. A seed's place and traits follow from its block of the world, so the same plant stands in the
//! same place for every camera and in every run.

mod cover;
mod habitat;
mod keys;
mod patterns;
mod shade;
mod sowing;
mod species;

pub(crate) use keys::Choices;
pub(crate) use sowing::{Plant, Sowing, Stand};
pub(crate) use species::Species;

use super::features::Features;
use super::layer::{Layer, LayerType, Legend, Opening, Stage, Swatch};
use super::paint::Paint;
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::raster::Content;
use crate::scene::{Key, LayerKeys, Setting};
use crate::space::Bounds;
use crate::tiles::{Sampler, Stamp};
use cover::{Cover, photo_lattice};
use glam::DVec2;
use habitat::{Habitat, Traits};
use keys::VegetationKeys;
use serde_json::Value;
use shade::Shade;
use sowing::Tier;
use std::any::Any;
use std::sync::Arc;

pub(super) const TYPE: LayerType = LayerType::new::<VegetationKeys>("vegetation", open);

const SHADE: Color = Color::rgb(0x1c2e1e);

#[derive(Clone)]
pub(crate) struct Vegetation {
    keys: VegetationKeys,
    habitat: Arc<Habitat>,
    pub choices: Arc<Choices>,
}

fn open(layer: &LayerKeys, opening: &Opening) -> Result<Arc<dyn Layer>> {
    let (keys, library): (VegetationKeys, _) = (layer.read()?, opening.library);
    let source = library.identify(&keys.source).and(&(Stamp::of(opening.surface.frame()), &keys.field));
    let choices = library.remember(source, || keys.choices(opening))?;
    let covered = source.and(&Stamp::of(&(&keys.species, &keys.samples, keys.tolerance)));
    let cover = library.remember(covered, || keys.cover(&layer.entry, &choices, opening))?;
    let imagery = imagery_beneath(layer, opening);
    let traits = Traits {
        density: keys.density / 1e6,
        size: keys.size,
        season: keys.season,
        heights: keys.height.unwrap_or([-1e9, 1e9]),
        slopes: keys.slope,
        tint: keys.tint as f32,
        has_undergrowth: keys.undergrowth,
    };
    let stamp = covered.and(&(Stamp::of(&traits), imagery.as_ref().map(|imagery| imagery.stamp())));
    let habitat = Arc::new(Habitat { cover, imagery, landscape: None, traits, stamp });
    Ok(Arc::new(Vegetation { keys, habitat, choices }))
}

/// The topmost photograph below the layer that shows everywhere.
fn imagery_beneath(layer: &LayerKeys, opening: &Opening) -> Option<Arc<Sampler>> {
    let below = opening.scene.layers.iter().take_while(|other| other.name != layer.name);
    let images =
        below.filter(|other| other.common.r#type == "image" && other.common.visible && other.common.lens.is_none());
    let source =
        Source::read_field(&images.last()?.entry, &Key::new::<Source>("source", "", Value::Null, None)).ok()?;
    opening.raster(&source).ok().filter(|image| image.info().content == Content::Colors)
}

impl Vegetation {
    pub fn sowings(&self, stage: &Stage) -> Vec<Arc<Sowing>> {
        let has_small = self.keys.undergrowth || self.species().any(Species::is_small);
        let tiers = [Tier::Canopy].into_iter().chain(has_small.then_some(Tier::Undergrowth));
        tiers.map(|tier| Arc::new(self.sowing(stage, tier))).collect()
    }

    pub fn detail(&self) -> Option<f64> {
        self.keys.detail
    }

    pub fn has_clouds(&self) -> bool {
        self.keys.clouds > 0.0
    }

    /// The colour that a sample taken at `point` has, if the source is a photograph.
    pub fn sample(&self, point: DVec2) -> Result<Option<Color>> {
        let Cover::Colors { photo, .. } = &*self.habitat.cover else { return Ok(None) };
        Ok(Some(Color(photo.colors(&photo_lattice(point))?.cells[0])).filter(|color| color.0[3] == 255))
    }

    fn sowing(&self, stage: &Stage, tier: Tier) -> Sowing {
        Sowing::new(&self.habitat, &stage.surface, tier, self.keys.distance)
    }

    fn species(&self) -> impl Iterator<Item = Species> {
        let named = || self.keys.species.values().chain(self.keys.samples.iter().flat_map(|sample| &sample.species));
        Species::ALL.into_iter().filter(move |species| named().any(|named| named == species))
    }
}

impl Layer for Vegetation {
    fn paint(&self, stage: &Stage) -> Option<Paint> {
        let code = format!(
            "const bool $has_clouds = {};\n{}",
            self.has_clouds(),
            include_str!("../../../shaders/layers/vegetation.glsl")
        );
        // Imagery shows distant woods by itself. Without any, the shade stands for them.
        let reach = if self.habitat.imagery.is_some() { self.keys.distance } else { 1e9 };
        let paint = Paint::new(code)
            .tiles(
                "shade",
                stage.texture(Shade { canopy: self.sowing(stage, Tier::Canopy), tiles: stage.tiles.clone() }),
            )
            .vector("shade_color", SHADE.to_unit().map(|channel| f64::from(channel) * self.keys.shade))
            .number("reach", reach)
            .number("clouds", self.keys.clouds);
        Some(paint)
    }

    fn probe(&self, _: &Stage, point: DVec2) -> Result<Value> {
        Ok(self.habitat.cover.at(point)?.map(Species::name).into())
    }

    fn among(&self, others: &[Arc<dyn Layer>], _: &Opening) -> Result<Option<Arc<dyn Layer>>> {
        let features = others.iter().find_map(|other| (&**other as &dyn Any).downcast_ref::<Features>());
        Ok(features.map(|features| {
            let habitat = Habitat { landscape: Some(features.landscape.clone()), ..(*self.habitat).clone() };
            Arc::new(Self { habitat: Arc::new(habitat), ..self.clone() }) as _
        }))
    }

    fn bounds(&self) -> Option<Bounds> {
        Some(self.habitat.cover.bounds())
    }

    fn legend(&self) -> Option<Legend> {
        let entry = |species: Species| {
            let ([dark, light], (initial, rest)) = (species.colors(self.keys.season), species.name().split_at(1));
            (initial.to_uppercase() + rest, Swatch::Point { fill: light, outline: dark })
        };
        Some(Legend::Entries(self.species().map(entry).collect()))
    }
}
