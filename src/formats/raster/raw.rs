//! Plain arrays of samples: SRTM tiles, and BIL, BIP, BSQ and FLT with an ESRI or ENVI header.

use super::header::{Header, from_centers, north_up, piece_bytes};
use super::model::Window;
use super::sample::{SampleType, to_native};
use super::store::{Opened, Piece, Store, Visitor};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, hash, zeroed};
use crate::formats::entry::Entry;
use crate::formats::text;
use crate::space::crs::Crs;
use glam::{DAffine2, DVec2, UVec2, dvec2, uvec2};
use std::collections::BTreeMap;
use std::sync::Arc;

struct Array {
    blob: Arc<dyn Blob>,
    sample: SampleType,
    big_endian: bool,
    start: u64,
    /// The bands that take turns within a cell: all of them, or one.
    interleaved: usize,
    row_step: u64,
    band_step: u64,
}

impl Store for Array {
    fn read(&self, _overview: usize, window: Window, bands: &[usize], visit: Visitor) -> Result<()> {
        let cell_bytes = self.interleaved * self.sample.bytes();
        let row_bytes = window.size.x as usize * cell_bytes;
        for &band in if self.interleaved == 1 { bands } else { &[0] } {
            let mut bytes = zeroed(piece_bytes(window.size, cell_bytes)?)?;
            let start = self.start + band as u64 * self.band_step + u64::from(window.corner.x) * cell_bytes as u64;
            // Whole rows that follow each other are read at once.
            let run = if self.row_step == row_bytes as u64 { bytes.len() } else { row_bytes };
            for (row, bytes) in (u64::from(window.corner.y)..).zip(bytes.chunks_exact_mut(run.max(1))) {
                self.blob.read_at(start + row * self.row_step, bytes)?;
            }
            to_native(&mut bytes, self.sample.bytes(), self.big_endian);
            visit(&Piece {
                window,
                bands: band..band + self.interleaved,
                sample: self.sample,
                row_bytes,
                bytes: &bytes,
            });
        }
        Ok(())
    }
}

/// A square degree of 16-bit heights, named after its south-west corner, with samples on its edges.
pub(super) fn open_hgt(entry: &Entry) -> Result<Opened> {
    let blob = entry.blob()?;
    let side = (blob.length() / 2).isqrt();
    let size = match blob.length() {
        12_970_802 => uvec2(1801, 3601),
        length if side >= 2 && length == 2 * side * side => UVec2::splat(side as u32),
        _ => {
            return Err(
                Error::new("its length is not that of an SRTM tile, so it may be truncated").mend("download it again")
            );
        }
    };
    let name = entry.path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
    let south_west = (0..name.len()).find_map(|start| named_corner(name.get(start..start + 7)?)).ok_or_else(|| {
        Error::new("only its name says where an SRTM tile lies").mend("give it back its name, such as N46E007.hgt")
    })?;
    let mut header = Header::new(size, 1, SampleType::I16, blob.version())?;
    header.crs_from_cell = Some(from_centers(north_up(south_west + DVec2::Y, 1.0 / (size - 1).as_dvec2())));
    (header.crs, header.nodata) = (Some(Crs::wgs84()), Some(-32768.0));
    let row_step = 2 * u64::from(size.x);
    let array =
        Array { blob, sample: header.sample, big_endian: true, start: 0, interleaved: 1, row_step, band_step: 0 };
    Ok((header, Box::new(array)))
}

fn named_corner(name: &str) -> Option<DVec2> {
    let signed = |text: &str, positive: char, negative: char| {
        let degrees = f64::from(text.strip_prefix([positive, negative])?.parse::<u8>().ok()?);
        Some(if text.starts_with(negative) { -degrees } else { degrees })
    };
    let (latitude, longitude) = name.split_at_checked(3)?;
    Some(dvec2(signed(longitude, 'E', 'W')?, signed(latitude, 'N', 'S')?))
}

pub(super) fn header_file(entry: &Entry) -> Option<Entry> {
    entry.with_extension("hdr").or_else(|| entry.with_added_extension("hdr"))
}

/// The lines of a `.hdr` file, by their keys in lower case.
struct Fields(BTreeMap<String, String>);

impl Fields {
    fn read(text: &str) -> Self {
        let (mut fields, mut lines) = (BTreeMap::new(), text.lines().map(str::trim));
        while let Some(line) = lines.next() {
            let Some((key, value)) = line.split_once('=').or_else(|| line.split_once(char::is_whitespace)) else {
                continue;
            };
            let mut value = value.trim().to_owned();
            // ENVI's values in braces may run over lines.
            while value.starts_with('{')
                && !value.ends_with('}')
                && let Some(line) = lines.next()
            {
                value += line;
            }
            fields.insert(key.trim().to_lowercase(), value.trim_matches(['{', '}']).to_owned());
        }
        Self(fields)
    }

    fn text(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|key| self.0.get(*key)).map(String::as_str)
    }

    fn word(&self, keys: &[&str]) -> String {
        self.text(keys).unwrap_or_default().to_lowercase()
    }

    fn number(&self, keys: &[&str]) -> Option<f64> {
        text::number(self.text(keys)?)
    }

    fn nodata(&self) -> Option<f64> {
        self.number(&["nodata", "nodata_value", "data ignore value"])
    }

    fn sample(&self, extension: &str, bits_by_length: u32) -> Option<SampleType> {
        use SampleType::*;
        if let Some(code) = self.number(&["data type"]) {
            let types = [(1, U8), (2, I16), (3, I32), (4, F32), (5, F64), (12, U16), (13, U32), (14, I64), (15, U64)];
            return types.into_iter().find(|&(known, _)| f64::from(known) == code).map(|(_, sample)| sample);
        }
        let bits = self.number(&["nbits"]).map_or(bits_by_length, |bits| bits as u32);
        match self.word(&["pixeltype"]).as_str() {
            kind if kind.starts_with("float") || kind.is_empty() && extension == "flt" => {
                Some(if bits == 64 { F64 } else { F32 })
            }
            _ if !bits.is_power_of_two() || bits < 8 => None,
            "" => SampleType::integer(bits, bits > 8 && self.nodata().is_some_and(|nodata| nodata < 0.0)),
            kind => SampleType::integer(bits, kind.starts_with("signed")),
        }
    }

    fn place(&self, size: UVec2) -> Option<DAffine2> {
        if let Some(info) = self.text(&["map info"]) {
            let numbers: Vec<f64> = info.split(',').skip(1).take(6).map(text::number).collect::<Option<_>>()?;
            let &[column, row, x, y, width, height] = &numbers[..] else { return None };
            let turn = info.split_once("rotation=").and_then(|(_, rest)| text::number(rest.split(',').next()?));
            let turned = DAffine2::from_angle_translation(turn.unwrap_or(0.0).to_radians(), dvec2(x, y));
            return Some(turned * north_up(dvec2((1.0 - column) * width, (row - 1.0) * height), dvec2(width, height)));
        }
        let cell =
            dvec2(self.number(&["xdim", "cellsize"]).unwrap_or(1.0), self.number(&["ydim", "cellsize"]).unwrap_or(1.0));
        let point = |x, y| Some(dvec2(self.number(&[x])?, self.number(&[y])?));
        if let Some(center) = point("ulxmap", "ulymap") {
            return Some(from_centers(north_up(center, cell)));
        }
        let south_west =
            point("xllcorner", "yllcorner").or_else(|| Some(point("xllcenter", "yllcenter")? - cell / 2.0))?;
        Some(north_up(south_west + dvec2(0.0, cell.y * f64::from(size.y)), cell))
    }
}

pub(super) fn open(entry: &Entry) -> Result<Opened> {
    let blob = entry.blob()?;
    let file = header_file(entry)
        .ok_or_else(|| Error::new("its .hdr file is missing").mend("put that beside it, under the same name"))?;
    let text = file.text()?;
    let fields = Fields::read(&text);
    let faulty = |cause: &str| Error::new(cause).in_file(&file.path).mend("correct it, or export the raster again");
    let size = fields.number(&["ncols", "samples"]).zip(fields.number(&["nrows", "lines"]));
    let size = DVec2::from(size.ok_or_else(|| faulty("it does not give the columns and rows"))?).as_uvec2();
    let bands = fields.number(&["nbands", "bands"]).unwrap_or(1.0) as usize;
    let count = size.as_u64vec2().element_product().saturating_mul(bands as u64);
    let bits_by_length = 8 * (blob.length() / count.max(1)).clamp(1, 8) as u32;
    let sample = fields
        .sample(&entry.extension(), bits_by_length)
        .ok_or_else(|| faulty("its type of sample is not supported"))?;
    let mut header = Header::new(size, bands, sample, hash(&(blob.version(), &text)))?;
    (header.crs_from_cell, header.nodata) = (fields.place(size), fields.nodata());
    header.declare_crs(fields.text(&["coordinate system string"]).map(Crs::parse).transpose());

    let bytes = |key, default| fields.number(&[key]).map_or(default, |bytes| (bytes as u64).max(default));
    let plain_row = u64::from(size.x) * sample.bytes() as u64;
    let band_row = bytes("bandrowbytes", plain_row);
    let layout = Some(fields.word(&["layout", "interleave"])).filter(|layout| !layout.is_empty());
    let (interleaved, row_step, band_step) = match layout.unwrap_or(entry.extension()).as_str() {
        "bip" => (bands, bytes("totalrowbytes", plain_row * bands as u64), 0),
        "bsq" => (1, band_row, band_row.saturating_mul(size.y.into()).saturating_add(bytes("bandgapbytes", 0))),
        _ => (1, bytes("totalrowbytes", band_row.saturating_mul(bands as u64)), band_row),
    };
    let start = bytes("skipbytes", 0).max(bytes("header offset", 0));
    let last_row =
        row_step.saturating_mul(u64::from(size.y) - 1).saturating_add(band_step.saturating_mul(bands as u64 - 1));
    blob.must_hold(start.saturating_add(last_row), plain_row * interleaved as u64)?;
    let big_endian = fields.word(&["byteorder", "byte order"]).starts_with(['m', '1']);
    header.chunk = header.chunk.min(uvec2(4096, 1));
    Ok((header, Box::new(Array { blob, sample, big_endian, start, interleaved, row_step, band_step })))
}
