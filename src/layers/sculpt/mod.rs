//! Sculpting: the editor's strokes, applied to the ground after the TINs and before the footprints.
//!
//! Nothing is baked into a raster. A stroke is cut into pieces, and a tile works out those that reach it, at its own
//! resolution. So a stroke costs the same on any DEM, and changes the stamps of the tiles under it and of no others.

mod index;
mod piece;
mod sculpture;
mod volume;

pub(super) use sculpture::sculpture;
pub(crate) use volume::Earthworks;
