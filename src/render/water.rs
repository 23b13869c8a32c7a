//! The surface of floods.
//!
//! The stack has painted the bed with the colour of its depth. Nearly every ray that enters the water ends on that bed
//! or on an object, so one pass over the picture can follow each ray back up to the true level, and add what the
//! surface mirrors there. It needs no triangles, and its shoreline is the stack's own. The few rays that leave the
//! water again, through the edge of the terrain, of a raster or of a lens, are caught by a coarse mesh: the brim.

use super::gpu::{GlResult, Gpu};
use super::pass::{Pass, SCREEN};
use super::stack::layer_prefix;
use super::step::{Staging, Step, Work};
use super::uniforms::{Both, UniformList, sampling};
use crate::color::Color;
use crate::error::Result;
use crate::layers::Map;
use crate::layers::flood::{Brim, Flood};
use crate::space::{Bounds, Volume};
use crate::tiles::Stamp;
use glam::{DVec2, UVec2};
use glium::draw_parameters::{Depth, DepthClamp, DepthTest};
use glium::framebuffer::SimpleFrameBuffer;
use glium::index::PrimitiveType;
use glium::texture::{
    DepthFormat, DepthStencilFormat, DepthStencilTexture2d, DepthTexture2d, Dimensions, MipmapsOption,
};
use glium::uniforms::{MagnifySamplerFilter, UniformValue};
use glium::{BlitMask, BlitTarget, DrawParameters, GlObject, IndexBuffer, Rect, Surface, VertexBuffer};
use glium::{implement_vertex, uniform};

const SHEEN: &str = include_str!("../../shaders/sheen.glsl");
/// What water mirrors in a scene that has no sky: the zenith and the horizon.
const PLAIN_SKY: [Color; 2] = [Color::rgb(0x8fb4e0), Color::rgb(0xeef3f8)];

#[derive(Default)]
pub(super) struct Water {
    floods: Vec<Shown>,
    has_objects: bool,
    /// The depth buffer without the objects and with them.
    buffers: Option<[ReadableDepth; 2]>,
}

struct Shown {
    /// In the stack.
    place: usize,
    volume: Volume,
    brim: Option<BrimBuffers>,
}

impl Step for Water {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let (map, view, mut older) = (staging.map, &staging.shot.view, std::mem::take(&mut self.floods));
        self.has_objects = staging.objects > 0;
        // A plan shows the colours of the legend, with no sheen.
        for (place, Flood { water, .. }) in map.shown::<Flood>().filter(|_| self.has_objects || !view.is_plan()) {
            let Some((low, high)) = staging.selection.height_range(water.bounds) else { continue };
            let volume = water.bounds.intersection(map.volume.bounds()).between(low, high + water.deepest);
            let mut brim = None;
            if !view.is_plan() && water.deepest * view.exaggeration > view.finest_pixel(volume) {
                let stamp = Stamp::of(&(water.stamp, map.stage.time));
                brim = older.iter_mut().find(|older| older.place == place).and_then(|older| older.brim.take());
                if brim.as_ref().is_none_or(|brim| brim.stamp != stamp)
                    && let Some(mesh) = water.brim(map.stage.time, staging.loader)?
                {
                    brim = Some(BrimBuffers::new(staging.gpu, mesh, stamp)?);
                }
            }
            self.floods.push(Shown { place, volume, brim });
        }
        let brims: Vec<_> =
            self.floods.iter().map(|flood| (flood.place, flood.brim.as_ref().map(|brim| brim.stamp))).collect();
        Ok(Work {
            objects: (!brims.is_empty()).then(|| Stamp::default().and(&brims)),
            triangles: self.floods.iter().flat_map(|flood| &flood.brim).map(|brim| brim.indices.len() / 3).sum(),
            ..Work::default()
        })
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        if self.has_objects {
            self.copy_depth_buffers(pass)?;
        }
        let (mut target, uniforms) = (pass.space()?, self.uniforms(pass));
        for flood in &self.floods {
            let fragment = |body: &str| {
                let code = format!("const int LAYER = {};\n{SHEEN}{body}", flood.place);
                code.replace('$', &layer_prefix(flood.place))
            };
            let program = pass.program_with_stack(SCREEN, &fragment(include_str!("../../shaders/water.frag")))?;
            let parameters = DrawParameters { scissor: Some(pixels_of(flood.volume, pass)), ..pass.translucent() };
            pass.cover(&mut target, &program, &Both(&uniforms, uniform! {}), &parameters)?;

            let Some(brim) = flood.brim.as_ref().filter(|brim| brim.indices.len() > 0) else { continue };
            let vertex = include_str!("../../shaders/brim.vert");
            let program = pass.program_with_stack(vertex, &fragment(include_str!("../../shaders/brim.frag")))?;
            // The near plane allows for objects, and a reservoir may be deeper than those are tall.
            let depth = Depth { test: DepthTest::IfLess, clamp: DepthClamp::Clamp, ..Depth::default() };
            let own = Both(&uniforms, uniform! { placement: pass.offset(brim.origin.extend(0.0)) });
            let parameters = DrawParameters { depth, ..pass.translucent() };
            target.draw(&brim.vertices, &brim.indices, &program, &own, &parameters).gl()?;
        }
        Ok(())
    }
}

impl Water {
    fn copy_depth_buffers(&mut self, pass: &Pass) -> Result<()> {
        let (gpu, size) = (pass.gpu, pass.view.size);
        let buffers = match self.buffers.take().filter(|[bare, _]| bare.stored.dimensions() == size.into()) {
            Some(buffers) => buffers,
            None => [ReadableDepth::new(gpu, size)?, ReadableDepth::new(gpu, size)?],
        };
        let from = pass.scissor.unwrap_or(Rect { left: 0, bottom: 0, width: size.x, height: size.y });
        let to =
            BlitTarget { left: from.left, bottom: from.bottom, width: from.width as i32, height: from.height as i32 };
        let sources = [pass.targets.over_ground(gpu, &pass.targets.depths)?, pass.space()?];
        for (copy, source) in self.buffers.insert(buffers).iter().zip(sources) {
            let target = SimpleFrameBuffer::depth_stencil_only(gpu, &copy.stored).gl()?;
            let (filter, mask) = (MagnifySamplerFilter::Nearest, BlitMask::depth_and_stencil());
            target.blit_buffers_from_simple_framebuffer(&source, &from, &to, filter, mask);
        }
        Ok(())
    }

    fn uniforms<'a>(&'a self, pass: &Pass<'a>) -> UniformList<'a> {
        let (mut uniforms, terrain) = (pass.stack_uniforms.clone(), pass.map.volume);
        let ([west, south, _], [east, north, _]) = (pass.offset(terrain.min), pass.offset(terrain.max));
        uniforms.set("terrain", UniformValue::Vec4([west, south, east, north]));
        uniforms.set("has_objects", UniformValue::Bool(self.has_objects));
        uniforms.set("has_sheen", UniformValue::Bool(!pass.view.is_plan()));
        for (name, color) in ["sky_zenith", "sky_horizon"].into_iter().zip(sky(pass.map)) {
            let [red, green, blue, _] = color.to_unit();
            uniforms.set(name, UniformValue::Vec3([red, green, blue]));
        }
        for (name, buffer) in ["bare_buffer", "full_buffer"].into_iter().zip(self.buffers.iter().flatten()) {
            uniforms.set(name, UniformValue::DepthTexture2d(&buffer.readable, sampling(false)));
        }
        if self.buffers.is_none() {
            // A sampler that is never read must still have a texture of its own kind.
            for name in ["bare_buffer", "full_buffer"] {
                uniforms.set(name, UniformValue::Texture2d(&pass.targets.depths, sampling(false)));
            }
        }
        uniforms
    }
}

fn sky(map: &Map) -> [Color; 2] {
    map.scene.sky.as_ref().map_or(PLAIN_SKY, |sky| [sky.zenith, sky.horizon])
}

/// The part of what is being drawn that may show `volume`.
fn pixels_of(volume: Volume, pass: &Pass) -> Rect {
    let size = pass.view.size.as_dvec2();
    let drawn = pass.scissor.map_or(Bounds { min: DVec2::ZERO, max: size }, |Rect { left, bottom, width, height }| {
        Bounds::new(left.into(), bottom.into(), (left + width).into(), (bottom + height).into())
    });
    let upward = |pixel: DVec2| pixel.with_y(size.y - pixel.y);
    let corners: Option<Vec<_>> =
        volume.corners().iter().map(|corner| pass.view.project(*corner).map(upward)).collect();
    let pixels = corners.map_or(drawn, |corners| Bounds::around(corners).grown(2.0).intersection(drawn));
    let (min, max) = (pixels.min.min(size).as_uvec2(), pixels.max.ceil().as_uvec2());
    Rect { left: min.x, bottom: min.y, width: max.x.saturating_sub(min.x), height: max.y.saturating_sub(min.y) }
}

#[derive(Clone, Copy)]
struct BrimVertex {
    column: [f32; 4],
}

implement_vertex!(BrimVertex, column);

struct BrimBuffers {
    stamp: Stamp,
    origin: DVec2,
    vertices: VertexBuffer<BrimVertex>,
    indices: IndexBuffer<u16>,
}

impl BrimBuffers {
    fn new(gpu: &Gpu, brim: Brim, stamp: Stamp) -> Result<Self> {
        let vertices: Vec<_> = brim.vertices.into_iter().map(|column| BrimVertex { column }).collect();
        let indices = IndexBuffer::new(gpu, PrimitiveType::TrianglesList, &brim.indices).gl()?;
        Ok(Self { stamp, origin: brim.origin, vertices: VertexBuffer::new(gpu, &vertices).gl()?, indices })
    }
}

/// A copy of a depth buffer must have its stencil too, and glium lets shaders read only textures that have none.
struct ReadableDepth {
    /// A second handle on `stored`.
    readable: DepthTexture2d,
    stored: DepthStencilTexture2d,
}

impl ReadableDepth {
    fn new(gpu: &Gpu, size: UVec2) -> Result<Self> {
        let (format, mipmaps) = (DepthStencilFormat::I24I8, MipmapsOption::NoMipmap);
        let stored = DepthStencilTexture2d::empty_with_format(gpu, format, mipmaps, size.x, size.y).gl()?;
        let dimensions = Dimensions::Texture2d { width: size.x, height: size.y };
        // SAFETY: the name is that of a live texture of this context and this size, whose depths are what OpenGL
        // samples. The handle does not own it, and is dropped together with its owner.
        let readable =
            unsafe { DepthTexture2d::from_id(gpu, DepthFormat::I24, stored.get_id(), false, mipmaps, dimensions) };
        Ok(Self { readable, stored })
    }
}
