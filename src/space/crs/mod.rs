//! Coordinate reference systems, and the one metric frame in which a scene is laid out.
//!
//! Coordinates are always easting or longitude first, whatever order a definition declares.

mod definition;
mod dialects;
mod frame;
mod identify;
mod misfit;
mod reprojection;

pub(crate) use definition::Crs;
pub(crate) use frame::{Frame, Link};
pub(crate) use reprojection::Reprojection;
