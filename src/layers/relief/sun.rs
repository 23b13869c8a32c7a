//! Where the light comes from.

use crate::layers::layer::Sun;
use crate::space::crs::Frame;
use chrono::{DateTime, Utc};
use glam::{DVec2, DVec3, dvec2};

impl Sun {
    /// As seen from `point`, with the azimuth counted from the map's north. Nothing if the map is not on the Earth.
    pub(super) fn on_map(moment: DateTime<Utc>, frame: &Frame, point: DVec2) -> Option<Self> {
        let lonlat = frame.lonlat_from_world(point)?;
        let along_meridian = |step: f64| frame.world_from_lonlat(dvec2(lonlat.x, (lonlat.y + step).clamp(-90.0, 90.0)));
        let north = along_meridian(1e-3)? - along_meridian(-1e-3)?;
        let sun = Self::at(moment, lonlat);
        Some(Self { azimuth: sun.azimuth + north.x.atan2(north.y).to_degrees(), ..sun })
    }

    /// As seen from a longitude and latitude, without refraction. The Astronomical Almanac's short formulas are good
    /// to about 0.01° between 1950 and 2050, and decay slowly outside.
    pub(super) fn at(moment: DateTime<Utc>, lonlat: DVec2) -> Self {
        const NOON_2000: i64 = 946_728_000;
        let days = (moment.timestamp() - NOON_2000) as f64 / 86_400.0;
        let anomaly = (357.528 + 0.985_600_3 * days).to_radians();
        let longitude = 280.460 + 0.985_647_4 * days + 1.915 * anomaly.sin() + 0.020 * (2.0 * anomaly).sin();
        let obliquity = (23.439 - 4e-7 * days).to_radians();
        let (sin, cos) = longitude.to_radians().sin_cos();
        let equatorial = DVec3::new(cos, sin * obliquity.cos(), sin * obliquity.sin());

        let sidereal = DVec2::from_angle((280.460_618_37 + 360.985_647_366_29 * days + lonlat.x).to_radians());
        let (meridian, east) = (sidereal.dot(equatorial.truncate()), sidereal.perp_dot(equatorial.truncate()));
        let (sin, cos) = lonlat.y.to_radians().sin_cos();
        let (north, up) = (cos * equatorial.z - sin * meridian, sin * equatorial.z + cos * meridian);
        Self { azimuth: east.atan2(north).to_degrees().rem_euclid(360.0), altitude: up.asin().to_degrees() }
    }

    /// Towards the sun on the map, of unit length.
    pub(super) fn bearing(self) -> DVec2 {
        let (east, north) = self.azimuth.to_radians().sin_cos();
        dvec2(east, north)
    }
}
