//! The inputs that the samples of one frame share.

use super::gpu::{GlResult, Gpu};
use super::ground::DrawnPatch;
use super::loaded::Loaded;
use super::pages::{LEVEL_SPREAD, Pages};
use super::pass::{self, Pass};
use super::shot::Shot;
use super::stack::{Constant, array_name};
use super::targets::Targets;
use super::uniforms::sampling;
use crate::error::Result;
use crate::layers::{Format, Map, PALETTE_COLORS};
use crate::tiles::Stamp;
use glam::{DVec2, dvec2};
use glium::Rect;
use glium::texture::{ClientFormat, MipmapsOption, RawImage2d, Texture2d, Texture2dArray, UncompressedFloatFormat};
use glium::uniforms::UniformValue;
use std::rc::Rc;

pub(super) struct Frame<'a> {
    gpu: &'a Gpu,
    map: &'a Map,
    shot: &'a Shot,
    loaded: &'a Loaded,
    pages: &'a Pages,
    targets: &'a Targets,
    patches: &'a [DrawnPatch],
    arrays: [Rc<Texture2dArray>; 4],
    palettes: Rc<Texture2d>,
    pictures: Vec<Rc<Texture2d>>,
}

impl<'a> Frame<'a> {
    pub fn new(
        gpu: &'a Gpu,
        map: &'a Map,
        shot: &'a Shot,
        loaded: &'a Loaded,
        pages: &'a Pages,
        targets: &'a Targets,
        patches: &'a [DrawnPatch],
    ) -> Result<Self> {
        let stack = &loaded.stack;
        let upload = |bytes: Vec<u8>, columns: usize, client: ClientFormat, format: UncompressedFloatFormat| {
            let (size, height) = (bytes.len(), (bytes.len() / columns / client.get_size()) as u32);
            let image = RawImage2d { data: bytes.into(), width: columns as u32, height, format: client };
            Ok((Texture2d::with_format(gpu, image, format, MipmapsOption::NoMipmap).gl()?, size))
        };
        let key = stack.palettes.iter().fold(Stamp::of(&"palettes"), |key, palette| key.and(&palette.stamp));
        let palettes = gpu.cached(key, || {
            let colors = stack.palettes.iter().flat_map(|palette| &palette.colors);
            let mut bytes: Vec<u8> =
                colors.flat_map(|color| crate::color::Color::from_unit(color.premultiplied()).0).collect();
            bytes.resize(bytes.len().max(4 * PALETTE_COLORS), 0);
            upload(bytes, PALETTE_COLORS, ClientFormat::U8U8U8U8, UncompressedFloatFormat::U8U8U8U8)
        })?;
        let pictures = stack.pictures.iter().map(|(_, stamp, grey)| {
            gpu.cached(*stamp, || {
                upload(grey.cells.clone(), grey.columns, ClientFormat::U8, UncompressedFloatFormat::U8)
            })
        });
        let (pictures, arrays) =
            (pictures.collect::<Result<_>>()?, Format::ALL.map(|format| gpu.pools.borrow().array(format)));
        Ok(Self { gpu, map, shot, loaded, pages, targets, patches, arrays, palettes, pictures })
    }

    pub fn pass(&self, sample: u32, scissor: Option<Rect>) -> Pass<'_> {
        let Self { gpu, map, shot, targets, patches, loaded: Loaded { selection, stack, .. }, .. } = *self;
        let jitter = jitter(sample, shot.samples);
        let view = shot.view.cropped(jitter, shot.view.size);
        let (near, far) = pass::clip_range(map, &shot.view, selection);
        let mut camera_uniforms = pass::camera_uniforms(map, &view, (near, far), targets);
        camera_uniforms.set("seconds", UniformValue::Float(shot.seconds as f32));
        let mut uniforms = camera_uniforms.clone();
        if let Some((coverage, table)) = self.pages.coverage.as_ref().zip(self.pages.table()) {
            let bias =
                if view.is_perspective() { LEVEL_SPREAD * f64::from(sample) / f64::from(shot.samples) } else { 0.0 };
            // In a plan with a texel to each pixel, shifted samples would only blur what is already right.
            let texel = map.surface().tree().texel(coverage.levels[1]);
            let is_one_to_one = view.is_plan() && (texel / view.pixel_size(1.0) - 1.0).abs() < 0.05;
            let shift = if is_one_to_one { jitter * dvec2(-1.0, 1.0) * view.pixel_size(1.0) } else { DVec2::ZERO };
            pass::set_addressing(&mut uniforms, map, &view, coverage, shift, bias);
            uniforms.set("pages", UniformValue::BufferTexture(table.as_buffer_texture_ref()));
        }
        pass::set_haze(&mut uniforms, map);
        for (format, array) in Format::ALL.into_iter().zip(&self.arrays) {
            uniforms.set(array_name(format), UniformValue::Texture2dArray(array, sampling(true)));
        }
        targets
            .sheets
            .iter()
            .for_each(|sheets| uniforms.set("sheets", UniformValue::Texture2dArray(sheets, sampling(false))));
        uniforms.set("palettes", UniformValue::Texture2d(&self.palettes, sampling(false)));
        for ((name, ..), picture) in stack.pictures.iter().zip(&self.pictures) {
            uniforms.set(name, UniformValue::Texture2d(picture, sampling(true)));
        }
        for (name, constant) in &stack.constants {
            let value = match constant {
                Constant::Number(number) => UniformValue::Float(*number),
                Constant::Vector(vector) => UniformValue::Vec4(*vector),
                Constant::Point(point) => UniformValue::Vec2((*point - view.camera.eye.truncate()).as_vec2().into()),
            };
            uniforms.set(name, value);
        }
        Pass {
            gpu,
            map,
            shot,
            view,
            near,
            selection,
            patches,
            targets,
            stack,
            scissor,
            camera_uniforms,
            stack_uniforms: uniforms,
        }
    }
}

/// In pixels. The samples form a lattice with one in each row and column, about the pixel's centre.
fn jitter(sample: u32, samples: u32) -> DVec2 {
    if samples == 4 {
        return [dvec2(-3.0, -1.0), dvec2(3.0, 1.0), dvec2(1.0, -3.0), dvec2(-1.0, 3.0)][sample as usize] / 8.0;
    }
    let is_coprime =
        |stride: &u32| (2..=*stride).all(|factor| !stride.is_multiple_of(factor) || !samples.is_multiple_of(factor));
    let stride = ((f64::from(samples) * 0.382).ceil() as u32..).find(is_coprime).unwrap_or(1);
    (dvec2(f64::from(sample), f64::from(sample * stride % samples)) + 0.5) / f64::from(samples) - 0.5
}
