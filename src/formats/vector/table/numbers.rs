//! Numbers as spreadsheets spell them. Whether `1,234` is about one or a thousand, only the rest of the table tells.

use crate::formats::text;
use crate::formats::vector::model::Value;

/// What people type for a missing number.
const MISSING: [&str; 9] = ["", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none"];
/// These only ever stand between thousands.
const SPACERS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// What the cells of one column have shown.
#[derive(Clone, Default)]
pub(super) struct Column {
    has_text: bool,
    has_numbers: bool,
    /// The decimal mark that a cell proved.
    mark: Option<char>,
    /// A cell that reads as two different numbers.
    ambiguous: Option<String>,
}

impl Column {
    pub fn observe(&mut self, cell: &str) {
        if MISSING.iter().any(|missing| cell.eq_ignore_ascii_case(missing)) {
            return;
        }
        // A code with leading zeros is text.
        self.has_text |= matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]) && !cell.contains(['.', ',']);
        if self.mark.is_some_and(|mark| parse(cell, mark).is_some()) {
            return;
        }
        match (parse(cell, '.'), parse(cell, ',')) {
            (None, None) => return self.has_text = true,
            (Some(_), None) => self.mark = self.mark.or(Some('.')),
            (None, Some(_)) => self.mark = self.mark.or(Some(',')),
            (a, b) if a != b && self.ambiguous.is_none() => self.ambiguous = Some(cell.to_owned()),
            _ => {}
        }
        self.has_numbers = true;
    }

    pub fn number(&self, cell: &str) -> Option<f64> {
        let marks = if self.mark == Some(',') { [',', '.'] } else { ['.', ','] };
        marks.into_iter().find_map(|mark| parse(cell, mark))
    }

    pub fn value(&self, cell: &str) -> Value {
        match cell.parse() {
            _ if cell.is_empty() => Value::Null,
            _ if self.has_text || !self.has_numbers => Value::Text(cell.to_owned()),
            Ok(integer) => Value::from_integer(integer),
            Err(_) => self.number(cell).map_or(Value::Null, Value::Number),
        }
    }
}

/// Gives a decimal mark to the columns that proved none. Returns those where it is a guess: index, cell and reading.
pub(super) fn settle(columns: &mut [Column], separator: u8) -> Vec<(usize, String, f64)> {
    let proven = columns.iter().filter(|column| !column.has_text).find_map(|column| column.mark);
    let mut guesses = Vec::new();
    for (index, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.mark.is_none()) {
        let Some(cell) = column.ambiguous.take() else { continue };
        let written = if cell.contains(',') { ',' } else { '.' };
        let usual = if separator == b',' { '.' } else { written };
        column.mark = proven.or(Some(usual));
        // Three decimals after a point are too common to remark on, except where semicolons hint at another custom.
        if proven.is_none() && !column.has_text && (written == ',' || separator == b';') {
            guesses.extend(column.number(&cell).map(|reading| (index, cell, reading)));
        }
    }
    guesses
}

/// A number with `mark` before its decimals, and perhaps other marks between its thousands.
fn parse(cell: &str, mark: char) -> Option<f64> {
    // Nearly every cell is plainly a number or plainly a word.
    if cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-' || char::from(byte) == mark) {
        return text::number(cell);
    }
    if cell.starts_with(char::is_alphabetic) {
        return None;
    }
    let other = if mark == '.' { ',' } else { '.' };
    let is_spacer = |character| character == other || SPACERS.contains(&character);
    let (whole, decimals) = cell.split_once(mark).unwrap_or((cell, ""));
    if decimals.contains(is_spacer) {
        return None;
    }
    let mut groups = whole.trim_start_matches(['-', '+', '−']).split(is_spacer);
    match groups.next()? {
        _ if !whole.contains(is_spacer) => text::number(cell),
        first if (1..=3).contains(&first.len()) && !first.starts_with('0') && groups.all(|group| group.len() == 3) => {
            text::number(&cell.replace(is_spacer, ""))
        }
        _ => None,
    }
}

/// Degrees written as `46°30'15"N`, `W 121.7` or `-46° 30.25'`.
pub(super) fn angle(cell: &str) -> Option<f64> {
    let bare = cell.trim_matches(['N', 'S', 'E', 'W', ' ']);
    if bare == cell && !cell.contains(['°', 'º']) {
        return None;
    }
    let is_negative = cell.starts_with(['S', 'W']) || cell.ends_with(['S', 'W']) || bare.starts_with(['-', '−']);
    let parts = bare.split(['°', 'º', '\'', '"', '′', '″', '’', '”', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(text::number).collect::<Option<_>>()?;
    let is_sound = (1..=3).contains(&parts.len()) && parts[1..].iter().all(|part| (0.0..60.0).contains(part));
    let degrees: f64 = parts.iter().zip([1.0, 60.0, 3600.0]).map(|(part, per_degree)| part.abs() / per_degree).sum();
    is_sound.then_some(if is_negative { -degrees } else { degrees })
}

pub(super) fn is_coordinate(cell: &str) -> bool {
    parse(cell, '.').or_else(|| parse(cell, ',')).or_else(|| angle(cell)).is_some()
}
