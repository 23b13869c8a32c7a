//! Paints one tile, with each mark's own shader.

use crate::error::{Error, Result};
use crate::features::Shader;
use crate::layers::features::{Drawing, MarkVertex};
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::adding;
use crate::tiles::Stamp;
use glium::draw_parameters::LinearBlendingFactor;
use glium::framebuffer::SimpleFrameBuffer;
use glium::index::PrimitiveType;
use glium::texture::{MipmapsOption, Texture2d, UncompressedFloatFormat};
use glium::{DrawParameters, IndexBuffer, Program, Rect, Surface, VertexBuffer, implement_vertex, uniform};
use rustc_hash::FxHashSet;
use std::rc::Rc;

implement_vertex!(MarkVertex, position, place, rim, color, detail_color);

/// Tiles with texels this wide get shaders without the finest grain, which takes a third of their time.
const COARSE_TEXEL: f32 = 0.2;

#[derive(Default)]
pub(super) struct Painter {
    /// The shaders that have painted, each with whether it was for a coarse tile.
    tried: FxHashSet<Stamp>,
}

impl Painter {
    /// Drivers finish compiling a shader when it first paints. This has the first such one of `shaders` do so, and says
    /// whether there was one.
    pub fn rehearse<'a>(&mut self, gpu: &Gpu, mut shaders: impl Iterator<Item = (&'a Shader, bool)>) -> Result<bool> {
        let is_new =
            |(shader, is_coarse): &(&Shader, bool)| self.tried.insert(Stamp::default().and(&(&shader.code, is_coarse)));
        let Some((shader, is_coarse)) = shaders.find(is_new) else { return Ok(false) };
        let texel =
            Texture2d::empty_with_format(gpu, UncompressedFloatFormat::U8U8U8U8, MipmapsOption::NoMipmap, 1, 1).gl()?;
        paint(
            gpu,
            &Drawing::trial(shader, if is_coarse { COARSE_TEXEL.into() } else { 0.01 }),
            &mut texel.as_surface(),
            None,
        )?;
        Ok(true)
    }
}

pub(super) fn is_coarse(drawing: &Drawing) -> bool {
    drawing.tile[2] >= COARSE_TEXEL
}

pub(super) fn paint(gpu: &Gpu, drawing: &Drawing, target: &mut SimpleFrameBuffer, part: Option<Rect>) -> Result<()> {
    target.clear(part.as_ref(), Some((0.0, 0.0, 0.0, 0.0)), true, None, None);
    if drawing.indices.is_empty() {
        return Ok(());
    }
    let vertices = VertexBuffer::immutable(gpu, &drawing.vertices).gl()?;
    let indices = IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &drawing.indices).gl()?;
    let blend = adding(LinearBlendingFactor::OneMinusSourceAlpha);
    let parameters = DrawParameters { blend, scissor: part, dithering: false, ..DrawParameters::default() };
    let mut start = 0;
    for (shader, end) in &drawing.batches {
        if let Some(batch) = indices.slice(std::mem::replace(&mut start, *end)..*end) {
            let program = program(gpu, shader, if is_coarse(drawing) { COARSE_TEXEL } else { 0.0 })?;
            target.draw(&vertices, batch, &program, &uniform! { tile: drawing.tile }, &parameters).gl()?;
        }
    }
    Ok(())
}

fn program(gpu: &Gpu, shader: &Shader, least_texel: f32) -> Result<Rc<Program>> {
    let (spot, main) =
        (include_str!("../../../shaders/features/spot.glsl"), include_str!("../../../shaders/features/mark.frag"));
    let fragment = format!("const float LEAST_TEXEL = {least_texel:?};\n{spot}\n#line 1\n{}\n{main}", shader.code);
    gpu.program("", include_str!("../../../shaders/features/mark.vert"), &fragment).map_err(|error| {
        match &shader.file {
            Some(file) => Error::new(error.to_string().lines().next().unwrap_or_default())
                .in_file(file)
                .mend("it must be GLSL 3.30 that defines `vec4 appearance(Spot spot)`"),
            None => error,
        }
    })
}
