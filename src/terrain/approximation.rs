//! The producers of the approximation tree: its nodes, the links that blend each with its parent, and a first sketch.

use super::blend::drape;
use super::envelope::Envelope;
use super::field::Field;
use super::layout::Layout;
use super::node::{Node, Traits, blocks, read_patch, write_patch};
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
const VERSION: u32 = 2;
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

    fn field(&self, tile: TileId, envelope: Envelope) -> Field {
        Field::new(envelope, self.layout().domain(tile), self.layout().spacing(tile) as f32)
    }

    /// In lattice cells.
    fn creases(&self, tile: TileId) -> Vec<[Vec3; 2]> {
        let (lattice, covered) = (self.layout().lattice(tile), self.layout().covered(tile));
        let creases = self.surface.ground().creases(covered, MOST_CREASES).into_iter();
        let within = creases.filter_map(|crease| clipped(crease, covered));
        within.map(|ends| ends.map(|end| lattice.locate(end.truncate()).extend(end.z).as_vec3())).collect()
    }

    /// Holes and creases take a TIN, whatever `kind` is asked for.
    fn build(&self, tile: TileId, envelope: Envelope, kind: PatchKind) -> Node {
        let layout = self.layout();
        let (blocks, ragged, is_empty) = (blocks(layout, tile, &envelope), envelope.ragged, envelope.is_empty());
        let (field, creases) = (self.field(tile, envelope), self.creases(tile));
        let is_regular = kind == PatchKind::Grid && field.shore.is_none() && creases.is_empty();
        let meshes = match field.has_land() {
            false => vec![Grade { triangles: Triangles::default(), error: field.stated(0.0) }],
            true if is_regular => vec![regular(&field)],
            true => simplify(&field, &creases),
        };
        let mut grades: Vec<Arc<Patch>> = Vec::new();
        for Grade { triangles, error } in meshes {
            let kind = if is_regular || triangles.vertices.len() <= 4 { PatchKind::Grid } else { PatchKind::Tin };
            let mut triangles = triangles.moved(|place| place * field.spacing);
            let coarse_error = grades.last().map_or(error, |coarser| {
                drape(&mut triangles, coarser.origin, coarser, &field, coarser.error as f32);
                coarser.error as f32
            });
            grades.push(Arc::new(Patch::new(layout, tile, kind, triangles, [error, coarse_error])));
        }
        let finest_cell = self.surface.finest_cell(layout.covered(tile));
        let exact = is_empty
            || tile.level == TileId::DEEPEST_LEVEL
            || layout.spacing(tile) * DEEPEST_OVERSAMPLING <= finest_cell
            || grades.iter().any(|patch| patch.error as f32 <= 2.0 * field.precision);
        Node::new(layout, tile, Traits::new(finest_cell, ragged, exact), blocks, grades)
    }

    /// The node in the store under `key`, or else the one built from `envelope`.
    fn stored(
        &self,
        key: Stamp,
        tile: TileId,
        kind: PatchKind,
        envelope: impl FnOnce() -> Result<Envelope>,
    ) -> Result<Node> {
        let store = self.tiles.store();
        if let Some(node) = store.load(key).and_then(|bytes| Node::from_bytes(self.layout(), tile, &bytes)) {
            return Ok(node);
        }
        let node = self.build(tile, envelope()?, kind);
        if self.is_unshaped(tile) {
            store.save(key, &node.to_bytes());
        }
        Ok(node)
    }

    /// Shaped tiles stay out of the store: each moment of a drag would leave its own.
    fn is_unshaped(&self, tile: TileId) -> bool {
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
        self.stored(key, tile, self.kind, || self.survey.envelope(&self.surface, tile))
    }
}

/// The first grade of `node` that is better than its parent's finest, or failing that its own finest.
pub(super) fn entry_grade(node: &Node, parent: &Node) -> usize {
    node.grades.iter().position(|patch| patch.error < parent.finest().error).unwrap_or(node.grades.len() - 1)
}

/// Makes the entry grade of a node over again, to blend with its parent's finest. Few views need it.
pub(super) struct Links(pub Arc<Nodes>);

impl Producer for Links {
    type Tile = Patch;

    fn family(&self) -> Stamp {
        self.0.family.and(&"link")
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.0.stamp(tile.parent().unwrap_or(tile))
    }

    fn make(&self, tile: TileId) -> Result<Patch> {
        let (nodes, above) = (&*self.0, tile.parent().unwrap_or(tile));
        let (store, key) = (nodes.tiles.store(), self.family().and(&(tile, self.stamp(tile))));
        if let Some(patch) = store.load(key).and_then(|bytes| read_patch(nodes.layout(), tile, &mut &bytes[..])) {
            return Ok(patch);
        }
        let (node, parent) = (nodes.tiles.get(nodes, tile)?, nodes.tiles.get(nodes, above)?);
        let (entry, coarser) = (&node.grades[entry_grade(&node, &parent)], parent.finest());
        let field = nodes.field(tile, nodes.survey.envelope(&nodes.surface, tile)?);
        let (mut triangles, bound) = (entry.triangles(), entry.error.max(coarser.error) as f32);
        drape(&mut triangles, entry.origin, coarser, &field, bound);
        let patch = Patch::new(nodes.layout(), tile, entry.kind, triangles, [entry.error as f32, bound]);
        if nodes.is_unshaped(above) {
            let mut bytes = Vec::new();
            write_patch(&patch, &mut bytes);
            store.save(key, &bytes);
        }
        Ok(patch)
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
        self.0.stored(self.family(), tile, PatchKind::Grid, || self.0.survey.sketch())
    }
}
