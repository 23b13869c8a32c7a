//! A whole line as a fine polyline. Distances along it are the paper's `u`, and are the same in every tile.

use super::plane::{crossing, nearest_share};
use crate::space::{Bounds, Metres};
use glam::DVec2;

/// Segments that share a bounding box.
const CHUNK: usize = 16;
/// A run ends at a vertex that turns by this many radians, or once its turns add up to the second.
const RUN_TURNS: [f64; 2] = [0.35, 1.3];

/// A part of a line, by the distances along it at which it starts and ends.
pub(super) type Interval = [Metres; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Station {
    pub point: DVec2,
    pub along: Metres,
}

#[derive(Debug)]
pub(super) struct Trace {
    /// At least one.
    pub points: Vec<DVec2>,
    along: Vec<Metres>,
    chunks: Vec<Bounds>,
    /// Where runs end. A run turns so little that the ground beside it has one nearest point on it.
    pub run_ends: Vec<Metres>,
    /// Where it turns sharply, and by how many radians.
    pub corners: Vec<(Metres, f64)>,
}

impl Trace {
    pub fn new(mut points: Vec<DVec2>) -> Self {
        points.dedup_by(|a, b| a.distance_squared(*b) < 1e-12);
        let mut along = vec![0.0; points.len()];
        (1..points.len()).for_each(|index| along[index] = along[index - 1] + points[index].distance(points[index - 1]));
        let chunk = |first: usize| Bounds::around(points[first..].iter().take(CHUNK + 1).copied());
        let chunks = (0..points.len().saturating_sub(1)).step_by(CHUNK).map(chunk).collect();
        let (mut run_ends, mut corners, mut turned) = (Vec::new(), Vec::new(), 0.0);
        for (three, &along) in points.windows(3).zip(along.iter().skip(1)) {
            let turn = (three[1] - three[0]).angle_to(three[2] - three[1]).abs();
            turned += turn;
            corners.extend((turn > RUN_TURNS[0]).then_some((along, turn)));
            if turn > RUN_TURNS[0] || turned > RUN_TURNS[1] {
                run_ends.push(along);
                turned = 0.0;
            }
        }
        Self { points, along, chunks, run_ends, corners }
    }

    pub fn length(&self) -> Metres {
        self.along[self.along.len() - 1]
    }

    pub fn stations(&self) -> impl Iterator<Item = Station> {
        self.points.iter().zip(&self.along).map(|(&point, &along)| Station { point, along })
    }

    /// Held at the ends.
    pub fn at(&self, along: Metres) -> DVec2 {
        match self.along.partition_point(|known| *known <= along) {
            0 => self.points[0],
            next if next == self.points.len() => self.points[next - 1],
            next => {
                let share = (along - self.along[next - 1]) / (self.along[next] - self.along[next - 1]);
                self.points[next - 1].lerp(self.points[next], share)
            }
        }
    }

    /// A unit vector forwards.
    pub fn heading(&self, along: Metres) -> DVec2 {
        let along = along.clamp(0.0, self.length());
        (self.at(along + 1.0) - self.at(along - 1.0)).normalize_or(DVec2::X)
    }

    /// Two stations or more.
    pub fn slice(&self, [from, to]: Interval) -> Vec<Station> {
        let first = self.along.partition_point(|known| *known <= from + 1e-4);
        let inner = (first..self.points.len()).take_while(|index| self.along[*index] < to - 1e-4);
        let inner = inner.map(|index| Station { point: self.points[index], along: self.along[index] });
        let end = |along: Metres| Station { point: self.at(along), along };
        [end(from)].into_iter().chain(inner).chain([end(to)]).collect()
    }

    /// The line clipped to `region`, conservatively.
    pub fn intervals_in(&self, region: Bounds) -> Vec<Interval> {
        let (mut intervals, radius) = (Vec::<Interval>::new(), region.size().length() / 2.0);
        for index in self.segments_in(region) {
            let (from, to) = (self.along[index], self.along[index + 1]);
            // A segment far longer than the region is cut down to it.
            let middle =
                from + nearest_share(region.center(), self.points[index], self.points[index + 1]) * (to - from);
            let [from, to] = [from.max(middle - radius), to.min(middle + radius)];
            match intervals.last_mut() {
                Some(last) if last[1] >= from => last[1] = to,
                _ => intervals.push([from, to]),
            }
        }
        intervals
    }

    /// The distance along it of its nearest point to `point`, and how far that is, if it is within `reach`.
    pub fn nearest(&self, point: DVec2, reach: Metres) -> Option<(Metres, Metres)> {
        let foot = |index: usize| {
            let share = nearest_share(point, self.points[index], self.points[index + 1]);
            (self.along_segment(index, share), self.points[index].lerp(self.points[index + 1], share).distance(point))
        };
        let feet = self.segments_in(Bounds::at(point).grown(reach)).map(foot);
        feet.filter(|foot| foot.1 <= reach).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The distances along this line and along `other` at which they cross. A shared vertex may count several times.
    pub fn crossings(&self, other: &Self) -> Vec<[Metres; 2]> {
        let whole = other.chunks.iter().fold(Bounds::EMPTY, |all, chunk| all.union(*chunk));
        let mut found = Vec::new();
        for own in self.segments_in(whole) {
            for theirs in other.segments_in(Bounds::around(self.segment(own))) {
                let shares = crossing(self.segment(own), other.segment(theirs));
                found.extend(shares.map(|[a, b]| [self.along_segment(own, a), other.along_segment(theirs, b)]));
            }
        }
        found
    }

    fn segment(&self, index: usize) -> [DVec2; 2] {
        [self.points[index], self.points[index + 1]]
    }

    fn along_segment(&self, index: usize, share: f64) -> Metres {
        self.along[index] + share * (self.along[index + 1] - self.along[index])
    }

    fn segments_in(&self, region: Bounds) -> impl Iterator<Item = usize> {
        let chunks = self.chunks.iter().enumerate().filter(move |(_, chunk)| chunk.touches(region));
        let segments = chunks.flat_map(|(chunk, _)| chunk * CHUNK..((chunk + 1) * CHUNK).min(self.points.len() - 1));
        segments.filter(move |index| Bounds::around(self.segment(*index)).touches(region))
    }
}

/// What is left of `whole` between `gaps`.
pub(super) fn without(whole: Interval, gaps: impl IntoIterator<Item = Interval>) -> Vec<Interval> {
    let mut gaps: Vec<_> = gaps.into_iter().collect();
    gaps.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut left, mut from) = (Vec::new(), whole[0]);
    for gap in gaps.into_iter().chain([[whole[1]; 2]]) {
        left.extend(overlap([from, gap[0]], whole));
        from = from.max(gap[1]);
    }
    left
}

pub(super) fn overlap(a: Interval, b: Interval) -> Option<Interval> {
    Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[from, to]| to - from > 1e-3)
}

/// A band along a line.
pub(crate) struct Ribbon {
    pub stations: Vec<Station>,
    /// From the line to the band's middle, to the left.
    pub offset: Metres,
    pub half_width: Metres,
    /// Whether each end is round instead of square.
    pub caps: [bool; 2],
}
