//! Notices coordinates that cannot be in the CRS that they are said to be in.

use super::definition::Crs;
use super::reprojection::{Reprojection, ground_from_map};
use crate::space::Bounds;
use glam::{DVec2, Vec2Swizzles};
use proj_core::ProjectionMethod as Method;

/// No survey grid is used where it misstates lengths by more.
const MAX_STRETCH: f64 = 0.06;

impl Crs {
    /// What is wrong with data that covers `bounds` in this system, and how to mend it.
    pub fn misfit(&self, bounds: Bounds) -> Option<String> {
        if bounds.is_empty() {
            return None;
        }
        let title = self.title();
        let swapped = Bounds { min: bounds.min.yx(), max: bounds.max.yx() };
        if self.fits(bounds) {
            // Nothing is mapped within a few hundred metres of a projection's origin, in so small an extent.
            let is_degrees = !self.is_geographic()
                && fits_degrees(bounds)
                && bounds.size().max_element() < 5.0
                && bounds.min.abs().min_element() > 1.0;
            is_degrees.then(|| {
                format!(
                    "the coordinates {bounds} look like degrees, but the CRS is {title}; if so, set crs = \"EPSG:4326\""
                )
            })
        } else if self.fits(swapped) && (self.is_geographic() || self.is_in_narrow_zone(swapped)) {
            Some(format!(
                "the coordinates {bounds} fit the CRS {title} only if x and y are swapped; export the file with easting or longitude first"
            ))
        } else {
            Some(format!(
                "the coordinates {bounds} cannot be in the CRS {title}; set `crs` to the right one, and mind its unit"
            ))
        }
    }

    fn fits(&self, bounds: Bounds) -> bool {
        self.definition().as_projected().map_or(fits_degrees(bounds), |projected| {
            let stretch = self.stretch_at(bounds.center());
            match projected.method() {
                Method::TransverseMercator { .. }
                | Method::LambertConformalConic { .. }
                | Method::HotineObliqueMercator { .. }
                | Method::ObliqueStereographic { .. }
                | Method::CassiniSoldner { .. } => stretch.is_some_and(|stretch| stretch <= MAX_STRETCH),
                _ => self.lonlat(bounds.center()).is_some(),
            }
        })
    }

    fn is_in_narrow_zone(&self, bounds: Bounds) -> bool {
        self.stretch_at(bounds.center()).is_some_and(|stretch| stretch < 0.005)
    }

    /// By what share lengths are misstated at a point, if that is on the Earth.
    fn stretch_at(&self, point: DVec2) -> Option<f64> {
        let lonlat_from_crs = Reprojection::new(self, &Crs::wgs84(), None).ok()?;
        let returned = lonlat_from_crs.backward(lonlat_from_crs.forward(point)?)?;
        let ground_from_map =
            ground_from_map(self, &lonlat_from_crs, point).filter(|_| returned.distance(point) < 100.0)?;
        Some((ground_from_map.determinant().abs().sqrt() / self.unit()? - 1.0).abs())
    }
}

/// With room for the outer half of coarse cells.
fn fits_degrees(bounds: Bounds) -> bool {
    let reach = bounds.min.abs().max(bounds.max.abs());
    reach.x <= 365.0 && reach.y <= 90.0 + 0.02 * bounds.size().y + 0.01
}
