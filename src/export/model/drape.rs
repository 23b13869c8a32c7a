//! The layers as one picture, to lay on a mesh.

use super::options::ModelOptions;
use crate::error::Result;
use crate::export::DEFAULT_SAMPLES;
use crate::export::picture::jpeg;
use crate::export::still::{Still, restyled};
use crate::layers::Map;
use crate::render::{Gpu, Shot};
use crate::space::{Camera, Grid, View};
use glam::{DVec2, DVec3, UVec2};
use std::io;
use std::rc::Rc;

pub(crate) struct Drape {
    view: View,
    pixels: Grid<[u8; 4]>,
}

impl Drape {
    pub fn draw(gpu: &Rc<Gpu>, map: &Map, options: &ModelOptions) -> Result<Self> {
        let (map, shot) = Self::stage(map, options)?;
        Ok(Self::new(shot.view, Still::new(gpu, &map, shot, None).pixels(&map)?))
    }

    /// What to draw: a plan of the model, with nothing on it that belongs to a page.
    pub fn stage(map: &Map, options: &ModelOptions) -> Result<(Map, Shot)> {
        let bounds = options.bounds(map)?;
        let map = restyled(map, |keys| {
            keys.retain(|name, _| !["sky", "haze", "base", "furniture"].contains(&name.as_str()));
            // Pixels on the edge then keep the ground's own colour.
            keys.insert("background".into(), "#00000000".into());
            let labels = map.scene.layers.iter().enumerate().filter(|(_, layer)| layer.common.r#type == "labels");
            labels.for_each(|(place, _)| keys["layers"][place]["visible"] = false.into());
        })?;
        let size = bounds.size() / bounds.size().max_element() * f64::from(options.texture);
        let size = size.round().as_uvec2().max(UVec2::ONE);
        let view = map.view(Camera::plan(bounds, map.volume.min.z, f64::from(size.x) / f64::from(size.y)), size);
        Ok((map, Shot::new(view, DEFAULT_SAMPLES)))
    }

    /// From what `stage` asked for.
    pub fn new(view: View, pixels: Grid<[u8; 4]>) -> Self {
        Self { view, pixels }
    }

    /// Where a point is in the picture, from 0 to 1 right and down.
    pub(super) fn place(&self, point: DVec3) -> DVec2 {
        self.view.project(point).unwrap_or_default() / self.view.size.as_dvec2()
    }

    pub(super) fn into_jpeg(mut self) -> io::Result<Vec<u8>> {
        self.pixels.cells.iter_mut().filter(|pixel| pixel[3] > 0).for_each(|pixel| pixel[3] = 255);
        let mut bytes = Vec::new();
        jpeg::write(&mut bytes, self.view.size, None, std::iter::once(self.pixels)).map(|()| bytes)
    }
}
