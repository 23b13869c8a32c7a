//! ESRI Shapefiles: shapes in `.shp`, where they start in `.shx`, attributes in `.dbf`, and the CRS in `.prj`.

mod dbf;
mod rings;

use super::bytes::Bytes;
use super::collector::Collector;
use super::input::Input;
use super::model::{Geometry, Polygon};
use super::placement;
use crate::error::{Error, Result};
use crate::formats::{Source, text};
use crate::space::crs::Crs;
use crate::warnings::warn;
use glam::{DVec3, dvec3};
use std::io::Read;
use std::path::Path;

const HEADER_BYTES: usize = 100;
const MAGIC: [u8; 4] = 9994_u32.to_be_bytes();
const MULTIPATCH: u32 = 31;

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let file = input.bytes()?;
    if !file.starts_with(&MAGIC) || file.len() < HEADER_BYTES {
        return Err(Error::new("this is not a Shapefile, or it is cut short").mend("copy or export it again"));
    }
    let records = records(&file, input)?;
    let table = input.sibling("dbf").map(|dbf| dbf::Table::open(&dbf, source, collector)).transpose()?;
    let path = input.path().display();
    match table.as_ref().map(dbf::Table::rows) {
        None => warn(format!("{path}: there is no .dbf beside it, so its features have no attributes")),
        Some(rows) if rows == records.len() => {}
        Some(rows) => warn(format!("{path}: it has {} shapes, but its .dbf has {rows} rows", records.len())),
    }
    for (row, record) in records.into_iter().enumerate() {
        if let Some(table) = &table {
            if table.is_deleted(row) {
                continue;
            }
            table.read(row, collector);
        }
        let geometry =
            shape(Bytes::little_endian(record)).inspect_err(|_| collector.tally.add("damaged shapes, skipped", 1));
        collector.push(geometry.unwrap_or_default())?;
    }
    let Some(prj) = input.sibling("prj") else { return Ok(None) };
    let definition = String::from_utf8_lossy(&prj.bytes()?).replace(['\0', '\u{feff}', '\u{fffd}'], "");
    placement::declared(&definition, source).map_err(|error| error.in_file(prj.path()))
}

/// Whether a file on disk is a Shapefile of 3D surfaces.
pub(crate) fn is_multipatch(path: &Path) -> bool {
    let mut header = [0; 36];
    text::extension(path) == "shp"
        && text::open(path).is_ok_and(|mut file| file.read_exact(&mut header).is_ok())
        && header.ends_with(&MULTIPATCH.to_le_bytes())
}

/// The content of each record. Editors leave dead records behind, which only the index tells from live ones.
fn records<'a>(file: &'a [u8], input: &Input) -> Result<Vec<&'a [u8]>> {
    // Lengths and offsets are counted in 16-bit words.
    let length = |bytes: &mut Bytes| bytes.u32().map(|words| 2 * words as usize);
    let record = |bytes: &mut Bytes<'a>| bytes.u32().and_then(|_number| length(bytes)).and_then(|n| bytes.take(n));
    let indexed = || {
        let index = input.sibling("shx")?.bytes().ok()?;
        let is_whole = length(&mut Bytes::big_endian(index.get(24..)?)).ok()? == index.len();
        let entries = index.get(HEADER_BYTES..).filter(|_| is_whole)?.chunks_exact(8);
        let records = entries.map(|entry| {
            let offset = length(&mut Bytes::big_endian(entry)).ok().filter(|&offset| offset >= HEADER_BYTES)?;
            record(&mut Bytes::big_endian(file.get(offset..)?)).ok()
        });
        let records: Vec<_> = records.collect::<Option<_>>()?;
        (records.iter().map(|record| record.len()).sum::<usize>() <= file.len()).then_some(records)
    };
    if let Some(records) = indexed() {
        return Ok(records);
    }
    let stated_length = length(&mut Bytes::big_endian(&file[24..]))?;
    let mut bytes = Bytes::big_endian(Bytes::big_endian(file).take(stated_length)?);
    bytes.take(HEADER_BYTES)?;
    std::iter::from_fn(|| (!bytes.rest.is_empty()).then(|| record(&mut bytes))).collect()
}

fn shape(mut bytes: Bytes) -> Result<Geometry> {
    let mut geometry = Geometry::default();
    // The last digit tells the shape; the tens add heights, the twenties measures.
    let code = bytes.u32()?;
    let has_z = code / 10 == 1 || code == MULTIPATCH;
    match code {
        0 => {}
        1 | 11 | 21 => {
            geometry.points = vec![dvec3(bytes.f64()?, bytes.f64()?, if has_z { bytes.f64()? } else { f64::NAN })]
        }
        8 | 18 | 28 => {
            let count = bytes.take(32).and_then(|_bounds| bytes.count(16))?;
            geometry.points = vertices(&mut bytes, count, has_z)?;
        }
        3 | 13 | 23 | 5 | 15 | 25 | MULTIPATCH => {
            bytes.take(32)?;
            let (part_count, count) = (bytes.count(4)?, bytes.count(16)?);
            let mut starts = bytes.list(part_count, |bytes| Ok(bytes.u32()? as usize))?;
            let roles = bytes.list(if code == MULTIPATCH { part_count } else { 0 }, Bytes::u32)?;
            let vertices = vertices(&mut bytes, count, has_z)?;
            starts.push(count);
            if !starts.is_sorted() {
                return Err(Error::new("parts are out of order"));
            }
            let parts = starts.windows(2).map(|ends| vertices[ends[0]..ends[1]].to_vec());
            match code % 10 {
                3 => geometry.lines = parts.collect(),
                5 => geometry.polygons = rings::nest(parts.collect()),
                _ => geometry.polygons = patches(parts.zip(roles)),
            }
        }
        _ => return Err(Error::new(format!("unknown shape type {code}"))),
    }
    Ok(geometry)
}

fn vertices(bytes: &mut Bytes, count: usize, has_z: bool) -> Result<Vec<DVec3>> {
    let mut vertices = bytes.list(count, |bytes| Ok(dvec3(bytes.f64()?, bytes.f64()?, f64::NAN)))?;
    if has_z {
        bytes.take(16)?;
        vertices.iter_mut().try_for_each(|vertex| bytes.f64().map(|z| vertex.z = z))?;
    }
    Ok(vertices)
}

/// The faces of a MultiPatch, from its parts and their roles.
fn patches(parts: impl Iterator<Item = (Vec<DVec3>, u32)>) -> Vec<Polygon> {
    const STRIP: u32 = 0;
    const FAN: u32 = 1;
    const INNER_RING: u32 = 3;
    const FIRST_RING: u32 = 4;
    const RING: u32 = 5;
    const TRIANGLES: u32 = 6;
    let triangle = |a, b, c| Polygon { rings: vec![vec![a, b, c, a]] };
    let (mut faces, mut after_first_ring) = (Vec::<Polygon>::new(), false);
    for (part, role) in parts {
        let is_hole = role == INNER_RING || (role == RING && after_first_ring);
        after_first_ring = role == FIRST_RING || (role == RING && after_first_ring);
        match (role, faces.last_mut()) {
            (STRIP, _) => faces.extend(part.windows(3).map(|v| triangle(v[0], v[1], v[2]))),
            (FAN, _) => faces.extend(part.windows(3).map(|v| triangle(part[0], v[1], v[2]))),
            (TRIANGLES, _) => faces.extend(part.chunks_exact(3).map(|v| triangle(v[0], v[1], v[2]))),
            (_, Some(face)) if is_hole => face.rings.push(part),
            _ => faces.push(Polygon { rings: vec![part] }),
        }
    }
    faces
}
