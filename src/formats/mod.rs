//! Files to plain data and back. Nothing here knows about scenes or the world's frame.

pub(crate) mod mesh;
pub(crate) mod ramp;
pub(crate) mod raster;
mod source;
pub(crate) mod text;
pub(crate) mod vector;

pub(crate) use source::Source;
