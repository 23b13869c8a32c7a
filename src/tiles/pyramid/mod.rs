//! A raster at every resolution, read in blocks on demand.
//!
//! Levels that the file holds are decoded from it. The others are halved from the level below and kept in the store.

mod reading;

pub(super) use reading::{Classes, Colors, Reading, Values};

use super::producer::{Producer, Stamp, TileKey, Weight};
use super::service::Tiles;
use super::store::Mapped;
use crate::error::Result;
use crate::formats::raster::{Raster, Window, warn_of_undeclared_nodata};
use crate::space::{Bounds, Grid, TileId};
use bytemuck::Pod;
use glam::{DVec2, IVec2, UVec2, uvec2};
use reading::{NO_RANGE, Range, halve_rows, union};
use std::sync::Arc;

const BLOCK: UVec2 = UVec2::splat(256);
/// A raster with chunks beyond this many cells keeps them itself, and is read in ordinary blocks.
const LARGEST_CHUNK: u64 = 1 << 22;

#[derive(Clone, Copy)]
pub(super) struct Level {
    pub size: UVec2,
    /// Cells of full resolution to a cell of this level.
    pub scale: DVec2,
    block: UVec2,
    /// Which of the file's overviews it is, unless it is halved from the level below.
    overview: Option<usize>,
}

impl Level {
    /// Its blocks cover whole blocks of this level where they can, so that even strips are decoded only once.
    fn halved(&self) -> Self {
        let unit = even_multiple(self.block / 2);
        let columns = unit.x.max(BLOCK.x);
        let block = uvec2(columns, (BLOCK.element_product() / columns).max(1).next_multiple_of(unit.y));
        Self { size: (self.size + 1) / 2, scale: self.scale * 2.0, block, overview: None }
    }
}

/// Blocks have even sides, so that the four cells that are merged always lie in one.
fn even_multiple(size: UVec2) -> UVec2 {
    size * (size % 2 + 1)
}

/// The block for a level that is `columns` wide and is decoded in these chunks.
fn block_for(chunk: UVec2, columns: u32) -> UVec2 {
    if chunk.as_u64vec2().element_product() > LARGEST_CHUNK {
        return BLOCK;
    }
    let unit = even_multiple(chunk.max(UVec2::ONE));
    let columns = match chunk.x >= columns {
        true => columns.next_power_of_two().max(BLOCK.x),
        false => BLOCK.x.next_multiple_of(unit.x),
    };
    let rows = (BLOCK.element_product() / columns).max((LARGEST_CHUNK as u32 / columns).clamp(1, 16));
    uvec2(columns, rows.next_multiple_of(unit.y))
}

pub(super) struct Block<T> {
    cells: Cells<T>,
    /// Of the finest cells beneath it that were read.
    range: Range,
}

enum Cells<T> {
    Decoded(Vec<T>),
    /// The range, then the cells.
    Stored(Mapped),
}

impl<T: Pod> Block<T> {
    fn cells(&self) -> &[T] {
        match &self.cells {
            Cells::Decoded(cells) => cells,
            Cells::Stored(bytes) => bytemuck::cast_slice(&bytes[size_of::<Range>()..]),
        }
    }

    /// The rows of `part`, for a block that lies at `place`.
    fn rows(&self, place: Window, part: Window) -> impl Iterator<Item = &[T]> {
        let (start, size) = ((part.corner - place.corner).as_usizevec2(), part.size.as_usizevec2());
        let rows = self.cells().chunks_exact(place.size.x as usize).skip(start.y).take(size.y);
        rows.map(move |row| &row[start.x..][..size.x])
    }
}

impl<T: Pod> Weight for Block<T> {
    fn bytes(&self) -> usize {
        size_of_val(self.cells())
    }
}

pub(super) struct Pyramid<R> {
    raster: Arc<dyn Raster>,
    reading: R,
    tiles: Tiles,
    family: Stamp,
    /// Finest first, down to a single cell.
    pub levels: Vec<Level>,
}

impl<R: Reading> Pyramid<R> {
    pub fn new(raster: &Arc<dyn Raster>, reading: R, tiles: &Tiles) -> Self {
        let info = raster.info();
        let full = info.sizes[0].as_dvec2();
        let stored = info.sizes.iter().take(if R::TRUSTS_OVERVIEWS { usize::MAX } else { 1 }).enumerate();
        let mut levels: Vec<Level> = Vec::new();
        for (overview, &size) in stored {
            let scale = full / size.as_dvec2();
            while let Some(&last) = levels.last().filter(|last| scale.x > last.scale.x * 3.0) {
                levels.push(last.halved());
            }
            levels.push(Level { size, scale, block: block_for(info.chunk, size.x), overview: Some(overview) });
        }
        while let Some(&last) = levels.last().filter(|last| last.size.max_element() > 1) {
            levels.push(last.halved());
        }
        let family = Stamp::of(&("pyramid", info.identity, &reading));
        Self { raster: raster.clone(), reading, tiles: tiles.clone(), family, levels }
    }

    /// The cells of a rectangle, which may reach beyond the raster.
    pub fn window(&self, level: usize, corner: IVec2, size: UVec2) -> Result<Grid<R::Cell>> {
        let inside = |cell: IVec2| cell.max(IVec2::ZERO).as_uvec2().min(self.levels[level].size);
        let wanted = Window::between(inside(corner), inside(corner + size.as_ivec2()));
        let mut grid = Grid::filled(size.x as usize, size.y as usize, R::NOTHING);
        self.visit(self.blocks(level, wanted), |block, window| {
            let shared = window.intersection(wanted);
            let target = (shared.corner.as_ivec2() - corner).as_usizevec2();
            for (y, cells) in block.rows(window, shared).enumerate() {
                grid.row_mut(target.y + y)[target.x..][..cells.len()].copy_from_slice(cells);
            }
        })?;
        Ok(grid)
    }

    /// Exact, unless the file has overviews: then it is that of the coarsest one with detail enough to go by.
    pub fn range(&self) -> Result<Range> {
        let usable = |level: &Level| level.overview.is_some() && level.size.max_element() >= 1024;
        let level = match self.levels[1..].iter().any(|level| level.overview.is_some()) {
            true => self.levels.iter().rposition(usable).unwrap_or(0),
            false => self.levels.iter().position(|level| level.size.cmple(BLOCK).all()).unwrap_or(0),
        };
        let mut range = NO_RANGE;
        self.visit(self.all_blocks(level), |block, _| range = union(range, block.range))?;
        Ok(range)
    }

    /// Makes every level that the file lacks. Threads that call this at once share the work.
    pub fn build(&self) -> Result<()> {
        let halved = |level: usize| self.levels.get(level).is_some_and(|level| level.overview.is_none());
        let mut tops = (0..self.levels.len()).filter(|level| halved(*level) && !halved(level + 1));
        tops.try_for_each(|top| self.visit(self.all_blocks(top), |_, _| {}))
    }

    /// Makes the first level over some cells of full resolution.
    pub fn build_over(&self, cells: Bounds) -> Result<()> {
        if self.levels.len() == 1 || cells.is_empty() {
            return Ok(());
        }
        let [first, end] = [cells.min, cells.max].map(|corner| (corner / self.levels[1].scale).as_uvec2());
        self.visit(self.blocks(1, Window::between(first, end)), |_, _| {})
    }

    fn blocks(&self, level: usize, window: Window) -> Vec<TileId> {
        let shape = &self.levels[level];
        let places = window.intersection(Window::whole(shape.size)).chunks(shape.block);
        places
            .map(|block| block.corner / shape.block)
            .map(|at| TileId { level: level as u8, x: at.x, y: at.y })
            .collect()
    }

    fn all_blocks(&self, level: usize) -> Vec<TileId> {
        self.blocks(level, Window::whole(self.levels[level].size))
    }

    fn place(&self, block: TileId) -> Window {
        let level = &self.levels[usize::from(block.level)];
        let corner = uvec2(block.x, block.y) * level.block;
        Window { corner, size: level.block.min(level.size - corner) }
    }

    /// The cells of the level below that a halved block is made of.
    fn beneath(&self, block: TileId) -> (usize, Window) {
        let (below, Window { corner, size }) = (usize::from(block.level) - 1, self.place(block));
        (below, Window::between(corner * 2, ((corner + size) * 2).min(self.levels[below].size)))
    }

    fn is_busy(&self, block: TileId) -> bool {
        self.tiles.memory().is_being_made(TileKey::new(self, block))
    }

    /// Shows each block with its place. Those that other threads are making come last.
    fn visit(&self, blocks: Vec<TileId>, mut visit: impl FnMut(&Block<R::Cell>, Window)) -> Result<()> {
        let mut busy = Vec::new();
        for id in blocks {
            if self.is_busy(id) { busy.push(id) } else { visit(&*self.tiles.get(self, id)?, self.place(id)) }
        }
        for id in busy {
            self.help_with(id)?;
            visit(&*self.tiles.get(self, id)?, self.place(id));
        }
        Ok(())
    }

    /// Makes parts of a block that another thread is making, from the other end, instead of waiting for it.
    fn help_with(&self, block: TileId) -> Result<()> {
        let is_halved = |level: usize| self.levels[level].overview.is_none();
        let level = usize::from(block.level);
        if !is_halved(level) || !is_halved(level - 1) || !self.is_busy(block) {
            return Ok(());
        }
        let (below, window) = self.beneath(block);
        self.visit(self.blocks(below, window).into_iter().rev().collect(), |_, _| {})
    }

    /// The one value of all the file's cells beneath a halved block, if that is known without reading them.
    fn uniform(&self, block: TileId) -> Result<Option<R::Cell>> {
        let (mut level, mut window) = (usize::from(block.level), self.place(block));
        let overview = loop {
            if let Some(overview) = self.levels[level].overview {
                break overview;
            }
            level -= 1;
            window = Window::between(window.corner * 2, (window.end() * 2).min(self.levels[level].size));
        };
        let first = || self.reading.read(&*self.raster, overview, Window { size: UVec2::ONE, ..window });
        self.raster.is_uniform(overview, window)?.then(|| Ok(first()?.cells[0])).transpose()
    }

    fn halve(&self, block: TileId) -> Result<Block<R::Cell>> {
        let (key, size) = (self.family.and(&block), self.place(block).size.as_usizevec2());
        let length = size_of::<Range>() + size.element_product() * size_of::<R::Cell>();
        if let Some(stored) = self.tiles.store().load(key).filter(|stored| stored.len() == length) {
            let range = bytemuck::pod_read_unaligned(&stored[..size_of::<Range>()]);
            return Ok(Block { cells: Cells::Stored(stored), range });
        }
        if let Some(cell) = self.uniform(block)? {
            return Ok(Block { cells: Cells::Decoded(vec![cell; size.element_product()]), range: R::range(&[cell]) });
        }
        let (below, wanted) = self.beneath(block);
        let (mut grid, mut range) = (Grid::filled(size.x, size.y, R::NOTHING), NO_RANGE);
        let mut merge = |part: &Block<R::Cell>, window: Window| {
            let shared = window.intersection(wanted);
            let (target, mut rows) = (((shared.corner - wanted.corner) / 2).as_usizevec2(), part.rows(window, shared));
            for y in target.y.. {
                let Some(upper) = rows.next() else { break };
                halve_rows::<R>(upper, rows.next().unwrap_or(upper), &mut grid.row_mut(y)[target.x..]);
            }
            range = union(range, part.range);
        };
        let is_read_once = |part: &TileId| {
            let is_within = self.place(*part).intersection(wanted) == self.place(*part);
            !R::IS_READ_AGAIN && self.levels[below].overview.is_some() && is_within
        };
        let (passing, kept): (Vec<_>, Vec<_>) = self.blocks(below, wanted).into_iter().partition(is_read_once);
        for id in passing {
            let part = self.tiles.peek(self, id).map_or_else(|| self.make(id).map(Arc::new), Ok)?;
            merge(&part, self.place(id));
        }
        self.visit(kept, merge)?;
        self.tiles.store().save_parts(key, &[bytemuck::bytes_of(&range), bytemuck::cast_slice(&grid.cells)]);
        Ok(Block { cells: Cells::Decoded(grid.cells), range })
    }

    fn decode(&self, block: TileId, overview: usize) -> Result<Block<R::Cell>> {
        let cells = self.reading.read(&*self.raster, overview, self.place(block))?.cells;
        Ok(Block { range: R::range(&cells), cells: Cells::Decoded(cells) })
    }
}

impl<R: Reading> Producer for Pyramid<R> {
    type Tile = Block<R::Cell>;

    fn family(&self) -> Stamp {
        self.family
    }

    fn make(&self, id: TileId) -> Result<Self::Tile> {
        let overview = self.levels[usize::from(id.level)].overview;
        let block = overview.map_or_else(|| self.halve(id), |overview| self.decode(id, overview))?;
        warn_of_undeclared_nodata(self.raster.info(), block.range);
        Ok(block)
    }
}

/// Fills what lies outside the cells from `first` up to `end` with the nearest of them.
pub(super) fn repeat_edges<T: Copy>(grid: &mut Grid<T>, first: IVec2, end: IVec2) {
    let size = IVec2::new(grid.columns as i32, grid.rows as i32);
    let [first, end] = [first, end].map(|cell| cell.clamp(IVec2::ZERO, size).as_usizevec2());
    if first.cmpge(end).any() {
        return;
    }
    for y in first.y..end.y {
        let row = grid.row_mut(y);
        let (west, east) = (row[first.x], row[end.x - 1]);
        row[..first.x].fill(west);
        row[end.x..].fill(east);
    }
    for y in (0..first.y).chain(end.y..grid.rows) {
        let nearest = y.clamp(first.y, end.y - 1) * grid.columns;
        grid.cells.copy_within(nearest..nearest + grid.columns, y * grid.columns);
    }
}
