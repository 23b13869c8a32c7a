//! The approximation tree of a surface.

use super::approximation::{Links, Nodes, Sketch};
use super::inset::Model;
use super::select::{Detail, Walk};
use super::selection::Selection;
use super::surface::Surface;
use super::weld::{TerrainMesh, weld};
use crate::error::Result;
use crate::space::{Bounds, Metres, TileId, View};
use crate::tiles::{Loader, Tiles};
use glam::DVec2;
use rayon::prelude::*;
use std::sync::Arc;

/// The deepest sea and the highest summit: all that is known before anything is loaded.
const EARTH: (Metres, Metres) = (-11_000.0, 9_000.0);

/// Cheap to make and to clone: the patches live in the tile caches, so after an edit make a new one.
#[derive(Clone)]
pub(crate) struct Terrain {
    nodes: Arc<Nodes>,
    links: Arc<Links>,
    sketch: Arc<Sketch>,
}

impl Terrain {
    /// Without `tin_patches`, plain grid gets evenly spaced vertices, for comparison.
    pub fn new(surface: Surface, tiles: &Tiles, tin_patches: bool) -> Self {
        let nodes = Arc::new(Nodes::new(surface, tiles, tin_patches));
        Self { links: Arc::new(Links(nodes.clone())), sketch: Arc::new(Sketch(nodes.clone())), nodes }
    }

    pub fn surface(&self) -> &Surface {
        &self.nodes.surface
    }

    /// The best that is loaded for `view`; the rest is requested. Never blocks. Once `complete`, the choice depends on
    /// the surface and the whole view alone.
    pub fn select(&self, view: &View, detail: Detail, loader: &mut Loader) -> Selection {
        Walk::new(&self.nodes, &self.links, view, detail, loader).run(&self.sketch)
    }

    /// Bounds on the surface within `bounds`, as tight as what is loaded allows. Never blocks.
    pub fn height_range(&self, bounds: Bounds) -> (Metres, Metres) {
        self.range_in(TileId::ROOT, bounds).unwrap_or(Some(EARTH)).unwrap_or((0.0, 0.0))
    }

    /// The height at `point` on the finest patch that is loaded. Never blocks.
    pub fn ground(&self, point: DVec2) -> Option<Metres> {
        let (nodes, layout) = (&*self.nodes, self.nodes.layout());
        let mut lineage = layout.tree.tile_at(point, TileId::DEEPEST_LEVEL).lineage();
        let node = lineage.find_map(|tile| nodes.tiles.peek(nodes, tile));
        node.or_else(|| nodes.tiles.peek(&*self.sketch, TileId::ROOT))?.finest().height(point, 0.0)
    }

    /// Puts in the store all that takes a pass over the whole surface: the pyramids and the top of the tree.
    pub fn prepare(&self) -> Result<()> {
        let nodes = &*self.nodes;
        for model in nodes.surface.ground().models() {
            if let Model::Grid(grid) = model {
                grid.prepare()?;
            }
        }
        nodes.tiles.get(nodes, TileId::ROOT)?;
        let children: Vec<_> = nodes.layout().children(TileId::ROOT).collect();
        children.par_iter().try_for_each(|child| nodes.tiles.get(nodes, *child).map(drop))
    }

    /// One mesh of the surface within `bounds`, with no walls and no T-junctions, no further off than `max_error`.
    pub fn mesh(&self, bounds: Bounds, max_error: Metres) -> Result<TerrainMesh> {
        weld(&self.nodes, bounds, max_error)
    }

    /// Nothing if `tile` is not loaded; within that, nothing if it has no land in `bounds`.
    fn range_in(&self, tile: TileId, bounds: Bounds) -> Option<Option<(Metres, Metres)>> {
        let layout = self.nodes.layout();
        let node = self.nodes.tiles.peek(&*self.nodes, tile)?;
        if layout.tree.tile_side(tile.level) < 4.0 * bounds.size().max_element() || node.traits.is_exact() {
            return Some(node.height_range(bounds));
        }
        let parts = layout.children(tile).map(|child| (child, layout.covered(child).intersection(bounds)));
        let ranges = parts
            .filter(|(_, part)| !part.is_empty())
            .filter_map(|(child, part)| self.range_in(child, bounds).unwrap_or_else(|| node.height_range(part)));
        Some(ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))))
    }
}
