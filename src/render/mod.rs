//! The only code that draws the map with OpenGL.
//!
//! A frame is deferred. The terrain's patches are drawn into a picture of depths. One generated shader then finds the
//! ground under each pixel and combines every layer there, looking tiles up in a page table. So patches and texture
//! tiles are chosen independently, each pixel is shaded once, and a change of paint needs no triangles at all.
//! Whatever else is drawn (overlays, objects, labels) is a [`step::Step`].

mod base;
mod canvas;
mod coverage;
mod damage;
mod features;
mod fetching;
mod frame;
pub(crate) mod furniture;
mod gl_result;
mod gpu;
mod ground;
mod headless;
mod inspect;
mod labels;
mod lettering;
mod loaded;
mod overlays;
mod pages;
mod pass;
mod plants;
mod plate;
mod pool;
mod relay;
mod room;
mod sample;
mod shot;
mod stack;
mod step;
mod steps;
mod targets;
mod uniforms;
mod upload;
mod water;

pub(crate) use canvas::Canvas;
pub(crate) use gpu::{GlResult, Gpu, no_opengl};
pub(crate) use headless::{headless_gpu, new_context};
pub(crate) use shot::{Inspection, Patience, Report, Shot};
