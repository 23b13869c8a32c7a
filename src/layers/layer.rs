//! What every layer can be asked.

use super::library::Library;
use super::paint::Paint;
use super::palette::Palette;
use super::recipe::Recipe;
use super::texture::Texture;
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::formats::vector::Vectors;
use crate::scene::{Key, Keys, LayerKeys, Moment, Scene};
use crate::space::{Bounds, Degrees, Metres};
use crate::terrain::{Shaper, Surface};
use crate::tiles::{Sampler, Tiles};
use glam::{DVec2, DVec3, dvec3};
use serde_json::Value;
use std::any::Any;
use std::sync::Arc;

/// A layer whose files are open. It never changes: a changed scene opens new layers, cheaply, from the library.
pub(crate) trait Layer: Any + Send + Sync {
    /// Its colour on the ground, if it has one.
    fn paint(&self, stage: &Stage) -> Option<Paint>;

    /// Its value at a point, null where it has none.
    fn probe(&self, _stage: &Stage, _point: DVec2) -> Result<Value> {
        Ok(Value::Null)
    }

    /// The topmost feature within `tolerance` of a point: its place in the layer, and its attributes.
    fn pick(&self, _stage: &Stage, _point: DVec2, _tolerance: Metres) -> Option<(usize, Value)> {
        None
    }

    /// What takes its place once it knows the other visible layers, if they make a difference to it.
    fn among(&self, _others: &[Arc<dyn Layer>], _opening: &Opening) -> Result<Option<Arc<dyn Layer>>> {
        Ok(None)
    }

    /// Where its own data lies, if it has any.
    fn bounds(&self) -> Option<Bounds> {
        None
    }

    fn legend(&self) -> Option<Legend> {
        None
    }

    /// How it changes the ground.
    fn shaper(&self) -> Option<Arc<dyn Shaper>> {
        None
    }

    fn sun(&self) -> Option<Sun> {
        None
    }

    /// The times of its keyframes, in order.
    fn times(&self) -> Vec<Moment> {
        Vec::new()
    }

    /// Builds its pyramids ahead of time.
    fn prepare(&self) -> Result<()> {
        Ok(())
    }
}

pub(crate) struct LayerType {
    /// The value of the key `type`.
    pub name: &'static str,
    pub about: &'static str,
    pub keys: fn() -> Vec<Key>,
    /// Runs at every change of the scene, even for each step of a drag, so all that is costly goes through the library.
    pub open: fn(&LayerKeys, &Opening) -> Result<Arc<dyn Layer>>,
}

impl LayerType {
    pub const fn new<K: Keys>(name: &'static str, open: fn(&LayerKeys, &Opening) -> Result<Arc<dyn Layer>>) -> Self {
        Self { name, about: K::ABOUT, keys: K::keys, open }
    }
}

/// What a layer has at hand while it opens.
pub(crate) struct Opening<'a> {
    pub scene: &'a Scene,
    pub library: &'a Library,
    /// Sculpted, but before any layer has shaped it.
    pub surface: &'a Surface,
    /// The lowest and highest ground.
    pub heights: (Metres, Metres),
}

impl Opening<'_> {
    pub fn raster(&self, source: &Source) -> Result<Arc<Sampler>> {
        self.library.raster(source, self.surface.frame())
    }

    /// In world coordinates. The same `Arc` comes back for as long as the files stay the same.
    pub fn vectors(&self, source: &Source) -> Result<Arc<Vectors>> {
        self.library.vectors(source, self.surface.frame())
    }
}

/// What layers are shown on: the final surface, at one time.
#[derive(Clone)]
pub(crate) struct Stage {
    pub surface: Surface,
    pub tiles: Tiles,
    pub time: Moment,
    /// Whether the surface is instead the one before all shaping, which may show beside the final one.
    pub is_original: bool,
}

impl Stage {
    pub fn texture(&self, recipe: impl Recipe) -> Arc<Texture> {
        let texture = Texture::new(Box::new(recipe), self.surface.tree(), &self.tiles);
        Arc::new(if self.is_original { texture.apart() } else { texture })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sun {
    /// Clockwise from north.
    pub azimuth: Degrees,
    pub altitude: Degrees,
}

impl Sun {
    /// Where maps have it by custom.
    pub const NORTH_WEST: Self = Self { azimuth: 315.0, altitude: 45.0 };

    /// A unit vector towards it.
    pub fn direction(self) -> DVec3 {
        let ((east, north), (up, level)) = (self.azimuth.to_radians().sin_cos(), self.altitude.to_radians().sin_cos());
        dvec3(east * level, north * level, up)
    }
}

pub(crate) enum Legend {
    Ramp {
        palette: Arc<Palette>,
        unit: String,
    },
    /// Labelled samples. An empty label stands for the layer's name.
    Entries(Vec<(String, Swatch)>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Swatch {
    Area { fill: Color, outline: Color },
    Line { color: Color, casing: Color, dashed: bool },
    Point { fill: Color, outline: Color },
}
