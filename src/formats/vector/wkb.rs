//! Well-known binary, in its ISO and PostGIS dialects.

use super::bytes::Bytes;
use super::collector::deeper;
use super::curves::{assemble, flatten_arcs, kind};
use super::model::{Geometry, Polygon};
use crate::error::{Error, Result};
use glam::{DVec3, dvec3};

const POSTGIS_Z: u32 = 1 << 31;
const POSTGIS_M: u32 = 1 << 30;
const POSTGIS_SRID: u32 = 1 << 29;

/// Adds one geometry, which lies `depth` collections deep, to `geometry`.
pub(super) fn read(bytes: &mut Bytes, depth: usize, geometry: &mut Geometry) -> Result<()> {
    bytes.big_endian = bytes.u8()? == 0;
    let code = bytes.u32()?;
    let (dimensions, kind) = ((code & 0xffff) / 1000, (code & 0xffff) % 1000);
    let has_z = code & POSTGIS_Z != 0 || dimensions & 1 != 0;
    let has_m = code & POSTGIS_M != 0 || dimensions & 2 != 0;
    bytes.take(if code & POSTGIS_SRID != 0 { 4 } else { 0 })?;
    let vertex = |bytes: &mut Bytes| {
        let vertex = dvec3(bytes.f64()?, bytes.f64()?, if has_z { bytes.f64()? } else { f64::NAN });
        bytes.take(if has_m { 8 } else { 0 }).map(|_| vertex)
    };
    let line = |bytes: &mut Bytes| bytes.count(16).and_then(|count| bytes.list(count, vertex));
    match kind {
        // An empty point is written as NaN.
        kind::POINT => geometry.points.extend(Some(vertex(bytes)?).filter(|point| !point.x.is_nan())),
        kind::LINE => geometry.lines.push(line(bytes)?),
        kind::ARCS => geometry.lines.push(flatten_arcs(&line(bytes)?)),
        kind::POLYGON | kind::TRIANGLE => {
            geometry.polygons.push(Polygon { rings: bytes.count(4).and_then(|count| bytes.list(count, line))? });
        }
        kind::MULTI_POINT..=kind::TIN => {
            let mut parts = Geometry::default();
            for _ in 0..bytes.count(9)? {
                read(bytes, deeper(depth)?, &mut parts)?;
            }
            assemble(kind, parts, geometry);
        }
        _ => return Err(Error::new(format!("unknown geometry type {code}"))),
    }
    Ok(())
}

/// The plainest kind that holds a geometry.
pub(super) fn kind_of(geometry: &Geometry) -> u32 {
    match (geometry.points.len(), geometry.lines.len(), geometry.polygons.len()) {
        (1, 0, 0) => kind::POINT,
        (0, 1, 0) => kind::LINE,
        (0, 0, 1) => kind::POLYGON,
        (2.., 0, 0) => kind::MULTI_POINT,
        (0, 2.., 0) => kind::MULTI_LINE,
        (0, 0, 2..) => kind::MULTI_POLYGON,
        _ => kind::COLLECTION,
    }
}

/// Appends `geometry` as a `kind` that can hold it.
pub(super) fn write(geometry: &Geometry, kind: u32, has_z: bool, out: &mut Vec<u8>) {
    let mut writer = Writer { out, has_z };
    if kind >= kind::MULTI_POINT {
        writer.header(kind);
        writer.count(geometry.points.len() + geometry.lines.len() + geometry.polygons.len());
    }
    for point in &geometry.points {
        writer.header(kind::POINT);
        writer.vertices([point]);
    }
    for line in &geometry.lines {
        writer.header(kind::LINE);
        writer.count(line.len());
        writer.vertices(line);
    }
    for Polygon { rings } in &geometry.polygons {
        writer.header(kind::POLYGON);
        writer.count(rings.len());
        for ring in rings {
            writer.count(ring.iter().chain(ring.first()).count());
            writer.vertices(ring.iter().chain(ring.first()));
        }
    }
}

struct Writer<'a> {
    out: &'a mut Vec<u8>,
    has_z: bool,
}

impl Writer<'_> {
    fn header(&mut self, kind: u32) {
        self.out.push(1);
        self.out.extend((kind + 1000 * u32::from(self.has_z)).to_le_bytes());
    }

    fn count(&mut self, count: usize) {
        self.out.extend((count as u32).to_le_bytes());
    }

    fn vertices<'v>(&mut self, vertices: impl IntoIterator<Item = &'v DVec3>) {
        let axes = 2 + usize::from(self.has_z);
        let numbers = vertices.into_iter().flat_map(|vertex| vertex.to_array().into_iter().take(axes));
        self.out.extend(numbers.flat_map(f64::to_le_bytes));
    }
}
