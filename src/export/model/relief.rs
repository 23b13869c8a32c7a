//! The map as plain triangles.

use crate::color::Color;
use crate::error::{Error, Result};
use crate::layers::Map;
use crate::layers::features::Features;
use crate::space::{Bounds, Metres, round_number};
use crate::terrain::TerrainMesh;
use glam::DVec3;

/// By default a mesh is as true as a picture this many pixels wide can show, or a print of 200 mm in 0.05 mm layers.
const DEFAULT_FINENESS: f64 = 4000.0;

/// The surface in the world, with the scene's exaggeration applied.
pub(super) struct Relief {
    pub vertices: Vec<DVec3>,
    /// Anticlockwise from above.
    pub triangles: Vec<[u32; 3]>,
    pub bounds: Bounds,
    /// At most how far it lies above or below the surface, before exaggeration.
    pub error: Metres,
    pub exaggeration: f64,
}

impl Relief {
    pub fn new(map: &Map, bounds: Bounds, error: Option<Metres>) -> Result<Self> {
        let exaggeration = map.scene.terrain.exaggeration;
        let error = error.unwrap_or(round_number(bounds.size().max_element() / DEFAULT_FINENESS / exaggeration));
        let TerrainMesh { mut vertices, triangles } = map.terrain.mesh(bounds, error)?;
        if triangles.is_empty() {
            return Err(Error::new("the extent holds no ground, only nodata").mend("choose another extent"));
        }
        vertices.iter_mut().for_each(|vertex| vertex.z *= exaggeration);
        Ok(Self { vertices, triangles, bounds, error, exaggeration })
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [DVec3; 3] {
        triangle.map(|index| self.vertices[index as usize])
    }
}

/// What one layer stands on the ground, exaggerated like it.
pub(super) struct Objects {
    pub name: String,
    /// Anticlockwise from outside.
    pub triangles: Vec<([DVec3; 3], Color)>,
}

/// Of each layer that shows any within `bounds`.
pub(super) fn objects(map: &Map, bounds: Bounds) -> Result<Vec<Objects>> {
    let mut objects = Vec::new();
    for (place, layer) in map.shown::<Features>() {
        let mut triangles = layer.triangles(&map.stage, bounds)?;
        let corners = triangles.iter_mut().flat_map(|(corners, _)| corners);
        corners.for_each(|corner| corner.z *= map.scene.terrain.exaggeration);
        objects.push(Objects { name: map.layers[place].keys.name.clone(), triangles });
    }
    objects.retain(|objects| !objects.triangles.is_empty());
    Ok(objects)
}
