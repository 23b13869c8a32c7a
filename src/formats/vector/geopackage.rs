//! GeoPackage: feature tables in an SQLite database.

use super::bytes::Bytes;
use super::collector::Collector;
use super::curves::kind;
use super::input::{Input, choose_layer};
use super::model::{Geometry, Value, Vectors};
use super::{placement, wkb};
use crate::error::{AtPath, Error, Result};
use crate::formats::{Source, text};
use crate::space::crs::Crs;
use rusqlite::types::{Value as Cell, ValueRef};
use rusqlite::{Connection, OpenFlags, OptionalExtension, params, params_from_iter};
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// A view can compute for ever. One that gives no row for this long is stopped.
const PATIENCE: Duration = Duration::from_secs(20);

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let mut unzipped = None;
    if !input.is_on_disk() {
        let file = unzipped.insert(tempfile::NamedTempFile::new().at_path(&std::env::temp_dir())?);
        file.write_all(&input.bytes()?).at_path(&std::env::temp_dir())?;
    }
    let database = open(unzipped.as_ref().map_or(input.path(), |file| file.path()))?;
    let (interrupter, progressed) = (database.get_interrupt_handle(), &AtomicBool::new(false));
    std::thread::scope(|scope| {
        let (_until_done, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                if !progressed.swap(false, Ordering::Relaxed) {
                    interrupter.interrupt();
                }
            }
        });
        let layers = layers(&database).map_err(unreadable)?;
        let names: Vec<&str> = layers.iter().map(|layer| layer.table.as_str()).collect();
        let layer = &layers[choose_layer(&names, source.layer.as_deref(), input.path())?];
        read_rows(&database, layer, progressed, collector)?;
        crs(&database, layer.system, source)
    })
}

fn open(path: &Path) -> Result<Connection> {
    text::open(path)?;
    // Unless another program has the file open, SQLite is told that it cannot change, and so leaves nothing beside it.
    let in_use = ["-wal", "-journal"].iter().any(|suffix| Path::new(&format!("{}{suffix}", path.display())).exists());
    let escape = |&byte: &u8| format!("%{byte:02x}");
    let escaped: String = path.as_os_str().as_encoded_bytes().iter().map(escape).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(!in_use));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Connection::open_with_flags(uri, flags).map_err(unreadable)
}

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the GeoPackage cannot be read: {error}")).mend("copy or export it again")
}

struct Layer {
    table: String,
    geometry_column: String,
    system: i64,
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    // A package of nothing but raster tiles lacks the table.
    if !database.table_exists(None, "gpkg_geometry_columns")? {
        return database.prepare("SELECT 1 FROM gpkg_contents").map(|_| Vec::new());
    }
    let query = "SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns LIMIT 100000";
    (database.prepare(query)?)
        .query_map([], |row| Ok(Layer { table: row.get(0)?, geometry_column: row.get(1)?, system: row.get(2)? }))?
        .collect()
}

/// The name and type of each column, and whether it is the key. A statement would panic on names that are not UTF-8.
fn columns_of(database: &Connection, table: &str) -> rusqlite::Result<Vec<(String, String, bool)>> {
    let query = "SELECT CAST(name AS BLOB), upper(type), pk = 1 FROM pragma_table_xinfo(?) WHERE hidden != 1";
    let describe = |row: &rusqlite::Row| {
        Ok((String::from_utf8_lossy(&row.get::<_, Vec<u8>>(0)?).into_owned(), row.get(1)?, row.get(2)?))
    };
    database.prepare(query)?.query_map([table], describe)?.collect()
}

fn read_rows(database: &Connection, layer: &Layer, progressed: &AtomicBool, collector: &mut Collector) -> Result<()> {
    let (mut columns, mut shape_column) = (Vec::new(), None);
    for (column, (name, kind, is_key)) in columns_of(database, &layer.table).map_err(unreadable)?.iter().enumerate() {
        if name.eq_ignore_ascii_case(&layer.geometry_column) {
            shape_column = Some(column);
        } else if !(*is_key && kind == "INTEGER") {
            columns.push((column, collector.field(name)?, kind == "BOOLEAN"));
        }
    }
    let shape_column = shape_column.ok_or_else(|| unreadable(format!("the shapes of {} are missing", layer.table)))?;
    let mut query = database.prepare(&format!("SELECT * FROM {}", quoted(&layer.table))).map_err(unreadable)?;
    let mut rows = query.raw_query();
    while let Some(row) = rows.next().map_err(unreadable)? {
        progressed.store(true, Ordering::Relaxed);
        for &(column, field, is_boolean) in &columns {
            let value = match row.get_ref(column).map_err(unreadable)? {
                ValueRef::Integer(integer) if is_boolean => Value::Bool(integer != 0),
                ValueRef::Integer(integer) => Value::from_integer(integer.into()),
                ValueRef::Real(number) => Value::Number(number),
                ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into_owned()),
                ValueRef::Null | ValueRef::Blob(_) => Value::Null,
            };
            collector.set(field, value);
        }
        let geometry = match row.get_ref(shape_column).map_err(unreadable)? {
            ValueRef::Blob(blob) => shape(blob).inspect_err(|_| collector.tally.add("damaged shapes, skipped", 1)).ok(),
            _ => None,
        };
        collector.push(geometry.unwrap_or_default())?;
    }
    Ok(())
}

/// Well-known binary behind a header, whose flags tell the size of its envelope.
fn shape(blob: &[u8]) -> Result<Geometry> {
    let mut bytes = Bytes::little_endian(blob);
    let flags = bytes.take(8)?[3];
    bytes.take([0, 32, 48, 48, 64, 0, 0, 0][usize::from(flags >> 1 & 7)])?;
    let mut geometry = Geometry::default();
    wkb::read(&mut bytes, 0, &mut geometry).map(|()| geometry)
}

fn crs(database: &Connection, system: i64, source: &Source) -> Result<Option<Crs>> {
    let describe = |row: &rusqlite::Row| {
        let is_epsg = row.get::<_, String>("organization")?.eq_ignore_ascii_case("epsg");
        let code = row.get::<_, i64>("organization_coordsys_id")?;
        let definitions = ["definition", "definition_12_063"].map(|column| row.get::<_, String>(column));
        let is_known = |wkt: &String| wkt.contains('[') && !wkt.contains("[\"Undefined");
        Ok(((is_epsg && code > 0).then_some(code), definitions.into_iter().flatten().find(is_known)))
    };
    let query = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let (code, definition) =
        database.query_row(query, [system], describe).optional().map_err(unreadable)?.unwrap_or_default();
    placement::coded(code, &definition.unwrap_or_default(), source)
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

pub(super) fn write(vectors: &Vectors, path: &Path) -> Result<()> {
    File::create(path).at_path(path)?;
    let table = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_reserved = ["gpkg", "sqlite_"].iter().any(|prefix| table.to_lowercase().starts_with(prefix));
    let table = if is_reserved { format!("layer_{table}") } else { table.into_owned() };
    let write = || {
        let database = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        database.execute_batch(include_str!("geopackage.sql"))?;
        let system = write_system(&database, vectors.crs.as_ref())?;
        write_layer(&database, vectors, &table, system)?;
        database.execute_batch("COMMIT")
    };
    write().map_err(|error| {
        Error::new(format!("the GeoPackage cannot be written: {error}")).mend("check the disk, or choose another place")
    })
}

/// Registers WGS 84, as every package must, and `crs`. Returns the number of `crs`.
fn write_system(database: &Connection, crs: Option<&Crs>) -> rusqlite::Result<i64> {
    let register = |crs: &Crs| {
        let (authority, number) = crs.epsg().map_or(("NONE", 100_000), |code| ("EPSG", i64::from(code)));
        let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
        database.execute(insert, params![crs.title(), number, authority, crs.to_wkt()]).map(|_| number)
    };
    register(&Crs::wgs84())?;
    crs.map_or(Ok(-1), register)
}

fn write_layer(database: &Connection, vectors: &Vectors, table: &str, system: i64) -> rusqlite::Result<()> {
    // SQL names ignore letter case, and the key and the shape need names that no field has.
    let mut names: Vec<String> = Vec::new();
    for mut name in vectors.fields.iter().cloned().chain(["fid", "geom"].map(String::from)) {
        while names.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
            name.push('_');
        }
        names.push(name);
    }
    let (key, shape) = (&names[names.len() - 2], &names[names.len() - 1]);
    let (layer_kind, kind_name) = layer_kind(vectors);
    let types: Vec<&str> = (0..vectors.fields.len()).map(|field| column_type(vectors, field)).collect();
    let columns: String = names.iter().zip(&types).map(|(name, kind)| format!(", {} {kind}", quoted(name))).collect();
    let (name, key, shape_name) = (quoted(table), quoted(key), quoted(shape));
    database.execute(
        &format!("CREATE TABLE {name} ({key} INTEGER PRIMARY KEY NOT NULL, {shape_name} {kind_name}{columns})"),
        [],
    )?;
    let [west, south, east, north] = vectors.bounds().to_array().map(|edge| edge.is_finite().then_some(edge));
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id)
         VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6)",
        params![table, west, south, east, north, system],
    )?;
    let heights_optional = 2 * u8::from(vectors.has_z);
    let describe = "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, 0)";
    database.execute(describe, params![table, shape, kind_name, system, heights_optional])?;

    let mut insert = database.prepare(&format!("INSERT INTO {name} VALUES (NULL, ?{})", ", ?".repeat(types.len())))?;
    for feature in &vectors.features {
        let cells = feature.values.iter().zip(&types).map(|(value, &kind)| match value {
            Value::Null => Cell::Null,
            &Value::Bool(truth) if kind != "TEXT" => Cell::Integer(truth.into()),
            &Value::Number(number) if kind != "TEXT" => Cell::Real(number),
            value => Cell::Text(value.to_string()),
        });
        insert.execute(params_from_iter([blob(&feature.geometry, layer_kind, system)].into_iter().chain(cells)))?;
    }
    Ok(())
}

fn blob(geometry: &Geometry, layer_kind: Option<u32>, system: i64) -> Cell {
    const VERSION_AND_FLAGS: [u8; 2] = [0, 1];
    if geometry.is_empty() {
        return Cell::Null;
    }
    let mut blob = [&b"GP"[..], &VERSION_AND_FLAGS, &(system as i32).to_le_bytes()].concat();
    let has_z = geometry.vertices().any(|vertex| !vertex.z.is_nan());
    wkb::write(geometry, layer_kind.unwrap_or_else(|| wkb::kind_of(geometry)), has_z, &mut blob);
    Cell::Blob(blob)
}

/// The one kind that holds every shape, if there is one, and its name.
fn layer_kind(vectors: &Vectors) -> (Option<u32>, &'static str) {
    let shapes = vectors.features.iter().map(|feature| &feature.geometry).filter(|geometry| !geometry.is_empty());
    let kinds: std::collections::BTreeSet<u32> = shapes.map(wkb::kind_of).collect();
    match Vec::from_iter(kinds)[..] {
        [kind::POINT] => (Some(kind::POINT), "POINT"),
        [kind::LINE] => (Some(kind::LINE), "LINESTRING"),
        [kind::POLYGON] => (Some(kind::POLYGON), "POLYGON"),
        [kind::MULTI_POINT] | [kind::POINT, kind::MULTI_POINT] => (Some(kind::MULTI_POINT), "MULTIPOINT"),
        [kind::MULTI_LINE] | [kind::LINE, kind::MULTI_LINE] => (Some(kind::MULTI_LINE), "MULTILINESTRING"),
        [kind::MULTI_POLYGON] | [kind::POLYGON, kind::MULTI_POLYGON] => (Some(kind::MULTI_POLYGON), "MULTIPOLYGON"),
        _ => (None, "GEOMETRY"),
    }
}

/// The narrowest type that holds all of a field's values.
fn column_type(vectors: &Vectors, field: usize) -> &'static str {
    let values = vectors.features.iter().filter_map(|feature| feature.values.get(field));
    let kinds = values.filter_map(|value| match value {
        Value::Null => None,
        Value::Bool(_) => Some("BOOLEAN"),
        Value::Number(_) => Some(if value.as_integer().is_some() { "INTEGER" } else { "REAL" }),
        Value::Text(_) => Some("TEXT"),
    });
    let widen = |a, b| match (a, b) {
        _ if a == b => a,
        ("INTEGER" | "REAL", "INTEGER" | "REAL") => "REAL",
        _ => "TEXT",
    };
    kinds.reduce(widen).unwrap_or("TEXT")
}
