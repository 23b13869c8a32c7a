//! The types of layer, and the map that a scene opens into.
//!
//! A layer has no OpenGL in it. It says which tiles to make (a [`Recipe`]) and how to turn them into a colour (a
//! [`Paint`]: a shader snippet with its inputs). A new type is one module, one snippet and one line in `registry`.

mod classes;
pub(crate) mod contours;
pub(crate) mod features;
pub(crate) mod flood;
mod graded;
mod guess;
mod image;
mod keyframes;
pub(crate) mod labels;
mod layer;
mod lens;
mod library;
mod map;
mod mask;
pub(crate) mod overlay;
mod paint;
mod palette;
pub(crate) mod playback;
mod raster_tiles;
mod recipe;
mod registry;
pub(crate) mod relief;
pub(crate) mod rules;
mod sculpt;
mod sequence;
mod surface_tiles;
mod texture;
mod touched;
pub(crate) mod vegetation;
pub(crate) mod viewshed;
mod worksheet;

pub(crate) use guess::{layer_for_file, scene_for_files};
pub(crate) use layer::{LayerType, Legend, Opening, Sun, Swatch};
pub(crate) use lens::Lens;
pub(crate) use library::Library;
pub(crate) use map::{Map, StackedLayer};
pub(crate) use paint::{Filter, Input, Paint};
pub(crate) use palette::{PALETTE_COLORS, Palette};
pub(crate) use recipe::{Format, Recipe, Texels};
pub(crate) use registry::LAYER_TYPES;
pub(crate) use sculpt::Earthworks;
pub(crate) use texture::{Edition, Revision, Texture, Upload};
pub(crate) use touched::Rectangle;
pub(crate) use worksheet::{Found, Worksheet};
