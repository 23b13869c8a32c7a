//! Ready-made layers: the files of `layers/`, or the user's own.

use super::entry::Entry;
use super::version::check_version;
use crate::error::Result;
use crate::formats::text;
use serde_json::{Map, Value};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../layers/", $name, ".toml")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] =
    built_in!["atlas", "hillshade", "hypsometric", "multidirectional", "shadows", "sky-view", "swiss"];

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|(name, _)| *name)
}

/// The keys of the preset that `entry` names.
pub(super) fn read(entry: &Entry) -> Result<Map<String, Value>> {
    let name = entry.text()?;
    let path = entry.resolve(name);
    let text = match BUILT_IN.iter().find(|(known, _)| *known == name) {
        Some((_, text)) => (*text).to_owned(),
        None if name.contains(['.', '/', '\\']) => text::read(&path, None)?,
        None => return Err(entry.unknown("preset", names())),
    };
    let preset = Entry::parse(&text, Some(&path), &entry.resolve(""))?;
    check_version(&preset)?;
    let mut keys = preset.table()?.clone();
    keys.remove("version");
    Ok(keys)
}
