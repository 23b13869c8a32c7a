//! The file of edits: JSON, with a record on each line so that version control shows what changed.

use super::state::Edits;
use crate::error::{AtPath, Error, Result};
use crate::tiles::Stamp;
use serde_json::Value;
use std::path::Path;

/// Of files of edits, and of journals.
pub(super) const VERSION: u64 = 1;
const FORMAT: &str = "orolens-edits";
const MEND: &str = "restore it from a copy, or take `edits` out of the scene";

/// With the stamp of the file's content.
pub(crate) fn read(path: &Path) -> Result<(Edits, Stamp)> {
    if !path.is_file() {
        return Err(Error::new("the scene's file of edits is missing").in_file(path).mend(MEND));
    }
    let bytes = std::fs::read(path).at_path(path)?;
    Ok((parse(&bytes).map_err(|error| error.in_file(path).mend(MEND))?, stamp(&bytes)))
}

pub(crate) fn stamp(content: &[u8]) -> Stamp {
    Stamp::default().and(&content)
}

pub(crate) fn content(edits: &Edits) -> Vec<u8> {
    let records: Vec<_> = edits.records_since(&Edits::default()).iter().map(|record| format!("\n{record}")).collect();
    format!("{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"records\":[{}\n]}}\n", records.join(",")).into_bytes()
}

fn parse(bytes: &[u8]) -> Result<Edits> {
    let file: Value =
        serde_json::from_slice(bytes).map_err(|fault| Error::new(format!("the edits are damaged: {fault}")))?;
    let foreign = || Error::new("this is not a file of edits");
    let version = file["version"].as_u64().filter(|_| file["format"] == FORMAT).ok_or_else(foreign)?;
    if version > VERSION {
        let cause = format!("this file is of version {version}, and this program reads up to version {VERSION}");
        return Err(Error::new(cause).mend("update Orolens"));
    }
    let mut edits = Edits::default();
    for (index, record) in file["records"].as_array().ok_or_else(foreign)?.iter().enumerate() {
        let faulty = || Error::new(format!("record {} lacks a key, or has a value out of range", index + 1));
        edits.take_record(record).ok_or_else(faulty)?;
    }
    Ok(edits)
}
