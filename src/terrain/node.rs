//! A tile of the approximation tree: its patches, and the heights that culling goes by.

use super::envelope::Envelope;
use super::layout::{CELLS, Layout, POINTS};
use super::patch::{Patch, PatchKind};
use super::triangles::Triangles;
use crate::space::{Bounds, Metres, TileId, Volume, greater};
use crate::tiles::Weight;
use bytemuck::{Pod, Zeroable};
use glam::DVec2;
use std::sync::{Arc, OnceLock};

/// Blocks along the side of a tile. More hide more behind a ridge, and take longer to do it.
pub(super) const BLOCKS: usize = 16;
/// Blocks along the side of a group.
const GROUP: usize = 4;
const BLOCK_CELLS: usize = CELLS / BLOCKS;

/// The heights of the surface in a small square.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Block {
    pub low: f32,
    /// Below `low` if there is no land.
    pub high: f32,
    /// Whether there is land all over it: 0 or 1.
    solid: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Traits {
    /// The spacing of samples that shows all detail in the tile.
    pub finest_cell: f32,
    ragged: u16,
    exact: u16,
}

impl Traits {
    pub fn new(finest_cell: Metres, ragged: bool, exact: bool) -> Self {
        Self { finest_cell: finest_cell as f32, ragged: ragged.into(), exact: exact.into() }
    }

    /// Whether its error also measures the outline of a hole.
    pub fn is_ragged(self) -> bool {
        self.ragged != 0
    }

    /// Whether its children could be no better.
    pub fn is_exact(self) -> bool {
        self.exact != 0
    }
}

/// A square of blocks that has land.
pub(super) struct Group {
    /// The column and row of its first block.
    corner: [usize; 2],
    pub volume: Volume,
}

impl Group {
    pub fn lies_in(&self, child: TileId) -> bool {
        self.corner.map(|block| block / (BLOCKS / 2)) == [child.x as usize % 2, child.y as usize % 2]
    }
}

pub(super) struct Node {
    /// From coarse to fine, at least one. None of them blends; see `Links`.
    pub grades: Vec<Arc<Patch>>,
    pub traits: Traits,
    pub groups: Vec<Group>,
    blocks: Vec<Block>,
    quadrants: [OnceLock<Arc<Patch>>; 4],
    /// Of the tile, and of the part that the surface covers.
    square: Bounds,
    covered: Bounds,
}

impl Weight for Vec<Arc<Patch>> {
    fn bytes(&self) -> usize {
        self.iter().map(|patch| patch.bytes()).sum()
    }
}

impl Weight for Node {
    fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + self.grades.bytes()
    }
}

impl Node {
    pub fn new(layout: &Layout, tile: TileId, traits: Traits, blocks: Vec<Block>, grades: Vec<Arc<Patch>>) -> Self {
        let (square, covered) = (layout.tree.bounds(tile), layout.covered(tile));
        let mut node =
            Self { grades, traits, groups: Vec::new(), blocks, quadrants: Default::default(), square, covered };
        let corners = (0..BLOCKS).step_by(GROUP).flat_map(|y| (0..BLOCKS).step_by(GROUP).map(move |x| [x, y]));
        let group = |corner| Some(Group { corner, volume: node.volumes_from(corner).reduce(union)? });
        node.groups = corners.filter_map(group).collect();
        node
    }

    pub fn finest(&self) -> &Arc<Patch> {
        &self.grades[self.grades.len() - 1]
    }

    /// The first grade that is better than the parent's finest, or failing that its own finest.
    pub fn entry_grade(&self, parent: &Self) -> usize {
        self.grades.iter().position(|patch| patch.error < parent.finest().error).unwrap_or(self.grades.len() - 1)
    }

    /// The part of its finest patch that stands in for a child.
    pub fn quadrant(&self, layout: &Layout, child: TileId) -> &Arc<Patch> {
        let place = (child.x % 2 + 2 * (child.y % 2)) as usize;
        self.quadrants[place].get_or_init(|| Arc::new(self.finest().quadrant(layout, child)))
    }

    pub fn volumes_in(&self, group: &Group) -> impl Iterator<Item = Volume> {
        self.volumes_from(group.corner)
    }

    /// The square of a block and the least height in it, if it is all land.
    pub fn solid(&self, x: usize, y: usize) -> Option<(Bounds, Metres)> {
        let block = self.blocks[y * BLOCKS + x];
        (block.solid != 0).then(|| (self.block_bounds(x, y), f64::from(block.low)))
    }

    /// The column and row of the block nearest to `point`.
    pub fn block_at(&self, point: DVec2) -> [usize; 2] {
        let at = (point - self.square.min) / self.square.size() * BLOCKS as f64;
        at.to_array().map(|at| (at as usize).min(BLOCKS - 1))
    }

    /// Of the surface within `bounds`, if there is land.
    pub fn height_range(&self, bounds: Bounds) -> Option<(Metres, Metres)> {
        let ([west, south], [east, north]) = (self.block_at(bounds.min), self.block_at(bounds.max));
        let blocks = (south..=north).flat_map(|y| &self.blocks[y * BLOCKS + west..=y * BLOCKS + east.max(west)]);
        let (low, high) =
            blocks.fold((f32::MAX, f32::MIN), |(low, high), block| (low.min(block.low), high.max(block.high)));
        (low <= high).then_some((low.into(), high.into()))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [bytemuck::bytes_of(&self.traits), bytemuck::cast_slice(&self.blocks)].concat();
        self.grades.iter().for_each(|patch| write_patch(patch, &mut bytes));
        bytes
    }

    pub fn from_bytes(layout: &Layout, tile: TileId, mut bytes: &[u8]) -> Option<Self> {
        let (traits, blocks) = (take(&mut bytes, 1)?[0], take(&mut bytes, BLOCKS * BLOCKS)?);
        let grades: Vec<_> = std::iter::from_fn(|| read_patch(layout, tile, &mut bytes).map(Arc::new)).collect();
        (!grades.is_empty()).then(|| Self::new(layout, tile, traits, blocks, grades))
    }

    fn block_bounds(&self, x: usize, y: usize) -> Bounds {
        let side = self.square.size() / BLOCKS as f64;
        let min = self.square.min + DVec2::new(x as f64, y as f64) * side;
        Bounds { min, max: min + side }.intersection(self.covered)
    }

    fn volumes_from(&self, [west, south]: [usize; 2]) -> impl Iterator<Item = Volume> {
        (0..GROUP * GROUP).filter_map(move |index| {
            let (x, y) = (west + index % GROUP, south + index / GROUP);
            let Block { low, high, .. } = self.blocks[y * BLOCKS + x];
            (low <= high).then(|| self.block_bounds(x, y).between(low.into(), high.into()))
        })
    }
}

fn union(a: Volume, b: Volume) -> Volume {
    Volume { min: a.min.min(b.min), max: a.max.max(b.max) }
}

/// The blocks of a tile, in rows from the south-west.
pub(super) fn blocks(layout: &Layout, tile: TileId, envelope: &Envelope) -> Vec<Block> {
    const NO_LAND: Block = Block { low: f32::MAX, high: f32::MIN, solid: 0 };
    let [first, last] = layout.domain(tile).map(|corner| corner / BLOCK_CELLS as f32);
    let mut blocks = Vec::with_capacity(BLOCKS * BLOCKS);
    for y in 0..BLOCKS {
        let (mut peaks, mut sums) = ([[f32::MIN; POINTS]; 2], [0.0; POINTS]);
        for row in y * BLOCK_CELLS..=(y + 1) * BLOCK_CELLS {
            for (peaks, sheet) in peaks.iter_mut().zip(&envelope.sheets) {
                peaks.iter_mut().zip(sheet.row(row)).for_each(|(peak, value)| *peak = greater(*peak, *value));
            }
            sums.iter_mut().zip(envelope.heights.row(row)).for_each(|(sum, height)| *sum += height);
        }
        blocks.extend((0..BLOCKS).map(|x| {
            let (columns, corner) = (x * BLOCK_CELLS..=(x + 1) * BLOCK_CELLS, glam::vec2(x as f32, y as f32));
            if envelope.is_empty() || corner.cmpge(last).any() || (corner + 1.0).cmple(first).any() {
                return NO_LAND;
            }
            let [high, low] =
                peaks.each_ref().map(|peaks| peaks[columns.clone()].iter().copied().fold(f32::MIN, greater));
            match sums[columns].iter().any(|sum| sum.is_nan()) {
                // Land may hide between the points of a hole, at any height that the children found.
                true => Block { low: -low.max(envelope.peaks[1]), high: high.max(envelope.peaks[0]), solid: 0 },
                false => Block { low: -low, high, solid: 1 },
            }
        }));
    }
    blocks
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct PatchHeader {
    errors: [f32; 2],
    is_grid: u32,
    vertices: u32,
    indices: u32,
}

pub(super) fn write_patch(patch: &Patch, bytes: &mut Vec<u8>) {
    let header = PatchHeader {
        errors: [patch.error as f32, patch.coarse_error as f32],
        is_grid: u32::from(patch.kind == PatchKind::Grid),
        vertices: patch.vertices.len() as u32,
        indices: patch.indices.len() as u32,
    };
    for part in
        [bytemuck::bytes_of(&header), bytemuck::cast_slice(&patch.vertices), bytemuck::cast_slice(&patch.indices)]
    {
        bytes.extend_from_slice(part);
    }
}

pub(super) fn read_patch(layout: &Layout, tile: TileId, bytes: &mut &[u8]) -> Option<Patch> {
    let header: PatchHeader = take(bytes, 1)?[0];
    let (vertices, indices) = (take(bytes, header.vertices as usize)?, take(bytes, header.indices as usize)?);
    let kind = if header.is_grid != 0 { PatchKind::Grid } else { PatchKind::Tin };
    Some(Patch::new(layout, tile, kind, Triangles { vertices, indices }, header.errors))
}

fn take<T: Pod>(bytes: &mut &[u8], count: usize) -> Option<Vec<T>> {
    bytes.split_off(..count * size_of::<T>()).map(bytemuck::pod_collect_to_vec)
}
