//! The strokes of a scene, as a shaper of the surface.

use super::index::Index;
use super::piece::{Pass, Piece, Targets};
use crate::error::Result;
use crate::layers::library::Library;
use crate::scene::edits::{Form, Strokes, changed_keys};
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::terrain::{Shaper, Surface};
use crate::tiles::{Kernel, Stamp};
use glam::{DVec2, I64Vec2};
use parking_lot::Mutex;
use std::sync::Arc;

/// The points along a side of each square of a smoothing stroke's targets, less those that it shares with the next.
const TARGET_SIDE: i64 = 16;
/// Those points lie this many outer radii apart, and at least so many cells. Farther apart smooths larger forms.
const TARGET_SPACING: (f64, f64) = (0.25, 1.5);
const BINOMIAL: [f64; 3] = [1.0, 2.0, 1.0];

/// Nothing for no strokes. It costs in proportion to how they differ from those of the last call.
pub(crate) fn sculpture(ground: &Surface, strokes: &Strokes, library: &Library) -> Result<Option<Arc<dyn Shaper>>> {
    if strokes.is_empty() {
        return Ok(None);
    }
    let progress = library.remember(ground.family(), || Ok(Mutex::new(Progress::default())))?;
    let sculpture = progress.lock().advance_to(strokes, ground)?;
    Ok(Some(Arc::new(sculpture)))
}

/// The strokes that were last asked for, and the index after each.
#[derive(Default)]
struct Progress {
    strokes: Strokes,
    stages: Vec<(Arc<Pass>, Index)>,
}

impl Progress {
    fn advance_to(&mut self, strokes: &Strokes, ground: &Surface) -> Result<Sculpture> {
        let first_changed = changed_keys(&self.strokes, strokes).next().unwrap_or(u64::MAX);
        let kept = self.stages.partition_point(|(pass, _)| pass.number < first_changed);
        let mut replaced = self.stages.drain(kept..).next().map(|(pass, _)| pass);
        self.strokes = strokes.clone();
        let (next, index) =
            self.stages.last().map_or((0, Index::default()), |(pass, index)| (pass.number + 1, index.clone()));
        let (mut sculpture, range) = (Sculpture { ground: ground.clone(), index }, ground.range()?);
        for (&number, stroke) in strokes.range(next..) {
            // A stroke that is being dragged keeps the targets that it has found so far.
            let same = replaced.take().filter(|old| old.stroke.outer == stroke.outer);
            let targets = same.map_or_else(Arc::default, |old| old.targets.clone());
            let pass = Arc::new(Pass { number, stroke: stroke.clone(), targets });
            let earlier = sculpture.stamp(Bounds { min: DVec2::NEG_INFINITY, max: DVec2::INFINITY });
            for piece in Piece::all_of(&pass, earlier, |point| sculpture.height(point))? {
                sculpture.index.push(piece, range);
            }
            self.stages.push((pass, sculpture.index.clone()));
        }
        Ok(sculpture)
    }
}

struct Sculpture {
    ground: Surface,
    index: Index,
}

impl Sculpture {
    fn height(&self, point: DVec2) -> Result<Option<Metres>> {
        let Some(height) = self.ground.height(point)? else { return Ok(None) };
        let mut heights = Grid::filled(1, 1, height as f32);
        self.shape(&Lattice { origin: point, spacing: 1.0, columns: 1, rows: 1 }, &mut heights)?;
        Ok(Some(heights.cells[0].into()))
    }

    /// By the strokes before the one with the number `until`.
    fn shape_until(&self, until: u64, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        let pieces = self.index.pieces(lattice.bounds(), until);
        let (mut changes, mut touched) = (Vec::new(), Vec::new());
        changes.resize(if pieces.is_empty() { 0 } else { heights.cells.len() }, 0.0f64);
        for stroke in pieces.chunk_by(|a, b| a.pass.number == b.pass.number) {
            for piece in stroke {
                let [columns, rows] = lattice.window(piece.bounds);
                for row in rows {
                    for column in columns.clone() {
                        let cell = row * lattice.columns + column;
                        let change = piece.change(lattice.point(column, row), heights.cells[cell].into());
                        if change.abs() > changes[cell].abs() {
                            touched.extend((changes[cell] == 0.0).then_some(cell));
                            changes[cell] = change;
                        }
                    }
                }
            }
            let pass = &stroke[0].pass;
            for cell in touched.drain(..) {
                let (mut change, height) = (std::mem::take(&mut changes[cell]), f64::from(heights.cells[cell]));
                if pass.stroke.form == Form::Smooth {
                    let point = lattice.point(cell % lattice.columns, cell / lattice.columns);
                    change *= self.smoothed(pass, point)?.map_or(0.0, |target| target - height);
                }
                heights.cells[cell] = (height + change) as f32;
            }
        }
        Ok(())
    }

    /// A cubic B-spline over coarse samples of the ground before `pass`. These lie where they lie for any tile, so
    /// tiles of all levels agree. Samples in holes are left out.
    fn smoothed(&self, pass: &Pass, point: DVec2) -> Result<Option<Metres>> {
        let spacing = (TARGET_SPACING.0 * pass.stroke.outer).max(TARGET_SPACING.1 * self.ground.cell());
        let (at, side) = (point / spacing, I64Vec2::splat(TARGET_SIDE));
        let (whole, share) = (at.floor().as_i64vec2(), at - at.floor());
        let square = self.targets(&pass.targets, pass.number, whole.div_euclid(side), spacing)?;
        let first = whole.rem_euclid(side).as_usizevec2();
        Ok(Some(mean(&square, first.into(), spline_weights(share.x), spline_weights(share.y)))
            .filter(|mean| mean.is_finite()))
    }

    fn targets(&self, known: &Targets, until: u64, square: I64Vec2, spacing: Metres) -> Result<Arc<Grid<f32>>> {
        if let Some(heights) = known.lock().get(&square) {
            return Ok(heights.clone());
        }
        let (origin, side) = ((square * TARGET_SIDE - 1).as_dvec2() * spacing, TARGET_SIDE as usize + 3);
        // Filtered down from twice as many, so that fine ripples do not come back as long waves.
        let lattice = Lattice { origin, spacing: spacing / 2.0, columns: 2 * side - 1, rows: 2 * side - 1 }.grown(1);
        let mut fine = self.ground.heights(&lattice, Kernel::Cubic)?;
        self.shape_until(until, &lattice, &mut fine)?;
        let heights = Grid::from_fn(side, side, |x, y| mean(&fine, (2 * x, 2 * y), BINOMIAL, BINOMIAL) as f32);
        Ok(known.lock().entry(square).or_insert(Arc::new(heights)).clone())
    }
}

impl Shaper for Sculpture {
    fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        self.shape_until(u64::MAX, lattice, heights)
    }

    fn stamp(&self, bounds: Bounds) -> Stamp {
        self.index.summary(bounds).map_or_else(Stamp::default, |summary| Stamp::default().and(&summary.hash))
    }

    fn finest_cell(&self, bounds: Bounds) -> Option<Metres> {
        Some(self.index.summary(bounds)?.finest_cell)
    }

    fn greatest_change(&self, bounds: Bounds) -> Metres {
        self.index.summary(bounds).map_or(0.0, |summary| summary.greatest_change())
    }
}

/// Of four samples, for a point `share` of the way from the second to the third.
fn spline_weights(share: f64) -> [f64; 4] {
    let outer = |share: f64| share * share * share / 6.0;
    let inner = |share: f64| 2.0 / 3.0 - share * share * (1.0 - share / 2.0);
    [outer(1.0 - share), inner(share), inner(1.0 - share), outer(share)]
}

/// Of the samples from `first` on that are no holes, under these weights along a row and along a column. NaN if all are.
fn mean<const N: usize>(heights: &Grid<f32>, first: (usize, usize), across: [f64; N], along: [f64; N]) -> Metres {
    let (mut sum, mut total) = (0.0, 0.0);
    for (row, along) in along.into_iter().enumerate() {
        for (height, across) in
            heights.row(first.1 + row)[first.0..].iter().zip(across).filter(|(height, _)| height.is_finite())
        {
            (sum, total) = (sum + along * across * f64::from(*height), total + along * across);
        }
    }
    sum / total
}
