//! What people have built: roads, houses and fields.

use super::course::{Course, rounded, steps};
use super::streams::Stream;
use super::valley::{Valley, river_offset};
use crate::space::Metres;
use fastrand::Rng;
use glam::{DVec2, FloatExt, dvec2};
use std::f64::consts::TAU;

/// The station and offset of the roundabout, around which the village stands.
pub(super) const CENTRE: (Metres, Metres) = (5300.0, 170.0);
const ROUNDABOUT_RADIUS: Metres = 17.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Structure {
    Plain,
    Bridge,
    Roundabout,
}

pub(super) struct Road {
    pub name: &'static str,
    /// As OpenStreetMap's `highway` tag has it.
    pub class: &'static str,
    pub structure: Structure,
    pub course: Course,
}

pub(super) struct Building {
    /// Anticlockwise.
    pub corners: [DVec2; 4],
    pub kind: &'static str,
    pub height: Metres,
}

pub(super) struct Parcel {
    /// Anticlockwise.
    pub ring: Vec<DVec2>,
    pub crop: Crop,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Crop {
    Meadow,
    Hay,
    Barley,
    Maize,
}

impl Crop {
    /// Its land use and its name.
    pub fn tags(self) -> [&'static str; 2] {
        match self {
            Self::Meadow => ["meadow", "grass"],
            Self::Hay => ["meadow", "hay"],
            Self::Barley => ["farmland", "barley"],
            Self::Maize => ["farmland", "maize"],
        }
    }
}

pub(super) struct Village {
    pub roads: Vec<Road>,
    pub buildings: Vec<Building>,
    pub parcels: Vec<Parcel>,
    /// Where the mountain road ends.
    pub alp: DVec2,
}

impl Village {
    pub fn new(valley: &Valley, streams: &[Stream]) -> Self {
        let mut village = Self { roads: Vec::new(), buildings: Vec::new(), parcels: Vec::new(), alp: DVec2::ZERO };
        let mut random = Rng::with_seed(7);
        let low_streams = streams.iter().map(|stream| &stream.course);
        let streams: Vec<&Course> =
            low_streams.filter(|course| valley.on_ground(course.at(course.length()).truncate()).z < 1150.0).collect();
        village.lay_roads(valley);
        village.build(valley, &streams, &mut random);
        village.enclose(valley, &streams, &mut random);
        village
    }

    fn lay_roads(&mut self, valley: &Valley) {
        let at = |station: Metres, offset: Metres| valley.place(CENTRE.0 + station, offset);
        let centre = at(0.0, CENTRE.1);
        let downstream = (at(10.0, CENTRE.1) - centre).normalize() * ROUNDABOUT_RADIUS;
        let mut ring: Vec<_> =
            (0..16).map(|i| centre + DVec2::from_angle(TAU * f64::from(i) / 16.0).rotate(downstream)).collect();
        let [down, south, up, north] = [0, 4, 8, 12].map(|i| ring[i]);
        ring.push(down);
        self.add_road("Dorfplatz", "secondary", Structure::Roundabout, ring, 0);

        let along = |offset: fn(Metres) -> Metres, from: Metres, to: Metres| {
            steps(from, to, 60.0).map(move |station| at(station, offset(CENTRE.0 + station)))
        };
        let on_map = |point: &DVec2| point.y > 0.0;
        let way_out = [down].into_iter().chain(along(main_road_offset, 70.0, 5400.0).take_while(on_map));
        self.add_road("Talstrasse", "secondary", Structure::Plain, way_out, 2);
        self.add_road(
            "Seestrasse",
            "secondary",
            Structure::Plain,
            [up].into_iter().chain(along(main_road_offset, -70.0, -2230.0)),
            2,
        );
        self.add_road("Schattenweg", "unclassified", Structure::Plain, along(lane_offset, -1100.0, 2300.0), 2);

        let crossing = river_offset(CENTRE.0);
        let [near, far] = [32.0, -32.0].map(|side| at(0.0, crossing + side));
        let lane = self.junction(at(25.0, lane_offset(CENTRE.0)));
        self.add_road(
            "Brückengasse",
            "tertiary",
            Structure::Plain,
            [south, at(0.0, 110.0), at(0.0, crossing + 50.0), near],
            2,
        );
        self.add_road("Brückengasse", "tertiary", Structure::Bridge, [near, far], 0);
        self.add_road(
            "Brückengasse",
            "tertiary",
            Structure::Plain,
            [far, at(0.0, crossing - 80.0), at(25.0, -210.0), lane],
            3,
        );

        let climb = hairpins(valley);
        self.alp = climb[climb.len() - 1];
        let approach = [north, at(0.0, 250.0), at(30.0, 350.0), at(170.0, 420.0)];
        self.add_road("Alpstrasse", "tertiary", Structure::Plain, approach.into_iter().chain(climb), 3);

        let streets: [(_, &[(Metres, Metres)]); 4] = [
            ("Kirchgasse", &[(0.0, 265.0), (-90.0, 275.0), (-170.0, 340.0), (-250.0, 310.0), (-240.0, 190.0)]),
            ("Sonnenweg", &[(10.0, 310.0), (110.0, 300.0), (200.0, 260.0), (330.0, 300.0), (390.0, 200.0)]),
            ("Mühlenweg", &[(0.0, 95.0), (-90.0, 85.0), (-190.0, 100.0), (-300.0, 120.0), (-340.0, 200.0)]),
            ("Gerbergasse", &[(0.0, 95.0), (90.0, 70.0), (170.0, 95.0), (175.0, 180.0)]),
        ];
        for (name, bends) in streets {
            let mut points: Vec<DVec2> = bends.iter().map(|&(station, offset)| at(station, offset)).collect();
            for end in [0, points.len() - 1] {
                points[end] = self.junction(points[end]);
            }
            self.add_road(name, "residential", Structure::Plain, points, 3);
        }
    }

    fn add_road(
        &mut self,
        name: &'static str,
        class: &'static str,
        structure: Structure,
        bends: impl IntoIterator<Item = DVec2>,
        rounding: usize,
    ) {
        let points = rounded(bends.into_iter().map(|bend| bend.extend(0.0)).collect(), rounding);
        self.roads.push(Road { name, class, structure, course: Course::new(points) });
    }

    /// The vertex of any road that is nearest to `point`. Roads that share it are joined there.
    fn junction(&self, point: DVec2) -> DVec2 {
        let vertices = self.roads.iter().map(|road| road.course.nearest_vertex(point));
        vertices.min_by(|a, b| a.distance(point).total_cmp(&b.distance(point))).unwrap_or(point)
    }

    /// Whether nothing stands, runs or flows within `room` of `point`.
    fn is_free(&self, valley: &Valley, streams: &[&Course], point: DVec2, room: Metres) -> bool {
        let mut lines = self.roads.iter().map(|road| &road.course).chain(streams.iter().copied());
        self.buildings.iter().all(|building| building.centre().distance(point) > room + building.radius())
            && f64::from(valley.from_river[valley.heights.index(point)].distance) > room + 22.0
            && f64::from(valley.from_lake.at(point)) > room
            && lines.all(|course| !course.passes_within(point, room + 3.5))
    }

    /// Houses face the street, close together at the centre and scattered beyond.
    fn build(&mut self, valley: &Valley, streams: &[&Course], random: &mut Rng) {
        let centre = valley.place(CENTRE.0, CENTRE.1);
        let church = valley.place(CENTRE.0 - 62.0, CENTRE.1 + 58.0);
        let nave = (centre - valley.place(CENTRE.0 + 10.0, CENTRE.1)).normalize();
        self.buildings.push(Building::new(church, nave, dvec2(30.0, 13.0), "church", 13.0));
        self.buildings.push(Building::new(church - nave * 18.6, nave, dvec2(7.0, 7.0), "tower", 29.0));

        let mut plots = Vec::new();
        for road in self.roads.iter().filter(|road| road.structure == Structure::Plain) {
            for station in steps(0.0, road.course.length(), 9.0) {
                plots.extend(
                    [-1.0, 1.0]
                        .map(|side| (road.course.at(station).truncate(), road.course.heading(station, 20.0) * side)),
                );
            }
        }
        let road_ends = [self.alp, valley.place(CENTRE.0 - 2200.0, main_road_offset(CENTRE.0 - 2200.0))];
        for (kerb, heading) in plots {
            let bustle = (-(kerb.distance(centre) / 330.0).powi(2)).exp();
            let hamlet = road_ends.iter().any(|end| end.distance(kerb) < 90.0);
            if random.f64() > bustle + if hamlet { 0.4 } else { 0.012 } {
                continue;
            }
            let is_barn = random.f64() > 0.55 + bustle;
            let size = dvec2(11.0 + 6.0 * random.f64() + if is_barn { 6.0 } else { 0.0 }, 8.5 + 3.0 * random.f64());
            let site = kerb + heading.perp() * (size.length() / 2.0 + 4.5 + 9.0 * random.f64() * (1.1 - bustle));
            let is_buildable = valley.heights.gradient(site).length() < if hamlet { 0.6 } else { 0.25 };
            if is_buildable
                && site.y > 30.0
                && site.distance(centre) > 30.0
                && self.is_free(valley, streams, site, size.length() / 2.0 + 0.5)
            {
                let facing = if random.f64() < 0.3 { heading.perp() } else { heading };
                let height =
                    if is_barn { 6.0 } else { 5.5 + (2.0 * random.f64() + 5.0 * bustle * random.f64()).round() };
                self.buildings.push(Building::new(site, facing, size, if is_barn { "barn" } else { "house" }, height));
            }
        }
    }

    /// Strips run across the valley, in bands between the foot of each wall, the roads and the river.
    fn enclose(&mut self, valley: &Valley, streams: &[&Course], random: &mut Rng) {
        use Crop::{Barley, Hay, Maize, Meadow};
        const ROTATION: [Crop; 7] = [Meadow, Meadow, Meadow, Hay, Hay, Barley, Maize];
        type Edge = fn(Metres) -> Metres;
        let bands: [(Edge, Edge); 4] = [
            (|station| lane_offset(station) - 125.0, |station| lane_offset(station) - 9.0),
            (|station| lane_offset(station) + 9.0, |station| river_offset(station) - 48.0),
            (|station| river_offset(station) + 48.0, |station| main_road_offset(station) - 10.0),
            (|station| main_road_offset(station) + 10.0, |station| main_road_offset(station) + 170.0),
        ];
        for (left, right) in bands {
            let mut station = 3250.0;
            while station < 10_000.0 {
                let (from, to) = (station, station + 45.0 + 75.0 * random.f64());
                station = to + 4.0;
                let across = |share: f64| {
                    steps(from, to, 14.0)
                        .map(move |station| valley.place(station, left(station).lerp(right(station), share)))
                };
                let is_arable = |point: DVec2| {
                    point.y > 0.0
                        && valley.heights.gradient(point).length() < 0.24
                        && self.is_free(valley, streams, point, 6.0)
                };
                // A strip stops short of whatever is in its way.
                let width = (right(from) - left(from)).min(right(to) - left(to));
                let shares: Vec<f64> = steps(0.0, 1.0, 10.0 / width.max(10.0)).collect();
                let longest = shares.split(|&share| !across(share).all(is_arable)).max_by_key(|run| run.len());
                if let Some(&[first, _, _, _, .., last]) = longest {
                    let ring = across(last).chain(across(first).rev()).collect();
                    self.parcels.push(Parcel { ring, crop: ROTATION[random.u8(..ROTATION.len() as u8) as usize] });
                }
            }
        }
    }
}

fn main_road_offset(station: Metres) -> Metres {
    CENTRE.1 + 32.0 * (1.0 - ((station - CENTRE.0) * TAU / 1150.0).cos())
}

fn lane_offset(station: Metres) -> Metres {
    -275.0 + 24.0 * (station * TAU / 900.0).sin()
}

/// The bends of a road that zigzags up the sunny wall at an even grade.
fn hairpins(valley: &Valley) -> Vec<DVec2> {
    const GRADE: f64 = 0.1;
    const TURN_RADIUS: Metres = 19.0;
    const TURNS: [Metres; 8] = [5650.0, 6130.0, 5800.0, 6140.0, 5830.0, 6130.0, 5850.0, 6000.0];
    let height_near = |point: DVec2| {
        let around = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|way| valley.on_ground(point + way * 18.0).z);
        around.iter().sum::<f64>() / 4.0
    };
    let contour = |station: Metres, height: Metres| {
        let uphill = steps(430.0, 1500.0, 1.0).map(|offset| valley.place(station, offset));
        uphill.clone().find(|&point| height_near(point) >= height).or(uphill.clone().next_back()).unwrap_or_default()
    };
    let mut height = height_near(valley.place(TURNS[0], 450.0));
    let mut bends: Vec<DVec2> = Vec::new();
    for leg in TURNS.windows(2) {
        for (i, station) in steps(leg[0], leg[1], 40.0).enumerate() {
            if i > 0 {
                height += GRADE * 40.0;
            } else if let [.., before, last] = bends[..] {
                // The next leg starts a turn's width further up the slope, and the two are joined by a loop.
                let (ahead, uphill) =
                    ((last - before).normalize(), (valley.place(station, 1.0) - valley.place(station, 0.0)));
                let next = last + uphill * 2.0 * TURN_RADIUS;
                bends.extend([last + ahead * 1.3 * TURN_RADIUS, next + ahead * 1.3 * TURN_RADIUS]);
                height = height_near(next);
            }
            bends.push(contour(station, height));
        }
    }
    bends
}

impl Building {
    fn new(centre: DVec2, facing: DVec2, size: DVec2, kind: &'static str, height: Metres) -> Self {
        let corners = [dvec2(-0.5, -0.5), dvec2(0.5, -0.5), dvec2(0.5, 0.5), dvec2(-0.5, 0.5)];
        Self { corners: corners.map(|corner| centre + facing.rotate(corner * size)), kind, height }
    }

    pub fn centre(&self) -> DVec2 {
        self.corners[0].midpoint(self.corners[2])
    }

    fn radius(&self) -> Metres {
        self.corners[0].distance(self.centre())
    }
}
