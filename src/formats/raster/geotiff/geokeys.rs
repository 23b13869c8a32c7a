//! The keys in which a GeoTIFF spells out its CRS. Their numbers are those of OGC GeoTIFF 1.1.

use super::directory::TiffFile;
use crate::error::{Error, Result};
use crate::formats::raster::header::{FOOT, US_SURVEY_FOOT};
use crate::space::Metres;
use crate::space::crs::Crs;
use std::collections::BTreeMap;
use tiff::Directory;
use tiff::tags::Tag;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const DATUM: u16 = 2050;
const ANGULAR_UNIT: u16 = 2054;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const FIRST_PARALLEL: u16 = 3078;
const SECOND_PARALLEL: u16 = 3079;
const AZIMUTH: u16 = 3094;
const RECTIFIED_GRID_ANGLE: u16 = 3096;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
/// Writers disagree on whether a method has a natural origin, a false origin or a centre, so any is taken.
const ORIGIN_LONGITUDE: &[u16] = &[3095, 3080, 3084, 3088];
const ORIGIN_LATITUDE: &[u16] = &[3081, 3085, 3089];
const FALSE_EASTING: &[u16] = &[3082, 3086, 3090];
const FALSE_NORTHING: &[u16] = &[3083, 3087, 3091];
const SCALE_FACTOR: &[u16] = &[3092, 3093];

const PROJECTED_MODEL: u16 = 1;
const GEOGRAPHIC_MODEL: u16 = 2;
const USER_DEFINED: u16 = 32767;
/// ArcGIS and GDAL put WKT after these words where keys will not do.
const WKT_PREFIX: &str = "ESRI PE String = ";

pub(super) struct GeoKeys {
    numbers: BTreeMap<u16, Vec<f64>>,
    citations: String,
}

impl GeoKeys {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Self> {
        let entries = file.integers(directory, Tag::GeoKeyDirectoryTag)?;
        let reals = file.reals(directory, Tag::GeoDoubleParamsTag)?;
        let numbers = entries.as_chunks::<4>().0.iter().skip(1).filter_map(|&[key, tag, count, value]| {
            let numbers = match Tag::from_u16_exhaustive(tag as u16) {
                Tag::GeoDoubleParamsTag => reals.get(value as usize..)?.get(..count.min(7) as usize)?.to_vec(),
                _ if tag == 0 => vec![value as f64],
                _ => return None,
            };
            Some((key as u16, numbers))
        });
        Ok(Self { numbers: numbers.collect(), citations: file.text(directory, Tag::GeoAsciiParamsTag)? })
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers.get(&key)?.first().copied()
    }

    fn code(&self, key: u16) -> Option<u32> {
        self.number(key).map(|code| code as u32).filter(|&code| code != 0 && code != u32::from(USER_DEFINED))
    }

    pub fn pixel_is_point(&self) -> bool {
        self.code(RASTER_TYPE) == Some(2)
    }

    pub fn z_unit(&self) -> Option<Metres> {
        linear_unit(self.code(VERTICAL_UNIT)?)
    }

    pub fn crs(&self) -> Result<Option<Crs>> {
        let wkt = self.citations.split_once(WKT_PREFIX).and_then(|(_, rest)| rest.split('|').next());
        let crs = match (self.code(PROJECTED_CRS), wkt.map(Crs::parse)) {
            (None, Some(Ok(crs))) => Some(crs),
            (_, Some(fallback)) => self.horizontal().ok().flatten().map_or(fallback, Ok).map(Some)?,
            (_, None) => self.horizontal()?,
        };
        Ok(crs.map(|crs| crs.with_vertical(self.code(VERTICAL_CRS).unwrap_or(0))))
    }

    fn horizontal(&self) -> Result<Option<Crs>> {
        let unit = self.code(LINEAR_UNIT).and_then(linear_unit).or(self.number(LINEAR_UNIT_SIZE));
        let model = self.code(MODEL_TYPE).map(|model| model as u16);
        if model == Some(GEOGRAPHIC_MODEL) {
            return self.geographic().map(Some);
        }
        if let Some(code) = self.code(PROJECTED_CRS) {
            let crs = Crs::from_epsg(code)?;
            return unit.map_or(Ok(crs.clone()), |unit| crs.in_unit(unit)).map(Some);
        }
        let unit = unit.unwrap_or(1.0);
        let projection = match (self.code(PROJECTION), self.code(METHOD)) {
            (Some(code @ 16001..=16060), _) => format!("+proj=utm +zone={}", code - 16000),
            (Some(code @ 16101..=16160), _) => format!("+proj=utm +south +zone={}", code - 16100),
            (_, Some(method)) => self.projection(method, unit)?,
            (Some(code), None) => return Err(Error::new(format!("projection number {code} is not known"))),
            (None, None) if model.is_none() && self.code(GEOGRAPHIC_CRS).is_some() => {
                return self.geographic().map(Some);
            }
            (None, None) => return Ok(None),
        };
        self.geographic()?.projected(&projection, unit).map(Some)
    }

    fn geographic(&self) -> Result<Crs> {
        let shift = self.numbers.get(&TO_WGS84).map_or(&[][..], Vec::as_slice);
        let known = self.code(GEOGRAPHIC_CRS).and_then(|code| Crs::from_epsg(code).ok());
        if let Some(crs) = known.filter(Crs::is_geographic).or_else(|| Crs::on_datum(self.code(DATUM)?)) {
            return Ok(crs);
        }
        let (radius, inverse_flattening) = match (self.number(SEMI_MAJOR_AXIS), self.code(ELLIPSOID)) {
            (Some(radius), _) => {
                let from_axes = self.number(SEMI_MINOR_AXIS).map(|minor| radius / (radius - minor));
                (radius, self.number(INVERSE_FLATTENING).or(from_axes).filter(|value| value.is_finite()).unwrap_or(0.0))
            }
            (None, Some(7001)) => (6_377_563.396, 299.324_964_6),
            (None, Some(7004)) => (6_377_397.155, 299.152_812_8),
            (None, Some(7008)) => (6_378_206.4, 294.978_698_2),
            (None, Some(7019)) => (6_378_137.0, 298.257_222_101),
            (None, Some(7022)) => (6_378_388.0, 297.0),
            (None, Some(7024)) => (6_378_245.0, 298.3),
            (None, Some(7030) | None) => return Ok(Crs::wgs84()),
            (None, Some(code)) => return Err(Error::new(format!("ellipsoid number {code} is not known"))),
        };
        Crs::on_ellipsoid(radius, inverse_flattening, shift)
    }

    /// A PROJ string for a projection that is given by its method and parameters.
    fn projection(&self, method: u32, unit: Metres) -> Result<String> {
        let any = |keys: &[u16]| keys.iter().find_map(|&key| self.number(key));
        let degrees_per_unit = match self.code(ANGULAR_UNIT) {
            Some(9101) => 1f64.to_degrees(),
            Some(9105) => 0.9,
            _ => 1.0,
        };
        let angle = |keys: &[u16]| any(keys).map(|angle| angle * degrees_per_unit);
        let longitude = angle(ORIGIN_LONGITUDE).unwrap_or(0.0) + angle(&[PRIME_MERIDIAN_LONGITUDE]).unwrap_or(0.0);
        let latitude = angle(ORIGIN_LATITUDE).unwrap_or(0.0);
        let first = angle(&[FIRST_PARALLEL]).unwrap_or(latitude);
        let second = angle(&[SECOND_PARALLEL]).unwrap_or(first);
        let scale = any(SCALE_FACTOR).unwrap_or(1.0);
        let origin = format!("+lon_0={longitude} +lat_0={latitude}");
        let parameters = match method {
            1 => format!("tmerc {origin} +k_0={scale}"),
            3 | 9815 => {
                let azimuth = angle(&[AZIMUTH]).unwrap_or(0.0);
                let (skew, variant) =
                    (angle(&[RECTIFIED_GRID_ANGLE]).unwrap_or(azimuth), if method == 3 { "+no_uoff" } else { "" });
                format!(
                    "omerc +lonc={longitude} +lat_0={latitude} +alpha={azimuth} +gamma={skew} +k_0={scale} {variant}"
                )
            }
            7 if first != 0.0 => format!("merc +lon_0={longitude} +lat_ts={first}"),
            7 => format!("merc +lon_0={longitude} +k_0={scale}"),
            8 => format!("lcc {origin} +lat_1={first} +lat_2={second}"),
            9 => format!("lcc {origin} +lat_1={latitude} +k_0={scale}"),
            10 => format!("laea {origin}"),
            11 => format!("aea {origin} +lat_1={first} +lat_2={second}"),
            12 => format!("aeqd {origin}"),
            14 | 15 if latitude.abs() == 90.0 => format!("stere {origin} +k_0={scale}"),
            15 => format!("stere +lon_0={longitude} +lat_0={} +lat_ts={latitude}", 90f64.copysign(latitude)),
            16 => format!("sterea {origin} +k_0={scale}"),
            17 => format!("eqc {origin} +lat_ts={}", angle(&[FIRST_PARALLEL]).unwrap_or(0.0)),
            18 => format!("cass {origin}"),
            22 => format!("poly {origin}"),
            24 => format!("sinu +lon_0={longitude}"),
            _ => return Err(Error::new(format!("GeoTIFF projection method {method} is not supported"))),
        };
        let [east, north] = [FALSE_EASTING, FALSE_NORTHING].map(|keys| any(keys).unwrap_or(0.0) * unit);
        Ok(format!("+proj={parameters} +x_0={east} +y_0={north}"))
    }
}

fn linear_unit(code: u32) -> Option<Metres> {
    match code {
        1025 => Some(0.001),
        1033 => Some(0.01),
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(US_SURVEY_FOOT),
        9036 => Some(1000.0),
        _ => None,
    }
}

/// The key directory and its text for `crs`.
pub(super) fn encode(crs: &Crs) -> (Vec<u16>, String) {
    let code = crs.epsg().and_then(|code| u16::try_from(code).ok()).filter(|&code| code < USER_DEFINED);
    let short = |key, value| [key, 0, 1, value];
    let text = if code.is_some() { String::new() } else { format!("{WKT_PREFIX}{}|", crs.to_wkt()) };
    let (model, definition) = match code {
        Some(code) if crs.is_geographic() => (GEOGRAPHIC_MODEL, short(GEOGRAPHIC_CRS, code)),
        Some(code) => (PROJECTED_MODEL, short(PROJECTED_CRS, code)),
        None => (USER_DEFINED, [PROJECTED_CITATION, Tag::GeoAsciiParamsTag.to_u16(), text.len() as u16, 0]),
    };
    let version_and_count = [1, 1, 0, 3];
    ([version_and_count, short(MODEL_TYPE, model), short(RASTER_TYPE, 1), definition].concat(), text)
}
