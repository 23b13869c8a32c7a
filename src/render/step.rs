//! How anything besides the terrain and its textures gets into a frame.

use super::gpu::Gpu;
use super::pass::Pass;
use super::shot::{Patience, Shot};
use crate::error::Result;
use crate::layers::Map;
use crate::terrain::Selection;
use crate::tiles::{Loader, Stamp};
use glium::Rect;
use glium::framebuffer::SimpleFrameBuffer;
use std::any::Any;

/// Each view has its own steps. They share what they upload through `Gpu::cached`.
///
/// A step finds its layers with `Map::shown`, and costs nothing in a map that has none.
pub(super) trait Step {
    /// Chooses what to draw, asks the loader for what is missing, and uploads. It never waits: an export calls it
    /// again and again until nothing is pending.
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work>;

    /// Does one slow part of getting ready to draw a tile, if any is left, and says whether it did. A window thus spreads
    /// them over its frames.
    fn rehearse_tile(&mut self, _gpu: &Gpu, _drawing: &dyn Any) -> Result<bool> {
        Ok(false)
    }

    /// The same for tiles that may come, while the driver draws a frame that still lacks others.
    fn rehearse_ahead(&mut self, _gpu: &Gpu, _map: &Map) {}

    /// Fills a texture tile, or a part of it, if `drawing`, from `Texels::Drawing`, is of this step's kind.
    fn draw_tile(
        &mut self,
        _gpu: &Gpu,
        _drawing: &dyn Any,
        _target: &mut SimpleFrameBuffer,
        _part: Option<Rect>,
    ) -> Result<()> {
        Ok(())
    }

    /// Paints `Pass::sheet`s, after the terrain's depths and before the layers are combined. Once for each sample.
    fn draw_sheets(&mut self, _pass: &Pass) -> Result<()> {
        Ok(())
    }

    /// Draws into `Pass::space`, over the shaded terrain and with a depth test. Once for each sample.
    fn draw_objects(&mut self, _pass: &Pass) -> Result<()> {
        Ok(())
    }

    /// Draws into `Pass::screen`, over the finished picture.
    fn draw_screen(&mut self, _pass: &Pass) -> Result<()> {
        Ok(())
    }
}

pub(super) struct Staging<'a> {
    pub gpu: &'a Gpu,
    pub map: &'a Map,
    pub shot: &'a Shot,
    pub selection: &'a Selection,
    pub loader: &'a mut Loader,
    pub patience: Patience,
    /// How many the steps before this one will draw.
    pub objects: usize,
}

/// What a step has prepared. Only the stages that it asks for are called.
///
/// A stamp covers all that the stage's pixels depend on besides the view, the terrain's patches and the stack's own
/// inputs. What was drawn is kept for as long as these stay the same.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Work {
    pub sheets: Option<Stamp>,
    pub objects: Option<Stamp>,
    pub screen: bool,
    pub object_count: usize,
    pub triangles: usize,
}
