//! Texture trees, and what brings the GPU's copy of a tile up to date.

use super::recipe::{Format, Recipe, Texels};
use super::touched::{Rectangle, Swaths};
use crate::error::Result;
use crate::space::{Quadtree, TILE_BORDER, TileId};
use crate::tiles::{Producer, Stamp, Tiles, Weight};
use std::sync::Arc;

/// Texels around a part that are made with it and thrown away, since values are spread this far into holes.
const MARGIN: usize = TILE_BORDER;

/// One version of a tile.
#[derive(Clone)]
pub(crate) struct Edition {
    pub stamp: Stamp,
    /// Nothing if a later version has to replace it whole.
    swaths: Option<Arc<Swaths>>,
}

pub(crate) struct Upload {
    /// Those of the part, if there is one. A drawing is always whole.
    pub texels: Texels,
    /// All that differs from the edition that it replaces.
    pub part: Option<Rectangle>,
    pub edition: Edition,
    pub replaces: Option<Stamp>,
}

impl Upload {
    /// That under which its `Revision` made it.
    pub fn stamp(&self) -> Stamp {
        self.edition.stamp.and(&self.replaces)
    }
}

impl Weight for Upload {
    fn bytes(&self) -> usize {
        self.texels.bytes()
    }
}

/// A recipe on the scene's quadtree.
pub(crate) struct Texture {
    recipe: Box<dyn Recipe>,
    family: Stamp,
    tree: Quadtree,
    tiles: Tiles,
}

impl Texture {
    pub(super) fn new(recipe: Box<dyn Recipe>, tree: Quadtree, tiles: &Tiles) -> Self {
        Self { family: Stamp::of(&("texture", tree)).and(&recipe.family()), recipe, tree, tiles: tiles.clone() }
    }

    /// In a family of its own, since the GPU holds one version of each of a family's tiles.
    pub(super) fn apart(self) -> Self {
        Self { family: self.family.and(&"apart"), ..self }
    }

    pub fn format(&self) -> Format {
        self.recipe.format()
    }

    /// The level past which the ground under `tile` has no more detail, or nothing if the texture is empty there.
    pub fn deepest_level(&self, tile: TileId) -> Option<u8> {
        self.recipe.finest_texel(self.tree.texels(tile).bounds()).map(|texel| self.tree.level_for(texel))
    }

    pub fn family(&self) -> Stamp {
        self.family
    }

    /// Changes when the content of `tile` does.
    pub fn stamp(&self, tile: TileId) -> Stamp {
        self.recipe.stamp(&self.tree.texels(tile))
    }

    fn whole(&self, tile: TileId) -> Result<Texels> {
        let make = || self.recipe.make(tile, &self.tree.texels(tile));
        if !self.recipe.is_worth_storing() {
            return make();
        }
        let (store, key) = (self.tiles.store(), self.family.and(&(tile, self.stamp(tile))));
        if let Some(texels) = store.load(key).and_then(|stored| Texels::from_store(stored, self.format())) {
            return Ok(texels);
        }
        let texels = make()?;
        if let Some(bytes) = texels.bytes_or_nothing() {
            store.save(key, bytes);
        }
        Ok(texels)
    }

    fn part(&self, tile: TileId, part: &Rectangle) -> Result<Texels> {
        let (size, mut bytes) = (self.format().texel_bytes(), Vec::new());
        if part.texel_count() > 0 {
            let wider = part.of(&self.tree.texels(tile)).grown(MARGIN);
            let made = self.recipe.make(tile, &wider)?;
            let Texels::Cells(cells) = &made else { return Ok(made) };
            let rows = (**cells).as_ref().chunks(wider.columns * size).skip(MARGIN).take(part.rows.len());
            rows.for_each(|row| bytes.extend_from_slice(&row[MARGIN * size..][..part.columns.len() * size]));
        }
        Ok(Texels::Cells(Box::new(bytes)))
    }

    fn swaths(&self, tile: TileId) -> Option<Arc<Swaths>> {
        let stamp = |swath: Rectangle| self.recipe.stamp(&swath.of(&self.tree.texels(tile)).grown(MARGIN));
        self.recipe.makes_parts().then(|| Arc::new(Swaths::from_fn(stamp)))
    }
}

/// Makes what turns the edition that the GPU holds, if any, into the texture's own.
pub(crate) struct Revision {
    pub texture: Arc<Texture>,
    pub held: Option<Edition>,
}

impl Producer for Revision {
    type Tile = Upload;

    fn family(&self) -> Stamp {
        self.texture.family
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.texture.stamp(tile).and(&self.held.as_ref().map(|held| held.stamp))
    }

    fn make(&self, tile: TileId) -> Result<Upload> {
        let (texture, held) = (&*self.texture, self.held.as_ref());
        let touched = |swaths: &Arc<Swaths>| {
            Some(swaths.touched_since(held?.swaths.as_ref()?)).filter(|part| *part != Rectangle::WHOLE)
        };
        let mut swaths = texture.swaths(tile);
        let mut part = swaths.as_ref().and_then(touched);
        let texels = part.as_ref().map_or_else(|| texture.whole(tile), |part| texture.part(tile, part))?;
        match &texels {
            Texels::Drawing { swaths: drawn, .. } => (part, swaths) = (touched(drawn), Some(drawn.clone())),
            // It shares its place on the GPU with others.
            Texels::Uniform(_) if part.is_none() => swaths = None,
            _ => {}
        }
        let edition = Edition { stamp: texture.stamp(tile), swaths };
        Ok(Upload { texels, part, edition, replaces: held.map(|held| held.stamp) })
    }
}
