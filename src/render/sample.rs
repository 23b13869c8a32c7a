//! The stages of one sample, in their order.

use super::gpu::NO_GROUND;
use super::ground::{DrawnPatch, PATCH_SHADER};
use super::pass::{self, Pass, SCREEN};
use super::step::{Step, Work};
use super::uniforms::sampling;
use crate::error::Result;
use glium::draw_parameters::{BackfaceCullingMode, Depth, DepthTest, LinearBlendingFactor};
use glium::texture::Texture2d;
use glium::uniforms::{EmptyUniforms, MagnifySamplerFilter};
use glium::{BlitMask, BlitTarget, DrawParameters, Rect, Surface, uniform};

pub(super) fn draw_ground(pass: &Pass) -> Result<()> {
    let mut target = pass.targets.over_ground(pass.gpu, &pass.targets.depths)?;
    target.clear(pass.scissor.as_ref(), Some((NO_GROUND, 0.0, 0.0, 0.0)), true, Some(1.0), Some(0));
    let program = pass.program(PATCH_SHADER, include_str!("../../shaders/depth.frag"))?;
    let parameters = DrawParameters { backface_culling: BackfaceCullingMode::CullClockwise, ..pass.solid() };
    let draw = |drawn: &DrawnPatch| {
        drawn.draw(&mut target, &program, &pass.uniforms(uniform! { placement: drawn.placement }), &parameters)
    };
    pass.patches.iter().try_for_each(draw)
}

/// The depth test sorts the pixels: those of the terrain are nearer than the far plane, and the rest lie on it.
pub(super) fn combine_layers(pass: &Pass) -> Result<()> {
    let mut target = pass.targets.over_ground(pass.gpu, &pass.targets.color)?;
    let only = |test: DepthTest| DrawParameters { depth: Depth { test, ..Depth::default() }, ..pass.plain() };
    target.clear(pass.scissor.as_ref(), Some(pass.map.scene.background.premultiplied().into()), true, None, None);
    if let Some(sky) = pass.map.scene.sky.as_ref().filter(|_| !pass.view.is_plan()) {
        let (view, rows) = (&pass.view, pass.view.whole_size.y as f32);
        let page_from_row = [1.0 - (view.offset.y as f32 + view.size.y as f32) / rows, 1.0 / rows];
        let own = uniform! { zenith: sky.zenith.premultiplied(), horizon: sky.horizon.premultiplied(), page_from_row: page_from_row };
        let program = pass.program(SCREEN, include_str!("../../shaders/sky.frag"))?;
        pass.cover(&mut target, &program, &pass.uniforms(own), &only(DepthTest::IfLessOrEqual))?;
    }
    let program = pass.program_with_stack(SCREEN, include_str!("../../shaders/composite.frag"))?;
    pass.cover(&mut target, &program, &pass.uniforms_with_stack(EmptyUniforms), &only(DepthTest::IfMore))
}

pub(super) fn draw_objects(pass: &Pass, steps: &mut [Box<dyn Step>], work: &[Work]) -> Result<()> {
    if work.iter().all(|work| work.objects.is_none()) {
        return Ok(());
    }
    let size = pass.view.size;
    let from = pass.scissor.unwrap_or(Rect { left: 0, bottom: 0, width: size.x, height: size.y });
    let to = BlitTarget { left: from.left, bottom: from.bottom, width: from.width as i32, height: from.height as i32 };
    let ground = pass.targets.over_ground(pass.gpu, &pass.targets.depths)?;
    pass.space()?.blit_buffers_from_simple_framebuffer(
        &ground,
        &from,
        &to,
        MagnifySamplerFilter::Nearest,
        BlitMask::depth_and_stencil(),
    );
    steps
        .iter_mut()
        .zip(work)
        .filter(|(_, work)| work.objects.is_some())
        .try_for_each(|(step, _)| step.draw_objects(pass))
}

/// After the last sample, puts their mean in its place.
pub(super) fn add_sample(pass: &Pass, sample: u32) -> Result<()> {
    let (samples, color) = (pass.shot.samples, &pass.targets.color);
    if samples == 1 {
        return Ok(());
    }
    let (sum, program) = (pass.targets.sum(pass.gpu)?, pass.program(SCREEN, include_str!("../../shaders/copy.frag"))?);
    let copy = |from: &Texture2d, to: &Texture2d, weight: f32, parameters: &DrawParameters| {
        let source = glium::uniforms::Sampler(from, sampling(false).unwrap_or_default());
        pass.cover(&mut to.as_surface(), &program, &uniform! { source: source, weight: weight }, parameters)
    };
    let adding = DrawParameters { blend: pass::adding(LinearBlendingFactor::One), ..pass.plain() };
    copy(color, sum, 1.0 / samples as f32, &if sample == 0 { pass.plain() } else { adding })?;
    if sample + 1 == samples { copy(sum, color, 1.0, &pass.plain()) } else { Ok(()) }
}
