//! The approximation tree of a surface.

use super::approximation::{Nodes, Sketch};
use super::blend::Links;
use super::inset::Model;
use super::select::{Detail, Walk};
use super::selection::Selection;
use super::simplify::GRADES;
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
    links: [Arc<Links>; GRADES.len()],
    sketch: Arc<Sketch>,
}

impl Terrain {
    /// Without `tin_patches`, plain grid gets evenly spaced vertices, for comparison.
    pub fn new(surface: Surface, tiles: &Tiles, tin_patches: bool) -> Self {
        let nodes = Arc::new(Nodes::new(surface, tiles, tin_patches));
        let links = std::array::from_fn(|grade| Arc::new(Links { nodes: nodes.clone(), grade }));
        Self { links, sketch: Arc::new(Sketch(nodes.clone())), nodes }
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

    /// Waits until the choice for `view` is complete.
    pub fn load(&self, view: &View, detail: Detail) -> Result<Selection> {
        self.load_until(view, detail, &mut Loader::new(&self.nodes.tiles), |_| false)
    }

    /// The same, or until the choice `is_enough`.
    pub fn load_until(
        &self,
        view: &View,
        detail: Detail,
        loader: &mut Loader,
        is_enough: impl Fn(&Selection) -> bool,
    ) -> Result<Selection> {
        loop {
            let selection = self.select(view, detail, loader);
            loader.submit();
            match loader.failures().first() {
                Some((_, error)) => return Err(error.clone()),
                None if loader.pending() == 0 || is_enough(&selection) => return Ok(selection),
                None => loader.wait(),
            }
        }
    }

    /// If finding the range of heights takes a long pass over the grid, makes that pass now and measures the tree in it.
    pub fn survey(&self) -> Result<()> {
        let nodes = &*self.nodes;
        if nodes.survey.awaits_long_pass() {
            nodes.tiles.get(&nodes.survey, TileId::ROOT)?;
        }
        Ok(())
    }

    /// A guess at the range of heights from very little of the grid, unless that is quick by itself.
    pub fn rough_range(&self) -> Result<Option<(Metres, Metres)>> {
        let nodes = &*self.nodes;
        if !nodes.survey.awaits_long_pass() {
            return Ok(None);
        }
        Ok(nodes.tiles.get(&*self.sketch, TileId::ROOT)?.height_range(nodes.layout().bounds))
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
