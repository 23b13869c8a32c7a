//! Stills, posters, films and meshes.

pub(crate) mod film;
pub(crate) mod flight;
pub(crate) mod model;
mod picture;

pub(crate) use picture::save_picture;

/// Enough to smooth edges and lines, at four times the drawing.
pub(crate) const DEFAULT_SAMPLES: u32 = 4;
