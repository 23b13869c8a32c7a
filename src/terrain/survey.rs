//! Finds the envelope of any tile: from samples where they resolve the surface, and from the children above that.

use super::elevation::Elevation;
use super::envelope::{CUBIC_BULGE, Envelope, KINKED_BULGE, Row, repeat_edges};
use super::inset::Model;
use super::layout::{CELLS, Layout, POINTS};
use super::surface::{Ground, Surface};
use super::tin::{Segment, covered};
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::tiles::{Kernel, Producer, Stamp, Tiles, on_all_cores};
use glam::{DVec2, DVec3, dvec2};
use parking_lot::Mutex;
use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

/// Changes whenever stored envelopes would come out differently.
const VERSION: u32 = 2;
/// A grid with more cells than this and overviews of its own is not read whole: its coarse errors are estimates.
const MOST_CELLS_READ: u64 = 1 << 26;
/// Envelopes this many levels above the samples stay in memory, and from the next on disk. Lower saves time for space.
const KEPT_FROM: u8 = 2;
/// A grid with no more cells than this is read in the time that a window takes to open.
const MOST_CELLS_AT_ONCE: u64 = 1 << 22;
/// Points along the side of a sketch. Each may cost the decoding of a block.
const SKETCH_POINTS: usize = 9;
/// Lattice cells along the side of the squares in which shapers are asked what the samples miss.
const SHAPER_SQUARE: usize = 32;

/// Makes the envelopes of the ground. They do not depend on shapers, so no edit has any of them made again.
pub(super) struct Survey {
    ground: Arc<Ground>,
    pub layout: Layout,
    tiles: Tiles,
    family: Stamp,
    /// The spacing that resolves the base, and whether its points are then the centres of the grid's cells.
    base_spacing: Metres,
    on_cells: bool,
}

impl Survey {
    pub fn new(surface: &Surface, tiles: &Tiles) -> Self {
        let (ground, cell) = (surface.ground().clone(), surface.cell());
        let (base_spacing, on_cells) = match &ground.base {
            Model::Grid(grid) if grid.is_square_lattice() && grid.sampler.bounds() == ground.bounds => (cell, true),
            Model::Grid(_) => (cell / 2.0, false),
            // The edges of a TIN are followed one by one, so the samples need not resolve them.
            Model::Tin(_) => (ground.bounds.size().max_element().max(4.0 * cell * 1020.0) / 1020.0, false),
        };
        let (layout, family) = (Layout::new(ground.bounds, base_spacing), ground.stamp.and(&("envelope", VERSION)));
        Self { ground, layout, tiles: tiles.clone(), family, base_spacing, on_cells }
    }

    /// Of the final surface.
    pub fn envelope(&self, surface: &Surface, tile: TileId) -> Result<Envelope> {
        let mut envelope = Arc::unwrap_or_clone(self.unshaped(tile)?);
        let lattice = self.layout.lattice(tile);
        if surface.stamp(lattice.bounds()) != surface.family() && !envelope.is_empty() {
            let unseen = unseen_changes(surface, &lattice);
            envelope.shift(&changes(surface, &lattice, &envelope.heights)?, |row| &unseen[line_or_band(row)]);
        }
        Ok(envelope)
    }

    /// Whether the root takes long enough to be worth a sketch.
    pub fn is_slow(&self) -> bool {
        self.depth(TileId::ROOT) > KEPT_FROM
    }

    /// Whether the range of heights is unknown until a large grid has been read whole.
    pub fn awaits_long_pass(&self) -> bool {
        self.bare_grid().is_some_and(|grid| grid.cell_count() > MOST_CELLS_AT_ONCE)
            && !self.ground.knows_range()
            && !self.is_stored(TileId::ROOT)
    }

    /// A guess at the root from very little of the data.
    pub fn sketch(&self) -> Result<Envelope> {
        if matches!(&self.ground.base, Model::Grid(grid) if grid.has_overviews()) {
            return self.sampled(TileId::ROOT);
        }
        let (bounds, last) = (self.layout.bounds, (SKETCH_POINTS - 1) as f64);
        let mut points = Grid::filled(SKETCH_POINTS, SKETCH_POINTS, f32::NAN);
        for (index, height) in points.cells.iter_mut().enumerate() {
            let share = dvec2((index % SKETCH_POINTS) as f64, (index / SKETCH_POINTS) as f64) / last;
            *height = self.ground.height(bounds.min + share * bounds.size())?.unwrap_or(f64::NAN) as f32;
        }
        let samples = self.layout.lattice(TileId::ROOT).grown(1).map(|point| {
            let at = ((point - bounds.min) / bounds.size() * last).clamp(DVec2::ZERO, DVec2::splat(last - 1e-6));
            let (x, y, share) = (at.x as usize, at.y as usize, at.fract().as_vec2());
            let along = |y: usize| points[(x, y)] * (1.0 - share.x) + points[(x + 1, y)] * share.x;
            along(y) * (1.0 - share.y) + along(y + 1) * share.y
        });
        Ok(Envelope::around(&samples, KINKED_BULGE))
    }

    fn unshaped(&self, tile: TileId) -> Result<Arc<Envelope>> {
        if self.depth(tile) >= KEPT_FROM { self.tiles.get(self, tile) } else { self.make(tile).map(Arc::new) }
    }

    /// How many levels down the samples resolve every grid in this tile.
    fn depth(&self, tile: TileId) -> u8 {
        let is_huge = |model: &Model| matches!(model, Model::Grid(grid) if grid.has_overviews() && grid.cell_count() > MOST_CELLS_READ);
        let insets = self.ground.insets_in(self.layout.tree.bounds(tile)).map(|inset| &inset.model);
        let grids = insets.filter(|model| matches!(model, Model::Grid(_)) && !is_huge(model));
        let base = if is_huge(&self.ground.base) || self.is_gap(tile) { f64::INFINITY } else { self.base_spacing };
        let spacing = grids.map(|grid| grid.cell() / 2.0).fold(base, f64::min);
        self.layout.tree.level_for(spacing).saturating_sub(tile.level)
    }

    /// Whether a tile and all that its samples read lie in a gap of a sparse file or a mosaic, which any samples resolve.
    fn is_gap(&self, tile: TileId) -> bool {
        let (lattice, grid) =
            (self.layout.lattice(tile), self.bare_grid().filter(|_| self.layout.spacing(tile) > self.base_spacing));
        grid.is_some_and(|grid| grid.sampler.is_uniform(lattice.grown(8).bounds()))
    }

    fn merged(&self, tile: TileId) -> Result<Envelope> {
        if tile == TileId::ROOT && self.is_slow() {
            self.share_out()?;
        }
        let placed = |child: TileId| Ok(([child.x as usize % 2, child.y as usize % 2], self.unshaped(child)?));
        let envelope = Envelope::merged(self.layout.children(tile).map(placed))?;
        if let (KEPT_FROM, Some(grid)) = (self.depth(tile), self.bare_grid()) {
            grid.prepare_within(self.layout.covered(tile))?;
        }
        Ok(envelope)
    }

    /// Nothing can be drawn exactly before the root is there, so all cores work on what lies beneath it. They go along
    /// the tree side by side, where the decoded blocks are.
    fn share_out(&self) -> Result<()> {
        let (mut parts, mut pending) = (Vec::new(), Vec::from_iter(self.layout.children(TileId::ROOT)));
        while let Some(tile) = pending.pop() {
            match self.depth(tile) {
                KEPT_FROM => parts.push(tile),
                depth if depth > KEPT_FROM && !self.is_stored(tile) => pending.extend(self.layout.children(tile)),
                _ => {}
            }
        }
        let is_made = |tile: TileId| self.depth(tile) < KEPT_FROM || self.tiles.peek(self, tile).is_some();
        let parts = Mutex::new(parts.into_iter());
        on_all_cores(|| {
            for part in std::iter::from_fn(|| parts.lock().next()) {
                self.unshaped(part)?;
                // The last of its siblings has them merged and stored before they leave memory.
                let parent = part.parent().filter(|parent| *parent != TileId::ROOT);
                if let Some(parent) = parent.filter(|parent| self.layout.children(*parent).all(is_made)) {
                    self.unshaped(parent)?;
                }
            }
            Ok(())
        })
    }

    fn is_stored(&self, tile: TileId) -> bool {
        self.tiles.store().load(self.family.and(&tile)).is_some()
    }

    /// The base, if it is a grid whose coarser levels must be made from its cells.
    fn bare_grid(&self) -> Option<&Elevation> {
        match &self.ground.base {
            Model::Grid(grid) if !grid.has_overviews() => Some(grid),
            _ => None,
        }
    }

    /// Beyond the surface's bounds its edge is repeated, so that the cells that straddle them have all their corners.
    fn sampled(&self, tile: TileId) -> Result<Envelope> {
        let lattice = self.layout.lattice(tile);
        let wide = lattice.grown(1);
        let samples = match covered(&wide, self.layout.bounds.grown(1e-7 * lattice.spacing)) {
            Some([columns, rows]) => {
                let (west, south) = (*columns.start(), *rows.start());
                let inside = wide.part(west..columns.end() + 1, south..rows.end() + 1);
                widened(self.ground.heights(&inside, Kernel::Cubic)?, west, south)
            }
            None => {
                let height = self.ground.height(self.layout.covered(tile).center())?;
                Grid::filled(wide.columns, wide.rows, height.unwrap_or(f64::NAN) as f32)
            }
        };
        let is_cubic = self.on_cells && (lattice.spacing / self.base_spacing - 1.0).abs() < 1e-6;
        let mut envelope = Envelope::around(&samples, if is_cubic { CUBIC_BULGE } else { KINKED_BULGE });
        self.include_tins(&lattice, &mut envelope)?;
        Ok(envelope)
    }

    /// A TIN strays furthest from the sheets at its vertices, or where its edges cross the cells' sides and diagonals.
    fn include_tins(&self, lattice: &Lattice, envelope: &mut Envelope) -> Result<()> {
        let bounds = lattice.bounds().intersection(self.layout.bounds);
        for (tin, later) in self.ground.tins(bounds) {
            for edge in tin.edges(bounds).filter_map(|edge| clipped(edge, bounds)) {
                let [from, to] = edge.map(|end| lattice.locate(end.truncate()));
                let families = [DVec2::X, DVec2::Y, DVec2::ONE, dvec2(1.0, -1.0)].into_iter().flat_map(|normal| {
                    let (start, end) = (from.dot(normal), to.dot(normal));
                    let lines = start.min(end).floor() as i32 + 1..start.max(end).ceil() as i32;
                    lines.map(move |line| (f64::from(line) - start) / (end - start))
                });
                for share in families.chain([0.0, 1.0]) {
                    let (point, at) = (edge[0].lerp(edge[1], share), from.lerp(to, share).as_vec2());
                    let [above, below] = envelope.excess(at, point.z as f32);
                    // The edge may lie under another face, or under a later inset.
                    let height = if above <= 0.0 && below <= 0.0 {
                        continue;
                    } else if later.iter().any(|inset| inset.reach().contains(point.truncate())) {
                        self.ground.height(point.truncate())?
                    } else if below > 0.0 {
                        tin.height(point.truncate())
                    } else {
                        Some(point.z)
                    };
                    height.into_iter().for_each(|height| envelope.include(at, height as f32));
                }
            }
        }
        Ok(())
    }
}

impl Producer for Survey {
    type Tile = Envelope;

    fn family(&self) -> Stamp {
        self.family
    }

    fn make(&self, tile: TileId) -> Result<Envelope> {
        let (depth, key) = (self.depth(tile), self.family.and(&tile));
        if depth <= KEPT_FROM {
            return if depth == 0 { self.sampled(tile) } else { self.merged(tile) };
        }
        let stored = self.tiles.store().load(key);
        if let Some(envelope) = stored.and_then(|bytes| Envelope::from_floats(bytemuck::try_cast_slice(&bytes).ok()?)) {
            return Ok(envelope);
        }
        let envelope = self.merged(tile)?;
        self.tiles.store().save(key, bytemuck::cast_slice(&envelope.to_floats()));
        Ok(envelope)
    }
}

/// The part of a segment that lies over `bounds`.
pub(super) fn clipped([from, to]: Segment, bounds: Bounds) -> Option<Segment> {
    let (mut first, mut last, along) = (0.0f64, 1.0f64, to - from);
    for axis in 0..2 {
        let [low, high] = [bounds.min, bounds.max].map(|side| side[axis] - from[axis]);
        if along[axis] != 0.0 {
            let (a, b) = (low / along[axis], high / along[axis]);
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        } else if low > 0.0 || high < 0.0 {
            return None;
        }
    }
    (first < last).then(|| [first, last].map(|share| -> DVec3 { from + along * share }))
}

/// A tile's samples and their margin, of which `inside` starts at this column and row; the rest repeats its edge.
fn widened(inside: Grid<f32>, west: usize, south: usize) -> Grid<f32> {
    if (inside.columns, inside.rows) == (POINTS + 2, POINTS + 2) {
        return inside;
    }
    let mut samples = Grid::filled(POINTS + 2, POINTS + 2, f32::NAN);
    for row in 0..inside.rows {
        samples.row_mut(south + row)[west..][..inside.columns].copy_from_slice(inside.row(row));
    }
    repeat_edges(&mut samples, [west..=west + inside.columns - 1, south..=south + inside.rows - 1]);
    samples
}

/// How far the shapers move `heights`, with a margin that repeats its edge.
fn changes(surface: &Surface, lattice: &Lattice, heights: &Grid<f32>) -> Result<Grid<f32>> {
    let (mut shaped, mut changes) = (heights.clone(), Grid::filled(POINTS + 2, POINTS + 2, 0.0));
    surface.shape(lattice, &mut shaped)?;
    for y in 0..POINTS {
        for ((change, shaped), height) in changes.row_mut(y + 1)[1..].iter_mut().zip(shaped.row(y)).zip(heights.row(y))
        {
            *change = if (shaped - height).is_finite() { shaped - height } else { 0.0 };
        }
    }
    repeat_edges(&mut changes, [1..=POINTS, 1..=POINTS]);
    Ok(changes)
}

/// How far the shapers may move the ground between the points, for each `line_or_band` of rows.
fn unseen_changes(surface: &Surface, lattice: &Lattice) -> Vec<Row> {
    let mut unseen = vec![[0.0f32; POINTS]; line_or_band(CELLS) + 1];
    let corners = || (0..CELLS).step_by(SHAPER_SQUARE);
    for (x, y) in corners().flat_map(|y| corners().map(move |x| (x, y))) {
        let square = Bounds { min: lattice.point(x, y), max: lattice.point(x + SHAPER_SQUARE, y + SHAPER_SQUARE) };
        // At 45 degrees, a detail is no taller than its distance from the nearest sample.
        let missed = surface.unseen_change(square, lattice.spacing).min(lattice.spacing * FRAC_1_SQRT_2) as f32;
        for row in &mut unseen[line_or_band(y)..=line_or_band(y + SHAPER_SQUARE)] {
            row[x..=x + SHAPER_SQUARE].iter_mut().for_each(|unseen| *unseen = unseen.max(missed));
        }
    }
    unseen
}

/// Counts the rows on which shapers' squares meet, and the bands of rows between them, in turn.
fn line_or_band(row: usize) -> usize {
    row / SHAPER_SQUARE + row.div_ceil(SHAPER_SQUARE)
}
