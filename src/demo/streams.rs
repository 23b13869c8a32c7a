//! The streams that the finished land drains through.

use super::course::{Course, rounded};
use super::erosion::Front;
use super::field::{Field, STRIDES};
use super::noise::Noise;
use super::valley::Valley;
use crate::space::Metres;
use glam::{DVec2, DVec3};

const SPACING: Metres = 20.0;
/// The square metres that feed a spring. Less draws more and shorter streams.
const SPRING: f32 = 330_000.0;

/// From a spring or a confluence down to the next confluence, the river, the lake or the edge of the map.
pub(super) struct Stream {
    pub course: Course,
    pub width: Metres,
}

pub(super) fn streams(valley: &Valley) -> Vec<Stream> {
    let from_river = |point: DVec2| valley.from_river[valley.heights.index(point)].distance;
    // Where the floor is too even to steer them, a tilt sends streams to the river and bumps make them wander.
    let heights = Field::new(SPACING, |_, point| {
        valley.heights.at(point) + 0.025 * from_river(point).min(400.0) + 1.3 * Noise(30).smooth(point, 110.0)
    });
    let in_river = |point: DVec2| from_river(point) < SPACING as f32;
    let is_water = |point: DVec2| in_river(point) || valley.from_lake.at(point) < 0.0;
    let (receivers, lowest_first) = drainage(&heights, is_water);

    let mut areas = vec![(SPACING * SPACING) as f32; receivers.len()];
    let mut feeders = vec![0_u8; receivers.len()];
    for &cell in lowest_first.iter().rev().filter(|&&cell| receivers[cell] != cell) {
        areas[receivers[cell]] += areas[cell];
        feeders[receivers[cell]] += u8::from(areas[cell] >= SPRING);
    }

    let starts =
        (0..areas.len()).filter(|&cell| areas[cell] >= SPRING && feeders[cell] != 1 && receivers[cell] != cell);
    let follow = |start: usize| {
        let (mut cells, mut end) = (vec![start], receivers[start]);
        while feeders[end] == 1 && receivers[end] != end {
            cells.push(end);
            end = receivers[end];
        }
        let mouth = heights.point(end);
        let mouth = if in_river(mouth) { valley.river.nearest_vertex(mouth) } else { mouth };
        let points = cells.iter().step_by(2).map(|&cell| heights.point(cell)).chain([mouth]);
        let points: Vec<DVec3> = rounded(points.map(|point| point.extend(0.0)).collect(), 2);
        let width = (f64::from(areas[cells[cells.len() - 1]]).sqrt() / 500.0).round().max(1.5);
        Stream { course: Course::new(points), width }
    };
    starts.map(follow).collect()
}

/// The cell that each cell drains to (itself at an outlet), and all cells with receivers before their donors.
/// Flooding the land from its outlets upwards finds the way out of every pit.
fn drainage(heights: &Field, is_water: impl Fn(DVec2) -> bool) -> (Vec<usize>, Vec<usize>) {
    let count = heights.cells.len();
    let (mut receivers, mut slopes) = (vec![usize::MAX; count], vec![f32::INFINITY; count]);
    let (mut front, mut order) = (Front::default(), Vec::with_capacity(count));
    for cell in (0..count).filter(|&cell| heights.neighbours(cell).contains(&cell) || is_water(heights.point(cell))) {
        receivers[cell] = cell;
        front.push(heights.cells[cell], cell);
    }
    while let Some((height, cell)) = front.pop() {
        order.push(cell);
        slopes[cell] = f32::INFINITY;
        for (next, stride) in heights.neighbours(cell).into_iter().zip(STRIDES) {
            let slope = (heights.cells[next] - height) / stride;
            let unreached = receivers[next] == usize::MAX;
            if unreached {
                front.push(heights.cells[next], next);
            }
            if unreached || slope > slopes[next] {
                (receivers[next], slopes[next]) = (cell, slope);
            }
        }
    }
    (receivers, order)
}
