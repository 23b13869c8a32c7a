//! The pictures that the passes of one view draw into. Each is made when it is first used.

use super::gpu::{GlResult, Gpu};
use crate::error::Result;
use glam::UVec2;
use glium::framebuffer::{DepthStencilRenderBuffer, SimpleFrameBuffer};
use glium::texture::{DepthStencilFormat, MipmapsOption, Texture2d, Texture2dArray, UncompressedFloatFormat};
use std::cell::OnceCell;

pub(super) struct Targets {
    pub size: UVec2,
    /// The terrain's depth in metres.
    pub depths: Texture2d,
    /// The terrain's alone, so that it can serve again in the next frame.
    pub ground_buffer: DepthStencilRenderBuffer,
    /// One sample of the picture, and in the end their mean.
    pub color: Texture2d,
    pub sheets: Option<Texture2dArray>,
    object_buffer: OnceCell<DepthStencilRenderBuffer>,
    sum: OnceCell<Texture2d>,
    lettered: OnceCell<Texture2d>,
}

impl Targets {
    pub fn new(gpu: &Gpu, size: UVec2) -> Result<Self> {
        Ok(Self {
            size,
            depths: texture(gpu, UncompressedFloatFormat::F32, size)?,
            ground_buffer: depth_buffer(gpu, size)?,
            color: texture(gpu, UncompressedFloatFormat::U8U8U8U8, size)?,
            sheets: None,
            object_buffer: OnceCell::new(),
            sum: OnceCell::new(),
            lettered: OnceCell::new(),
        })
    }

    pub fn provide_sheets(&mut self, gpu: &Gpu, count: usize) -> Result<()> {
        if self.sheets.as_ref().map_or(0, |sheets| sheets.array_size() as usize) < count {
            let (format, size) = (UncompressedFloatFormat::U8U8U8U8, self.size);
            let sheets =
                Texture2dArray::empty_with_format(gpu, format, MipmapsOption::NoMipmap, size.x, size.y, count as u32);
            self.sheets = Some(sheets.gl()?);
        }
        Ok(())
    }

    /// A copy of the terrain's depth buffer that objects may write to.
    pub fn object_buffer(&self, gpu: &Gpu) -> Result<&DepthStencilRenderBuffer> {
        get_or_make(&self.object_buffer, || depth_buffer(gpu, self.size))
    }

    /// Where samples add up.
    pub fn sum(&self, gpu: &Gpu) -> Result<&Texture2d> {
        get_or_make(&self.sum, || texture(gpu, UncompressedFloatFormat::U16U16U16U16, self.size))
    }

    /// `color` with what is drawn on the screen over it, kept apart so that `color` can be redrawn in part.
    pub fn lettered(&self, gpu: &Gpu) -> Result<&Texture2d> {
        get_or_make(&self.lettered, || texture(gpu, UncompressedFloatFormat::U8U8U8U8, self.size))
    }

    pub fn over_ground<'a>(&'a self, gpu: &Gpu, color: &'a Texture2d) -> Result<SimpleFrameBuffer<'a>> {
        SimpleFrameBuffer::with_depth_stencil_buffer(gpu, color, &self.ground_buffer).gl()
    }
}

fn get_or_make<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

fn texture(gpu: &Gpu, format: UncompressedFloatFormat, size: UVec2) -> Result<Texture2d> {
    Texture2d::empty_with_format(gpu, format, MipmapsOption::NoMipmap, size.x, size.y).gl()
}

fn depth_buffer(gpu: &Gpu, size: UVec2) -> Result<DepthStencilRenderBuffer> {
    DepthStencilRenderBuffer::new(gpu, DepthStencilFormat::I24I8, size.x, size.y).gl()
}
