//! Text as people save it: byte-order marks, UTF-16, legacy code pages, any line ending, decimal commas.

mod code_page;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
pub(crate) mod xml;

pub(crate) use code_page::CodePage;

use crate::error::{AtPath, Error, Result};
use crate::warnings::warn;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The largest file, or unzipped member of one, that is read into memory whole.
pub(crate) const MAX_BYTES: u64 = 4 << 30;

/// The text of a file, without its byte-order mark. `encoding` names the code page of a file that has no such mark.
pub(crate) fn read(path: &Path, encoding: Option<&str>) -> Result<String> {
    decode(read_bytes(path)?, encoding, path)
}

/// The first pages of a file, roughly decoded: enough to tell its format by.
pub(crate) fn read_start(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    open(path)?.take(1 << 14).read_to_end(&mut bytes).at_path(path)?;
    Ok(CodePage::marked(&bytes).unwrap_or(CodePage::UTF_8).decode(&bytes).into_owned())
}

/// Opens an ordinary file. Opening a pipe would wait for ever.
pub(crate) fn open(path: &Path) -> Result<File> {
    if !path.metadata().at_path(path)?.is_file() {
        return Err(Error::new("this is a folder or a device").in_file(path).mend("name a file"));
    }
    File::open(path).at_path(path)
}

/// A whole file, unless it is larger than `MAX_BYTES`.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let too_large = || {
        Error::new(format!("the file is larger than the limit of {} GiB", MAX_BYTES >> 30))
            .in_file(path)
            .mend("split it, or clip it to the area of the map")
    };
    let file = open(path)?;
    let size = file.metadata().at_path(path)?.len();
    if size > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|_| Error::new("the file does not fit in memory").in_file(path))?;
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).at_path(path)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// As `read`, for bytes that came from `file`. A code page that has to be guessed is named in a warning.
pub(crate) fn decode(bytes: impl Into<Vec<u8>>, encoding: Option<&str>, file: &Path) -> Result<String> {
    let bytes = bytes.into();
    let asked = encoding.map(CodePage::asked).transpose().map_err(|error| error.in_file(file))?;
    let mut text = match CodePage::marked(&bytes).or(asked) {
        Some(page) if page != CodePage::UTF_8 => page.decode(&bytes).into_owned(),
        known => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            if known.is_some() || is_mostly_utf8(bytes) {
                warn(format!("{}: some characters are not valid UTF-8 and were replaced", file.display()));
                return String::from_utf8_lossy(bytes).into_owned();
            }
            xml::declared_code_page(bytes).unwrap_or_else(|| CodePage::guess([bytes], file)).decode(bytes).into_owned()
        }),
    };
    // DOS ends a file with Ctrl-Z, and the classic Mac OS ends a line with a lone carriage return.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

/// Whether well-formed letters far outnumber the faults, as they do not by chance in a legacy code page.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
    letters.count() >= 3 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// A finite number, written with a decimal point or a decimal comma.
pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let plain = |character| match character {
        ',' => '.',
        '−' => '-',
        // The full-width forms that East Asian keyboards type.
        '！'..='～' => char::from((u32::from(character) - 0xfee0) as u8),
        _ => character,
    };
    let is_respelt = || text.contains(',') || !text.is_ascii();
    let respelt = || is_respelt().then(|| text.chars().map(plain).collect::<String>().parse().ok())?;
    text.parse().ok().or_else(respelt).filter(|number: &f64| number.is_finite())
}

/// A path's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The start of a piece of a file, fit to be quoted in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.trim().chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(60).collect();
    if characters.next().is_some() { start + "…" } else { start }
}
