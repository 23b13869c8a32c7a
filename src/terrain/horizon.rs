//! What the ground hides from the eye: the load map, kept as a horizon.
//!
//! A ray is known by its bearing and its slope. For each narrow sector of bearings the horizon records, by distance,
//! the slope below which a ray has gone into the ground. Ground is only seen from above, so a ray that slips in under
//! the terrain's edge is not stopped; the horizon also records the slope below which that may have happened.

use crate::space::{Bounds, Metres, Pixels, View, Volume};
use glam::{DVec2, DVec3};
use std::ops::Range;

/// Sectors to a quarter turn. More let narrower blocks hide things, and take longer to fill.
const SECTORS_PER_QUARTER: i32 = 256;
const SECTORS: i32 = 4 * SECTORS_PER_QUARTER;
/// Ground is worth recording if its relief can hide this many times its own width. Less saves a few more tiles, and
/// costs time in every frame.
const SHORTEST_SHADOW: f64 = 3.0;
/// Room for this many is taken at once, since a thousand growing lists would keep the allocator busy.
const USUAL_STEPS: usize = 32;

/// Slopes that rise with distance.
#[derive(Clone, Default)]
struct Stairs(Vec<(f32, f32)>);

impl Stairs {
    fn at(&self, distance: f32) -> f32 {
        let nearer = self.0.partition_point(|step| step.0 <= distance);
        self.0[..nearer].last().map_or(f32::NEG_INFINITY, |step| step.1)
    }
}

pub(super) struct Horizon {
    eye: DVec3,
    exaggeration: f64,
    /// The angle by which something must lie below the horizon to count as hidden.
    margin: f64,
    ground: Vec<Stairs>,
    /// The distance of the nearest edge that a ray can slip under, and the greatest slope at which it can.
    gaps: Vec<(f32, f32)>,
}

impl Horizon {
    /// Things within `margin` of the horizon are not hidden. Only a perspective view has one.
    pub fn new(view: &View, margin: Pixels) -> Option<Self> {
        view.is_perspective().then(|| Self {
            eye: view.camera.eye,
            exaggeration: view.exaggeration,
            margin: view.pixel_size(1.0) * margin,
            ground: vec![Stairs::default(); SECTORS as usize],
            gaps: vec![(f32::INFINITY, f32::NEG_INFINITY); SECTORS as usize],
        })
    }

    /// Whether ground in `volume` is seen at a low enough angle to hide anything.
    pub fn heeds(&self, volume: Volume) -> bool {
        let size = volume.max - volume.min;
        let steepest_dip = -size.z / (SHORTEST_SHADOW * size.truncate().max_element());
        self.sight(volume.bounds()).is_none_or(|sight| sight.slopes(volume.max.z - self.eye.z).1 > steepest_dip)
    }

    /// Records that ground is drawn all over `square`, no lower than `height`. Nearer squares should come first.
    pub fn add_ground(&mut self, square: Bounds, height: Metres) {
        let Some(sight) = self.sight(square) else { return };
        let slope = sight.slopes(height - self.eye.z).0;
        let slope = (slope - self.margin * (self.exaggeration.recip() + self.exaggeration * slope * slope)) as f32;
        for sector in sight.bearings.start.ceil() as i32..sight.bearings.end.floor() as i32 {
            let stairs = &mut self.ground[(sector & (SECTORS - 1)) as usize].0;
            let (reached, highest) = stairs.last().copied().unwrap_or((0.0, f32::NEG_INFINITY));
            if slope > highest {
                stairs.reserve(if stairs.is_empty() { USUAL_STEPS } else { 1 });
                stairs.push((reached.max(sight.far as f32), slope));
            }
        }
    }

    /// Records that a ray may get under the ground anywhere in or beneath `volume`.
    pub fn add_gap(&mut self, volume: Volume) {
        let rise = volume.max.z - self.eye.z;
        let (sectors, near, slope) = match self.sight(volume.bounds()) {
            Some(sight) => (sight.touched(), sight.near, sight.slopes(rise).1),
            None => (0..SECTORS, 0.0, if rise < 0.0 { rise / volume.bounds().size().length() } else { f64::INFINITY }),
        };
        for sector in sectors {
            let gap = &mut self.gaps[(sector & (SECTORS - 1)) as usize];
            *gap = (gap.0.min(near as f32), gap.1.max(slope as f32));
        }
    }

    /// True only if the ground recorded so far is in front of all of `volume`.
    pub fn hides(&self, volume: Volume) -> bool {
        let Some(sight) = self.sight(volume.bounds()) else { return false };
        let (bottom, top) = (sight.slopes(volume.min.z - self.eye.z).0, sight.slopes(volume.max.z - self.eye.z).1);
        sight.touched().map(|sector| (sector & (SECTORS - 1)) as usize).all(|sector| {
            let (gap_distance, gap_slope) = self.gaps[sector];
            (top as f32) < self.ground[sector].at(sight.near as f32)
                && (bottom as f32 > gap_slope || gap_distance > sight.near as f32)
        })
    }

    /// True only if no ray into `volume` has slipped under the terrain's edge on its way.
    pub fn is_above_gaps(&self, volume: Volume) -> bool {
        let Some(sight) = self.sight(volume.bounds()) else { return false };
        let bottom = sight.slopes(volume.min.z - self.eye.z).0;
        let mut gaps = sight.touched().map(|sector| self.gaps[(sector & (SECTORS - 1)) as usize]);
        gaps.all(|(distance, slope)| bottom as f32 > slope || distance > sight.far as f32)
    }

    /// Nothing if the eye is over `bounds`.
    fn sight(&self, bounds: Bounds) -> Option<Sight> {
        let (min, max) = (bounds.min - self.eye.truncate(), bounds.max - self.eye.truncate());
        let near = min.max(-max).max(DVec2::ZERO).length();
        if near <= 0.0 || near.is_nan() {
            return None;
        }
        // The corners that the eye sees furthest to the right and to the left.
        let (east, west, north, south) = (min.x > 0.0, max.x < 0.0, min.y > 0.0, max.y < 0.0);
        let pick = |upper: bool, axis: usize| if upper { max[axis] } else { min[axis] };
        let right = DVec2::new(pick(north || (west && !south), 0), pick(west || (south && !east), 1));
        let left = DVec2::new(pick(south || (west && !north), 0), pick(east || (south && !west), 1));
        let (first, last) = (bearing(right), bearing(left));
        let bearings = first..if last < first - 1.0 { last + f64::from(SECTORS) } else { last };
        Some(Sight { near, far: min.abs().max(max.abs()).length(), bearings })
    }
}

/// A rectangle as the eye sees it.
struct Sight {
    near: Metres,
    far: Metres,
    /// In sectors; the end may be beyond a whole turn.
    bearings: Range<f64>,
}

impl Sight {
    /// The least and greatest slope towards a point of it that is `rise` above the eye.
    fn slopes(&self, rise: Metres) -> (f64, f64) {
        if rise > 0.0 { (rise / self.far, rise / self.near) } else { (rise / self.near, rise / self.far) }
    }

    fn touched(&self) -> Range<i32> {
        self.bearings.start as i32..self.bearings.end.max(self.bearings.start) as i32 + 1
    }
}

/// Grows with the angle anticlockwise from east, from 0 to `SECTORS`, without the cost of an arc tangent.
fn bearing(direction: DVec2) -> f64 {
    let share = direction.x / direction.abs().element_sum();
    f64::from(SECTORS_PER_QUARTER) * if direction.y >= 0.0 { 1.0 - share } else { 3.0 + share }
}
