//! The coordinates that a graticule's lines keep constant.

use crate::render::furniture::card::numeral;
use crate::space::crs::Frame;
use crate::space::round_number;
use glam::DVec2;

/// Round intervals in seconds of arc, and as many minutes.
const SIXTIETHS: [f64; 6] = [30.0, 15.0, 10.0, 5.0, 2.0, 1.0];

#[derive(Clone, Debug)]
pub(super) struct Coordinates {
    frame: Frame,
    /// For degrees, the longitude that all others are counted within half a turn of.
    meridian: Option<f64>,
}

impl Coordinates {
    /// Degrees if they are asked for and the frame has them.
    pub fn new(frame: &Frame, in_degrees: bool) -> Self {
        let meridian = frame.lonlat_from_world(DVec2::ZERO).filter(|_| in_degrees).map(|lonlat| lonlat.x);
        Self { frame: frame.clone(), meridian }
    }

    pub fn of(&self, point: DVec2) -> Option<DVec2> {
        let Some(meridian) = self.meridian else { return Some(self.frame.crs_from_world(point)) };
        let lonlat = self.frame.lonlat_from_world(point)?;
        Some(lonlat.with_x(meridian + wrapped(lonlat.x - meridian)))
    }

    pub fn world(&self, coordinates: DVec2) -> Option<DVec2> {
        match self.meridian {
            Some(_) => self.frame.world_from_lonlat(coordinates.with_x(wrapped(coordinates.x))),
            None => Some(self.frame.world_from_crs(coordinates)),
        }
    }

    /// The greatest round interval that is no more than `most`.
    pub fn round_interval(&self, most: f64) -> f64 {
        let sixtieths = [60.0, 3600.0].into_iter().flat_map(|parts| SIXTIETHS.map(|count| count / parts));
        match (self.meridian, most) {
            (None, _) => round_number(most),
            (_, 1.0..) => round_number(most.min(20.0)),
            _ => sixtieths.into_iter().find(|round| *round <= most).unwrap_or(round_number(most * 3600.0) / 3600.0),
        }
    }

    /// The label of the line at `value` of one axis, as precise as `interval` needs.
    pub fn label(&self, axis: usize, value: f64, interval: f64) -> String {
        if self.meridian.is_none() {
            return format!("{} {}", numeral(value, interval), ["E", "N"][axis]);
        }
        let value = if axis == 0 { wrapped(value) } else { value };
        let is_multiple = |unit: f64| ((interval / unit + 0.5).fract() - 0.5).abs() < 1e-6 && interval > unit / 2.0;
        let thousandths = (value.abs() * 3_600_000.0).round() as u64;
        let (degrees, minutes, seconds) = (thousandths / 3_600_000, thousandths / 60_000 % 60, thousandths % 60_000);
        let angle = if is_multiple(1.0) {
            format!("{degrees}°")
        } else if is_multiple(1.0 / 60.0) {
            format!("{degrees}°{minutes:02}′")
        } else {
            let padding = if seconds < 10_000 { "0" } else { "" };
            format!("{degrees}°{minutes:02}′{padding}{}″", seconds as f64 / 1000.0)
        };
        let side = [[" W", " E"], [" S", " N"]][axis][usize::from(value > 0.0)];
        if thousandths.is_multiple_of(180 * 3_600_000) { angle } else { angle + side }
    }
}

fn wrapped(longitude: f64) -> f64 {
    (longitude + 180.0).rem_euclid(360.0) - 180.0
}
