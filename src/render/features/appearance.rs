//! Paints one tile, with each mark's own shader.

use crate::error::{Error, Result};
use crate::features::Shader;
use crate::layers::features::{Drawing, MarkVertex};
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::adding;
use glium::draw_parameters::LinearBlendingFactor;
use glium::framebuffer::SimpleFrameBuffer;
use glium::index::PrimitiveType;
use glium::{DrawParameters, IndexBuffer, Program, Surface, VertexBuffer, implement_vertex, uniform};
use std::rc::Rc;

implement_vertex!(MarkVertex, position, place, rim, color, detail_color);

pub(super) fn paint(gpu: &Gpu, drawing: &Drawing, target: &mut SimpleFrameBuffer) -> Result<()> {
    target.clear_color_srgb(0.0, 0.0, 0.0, 0.0);
    if drawing.indices.is_empty() {
        return Ok(());
    }
    let vertices = VertexBuffer::immutable(gpu, &drawing.vertices).gl()?;
    let indices = IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &drawing.indices).gl()?;
    let blend = adding(LinearBlendingFactor::OneMinusSourceAlpha);
    let (parameters, mut start) = (DrawParameters { blend, dithering: false, ..DrawParameters::default() }, 0);
    for (shader, end) in &drawing.batches {
        if let Some(batch) = indices.slice(std::mem::replace(&mut start, *end)..*end) {
            target
                .draw(&vertices, batch, &*program(gpu, shader)?, &uniform! { tile: drawing.tile }, &parameters)
                .gl()?;
        }
    }
    Ok(())
}

fn program(gpu: &Gpu, shader: &Shader) -> Result<Rc<Program>> {
    let (spot, main) =
        (include_str!("../../../shaders/features/spot.glsl"), include_str!("../../../shaders/features/mark.frag"));
    let fragment = format!("{spot}\n#line 1\n{}\n{main}", shader.code);
    gpu.program("", include_str!("../../../shaders/features/mark.vert"), &fragment).map_err(|error| {
        match &shader.file {
            Some(file) => Error::new(error.to_string().lines().next().unwrap_or_default())
                .in_file(file)
                .mend("it must be GLSL 3.30 that defines `vec4 appearance(Spot spot)`"),
            None => error,
        }
    })
}
