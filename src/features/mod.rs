//! Vector features that shape the land, after Bruneton and Neyret (2008).
//!
//! ```text
//! shape + style ─► element ─► network ─► landscape ─► course ─► profile ─► footprint
//!                  a line or   one layer's  all layers'  junctions, heights     marks
//!                  an area     quadtree     networks     bridges    along it    objects
//! ```
//!
//! A [`Network`] is persistent, and an update touches only what was removed and added. Whatever an element owes to
//! its neighbours (junctions, bridges, roundabouts) is worked out on first use and reaches no further than a fixed
//! distance. So the hashes of the elements around a region stamp all that happens in it. The exceptions are river
//! systems and chains of bridges, which `systems` solves at each update and writes into their elements.

mod axis;
pub(crate) mod bezier;
mod blend;
mod course;
mod coverage;
mod element;
mod footprint;
mod ground;
mod index;
mod junction;
mod landscape;
mod look;
mod markings;
mod marks;
mod nearest;
mod network;
pub(crate) mod objects;
mod plane;
mod profile;
mod style;
mod systems;
mod trace;

#[cfg(test)]
mod tests;

pub(crate) use coverage::{Coverage, Taken};
pub(crate) use element::{Feature, Traits};
pub(crate) use ground::Ground;
pub(crate) use landscape::Landscape;
pub(crate) use look::DETAILED_TEXEL;
pub(crate) use marks::{Figure, Mark};
pub(crate) use network::{Network, Node};
pub(crate) use plane::{sides, triangles};
pub(crate) use style::{Distance, Role, Shader, Style, StyleKeys};
pub(crate) use trace::Ribbon;
