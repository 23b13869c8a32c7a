//! A coordinate reference system, from any of the ways to write one.

use super::dialects::{from_greenwich, respelt};
use super::identify::identified;
use crate::error::{Error, Result};
use crate::space::Metres;
use parking_lot::Mutex;
use proj_core::{
    AxisOrder, CrsDef, Datum, DatumToWgs84, Ellipsoid, GeographicCrsDef, HelmertParams, LinearUnit, ProjectedCrsDef,
    ProjectionMethod,
};
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// Real definitions are a few kilobytes long and nest a few levels deep.
const MAX_TEXT_BYTES: usize = 32 << 10;
const MAX_NESTING: i32 = 32;

/// A horizontal system, with the unit of its heights if it is a compound one. Equality looks at the horizontal part.
#[derive(Clone)]
pub(crate) struct Crs {
    horizontal: Arc<CrsDef>,
    vertical: Option<Vertical>,
}

#[derive(Clone, Copy)]
struct Vertical {
    epsg: Option<u32>,
    unit: Metres,
}

impl Crs {
    /// Reads an EPSG code, a URN, WKT of any dialect, PROJJSON or a PROJ string.
    pub fn parse(text: &str) -> Result<Self> {
        // The tiles of a mosaic repeat one definition, and naming it means a search of the registry.
        static SEEN: Mutex<BTreeMap<String, Crs>> = Mutex::new(BTreeMap::new());
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}');
        if let Some(crs) = SEEN.lock().get(text) {
            return Ok(crs.clone());
        }
        let crs = Self::parse_anew(text).map_err(|cause| {
            let start: String = text.chars().take(60).collect();
            Error::new(format!("cannot use the CRS `{start}`: {cause}"))
                .mend("set `crs` to an EPSG code such as \"EPSG:32632\", to WKT or to a PROJ string")
        })?;
        SEEN.lock().insert(text.to_owned(), crs.clone());
        Ok(crs)
    }

    fn parse_anew(text: &str) -> Result<Self, String> {
        if text.len() > MAX_TEXT_BYTES || nesting(text) > MAX_NESTING {
            return Err("it is too long or too deeply nested".into());
        }
        // Only names hold other letters, and the parser counts in bytes.
        let text: String = text.chars().map(|c| if c.is_ascii() { c } else { '_' }).collect();
        let definition = proj_wkt::parse_crs(&respelt(&text))
            .or_else(|error| declared_code(&text).and_then(proj_core::lookup_epsg).ok_or(error.to_string()))?;
        let horizontal = definition.horizontal_crs().filter(|crs| crs.is_geographic() || crs.is_projected());
        let vertical = definition.vertical_crs().map(|vertical| Vertical {
            epsg: Some(vertical.epsg()).filter(|&code| code != 0),
            unit: vertical.linear_unit_to_meter(),
        });
        let horizontal = from_greenwich(horizontal.ok_or("it is neither geographic nor projected")?);
        Ok(Self { vertical, ..Self::new(horizontal.ok_or("its prime meridian is not Greenwich")?) })
    }

    fn new(horizontal: CrsDef) -> Self {
        Self { horizontal: Arc::new(identified(horizontal.with_axis_order(AxisOrder::EastNorth))), vertical: None }
    }

    pub fn from_epsg(code: u32) -> Result<Self> {
        Self::parse(&format!("EPSG:{code}"))
    }

    pub fn wgs84() -> Self {
        Self::from_epsg(4326).expect("the registry holds WGS 84")
    }

    pub fn web_mercator() -> Self {
        Self::from_epsg(3857).expect("the registry holds Web Mercator")
    }

    /// Degrees on the datum with this EPSG code.
    pub fn on_datum(code: u32) -> Option<Self> {
        Some(Self::geographic(proj_core::lookup_datum_epsg(code)?))
    }

    /// Degrees on an unnamed datum. An `inverse_flattening` of 0 is a sphere; `to_wgs84` is a Helmert shift, or empty.
    pub fn on_ellipsoid(radius: Metres, inverse_flattening: f64, to_wgs84: &[f64]) -> Result<Self> {
        let ellipsoid = match inverse_flattening {
            0.0 => Ellipsoid::sphere(radius),
            _ => Ellipsoid::from_a_rf(radius, inverse_flattening),
        };
        let shift = match *to_wgs84 {
            [x, y, z] => HelmertParams::translation(x, y, z).map(DatumToWgs84::Helmert),
            [x, y, z, rx, ry, rz, scale] => HelmertParams::new(x, y, z, rx, ry, rz, scale).map(DatumToWgs84::Helmert),
            _ => Ok(DatumToWgs84::Unknown),
        };
        let datum = Datum::new(ellipsoid.map_err(Error::new)?, shift.map_err(Error::new)?);
        Ok(Self::geographic(datum.map_err(Error::new)?))
    }

    fn geographic(datum: Datum) -> Self {
        Self::new(CrsDef::Geographic(GeographicCrsDef::new(0, datum, "")))
    }

    /// This system's datum under the projection of a PROJ string, such as `+proj=utm +zone=12`.
    pub fn projected(&self, projection: &str, unit: Metres) -> Result<Self> {
        let parsed = proj_wkt::parse_crs(&format!("{projection} +ellps=WGS84"));
        let method = parsed.ok().and_then(|crs| crs.as_projected().map(ProjectedCrsDef::method));
        self.with_method(method.ok_or_else(|| Error::new(format!("the projection `{projection}` is not known")))?, unit)
    }

    /// The same projection, counted in another unit.
    pub fn in_unit(&self, unit: Metres) -> Result<Self> {
        match self.horizontal.as_projected() {
            Some(crs) if (crs.linear_unit_to_meter() / unit - 1.0).abs() > 1e-9 => self.with_method(crs.method(), unit),
            _ => Ok(self.clone()),
        }
    }

    fn with_method(&self, method: ProjectionMethod, unit: Metres) -> Result<Self> {
        let unit = LinearUnit::from_meters_per_unit(unit).map_err(Error::new)?;
        let (base, datum) = (self.horizontal.base_geographic_crs_epsg().unwrap_or(0), self.horizontal.datum().clone());
        let projected = ProjectedCrsDef::new_with_base_geographic_crs(0, base, datum, method, unit, "");
        Ok(Self { vertical: self.vertical, ..Self::new(CrsDef::Projected(projected)) })
    }

    /// With the heights of the vertical system that has this EPSG code. An unknown code changes nothing.
    pub fn with_vertical(self, code: u32) -> Self {
        let known = proj_core::lookup_vertical_epsg(code);
        let vertical = known.map(|vertical| Vertical { epsg: Some(code), unit: vertical.linear_unit_to_meter() });
        Self { vertical: vertical.or(self.vertical), ..self }
    }

    /// Without its vertical part.
    pub fn horizontal(&self) -> Self {
        Self { horizontal: self.horizontal.clone(), vertical: None }
    }

    /// `EPSG:32632` or `EPSG:2264+6360` where the registry knows the system, otherwise its WKT. `parse` reads both.
    pub fn name(&self) -> String {
        match (self.epsg(), self.vertical.and_then(|vertical| vertical.epsg)) {
            (Some(horizontal), Some(vertical)) => format!("EPSG:{horizontal}+{vertical}"),
            (Some(horizontal), None) => format!("EPSG:{horizontal}"),
            (None, _) => self.to_wkt(),
        }
    }

    /// A few words for people, such as `EPSG:32632 (WGS 84 / UTM zone 32N)`.
    pub fn title(&self) -> String {
        match (self.epsg(), self.horizontal.as_projected()) {
            (Some(_), _) => format!("{} ({})", self.name(), self.horizontal.name()),
            (None, Some(projected)) => {
                let method = format!("{:?}", projected.method());
                format!("a custom {} projection", method.split(' ').next().unwrap_or_default())
            }
            (None, None) => "degrees on a custom datum".into(),
        }
    }

    /// The code of the horizontal part.
    pub fn epsg(&self) -> Option<u32> {
        Some(self.horizontal.epsg()).filter(|&code| code != 0)
    }

    /// The horizontal part as WKT 1, or as WKT 2 where only that can express it.
    pub fn to_wkt(&self) -> String {
        proj_wkt::to_wkt(&self.horizontal).or_else(|_| proj_wkt::to_wkt2(&self.horizontal)).unwrap_or_default()
    }

    pub fn is_geographic(&self) -> bool {
        self.horizontal.is_geographic()
    }

    /// The length of a unit of easting on the map; `None` for degrees.
    pub fn unit(&self) -> Option<Metres> {
        self.horizontal.as_projected().map(ProjectedCrsDef::linear_unit_to_meter)
    }

    /// The length of a unit of height, if this is a compound system.
    pub fn z_unit(&self) -> Option<Metres> {
        self.vertical.map(|vertical| vertical.unit)
    }

    pub(super) fn definition(&self) -> &CrsDef {
        &self.horizontal
    }
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.horizontal, &other.horizontal)
            || match (self.epsg(), other.epsg()) {
                (Some(own), Some(others)) => own == others,
                _ => self.to_wkt() == other.to_wkt(),
            }
    }
}

impl Debug for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}

fn depth_change(letter: char) -> i32 {
    i32::from("[({".contains(letter)) - i32::from("])}".contains(letter))
}

fn nesting(text: &str) -> i32 {
    let depths = text.chars().scan(0, |depth, letter| {
        *depth += depth_change(letter);
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

/// The EPSG code that WKT gives for the whole system, which settles definitions that the parser finds fault with.
fn declared_code(wkt: &str) -> Option<u32> {
    let (before, rest) = wkt.rsplit_once("\"EPSG\"")?;
    let outermost = before.chars().map(depth_change).sum::<i32>() == 2;
    rest.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok().filter(|_| outermost)
}
