//! Where things are: coordinate systems, bounds, tile addresses and cameras.
//!
//! *World* coordinates are true metres east, north and up, from the origin of the scene's `Frame`. Every position
//! above `formats` is in the world unless its name says otherwise. Exaggeration is applied by the `View` alone.

mod bounds;
mod camera;
pub(crate) mod crs;
mod grid;
mod lanes;
mod quadtree;
mod view;

pub(crate) use bounds::{Bounds, Volume};
pub(crate) use camera::{Camera, Projection};
pub(crate) use grid::{Grid, Lattice};
pub(crate) use lanes::{greater, lesser, peak};
pub(crate) use quadtree::{Quadtree, TILE_BORDER, TILE_SIDE, TILE_TEXELS, TileId};
pub(crate) use view::{Ray, View};

/// A true length or height.
pub(crate) type Metres = f64;
/// A length in the picture.
pub(crate) type Pixels = f64;
/// An angle as users give it.
pub(crate) type Degrees = f64;

/// The greatest of 1, 2 or 5 times a power of ten that is no more than `most`, which is positive.
pub(crate) fn round_number(most: f64) -> f64 {
    let exponent = most.log10().floor() as i32;
    // Dividing by a whole power keeps 0.2 from coming out as 0.20000000000000004.
    let scaled = |digit: f64| if exponent < 0 { digit / 10f64.powi(-exponent) } else { digit * 10f64.powi(exponent) };
    [5.0, 2.0].map(scaled).into_iter().find(|round| *round <= most).unwrap_or(scaled(1.0))
}
