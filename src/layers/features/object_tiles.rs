//! A layer's objects, tile by tile. A tile holds those that are larger than its texels.

use super::ground::SurfaceGround;
use crate::error::Result;
use crate::features::Landscape;
use crate::features::objects::Objects;
use crate::space::{Lattice, Quadtree, TileId, Volume};
use crate::tiles::{Kernel, Producer, Stamp, Weight};
use std::sync::Arc;

/// Points along the side of the lattice that finds how high a tile's ground lies.
const SOUNDINGS: usize = 9;

pub(crate) struct ObjectTiles {
    pub(super) landscape: Arc<Landscape>,
    pub(super) layer: usize,
    /// Without footprints, and with them.
    pub(super) grounds: [Arc<SurfaceGround>; 2],
    pub(super) family: Stamp,
    pub tree: Quadtree,
}

pub(crate) struct ObjectTile {
    pub objects: Objects,
    /// Differs with its content.
    pub id: Stamp,
    /// Around its objects and, roughly, its ground.
    pub volume: Volume,
}

impl Weight for ObjectTile {
    fn bytes(&self) -> usize {
        self.objects.bytes()
    }
}

impl ObjectTiles {
    /// Whether it or any of its descendants may hold an object.
    pub fn has_any(&self, tile: TileId) -> bool {
        self.landscape.has_objects(self.layer, self.tree.bounds(tile), 0.0)
    }

    /// Whether it may hold one itself.
    pub fn has_own(&self, tile: TileId) -> bool {
        self.landscape.has_objects(self.layer, self.tree.bounds(tile), self.tree.texel(tile.level))
    }
}

impl Producer for ObjectTiles {
    type Tile = ObjectTile;

    fn family(&self) -> Stamp {
        self.family.and(&"objects")
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        // A bay of a bridge reaches this far out of its tile.
        let region = self.tree.bounds(tile).grown(30.0);
        let stamps = (self.landscape.taken_stamp(region, 0.0), self.grounds[1].surface.stamp(region));
        self.landscape.look(region, self.layer).and(&stamps)
    }

    fn make(&self, tile: TileId) -> Result<ObjectTile> {
        let ([raw, shaped], region) = (&self.grounds, self.tree.bounds(tile));
        let objects = self.landscape.objects(self.layer, region, self.tree.texel(tile.level), &**shaped)?;
        let spacing = region.size().x / (SOUNDINGS - 1) as f64;
        let lattice = Lattice { origin: region.min, spacing, columns: SOUNDINGS, rows: SOUNDINGS };
        let heights = raw.surface.heights(&lattice, Kernel::Linear)?.cells;
        let [low, high] = [f32::min, f32::max]
            .map(|pick: fn(f32, f32) -> f32| f64::from(heights.iter().copied().fold(f32::NAN, pick)));
        let ground = region.between((low - spacing).max(raw.range.0), (high + spacing).min(raw.range.1));
        let [min, max] = objects.extent();
        let volume = Volume { min: ground.min.min(min), max: ground.max.max(max) };
        Ok(ObjectTile { objects, id: self.family().and(&(tile, self.stamp(tile))), volume })
    }
}
