//! Texture trees: what their tiles hold, and how they are made.

use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, Quadtree, TILE_SIDE, TileId};
use crate::tiles::{Mapped, Producer, Stamp, Tiles, Weight};
use bytemuck::Pod;
use std::any::Any;

/// What a texel is. A shader reads each as a `vec4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Format {
    /// `[u8; 4]`, with alpha multiplied in.
    Color,
    /// `u8`.
    Grey,
    /// `f32`, never NaN.
    Value,
    /// `[f32; 2]`, never NaN.
    Pair,
}

impl Format {
    pub const ALL: [Self; 4] = [Self::Color, Self::Grey, Self::Value, Self::Pair];

    pub fn tile_bytes(self) -> usize {
        let texel = match self {
            Self::Grey => 1,
            Self::Color | Self::Value => 4,
            Self::Pair => 8,
        };
        texel * TILE_SIDE * TILE_SIDE
    }
}

/// The content of one tile.
pub(crate) enum Texels {
    /// Every texel has these bytes. All such tiles share one texture.
    Uniform(Vec<u8>),
    /// Row by row, from the south.
    Cells(Box<dyn AsRef<[u8]> + Send + Sync>),
    /// Something for a step of the renderer to draw into the tile, and its size in bytes.
    Drawing(Box<dyn Any + Send + Sync>, usize),
}

impl Texels {
    /// All zeros.
    pub fn empty(format: Format) -> Self {
        Self::Uniform(vec![0; format.tile_bytes() / (TILE_SIDE * TILE_SIDE)])
    }

    /// `T` is the type that the recipe's format names.
    pub fn new<T: Pod + Send + Sync>(grid: Grid<T>) -> Self {
        struct Bytes<T>(Vec<T>);

        impl<T: Pod> AsRef<[u8]> for Bytes<T> {
            fn as_ref(&self) -> &[u8] {
                bytemuck::cast_slice(&self.0)
            }
        }

        let bytes: &[u8] = bytemuck::cast_slice(&grid.cells);
        let (first, rest) = bytes.split_at(size_of::<T>());
        if bytes.starts_with(rest) { Self::Uniform(first.to_vec()) } else { Self::Cells(Box::new(Bytes(grid.cells))) }
    }

    fn bytes_or_nothing(&self) -> Option<&[u8]> {
        match self {
            Self::Uniform(texel) => Some(texel),
            Self::Cells(cells) => Some((**cells).as_ref()),
            Self::Drawing(..) => None,
        }
    }

    fn from_store(stored: Mapped, format: Format) -> Option<Self> {
        match stored.len() {
            length if length == format.tile_bytes() => Some(Self::Cells(Box::new(stored))),
            length => (length * TILE_SIDE * TILE_SIDE == format.tile_bytes()).then(|| Self::Uniform(stored.to_vec())),
        }
    }
}

impl Weight for Texels {
    fn bytes(&self) -> usize {
        match self {
            Self::Drawing(_, bytes) => *bytes,
            _ => self.bytes_or_nothing().map_or(0, <[u8]>::len),
        }
    }
}

/// How the tiles of one texture tree are made. Recipes of one family share their tiles, on the GPU too.
pub(crate) trait Recipe: Send + Sync + 'static {
    fn format(&self) -> Format;

    /// A hash of the sources and of the settings that the texels depend on.
    fn family(&self) -> Stamp;

    /// A hash of the edits that reach `region`.
    fn stamp(&self, _region: Bounds) -> Stamp {
        Stamp::default()
    }

    /// The texel size past which `region` has no more detail, or nothing if the texture is all zeros there.
    /// It is asked for every tile in view in every frame.
    fn finest_texel(&self, region: Bounds) -> Option<Metres>;

    /// `texels` holds the centres of the tile's texels, border included.
    fn make(&self, tile: TileId, texels: &Lattice) -> Result<Texels>;

    /// Whether reading a tile from disk is clearly quicker than making it.
    fn is_worth_storing(&self) -> bool {
        true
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
}

impl Producer for Texture {
    type Tile = Texels;

    fn family(&self) -> Stamp {
        self.family
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.recipe.stamp(self.tree.texels(tile).bounds())
    }

    fn make(&self, tile: TileId) -> Result<Texels> {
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
}
