//! The key `source`, and the keys beside it that say how to read the files.

use super::entry::Entry;
use super::keys::{Key, Keys, Kind, Setting, keys};
use crate::error::Result;
use crate::formats::Source;
use serde_json::Value;
use std::path::PathBuf;

keys! {
    /// What a table with a `source` may add to what the files declare.
    struct Overrides {
        /// The coordinate system of the files: an EPSG code, WKT or a PROJ string.
        crs: Option<String>,
        /// The band to read, from 1.
        band: Option<u32> [1, 65535],
        /// The value that marks a cell without data.
        nodata: Option<Nodata>,
        /// The unit of the heights: "m", "ft", "us-ft", "cm", "dm", "mm", or a number of metres.
        z_unit: Option<Unit>,
        /// How colours pack heights, "terrarium" or "terrain-rgb"; for text, its code page.
        encoding: Option<String>,
        /// One layer of a file that holds several.
        layer: Option<String>,
        /// The columns of a table that hold x and y.
        columns: Vec<String>,
        /// Fills the voids of a raster that are at most this many cells across.
        fill_voids: Option<u32> [0, 256],
    }
}

/// Unlike other numbers, it may be huge or NaN.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Nodata(f64);

impl Setting for Nodata {
    fn kind() -> Kind {
        Kind::Number
    }

    fn read(entry: &Entry) -> Result<Self> {
        let number = entry.value.as_f64().or_else(|| entry.value.as_str()?.parse().ok());
        number.map(Self).ok_or_else(|| entry.expected("a number"))
    }
}

/// In metres.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Unit(f64);

impl Setting for Unit {
    fn kind() -> Kind {
        Kind::Either(vec![Kind::Text, Kind::Number])
    }

    fn read(entry: &Entry) -> Result<Self> {
        let word = entry.value.as_str().unwrap_or_default().to_lowercase().replace([' ', '_', '-'], "");
        let metres = match word.as_str() {
            "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
            "ft" | "foot" | "feet" => Some(0.3048),
            "usft" | "ftus" | "usfoot" | "usfeet" | "ussurveyfoot" | "ussurveyfeet" => Some(1200.0 / 3937.0),
            "dm" => Some(0.1),
            "cm" => Some(0.01),
            "mm" => Some(0.001),
            _ => entry.value.as_f64().filter(|metres| (1e-9..1e9).contains(&metres.abs())),
        };
        metres.map(Self).ok_or_else(|| entry.expected("\"m\", \"ft\", \"us-ft\", \"cm\" or a number of metres"))
    }
}

impl Setting for Source {
    fn kind() -> Kind {
        Kind::File
    }

    fn read(entry: &Entry) -> Result<Self> {
        let patterns = match &entry.value {
            Value::String(_) => vec![entry.clone()],
            Value::Array(items) if !items.is_empty() => entry.items()?,
            _ => return Err(entry.expected("a path in quotes, a glob, or a list of them")),
        };
        let paths = patterns.iter().map(expand).collect::<Result<Vec<_>>>()?.concat();
        Ok(Self { paths, ..Self::default() })
    }

    fn declare(key: Key) -> Vec<Key> {
        [vec![key], Overrides::keys()].concat()
    }

    fn read_field(table: &Entry, key: &Key) -> Result<Self> {
        let Overrides { crs, band, nodata, z_unit, encoding, layer, columns, fill_voids } =
            Overrides::read_known(table)?;
        let columns = match columns.is_empty() {
            true => None,
            false => Some(columns.try_into().map_err(|_| table.key("columns").expected("two names, x and then y"))?),
        };
        Ok(Self {
            crs,
            band: band.map(|band| band as usize),
            nodata: nodata.map(|nodata| nodata.0),
            z_unit: z_unit.map(|unit| unit.0),
            encoding,
            layer,
            columns,
            fill_voids,
            ..table.key(key.name).read()?
        })
    }
}

/// A glob that matches nothing stays as it is, so that only the layer that names it fails.
fn expand(entry: &Entry) -> Result<Vec<PathBuf>> {
    let written = entry.text()?;
    let path = entry.resolve(written);
    if !written.contains(['*', '?', '[']) || written.contains("://") || path.exists() {
        return Ok(vec![path]);
    }
    // The scene's own folder is no pattern, whatever characters its name has.
    let folder = glob::Pattern::escape(&entry.resolve("").to_string_lossy());
    let pattern = PathBuf::from(folder).join(written.replace('\\', "/"));
    let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
    let matches = glob::glob_with(&pattern.to_string_lossy(), options).map_err(|_| entry.expected("a valid glob"))?;
    let paths: Vec<_> = matches.flatten().collect();
    Ok(if paths.is_empty() { vec![path] } else { paths })
}
