//! Files to plain data and back. Nothing here knows about scenes or the world's frame.

mod blob;
pub(crate) mod mesh;
pub(crate) mod ramp;
pub(crate) mod raster;
mod source;
pub(crate) mod text;
pub(crate) mod vector;
mod xml;

pub(crate) use source::Source;
