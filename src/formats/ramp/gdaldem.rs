//! The colour files of `gdaldem color-relief`, and their kin: GRASS rules, ESRI `.clr` and QGIS colour map exports.

use super::{Ramp, qml};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::formats::text::{excerpt, number};
use crate::warnings::warn;
use std::path::Path;

pub(super) fn parse(text: &str, file: &Path) -> Result<Ramp> {
    let (mut values, mut shares, mut method) = (Vec::new(), Vec::new(), None);
    for (index, line) in text.lines().enumerate() {
        let line = line.trim().to_lowercase();
        if let Some(name) = line.strip_prefix("interpolation:") {
            method = Some(name.trim().to_owned());
            continue;
        }
        let words = words(&line);
        let Some((&first, rest)) = words.split_first() else { continue };
        if line.starts_with(['#', '/', '%']) || ["nv", "nan", "nodata", "default", "end"].contains(&first) {
            continue;
        }
        let value = if first == "inf" && method.is_some() { Some(f64::INFINITY) } else { number(first) };
        match (value, first.strip_suffix('%').and_then(number), color(rest)) {
            (Some(value), _, Some(color)) => values.push((value, color)),
            (_, Some(percent), Some(color)) => shares.push((percent / 100.0, color)),
            // A title or a row of headings.
            (None, None, None) if values.is_empty() && shares.is_empty() => {}
            _ => {
                return Err(Error::new(format!("`{}` is not a value and a colour", excerpt(&line)))
                    .at_line(index + 1)
                    .mend("write a value, then red, green and blue from 0 to 255, as in `500 240 230 180`"));
            }
        }
    }
    if values.is_empty() {
        return Ok(Ramp { stops: shares, relative: true, stepped: false });
    }
    if !shares.is_empty() {
        let (file, count) = (file.display(), shares.len());
        warn(format!("{file}: {count} stops in per cent were left out, as the others are values; use one kind only"));
    }
    Ok(qml::ramp(values, method.as_deref().unwrap_or_default()))
}

/// Commas part the words, unless something else does and the only comma is inside the first: a decimal one.
fn words(line: &str) -> Vec<&str> {
    let split = |commas: bool| {
        let parts = line.split(move |c: char| c.is_whitespace() || ":;\"".contains(c) || (commas && c == ','));
        parts.filter(|word| !word.is_empty()).collect::<Vec<_>>()
    };
    let spaced = split(false);
    match spaced.split_first() {
        Some((first, rest)) if !first.ends_with(',') && first.matches(',').count() == 1 && color(rest).is_some() => {
            spaced
        }
        _ => split(true),
    }
}

fn color(words: &[&str]) -> Option<Color> {
    let channel = |index: usize| {
        number(words.get(index)?).filter(|level| (0.0..=255.0).contains(level)).map(|level| level.round() as u8)
    };
    Some(Color::rgb(match *words.first()? {
        "white" => 0xffffff,
        "black" => 0x000000,
        "red" => 0xff0000,
        "green" => 0x00ff00,
        "blue" => 0x0000ff,
        "yellow" => 0xffff00,
        "magenta" | "fuchsia" => 0xff00ff,
        "cyan" => 0x00ffff,
        "aqua" => 0x00bfbf,
        "grey" | "gray" => 0xbfbfbf,
        "orange" => 0xff7f00,
        "brown" => 0xbf7f3f,
        "purple" | "violet" => 0x7f00ff,
        "indigo" => 0x007fff,
        hex if hex.starts_with('#') => return Color::parse(hex),
        _ => return Some(Color([channel(0)?, channel(1)?, channel(2)?, channel(3).unwrap_or(255)])),
    }))
}
