//! One sample of one frame, as those who draw it see it.

use super::coverage::Coverage;
use super::gpu::{ADDRESS_BITS, GlResult, Gpu};
use super::ground::DrawnPatch;
use super::shot::Shot;
use super::stack::Stack;
use super::targets::Targets;
use super::uniforms::{Both, UniformList, sampling};
use crate::error::Result;
use crate::layers::Map;
use crate::space::{Metres, View};
use crate::terrain::Selection;
use glam::{DMat3, DVec2, DVec3, dvec2};
use glium::draw_parameters::{Blend, BlendingFunction, Depth, DepthTest, LinearBlendingFactor};
use glium::framebuffer::SimpleFrameBuffer;
use glium::index::{NoIndices, PrimitiveType};
use glium::uniforms::{UniformValue, Uniforms};
use glium::vertex::EmptyVertexAttributes;
use glium::{DrawParameters, Program, Rect, Surface};
use std::rc::Rc;

/// How far above the ground objects and water may reach.
pub(super) const HEADROOM: Metres = 120.0;

pub(super) struct Pass<'a> {
    pub gpu: &'a Gpu,
    pub map: &'a Map,
    pub shot: &'a Shot,
    /// The shot's, shifted for this sample.
    pub view: View,
    pub near: Metres,
    pub selection: &'a Selection,
    pub patches: &'a [DrawnPatch],
    pub targets: &'a Targets,
    pub stack: &'a Stack,
    /// All that is being redrawn, if not the whole picture.
    pub scissor: Option<Rect>,
    pub camera_uniforms: UniformList<'a>,
    /// The camera's too.
    pub stack_uniforms: UniformList<'a>,
}

impl<'a> Pass<'a> {
    /// With `shaders/camera.glsl`. It is drawn with `uniforms`.
    pub fn program(&self, vertex: &str, fragment: &str) -> Result<Rc<Program>> {
        self.gpu.program("", vertex, fragment)
    }

    /// With all that the module `stack` describes as well. It is drawn with `uniforms_with_stack`.
    pub fn program_with_stack(&self, vertex: &str, fragment: &str) -> Result<Rc<Program>> {
        self.gpu.program(&self.stack.code, vertex, fragment)
    }

    pub fn uniforms<U: Uniforms>(&self, own: U) -> Both<'_, U> {
        Both(&self.camera_uniforms, own)
    }

    pub fn uniforms_with_stack<U: Uniforms>(&self, own: U) -> Both<'_, U> {
        Both(&self.stack_uniforms, own)
    }

    /// What shaders call an offset.
    pub fn offset(&self, point: DVec3) -> [f32; 3] {
        (point - self.view.camera.eye).as_vec3().into()
    }

    /// No test and no blending. All parameters start from these, for the sake of the scissor.
    pub fn plain(&self) -> DrawParameters<'static> {
        DrawParameters { scissor: self.scissor, dithering: false, ..DrawParameters::default() }
    }

    /// Tests and writes depth.
    pub fn solid(&self) -> DrawParameters<'static> {
        DrawParameters {
            depth: Depth { test: DepthTest::IfLessOrEqual, write: true, ..Depth::default() },
            ..self.plain()
        }
    }

    /// Lays colours with alpha multiplied in over what is there.
    pub fn translucent(&self) -> DrawParameters<'static> {
        DrawParameters { blend: adding(LinearBlendingFactor::OneMinusSourceAlpha), ..self.plain() }
    }

    /// The sheet of the layer at this place in the stack, with the terrain's depth buffer, which must not be written,
    /// and a stencil buffer, which starts as zeros and must be left so. The sheet itself is not cleared.
    pub fn sheet(&self, layer: usize) -> Result<SimpleFrameBuffer<'a>> {
        let index = self.stack.sheets.iter().position(|place| *place == layer);
        let sheet = index.and_then(|index| self.targets.sheets.as_ref()?.layer(index as u32));
        let sheet = sheet.ok_or("the layer's paint has no sheet").gl()?.main_level();
        SimpleFrameBuffer::with_depth_stencil_buffer(self.gpu, sheet, &self.targets.ground_buffer).gl()
    }

    /// The shaded terrain, with a depth buffer of it and of the objects so far.
    pub fn space(&self) -> Result<SimpleFrameBuffer<'a>> {
        SimpleFrameBuffer::with_depth_stencil_buffer(
            self.gpu,
            &self.targets.color,
            self.targets.object_buffer(self.gpu)?,
        )
        .gl()
    }

    /// The finished picture.
    pub fn screen(&self) -> Result<SimpleFrameBuffer<'a>> {
        SimpleFrameBuffer::new(self.gpu, self.targets.lettered(self.gpu)?).gl()
    }

    /// Runs a program whose vertex shader is `SCREEN` for every pixel, at the far plane.
    pub fn cover(
        &self,
        target: &mut impl Surface,
        program: &Program,
        uniforms: &impl Uniforms,
        parameters: &DrawParameters,
    ) -> Result<()> {
        let triangle = NoIndices(PrimitiveType::TrianglesList);
        target.draw(EmptyVertexAttributes { len: 3 }, triangle, program, uniforms, parameters).gl()
    }
}

pub(super) const SCREEN: &str = include_str!("../../shaders/screen.vert");

/// Adds the source to this much of the destination.
pub(super) fn adding(destination: LinearBlendingFactor) -> Blend {
    let function = BlendingFunction::Addition { source: LinearBlendingFactor::One, destination };
    Blend { color: function, alpha: function, ..Blend::default() }
}

/// The near and far planes.
pub(super) fn clip_range(map: &Map, view: &View, selection: &Selection) -> (Metres, Metres) {
    let margin = map.volume.bounds().size().max_element() / 4.0 + HEADROOM;
    let lowest = map.floor().unwrap_or(map.volume.min.z);
    let (nearest, far) = view.depth_range(map.volume.bounds().between(lowest - margin, map.volume.max.z + margin));
    if !view.is_perspective() {
        return (nearest - 1.0, far + 1.0);
    }
    // The depth buffer's precision is proportional to the near plane's distance, so that goes as far out as it can.
    let drawn = selection.patches.iter().map(|placed| {
        let (volume, floor) = (placed.patch.volume, map.floor().filter(|_| !placed.patch.rim.is_empty()));
        view.nearest_depth(volume.bounds().between(floor.unwrap_or(volume.min.z), volume.max.z + HEADROOM))
    });
    let eye = view.camera.eye;
    let clearance = selection.height(eye.truncate()).map_or(0.0, |ground| (eye.z - ground - HEADROOM / 2.0) * 0.05);
    let near = (drawn.fold(far, f64::min) * 0.5).max(clearance).max((far * 4e-6).clamp(0.01, 0.5));
    (near, far.max(near * 2.0))
}

/// The inputs of `shaders/camera.glsl`.
pub(super) fn camera_uniforms<'a>(
    map: &Map,
    view: &View,
    (near, far): (Metres, Metres),
    targets: &'a Targets,
) -> UniformList<'a> {
    let rows = f64::from(view.size.y);
    // Fragments count rows from the bottom. A ray is linear in them, so three far apart determine all.
    let reach = 4096.0;
    let rays = [dvec2(reach, rows), dvec2(0.0, rows - reach), dvec2(0.0, rows)].map(|pixel| view.ray(pixel));
    let linear = |[right, up, first]: [DVec3; 3]| {
        UniformValue::Mat3(
            DMat3::from_cols((right - first) / reach, (up - first) / reach, first).as_mat3().to_cols_array_2d(),
        )
    };
    let pixel = view.pixel_size(1.0) as f32;
    let vector = |vector: DVec3| UniformValue::Vec3(vector.as_vec3().into());
    let values = [
        ("clip_from_offset", UniformValue::Mat4(view.clip_from_world(near, far).as_mat4().to_cols_array_2d())),
        ("depth_from_offset", vector(view.eye_from_world().row(2))),
        ("ray_origin_from_screen", linear(rays.map(|ray| ray.origin - view.camera.eye))),
        ("ray_direction_from_screen", linear(rays.map(|ray| ray.direction))),
        ("eye", vector(view.camera.eye)),
        ("pixel_from_depth", UniformValue::Vec2(if view.is_perspective() { [0.0, pixel] } else { [pixel, 0.0] })),
        ("viewport", UniformValue::Vec2(view.size.as_vec2().into())),
        ("inverse_viewport", UniformValue::Vec2(view.size.as_vec2().recip().into())),
        ("pixel_ratio", UniformValue::Float(view.pixel_ratio as f32)),
        ("exaggeration", UniformValue::Float(view.exaggeration as f32)),
        ("sun", vector(map.sun.direction())),
        ("ground_depths", UniformValue::Texture2d(&targets.depths, sampling(false))),
    ];
    UniformList(values.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

/// The numbers of `shaders/ground.glsl`. Tiles are looked up `shift` away from each point, at levels `bias` finer.
pub(super) fn set_addressing(
    uniforms: &mut UniformList,
    map: &Map,
    view: &View,
    coverage: &Coverage,
    shift: DVec2,
    bias: f64,
) {
    let (tree, eye) = (map.surface().tree(), view.camera.eye.truncate());
    let last = f64::from(1u32 << ADDRESS_BITS);
    let per_metre = last / tree.side;
    let address = ((eye - tree.origin) * per_metre).round().clamp(DVec2::ZERO, DVec2::splat(last));
    let offset = tree.origin + address / per_metre - eye - shift;
    let scale = (-coverage.rule.base - bias).exp2();
    let rule = [1.0 - coverage.rule.slope, coverage.rule.slope].map(|share| (share * scale) as f32);
    uniforms.set("anchor_address", UniformValue::IntVec2(address.as_ivec2().into()));
    uniforms.set("anchor_offset", UniformValue::Vec2(offset.as_vec2().into()));
    uniforms.set("addresses_per_metre", UniformValue::Float(per_metre as f32));
    uniforms.set("level_from_depth", UniformValue::Vec2(rule));
    uniforms.set("level_range", UniformValue::IntVec2(coverage.levels.map(i32::from)));
    uniforms.set("page_window", UniformValue::IntVec2(coverage.window.as_ivec2().into()));
    uniforms.set("page_count", UniformValue::SignedInt(coverage.page_count() as i32));
}

/// The inputs of `shaders/air.glsl`.
pub(super) fn set_haze(uniforms: &mut UniformList, map: &Map) {
    let Some(haze) = &map.scene.haze else { return };
    let (size, relief) = (map.volume.bounds().size().length(), map.volume.max.z - map.volume.min.z);
    let air = [1.0 / haze.distance.unwrap_or(size * 0.9), map.volume.min.z, (relief * 1.2).max(size * 0.04)];
    uniforms.set("haze_color", UniformValue::Vec4(haze.color.premultiplied()));
    uniforms.set("haze_air", UniformValue::Vec3(air.map(|number| number as f32)));
}
