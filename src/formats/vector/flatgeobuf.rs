//! FlatGeobuf: a header, an optional index, and a FlatBuffer for each feature.

use super::bytes::Bytes;
use super::collector::{Collector, deeper};
use super::curves::{assemble, flatten_arcs, kind};
use super::input::Input;
use super::model::{Geometry, Polygon, Value};
use super::placement;
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::space::crs::Crs;
use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{ColumnType, Header, size_prefixed_root_as_feature, size_prefixed_root_as_header};
use glam::{DVec3, dvec3};

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let file = input.bytes()?;
    let mut bytes = Bytes::little_endian(&file);
    if !bytes.take(8)?.starts_with(b"fgb\x03") {
        return Err(Error::new("this is not a FlatGeobuf file of version 3").mend("export it again"));
    }
    let header = size_prefixed_root_as_header(buffer(&mut bytes)?).map_err(damaged)?;
    let count = usize::try_from(header.features_count()).ok().filter(|&count| count <= file.len());
    let count = count.ok_or_else(|| damaged("too many features"))?;
    if count > 0 && header.index_node_size() >= 2 {
        bytes.take(PackedRTree::index_size(count, header.index_node_size()))?;
    }
    let columns: Vec<_> = header.columns().iter().flatten().collect();
    let fields = collector.columns(columns.iter().map(|column| column.name()))?;
    // A count of zero stands for "unknown".
    let mut done = 0;
    while done < count || (count == 0 && !bytes.rest.is_empty()) {
        let buffer = buffer(&mut bytes)?;
        let feature = size_prefixed_root_as_feature(buffer).map_err(damaged)?;
        let mut properties = Bytes::little_endian(feature.properties().map_or(&[], |bytes| bytes.bytes()));
        while properties.rest.len() > 2 {
            let index = usize::from(properties.u16()?);
            let column = columns.get(index).ok_or_else(|| damaged("a value has no column"))?;
            collector.set(fields[index], value(&mut properties, column.type_())?);
        }
        let mut geometry = Geometry::default();
        if let Some(stored) = feature.geometry() {
            add(stored, header.geometry_type().0.into(), 0, &mut (buffer.len() / 8), &mut geometry)?;
        }
        collector.push(geometry)?;
        done += 1;
    }
    crs(header, source)
}

/// A FlatBuffer with the length that comes before it.
fn buffer<'a>(bytes: &mut Bytes<'a>) -> Result<&'a [u8]> {
    let length = { *bytes }.count(1)?;
    bytes.take(4 + length)
}

fn damaged(error: impl std::fmt::Display) -> Error {
    let error = error.to_string();
    let cause = error.lines().next().unwrap_or_default();
    Error::new(format!("the FlatGeobuf file is damaged: {cause}")).mend("copy or export it again")
}

fn crs(header: Header, source: &Source) -> Result<Option<Crs>> {
    let Some(crs) = header.crs() else { return Ok(None) };
    let is_epsg = crs.code() > 0 && crs.org().is_none_or(|authority| authority.eq_ignore_ascii_case("epsg"));
    placement::coded(is_epsg.then(|| crs.code().into()), crs.wkt().unwrap_or_default(), source)
}

fn value(bytes: &mut Bytes, kind: ColumnType) -> Result<Value> {
    Ok(match kind {
        ColumnType::Bool => Value::Bool(bytes.u8()? != 0),
        ColumnType::Byte => Value::Number(bytes.i8()?.into()),
        ColumnType::UByte => Value::Number(bytes.u8()?.into()),
        ColumnType::Short => Value::Number(bytes.i16()?.into()),
        ColumnType::UShort => Value::Number(bytes.u16()?.into()),
        ColumnType::Int => Value::Number(bytes.i32()?.into()),
        ColumnType::UInt => Value::Number(bytes.u32()?.into()),
        ColumnType::Long => Value::from_integer(bytes.i64()?.into()),
        ColumnType::ULong => Value::from_integer(bytes.u64()?.into()),
        // By way of its shortest digits, so that 0.1 stays 0.1.
        ColumnType::Float => bytes.f32()?.to_string().parse().map_or(Value::Null, Value::Number),
        ColumnType::Double => Value::Number(bytes.f64()?),
        _ => {
            let content = bytes.count(1).and_then(|length| bytes.take(length))?;
            if kind == ColumnType::Binary { Value::Null } else { Value::Text(String::from_utf8_lossy(content).into()) }
        }
    })
}

/// `room` is how many parts and vertices the buffer can hold: offsets can make a small one repeat itself endlessly.
fn add(
    stored: flatgeobuf::Geometry,
    usual_kind: u32,
    depth: usize,
    room: &mut usize,
    geometry: &mut Geometry,
) -> Result<()> {
    let kind = Some(u32::from(stored.type_().0)).filter(|&kind| kind != 0).unwrap_or(usual_kind);
    let (xy, z) = (stored.xy().unwrap_or_default(), stored.z().unwrap_or_default());
    let count = xy.len() / 2;
    *room = room.checked_sub(1 + count).ok_or_else(|| damaged("parts overlap"))?;
    if let Some(stored_parts) = stored.parts().filter(|parts| !parts.is_empty()) {
        let mut parts = Geometry::default();
        for part in stored_parts {
            add(part, kind::POLYGON, deeper(depth)?, room, &mut parts)?;
        }
        assemble(kind, parts, geometry);
        return Ok(());
    }
    let vertex = |i: usize| dvec3(xy.get(2 * i), xy.get(2 * i + 1), if i < z.len() { z.get(i) } else { f64::NAN });
    let mut start = 0;
    let ends = stored.ends().into_iter().flatten().map(|end| count.min(end as usize)).chain([count]);
    let runs = ends.map(|end| {
        let run = start..end;
        start = start.max(end);
        run
    });
    let runs = runs.filter(|run| !run.is_empty());
    let runs = runs.map(|run| run.map(vertex).collect::<Vec<DVec3>>());
    match kind {
        kind::POINT | kind::MULTI_POINT => geometry.points.extend(runs.flatten()),
        kind::LINE | kind::MULTI_LINE => geometry.lines.extend(runs),
        kind::ARCS => geometry.lines.extend(runs.map(|run| flatten_arcs(&run))),
        kind::TIN => geometry.polygons.extend(runs.map(|ring| Polygon { rings: vec![ring] })),
        _ => geometry.polygons.push(Polygon { rings: runs.collect() }),
    }
    Ok(())
}
