//! Getting single texture tiles from the workers to the GPU, within a frame's allowance.

use super::pool::{Slot, layer_target};
use super::room::make_room;
use super::shot::Patience;
use super::stack::StackTexture;
use super::step::{Staging, Step};
use crate::error::Result;
use crate::layers::{Edition, Rectangle, Revision, Texels, Texture, Upload};
use crate::space::TileId;
use crate::tiles::Fetched;
use crate::warnings::warn;
use glium::Rect;
use glium::backend::Facade;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// More fill a window sooner; fewer keep its frames even.
const UPLOADS_PER_FRAME: usize = 24;
const UPLOAD_TIME: Duration = Duration::from_millis(4);
/// For tiles that an edit has changed. A road would look broken if they did not arrive together.
const MENDING_TIME: Duration = Duration::from_millis(25);
/// Each less a tile's level. New tiles follow the patches, which choose them. Mending is quick and goes first, or a drag
/// would keep the workers on patches for as long as it lasts.
const MENDING_PRIORITY: f32 = 100.0;
const PRIORITY: f32 = -0.5;
const PREFETCH_PRIORITY: f32 = -100.0;

pub(super) struct Fetching<'a, 'b> {
    pub staging: &'a mut Staging<'b>,
    steps: &'a mut [Box<dyn Step>],
    textures: &'a [StackTexture],
    /// Of the tiles that show, by format.
    counts: [usize; 4],
    has_room: bool,
    uploads: usize,
    upload_time: Duration,
    /// Tiles that are made, and have to wait for the next frame.
    pub backlog: usize,
}

impl<'a, 'b> Fetching<'a, 'b> {
    pub fn new(
        staging: &'a mut Staging<'b>,
        steps: &'a mut [Box<dyn Step>],
        textures: &'a [StackTexture],
        counts: [usize; 4],
    ) -> Self {
        Self { staging, steps, textures, counts, has_room: false, uploads: 0, upload_time: Duration::ZERO, backlog: 0 }
    }

    /// Uploads the tile if it is made, and asks for it if not. Gives its slot, if that changed, and whether it is now
    /// up to date.
    pub fn fetch(&mut self, wanted: &StackTexture, tile: TileId) -> Result<Option<(Rc<Slot>, bool)>> {
        let (texture, is_hasty) = (&wanted.texture, self.staging.patience == Patience::None);
        if wanted.is_prefetch && !is_hasty {
            return Ok(None);
        }
        let (mut revision, mut changed) = (Revision { texture: texture.clone(), held: self.held(texture, tile) }, None);
        // In a drag, each frame has a new map. All that can be there by then is what an earlier frame asked for.
        if is_hasty
            && let Some(late) = self.staging.map.stage.tiles.peek_newest(&revision, tile)
            && late.replaces == revision.held.as_ref().map(|held| held.stamp)
        {
            let Some(slot) = self.upload(texture, tile, &late)? else { return Ok(None) };
            if late.edition.stamp == texture.stamp(tile) {
                return Ok(Some((slot, true)));
            }
            (revision.held, changed) = (Some(late.edition.clone()), Some((slot, false)));
        }
        let priority = match (wanted.is_prefetch, &revision.held) {
            // An export goes layer by layer, so that their sources do not push each other out of memory. Shading lies
            // on top, and finds the heights still there from the patches.
            _ if !is_hasty => wanted.layer as f32 * f32::from(TileId::DEEPEST_LEVEL + 1),
            (true, _) => PREFETCH_PRIORITY,
            (false, Some(_)) => MENDING_PRIORITY,
            (false, None) => PRIORITY,
        } - f32::from(tile.level);
        match self.staging.loader.request(&Arc::new(revision), tile, priority) {
            Fetched::Ready(upload) => Ok(self.upload(texture, tile, &upload)?.map(|slot| (slot, true)).or(changed)),
            _ => Ok(changed),
        }
    }

    fn held(&self, texture: &Texture, tile: TileId) -> Option<Edition> {
        let mut pools = self.staging.gpu.pools.borrow_mut();
        pools.find(texture.format(), texture.family(), tile).map(|(_, edition)| edition.clone())
    }

    fn upload(&mut self, texture: &Texture, tile: TileId, upload: &Upload) -> Result<Option<Rc<Slot>>> {
        let (gpu, is_same) = (self.staging.gpu, upload.part.as_ref().is_some_and(|part| part.texel_count() == 0));
        if self.staging.patience == Patience::None && !is_same && !self.has_time_for(upload)? {
            self.backlog += 1;
            return Ok(None);
        }
        if !std::mem::replace(&mut self.has_room, true) {
            // Not sooner, so that the workers are busy meanwhile.
            make_room(self.textures, self.counts, self.staging)?;
        }
        let start = Instant::now();
        let Some(slot) = gpu.pools.borrow_mut().admit(texture.format(), (texture.family(), tile), upload)? else {
            warn("the open views need more texture tiles than the GPU holds; close one or hide layers");
            return Ok(None);
        };
        if let (Texels::Drawing { content, .. }, false) = (&upload.texels, is_same) {
            let (array, part) = (gpu.pools.borrow().array(texture.format()), upload.part.as_ref().map(scissor));
            let mut target = layer_target(gpu.get_context(), &array, slot.index)?;
            self.steps.iter_mut().try_for_each(|step| step.draw_tile(gpu, &**content, &mut target, part))?;
        }
        (self.uploads, self.upload_time) = (self.uploads + usize::from(!is_same), self.upload_time + start.elapsed());
        self.staging.map.stage.tiles.forget(texture.family(), tile, upload.stamp());
        Ok(Some(slot))
    }

    fn has_time_for(&mut self, upload: &Upload) -> Result<bool> {
        let is_spent = match upload.replaces {
            Some(_) => self.upload_time >= MENDING_TIME,
            None => self.uploads >= UPLOADS_PER_FRAME || self.upload_time >= UPLOAD_TIME,
        };
        if is_spent {
            return Ok(false);
        }
        let Texels::Drawing { content, .. } = &upload.texels else { return Ok(true) };
        for step in self.steps.iter_mut() {
            if step.rehearse_tile(self.staging.gpu, &**content)? {
                self.upload_time = MENDING_TIME;
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn scissor(Rectangle { columns, rows }: &Rectangle) -> Rect {
    Rect {
        left: columns.start as u32,
        bottom: rows.start as u32,
        width: columns.len() as u32,
        height: rows.len() as u32,
    }
}
