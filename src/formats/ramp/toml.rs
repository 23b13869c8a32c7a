//! Our own form, as in `styles/ramps`.

use super::Ramp;
use crate::color::Color;
use crate::error::{Error, Result};
use std::ops::Range;
use toml_edit::{Document, Value};

const VERSION: i64 = 1;

pub(super) fn parse(text: &str) -> Result<Ramp> {
    let error = |cause: &str, span: Option<Range<usize>>| {
        let before = text.bytes().take(span.map_or(0, |span| span.start));
        Error::new(cause).at_line(before.filter(|&byte| byte == b'\n').count() + 1)
    };
    let document = Document::parse(text).map_err(|fault| error(fault.message(), fault.span()))?;
    let mut ramp = Ramp { stops: Vec::new(), relative: false, stepped: false };
    for (key, item) in document.iter() {
        let wrong = |wanted: &str| error(&format!("`{key}` must be {wanted}"), item.span());
        match key {
            "version" if item.as_integer() == Some(VERSION) => {}
            "version" => return Err(wrong("1").mend("a later version needs a newer Orolens")),
            "relative" => ramp.relative = item.as_bool().ok_or_else(|| wrong("true or false"))?,
            "stepped" => ramp.stepped = item.as_bool().ok_or_else(|| wrong("true or false"))?,
            "stops" => {
                for value in item.as_array().ok_or_else(|| wrong("a list"))? {
                    let malformed = || error("this is not a stop", value.span()).mend("write [500, \"#rrggbb\"]");
                    ramp.stops.push(stop(value).ok_or_else(malformed)?);
                }
            }
            _ => {
                return Err(error(&format!("unknown key `{key}`"), item.span())
                    .mend("a ramp has version, stops, relative and stepped"));
            }
        }
    }
    Ok(ramp)
}

fn stop(value: &Value) -> Option<(f64, Color)> {
    let pair = value.as_array().filter(|pair| pair.len() == 2)?;
    let at = pair.get(0)?;
    let at = at.as_float().or_else(|| Some(at.as_integer()? as f64)).filter(|at| at.is_finite())?;
    Some((at, Color::parse(pair.get(1)?.as_str()?)?))
}
