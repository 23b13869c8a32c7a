//! The ground as labels see it: heights that get smoothly coarser with the distance, and lines of sight over them.

use super::crowd::rising;
use crate::layers::Map;
use crate::layers::labels::HeightTiles;
use crate::render::shot::Patience;
use crate::space::{Grid, Metres, Pixels, Quadtree, TileId, View};
use crate::tiles::{Fetched, Loader};
use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Between heights, in nominal pixels.
const SPACING: Pixels = 3.0;
/// A line of sight starts so many nominal pixels above the ground, so that small bumps hide nothing.
const LIFT: Pixels = 6.0;
/// A label whose line of sight clears the ground by less than this takes no room.
const HIDDEN: Pixels = -4.0;
/// The steepest rise over run that a step along a line of sight allows for.
const STEEPEST: f64 = 1.5;
const MAX_STEPS: usize = 2000;
/// Less a tile's level.
const PRIORITY: f32 = 0.5;

pub(super) struct Ground<'a> {
    pub map: &'a Map,
    /// Of the whole picture.
    pub view: View,
    /// False once anything has stood in for a tile.
    pub is_complete: bool,
    loader: &'a mut Loader,
    patience: Patience,
    producer: Arc<HeightTiles>,
    tree: Quadtree,
    deepest: f64,
    /// Of the eye above the ground beneath it, exaggerated.
    altitude: Metres,
    tiles: FxHashMap<TileId, Option<Arc<Grid<f32>>>>,
}

impl<'a> Ground<'a> {
    pub fn new(map: &'a Map, view: View, loader: &'a mut Loader, patience: Patience) -> Self {
        let (surface, eye) = (map.surface(), view.camera.eye);
        let (tree, land, producer) = (surface.tree(), surface.bounds(), Arc::new(HeightTiles(surface.clone())));
        let deepest = (2.0 * tree.side / HeightTiles::CELLS as f64 / surface.finest_cell(land)).log2().round();
        let (deepest, tiles) = (deepest.clamp(0.0, TileId::DEEPEST_LEVEL.into()), FxHashMap::default());
        let mut ground =
            Self { map, view, is_complete: true, loader, patience, producer, tree, deepest, altitude: 0.0, tiles };
        let beneath = ground.at_level(eye.truncate().clamp(land.min, land.max), 1).unwrap_or(map.volume.center().z);
        ground.altitude = (eye.z - beneath) * view.exaggeration;
        ground
    }

    /// The width of a nominal pixel at `point`.
    pub fn pixel(&self, point: DVec3) -> Metres {
        self.view.pixel_size(self.view.depth(point)) * self.view.pixel_ratio
    }

    /// Between the heights that serve at `point`.
    pub fn spacing(&self, point: DVec2) -> Metres {
        let distance = (point - self.view.camera.eye.truncate()).extend(self.altitude).length();
        SPACING * self.view.pixel_size(distance) * self.view.pixel_ratio
    }

    /// Nothing in a hole or outside.
    pub fn at(&mut self, point: DVec2) -> Option<DVec3> {
        self.height(point, self.spacing(point)).map(|height| point.extend(height))
    }

    pub fn height(&mut self, point: DVec2, spacing: Metres) -> Option<Metres> {
        if !self.map.volume.bounds().contains(point) {
            return None;
        }
        let level = (self.tree.side / HeightTiles::CELLS as f64 / spacing).log2().clamp(0.0, self.deepest);
        let (coarse, share) = (level as u8, rising(level.fract(), 0.25, 0.75));
        let [low, high] = [(coarse, share < 1.0), (coarse + 1, share > 0.0)]
            .map(|(level, is_needed)| is_needed.then(|| self.at_level(point, level)).flatten());
        low.zip(high).map(|(low, high)| low + (high - low) * share).or(low).or(high)
    }

    /// Moves `point` up or down the slope towards the contour at `height`. Also gives the rise to a metre there.
    pub fn towards(&mut self, height: Metres, point: DVec2, spacing: Metres) -> Option<(DVec2, DVec2)> {
        let around =
            [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y].map(|step| self.height(point + step * spacing, spacing));
        let [Some(east), Some(west), Some(north), Some(south)] = around else { return None };
        let gradient = DVec2::new(east - west, north - south) / (2.0 * spacing);
        let shortfall = height - self.height(point, spacing)?;
        let step = gradient * shortfall / gradient.length_squared();
        step.is_finite().then(|| (point + step.clamp_length_max(8.0 * spacing), gradient))
    }

    /// The presence that the terrain allows: one half where it cuts the line of sight at half its lift.
    pub fn visibility(&mut self, point: DVec3) -> f64 {
        let Some(pixel) = self.view.project(point) else { return 0.0 };
        let (view, volume) = (self.view, self.map.volume);
        let lifted = point + DVec3::Z * LIFT * self.pixel(point) / view.exaggeration;
        let (back, length) = match view.is_perspective() {
            true => (view.camera.eye - lifted).normalize_and_length(),
            false => (-view.ray(pixel).direction.normalize(), (volume.max - volume.min).length()),
        };
        let (run, mut travelled, mut least) = (back.truncate().length(), 0.0, LIFT);
        for _ in 0..if run > 1e-6 { MAX_STEPS } else { 0 } {
            let here = lifted + back * travelled;
            let unit = self.pixel(here) / view.exaggeration;
            let is_above_all = back.z >= 0.0 && here.z > volume.max.z + LIFT * unit;
            if travelled > 0.98 * length
                || least <= HIDDEN
                || is_above_all
                || !volume.bounds().contains(here.truncate())
            {
                break;
            }
            let clearance = self.at(here.truncate()).map(|ground| here.z - ground.z);
            least = clearance.map_or(least, |clearance| least.min(clearance / unit));
            let safe = clearance.unwrap_or(0.0) / (STEEPEST * run - back.z).max(0.2 * run);
            travelled += safe.max(self.spacing(here.truncate()) / run);
        }
        rising(least, HIDDEN, LIFT - HIDDEN)
    }

    fn at_level(&mut self, point: DVec2, level: u8) -> Option<Metres> {
        let id = self.tree.tile_at(point, level);
        let tile = self.tiles.entry(id).or_insert_with(|| {
            let fetched = self.loader.request(&self.producer, id, PRIORITY - f32::from(level));
            self.is_complete &= matches!(fetched, Fetched::Ready(_));
            if let Fetched::Ready(tile) | Fetched::Stale(tile) = fetched { Some(tile) } else { None }
        });
        let Some(tile) = tile else {
            let coarser = level.checked_sub(1).filter(|_| self.patience == Patience::None);
            return self.at_level(point, coarser?);
        };
        let square = self.tree.bounds(id);
        let place = (point - square.min) / square.size() * HeightTiles::CELLS as f64;
        let cell = place.floor().clamp(DVec2::ZERO, DVec2::splat(HeightTiles::CELLS as f64 - 1.0));
        let (mut sum, mut weights) = (0.0, 0.0);
        for corner in [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| cell + step) {
            let height = f64::from(tile[(corner.x as usize, corner.y as usize)]);
            let weight = (1.0 - (place - corner).abs()).element_product() + 1e-9;
            if !height.is_nan() {
                (sum, weights) = (sum + height * weight, weights + weight);
            }
        }
        (weights > 0.0).then(|| sum / weights)
    }
}
