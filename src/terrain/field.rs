//! A tile's envelope, made ready for measuring triangles against. Positions count lattice cells; heights are metres.

use super::envelope::{Envelope, bilinear, greater, peak};
use super::layout::{CELLS, POINTS};
use super::shore::Shore;
use glam::{Vec2, Vec3, Vec4, vec2};
use multiversion::multiversion;

/// An outline that is off by a metre counts as this many metres of error, since the eye notices outlines most.
const OUTLINE_WEIGHT: f32 = 1.5;
/// The sheets are held within this many cells' widths of the samples, and the rest is added to the error afterwards.
/// Otherwise one cliff that no triangle can match would excuse all others from trying.
const WIDEST_SLACK: f32 = 3.0;
/// Rows of a triangle that a rough measurement looks at.
const ROUGH_ROWS: usize = 8;
/// No error below this many metres is worth a triangle.
const NEGLIGIBLE: f32 = 1e-3;

/// Where a triangle is furthest from the surface.
#[derive(Clone, Copy)]
pub(super) struct Worst {
    pub error: f32,
    pub at: Vec2,
}

impl Worst {
    const NONE: Self = Self { error: 0.0, at: Vec2::ZERO };

    #[inline(always)]
    fn or_worse(self, other: Self) -> Self {
        if other.error > self.error { other } else { self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Care {
    /// Good enough to choose the next vertex.
    Rough,
    /// A true bound, once every triangle of the mesh is measured so.
    Thorough,
}

pub(super) struct Field {
    envelope: Envelope,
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

impl Field {
    pub fn new(mut envelope: Envelope, domain: [Vec2; 2], spacing: f32) -> Self {
        let widest = WIDEST_SLACK * spacing;
        let [upper, lower] = &mut envelope.sheets;
        let slack = limit_slack(&envelope.heights.cells, &mut upper.cells, &mut lower.cells, widest);
        let shore = if envelope.ragged { Shore::fill(&mut envelope) } else { None };
        let outline = if envelope.ragged { OUTLINE_WEIGHT * spacing } else { 0.0 };
        let precision = NEGLIGIBLE + 4.0 * f32::EPSILON * envelope.peaks[0].abs().max(envelope.peaks[1].abs());
        let (floor, excess) = (slack.min(widest).max(outline), (slack - widest).max(0.0));
        let mut field = Self { envelope, shore, domain, spacing, floor, precision, excess };
        // Rows are read four points at a time, which may run over the end of the last.
        for grid in field.envelope.sheets.iter_mut().chain(field.shore.as_mut().map(|shore| &mut shore.distances)) {
            grid.cells.extend([f32::NAN; 4]);
        }
        field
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
    let [a, b, c] = corners;
    let normal = (b - a).cross(c - a);
    let mut worst = Worst::NONE;
    if normal.z > 0.0 {
        worst = scan(corners, care, a, -normal.truncate() / normal.z, |point, plane| {
            (Vec4::from_slice(&upper[point..]) - plane).max(Vec4::from_slice(&lower[point..]) + plane)
        });
    }
    if care == Care::Thorough {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            // The triangle on its other side walks an edge that runs westwards, unless it is the tile's own.
            if from.x <= to.x || from.y == to.y {
                worst = worst.or_worse(walk::<0>(upper, lower, from, to)).or_worse(walk::<1>(upper, lower, from, to));
            }
            if from.x.fract() != 0.0 && from.y.fract() != 0.0 {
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
        let distances = Vec4::from_slice(&shore.distances.cells[point..]);
        Vec4::select(side.cmpgt(Vec4::ZERO), -distances, distances)
    })
}

/// The greatest `error` over the lattice points in a triangle. It is given the index of four points in a row, and
/// the values there of the plane with this `slope` that passes `through` a point.
#[inline(always)]
fn scan(corners: [Vec3; 3], care: Care, through: Vec3, slope: Vec2, error: impl Fn(usize, Vec4) -> Vec4) -> Worst {
    let [mut low, mut middle, mut high] = [corners[0].truncate(), corners[1].truncate(), corners[2].truncate()];
    let order = |a: Vec2, b: Vec2| if a.y <= b.y { (a, b) } else { (b, a) };
    (low, middle) = order(low, middle);
    (middle, high) = order(middle, high);
    (low, middle) = order(low, middle);
    let run = |from: Vec2, to: Vec2| if to.y > from.y { (to.x - from.x) / (to.y - from.y) } else { 0.0 };
    let (long, below, above) = (run(low, high), run(low, middle), run(middle, high));

    let (first, last) = (low.y.ceil() as i32, high.y as i32);
    let stride = if care == Care::Rough { 1 + (last - first).max(0) / ROUGH_ROWS as i32 } else { 1 };
    let (mut greatest, mut place, mut row) = (Vec4::ZERO, Vec4::ZERO, first + stride / 2);
    while row <= last {
        let y = row as f32;
        let (one, other) =
            (low.x + (y - low.y) * long, middle.x + (y - middle.y) * if y < middle.y { below } else { above });
        let (west, east) = (greater(0.0, -greater(-one, -other)).ceil(), greater(one, other));
        let mut xs = Vec4::new(0.0, 1.0, 2.0, 3.0) + west;
        let at_zero = through.z + (y - through.y) * slope.y;
        let (mut point, end) = (row * POINTS as i32 + west as i32, row * POINTS as i32 + east as i32);
        while point <= end {
            let errors = error(point as usize, (xs - through.x) * slope.x + at_zero);
            let worse = errors.cmpgt(greatest) & xs.cmple(Vec4::splat(east));
            greatest = Vec4::select(worse, errors, greatest);
            place = Vec4::select(worse, xs + y * POINTS as f32, place);
            (xs, point) = (xs + 4.0, point + 4);
        }
        row += stride;
    }
    let lane = (1..4).fold(0, |best, lane| if greatest[lane] > greatest[best] { lane } else { best });
    let point = place[lane] as usize;
    Worst { error: greatest[lane], at: vec2((point % POINTS) as f32, (point / POINTS) as f32) }
}

/// The worst of the places where an edge crosses the lattice's columns (`AXIS` 0) or rows (1).
#[inline(always)]
fn walk<const AXIS: usize>(upper: &[f32], lower: &[f32], from: Vec3, to: Vec3) -> Worst {
    let (from, to) = if from[AXIS] <= to[AXIS] { (from, to) } else { (to, from) };
    let step = (to - from) / (to[AXIS] - from[AXIS]).max(f32::MIN_POSITIVE);
    let (line_stride, stride) = if AXIS == 0 { (1, POINTS) } else { (POINTS, 1) };
    let (mut greatest, mut place) = (0.0, 0.0);
    for line in from[AXIS].ceil() as i32..if to[AXIS] > from[AXIS] { to[AXIS] as i32 + 1 } else { 0 } {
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
    let (point, share) = (vertex.y as usize * POINTS + vertex.x as usize, vertex.fract());
    let sheet = |values: &[f32]| {
        let along = |point: usize| values[point] + (values[point + 1] - values[point]) * share.x;
        along(point) + (along(point + POINTS) - along(point)) * share.y
    };
    Worst { error: greater(sheet(upper) - vertex.z, sheet(lower) + vertex.z), at: vertex.truncate() }
}
