//! A key whose value follows an attribute.

use super::subject::{Field, Fields, Literal, Subject, is_true};
use crate::color::Color;
use crate::error::Result;
use crate::formats::vector::Value;
use crate::layers::library::Library;
use crate::layers::palette::{Grading, Palette};
use crate::scene::{Entry, Inline, Key, Kind, Length, Setting, keys};
use serde_json::Value as Json;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A smooth ramp or run of stops is cut into so many styles, since each style costs a pass.
const SHADES: f64 = 64.0;
/// For categories that were given no colours.
pub(crate) const DISTINCT_COLORS: [Color; 10] = [
    Color::rgb(0xc8452f),
    Color::rgb(0x2f6db5),
    Color::rgb(0x7a4a9e),
    Color::rgb(0xe08e1b),
    Color::rgb(0x2e8b57),
    Color::rgb(0xc2478f),
    Color::rgb(0x1f9aa8),
    Color::rgb(0x8a5a3b),
    Color::rgb(0x9aa324),
    Color::rgb(0x5c6670),
];

keys! {
    /// A value that follows an attribute. With `field` alone it is the attribute itself, or a colour chosen for it.
    pub(super) struct ByField {
        /// The attribute.
        field: String,
        /// Categories: the value for each attribute, like `{ forest = "#5b8c51", meadow = "#c5d98f" }`.
        values: BTreeMap<String, Plain>,
        /// Numbers or lengths to pass between, like `[[1, "1px"], [4, "5px"]]`.
        stops: Vec<Vec<Plain>>,
        /// Multiplies an attribute that is taken as a number or as metres.
        times: f64 = 1,
        /// The value where the attribute is missing or fits nothing. By default, what the key would be otherwise.
        other: Option<Plain>,
        /// How numbers become colours.
        grading: Inline<Grading>,
    }
}

/// A value of whichever key is being set.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plain(Json);

impl Setting for Plain {
    fn kind() -> Kind {
        Kind::Either(vec![Kind::Text, Kind::Number, Kind::Flag, Kind::List(Box::new(Kind::Text))])
    }

    fn read(entry: &Entry) -> Result<Self> {
        Ok(Self(entry.value.clone()))
    }
}

pub(super) struct Varying {
    pub field: Field,
    mapping: Mapping,
    other: Option<Json>,
}

enum Mapping {
    Categories(Vec<(Literal, Json)>),
    Ramp(Arc<Palette>),
    /// With the unit that follows each amount, if they are lengths.
    Stops(Vec<[f64; 2]>, &'static str),
    Itself {
        key: Key,
        times: f64,
    },
}

/// What a key is for one feature.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Choice {
    pub value: Json,
    /// Its place among the categories or shades.
    pub class: usize,
}

impl Varying {
    pub fn is_meant(value: &Json) -> bool {
        value.get("field").is_some()
    }

    pub fn read(entry: &Entry, key: &Key, fields: Fields, library: &Library) -> Result<Self> {
        let keys: ByField = entry.read()?;
        let field = fields.find(&keys.field, &entry.key("field"))?;
        let mapping = match &key.kind {
            _ if !keys.values.is_empty() => {
                let values = entry.key("values");
                Mapping::Categories(values.table()?.iter().map(|(is, to)| (Literal::new(is), to.clone())).collect())
            }
            Kind::Color if keys.stops.is_empty() => colors(&keys, key, &field, fields, library)?,
            Kind::Color => return Err(entry.key("stops").expected("the stops of colours as `ramp`")),
            _ if !keys.stops.is_empty() => stops(&keys.stops).ok_or_else(|| {
                entry.key("stops").expected("rising stops in one unit, such as [[1, \"1px\"], [4, \"5px\"]]")
            })?,
            Kind::Flag | Kind::Number | Kind::Integer | Kind::Length | Kind::Text | Kind::Choice(_) => {
                Mapping::Itself { key: key.clone(), times: keys.times }
            }
            // Above all, an attribute never names a file.
            _ => return Err(entry.key("values").expected("a table with the value for each attribute")),
        };
        Ok(Self { field, mapping, other: keys.other.map(|other| other.0) })
    }

    /// The values that the user wrote, to be checked.
    pub fn samples(&self) -> Vec<Json> {
        let listed = match &self.mapping {
            Mapping::Categories(categories) => categories.iter().map(|(_, value)| value.clone()).collect(),
            Mapping::Stops(stops, unit) => stops.iter().map(|[_, amount]| with_unit(*amount, unit)).collect(),
            Mapping::Ramp(_) | Mapping::Itself { .. } => Vec::new(),
        };
        listed.into_iter().chain(self.other.clone()).collect()
    }

    pub fn choose(&self, subject: Subject) -> Option<Choice> {
        let other = || Some(Choice { value: self.other.clone()?, class: usize::MAX });
        self.mapping.choose(&subject.value(&self.field)).or_else(other)
    }

    /// What a legend calls a class, if the classes are categories.
    pub fn category(&self, class: usize) -> Option<&str> {
        let Mapping::Categories(categories) = &self.mapping else { return None };
        Some(categories.get(class).map_or("other", |(literal, _)| &literal.text))
    }

    pub fn palette(&self) -> Option<&Arc<Palette>> {
        if let Mapping::Ramp(palette) = &self.mapping { Some(palette) } else { None }
    }
}

impl Mapping {
    fn choose(&self, attribute: &Value) -> Option<Choice> {
        let (value, class) = match self {
            Self::Categories(categories) => {
                let class = categories.iter().position(|(literal, _)| literal.equals(attribute))?;
                (categories[class].1.clone(), class)
            }
            Self::Ramp(palette) => {
                let ([low, high], last) = (palette.range, (palette.colors.len() - 1) as f64);
                let share = ((attribute.as_number()? - low) / (high - low)).clamp(0.0, 1.0);
                let [exact, rounded] = [share, shade(share)].map(|share| palette.colors[(share * last) as usize]);
                // Rounding must not carry a value over a step of the ramp.
                let is_alike = exact.0.iter().zip(rounded.0).all(|(a, b)| a.abs_diff(b) <= 8);
                (if is_alike { rounded } else { exact }.to_string().into(), 0)
            }
            Self::Stops(stops, unit) => {
                let number = attribute.as_number()?;
                let next = stops.partition_point(|[at, _]| *at <= number);
                let ([low, from], [high, to]) = (stops[next.saturating_sub(1)], stops[next.min(stops.len() - 1)]);
                let share = if high > low { shade((number - low) / (high - low)) } else { 0.0 };
                (with_unit(from + (to - from) * share, unit), (next as f64 * SHADES + share * SHADES) as usize)
            }
            Self::Itself { key, times } => (itself(attribute, key, *times)?, 0),
        };
        Some(Choice { value, class })
    }
}

fn shade(share: f64) -> f64 {
    (share * SHADES).round() / SHADES
}

/// An attribute as a value that `key` accepts.
fn itself(attribute: &Value, key: &Key, times: f64) -> Option<Json> {
    let [least, greatest] = key.limits.unwrap_or([-1e14, 1e14]);
    let number = || Some((attribute.as_number()? * times).clamp(least, greatest));
    let text = attribute.to_string();
    match &key.kind {
        _ if *attribute == Value::Null => None,
        Kind::Flag => Some(is_true(attribute).into()),
        Kind::Number => number().map(Json::from),
        Kind::Integer => number().map(|number| (number.round() as u32).into()),
        Kind::Length => {
            let length = number().map_or(text, |metres| format!("{metres}m"));
            Length::parse(&length).map(|_| length.into())
        }
        Kind::Color => Color::parse(&text).map(|_| text.into()),
        Kind::Choice(words) => words.contains(&&*text).then(|| text.into()),
        _ => Some(text.into()),
    }
}

/// Numbers get a ramp, colours stand for themselves, and other text gets distinct colours.
fn colors(keys: &ByField, key: &Key, field: &Field, fields: Fields, library: &Library) -> Result<Mapping> {
    let given = || fields.values(field).filter(|value| **value != Value::Null);
    let is_asked = keys.grading.ramp.is_some() || keys.grading.range.is_some() || keys.grading.steps.is_some();
    if is_asked || given().all(|value| value.as_number().is_some()) {
        let numbers = || given().filter_map(|value| value.as_number());
        let data = [numbers().reduce(f64::min).unwrap_or(0.0), numbers().reduce(f64::max).unwrap_or(1.0)];
        return keys.grading.palette("viridis", data, library).map(Mapping::Ramp);
    }
    let names: BTreeSet<_> = given().map(|value| value.to_string()).collect();
    if names.iter().any(|name| Color::parse(name).is_some()) {
        return Ok(Mapping::Itself { key: key.clone(), times: 1.0 });
    }
    let colors = DISTINCT_COLORS.iter().cycle().map(|color| color.to_string().into());
    Ok(Mapping::Categories(names.iter().map(|name| Literal::new(name)).zip(colors).collect()))
}

fn stops(written: &[Vec<Plain>]) -> Option<Mapping> {
    let stop = |stop: &Vec<Plain>| {
        let [Plain(at), Plain(value)] = &stop[..] else { return None };
        let (amount, unit) = match value.as_str().and_then(Length::parse) {
            Some(Length::Pixels(pixels)) => (pixels, "px"),
            Some(Length::Metres(metres)) => (metres, "m"),
            None => (value.as_f64()?, ""),
        };
        Some(([at.as_f64()?, amount], unit))
    };
    let (stops, units): (Vec<_>, Vec<_>) = written.iter().map(stop).collect::<Option<_>>()?;
    let is_sound = stops.is_sorted_by_key(|[at, _]| *at) && units.iter().all(|unit| *unit == units[0]);
    is_sound.then(|| Mapping::Stops(stops, units[0]))
}

fn with_unit(amount: f64, unit: &str) -> Json {
    if unit.is_empty() { amount.into() } else { format!("{amount}{unit}").into() }
}
