//! Where things are: coordinate systems, bounds, tile addresses and cameras.
//!
//! *World* coordinates are true metres east, north and up, from the origin of the scene's `Frame`. Every position
//! above `formats` is in the world unless its name says otherwise. Exaggeration is applied by the `View` alone.

mod bounds;
mod camera;
pub(crate) mod crs;
mod grid;
mod quadtree;
mod view;

pub(crate) use bounds::{Bounds, Volume};
pub(crate) use camera::{Camera, Projection};
pub(crate) use grid::{Grid, Lattice};
pub(crate) use quadtree::{Quadtree, TILE_BORDER, TILE_SIDE, TILE_TEXELS, TileId};
pub(crate) use view::{Ray, View};

/// A true length or height.
pub(crate) type Metres = f64;
/// A length in the picture.
pub(crate) type Pixels = f64;
/// An angle as users give it.
pub(crate) type Degrees = f64;
