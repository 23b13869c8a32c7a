//! The layers as one picture, to lay on a mesh.

use crate::error::{Error, Result};
use crate::export::DEFAULT_SAMPLES;
use crate::export::picture::jpeg;
use crate::export::still::{Still, restyled};
use crate::layers::Map;
use crate::render::{Gpu, Shot};
use crate::space::{Bounds, Camera, View};
use glam::{DVec2, DVec3, UVec2};
use std::rc::Rc;

pub(super) struct Drape {
    view: View,
    pub jpeg: Vec<u8>,
}

impl Drape {
    /// A plan of `bounds` with `longest` pixels along its longer side, and nothing on it that belongs to a page.
    pub fn draw(gpu: &Rc<Gpu>, map: &Map, bounds: Bounds, longest: u32) -> Result<Self> {
        let map = restyled(map, |keys| {
            keys.retain(|name, _| !["sky", "haze", "base", "furniture"].contains(&name.as_str()));
            // Pixels on the edge then keep the ground's own colour.
            keys.insert("background".into(), "#00000000".into());
            let labels = map.scene.layers.iter().enumerate().filter(|(_, layer)| layer.common.r#type == "labels");
            labels.for_each(|(place, _)| keys["layers"][place]["visible"] = false.into());
        })?;
        let size =
            (bounds.size() / bounds.size().max_element() * f64::from(longest)).round().as_uvec2().max(UVec2::ONE);
        let view = map.view(Camera::plan(bounds, map.volume.min.z, f64::from(size.x) / f64::from(size.y)), size);
        let mut pixels = Still::new(gpu, &map, Shot::new(view, DEFAULT_SAMPLES), None).pixels(&map)?;
        pixels.cells.iter_mut().filter(|pixel| pixel[3] > 0).for_each(|pixel| pixel[3] = 255);
        let mut jpeg = Vec::new();
        jpeg::write(&mut jpeg, size, None, std::iter::once(pixels)).map_err(Error::new)?;
        Ok(Self { view, jpeg })
    }

    /// Where a point is in the picture, from 0 to 1 right and down.
    pub fn place(&self, point: DVec3) -> DVec2 {
        self.view.project(point).unwrap_or_default() / self.view.size.as_dvec2()
    }
}
