//! The mountains: troughs laid out as glaciers left them, and the ridges that erosion leaves between.

use super::course::{Course, rounded};
use super::erosion::{catchments, creep, raise, storm};
use super::field::{Field, SIZE, lattice};
use super::noise::{Noise, ease};
use crate::space::Metres;
use glam::{DVec2, DVec3, Vec2, dvec2};

/// The cell of the finished heights.
const FINEST: Metres = 10.0;

/// A valley floor, from its head down: east, north and height of each bend.
pub(super) struct Trough {
    bends: &'static [[i16; 3]],
    /// Half the floor's width at its head, where a cirque may widen it, midway, and at its mouth.
    half_widths: [f32; 3],
}

pub(super) const MAIN_VALLEY: Trough = Trough {
    bends: &[
        [9300, 6250, 1085],
        [8500, 5500, 1048],
        [7300, 5150, 1048],
        [6200, 4300, 1040],
        [5200, 3250, 1026],
        [3700, 2750, 1012],
        [2300, 1700, 998],
        [1500, -200, 980],
    ],
    half_widths: [230.0, 480.0, 420.0],
};

const TRIBUTARIES: [Trough; 6] = [
    Trough {
        bends: &[[11100, 8450, 1950], [10650, 7900, 1850], [10300, 7350, 1500], [9700, 6650, 1330], [9300, 6250, 1085]],
        half_widths: [480.0, 110.0, 30.0],
    },
    Trough {
        bends: &[[7500, 8500, 2100], [7550, 7900, 1980], [7900, 7200, 1600], [7750, 6400, 1380], [7900, 5650, 1075]],
        half_widths: [430.0, 130.0, 10.0],
    },
    Trough {
        bends: &[
            [4500, 8100, 2100],
            [4750, 7500, 1980],
            [4700, 6700, 1600],
            [5200, 5700, 1400],
            [5450, 4950, 1270],
            [5850, 4450, 1075],
        ],
        half_widths: [480.0, 140.0, 10.0],
    },
    Trough {
        bends: &[[2000, 6500, 2020], [2250, 5900, 1900], [2200, 5000, 1520], [2800, 3900, 1330], [3100, 2850, 1035]],
        half_widths: [380.0, 90.0, 10.0],
    },
    Trough {
        bends: &[[11300, 4300, 1900], [10700, 4350, 1780], [10000, 4750, 1450], [9300, 5000, 1290], [8700, 5450, 1080]],
        half_widths: [400.0, 90.0, 10.0],
    },
    Trough {
        bends: &[[8700, 2000, 1800], [8200, 2350, 1700], [7400, 2600, 1400], [6700, 3200, 1250], [6100, 3650, 1065]],
        half_widths: [350.0, 90.0, 10.0],
    },
];

/// The heads of valleys that drain off the map.
const NEIGHBOURS: [Trough; 7] = [
    Trough { bends: &[[5700, 900, 1500], [5300, 300, 1300], [5400, -300, 1200]], half_widths: [120.0, 50.0, 50.0] },
    Trough { bends: &[[10700, 1900, 1850], [11000, 900, 1500], [10600, -300, 1300]], half_widths: [280.0, 90.0, 90.0] },
    Trough {
        bends: &[[12200, 6400, 2050], [12600, 6100, 1950], [13200, 6000, 1800]],
        half_widths: [330.0, 200.0, 120.0],
    },
    Trough {
        bends: &[[2500, 8900, 2250], [1700, 9200, 2080], [800, 9000, 1750], [-300, 9500, 1550]],
        half_widths: [350.0, 110.0, 90.0],
    },
    Trough { bends: &[[5900, 10050, 2520], [5700, 10600, 2350]], half_widths: [300.0, 250.0, 200.0] },
    Trough { bends: &[[12500, 2700, 1700], [13200, 2300, 1550]], half_widths: [150.0, 70.0, 50.0] },
    Trough { bends: &[[500, 5000, 1700], [-300, 4200, 1400]], half_widths: [150.0, 70.0, 50.0] },
];

impl Trough {
    pub fn axis(&self) -> Course {
        Course::new(rounded(self.bends.iter().map(|bend| DVec3::from(bend.map(f64::from))).collect(), 3))
    }

    /// `along` runs from 0 at the head to 1 at the mouth.
    fn half_width(&self, along: f32) -> f32 {
        let [head, middle, mouth] = self.half_widths;
        head + (middle - head) * ease(0.08, 0.45, along) + (mouth - middle) * ease(0.55, 0.9, along)
    }
}

pub(super) struct Mountains {
    pub heights: Field,
    /// Metres of scree and gravel on the bedrock.
    pub debris: Field,
}

impl Mountains {
    pub fn new() -> Self {
        let mut heights = Field::new(80.0, |_, _| 0.0);
        let mut areas = heights.clone();
        for (spacing, rounds) in [(80.0, 6), (40.0, 5)] {
            let floors = floors(spacing);
            let rock = Field::new(spacing, |_, point| steepness(point));
            let benches = Field::new(spacing, |_, point| 2000.0 + 260.0 * Noise(5).fractal(point, 2600.0, 3));
            let grain = Field::new(spacing, |_, point| 1.0 + 0.27 * Noise(6).fractal(point, spacing * 5.0, 2));
            areas = Field::new(spacing, |_, point| areas.cells[areas.index(point)] * 0.5);
            for _ in 0..rounds {
                let rock = Field::new(spacing, |i, _| {
                    rock.cells[i] * grain.cells[i] * (0.34 + 0.74 / (1.0 + areas.cells[i] / 2.5e4).sqrt())
                });
                heights = raise(&floors, |i, height| {
                    // Only a wall may undercut a floor, or streams would eat the cirques away.
                    if floors.cells[i].is_nan() { rock.cells[i] * profile(height - benches.cells[i]) } else { 0.9 }
                });
                let latest = catchments(&heights);
                areas = Field::new(spacing, |i, _| 0.5 * (areas.cells[i] + latest.cells[i]));
            }
        }
        let mut mountains = Self { debris: Field::new(40.0, |_, _| 0.0), heights };
        mountains.weather(40.0, 6, 3.0);
        mountains.weather(20.0, 7, 2.2);
        mountains.weather(FINEST, 3, 1.8);
        mountains
    }

    /// Resamples to cells `spacing` wide, and fills the new detail with crags, gullies and scree.
    fn weather(&mut self, spacing: Metres, storms: usize, depth: f32) {
        let coarse = &self.heights;
        // Interpolation would blunt every crest, so they are whetted first.
        let soft = coarse.softened();
        let coarse = &Field::new(coarse.lattice.spacing, |i, _| {
            coarse.cells[i] + (coarse.cells[i] - soft.cells[i]).max(0.0) * 1.2 * ease(1300.0, 2200.0, coarse.cells[i])
        });
        let slopes = Field::new(coarse.lattice.spacing, |_, point| coarse.gradient(point).length()).softened();
        let crags = Field::new(coarse.lattice.spacing, |i, point| {
            let high = ease(1900.0, 2600.0, coarse.cells[i]);
            let bare = ease(0.75, 1.2, slopes.cells[i] + 0.25 * high + 0.2 * Noise(7).fractal(point, 700.0, 2));
            bare * ease(2.0, 0.0, self.debris.cells[i])
        });
        let crags = Field::new(spacing, |_, point| crags.at(point));
        let seed = spacing as u32;
        let mut heights = Field::new(spacing, |i, point| {
            let roughness = 0.10 * ease(0.03, 0.35, slopes.at(point)) + 0.38 * crags.cells[i];
            let ribs = 0.6 - 2.0 * Noise(seed).smooth(point, spacing * 6.5).abs();
            // Bending the coarser grid a little hides its axes.
            let bend = if spacing > FINEST { Noise(seed + 2).drift(point, spacing * 11.0) * 1.5 } else { Vec2::ZERO };
            coarse.at((point + bend.as_dvec2() * spacing).clamp(DVec2::splat(-spacing), SIZE + spacing))
                + spacing as f32 * roughness * (ribs + 0.5 * Noise(seed + 1).smooth(point, spacing * 2.7))
        });
        let mut debris = Field::new(spacing, |_, point| self.debris.at(point));
        let softness = Field::new(spacing, |i, _| 0.6 + 0.6 * crags.cells[i]);
        for round in 0..storms {
            storm(&mut heights, &mut debris, &softness, depth);
            if round % 3 == 1 {
                heights = creep(&heights, |i, _| (1.0 - crags.cells[i]) * 0.3 + 0.7 * ease(0.0, 2.0, debris.cells[i]));
            }
        }
        *self = Self { heights, debris };
    }
}

/// The slope that the rock holds where no stream cuts it. It is greatest in the north, behind the valley.
fn steepness(point: DVec2) -> f32 {
    let north = ease(0.0, 9000.0, point.dot(dvec2(0.25, 0.85)) as f32);
    (0.70 + 0.36 * north) * (1.0 + 0.22 * Noise(4).fractal(point, 1900.0, 3))
}

/// Glaciers leave steep walls, a gentle shoulder of pasture at their upper edge, and frost-split peaks above.
fn profile(above_shoulder: f32) -> f32 {
    1.0 - 0.5 * ease(260.0, 0.0, above_shoulder.abs()) + 0.22 * ease(200.0, 700.0, above_shoulder)
}

/// The heights of the valley floors, NaN elsewhere.
fn floors(spacing: Metres) -> Field {
    // The land beyond the map has valleys too, or every ridge would climb to the edge.
    let mut floors = Field::new(spacing, |_, point| {
        let is_edge = (SIZE - point).min_element() < spacing && point.y > 7300.0;
        let gap = Noise(1).smooth(point, 1250.0);
        if is_edge && gap > -0.1 { 2620.0 - 600.0 * gap } else { f32::NAN }
    });
    for (number, trough) in [MAIN_VALLEY].iter().chain(&TRIBUTARIES).chain(&NEIGHBOURS).enumerate() {
        let axis = trough.axis();
        let survey = axis.survey(lattice(spacing), 1100.0);
        floors = Field::new(spacing, |i, point| {
            if survey[i].distance > 1100.0 {
                return floors.cells[i];
            }
            let wander = if number == 0 { 70.0 } else { 130.0 };
            let nearest = axis.nearest(point + Noise(2).drift(point, 800.0).as_dvec2() * wander);
            let half_width = trough.half_width(nearest.station / axis.length() as f32);
            let half_width = half_width * (1.0 + 0.25 * Noise(3).smooth(point, 900.0));
            // A flat floor curves up into the walls.
            let (flat, curve) =
                if number == 0 { (half_width * 0.85, 260.0) } else { (half_width * 0.2, half_width * 1.1 + 30.0) };
            let beyond = (nearest.distance - flat).max(0.0);
            if beyond > curve.max(0.75 * spacing as f32) {
                return floors.cells[i];
            }
            floors.cells[i].min(nearest.height + 0.012 * nearest.distance + 0.33 * beyond * beyond / curve)
        });
    }
    floors
}

/// Where the side valleys open into the main one.
pub(super) fn fan_heads() -> impl Iterator<Item = DVec2> {
    TRIBUTARIES[1..].iter().map(|trough| trough.axis()).map(|axis| axis.at(axis.length() - 130.0).truncate())
}
