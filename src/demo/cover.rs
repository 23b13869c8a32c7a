//! What covers the ground, as classes and as a photograph taken under an overcast sky: shading is left to the relief.

use super::course::Course;
use super::field::{Field, cells_in, lattice, paint};
use super::noise::{Noise, ease};
use super::streams::Stream;
use super::valley::{RIVER_WIDTH, Valley, encloses};
use super::village::{Crop, Village};
use crate::color::Color;
use crate::space::{Bounds, Grid, Metres};
use glam::{DVec2, Vec3};

pub(super) const SPACING: Metres = 5.0;

/// The codes are those of the US National Land Cover Database.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Class {
    Water = 11,
    Ice = 12,
    Settlement = 22,
    Rock = 31,
    Broadleaf = 41,
    Conifer = 42,
    Shrub = 52,
    #[default]
    Grass = 71,
    Pasture = 81,
    Crops = 82,
}

const LEGEND: [(Class, Color); 10] = [
    (Class::Water, Color::rgb(0x466b9f)),
    (Class::Ice, Color::rgb(0xd1def8)),
    (Class::Settlement, Color::rgb(0xd99282)),
    (Class::Rock, Color::rgb(0xb3ac9f)),
    (Class::Broadleaf, Color::rgb(0x68ab5f)),
    (Class::Conifer, Color::rgb(0x1c5f2c)),
    (Class::Shrub, Color::rgb(0xccb879)),
    (Class::Grass, Color::rgb(0xdfdfc2)),
    (Class::Pasture, Color::rgb(0xdcd939)),
    (Class::Crops, Color::rgb(0xab6c28)),
];

/// A colour for each value of the class raster.
pub(super) fn palette() -> Vec<Color> {
    let color =
        |value: u8| LEGEND.iter().find(|(class, _)| *class as u8 == value).map_or(Color::CLEAR, |entry| entry.1);
    (0..=u8::MAX).map(color).collect()
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cover {
    pub class: Class,
    pub color: [u8; 3],
}

fn rgb(hex: u32) -> Vec3 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Vec3::new(red.into(), green.into(), blue.into())
}

impl Cover {
    fn new(class: Class, color: Vec3) -> Self {
        Self { class, color: color.to_array().map(|channel| channel as u8) }
    }

    /// Lays `share` of another cover over this one.
    fn coat(&mut self, class: Class, color: Vec3, share: f32) {
        let class = if share > 0.5 { class } else { self.class };
        *self = Self::new(class, Vec3::from(self.color.map(f32::from)).lerp(color, share));
    }
}

pub(super) fn cover(valley: &Valley, streams: &[Stream], village: &Village) -> Grid<Cover> {
    let habitats = Habitats::new(valley, village);
    let mut cover = paint(&lattice(SPACING), |_, point| habitats.cover(valley, point));
    for (number, parcel) in village.parcels.iter().enumerate() {
        let (class, color) = match parcel.crop {
            Crop::Meadow => (Class::Pasture, 0x94b06a),
            Crop::Hay => (Class::Pasture, 0xb0bf76),
            Crop::Barley => (Class::Crops, 0xd3c78a),
            Crop::Maize => (Class::Crops, 0x749c55),
        };
        let color = rgb(color) * (1.0 + 0.05 * Noise(50).white(number as i32, 0));
        fill(&mut cover, &parcel.ring, class, color);
    }
    for stream in streams {
        stroke(&mut cover, &stream.course, stream.width * 0.8, Class::Water, rgb(0x8fb4bb));
    }
    stroke(&mut cover, &valley.river, RIVER_WIDTH * 1.7, Class::Rock, rgb(0xc2c0ae));
    stroke(&mut cover, &valley.river, RIVER_WIDTH, Class::Water, rgb(0x62a3b0));
    for road in &village.roads {
        stroke(&mut cover, &road.course, 5.0, Class::Settlement, rgb(0xbdbaae));
    }
    for building in &village.buildings {
        fill(&mut cover, &building.corners, Class::Settlement, rgb(0xa08a78));
    }
    cover
}

fn fill(cover: &mut Grid<Cover>, ring: &[DVec2], class: Class, color: Vec3) {
    let samples =
        [0.0, 0.25, 0.5, 0.75].map(|turn| DVec2::from_angle(0.46 + turn * std::f64::consts::TAU) * 0.4 * SPACING);
    for (index, point) in cells_in(lattice(SPACING), Bounds::around(ring.iter().copied()).grown(SPACING)) {
        let inside = samples.iter().filter(|&&offset| encloses(ring, point + offset)).count();
        cover.cells[index].coat(class, color, inside as f32 / 4.0);
    }
}

fn stroke(cover: &mut Grid<Cover>, course: &Course, width: Metres, class: Class, color: Vec3) {
    let mut near: Vec<_> = course.cells_near(lattice(SPACING), width / 2.0 + SPACING).collect();
    near.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.distance.total_cmp(&b.1.distance)));
    near.dedup_by_key(|(index, _)| *index);
    for (index, nearest) in near {
        let share =
            ((width / 2.0 - f64::from(nearest.distance)) / SPACING + 0.5).clamp(0.0, (width / SPACING).min(1.0));
        cover.cells[index].coat(class, color, share as f32);
    }
}

/// How well each kind of cover thrives: it holds the ground where its field is positive.
struct Habitats {
    forest: Field,
    rock: Field,
    ice: Field,
    /// Slow changes of hue, from -1 to 1.
    mottle: Field,
}

impl Habitats {
    fn new(valley: &Valley, village: &Village) -> Self {
        const COARSE: Metres = 20.0;
        let heights = &valley.heights;
        let broad = Field::new(COARSE, |_, point| heights.at(point)).softened().softened();
        // Positive in gullies, which avalanches keep clear of trees and where snow lies longest.
        let hollow = |i: usize, point: DVec2| (broad.at(point) - heights.cells[i]).clamp(-8.0, 8.0);
        let patches = Field::new(COARSE, |_, point| Noise(40).fractal(point, 750.0, 4));
        let mottle = Field::new(COARSE, |_, point| Noise(41).fractal(point, 330.0, 3));
        let spacing = heights.lattice.spacing;
        let slopes = Field::new(spacing, |_, point| heights.gradient(point).length());

        let forest = Field::new(spacing, |i, point| {
            let (height, slope, patch) = (heights.cells[i], slopes.cells[i], patches.at(point));
            let below_tree_line = (1800.0 - height + 170.0 * patch - 26.0 * hollow(i, point)) / 260.0;
            let too_steep_to_farm = (slope - 0.3 + 0.12 * patch + 0.25 * ease(1100.0, 1300.0, height)) * 5.0;
            let clearings = (1.6 * mottle.at(point) + 0.8 * patch + 1.25)
                .min(point.distance(village.alp) as f32 / 110.0 - 1.5 + patch);
            let riverside = (38.0 + 30.0 * mottle.at(point) - valley.from_river[i].distance) / 25.0;
            below_tree_line.min(too_steep_to_farm).min(clearings).max(riverside).clamp(-2.0, 2.0)
        });
        let rock = Field::new(spacing, |i, point| {
            let high = (heights.cells[i] - 2380.0 + 150.0 * patches.at(point)) / 420.0;
            let scree = ease(0.5, 6.0, valley.debris.cells[i]) * ease(1750.0, 2200.0, heights.cells[i]);
            (slopes.cells[i] - 0.9) * 2.4 + high.max(-1.15) + scree * ease(0.2, 0.5, slopes.cells[i]) * 1.7
        });
        let ice = Field::new(spacing, |i, point| {
            if heights.cells[i] < 2200.0 {
                return -2.0;
            }
            let shade = -broad.gradient(point).y;
            (heights.cells[i] - 2490.0 + 70.0 * shade + 130.0 * patches.at(point) + 45.0 * hollow(i, point)) / 200.0
                - 3.0 * (slopes.cells[i] - 1.15).max(0.0)
        });
        Self { forest, rock, ice, mottle }
    }

    fn cover(&self, valley: &Valley, point: DVec2) -> Cover {
        let (height, mottle) = (valley.heights.at(point), self.mottle.at(point));
        let cell = (point / SPACING).as_ivec2();
        let (speck, clumps) = (Noise(42).white(cell.x, cell.y), Noise(43).smooth(point, 24.0));
        let fray = 0.3 * clumps + 0.12 * speck;

        let dryness = ease(1500.0, 2500.0, height + 220.0 * mottle);
        let mut color = rgb(0x9db573).lerp(rgb(0xb3b286), dryness) * (1.0 + 0.035 * mottle + 0.05 * fray);
        let mut class = if height < 1200.0 { Class::Pasture } else { Class::Grass };
        let mut coat = |other: Class, paint: Vec3, share: f32| {
            color = color.lerp(paint, share);
            class = if share > 0.5 { other } else { class };
        };

        let forest = self.forest.at(point) + fray;
        if forest > -0.9 {
            let scrub = ease(-0.9, -0.1, forest + 0.3 * mottle) * ease(1500.0, 1800.0, height);
            coat(Class::Shrub, rgb(0x7f9a60), 0.8 * scrub);
            let needles = ease(1130.0, 1420.0, height + 190.0 * mottle + 220.0 * fray);
            let crowns =
                rgb(0x6a8d58).lerp(rgb(0x547756), needles) * (1.0 + 0.06 * speck + 0.05 * clumps + 0.05 * mottle);
            coat(if needles > 0.5 { Class::Conifer } else { Class::Broadleaf }, crowns, ease(-0.1, 0.1, forest));
        }
        let rock = self.rock.at(point) + 0.7 * fray;
        if rock > -0.4 {
            let scree = ease(0.3, 3.0, valley.debris.at(point));
            let stone = rgb(0xa8a298).lerp(rgb(0xb5a692), ease(-0.6, 0.8, mottle)).lerp(rgb(0xc6c1b6), scree);
            coat(Class::Rock, stone * (1.0 + 0.1 * fray * (1.0 - 0.6 * scree)), ease(-0.4, 0.4, rock));
        }
        if height > 2200.0 {
            coat(Class::Ice, rgb(0xf4f7fa), ease(-0.15, 0.15, self.ice.at(point) + 0.4 * fray));
        } else if height < 1100.0 {
            let ashore = valley.from_lake.at(point);
            coat(Class::Rock, rgb(0xc6c4ac), 0.7 * ease(11.0, 2.0, ashore));
            coat(Class::Water, rgb(0x74b5b6).lerp(rgb(0x3b86a2), ease(-20.0, 130.0, -ashore)), ease(2.5, -2.5, ashore));
        }
        Cover::new(class, color)
    }
}
