//! Two sheets over a tile's lattice with the whole full-resolution surface between them.
//!
//! The promise holds between the points too, whichever diagonal splits a cell. So a flat triangle that is within some
//! distance of both sheets at the points that it covers, and where its edges cross the lattice's lines, is within that
//! distance of the surface everywhere. A parent's envelope is made from its children's, which keeps the promise at a
//! cost that does not depend on how many cells lie beneath.

use super::layout::{CELLS, POINTS};
use super::scan::LANES;
use crate::error::Result;
use crate::space::{Grid, greater, peak};
use crate::tiles::Weight;
use glam::Vec2;
use multiversion::multiversion;
use std::ops::RangeInclusive;
use std::sync::Arc;

const HALF: usize = CELLS / 2;
/// Points along the side of a quadrant. Loops count up to it, as inclusive ranges are not vectorised.
const HALF_POINTS: usize = HALF + 1;

/// The share of a second difference by which a Catmull-Rom surface can leave the chord between two of its own cells:
/// an eighth along a line, and more across them.
pub(super) const CUBIC_BULGE: f32 = 1.0 / 6.0;
/// The same for any surface with no more than one kink between two samples.
pub(super) const KINKED_BULGE: f32 = 0.5;

pub(super) type Row = [f32; POINTS];

/// All grids are `POINTS` square, and NaN in holes.
#[derive(Clone)]
pub(super) struct Envelope {
    pub heights: Grid<f32>,
    /// The upper sheet, and the lower one negated, so that both are treated alike.
    pub sheets: [Grid<f32>; 2],
    /// The greatest value of each sheet here and in the children; infinitely low if all is a hole.
    pub peaks: [f32; 2],
    /// Whether there is a hole, even one that falls between the points.
    pub ragged: bool,
}

impl Weight for Envelope {
    fn bytes(&self) -> usize {
        3 * self.heights.bytes()
    }
}

impl Envelope {
    /// From samples that resolve the surface, with a margin of one on every side.
    pub fn around(samples: &Grid<f32>, bulge: f32) -> Self {
        let [mut heights, mut upper, mut lower] = [(); 3].map(|()| Vec::with_capacity(POINTS * POINTS + LANES));
        let mut bounds = [[0.0; POINTS]; 2];
        for y in 0..POINTS {
            bulges(samples, y, bulge, &mut bounds);
            heights.extend_from_slice(&samples.row(y + 1)[1..=POINTS]);
            upper.extend_from_slice(&bounds[0]);
            lower.extend_from_slice(&bounds[1]);
        }
        let [heights, sheets @ ..] = [heights, upper, lower].map(|cells| Grid { columns: POINTS, rows: POINTS, cells });
        let ragged = heights.cells.iter().fold(false, |any, height| any | height.is_nan());
        Self { peaks: sheets.each_ref().map(|sheet| peak(&sheet.cells)), heights, sheets, ragged }
    }

    /// From those of the children that exist, each with its column and row in the parent.
    pub fn merged(children: impl Iterator<Item = Result<([usize; 2], Arc<Self>)>>) -> Result<Self> {
        let blank = || Grid::filled(POINTS, POINTS, f32::NAN);
        let mut parent = Self { heights: blank(), sheets: [blank(), blank()], peaks: [f32::MIN; 2], ragged: false };
        let (mut first, mut last) = ([CELLS; 2], [0; 2]);
        for child in children {
            let (place, child) = child?;
            let corner = place.map(|place| place * HALF);
            for row in 0..=HALF {
                let kept = split(child.heights.row(2 * row)).0;
                parent.heights.row_mut(corner[1] + row)[corner[0]..][..HALF_POINTS].copy_from_slice(&kept);
            }
            for side in 0..2 {
                halve(&child.sheets[side], &parent.heights, [1.0, -1.0][side], &mut parent.sheets[side], corner);
                parent.peaks[side] = parent.peaks[side].max(child.peaks[side]);
                (first[side], last[side]) = (first[side].min(corner[side]), last[side].max(corner[side] + HALF));
            }
            parent.ragged |= child.ragged;
        }
        for grid in parent.sheets.iter_mut().chain([&mut parent.heights]) {
            repeat_edges(grid, [first[0]..=last[0], first[1]..=last[1]]);
        }
        Ok(parent)
    }

    pub fn is_empty(&self) -> bool {
        self.peaks[0] <= f32::MIN
    }

    /// How far `height` at a position in the lattice lies above the upper sheet, and below the lower one.
    pub fn excess(&self, at: Vec2, height: f32) -> [f32; 2] {
        let ((x, y), Vec2 { x: u, y: v }) = cell_of(at);
        let lowest = |sheet: &Grid<f32>| {
            let [a, b, c, d] = [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)].map(|point| sheet[point]);
            let twist = a - b - c + d;
            a + (b - a) * u + (c - a) * v + (twist * u.min(v)).min(twist * (u + v - 1.0).max(0.0))
        };
        [height - lowest(&self.sheets[0]), -height - lowest(&self.sheets[1])]
    }

    /// Widens the sheets to hold a point of the surface.
    pub fn include(&mut self, at: Vec2, height: f32) {
        let ((x, y), _) = cell_of(at);
        for (side, excess) in self.excess(at, height).into_iter().enumerate() {
            self.peaks[side] = self.peaks[side].max([height, -height][side]);
            if excess > 0.0 {
                for point in [(x, y), (x + 1, y), (x, y + 1), (x + 1, y + 1)] {
                    self.sheets[side][point] += excess;
                }
            }
        }
    }

    /// Moves the surface by `changes`, which are no holes and have a margin of one on every side. `unseen` gives for a
    /// row how much further it may move between the points.
    pub fn shift<'a>(&mut self, changes: &Grid<f32>, unseen: impl Fn(usize) -> &'a Row) {
        let (mut bounds, mut peaks) = ([[0.0; POINTS]; 2], [0.0f32; 2]);
        for y in 0..POINTS {
            bulges(changes, y, KINKED_BULGE, &mut bounds);
            self.heights.row_mut(y).iter_mut().zip(&changes.row(y + 1)[1..]).for_each(|(height, by)| *height += by);
            for ((sheet, bounds), greatest) in self.sheets.iter_mut().zip(&bounds).zip(&mut peaks) {
                let moves = bounds.iter().zip(unseen(y));
                sheet.row_mut(y).iter_mut().zip(moves).for_each(|(value, (seen, unseen))| *value += seen + unseen);
                *greatest = greatest.max(peak(bounds));
            }
        }
        self.peaks = [0, 1].map(|side| self.peaks[side] + peaks[side]);
    }

    pub fn to_floats(&self) -> Vec<f32> {
        let head = [self.peaks[0], self.peaks[1], f32::from(self.ragged)];
        [&head[..], &self.heights.cells, &self.sheets[0].cells, &self.sheets[1].cells].concat()
    }

    pub fn from_floats(floats: &[f32]) -> Option<Self> {
        let (&[above, below, ragged], cells) = floats.split_first_chunk()?;
        let grids = cells.chunks_exact(POINTS * POINTS).map(|cells| Grid {
            columns: POINTS,
            rows: POINTS,
            cells: cells.into(),
        });
        let [heights, upper, lower] = grids.collect::<Vec<_>>().try_into().ok()?;
        Some(Self { heights, sheets: [upper, lower], peaks: [above, below], ragged: ragged != 0.0 })
    }
}

/// The cell that holds a position in the lattice, and the position within it.
#[inline(always)]
pub(super) fn cell_of(at: Vec2) -> ((usize, usize), Vec2) {
    let [x, y] = [at.x, at.y].map(|at| (at as i32).clamp(0, CELLS as i32 - 1));
    ((x as usize, y as usize), at - Vec2::new(x as f32, y as f32))
}

/// NaN if a corner with any weight is.
pub(super) fn bilinear(grid: &Grid<f32>, at: Vec2) -> f32 {
    let ((x, y), Vec2 { x: u, y: v }) = cell_of(at);
    let mix = |a: f32, b: f32, share: f32| {
        if share <= 0.0 {
            a
        } else if share >= 1.0 {
            b
        } else {
            a + (b - a) * share
        }
    };
    mix(mix(grid[(x, y)], grid[(x + 1, y)], u), mix(grid[(x, y + 1)], grid[(x + 1, y + 1)], u), v)
}

/// Fills all around a rectangle of columns and rows with the nearest value in it.
pub(super) fn repeat_edges(grid: &mut Grid<f32>, [columns, rows]: [RangeInclusive<usize>; 2]) {
    let ((west, east), width) = (columns.into_inner(), grid.columns);
    for row in rows.clone() {
        let row = grid.row_mut(row);
        let (first, last) = (row[west], row[east]);
        row[..west].fill(first);
        row[east..].fill(last);
    }
    for row in (0..grid.rows).filter(|row| !rows.contains(row)) {
        let nearest = row.clamp(*rows.start(), *rows.end());
        grid.cells.copy_within(nearest * width..(nearest + 1) * width, row * width);
    }
}

/// A row of the two sheets that the second differences of `samples` call for. These have a margin of one.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512bw+avx512dq", "x86_64+avx2"))]
fn bulges(samples: &Grid<f32>, y: usize, bulge: f32, bounds: &mut [Row; 2]) {
    let [above, below] = bounds;
    let (south, row) = (&samples.row(y)[..POINTS + 2], &samples.row(y + 1)[..POINTS + 2]);
    let (north, mut twists) = (&samples.row(y + 2)[..POINTS + 2], [0.0f32; POINTS + 1]);
    for x in 0..twists.len() {
        let step = row[x + 1] - row[x];
        let (a, b) = ((south[x + 1] - south[x] - step).abs(), (north[x + 1] - north[x] - step).abs());
        twists[x] = greater(greater(0.0, a), b) / 4.0;
    }
    for x in 0..POINTS {
        let height = row[x + 1];
        let across = (row[x] - height) + (row[x + 2] - height);
        let along = (south[x + 1] - height) + (north[x + 1] - height);
        let twist = greater(twists[x], twists[x + 1]);
        above[x] = (greater(0.0, -across) + greater(0.0, -along)) * bulge + twist + height;
        below[x] = (greater(0.0, across) + greater(0.0, along)) * bulge + twist - height;
    }
}

/// Keeps every other point of a `fine` sheet in a quadrant of `coarse`, and raises those that leave a point between
/// them uncovered. All ends of a chord are raised to the same distance from the `heights` (times `sign`), so that the
/// slack of one level is not added to that of the next.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512bw+avx512dq", "x86_64+avx2"))]
fn halve(fine: &Grid<f32>, heights: &Grid<f32>, sign: f32, coarse: &mut Grid<f32>, corner: [usize; 2]) {
    // The slack that the band of cells to the south asks of each point, and that each cell asks of its two ends.
    let (mut south, mut cells, half) = ([0.0f32; HALF_POINTS], [0.0f32; HALF_POINTS + 1], sign / 2.0);
    for y in 0..=HALF {
        let here = &heights.row(corner[1] + y)[corner[0]..][..HALF_POINTS];
        let (mut slacks, (even, odd)) = (south, split(fine.row(2 * y)));
        for x in 0..HALF {
            cells[x + 1] = greater(0.0, odd[x] - (here[x] + here[x + 1]) * half);
        }
        for x in 0..HALF_POINTS {
            slacks[x] = greater(slacks[x], greater(cells[x], cells[x + 1]));
        }
        if y < HALF {
            let north = &heights.row(corner[1] + y + 1)[corner[0]..][..HALF_POINTS];
            let (sides, centres) = split(fine.row(2 * y + 1));
            for x in 0..HALF {
                let over_one = greater(0.0, centres[x] - (here[x] + north[x + 1]) * half);
                cells[x + 1] = greater(over_one, centres[x] - (here[x + 1] + north[x]) * half);
            }
            for x in 0..HALF_POINTS {
                south[x] = greater(greater(cells[x], cells[x + 1]), sides[x] - (here[x] + north[x]) * half);
                slacks[x] = greater(slacks[x], south[x]);
            }
        }
        let row = &mut coarse.row_mut(corner[1] + y)[corner[0]..][..HALF_POINTS];
        for x in 0..HALF_POINTS {
            row[x] = greater(greater(here[x] * sign + slacks[x], even[x]), row[x]);
        }
    }
}

/// The even and the odd points of a row.
#[inline(always)]
fn split(row: &[f32]) -> ([f32; HALF_POINTS], [f32; HALF]) {
    let (row, mut even, mut odd) = (&row[..POINTS], [0.0; HALF_POINTS], [0.0; HALF]);
    for x in 0..HALF {
        (even[x], odd[x]) = (row[2 * x], row[2 * x + 1]);
    }
    even[HALF] = row[CELLS];
    (even, odd)
}
