//! What a river engineer would bring: a surveyed reach of the bed, and a modelled flood.

use super::course::steps;
use super::field::cells_in;
use super::noise::{Noise, ease};
use super::valley::{RIVER_WIDTH, Valley};
use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::{DVec2, DVec3};

/// The hours after the cloudburst at which the flood is saved.
pub(super) const FLOOD_HOURS: [u32; 7] = [0, 2, 4, 6, 8, 12, 18];

/// Cross-sections of the reach above the village, joined into triangles. They hold what the grid is too coarse for:
/// pools, gravel bars, a dry side channel and a dike.
pub(super) fn riverbed(valley: &Valley) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    const REACH: (Metres, Metres) = (1650.0, 2350.0);
    const HALF_WIDTH: Metres = 42.0;
    let offsets = steps(-HALF_WIDTH, HALF_WIDTH, 2.0);
    let mut vertices = Vec::new();
    for station in steps(REACH.0, REACH.1, 4.0) {
        let (middle, left) = (valley.river.at(station), valley.river.heading(station, 160.0).perp());
        for offset in offsets.clone() {
            let ground = valley.on_ground(middle.truncate() + left * offset);
            let inside = ease(0.0, 50.0, (station - REACH.0).min(REACH.1 - station) as f32)
                * ease(0.0, 5.0, (HALF_WIDTH - offset.abs()) as f32);
            let bed = middle.z + f64::from(bed_above_water(ground.truncate(), station as f32, offset as f32));
            vertices.push(ground.lerp(ground.with_z(bed), inside.into()));
        }
    }
    let across = offsets.count() as u32;
    let corners = (0..vertices.len() as u32 - across).filter(|corner| corner % across != across - 1);
    let triangles = corners.flat_map(|a| [[a, a + across, a + across + 1], [a, a + across + 1, a + 1]]).collect();
    (vertices, triangles)
}

fn bed_above_water(point: DVec2, station: f32, offset: f32) -> f32 {
    let channel = ease(RIVER_WIDTH as f32 * 0.65, 2.0, offset.abs()) * (1.9 + 0.6 * (station / 23.0).sin());
    let side_channel = 0.9 * ease(4.5, 1.0, (offset - 19.0 - 6.0 * (station / 41.0).sin()).abs());
    let bars = 0.8 + 0.45 * Noise(70).fractal(point, 22.0, 3);
    let dike = 2.6 * ease(7.0, 1.5, (offset + 31.0).abs());
    bars - channel - side_channel + dike + 1.1 * ease(27.0, 34.0, offset.abs())
}

/// The cells that the flood is modelled on.
pub(super) fn flood_plain(valley: &Valley) -> Lattice {
    let whole = valley.heights.lattice;
    let bounds = valley.river.bounds.grown(500.0);
    let bounds = Bounds::around(cells_in(whole, bounds).map(|(_, point)| point));
    let size = (bounds.size() / whole.spacing + 1.0).round().as_usizevec2();
    Lattice { origin: bounds.min, spacing: whole.spacing, columns: size.x, rows: size.y }
}

/// The level of the water as a wave runs down the river; NaN where the ground is well above it.
pub(super) fn flood_levels(valley: &Valley, plain: &Lattice, hour: u32) -> Grid<f32> {
    const CREST: f32 = 3.5;
    const METRES_PER_HOUR: f32 = 2200.0;
    const HOURS_TO_CREST: f32 = 4.5;
    plain.map(|point| {
        let cell = valley.heights.index(point);
        let river = valley.from_river[cell];
        if river.distance > 600.0 {
            return f32::NAN;
        }
        let age = (hour as f32 - river.station / METRES_PER_HOUR).max(0.0) / HOURS_TO_CREST;
        let rise = CREST * (age * (1.0 - age).exp()).powf(1.5) * ease(0.0, 900.0, river.station);
        // Before and after the wave the water is under the deepest pool, and the river is left to the layer that draws it.
        let level = river.height + rise - 3.5 * ease(1.5, 0.6, rise);
        if valley.heights.cells[cell] < level + 2.0 { level } else { f32::NAN }
    })
}
