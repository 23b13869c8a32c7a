//! The texture trees of a features layer: its colours, and its mask of water.
//!
//! Near tiles are painted by the GPU, with patterns. Tiles too coarse for any pattern are painted flat by the workers.
//! Those that hold too much even for that are the mean of their children, in a pyramid that is kept on disk.

use super::strips::Drawing;
use crate::error::Result;
use crate::features::{Coverage, DETAILED_TEXEL, Figure, Landscape, Mark, Network, sides};
use crate::layers::{Format, Recipe, Texels};
use crate::space::{Bounds, Grid, Lattice, Metres, Quadtree, TILE_BORDER, TILE_SIDE, TILE_TEXELS, TileId};
use crate::tiles::{Producer, Stamp, Tiles};
use glam::Vec4;
use std::sync::Arc;

/// A tile with more pieces comes from the pyramid. Fewer make an edit cheaper, and the pyramid deeper.
const DENSE: usize = 3000;
/// How far the least width of a line reaches, as a share of a tile's side.
const MARGIN: f64 = 4.0 / TILE_SIDE as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Channel {
    Colors,
    Water,
}

#[derive(Clone)]
pub(super) struct Appearance {
    pub landscape: Arc<Landscape>,
    /// The layer's place among the landscape's networks.
    pub layer: usize,
    /// The layer's network without its edits.
    pub pristine: Arc<Network>,
    pub channel: Channel,
    pub family: Stamp,
    pub tree: Quadtree,
    pub tiles: Tiles,
}

fn with_margin(region: Bounds) -> Bounds {
    region.grown(region.size().x * MARGIN)
}

impl Appearance {
    /// Builds the pyramid, if the layer is dense enough to have one.
    pub fn prepare(&self) -> Result<()> {
        if self.is_dense(TileId::ROOT) {
            self.tiles.get(&Pyramid(self.clone()), TileId::ROOT).map(drop)
        } else {
            Ok(())
        }
    }

    fn region(&self, tile: TileId) -> Bounds {
        with_margin(self.tree.texels(tile).bounds())
    }

    fn is_dense(&self, tile: TileId) -> bool {
        self.tree.texel(tile.level) >= DETAILED_TEXEL
            && self.landscape.survey(self.region(tile)).layers[self.layer].count > DENSE
    }

    fn marks(&self, tile: TileId) -> Result<Vec<Mark>> {
        let (region, with_cover) = (self.region(tile), self.channel == Channel::Colors);
        match with_cover || self.landscape.survey(region).layers[self.layer].has_water {
            true => self.landscape.marks(self.layer, region, self.tree.texel(tile.level), with_cover),
            false => Ok(Vec::new()),
        }
    }

    /// With alpha multiplied in. The mask is in the first channel.
    fn painted(&self, marks: &[Mark], texels: Lattice) -> Grid<[u8; 4]> {
        let (mut sums, mut coverage) = (Grid::filled(TILE_SIDE, TILE_SIDE, Vec4::ZERO), Coverage::new(texels));
        // What lies under all water cannot hide any.
        for mark in marks.iter().skip_while(|mark| self.channel == Channel::Water && !mark.is_water) {
            let mut color = Vec4::from(mark.color.premultiplied());
            if self.channel == Channel::Water {
                color.x = f32::from(mark.is_water);
            }
            for (cell, share) in coverage.of(&mark.figure) {
                sums.cells[cell] = color * share + sums.cells[cell] * (1.0 - color.w * share);
            }
        }
        sums.map(|sum| (*sum * 255.0 + 0.5).to_array().map(|channel| channel as u8))
    }

    fn texels(&self, cells: Grid<[u8; 4]>) -> Texels {
        match self.channel {
            Channel::Colors => Texels::new(cells),
            Channel::Water => Texels::new(cells.map(|cell| cell[0])),
        }
    }
}

impl Recipe for Appearance {
    fn format(&self) -> Format {
        if self.channel == Channel::Colors { Format::Color } else { Format::Grey }
    }

    fn family(&self) -> Stamp {
        self.family.and(&self.channel)
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        self.landscape.look(with_margin(texels.bounds()), self.layer)
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        let summary = self.landscape.survey(with_margin(region)).layers[self.layer];
        let texel = Some(f64::from(summary.texel)).filter(|texel| texel.is_finite());
        if self.channel == Channel::Colors {
            texel
        } else {
            texel.filter(|_| summary.has_water).map(|texel| texel.max(0.1))
        }
    }

    fn make(&self, tile: TileId, texels: &Lattice) -> Result<Texels> {
        if self.is_dense(tile) {
            return Ok(self.texels(Grid::clone(&*self.tiles.get(&Pyramid(self.clone()), tile)?)));
        }
        let marks = self.marks(tile)?;
        let has_own_shaders = self.landscape.survey(self.region(tile)).layers[self.layer].has_own_shaders;
        let is_flat = self.channel == Channel::Water || (texels.spacing >= DETAILED_TEXEL && !has_own_shaders);
        Ok(match marks.last() {
            None => Texels::empty(self.format()),
            Some(top) if is_flat || is_plain_throughout(top, marks.len() == 1, texels) => {
                self.texels(self.painted(&marks, *texels))
            }
            Some(_) => {
                let drawing = Drawing::new(&marks, texels);
                Texels::Drawing {
                    bytes: drawing.bytes(),
                    swaths: Arc::new(drawing.swaths()),
                    content: Box::new(drawing),
                }
            }
        })
    }

    fn is_worth_storing(&self) -> bool {
        false
    }
}

/// Whether the top mark makes the tile one colour, as in the middle of a lake.
fn is_plain_throughout(top: &Mark, is_alone: bool, texels: &Lattice) -> bool {
    let Figure::Fill { rings, .. } = &top.figure else { return false };
    top.pattern.as_ref().is_some_and(|style| style.is_uniform())
        && (is_alone || top.color.0[3] == u8::MAX)
        && rings.iter().flat_map(|ring| sides(ring)).all(|side| !Bounds::around(side).touches(texels.bounds()))
}

/// The paper's section 7. An edit changes the stamps of the tiles above it alone, so only those are made again.
struct Pyramid(Appearance);

impl Producer for Pyramid {
    type Tile = Grid<[u8; 4]>;

    fn family(&self) -> Stamp {
        Recipe::family(&self.0).and(&("pyramid", Stamp::of(&self.0.tree)))
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.0.landscape.look(self.0.region(tile), self.0.layer)
    }

    fn make(&self, tile: TileId) -> Result<Self::Tile> {
        let (layer, key) = (&self.0, self.family().and(&(tile, self.stamp(tile))));
        let (store, region) = (layer.tiles.store(), layer.region(tile));
        if let Some(stored) = store.load(key).filter(|stored| stored.len() == Format::Color.tile_bytes()) {
            return Ok(Grid { columns: TILE_SIDE, rows: TILE_SIDE, cells: bytemuck::pod_collect_to_vec(&stored) });
        }
        let cells = match layer.is_dense(tile) {
            true => halved(
                &tile.children().into_iter().map(|child| layer.tiles.get(self, child)).collect::<Result<Vec<_>>>()?,
            ),
            false => layer.painted(&layer.marks(tile)?, layer.tree.texels(tile)),
        };
        // Edited tiles stay out of the store: each moment of a drag would leave its own.
        let [now, source] =
            [&layer.landscape.networks[layer.layer], &layer.pristine].map(|network| network.summary_in(region));
        if now.count > 0 && now.look == source.look {
            store.save(key, cells.cells.as_flattened());
        }
        Ok(cells)
    }
}

/// The outer half of the border repeats what the children's borders reach.
fn halved(children: &[Arc<Grid<[u8; 4]>>]) -> Grid<[u8; 4]> {
    let source = |index: usize| {
        let child = usize::from(index >= TILE_SIDE / 2);
        (child, (2 * index).saturating_sub(TILE_BORDER + child * TILE_TEXELS).min(TILE_SIDE - 2))
    };
    Grid::from_fn(TILE_SIDE, TILE_SIDE, |column, row| {
        let ((east, x), (north, y)) = (source(column), source(row));
        let four = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(|cell| children[2 * north + east][cell]);
        std::array::from_fn(|channel| ((four.iter().map(|cell| u16::from(cell[channel])).sum::<u16>() + 2) / 4) as u8)
    })
}
