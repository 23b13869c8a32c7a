//! A raster at every resolution, read in blocks on demand.
//!
//! Levels that the file holds are decoded from it. The others are halved from the level below and kept in the store.

use super::producer::{Producer, Stamp, TileKey, Weight};
use super::service::Tiles;
use super::store::Mapped;
use crate::error::Result;
use crate::formats::raster::{Raster, Window};
use crate::space::{Grid, TileId};
use bytemuck::Pod;
use glam::{DVec2, IVec2, UVec2, uvec2};
use multiversion::multiversion;
use std::fmt::Debug;
use std::sync::Arc;

const BLOCK: UVec2 = UVec2::splat(256);
/// A raster with chunks beyond this many cells keeps them itself, and is read in ordinary blocks.
const LARGEST_CHUNK: u64 = 1 << 22;

/// The least and greatest valid value; inverted if there is none.
pub(super) type Range = [f32; 2];
const NO_RANGE: Range = [f32::INFINITY, f32::NEG_INFINITY];

/// One way to read a raster's cells and to merge four of them.
pub(super) trait Reading: Debug + Send + Sync + 'static {
    type Cell: Pod + Send + Sync;
    const NOTHING: Self::Cell;
    const TRUSTS_OVERVIEWS: bool = true;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<Self::Cell>>;
    fn merge(cells: [Self::Cell; 4]) -> Self::Cell;

    fn range(_cells: &[Self::Cell]) -> Range {
        NO_RANGE
    }
}

/// A band of measurements, averaged.
#[derive(Debug)]
pub(super) struct Values(pub usize);

impl Reading for Values {
    type Cell = f32;
    const NOTHING: f32 = f32::NAN;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<f32>> {
        raster.values(overview, window, self.0)
    }

    #[inline(always)]
    fn merge(cells: [f32; 4]) -> f32 {
        let [a, b, c, d] = cells.map(|cell| if cell.is_nan() { (0.0, 0.0) } else { (cell, 1.0) });
        ((a.0 + b.0) + (c.0 + d.0)) / ((a.1 + b.1) + (c.1 + d.1))
    }

    fn range(cells: &[f32]) -> Range {
        value_range(cells)
    }
}

/// A band of classes, of which the commonest wins. The file's overviews may be averages, so they are not used.
#[derive(Debug)]
pub(super) struct Classes(pub usize);

impl Reading for Classes {
    type Cell = f32;
    const NOTHING: f32 = f32::NAN;
    const TRUSTS_OVERVIEWS: bool = false;

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<f32>> {
        raster.values(overview, window, self.0)
    }

    fn merge(cells: [f32; 4]) -> f32 {
        let votes = |class: &f32| cells.iter().filter(|cell| *cell == class).count();
        cells.into_iter().max_by_key(votes).unwrap_or(f32::NAN)
    }
}

/// Colours with alpha multiplied in, averaged.
#[derive(Debug)]
pub(super) struct Colors;

impl Reading for Colors {
    type Cell = [u8; 4];
    const NOTHING: [u8; 4] = [0; 4];

    fn read(&self, raster: &dyn Raster, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        let mut colors = raster.colors(overview, window)?;
        let common = colors.cells.iter().fold(u32::MAX, |common, color| common & u32::from_le_bytes(*color));
        if common >> 24 != 0xff {
            for [rgb @ .., alpha] in &mut colors.cells {
                *rgb = rgb.map(|channel| ((u16::from(channel) * u16::from(*alpha) + 127) / 255) as u8);
            }
        }
        Ok(colors)
    }

    #[inline(always)]
    fn merge(cells: [[u8; 4]; 4]) -> [u8; 4] {
        // Two channels at a time, each with eight spare bits above it.
        const LANES: u32 = 0x00ff_00ff;
        let [a, b, c, d] = cells.map(u32::from_le_bytes);
        let mean = |shift: u32| {
            let sum = (a >> shift & LANES) + (b >> shift & LANES) + (c >> shift & LANES) + (d >> shift & LANES);
            ((sum + 0x0002_0002) >> 2 & LANES) << shift
        };
        (mean(0) | mean(8)).to_le_bytes()
    }
}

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
    fn halved(&self) -> Self {
        Self { size: (self.size + 1) / 2, scale: self.scale * 2.0, block: BLOCK, overview: None }
    }

    /// The blocks that hold the cells from `first` up to but excluding `end`.
    fn blocks(&self, level: usize, first: UVec2, end: UVec2) -> impl Iterator<Item = TileId> + use<> {
        let (first, end) = (first / self.block, (end.min(self.size) + self.block - 1) / self.block);
        (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| TileId { level: level as u8, x, y }))
    }

    fn window(&self, block: TileId) -> Window {
        let corner = uvec2(block.x, block.y) * self.block;
        Window { corner, size: self.block.min(self.size - corner) }
    }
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
        let chunk = info.chunk.max(UVec2::ONE);
        let block = if chunk.as_u64vec2().element_product() > LARGEST_CHUNK {
            BLOCK
        } else {
            let columns = BLOCK.x.next_multiple_of(chunk.x);
            uvec2(columns, (BLOCK.element_product() / columns).max(16).next_multiple_of(chunk.y))
        };
        let full = info.sizes[0].as_dvec2();
        let stored = info.sizes.iter().take(if R::TRUSTS_OVERVIEWS { usize::MAX } else { 1 }).enumerate();
        let mut levels: Vec<Level> = Vec::new();
        for (overview, &size) in stored {
            let scale = full / size.as_dvec2();
            while let Some(&last) = levels.last().filter(|last| scale.x > last.scale.x * 3.0) {
                levels.push(last.halved());
            }
            levels.push(Level { size, scale, block, overview: Some(overview) });
        }
        while let Some(&last) = levels.last().filter(|last| last.size.max_element() > 1) {
            levels.push(last.halved());
        }
        let family = Stamp::of(&("pyramid", info.identity, &reading));
        Self { raster: raster.clone(), reading, tiles: tiles.clone(), family, levels }
    }

    /// The cells of a rectangle, which may reach beyond the raster.
    pub fn window(&self, level: usize, corner: IVec2, size: UVec2) -> Result<Grid<R::Cell>> {
        self.window_and_range(level, corner, size).map(|(cells, _)| cells)
    }

    /// Exact, unless the file has overviews: then it is that of the coarsest one with detail enough to go by.
    pub fn range(&self) -> Result<Range> {
        let usable = |level: &Level| level.overview.is_some() && level.size.max_element() >= 1024;
        let level = match self.levels[1..].iter().any(|level| level.overview.is_some()) {
            true => self.levels.iter().rposition(usable).unwrap_or(0),
            false => self.levels.iter().position(|level| level.size.cmple(BLOCK).all()).unwrap_or(0),
        };
        let blocks: Vec<_> = self.levels[level].blocks(level, UVec2::ZERO, UVec2::MAX).collect();
        self.share_making(&blocks)?;
        blocks.iter().try_fold(NO_RANGE, |range, block| Ok(union(range, self.tiles.get(self, *block)?.range)))
    }

    /// Makes every level that the file lacks. Threads that call this at once share the work.
    pub fn build(&self) -> Result<()> {
        let halved = |level: usize| self.levels.get(level).is_some_and(|level| level.overview.is_none());
        for top in (0..self.levels.len()).filter(|level| halved(*level) && !halved(level + 1)) {
            self.share_making(&self.levels[top].blocks(top, UVec2::ZERO, UVec2::MAX).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn window_and_range(&self, level: usize, corner: IVec2, size: UVec2) -> Result<(Grid<R::Cell>, Range)> {
        let shape = &self.levels[level];
        let inside = |cell: IVec2| cell.max(IVec2::ZERO).as_uvec2().min(shape.size);
        let (first, end) = (inside(corner), inside(corner + size.as_ivec2()));
        let blocks: Vec<_> =
            if first.cmplt(end).all() { shape.blocks(level, first, end).collect() } else { Vec::new() };
        self.share_making(&blocks)?;
        let mut grid = Grid::filled(size.x as usize, size.y as usize, R::NOTHING);
        let mut range = NO_RANGE;
        for id in blocks {
            let (block, window) = (self.tiles.get(self, id)?, shape.window(id));
            let (from, to) = (first.max(window.corner), end.min(window.corner + window.size));
            let columns = (to.x - from.x) as usize;
            for y in from.y..to.y {
                let source = ((y - window.corner.y) * window.size.x + from.x - window.corner.x) as usize;
                let target = (uvec2(from.x, y).as_ivec2() - corner).as_usizevec2();
                grid.row_mut(target.y)[target.x..][..columns].copy_from_slice(&block.cells()[source..][..columns]);
            }
            range = union(range, block.range);
        }
        Ok((grid, range))
    }

    /// Makes the blocks that no other thread is making, then helps with the parts of the rest, instead of waiting.
    fn share_making(&self, blocks: &[TileId]) -> Result<()> {
        let is_busy = |block: TileId| self.tiles.memory().is_being_made(TileKey::new(self, block));
        let mut busy = Vec::new();
        for &block in blocks {
            if is_busy(block) { busy.push(block) } else { drop(self.tiles.get(self, block)?) }
        }
        for block in busy {
            let level = usize::from(block.level);
            if self.levels[level].overview.is_none() && is_busy(block) {
                let Window { corner, size } = self.levels[level].window(block);
                let mut parts: Vec<_> =
                    self.levels[level - 1].blocks(level - 1, corner * 2, (corner + size) * 2).collect();
                parts.reverse();
                self.share_making(&parts)?;
            }
        }
        Ok(())
    }

    fn halve(&self, block: TileId, window: Window) -> Result<Block<R::Cell>> {
        let key = self.family.and(&block);
        let length = size_of::<Range>() + window.size.element_product() as usize * size_of::<R::Cell>();
        if let Some(stored) = self.tiles.store().load(key).filter(|stored| stored.len() == length) {
            let range = bytemuck::pod_read_unaligned(&stored[..size_of::<Range>()]);
            return Ok(Block { cells: Cells::Stored(stored), range });
        }
        let below = usize::from(block.level) - 1;
        let (mut finer, range) = self.window_and_range(below, window.corner.as_ivec2() * 2, window.size * 2)?;
        repeat_edges(&mut finer, IVec2::ZERO, (self.levels[below].size - window.corner * 2).as_ivec2());
        let cells = halved::<R>(&finer);
        self.tiles.store().save(key, &[bytemuck::bytes_of(&range), bytemuck::cast_slice(&cells)].concat());
        Ok(Block { cells: Cells::Decoded(cells), range })
    }
}

impl<R: Reading> Producer for Pyramid<R> {
    type Tile = Block<R::Cell>;

    fn family(&self) -> Stamp {
        self.family
    }

    fn make(&self, block: TileId) -> Result<Self::Tile> {
        let level = &self.levels[usize::from(block.level)];
        let Some(overview) = level.overview else { return self.halve(block, level.window(block)) };
        let cells = self.reading.read(&*self.raster, overview, level.window(block))?.cells;
        Ok(Block { range: R::range(&cells), cells: Cells::Decoded(cells) })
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

#[multiversion(targets("x86_64+avx2"))]
fn halved<R: Reading>(finer: &Grid<R::Cell>) -> Vec<R::Cell> {
    let mut cells = vec![R::NOTHING; finer.cells.len() / 4];
    for (y, row) in cells.chunks_exact_mut(finer.columns / 2).enumerate() {
        let (upper, lower) = (finer.row(2 * y).as_chunks::<2>().0, finer.row(2 * y + 1).as_chunks::<2>().0);
        for ((cell, upper), lower) in row.iter_mut().zip(upper).zip(lower) {
            *cell = R::merge([upper[0], upper[1], lower[0], lower[1]]);
        }
    }
    cells
}

#[multiversion(targets("x86_64+avx2"))]
fn value_range(cells: &[f32]) -> Range {
    const LANES: usize = 16;
    let (mut low, mut high) = ([NO_RANGE[0]; LANES], [NO_RANGE[1]; LANES]);
    let (groups, rest) = cells.as_chunks::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            // Comparisons with NaN are false, so holes drop out.
            low[lane] = if group[lane] < low[lane] { group[lane] } else { low[lane] };
            high[lane] = if group[lane] > high[lane] { group[lane] } else { high[lane] };
        }
    }
    let lanes = (0..LANES).map(|lane| [low[lane], high[lane]]);
    lanes.chain(rest.iter().map(|cell| [*cell; 2])).fold(NO_RANGE, union)
}

fn union(a: Range, b: Range) -> Range {
    [a[0].min(b[0]), a[1].max(b[1])]
}
