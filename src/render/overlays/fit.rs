//! Gives the flat shapes of a tile the heights between which they are extruded.

use super::choice::Chosen;
use super::heights::{HeightGrid, Heights};
use crate::layers::overlay::{Area, OverlayTile, Span};
use crate::space::{Bounds, Volume};
use crate::terrain::{Patch, Selection};
use crate::tiles::Stamp;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// Each list follows the tile's. Shapes with no drawn ground beneath them have no volume.
pub(super) struct Fitted {
    pub tile: Arc<OverlayTile>,
    /// No other of its view has had the same.
    pub serial: u64,
    pub areas: Vec<Option<Prism>>,
    pub stretches: Vec<Heights>,
    pub points: Vec<Heights>,
    pub triangles: usize,
}

/// The volume of an area.
pub(super) struct Prism {
    pub volume: Volume,
    /// Of the bottom and the top at each vertex.
    pub heights: Vec<Heights>,
    /// How far down the wall must go at each vertex to be in the ground, if no bottom hangs from it.
    pub feet: Vec<f32>,
}

/// Keeps what the last frame used.
#[derive(Default)]
pub(super) struct Fitter {
    grids: FrameCache<HeightGrid>,
    fitted: FrameCache<Fitted>,
    count: u64,
}

impl Fitter {
    pub fn fit(&mut self, chosen: &Chosen, selection: &Selection) -> Rc<Fitted> {
        // Most layers can share one margin, and so one grid.
        let region = chosen.square.grown(chosen.margin.max(chosen.square.size().x / 16.0));
        let patches = selection.patches.iter().map(|placed| &*placed.patch);
        let patches: Vec<&Patch> = patches.filter(|patch| patch.volume.bounds().touches(region)).collect();
        let mut identities: Vec<_> = patches.iter().map(|patch| (patch.tile, patch.id)).collect();
        identities.sort_unstable();
        let ground = Stamp::default().and(&(region.to_array().map(f64::to_bits), identities));
        let grid = self.grids.get(ground, || HeightGrid::new(region, &patches));
        // What is kept holds the tile, so no other can have its address meanwhile.
        self.fitted.get(ground.and(&(Arc::as_ptr(&chosen.tile), chosen.pixel.to_bits())), || {
            self.count += 1;
            Fitted::new(chosen, &grid, self.count)
        })
    }

    pub fn end_frame(&mut self) {
        self.grids.end_frame();
        self.fitted.end_frame();
    }
}

impl Fitted {
    fn new(Chosen { tile, pixel, .. }: &Chosen, grid: &HeightGrid, serial: u64) -> Self {
        // Pixels are added on the screen, unless only they reach the ground that is drawn.
        let beneath = |bounds: Bounds, reach: Span| match grid.within(bounds.grown(reach.metres)) {
            heights if heights.is_none() => grid.within(bounds.grown(reach.at(*pixel) + pixel)),
            heights => heights,
        };
        let reaches: Vec<_> = tile.symbols.iter().map(|symbol| (symbol.line_reach(), symbol.marker_reach())).collect();
        let stretches = tile.stretches.iter().map(|it| beneath(Bounds::around(it.part), reaches[it.symbol].0));
        let points =
            tile.points.iter().map(|it| grid.within(Bounds::at(it.place).grown(reaches[it.symbol].1.at(*pixel))));
        let faces: usize = tile.areas.iter().map(|area| area.triangles.len() + area.rim.len()).sum();
        Self {
            tile: tile.clone(),
            serial,
            areas: tile.areas.iter().map(|area| fit_area(area, grid)).collect(),
            stretches: stretches.collect(),
            points: points.collect(),
            triangles: 2 * (faces + tile.stretches.len() + tile.points.len()),
        }
    }
}

/// Every corner of a triangle clears all the ground under it, so the caps do too.
fn fit_area(area: &Area, grid: &HeightGrid) -> Option<Prism> {
    let (mut heights, mut whole) = (vec![Heights::NONE; area.vertices.len()], Heights::NONE);
    for triangle in &area.triangles {
        let beneath = grid.within(Bounds::around(triangle.map(|index| area.vertices[index as usize])));
        triangle.iter().for_each(|&index| heights[index as usize] = heights[index as usize].union(beneath));
        whole = whole.union(beneath);
    }
    let flat = Heights { low: whole.low, high: whole.low };
    heights.iter_mut().filter(|heights| heights.is_none()).for_each(|heights| *heights = flat);
    let mut feet: Vec<_> = heights.iter().map(|heights| heights.high).collect();
    for edge in area.rim.iter().map(|edge| edge.map(|index| index as usize)) {
        let beneath = grid.within(Bounds::around(edge.map(|index| area.vertices[index])));
        for index in edge {
            feet[index] = feet[index].min(if beneath.is_none() { heights[index].low } else { beneath.low });
        }
    }
    (!whole.is_none()).then(|| Prism {
        volume: area.bounds.between(whole.low.into(), whole.high.into()),
        heights,
        feet,
    })
}

/// Lets go of whatever a frame does not ask for.
struct FrameCache<T> {
    now: FxHashMap<Stamp, Rc<T>>,
    before: FxHashMap<Stamp, Rc<T>>,
}

impl<T> Default for FrameCache<T> {
    fn default() -> Self {
        Self { now: FxHashMap::default(), before: FxHashMap::default() }
    }
}

impl<T> FrameCache<T> {
    fn get(&mut self, key: Stamp, make: impl FnOnce() -> T) -> Rc<T> {
        self.now.entry(key).or_insert_with(|| self.before.remove(&key).unwrap_or_else(|| Rc::new(make()))).clone()
    }

    fn end_frame(&mut self) {
        self.before = std::mem::take(&mut self.now);
    }
}
