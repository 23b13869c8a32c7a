//! The producer of a layer's tiles.

use super::contents::Contents;
use super::symbol::{Span, Symbol};
use super::tile::{Cutter, OverlayTile};
use crate::error::Result;
use crate::scene::edits::FeatureId;
use crate::space::{Bounds, Quadtree, TileId};
use crate::terrain::Surface;
use crate::tiles::{Producer, Stamp};
use std::sync::Arc;

/// The tiles are flat, so they outlast any change to the terrain.
#[derive(Clone)]
pub(crate) struct OverlayTiles {
    pub tree: Quadtree,
    /// Of the features.
    pub bounds: Bounds,
    /// How far beyond a tile its paint can lie.
    pub reach: Span,
    pub(super) contents: Arc<Contents>,
    land: Bounds,
    family: Stamp,
    /// If there is one, it alone is drawn, as selected.
    selected: Option<FeatureId>,
}

impl OverlayTiles {
    pub(super) fn new(layer: &str, contents: Contents, surface: &Surface) -> Self {
        let (tree, land) = (surface.tree(), surface.bounds());
        let family = Stamp::of(&("overlay", layer, tree, land)).and(&contents.family());
        let (bounds, reach) = (contents.bounds(), contents.reach());
        Self { tree, bounds, reach, contents: Arc::new(contents), land, family, selected: None }
    }

    pub fn highlighting(&self, id: FeatureId) -> Option<Self> {
        let (bounds, reach) = (self.contents.item(id)?.bounds, Span { pixels: self.reach.pixels + 4.0, ..self.reach });
        Some(Self { bounds, reach, family: self.family.and(&id), selected: Some(id), ..self.clone() })
    }
}

impl Producer for OverlayTiles {
    type Tile = OverlayTile;

    fn family(&self) -> Stamp {
        self.family
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.contents.stamp(self.tree.bounds(tile))
    }

    fn make(&self, tile: TileId) -> Result<OverlayTile> {
        let (contents, square) = (&*self.contents, self.tree.bounds(tile));
        let mut cutter = Cutter::new(square, self.land);
        for item in self.selected.map_or_else(|| contents.within(square), |id| Vec::from_iter(contents.item(id))) {
            cutter.add(item, contents.significance(item), || {
                let symbol = Symbol::new(item.style, contents.color);
                if self.selected.is_some() { symbol.selected() } else { symbol }
            });
        }
        Ok(cutter.finish())
    }
}
