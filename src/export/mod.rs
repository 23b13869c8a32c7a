//! Stills, posters, films and meshes.

pub(crate) mod film;
pub(crate) mod flight;
pub(crate) mod measure;
pub(crate) mod model;
mod paper;
mod picture;
mod replay;
mod still;
pub(crate) mod vectors;

pub(crate) use paper::{NOMINAL_DPI, PRINT_DPI, Paper};
pub(crate) use picture::{PictureFile, check_size, save_picture};
pub(crate) use still::{Printing, Still, without_backdrop};

/// Enough to smooth edges and lines, at four times the drawing.
pub(crate) const DEFAULT_SAMPLES: u32 = 4;
