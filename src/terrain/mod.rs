//! The final surface, and the triangles that stand for it in a picture.
//!
//! A [`Surface`] is one height function: a grid, then TINs and finer grids set into it, then [`Shaper`]s.
//! A [`Terrain`] is Baumann's approximation tree over it. Each tile of the tree goes through these steps:
//!
//! ```text
//! survey ─► envelope ─► field ─► simplify ─► blend ─► node ─► select ─► walls
//!           bounds on   ready to   patches of a few grades    by pixel error, front to back,
//!           the surface measure    and their true errors      behind the horizon left out
//! ```

mod approximation;
mod blend;
mod elevation;
mod envelope;
mod field;
mod horizon;
mod inset;
mod layout;
mod mend;
mod node;
mod patch;
mod pick;
mod scan;
mod select;
mod selection;
mod shore;
mod simplify;
mod surface;
mod survey;
mod tin;
mod tree;
mod triangles;
mod walls;
mod weld;

#[cfg(test)]
mod tests;

pub(crate) use patch::{Patch, PatchKind};
pub(crate) use select::Detail;
pub(crate) use selection::{Placed, Selection};
pub(crate) use surface::{Shaper, Surface, SurfaceSources};
pub(crate) use tree::Terrain;
pub(crate) use triangles::Vertex;
pub(crate) use weld::TerrainMesh;
