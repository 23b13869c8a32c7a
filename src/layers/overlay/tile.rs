//! One square of a layer at the detail that its size calls for, ready to be extruded.

use super::area::Area;
use super::contents::Item;
use super::symbol::Symbol;
use super::tiers::assign_tiers;
use crate::layers::rules::StyleOrder;
use crate::scene::edits::FeatureId;
use crate::space::{Bounds, Metres};
use crate::tiles::Weight;
use glam::{DVec2, DVec3};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// A tile is drawn at most this many pixels wide. Its side divided by it is a *grain*.
pub(crate) const TILE_PIXELS: f64 = 512.0;
/// How far a simplified outline may stray, in grains.
const TOLERANCE: f64 = 0.5;
/// The longest stretch of line that gets one volume, in grains. Longer ones are fewer, but taller on slopes.
const STRETCH: f64 = 32.0;
/// How far areas run on into the next tile, in grains, so that rounding opens no crack between them.
const OVERLAP: f64 = 0.125;

#[derive(Default)]
pub(crate) struct OverlayTile {
    pub symbols: Vec<Symbol>,
    pub areas: Vec<Area>,
    pub stretches: Vec<Stretch>,
    pub points: Vec<Point>,
}

/// A short part of one side of a line or an outline.
pub(crate) struct Stretch {
    pub symbol: usize,
    pub part: [DVec2; 2],
    /// The whole side, as far as it matters here.
    pub side: [DVec2; 2],
    /// From each end of the side towards the next vertex beyond it, in radians. Nothing where the line ends.
    pub onwards: [Option<f32>; 2],
    /// From the start of the line to that of the side, if the line has dashes.
    pub along: Metres,
}

pub(crate) struct Point {
    pub symbol: usize,
    pub place: DVec2,
    pub feature: FeatureId,
}

impl Weight for OverlayTile {
    fn bytes(&self) -> usize {
        let areas = self.areas.iter().map(|area| size_of::<Area>() + 36 * area.vertices.len());
        areas.sum::<usize>() + size_of_val(&self.stretches[..]) + size_of_val(&self.points[..])
    }
}

pub(super) struct Cutter {
    square: Bounds,
    /// Where the terrain is.
    land: Bounds,
    grain: Metres,
    tile: OverlayTile,
    symbol_places: FxHashMap<StyleOrder, usize>,
    /// Neighbours share their outlines, and one of them is enough.
    sides: FxHashSet<(usize, [[u64; 2]; 2])>,
    /// So is one of all the lines or markers that lie within a grain.
    specks: FxHashSet<(usize, bool, [i64; 2])>,
    /// The share of each grain that areas smaller than it cover.
    dust: FxHashMap<(usize, [i64; 2]), f64>,
}

impl Cutter {
    pub fn new(square: Bounds, land: Bounds) -> Self {
        let (tile, symbol_places, sides, specks, dust) = Default::default();
        Self { square, land, grain: square.size().x / TILE_PIXELS, tile, symbol_places, sides, specks, dust }
    }

    /// `weights` are the significance of the item's vertices.
    pub fn add(&mut self, item: Item, mut weights: &[f32], symbol: impl FnOnce() -> Symbol) {
        let symbols = &mut self.tile.symbols;
        let symbol = *self.symbol_places.entry(item.style.order).or_insert_with(|| {
            symbols.push(symbol());
            symbols.len() - 1
        });
        let (has_fill, is_outlined) = (symbols[symbol].has_fill(), symbols[symbol].is_outlined);
        for place in item.geometry.points.iter().map(|point| point.truncate()) {
            let is_here = self.square.contains(place) && place.cmplt(self.square.max).all();
            if is_here && self.specks.insert((symbol, true, self.grain_at(place))) {
                self.tile.points.push(Point { symbol, place, feature: item.id });
            }
        }
        let (is_speck, grain) = (item.bounds.size().max_element() < self.grain, self.grain_at(item.bounds.center()));
        let has_lines = !item.geometry.lines.is_empty() || (is_outlined && !item.geometry.polygons.is_empty());
        let draws_lines = has_lines && (!is_speck || self.specks.insert((symbol, false, grain)));
        let mut weights_of = |path: &[DVec3]| weights.split_off(..path.len()).unwrap_or_default();
        for line in &item.geometry.lines {
            let weights = weights_of(line);
            if draws_lines {
                self.add_path(
                    line,
                    weights,
                    line.len() > 2 && line[0].truncate() == line[line.len() - 1].truncate(),
                    symbol,
                );
            }
        }
        for polygon in &item.geometry.polygons {
            let rings: Vec<_> = polygon.rings.iter().map(|ring| (ring, weights_of(ring))).collect();
            if is_outlined && draws_lines {
                rings.iter().for_each(|(ring, weights)| self.add_path(ring, weights, true, symbol));
            }
            if has_fill && is_speck {
                let area: f64 = polygon.rings.iter().map(|ring| crate::formats::vector::signed_area(ring)).sum();
                *self.dust.entry((symbol, grain)).or_default() += area / self.grain.powi(2);
            } else if has_fill {
                let kept = |(ring, weights): &(&Vec<DVec3>, &[f32])| {
                    self.kept(weights).map(|index| ring[index].truncate()).collect()
                };
                let square = self.square.intersection(self.land).grown(OVERLAP * self.grain);
                let areas = Area::within(rings.iter().map(kept).collect(), square, symbol);
                self.tile.areas.extend(areas);
            }
        }
    }

    pub fn finish(mut self) -> OverlayTile {
        // Filling whole grains as often as the dust would cover them keeps the tone of a town seen from afar.
        for (&(symbol, grain), share) in &self.dust {
            let min = self.square.min + glam::I64Vec2::from(grain).as_dvec2() * self.grain;
            let threshold = (FxBuildHasher.hash_one(grain) % 251 + 1) as f64 / 252.0;
            if *share > threshold && self.square.intersection(self.land).contains(min + self.grain / 2.0) {
                self.tile.areas.push(Area::rectangle(Bounds { min, max: min + self.grain }, symbol));
            }
        }
        assign_tiers(&mut self.tile.areas, &self.tile.symbols, self.square);
        self.tile
    }

    fn grain_at(&self, point: DVec2) -> [i64; 2] {
        ((point - self.square.min) / self.grain).floor().as_i64vec2().into()
    }

    fn kept<'a>(&self, weights: &'a [f32]) -> impl Iterator<Item = usize> + use<'a> {
        let tolerance = (TOLERANCE * self.grain) as f32;
        weights.iter().enumerate().filter(move |(_, weight)| **weight > tolerance).map(|(index, _)| index)
    }

    fn add_path(&mut self, path: &[DVec3], weights: &[f32], is_closed: bool, symbol: usize) {
        let point = |index: usize| path[index % path.len()].truncate();
        let mut kept: Vec<_> = self.kept(weights).collect();
        kept.extend(kept.first().filter(|_| is_closed).map(|first| first + path.len()));
        kept.dedup_by(|later, earlier| point(*later) == point(*earlier));
        if let [only] = kept[..] {
            return self.add_side([point(only); 2], || [None; 2], 0.0, symbol);
        }
        // Dashes are measured along the whole line, so that they meet at the edges of tiles and stay put in a zoom.
        let is_dashed = self.tile.symbols[symbol].keys.dash.is_some();
        let length = |from: usize, to: usize| (from..to).map(|at| point(at).distance(point(at + 1))).sum::<f64>();
        let (mut along, last) = (0.0, kept.len().saturating_sub(1));
        for (at, pair) in kept.windows(2).enumerate() {
            let side = [point(pair[0]), point(pair[1])];
            let before = at.checked_sub(1).or(is_closed.then(|| last - 1));
            let after = (at + 2 <= last).then_some(at + 2).or(is_closed.then_some(1));
            let towards = |end: DVec2, next: Option<usize>| Some((point(kept[next?]) - end).to_angle() as f32);
            self.add_side(side, || [towards(side[0], before), towards(side[1], after)], along, symbol);
            along += if is_dashed { length(pair[0], pair[1]) } else { 0.0 };
        }
    }

    fn add_side(&mut self, ends: [DVec2; 2], onwards: impl Fn() -> [Option<f32>; 2], along: Metres, symbol: usize) {
        let Some([start, end]) = clip_side(ends, self.square) else { return };
        let (look, mut key) = (&self.tile.symbols[symbol], ends.map(|end| end.to_array().map(f64::to_bits)));
        key.sort_unstable();
        if look.is_round() && !self.sides.insert((symbol, key)) {
            return;
        }
        // An end that lies far away would cost precision near the eye.
        let reach = look.line_reach().metres;
        let side = clip_side(ends, self.square.grown(self.square.size().x + 4.0 * reach)).unwrap_or(ends);
        let (along, onwards) = (along + ends[0].distance(side[0]), if look.is_round() { [None; 2] } else { onwards() });
        let count = (start.distance(end) / (STRETCH * self.grain).max(4.0 * reach)).ceil().max(1.0);
        let part = |index: u32| [index, index + 1].map(|index| start.lerp(end, f64::from(index) / count));
        let stretches = (0..count as u32).map(|index| Stretch { symbol, part: part(index), side, onwards, along });
        self.tile.stretches.extend(stretches);
    }
}

/// After Liang and Barsky.
fn clip_side([from, to]: [DVec2; 2], square: Bounds) -> Option<[DVec2; 2]> {
    if !Bounds::around([from, to]).touches(square) {
        return None;
    }
    let (mut entry, mut exit) = (0f64, 1f64);
    for axis in (0..2).filter(|axis| from[*axis] != to[*axis]) {
        let [a, b] = [square.min, square.max].map(|corner| (corner[axis] - from[axis]) / (to[axis] - from[axis]));
        (entry, exit) = (entry.max(a.min(b)), exit.min(a.max(b)));
    }
    (entry <= exit).then(|| [from.lerp(to, entry), from.lerp(to, exit)])
}
