//! What can be chosen about a model. Each format reads its own.

use crate::error::{Error, Result};
use crate::layers::Map;
use crate::space::{Bounds, Metres};

#[derive(Clone, Debug)]
pub(crate) struct ModelOptions {
    /// In the world.
    pub extent: Option<Bounds>,
    /// Of a raster.
    pub cell: Option<Metres>,
    /// The relief layer whose grey levels a raster holds instead of heights.
    pub layer: Option<String>,
    /// The farthest that a mesh may lie above or below the surface.
    pub error: Option<Metres>,
    /// The longer side of a glTF's texture, in pixels.
    pub texture: u32,
    /// Has an OBJ count metres from its middle rather than the scene's coordinates.
    pub local: bool,
    /// The longer side of an STL, in millimetres.
    pub print_size: f64,
    /// Under an STL's lowest ground, in millimetres.
    pub base: f64,
}

impl Default for ModelOptions {
    fn default() -> Self {
        let (extent, cell, layer, error) = (None, None, None, None);
        Self { extent, cell, layer, error, texture: 4096, local: false, print_size: 150.0, base: 3.0 }
    }
}

impl ModelOptions {
    /// The part of the terrain to write.
    pub(super) fn bounds(&self, map: &Map) -> Result<Bounds> {
        let terrain = map.surface().bounds();
        let bounds = self.extent.map_or(terrain, |extent| extent.intersection(terrain));
        let known = Bounds::around(terrain.corners().map(|corner| map.frame().crs_from_world(corner)));
        let misses = || Error::new("the extent misses the terrain").mend(format!("choose one within {known}"));
        (bounds.size().min_element() > 0.0).then_some(bounds).ok_or_else(misses)
    }
}
