//! What has been placed so far, and how much room it leaves.

use crate::space::{Bounds, Pixels};
use glam::DVec2;
use rustc_hash::FxHashMap;

/// In nominal pixels: the gap over which a label's presence rises from 0 to 1.
const BAND: Pixels = 7.0;
/// The side of the squares by which boxes are found, likewise.
const CELL: Pixels = 64.0;

/// From 0 at `from` to 1 at `to`, in either direction.
pub(super) fn rising(value: f64, from: f64, to: f64) -> f64 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// How firmly a label of this presence keeps others away.
pub(super) fn firmness(presence: f64) -> f64 {
    rising(presence, 0.0, 0.5)
}

pub(super) struct Crowd<'a> {
    picture: Bounds,
    ratio: f64,
    /// Each with its firmness, in every square that it bears on.
    boxes: FxHashMap<[i32; 2], Vec<(Bounds, f64)>>,
    /// The middles of labels along lines, by what they read.
    namesakes: FxHashMap<&'a str, Vec<(DVec2, f64)>>,
}

impl<'a> Crowd<'a> {
    pub fn new(size: DVec2, ratio: f64) -> Self {
        let picture = Bounds { min: DVec2::ZERO, max: size };
        Self { picture, ratio, boxes: FxHashMap::default(), namesakes: FxHashMap::default() }
    }

    /// The presence that the picture's edges and the other labels allow a box.
    pub fn room(&self, bounds: Bounds) -> f64 {
        let allowed = |gap: Pixels| rising(gap, 0.0, BAND * self.ratio);
        let inside = allowed((bounds.min - self.picture.min).min(self.picture.max - bounds.max).min_element());
        if inside == 0.0 {
            return 0.0;
        }
        let others = self.cells(bounds).filter_map(|cell| self.boxes.get(&cell)).flatten();
        let gap = |other: &Bounds| (other.min - bounds.max).max(bounds.min - other.max).max_element();
        others.map(|(other, firmness)| 1.0 - firmness * (1.0 - allowed(gap(other)))).fold(inside, f64::min)
    }

    /// The same for a label that is to keep `distance` from others that read the same.
    pub fn room_to_repeat(&self, text: &str, middle: DVec2, distance: Pixels) -> f64 {
        let allowed = |other: &DVec2| rising(other.distance(middle) - distance, 0.0, 2.0 * BAND * self.ratio);
        let others = self.namesakes.get(text).into_iter().flatten();
        others.map(|(other, firmness)| 1.0 - firmness * (1.0 - allowed(other))).fold(1.0, f64::min)
    }

    pub fn add(&mut self, bounds: Bounds, firmness: f64) {
        for cell in self.cells(bounds.grown(BAND * self.ratio).intersection(self.picture)) {
            self.boxes.entry(cell).or_default().push((bounds, firmness));
        }
    }

    pub fn add_namesake(&mut self, text: &'a str, middle: DVec2, firmness: f64) {
        self.namesakes.entry(text).or_default().push((middle, firmness));
    }

    fn cells(&self, bounds: Bounds) -> impl Iterator<Item = [i32; 2]> + use<> {
        let [min, max] = [bounds.min, bounds.max].map(|corner| (corner / (CELL * self.ratio)).as_ivec2());
        (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| [x, y]))
    }
}
