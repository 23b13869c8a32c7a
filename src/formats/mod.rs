//! Files to plain data and back. Nothing here knows about scenes or the world's frame.

mod blob;
mod entry;
mod http;
pub(crate) mod info;
pub(crate) mod mesh;
pub(crate) mod ramp;
pub(crate) mod raster;
mod recent;
mod scatter;
mod source;
pub(crate) mod text;
pub(crate) mod vector;

pub(crate) use http::cache_folder;
pub(crate) use recent::Recent;
pub(crate) use source::Source;
