//! Colour ramps: the built-in ones, and the files of gdaldem, GMT and QGIS.

mod cpt;
mod gdaldem;
mod qml;
#[cfg(test)]
mod tests;
mod toml;

use super::text;
use crate::color::Color;
use crate::error::{Error, Result};
use std::path::Path;

/// Colours by value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ramp {
    /// Finite and ascending. Two stops at one value make a sharp edge.
    pub stops: Vec<(f64, Color)>,
    /// The stops are shares, 0 to 1, of the data's range.
    pub relative: bool,
    /// A stop's colour holds up to the next stop.
    pub stepped: bool,
}

impl Ramp {
    /// The colour at `value`, which is in the stops' own unit. The end colours go on for ever; NaN is clear.
    pub fn color_at(&self, value: f64) -> Color {
        let (below, above) = self.stops.split_at(self.stops.partition_point(|&(at, _)| at <= value));
        match (below.last(), above.first()) {
            _ if value.is_nan() => Color::CLEAR,
            (Some(&(low, from)), Some(&(high, to))) if !self.stepped => {
                from.mix(to, ((value - low) / (high - low)) as f32)
            }
            (Some(&(_, color)), _) | (_, Some(&(_, color))) => color,
            (None, None) => Color::CLEAR,
        }
    }

    fn checked(mut self) -> Result<Self> {
        if self.stops.is_empty() {
            return Err(Error::new("the ramp has no colours").mend("give at least one value with its colour"));
        }
        // Turning a descending list round first keeps the two sides of each sharp edge in order.
        if self.stops.is_sorted_by(|a, b| a.0 >= b.0) {
            self.stops.reverse();
        }
        self.stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(self)
    }
}

/// Reads `.toml`, `.cpt` or `.qml`; anything else is taken for a gdaldem colour file.
pub(crate) fn read(path: &Path) -> Result<Ramp> {
    let text = text::read(path, None)?;
    let ramp = match text::extension(path).as_str() {
        "toml" => toml::parse(&text),
        "cpt" => cpt::parse(&text),
        "qml" => text::xml::parse(text, qml::parse),
        _ => gdaldem::parse(&text, path),
    };
    ramp.and_then(Ramp::checked).map_err(|error| error.in_file(path))
}

pub(crate) fn built_in(name: &str) -> Option<Ramp> {
    let name = name.to_lowercase().replace("gray", "grey");
    let (_, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
    Some(toml::parse(text).expect("the built-in ramps are tested"))
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|(name, _)| *name)
}

macro_rules! ramps {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../../styles/ramps/", $name, ".toml")))),*] };
}

const BUILT_IN: &[(&str, &str)] = ramps! {
    "atlas" "hypsometric" "arid" "bathymetric" "depth" "viridis" "cividis" "magma" "grey" "slope" "aspect" "diverging"
};
