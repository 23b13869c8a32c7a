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
use rayon::prelude::*;
use std::sync::Arc;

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

    #[cfg(test)]
    pub fn surface(&self) -> &Surface {
        &self.nodes.surface
    }

    /// The best that is loaded for `view`; the rest is requested. Never blocks. Once `complete`, the choice depends on
    /// the surface and the whole view alone.
    pub fn select(&self, view: &View, detail: Detail, loader: &mut Loader) -> Selection {
        Walk::new(&self.nodes, &self.links, view, detail, loader).run(&self.sketch)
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
}
