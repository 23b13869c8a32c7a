//! The places on the ground where labels may go, in the order in which they are tried.
//!
//! The places stay put while the camera moves. A line offers its middle, then the middles of its halves, and so on as
//! it grows on the screen; contours get one place for each tile of the quadtree in the same way.

use super::crowd::rising;
use super::ground::Ground;
use crate::layers::labels::{Course, Label, Labels, Site};
use crate::space::{Bounds, Metres, Pixels, TileId, Volume};
use glam::{DVec2, DVec3, dvec2};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// In nominal pixels: the shortest piece of a line, and the smallest tile of contours, that offers a place.
const LINE_PIECE: Pixels = 50.0;
const CONTOUR_TILE: Pixels = 90.0;
const DEEPEST: u8 = 18;
/// Index contours that are closer than this, in nominal pixels, get no heights.
const CONTOUR_ROOM: Pixels = 5.0;

pub(super) struct Bid<'a> {
    /// Its place in the stack.
    pub layer: usize,
    pub label: &'a Label,
    pub anchor: DVec3,
    /// From the start of a line.
    pub along: Metres,
    /// By scale and lens.
    pub presence: f64,
    pub fades: bool,
    /// How many halvings led to it.
    depth: u8,
}

pub(super) fn gather<'a>(layers: &[(usize, &'a Labels)], ground: &mut Ground) -> Vec<Bid<'a>> {
    let mut bids = Vec::new();
    for &(place, layer) in layers {
        let mut bidder = Bidder { place, layer, ground, bids: &mut bids };
        if let Some(heights) = layer.contours {
            bidder.contours(heights, TileId::ROOT);
        }
        for label in &layer.set.labels {
            match &label.site {
                Site::Point(point) | Site::Area(point) => bidder.point(label, *point),
                Site::Line(course) => bidder.line(label, course, [0.0, course.length()], 0),
                Site::Contour(_) => {}
            }
        }
    }
    let priority = |bid: &Bid| bid.label.style.keys.priority;
    bids.sort_by(|a, b| priority(b).total_cmp(&priority(a)).then((b.layer, a.depth).cmp(&(a.layer, b.depth))));
    bids
}

struct Bidder<'a, 'b, 'c> {
    place: usize,
    layer: &'a Labels,
    ground: &'b mut Ground<'c>,
    bids: &'b mut Vec<Bid<'a>>,
}

impl<'a> Bidder<'a, '_, '_> {
    fn point(&mut self, label: &'a Label, point: DVec2) {
        if self.in_view(Bounds::at(point)).is_some()
            && let Some(anchor) = self.ground.at(point)
        {
            self.offer(label, anchor, 0.0, 0, 1.0);
        }
    }

    fn line(&mut self, label: &'a Label, course: &Course, [start, end]: [Metres; 2], depth: u8) {
        let (middle, length) = (start.midpoint(end), end - start);
        let point = course.at(middle);
        let Some(volume) = self.in_view(Bounds::at(point).grown(length / 2.0)) else { return };
        // About the shortest that the text can be, without shaping it.
        let text = 0.35 * label.style.keys.size.0 * label.text.chars().count() as f64;
        let least = if depth == 0 { text } else { LINE_PIECE };
        if !self.may_span(volume, length, least) {
            return;
        }
        if let Some(anchor) = self.ground.at(point) {
            self.offer(label, anchor, middle, depth, rising(length / self.ground.pixel(anchor), least, 1.05 * least));
        }
        for half in [[start, middle], [middle, end]].into_iter().filter(|_| depth < DEEPEST) {
            self.line(label, course, half, depth + 1);
        }
    }

    fn contours(&mut self, heights: (Metres, Metres), tile: TileId) {
        let square = self.ground.map.surface().tree().bounds(tile);
        let side = square.size().x;
        if self.in_view(square.grown(side / 2.0)).is_some_and(|volume| self.may_span(volume, side, CONTOUR_TILE)) {
            self.contour(heights, tile, square);
            tile.children()
                .into_iter()
                .filter(|_| tile.level < DEEPEST)
                .for_each(|child| self.contours(heights, child));
        }
    }

    /// Slides from a point of the tile to the nearest index contour: first on heights as coarse as the tile, which do
    /// not depend on the camera, and then the rest of the way on those of the view.
    fn contour(&mut self, (first, rise): (Metres, Metres), tile: TileId, square: Bounds) -> Option<()> {
        let (side, hash) = (square.size().x, FxBuildHasher.hash_one(tile));
        let mut point =
            square.min + side * (0.2 + 0.6 * dvec2((hash % 251) as f64 / 251.0, (hash % 241) as f64 / 241.0));
        let coarse = side / 32.0;
        let wanted = first + ((self.ground.height(point, coarse)? - first) / rise).round() * rise;
        let is_lower =
            |label: &std::sync::Arc<Label>| matches!(label.site, Site::Contour(at) if at < wanted - rise / 2.0);
        let labels = &self.layer.set.labels;
        let label = labels.get(labels.partition_point(is_lower))?;
        let Site::Contour(height) = label.site else { return None };
        let (fine, mut gradient) = (self.ground.spacing(point).min(coarse), DVec2::ZERO);
        for spacing in [coarse, coarse, coarse, (coarse * fine).sqrt(), fine, fine] {
            (point, gradient) = self.ground.towards(height, point, spacing)?;
        }
        let (anchor, slope) = (point.extend(height), gradient.length());
        let pixel = self.ground.pixel(anchor);
        let miss = (self.ground.height(point, fine)? - height).abs() / slope / pixel;
        let presence = rising(side / pixel, CONTOUR_TILE, 1.05 * CONTOUR_TILE).min(rising(miss, 1.2, 1.0)).min(rising(
            rise / slope / pixel,
            CONTOUR_ROOM,
            1.1 * CONTOUR_ROOM,
        ));
        self.offer(label, anchor, 0.0, tile.level, presence);
        Some(())
    }

    /// All the heights over `bounds`, if the picture shows any of them.
    fn in_view(&self, bounds: Bounds) -> Option<Volume> {
        let whole = self.ground.map.volume;
        let volume = bounds.intersection(whole.bounds()).between(whole.min.z, whole.max.z);
        (!volume.bounds().is_empty() && self.ground.view.sees(volume)).then_some(volume)
    }

    /// False only if `length` is less than so many nominal pixels anywhere in `volume`.
    fn may_span(&self, volume: Volume, length: Metres, pixels: Pixels) -> bool {
        let view = &self.ground.view;
        length >= pixels * view.pixel_size(view.nearest_depth(volume)) * view.pixel_ratio
    }

    fn offer(&mut self, label: &'a Label, anchor: DVec3, along: Metres, depth: u8, presence: f64) {
        let (map, view, pixel) = (self.ground.map, &self.ground.view, self.ground.pixel(anchor));
        let scales = label.style.scales;
        let by_scale = if view.is_perspective() { scales.presence(pixel) } else { scales.meet(pixel, pixel).into() };
        let by_lens = map.layers[self.place].lens.map_or(1.0, |lens| {
            let (lens, edge) = (&map.lenses[lens], 4.0 * pixel);
            rising(lens.distance(anchor.truncate()), edge + lens.keys.feather / 2.0, -edge - lens.keys.feather / 2.0)
        });
        let (presence, fades) = (presence.min(by_scale).min(by_lens), self.layer.fades && view.is_perspective());
        if presence > 0.0 {
            self.bids.push(Bid { layer: self.place, label, anchor, along, presence, fades, depth });
        }
    }
}
