//! What was chosen for one frame.

use super::pages::Pages;
use super::shot::Report;
use super::stack::Stack;
use super::step::Work;
use crate::terrain::{PatchKind, Selection};
use crate::tiles::{Loader, Stamp};
use std::time::Instant;

pub(super) struct Loaded {
    pub selection: Selection,
    pub stack: Stack,
    /// One for each step.
    pub work: Vec<Work>,
}

impl Loaded {
    pub fn report(&self, loader: &Loader, pages: &Pages, start: Instant) -> Report {
        let patches = &self.selection.patches;
        let grid_patches = patches.iter().filter(|placed| matches!(placed.patch.kind, PatchKind::Grid)).count();
        let layer_of = |family: Stamp| {
            self.stack.textures.iter().find(|used| used.texture.family() == family).map(|used| used.layer)
        };
        Report {
            pending: loader.pending(),
            backlog: pages.backlog,
            failures: loader.failures().iter().map(|(family, error)| (layer_of(*family), error.clone())).collect(),
            triangles: self.selection.triangles() + self.work.iter().map(|work| work.triangles).sum::<usize>(),
            grid_patches,
            tin_patches: patches.len() - grid_patches,
            objects: self.work.iter().map(|work| work.object_count).sum(),
            geometry_error: self.selection.error,
            texture_tiles: pages.shown_tiles,
            update_time: start.elapsed(),
        }
    }
}
