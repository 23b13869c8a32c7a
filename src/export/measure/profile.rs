//! The ground along a line.

use crate::error::{Error, Result};
use crate::space::{Bounds, Metres};
use crate::terrain::Surface;
use glam::DVec2;

/// A default step grows until there are no more than this, and a given one is refused at ten times as many.
const MOST_STATIONS: f64 = 100_000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Station {
    /// From the start, on the map.
    pub distance: Metres,
    pub point: DVec2,
    pub height: Option<Metres>,
}

/// Stations at every whole step from the start of a line, and at each of its corners.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub stations: Vec<Station>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Distance {
    pub on_map: Metres,
    /// Where there is no ground, the length on the map stands in.
    pub over_ground: Metres,
    pub ascent: Metres,
    pub descent: Metres,
    /// The part of `on_map` that crosses holes or leaves the terrain.
    pub without_ground: Metres,
}

impl Profile {
    /// By default the step is half of the finest cell that the line may meet.
    pub fn along(surface: &Surface, line: &[DVec2], step: Option<Metres>) -> Result<Self> {
        let length: Metres = line.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        let finest = surface.finest_cell(Bounds::around(line.iter().copied()));
        let step = step.unwrap_or((finest / 2.0).max(length / MOST_STATIONS));
        if length / step > 10.0 * MOST_STATIONS {
            let error = Error::new(format!("a step of {step} m is too short for a line of {length:.0} m"));
            return Err(error.mend("choose a longer one"));
        }
        let (mut places, mut start) = (Vec::from_iter(line.first().map(|first| (0.0, *first))), 0.0);
        for (from, to) in line.windows(2).map(|ends| (ends[0], ends[1])).filter(|(from, to)| from != to) {
            let end = start + from.distance(to);
            let steps = (start / step + 1e-6) as u64 + 1..(end / step - 1e-6).ceil() as u64;
            let distances = steps.map(|index| index as f64 * step);
            places.extend(distances.map(|distance| (distance, from.lerp(to, (distance - start) / (end - start)))));
            places.push((end, to));
            start = end;
        }
        let station = |(distance, point)| Ok(Station { distance, point, height: surface.height(point)? });
        Ok(Self { stations: places.into_iter().map(station).collect::<Result<_>>()? })
    }

    pub fn distance(&self) -> Distance {
        let mut total = Distance::default();
        for pair in self.stations.windows(2) {
            let run = pair[1].distance - pair[0].distance;
            let rise = pair[0].height.zip(pair[1].height).map(|(from, to)| to - from);
            total.without_ground += rise.map_or(run, |_| 0.0);
            let rise = rise.unwrap_or(0.0);
            total.on_map = pair[1].distance;
            total.over_ground += run.hypot(rise);
            total.ascent += rise.max(0.0);
            total.descent -= rise.min(0.0);
        }
        total
    }

    /// The unbroken stretches of ground.
    pub fn stretches(&self) -> impl Iterator<Item = &[Station]> {
        self.stations.split(|station| station.height.is_none()).filter(|stretch| !stretch.is_empty())
    }
}
