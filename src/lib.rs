//! Orolens turns elevation, imagery and vector files into layered 3D maps.

mod color;
mod demo;
mod error;
mod features;
mod formats;
mod layers;
mod space;
mod terrain;
mod tiles;
mod warnings;

pub use error::Error;
