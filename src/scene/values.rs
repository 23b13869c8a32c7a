//! The plain types that keys have.

use super::entry::Entry;
use super::keys::{Key, Kind, Setting};
use crate::color::Color;
use crate::error::Result;
use crate::formats::ramp::{self, Ramp};
use crate::space::{Bounds, Metres, Pixels};
use chrono::{DateTime, NaiveDate, NaiveDateTime};
use glam::{DVec2, DVec3};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::PathBuf;

/// No coordinate, height or time comes near it, and squares of it stay finite in single precision.
const LARGEST_NUMBER: f64 = 1e15;

/// Implements `Setting` for a type from how to take it out of a value and how to describe it.
macro_rules! plain_setting {
    ($($type:ty, $kind:expr, $expected:literal, $take:expr;)+) => {$(
        impl Setting for $type {
            fn kind() -> Kind {
                $kind
            }

            fn read(entry: &Entry) -> Result<Self> {
                let take: fn(&Value) -> Option<Self> = $take;
                take(&entry.value).ok_or_else(|| entry.expected($expected))
            }
        }
    )+};
}

plain_setting! {
    bool, Kind::Flag, "true or false", Value::as_bool;
    f64, Kind::Number, "a number", number;
    u32, Kind::Integer, "a whole number", |value| value.as_u64()?.try_into().ok();
    String, Kind::Text, "text in quotes", |value| value.as_str().map(str::to_owned);
    Color, Kind::Color, "a colour, \"#rrggbb\" or \"#rrggbbaa\"", |value| Color::parse(value.as_str()?);
    [f64; 2], Kind::Numbers(2), "two numbers, like [0, 100]", numbers;
    DVec2, Kind::Numbers(2), "two numbers, [x, y]", |value| numbers(value).map(DVec2::from_array);
    DVec3, Kind::Numbers(3), "three numbers, [x, y, z]", |value| numbers(value).map(DVec3::from_array);
    Bounds, Kind::Numbers(4), "[west, south, east, north], each side less than its opposite", |value| {
        numbers(value).map(|[west, south, east, north]| Bounds::new(west, south, east, north)).filter(|bounds| bounds.size().min_element() > 0.0)
    };
    Length, Kind::Length, "a length such as \"2px\" or \"8m\"", |value| Length::parse(value.as_str()?);
    Moment, Kind::Moment, "a number, or a date and time such as 2024-06-21T15:00:00Z", |value| {
        number(value).map(Moment::number).or_else(|| Moment::parse(value.as_str()?))
    };
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().filter(|number| number.abs() < LARGEST_NUMBER)
}

fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    value.as_array()?.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl Setting for PathBuf {
    fn kind() -> Kind {
        Kind::File
    }

    fn read(entry: &Entry) -> Result<Self> {
        Ok(entry.resolve(entry.text()?))
    }
}

impl<T: Setting> Setting for Option<T> {
    fn kind() -> Kind {
        T::kind()
    }

    fn read(entry: &Entry) -> Result<Self> {
        T::read(entry).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }

    fn declare(key: Key) -> Vec<Key> {
        T::declare(key)
    }

    fn read_field(table: &Entry, key: &Key) -> Result<Self> {
        let is_given = table.value.get(key.name).is_some() || !key.default.is_null();
        is_given.then(|| T::read_field(table, key)).transpose()
    }
}

impl<T: Setting> Setting for Vec<T> {
    fn kind() -> Kind {
        Kind::List(Box::new(T::kind()))
    }

    fn read(entry: &Entry) -> Result<Self> {
        entry.items()?.iter().map(T::read).collect()
    }

    fn absent() -> Option<Self> {
        Some(Self::new())
    }
}

impl<T: Setting> Setting for BTreeMap<String, T> {
    fn kind() -> Kind {
        Kind::Map(Box::new(T::kind()))
    }

    fn read(entry: &Entry) -> Result<Self> {
        entry.table()?.keys().map(|name| Ok((name.clone(), entry.key(name).read()?))).collect()
    }

    fn absent() -> Option<Self> {
        Some(Self::new())
    }
}

impl Setting for Ramp {
    fn kind() -> Kind {
        Kind::Ramp
    }

    fn read(entry: &Entry) -> Result<Self> {
        const STOPS: &str = "a ramp's name, its file, or rising stops such as [[0, \"#ffffff\"], [100, \"#000000\"]]";
        if let Some(name) = entry.value.as_str() {
            return match ramp::built_in(name) {
                Some(ramp) => Ok(ramp),
                None if name.contains(['.', '/', '\\']) => ramp::read(&entry.resolve(name)),
                None => Err(entry.unknown("ramp", ramp::names())),
            };
        }
        let stop = |stop: &Value| Some((number(stop.get(0)?)?, Color::parse(stop.get(1)?.as_str()?)?));
        let stops = entry.value.as_array().and_then(|stops| stops.iter().map(stop).collect::<Option<Vec<_>>>());
        let stops = stops.filter(|stops| !stops.is_empty() && stops.is_sorted_by_key(|stop| stop.0));
        Ok(Self { stops: stops.ok_or_else(|| entry.expected(STOPS))?, relative: false, stepped: false })
    }
}

/// A size that either keeps to the page or to the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Length {
    /// Nominal pixels, of 1/96 inch.
    Pixels(Pixels),
    Metres(Metres),
}

impl Length {
    pub fn parse(text: &str) -> Option<Self> {
        let amount =
            |unit: &str| text.trim().strip_suffix(unit)?.trim().parse().ok().filter(|n| (0.0..1e7).contains(n));
        amount("px").map(Self::Pixels).or_else(|| amount("m").map(Self::Metres))
    }
}

/// A point in a scene's time: a plain number in any unit, or a date and time, which counts seconds since 1970 in UTC.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Moment {
    pub value: f64,
    pub is_date: bool,
}

impl Moment {
    pub fn number(value: f64) -> Self {
        Self { value, is_date: false }
    }

    /// A number or ISO 8601. Without an offset, a time is UTC.
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(number) = text.trim().parse::<f64>() {
            return number.is_finite().then_some(Self::number(number));
        }
        let text = text.trim().replacen(' ', "T", 1);
        let date = ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"].iter().find_map(|format| {
            let zoned = DateTime::parse_from_str(&text, &format!("{format}%#z")).map(|date| date.naive_utc());
            zoned.or_else(|_| NaiveDateTime::parse_from_str(&text, format)).ok()
        });
        let date = date.or_else(|| text.parse::<NaiveDate>().ok()?.and_hms_opt(0, 0, 0))?;
        Some(Self { value: date.and_utc().timestamp_millis() as f64 / 1000.0, is_date: true })
    }
}

/// In the form that `parse` reads.
impl Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match DateTime::from_timestamp_millis((self.value * 1000.0).round() as i64).filter(|_| self.is_date) {
            Some(date) => write!(f, "{}", date.format("%Y-%m-%dT%H:%M:%S%.fZ")),
            None => write!(f, "{}", self.value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_are_read_with_and_without_seconds_and_offsets() {
        // date -u -d 2024-06-21T13:00:00Z +%s
        let expected = Moment { value: 1_718_974_800.0, is_date: true };
        for text in ["2024-06-21T13:00:00Z", "2024-06-21 13:00", "2024-06-21T15:00+02:00", &expected.to_string()] {
            assert_eq!(Moment::parse(text), Some(expected), "{text}");
        }
        assert_eq!(Moment::parse("2024-06-31"), None);
    }
}
