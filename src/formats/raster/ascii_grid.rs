//! ESRI and GRASS ASCII grids: lines of keys and values, then every cell from the north-west.

use super::header::{Header, north_up, piece_bytes};
use super::sample::SampleType;
use super::store::{Opened, Whole};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, zeroed};
use crate::formats::text;
use glam::{DAffine2, UVec2, dvec2, uvec2};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// The header, and any title above it, must end within this.
pub(super) const HEAD_BYTES: u64 = 4096;
const KEYS: [&str; 21] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "xllcentre",
    "yllcentre",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
    "nodata",
    "cols",
    "rows",
    "north",
    "south",
    "east",
    "west",
    "null",
    "multiplier",
];

struct Head {
    fields: BTreeMap<&'static str, String>,
    /// Where the cells start in the text.
    end: usize,
    /// Commas part the values, as in a spreadsheet's export, and so are not decimal commas.
    is_csv: bool,
}

impl Head {
    fn read(text: &str) -> Self {
        let mut head = Self { fields: BTreeMap::new(), end: 0, is_csv: false };
        for line in text.split_inclusive('\n').take_while(|line| line.len() < HEAD_BYTES as usize) {
            let line_text = line.trim_start_matches([' ', '\t', '"']);
            let (word, rest) = line_text.split_at(line_text.find([' ', '\t', ':', '=', ';', ',', '"']).unwrap_or(0));
            let value = rest.trim_matches(|c: char| c.is_whitespace() || ":=;,\"".contains(c));
            if let Some(key) = KEYS.iter().find(|key| key.eq_ignore_ascii_case(word)) {
                head.is_csv |= rest.trim_start_matches('"').starts_with(',');
                head.fields.insert(key, value.split_whitespace().next().unwrap_or_default().to_owned());
            } else if head.end > HEAD_BYTES as usize || !head.fields.is_empty() && starts_with_cell(line) {
                break;
            }
            head.end += line.len();
        }
        head
    }

    fn number(&self, keys: &[&str]) -> Result<f64> {
        let found = keys.iter().find_map(|key| self.fields.get_key_value(key));
        let (key, value) =
            found.ok_or_else(|| Error::new(format!("its header has no `{}`", keys[0])).mend("add that line"))?;
        let not_a_number = || Error::new(format!("its `{key}` is `{}`", text::excerpt(value))).mend("make it a number");
        text::number(value).ok_or_else(not_a_number)
    }

    fn size(&self) -> Result<UVec2> {
        Ok(uvec2(self.number(&["ncols", "cols"])? as u32, self.number(&["nrows", "rows"])? as u32))
    }

    fn place(&self, size: UVec2) -> Result<DAffine2> {
        let number = |key| self.number(&[key]);
        if self.fields.contains_key("north") {
            let north_west = dvec2(number("west")?, number("north")?);
            let extent = dvec2(number("east")? - north_west.x, north_west.y - number("south")?);
            return Ok(north_up(north_west, extent / size.as_dvec2()));
        }
        let cell = dvec2(self.number(&["cellsize", "dx"])?, self.number(&["cellsize", "dy"])?);
        if cell.min_element() <= 0.0 {
            return Err(Error::new("its `cellsize` is not above zero").mend("correct that line"));
        }
        let edge = |keys: [&str; 3], cell: f64| {
            let inset = if self.fields.contains_key(keys[0]) { 0.0 } else { cell / 2.0 };
            self.number(&keys).map(|position| position - inset)
        };
        let west = edge(["xllcorner", "xllcenter", "xllcentre"], cell.x)?;
        let south = edge(["yllcorner", "yllcenter", "yllcentre"], cell.y)?;
        Ok(north_up(dvec2(west, south + cell.y * f64::from(size.y)), cell))
    }

    fn nodata(&self) -> Option<&str> {
        ["nodata_value", "nodata", "null"].iter().find_map(|key| self.fields.get(key)).map(String::as_str)
    }

    fn words<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let is_csv = self.is_csv;
        let is_gap = move |c: char| c <= ' ' || c == ';' || c == '"' || c == '\u{a0}' || is_csv && c == ',';
        text.split(is_gap).filter(|word| !word.is_empty())
    }
}

fn starts_with_cell(line: &str) -> bool {
    let word = line.split([' ', '\t', '\r', '\n', ';', ',', '"']).find(|word| !word.is_empty());
    word.is_some_and(|word| is_blank(word) || !word.starts_with(|c: char| c.is_alphabetic() || c == '#'))
}

/// The ways in which programs write a missing number.
pub(super) fn is_blank(word: &str) -> bool {
    ["*", "na", "n/a", "#n/a", "nan", "null", "-nan(ind)", "1.#qnan", "-1.#ind"]
        .iter()
        .any(|blank| blank.eq_ignore_ascii_case(word))
}

/// The start of a text file, fit for a look at its first lines.
pub(super) fn head_text(blob: &dyn Blob) -> Result<String> {
    let bytes = blob.start(HEAD_BYTES)?;
    // Keys and numbers are ASCII in every code page, and in UTF-16 but for its zeros.
    let text: String = bytes.into_iter().filter(|byte| (1..128).contains(byte)).map(char::from).collect();
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

pub(super) fn is_one(head_text: &str) -> bool {
    let fields = Head::read(head_text).fields;
    ["ncols", "nrows", "cols", "cellsize"].iter().any(|key| fields.contains_key(key))
}

pub(super) fn open(blob: Arc<dyn Blob>, path: &Path, encoding: Option<&str>) -> Result<Opened> {
    let text = head_text(&*blob)?;
    let head = Head::read(&text);
    let size = head.size()?;
    let mut header = Header::new(size, 1, SampleType::F32, blob.version())?;
    piece_bytes(size, 4)?;
    if size.as_u64vec2().element_product() > blob.length() {
        return Err(Error::new(format!("the file is too short for the {} x {} cells of its header", size.x, size.y))
            .mend("check `ncols` and `nrows`, or copy the file again"));
    }
    header.crs_from_cell = Some(head.place(size)?);
    header.nodata = head.nodata().and_then(text::number);
    if let Ok(factor) = head.number(&["multiplier"]) {
        header.scales.entry(0).or_default().factor = factor;
    }
    if !has_fractions(&*blob, &text[..head.end], head.is_csv)? {
        header.sample = SampleType::I32;
    }
    let (path, encoding) = (path.to_owned(), encoding.map(str::to_owned));
    let decode = move || read_cells(&read_text(&*blob, &path, encoding.as_deref())?, size);
    Ok((header, Box::new(Whole::new(size, 1, SampleType::F32, decode))))
}

/// A text file of numbers, in which any other letters are of no account.
pub(super) fn read_text(blob: &dyn Blob, path: &Path, encoding: Option<&str>) -> Result<String> {
    if blob.length() > text::MAX_BYTES {
        return Err(
            Error::new("it is larger than the limit of 4 GiB for text").mend("convert it: gdal_translate -of COG")
        );
    }
    let bytes = blob.start(text::MAX_BYTES)?;
    let legacy = std::str::from_utf8(&bytes).is_err().then_some("windows-1252");
    text::decode(bytes, encoding.or(legacy), path)
}

/// Whether the file has more decimal marks than its header accounts for.
fn has_fractions(blob: &dyn Blob, head: &str, is_csv: bool) -> Result<bool> {
    let marks = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'.' || byte == b',' && !is_csv).count();
    let (mut found, mut buffer) = (0, vec![0; 1 << 16]);
    for offset in (0..blob.length()).step_by(1 << 16) {
        let bytes = &mut buffer[..(blob.length() - offset).min(1 << 16) as usize];
        blob.read_at(offset, bytes)?;
        found += marks(bytes);
        if found > marks(head.as_bytes()) {
            return Ok(true);
        }
    }
    Ok(false)
}

fn read_cells(text: &str, size: UVec2) -> Result<Vec<u8>> {
    let head = Head::read(text);
    let mut bytes = zeroed(piece_bytes(size, 4)?)?;
    let (cells, mut count) = (bytes.as_chunks_mut::<4>().0, 0);
    for word in head.words(&text[head.end..]) {
        let blank = || (is_blank(word) || head.nodata() == Some(word)).then_some(f32::NAN);
        let value = word.parse().ok().or_else(|| text::number(word).map(|value| value as f32)).or_else(blank);
        let value = value.ok_or_else(|| {
            let before = &text[..word.as_ptr().addr() - text.as_ptr().addr()];
            let error = Error::new(format!("`{}` is not a number", text::excerpt(word)));
            error.at_line(before.matches('\n').count() + 1).mend("correct it, or write the nodata value there")
        })?;
        if let Some(cell) = cells.get_mut(count) {
            *cell = value.to_ne_bytes();
        }
        count += 1;
    }
    if count != cells.len() {
        return Err(Error::new(format!("it holds {count} values, but its header says {} x {}", size.x, size.y))
            .mend("check `ncols` and `nrows`, and that the file is not truncated"));
    }
    Ok(bytes)
}
