//! Finds a table's separator, its header below any title, and the columns that place each row.

use super::numbers::is_coordinate;
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::excerpt;
use crate::space::crs::Crs;
use crate::warnings::warn;
use std::path::Path;

const SEPARATORS: [u8; 5] = *b"\t;,| ";
/// How many lines of title and notes may stand above the header.
const MAX_PREAMBLE: usize = 100;

// Names as `plain_name` gives them, likeliest first.
const LONGITUDES: &str =
    "longitude lon long lng decimallongitude londd longdd londeg longitud longitudine lange laenge langengrad";
const LATITUDES: &str = "latitude lat decimallatitude latdd latdeg latitud latitudine breite breitengrad";
const EASTINGS: &str = "x easting east eastings xcoord xcoordinate coordx pointx posx utmx xutm utme rechtswert ost e";
const NORTHINGS: &str =
    "y northing north northings ycoord ycoordinate coordy pointy posy utmy yutm utmn hochwert nord n";
const HEIGHTS: &str = "z elevation elev ele altitude alt zcoord pointz height hohe hoehe cota quota level rl h";
const TOTALS: &str = "total totals grandtotal sum summe gesamt totale totaal";
const SHAPES: &str = "wkt geometry geom thegeom wktgeom";

pub(super) struct Layout {
    pub separator: u8,
    pub names: Vec<String>,
    pub shapes: Shapes,
    /// The byte and the line at which the rows begin.
    start: (usize, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shapes {
    Points { x: usize, y: usize, z: Option<usize>, in_degrees: bool },
    Text(usize),
}

impl Layout {
    pub fn find(text: &str, source: &Source) -> Result<Self> {
        let asked_crs = source.crs.as_deref().and_then(|crs| Crs::parse(crs).ok());
        let is_projected = asked_crs.is_some_and(|crs| !crs.is_geographic());
        let (mut offset, mut last_words, mut doubtful, mut by_position) = (0, None, None, None);
        for (line, number) in text.split_inclusive('\n').zip(1..).take(MAX_PREAMBLE) {
            let start = (offset, number);
            offset += line.len();
            let splits = SEPARATORS.map(|separator| (separator, split(line, separator)));
            for (separator, names) in splits.clone() {
                let shapes = match &source.columns {
                    Some(asked) => asked_columns(&names, asked),
                    None => known_columns(&names, is_projected),
                };
                let Some(shapes) = shapes else { continue };
                let layout = Self { separator, names, shapes, start: (offset, number + 1) };
                // A title can mention x and y too, but the rows below do not part as it does.
                if text[offset..].lines().take(MAX_PREAMBLE).any(|row| shapes.fit(&split(row, separator))) {
                    return Ok(layout);
                }
                doubtful = doubtful.or(Some(layout));
            }
            let numbers = |cells: &[String]| cells.iter().filter(|cell| is_coordinate(cell)).count();
            let rows = splits.into_iter().filter(|(_, cells)| numbers(cells) >= 2);
            if let Some((separator, row)) = rows.min_by_key(|(_, cells)| cells.len() - numbers(cells)) {
                let header = last_words.map(|line| split(line, separator)).filter(|names| names.len() >= row.len());
                by_position.get_or_insert_with(|| Self::by_position(header, &row, separator, start, source));
            }
            last_words = Some(line).filter(|line| line.contains(char::is_alphabetic)).or(last_words);
        }
        doubtful.map(Ok).or(by_position).unwrap_or_else(|| match text.trim().lines().next() {
            Some(line) => Err(no_columns(&format!("`{}`", excerpt(line)), source)),
            None => Err(Error::new("the file is empty").mend("export it again")),
        })
    }

    /// For a table with no header that places it, from its `first` row of numbers.
    fn by_position(
        header: Option<Vec<String>>,
        first: &[String],
        separator: u8,
        start: (usize, usize),
        source: &Source,
    ) -> Result<Self> {
        let position = |name: &String| name.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < first.len());
        let (x, y) = match (&source.columns, &header) {
            (Some([x, y]), _) => position(x).zip(position(y)),
            (None, None) if first.len() <= 3 && first.iter().all(|cell| is_coordinate(cell)) => Some((0, 1)),
            _ => None,
        }
        .ok_or_else(|| no_columns(&header.as_deref().unwrap_or(first).join(", "), source).at_line(start.1))?;
        let z = header.as_ref().map_or(Some(x.max(y) + 1).filter(|&z| z < first.len()), |names| height_column(names));
        let names = header.unwrap_or_else(|| vec![String::new(); first.len()]);
        Ok(Self { separator, names, shapes: Shapes::Points { x, y, z, in_degrees: false }, start })
    }

    /// Calls `row` with the line and the cells of each row that is not empty.
    pub fn each_row(&self, text: &str, file: &Path, mut row: impl FnMut(usize, &[&str]) -> Result<()>) -> Result<()> {
        let body = &text[self.start.0..];
        let (mut reader, mut record) = (reader(body, self.separator), csv::StringRecord::new());
        while reader.read_record(&mut record).map_err(Error::new)? {
            let (byte, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
            let blank_lines = body[byte..].bytes().take_while(u8::is_ascii_whitespace).filter(|&b| b == b'\n');
            let line = self.start.1 + line - 1 + blank_lines.count();
            let runs_to_the_end = reader.position().byte() as usize == body.len() && record.as_slice().contains('\n');
            if runs_to_the_end && body[byte..].matches('"').count() % 2 == 1 {
                return Err(Error::new("a quotation mark is never closed").at_line(line).mend("close or remove it"));
            }
            let cells = cells(&record, self.separator);
            let label = cells.iter().find(|cell| !cell.is_empty());
            let is_total = || label.is_some_and(|label| TOTALS.split(' ').any(|total| total == plain_name(label)));
            if body[reader.position().byte() as usize..].trim_start().is_empty() && is_total() {
                warn(format!("{}: line {line} holds totals, and was skipped", file.display()));
            } else if !cells.is_empty() {
                row(line, &cells)?;
            }
        }
        Ok(())
    }
}

impl Shapes {
    fn fit(self, row: &[String]) -> bool {
        match self {
            Self::Points { x, y, .. } => {
                [x, y].iter().all(|&axis| row.get(axis).is_some_and(|cell| is_coordinate(cell)))
            }
            Self::Text(column) => row.get(column).is_some_and(|cell| cell.contains('(')),
        }
    }
}

fn no_columns(found: &str, source: &Source) -> Error {
    let cause = match &source.columns {
        Some([x, y]) => format!("the columns `{x}` and `{y}` were not found among {found}"),
        None => format!("no columns of coordinates, such as x and y or lon and lat, were found among {found}"),
    };
    Error::new(cause).mend("set `columns` to the names or the numbers of the two that hold x and y")
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Trimmed, and without the empty ones at the end. A run of spaces is one separator.
fn cells(record: &csv::StringRecord, separator: u8) -> Vec<&str> {
    let mut cells: Vec<&str> =
        record.iter().map(unquoted).filter(|cell| separator != b' ' || !cell.is_empty()).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// After a space, quotation marks are still in the cell.
fn unquoted(cell: &str) -> &str {
    let trimmed = cell.trim_end_matches('\0').trim();
    let inside = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|_| cell.starts_with(' ')).unwrap_or(trimmed)
}

fn split(line: &str, separator: u8) -> Vec<String> {
    let line = line.trim_start_matches(['#', '/']);
    let record = reader(line, separator).records().flatten().next().unwrap_or_default();
    cells(&record, separator).into_iter().map(str::to_owned).collect()
}

/// A column's name in lower case, without its unit, accents, spaces and punctuation.
fn plain_name(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace('ä', "a").replace('ö', "o");
    let name = ["_m", "_ft", " m", " ft"].iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(&name);
    name.chars().filter(|character| character.is_alphanumeric()).collect()
}

fn find(names: &[String], known: &str) -> Option<usize> {
    let names: Vec<String> = names.iter().map(|name| plain_name(name)).collect();
    known.split(' ').find_map(|wanted| names.iter().position(|name| name == wanted))
}

/// The column or field that is likeliest to hold elevations.
pub(crate) fn height_column(names: &[String]) -> Option<usize> {
    find(names, HEIGHTS)
}

fn known_columns(names: &[String], is_projected: bool) -> Option<Shapes> {
    let pair = |x, y, in_degrees| {
        Some(Shapes::Points { x: find(names, x)?, y: find(names, y)?, z: height_column(names), in_degrees })
    };
    let (degrees, plane) = (pair(LONGITUDES, LATITUDES, true), pair(EASTINGS, NORTHINGS, false));
    let points = if is_projected { plane.or(degrees) } else { degrees.or(plane) };
    find(names, "wkt").map(Shapes::Text).or(points).or_else(|| find(names, SHAPES).map(Shapes::Text))
}

fn asked_columns(names: &[String], asked: &[String; 2]) -> Option<Shapes> {
    let column = |asked: &String| names.iter().position(|name| name.to_lowercase() == asked.trim().to_lowercase());
    let (x, y) = (column(&asked[0])?, column(&asked[1])?);
    let in_degrees = asked
        .iter()
        .all(|name| [LONGITUDES, LATITUDES].iter().any(|known| find(std::slice::from_ref(name), known).is_some()));
    let is_header = !asked.iter().all(|name| is_coordinate(name));
    is_header.then(|| Shapes::Points { x, y, z: height_column(names), in_degrees })
}
