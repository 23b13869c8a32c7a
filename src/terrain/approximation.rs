//! The producers of the approximation tree: its nodes, and a first sketch of its root.

use super::field::Field;
use super::layout::Layout;
use super::node::{Node, Traits};
use super::patch::{Patch, PatchKind};
use super::simplify::{Grade, regular, simplify};
use super::surface::Surface;
use super::survey::{Survey, clipped};
use super::triangles::Triangles;
use crate::error::Result;
use crate::space::TileId;
use crate::tiles::{Producer, Stamp, Tiles};
use glam::Vec3;
use std::sync::Arc;

/// Changes whenever stored patches would come out differently.
const VERSION: u32 = 4;
/// The most edges of TINs that one patch keeps as they are.
const MOST_CREASES: usize = 1500;
/// The tree ends where a tile's samples are this much closer than the finest cell there.
const DEEPEST_OVERSAMPLING: f64 = 256.0;

/// Makes nodes. Each depends on the surface within its own tile alone.
pub(super) struct Nodes {
    pub surface: Surface,
    pub survey: Survey,
    pub tiles: Tiles,
    /// Over plain grid.
    kind: PatchKind,
    family: Stamp,
}

impl Nodes {
    pub fn new(surface: Surface, tiles: &Tiles, tin_patches: bool) -> Self {
        let survey = Survey::new(&surface, tiles);
        let family = survey.family().and(&("node", VERSION, tin_patches));
        let kind = if tin_patches { PatchKind::Tin } else { PatchKind::Grid };
        Self { surface, survey, tiles: tiles.clone(), kind, family }
    }

    pub fn layout(&self) -> &Layout {
        &self.survey.layout
    }

    /// It is kept for a moment, since the link that a view asks for next needs the same.
    pub fn field(&self, tile: TileId) -> Result<Arc<Field>> {
        let make = || Ok(Field::new(self.layout(), tile, self.survey.envelope(&self.surface, tile)?));
        self.tiles.briefly(self.survey.family().and(&(tile, self.stamp(tile))), make)
    }

    /// In lattice cells.
    fn creases(&self, tile: TileId) -> Vec<[Vec3; 2]> {
        let (lattice, covered) = (self.layout().lattice(tile), self.layout().covered(tile));
        let creases = self.surface.ground().creases(covered, MOST_CREASES).into_iter();
        let within = creases.filter_map(|crease| clipped(crease, covered));
        within.map(|ends| ends.map(|end| lattice.locate(end.truncate()).extend(end.z).as_vec3())).collect()
    }

    /// Holes and creases take a TIN, whatever `kind` is asked for.
    fn grades(&self, tile: TileId, field: &Field, kind: PatchKind) -> Vec<Arc<Patch>> {
        let creases = self.creases(tile);
        let is_regular = kind == PatchKind::Grid && field.shore.is_none() && creases.is_empty();
        let meshes = match field.has_land() {
            false => vec![Grade { triangles: Triangles::default(), error: field.stated(0.0) }],
            true if is_regular => vec![regular(field)],
            true => simplify(field, &creases),
        };
        let patch = |Grade { triangles, error }| {
            let kind = if is_regular || triangles.vertices.len() <= 4 { PatchKind::Grid } else { PatchKind::Tin };
            Arc::new(Patch::new(self.layout(), tile, kind, triangles.moved(|place| place * field.spacing), [error; 2]))
        };
        meshes.into_iter().map(patch).collect()
    }

    fn build(&self, tile: TileId, field: &Field, kind: PatchKind) -> Result<Node> {
        let (layout, make) = (self.layout(), || self.grades(tile, field, kind));
        // Many tiles near an edit, and those too coarse to show it, turn out to be as they were.
        let grades = match self.is_unshaped(tile) {
            true => make(),
            false => self.tiles.remembered(self.family.and(&(tile, field.content())), || Ok(make()))?.to_vec(),
        };
        let finest_cell = self.surface.finest_cell(layout.covered(tile));
        let exact = field.is_empty()
            || tile.level == TileId::DEEPEST_LEVEL
            || layout.spacing(tile) * DEEPEST_OVERSAMPLING <= finest_cell
            || grades.iter().any(|patch| patch.error as f32 <= 2.0 * field.precision);
        Ok(Node::new(layout, tile, Traits::new(finest_cell, field.is_ragged(), exact), field.blocks.clone(), grades))
    }

    /// The node in the store under `key`, or else the one built from `field`.
    fn stored(
        &self,
        key: Stamp,
        tile: TileId,
        kind: PatchKind,
        field: impl FnOnce() -> Result<Arc<Field>>,
    ) -> Result<Node> {
        let store = self.tiles.store();
        if let Some(node) = store.load(key).and_then(|bytes| Node::from_bytes(self.layout(), tile, &bytes)) {
            return Ok(node);
        }
        let node = self.build(tile, &*field()?, kind)?;
        if self.is_unshaped(tile) {
            store.save(key, &node.to_bytes());
        }
        Ok(node)
    }

    /// Shaped tiles stay out of the store: each moment of a drag would leave its own.
    pub fn is_unshaped(&self, tile: TileId) -> bool {
        self.stamp(tile) == self.surface.family()
    }
}

impl Producer for Nodes {
    type Tile = Node;

    fn family(&self) -> Stamp {
        self.family
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.surface.stamp(self.layout().tree.bounds(tile))
    }

    fn make(&self, tile: TileId) -> Result<Node> {
        let key = self.family.and(&(tile, self.stamp(tile)));
        self.stored(key, tile, self.kind, || self.field(tile))
    }
}

/// Makes a grid patch to show as the root while the true one is measured.
pub(super) struct Sketch(pub Arc<Nodes>);

impl Producer for Sketch {
    type Tile = Node;

    fn family(&self) -> Stamp {
        self.0.family.and(&"sketch")
    }

    fn make(&self, tile: TileId) -> Result<Node> {
        let field = || Ok(Arc::new(Field::new(self.0.layout(), tile, self.0.survey.sketch()?)));
        self.0.stored(self.family(), tile, PatchKind::Grid, field)
    }
}
