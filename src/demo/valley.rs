//! The floor of the main valley, with its lake and river, and the finished heights.

use super::course::{Course, Nearest, steps};
use super::field::{Field, lattice};
use super::mountains::{MAIN_VALLEY, Mountains, fan_heads};
use super::noise::{Noise, ease};
use crate::space::Metres;
use glam::{DVec2, DVec3};
use std::f64::consts::TAU;

/// The stations between which the lake lies.
const LAKE: (Metres, Metres) = (750.0, 3050.0);
/// The station and offset of a slope that is kept even enough for a road to climb.
const SPUR: (Metres, Metres) = (5980.0, 880.0);
pub(super) const RIVER_WIDTH: Metres = 16.0;
/// From the river's surface up to the meadows beside it.
pub(super) const BANK: Metres = 1.8;

/// Places on the valley floor are given by a station down its axis, and an offset towards the sunny north-west side.
pub(super) struct Valley {
    axis: Course,
    /// From the lake to the edge of the map, at the height of its surface.
    pub river: Course,
    /// Anticlockwise around the lake.
    pub shore: Vec<DVec2>,
    pub heights: Field,
    pub debris: Field,
    /// For each cell of `heights`.
    pub from_river: Vec<Nearest>,
    /// The distance from the lake's shore, negative on the water.
    pub from_lake: Field,
}

impl Valley {
    pub fn new(Mountains { heights, debris }: Mountains) -> Self {
        let axis = MAIN_VALLEY.axis();
        let lake_level = axis.at(LAKE.1).z - BANK;
        let shore = shore(&axis);
        let stations = steps(LAKE.1, axis.length(), 25.0);
        let river =
            stations.map(|station| place(&axis, station, river_offset(station)).extend(axis.at(station).z - BANK));
        let river = Course::new(river.take_while(|point| point.y > 0.0).collect());
        let from_river = river.survey(heights.lattice, 620.0);
        let from_lake = distance_from_outline(&shore);
        let mut valley = Self { axis, river, shore, heights, debris, from_river, from_lake };
        valley.heights = valley.with_floor(lake_level as f32);
        valley
    }

    pub fn place(&self, station: Metres, offset: Metres) -> DVec2 {
        place(&self.axis, station, offset)
    }

    pub fn on_ground(&self, point: DVec2) -> DVec3 {
        point.extend(self.heights.at(point).into())
    }

    /// Evens the spur and the flood plain, spreads a fan from each side valley, and sinks the lake and the river.
    fn with_floor(&self, lake_level: f32) -> Field {
        let fans: Vec<DVec3> = fan_heads().map(|head| self.on_ground(head) + DVec3::Z * 9.0).collect();
        let broad = Field::new(80.0, |_, point| self.heights.at(point)).softened().softened().softened();
        let spur = self.place(SPUR.0, SPUR.1);
        Field::new(self.heights.lattice.spacing, |i, point| {
            let (mut height, river) = (self.heights.cells[i], self.from_river[i]);
            let evenness = ease(620.0, 280.0, point.distance(spur) as f32);
            if evenness > 0.0 {
                height += (broad.at(point) - height) * 0.85 * evenness;
            }
            if height > lake_level + 250.0 {
                return height;
            }
            let swell = Noise(20).fractal(point, 260.0, 3);
            if river.distance < 600.0 {
                let plain = river.height
                    + BANK as f32
                    + 0.007 * river.distance
                    + 0.45 * swell * ease(10.0, 80.0, river.distance);
                height += (plain - height) * ease(45.0, 12.0, height - plain) * ease(600.0, 330.0, river.distance);
            }
            for fan in &fans {
                let top = (fan.z - 0.085 * point.distance(fan.truncate())) as f32 + swell;
                height += (top - height).max(0.0)
                    * ease(30.0, 260.0, river.distance)
                    * ease(700.0, 450.0, point.distance(fan.truncate()) as f32);
            }
            let ashore = self.from_lake.at(point);
            if ashore < 200.0 {
                let beach = lake_level + 0.05 * ashore.max(0.0) * ease(0.0, 150.0, river.distance);
                height = beach + (height - beach) * ease(0.0, 200.0, ashore);
            }
            let channel =
                ease(RIVER_WIDTH as f32 * 1.3, RIVER_WIDTH as f32 * 0.5, river.distance) * ease(-20.0, 0.0, ashore);
            height + (river.height - 0.6 - height) * channel
        })
    }
}

/// The river's offset from the axis. It swings in two wavelengths, so that no two bends are alike.
pub(super) fn river_offset(station: Metres) -> Metres {
    let swing = 62.0 * (station * TAU / 830.0).sin() + 30.0 * (station * TAU / 470.0 + 1.0).sin() - 50.0;
    swing * f64::from(ease(0.0, 500.0, (station - LAKE.1) as f32))
}

fn place(axis: &Course, station: Metres, offset: Metres) -> DVec2 {
    axis.at(station).truncate() - axis.heading(station, 700.0).perp() * offset
}

fn shore(axis: &Course) -> Vec<DVec2> {
    let (middle, reach) = (LAKE.0.midpoint(LAKE.1), (LAKE.1 - LAKE.0) / 2.0);
    let corner = |turn: f64| {
        let (across, along) = (turn * TAU).sin_cos();
        let station = middle + reach * along;
        let bays = Noise(21).fractal(place(axis, station, across * 300.0), 600.0, 4);
        place(axis, station, -across * (300.0 + 70.0 * along + 190.0 * f64::from(bays)))
    };
    steps(0.0, 1.0, 1.0 / 160.0).skip(1).map(corner).collect()
}

fn distance_from_outline(ring: &[DVec2]) -> Field {
    const SPACING: Metres = 20.0;
    const REACH: Metres = 450.0;
    let outline = Course::new(ring.iter().chain(&ring[..1]).map(|corner| corner.extend(0.0)).collect());
    let survey = outline.survey(lattice(SPACING), REACH);
    Field::new(SPACING, |i, point| {
        let distance = survey[i].distance.min(REACH as f32);
        if survey[i].distance.is_finite() && encloses(ring, point) { -distance } else { distance }
    })
}

/// Whether `point` is inside the polygon with these corners.
pub(super) fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    let crosses = |&(&from, &to): &(&DVec2, &DVec2)| {
        (from.y > point.y) != (to.y > point.y) && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
    };
    ring.iter().zip(ring.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
}
