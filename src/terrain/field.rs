//! A tile's envelope, made ready for measuring triangles against. Positions count lattice cells; heights are metres.

use super::envelope::{Envelope, bilinear, cell_of};
use super::layout::{CELLS, Layout, POINTS};
use super::node::{Block, blocks};
use super::scan::{Care, LANES, Worst, lanes, scan};
use super::shore::Shore;
use crate::space::{TileId, greater, peak};
use crate::tiles::{Stamp, Weight};
use glam::{Vec2, Vec3};
use multiversion::multiversion;
use std::array::from_fn;

/// An outline that is off by a metre counts as this many metres of error, since the eye notices outlines most.
const OUTLINE_WEIGHT: f32 = 1.5;
/// The sheets are held within this many cells' widths of the samples, and the rest is added to the error afterwards.
/// Otherwise one cliff that no triangle can match would excuse all others from trying.
const WIDEST_SLACK: f32 = 3.0;
/// No error below this many metres is worth a triangle.
const NEGLIGIBLE: f32 = 1e-3;

pub(super) struct Field {
    envelope: Envelope,
    /// The heights that culling goes by.
    pub blocks: Vec<Block>,
    pub shore: Option<Shore>,
    /// The corners of the part that the surface covers.
    pub domain: [Vec2; 2],
    pub spacing: f32,
    /// No mesh on this lattice measures less.
    pub floor: f32,
    /// What rounding alone amounts to at these heights.
    pub precision: f32,
    /// To be added to every measurement.
    excess: f32,
}

impl Weight for Field {
    fn bytes(&self) -> usize {
        self.envelope.bytes() + self.shore.as_ref().map_or(0, |shore| shore.distances.bytes())
    }
}

impl Field {
    pub fn new(layout: &Layout, tile: TileId, mut envelope: Envelope) -> Self {
        let (domain, spacing) = (layout.domain(tile), layout.spacing(tile) as f32);
        let blocks = blocks(layout, tile, &envelope);
        let widest = WIDEST_SLACK * spacing;
        let [upper, lower] = &mut envelope.sheets;
        let slack = limit_slack(&envelope.heights.cells, &mut upper.cells, &mut lower.cells, widest);
        let shore = if envelope.ragged { Shore::fill(&mut envelope) } else { None };
        let outline = if envelope.ragged { OUTLINE_WEIGHT * spacing } else { 0.0 };
        let precision = NEGLIGIBLE + 4.0 * f32::EPSILON * envelope.peaks[0].abs().max(envelope.peaks[1].abs());
        let (floor, excess) = (slack.min(widest).max(outline), (slack - widest).max(0.0));
        let mut field = Self { envelope, blocks, shore, domain, spacing, floor, precision, excess };
        for grid in field.envelope.sheets.iter_mut().chain(field.shore.as_mut().map(|shore| &mut shore.distances)) {
            grid.cells.reserve_exact(LANES);
            grid.cells.extend([f32::NAN; LANES]);
        }
        field
    }

    /// Whether there is a hole, even one that falls between the points.
    pub fn is_ragged(&self) -> bool {
        self.envelope.ragged
    }

    /// Whether it is all a hole.
    pub fn is_empty(&self) -> bool {
        self.envelope.is_empty()
    }

    /// A hash of all that is measured against.
    pub fn content(&self) -> Stamp {
        let grids = self.envelope.sheets.iter().chain([&self.envelope.heights]);
        let stamp = Stamp::default().and(&[self.floor, self.precision, self.excess].map(f32::to_bits));
        grids.fold(stamp, |stamp, grid| stamp.and(&bytemuck::cast_slice::<_, u8>(&grid.cells)))
    }

    /// Whether any of its points is land.
    pub fn has_land(&self) -> bool {
        !self.envelope.heights.cells[0].is_nan()
    }

    /// The error to state for a mesh whose worst triangle measures `measured`.
    pub fn stated(&self, measured: f32) -> f32 {
        let outline = if self.envelope.ragged { OUTLINE_WEIGHT * self.spacing } else { 0.0 };
        measured.max(outline) + self.excess
    }

    pub fn point(&self, at: Vec2) -> Vec3 {
        at.extend(bilinear(&self.envelope.heights, at))
    }

    /// Whether a line lies between the sheets, and so is part of the surface as far as this lattice can tell.
    pub fn holds(&self, from: Vec3, to: Vec3) -> bool {
        let steps = from.truncate().distance(to.truncate()).ceil().max(2.0);
        let leeway = self.precision + self.spacing / 64.0;
        (0..=steps as usize)
            .map(|step| from.lerp(to, step as f32 / steps))
            .all(|point| !self.envelope.excess(point.truncate(), point.z).iter().any(|excess| *excess > leeway))
    }

    /// Of an anticlockwise triangle that is yet to be cut along the shore.
    pub fn worst(&self, corners: [Vec3; 3], care: Care) -> Worst {
        let Some(shore) = &self.shore else { return self.worst_height(corners, care) };
        let distances = corners.map(|corner| shore.distance(corner.truncate()));
        let heights = if distances.iter().any(|distance| *distance > 0.0) {
            self.worst_height(corners, care)
        } else {
            Worst::NONE
        };
        let longest = (0..3).map(|i| (corners[i] - corners[(i + 1) % 3]).truncate().length()).fold(0.0, f32::max);
        if distances.iter().any(|distance| distance.abs() > 1.1 * longest + 1.0) {
            return heights;
        }
        let misplaced = worst_side(shore, corners, distances.map(|distance| distance > 0.0), care);
        let error = if misplaced.error > 0.0 { OUTLINE_WEIGHT * (misplaced.error + 0.5) * self.spacing } else { 0.0 };
        heights.or_worse(Worst { error, ..misplaced })
    }

    pub fn worst_height(&self, corners: [Vec3; 3], care: Care) -> Worst {
        let [upper, lower] = &self.envelope.sheets;
        worst_height(&upper.cells, &lower.cells, corners, care)
    }
}

/// Pulls the sheets to within `widest` of the heights, and says how far from them they were at most.
#[multiversion(targets("x86_64+avx2"))]
fn limit_slack(heights: &[f32], upper: &mut [f32], lower: &mut [f32], widest: f32) -> f32 {
    let mut slacks = [0.0; POINTS];
    let rows = heights.as_chunks::<POINTS>().0.iter().zip(upper.as_chunks_mut::<POINTS>().0);
    for ((heights, upper), lower) in rows.zip(lower.as_chunks_mut::<POINTS>().0) {
        for x in 0..POINTS {
            slacks[x] = greater(greater(slacks[x], upper[x] - heights[x]), lower[x] + heights[x]);
            upper[x] = -greater(-upper[x], -heights[x] - widest);
            lower[x] = -greater(-lower[x], heights[x] - widest);
        }
    }
    peak(&slacks)
}

#[multiversion(targets("x86_64+avx2"))]
fn worst_height(upper: &[f32], lower: &[f32], corners: [Vec3; 3], care: Care) -> Worst {
    // Of one length, so that one check of bounds serves both.
    let ([a, b, c], lower) = (corners, &lower[..upper.len()]);
    let normal = (b - a).cross(c - a);
    let mut worst = Worst::NONE;
    if normal.z > 0.0 {
        worst = scan(corners, care, a, -normal.truncate() / normal.z, |point, plane| {
            let (upper, lower) = (lanes(upper, point), lanes(lower, point));
            from_fn(|lane| greater(upper[lane] - plane[lane], lower[lane] + plane[lane]))
        });
    }
    if care == Care::Thorough {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            // The triangle on its other side walks an edge that runs westwards, unless it is the tile's own.
            if from.x <= to.x || from.y == to.y {
                worst = worst.or_worse(walk::<0>(upper, lower, from, to)).or_worse(walk::<1>(upper, lower, from, to));
            }
            if from.truncate() != from.truncate().as_ivec2().as_vec2() {
                worst = worst.or_worse(within_cell(upper, lower, from));
            }
        }
    }
    worst
}

/// The point that lies deepest on the wrong side of the shore once the triangle is cut, and its depth in cells.
fn worst_side(shore: &Shore, corners: [Vec3; 3], on_land: [bool; 3], care: Care) -> Worst {
    let flat = corners.map(Vec3::truncate);
    let (through, landward) =
        match (0..3).find(|i| on_land[(i + 1) % 3] != on_land[*i] && on_land[(i + 2) % 3] != on_land[*i]) {
            None => (Vec2::ZERO.extend(if on_land[0] { 1.0 } else { -1.0 }), Vec2::ZERO),
            Some(lone) => {
                let [first, second] = [1, 2].map(|step| {
                    let (own, other) = (flat[lone], flat[(lone + step) % 3]);
                    let (land, hole) = if on_land[lone] { (own, other) } else { (other, own) };
                    land + (hole - land) * shore.crossing(land, hole)
                });
                (first.extend(0.0), (second - first).perp() * if on_land[lone] { 1.0 } else { -1.0 })
            }
        };
    scan(corners, care, through, landward, |point, side| {
        let distances = lanes(&shore.distances.cells, point);
        from_fn(|lane| if side[lane] > 0.0 { -distances[lane] } else { distances[lane] })
    })
}

/// The worst of the places where an edge crosses the lattice's columns (`AXIS` 0) or rows (1), between its ends.
#[inline(always)]
fn walk<const AXIS: usize>(upper: &[f32], lower: &[f32], from: Vec3, to: Vec3) -> Worst {
    let (from, to) = if from[AXIS] <= to[AXIS] { (from, to) } else { (to, from) };
    let step = (to - from) / (to[AXIS] - from[AXIS]).max(f32::MIN_POSITIVE);
    let (line_stride, stride) = if AXIS == 0 { (1, POINTS) } else { (POINTS, 1) };
    let (mut greatest, mut place) = (0.0, 0.0);
    for line in from[AXIS] as i32 + 1..to[AXIS].ceil() as i32 {
        let gone = line as f32 - from[AXIS];
        let (across, height) = (from[1 - AXIS] + gone * step[1 - AXIS], from.z + gone * step.z);
        let cell = (across as i32).min(CELLS as i32 - 1);
        let (point, share) = (line as usize * line_stride + cell as usize * stride, across - cell as f32);
        let sheet = |values: &[f32]| values[point] + (values[point + stride] - values[point]) * share;
        let error = greater(sheet(upper) - height, sheet(lower) + height);
        if error > greatest {
            (greatest, place) = (error, gone);
        }
    }
    Worst { error: greatest, at: if greatest > 0.0 { (from + step * place).truncate() } else { Vec2::ZERO } }
}

fn within_cell(upper: &[f32], lower: &[f32], vertex: Vec3) -> Worst {
    let ((x, y), share) = cell_of(vertex.truncate());
    let point = y * POINTS + x;
    let sheet = |values: &[f32]| {
        let along = |point: usize| values[point] + (values[point + 1] - values[point]) * share.x;
        along(point) + (along(point + POINTS) - along(point)) * share.y
    };
    Worst { error: greater(sheet(upper) - vertex.z, sheet(lower) + vertex.z), at: vertex.truncate() }
}
