//! What the tiles of a texture hold, and how they are made.

use super::touched::Swaths;
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, TILE_SIDE, TileId};
use crate::tiles::{Mapped, Stamp, Weight};
use bytemuck::Pod;
use std::any::Any;
use std::sync::Arc;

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

    pub fn texel_bytes(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Color | Self::Value => 4,
            Self::Pair => 8,
        }
    }

    pub fn tile_bytes(self) -> usize {
        self.texel_bytes() * TILE_SIDE * TILE_SIDE
    }
}

/// The content of one tile.
pub(crate) enum Texels {
    /// Every texel has these bytes. All such tiles share one texture.
    Uniform(Vec<u8>),
    /// Row by row, from the south.
    Cells(Box<dyn AsRef<[u8]> + Send + Sync>),
    /// Something for a step of the renderer to draw into the tile.
    Drawing { content: Box<dyn Any + Send + Sync>, bytes: usize, swaths: Arc<Swaths> },
}

impl Texels {
    /// All zeros.
    pub fn empty(format: Format) -> Self {
        Self::Uniform(vec![0; format.texel_bytes()])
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

    pub(super) fn bytes_or_nothing(&self) -> Option<&[u8]> {
        match self {
            Self::Uniform(texel) => Some(texel),
            Self::Cells(cells) => Some((**cells).as_ref()),
            Self::Drawing { .. } => None,
        }
    }

    pub(super) fn from_store(stored: Mapped, format: Format) -> Option<Self> {
        match stored.len() {
            length if length == format.tile_bytes() => Some(Self::Cells(Box::new(stored))),
            length => (length == format.texel_bytes()).then(|| Self::Uniform(stored.to_vec())),
        }
    }
}

impl Weight for Texels {
    fn bytes(&self) -> usize {
        match self {
            Self::Drawing { bytes, .. } => *bytes,
            _ => self.bytes_or_nothing().map_or(0, <[u8]>::len),
        }
    }
}

/// How the tiles of one texture tree are made. Recipes of one family share their tiles, on the GPU too.
pub(crate) trait Recipe: Send + Sync + 'static {
    fn format(&self) -> Format;

    /// A hash of the sources and of the settings that the texels depend on.
    fn family(&self) -> Stamp;

    /// A hash of the edits that reach these texels.
    fn stamp(&self, _texels: &Lattice) -> Stamp {
        Stamp::default()
    }

    /// The texel size past which `region` has no more detail, or nothing if the texture is all zeros there.
    /// It is asked for every tile in view in every frame.
    fn finest_texel(&self, region: Bounds) -> Option<Metres>;

    /// `texels` holds the centres of the tile's texels, border included.
    fn make(&self, tile: TileId, texels: &Lattice) -> Result<Texels>;

    /// Whether `make` takes any part of a tile's texels too, so that an edit remakes only what it touches.
    fn makes_parts(&self) -> bool {
        false
    }

    /// Whether reading a tile from disk is clearly quicker than making it.
    fn is_worth_storing(&self) -> bool {
        true
    }
}
