//! What a file says about its samples: their shape, their meaning and their place.

use super::model::{Content, RasterInfo};
use super::sample::SampleType;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::formats::blob::hash;
use crate::space::Metres;
use crate::space::crs::Crs;
use crate::warnings::warn;
use glam::{DAffine2, DMat2, DVec2, UVec2, dvec2, uvec2};
use std::collections::BTreeMap;
use std::path::Path;

/// Columns or rows of any raster: the whole Earth in cells of 4 cm.
pub(super) const MAX_SIDE: u32 = 1 << 30;
pub(super) const MAX_BANDS: usize = 4096;
/// The most that is decoded in one piece: a strip or tile, or a whole file of a format that has neither.
pub(super) const MAX_PIECE_BYTES: u64 = 2 << 30;

#[derive(Clone, Debug)]
pub(super) struct Header {
    /// Of the bytes behind it.
    pub version: u64,
    pub sizes: Vec<UVec2>,
    pub chunk: UVec2,
    pub bands: usize,
    pub sample: SampleType,
    /// As stored, which may be fewer than `sample` has.
    pub bits: u8,
    pub crs: Option<Crs>,
    /// Why the CRS that the file declares cannot be used. It matters unless the user names another.
    pub unusable_crs: Option<Error>,
    pub crs_from_cell: Option<DAffine2>,
    pub nodata: Option<f64>,
    /// By band, for those that have one.
    pub scales: BTreeMap<usize, Scale>,
    pub z_unit: Option<Metres>,
    pub channels: Channels,
    /// The band that holds opacity.
    pub alpha: Option<usize>,
    pub premultiplied: bool,
}

/// How bands make a colour.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Channels {
    Grey,
    /// Zero is white.
    Ink,
    /// The bands that hold red, green and blue.
    Rgb([usize; 3]),
    Cmyk,
    Palette(Vec<Color>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub factor: f64,
    pub offset: f64,
}

impl Default for Scale {
    fn default() -> Self {
        Self { factor: 1.0, offset: 0.0 }
    }
}

impl Header {
    /// A raster with no place, read in bands of rows. Three bands or more start with red, green and blue.
    pub fn new(size: UVec2, bands: usize, sample: SampleType, version: u64) -> Result<Self> {
        check_shape(size, bands)?;
        Ok(Self {
            version,
            sizes: vec![size],
            chunk: uvec2(size.x, 1),
            bands,
            sample,
            bits: 8 * sample.bytes() as u8,
            crs: None,
            unusable_crs: None,
            crs_from_cell: None,
            nodata: None,
            scales: BTreeMap::new(),
            z_unit: None,
            channels: if bands >= 3 { Channels::Rgb([0, 1, 2]) } else { Channels::Grey },
            alpha: None,
            premultiplied: false,
        })
    }

    /// Takes the CRS that a file declares, if it declares one.
    pub fn declare_crs(&mut self, crs: Result<Option<Crs>>) {
        match crs {
            Ok(crs) => self.crs = crs.or(self.crs.take()),
            Err(error) => self.unusable_crs = Some(error),
        }
    }

    /// Takes GDAL's names for what bands are, such as `Red` and `Alpha`.
    pub fn assign_roles(&mut self, roles: &[(usize, &str)]) {
        let band = |name: &str| roles.iter().find(|(_, role)| role.eq_ignore_ascii_case(name)).map(|&(band, _)| band);
        self.alpha = band("alpha").filter(|&band| band > 0).or(self.alpha);
        if let [Some(red), Some(green), Some(blue)] = ["red", "green", "blue"].map(band) {
            self.channels = Channels::Rgb([red, green, blue]);
        }
    }

    pub fn scale(&self, band: usize) -> Scale {
        self.scales.get(&band).copied().unwrap_or_default()
    }

    pub fn info(&self, path: &Path) -> Result<RasterInfo> {
        let size = self.sizes[0].as_dvec2();
        let crs_from_cell = self.crs_from_cell.unwrap_or(north_up(dvec2(0.0, size.y), DVec2::ONE));
        let is_sane = |corner| crs_from_cell.transform_point2(corner).abs().cmplt(DVec2::splat(1e12)).all();
        if !(crs_from_cell.matrix2.determinant().abs() > 1e-30 && is_sane(DVec2::ZERO) && is_sane(size)) {
            return Err(Error::new("its cells have no size, or an impossible size or place")
                .mend("correct its cell size and corner coordinates"));
        }
        let content = match &self.channels {
            Channels::Palette(colors) => Content::Palette(colors.clone()),
            Channels::Rgb(_) | Channels::Cmyk if self.sample == SampleType::U8 => Content::Colors,
            _ if self.sample == SampleType::U8 && self.alpha.is_some() => Content::Colors,
            _ => Content::Values {
                integer: self.sample.is_integer() && self.scale(0) == Scale::default(),
                bits: self.bits,
            },
        };
        Ok(RasterInfo {
            path: path.to_owned(),
            identity: hash(self),
            sizes: self.sizes.clone(),
            chunk: self.chunk,
            bands: self.bands,
            content,
            crs: self.crs.clone(),
            crs_from_cell,
            georeferenced: self.crs_from_cell.is_some(),
            z_unit: self.z_unit.or(self.crs.as_ref().and_then(Crs::z_unit)).unwrap_or(1.0),
        })
    }
}

pub(super) fn check_shape(size: UVec2, bands: usize) -> Result<()> {
    if size.min_element() == 0 || size.max_element() > MAX_SIDE || !(1..=MAX_BANDS).contains(&bands) {
        let (columns, rows) = size.into();
        return Err(Error::new(format!("it claims {columns} x {rows} cells in {bands} bands"))
            .mend(format!("the limits are 1 to {MAX_SIDE} cells a side and {MAX_BANDS} bands; is the file damaged?")));
    }
    Ok(())
}

/// The bytes of a piece that must be decoded at once, unless that is past the limit.
pub(super) fn piece_bytes(size: UVec2, cell_bytes: usize) -> Result<u64> {
    let bytes = size.as_u64vec2().element_product().saturating_mul(cell_bytes as u64);
    if bytes > MAX_PIECE_BYTES {
        return Err(Error::new(format!("{} x {} cells in one piece are past the limit of 2 GiB", size.x, size.y))
            .mend("convert it to a tiled GeoTIFF: gdal_translate -of COG"));
    }
    Ok(bytes)
}

/// The place of a grid whose rows run south from the outer corner `north_west`.
pub(super) fn north_up(north_west: DVec2, cell: DVec2) -> DAffine2 {
    DAffine2::from_cols(dvec2(cell.x, 0.0), dvec2(0.0, -cell.y), north_west)
}

/// The same grid, from a transform that leads to the centres of cells.
pub(super) fn from_centers(crs_from_center: DAffine2) -> DAffine2 {
    crs_from_center * DAffine2::from_translation(DVec2::splat(-0.5))
}

/// The least-squares fit to the control points of a scanned map: pairs of a cell and its place.
pub(super) fn fit_to_control_points(pairs: &[(DVec2, DVec2)], path: &Path) -> Option<DAffine2> {
    let mean_cell = pairs.iter().map(|pair| pair.0).sum::<DVec2>() / pairs.len() as f64;
    let mean_place = pairs.iter().map(|pair| pair.1).sum::<DVec2>() / pairs.len() as f64;
    let outer = |a: DVec2, b: DVec2| DMat2::from_cols(a * b.x, a * b.y);
    let spread: DMat2 = pairs.iter().map(|&(cell, _)| outer(cell - mean_cell, cell - mean_cell)).sum();
    let covariance: DMat2 = pairs.iter().map(|&(cell, place)| outer(place - mean_place, cell - mean_cell)).sum();
    let matrix = (pairs.len() >= 3 && spread.determinant() > 1e-6).then(|| covariance * spread.inverse())?;
    let fit = DAffine2::from_mat2_translation(matrix, mean_place - matrix * mean_cell);
    let misses = pairs.iter().map(|&(cell, place)| fit.inverse().transform_point2(place).distance(cell));
    let worst = misses.fold(0.0, f64::max);
    if worst > 1.0 {
        warn(format!("{}: its control points are met only to {worst:.0} cells; gdalwarp can warp it", path.display()));
    }
    Some(fit)
}

pub(super) const FOOT: Metres = 0.3048;
pub(super) const US_SURVEY_FOOT: Metres = 1200.0 / 3937.0;

/// The length of a unit, from the names that programs write.
pub(super) fn unit_named(name: &str) -> Option<Metres> {
    let letters: String = name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    match letters.as_str() {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "dm" | "decimetre" | "decimetres" | "decimeter" | "decimeters" => Some(0.1),
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => Some(0.01),
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => Some(0.001),
        "ft" | "foot" | "feet" | "internationalfoot" | "footinternational" => Some(FOOT),
        "usft" | "ftus" | "footus" | "usfoot" | "usfeet" | "ussurveyfoot" | "ussurveyfeet" => Some(US_SURVEY_FOOT),
        _ => None,
    }
}
