//! Lines across the map, measured along their length.

use super::field::cells_in;
use crate::space::{Bounds, Lattice, Metres};
use glam::{DVec2, DVec3};

/// A line with heights. A *station* is a distance along it.
pub(super) struct Course {
    pub points: Vec<DVec3>,
    pub bounds: Bounds,
    stations: Vec<Metres>,
}

/// How a point lies to a course.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    pub distance: f32,
    pub station: f32,
    /// Of the course at that station.
    pub height: f32,
}

impl Course {
    pub fn new(points: Vec<DVec3>) -> Self {
        let mut stations = vec![0.0];
        for pair in points.windows(2) {
            stations.push(stations[stations.len() - 1] + (pair[1] - pair[0]).truncate().length());
        }
        Self { bounds: Bounds::around(points.iter().map(|point| point.truncate())), points, stations }
    }

    pub fn length(&self) -> Metres {
        self.stations[self.stations.len() - 1]
    }

    /// Runs straight on past either end.
    pub fn at(&self, station: Metres) -> DVec3 {
        let end = self.stations.partition_point(|&other| other < station).clamp(1, self.points.len() - 1);
        let share = (station - self.stations[end - 1]) / (self.stations[end] - self.stations[end - 1]);
        self.points[end - 1].lerp(self.points[end], share)
    }

    /// The direction of travel, taken over `span` so that it turns smoothly.
    pub fn heading(&self, station: Metres, span: Metres) -> DVec2 {
        (self.at(station + span / 2.0) - self.at(station - span / 2.0)).truncate().normalize()
    }

    pub fn nearest(&self, point: DVec2) -> Nearest {
        let candidates = (1..self.points.len()).map(|end| self.nearest_on(end, point));
        candidates.fold(Nearest::FAR, Nearest::closer)
    }

    /// `nearest` for each point of `lattice`. Those beyond `reach` may be given an infinite distance.
    pub fn survey(&self, lattice: Lattice, reach: Metres) -> Vec<Nearest> {
        let mut cells = vec![Nearest::FAR; lattice.columns * lattice.rows];
        self.cells_near(lattice, reach).for_each(|(index, nearest)| cells[index] = cells[index].closer(nearest));
        cells
    }

    /// How each cell of `lattice` lies to each segment that is within about `reach` of it.
    pub fn cells_near(&self, lattice: Lattice, reach: Metres) -> impl Iterator<Item = (usize, Nearest)> {
        (1..self.points.len()).flat_map(move |end| {
            let bounds = Bounds::around([self.points[end - 1].truncate(), self.points[end].truncate()]);
            cells_in(lattice, bounds.grown(reach)).map(move |(index, point)| (index, self.nearest_on(end, point)))
        })
    }

    pub fn passes_within(&self, point: DVec2, room: Metres) -> bool {
        self.bounds.grown(room).contains(point) && f64::from(self.nearest(point).distance) < room
    }

    pub fn nearest_vertex(&self, point: DVec2) -> DVec2 {
        let vertices = self.points.iter().map(|vertex| vertex.truncate());
        vertices.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point))).unwrap_or(point)
    }

    fn nearest_on(&self, end: usize, point: DVec2) -> Nearest {
        let (from, step) = (self.points[end - 1], self.points[end] - self.points[end - 1]);
        let length = self.stations[end] - self.stations[end - 1];
        let share = ((point - from.truncate()).dot(step.truncate()) / (length * length)).clamp(0.0, 1.0);
        let foot = from + step * share;
        let station = self.stations[end - 1] + share * length;
        Nearest { distance: point.distance(foot.truncate()) as f32, station: station as f32, height: foot.z as f32 }
    }
}

impl Nearest {
    const FAR: Self = Self { distance: f32::INFINITY, station: 0.0, height: 0.0 };

    fn closer(self, other: Self) -> Self {
        if other.distance < self.distance { other } else { self }
    }
}

/// Cuts every corner `passes` times (Chaikin), keeping both ends.
pub(super) fn rounded(mut points: Vec<DVec3>, passes: usize) -> Vec<DVec3> {
    for _ in 0..passes {
        let cuts = points.windows(2).flat_map(|pair| [0.25, 0.75].map(|share| pair[0].lerp(pair[1], share)));
        let mut next: Vec<DVec3> = cuts.collect();
        let last = next.len() - 1;
        (next[0], next[last]) = (points[0], points[points.len() - 1]);
        points = next;
    }
    points
}

/// Evenly spaced values from `from` to `to`, both included, at most `step` apart.
pub(super) fn steps(from: f64, to: f64, step: f64) -> impl DoubleEndedIterator<Item = f64> + Clone {
    let count = ((to - from).abs() / step).ceil().max(1.0) as usize;
    (0..=count).map(move |i| from + (to - from) * i as f64 / count as f64)
}
