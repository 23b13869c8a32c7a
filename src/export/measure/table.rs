//! Profiles as CSV.

use super::profile::Profile;
use crate::error::{Error, Result};
use crate::layers::Map;
use serde_json::Value;

/// A row for each station: where it is, its height, and what each layer has there. A layer whose values are attributes
/// has a column for each. With several profiles, the first column numbers them.
pub(crate) fn csv(map: &Map, profiles: &[Profile]) -> Result<String> {
    let (mut layer_columns, mut rows) = (Vec::<String>::new(), Vec::new());
    for (profile, number) in profiles.iter().zip(1..) {
        for station in &profile.stations {
            let place = map.frame().crs_from_world(station.point);
            let numbers = [Some(station.distance), Some(place.x), Some(place.y), station.height];
            let mut row = Vec::from_iter((profiles.len() > 1).then(|| format!("{number}")));
            row.extend(numbers.map(|number| number.map_or(String::new(), |number| format!("{number:.3}"))));
            let first = row.len();
            for (name, value) in map.probe_layers(station.point)?.into_iter().flat_map(flattened) {
                let column = layer_columns.iter().position(|known| *known == name).unwrap_or(layer_columns.len());
                layer_columns.extend((column == layer_columns.len()).then_some(name));
                row.resize(row.len().max(first + column + 1), String::new());
                row[first + column] = value.as_str().map_or_else(|| value.to_string(), inert);
            }
            rows.push(row);
        }
    }
    let fixed = ["line", "distance", "x", "y", "height"].into_iter().skip(usize::from(profiles.len() <= 1));
    let header: Vec<String> = fixed.chain(layer_columns.iter().map(String::as_str)).map(inert).collect();
    let (columns, mut writer) = (header.len(), csv::Writer::from_writer(Vec::new()));
    for mut row in std::iter::once(header).chain(rows) {
        row.resize(columns, String::new());
        writer.write_record(row).map_err(Error::new)?;
    }
    Ok(String::from_utf8_lossy(&writer.into_inner().map_err(Error::new)?).into_owned())
}

fn flattened((name, value): (String, Value)) -> Vec<(String, Value)> {
    match value {
        Value::Null => Vec::new(),
        Value::Object(fields) => {
            fields.into_iter().flat_map(|(field, value)| flattened((format!("{name}.{field}"), value))).collect()
        }
        value => vec![(name, value)],
    }
}

/// Text that no spreadsheet takes for a formula: neither at its start, nor where another locale would split it.
fn inert(text: &str) -> String {
    let guard = |part: &str| {
        let is_formula = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(SIGNS);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    text.replace(['\t', '\r', '\n'], " ").split_inclusive(';').map(guard).collect()
}
