//! Paints the appearance tiles of features, and draws their objects.

mod appearance;
mod objects;

use super::gpu::Gpu;
use super::pass::Pass;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::layers::Map;
use crate::layers::features::{self, Drawing};
use crate::tiles::Stamp;
use glium::Rect;
use glium::framebuffer::SimpleFrameBuffer;
use objects::Batch;
use std::any::Any;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Features {
    batches: Vec<Batch>,
    painter: appearance::Painter,
}

impl Step for Features {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let (map, mut batches) = (staging.map, Vec::new());
        for (place, layer) in map.shown::<features::Features>() {
            for tile in objects::choose(&Arc::new(layer.object_tiles(&map.stage)), staging) {
                batches.push(Batch::new(staging.gpu, place, tile)?);
            }
        }
        self.batches = batches;
        let ids: Vec<_> = self.batches.iter().map(|batch| (batch.layer, batch.tile.id)).collect();
        let objects = || self.batches.iter().map(|batch| &batch.tile.objects);
        Ok(Work {
            objects: (!ids.is_empty()).then(|| Stamp::default().and(&ids)),
            object_count: objects().map(|objects| objects.count).sum(),
            triangles: objects().map(|objects| objects.triangle_count()).sum(),
            ..Work::default()
        })
    }

    fn rehearse_tile(&mut self, gpu: &Gpu, drawing: &dyn Any) -> Result<bool> {
        let Some(drawing) = drawing.downcast_ref::<Drawing>() else { return Ok(false) };
        self.painter.rehearse(gpu, drawing.batches.iter().map(|(shader, _)| (shader, appearance::is_coarse(drawing))))
    }

    fn rehearse_ahead(&mut self, gpu: &Gpu, map: &Map) {
        let shaders: Vec<_> = map.shown::<features::Features>().flat_map(|(_, layer)| layer.shaders()).collect();
        let both_kinds =
            [true, false].into_iter().flat_map(|is_coarse| shaders.iter().map(move |shader| (shader, is_coarse)));
        // A fault is reported once the shader is needed.
        let _ = self.painter.rehearse(gpu, both_kinds);
    }

    fn draw_tile(
        &mut self,
        gpu: &Gpu,
        drawing: &dyn Any,
        target: &mut SimpleFrameBuffer,
        part: Option<Rect>,
    ) -> Result<()> {
        drawing.downcast_ref::<Drawing>().map_or(Ok(()), |drawing| appearance::paint(gpu, drawing, target, part))
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        objects::draw(pass, &self.batches)
    }
}
