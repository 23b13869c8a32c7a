//! Gridded XYZ: a line for each cell's centre and value, in any order. Cells that are left out have no data.

use super::ascii_grid::{is_blank, read_text};
use super::header::{Header, north_up, piece_bytes};
use super::sample::SampleType;
use super::store::{Opened, Whole};
use crate::error::{Error, Result};
use crate::formats::blob::{Blob, zeroed};
use crate::formats::source::Source;
use crate::formats::text;
use crate::warnings::warn;
use glam::{DVec2, dvec2, uvec2};
use std::path::Path;

/// Lines of titles and headings that may come before the first point.
const MAX_LINES_ABOVE: usize = 100;
/// How far off the grid, in cells, rounding may have moved a point.
const GRID_TOLERANCE: f64 = 0.15;
/// Points that fill less of their grid are a survey whose coordinates were rounded.
const MAX_CELLS_PER_POINT: u64 = 50;
const COLUMN_NAMES: [&[&str]; 3] = [
    &["x", "lon", "long", "lng", "longitude", "e", "east", "easting"],
    &["y", "lat", "latitude", "n", "north", "northing"],
    &["z", "h", "alt", "altitude", "ele", "elev", "elevation", "height", "depth", "value"],
];

pub(super) fn open(blob: &dyn Blob, path: &Path, source: &Source, encoding: Option<&str>) -> Result<Opened> {
    let points = read_points(&read_text(blob, path, encoding)?, source.columns.as_ref())?;
    let scattered = || {
        Error::new("its points do not lie on a regular grid")
            .mend("list it under `tins` in [terrain] to triangulate it")
    };
    let [columns, rows] = [0, 1].map(|axis| Axis::through(points.iter().map(|(place, _)| place[axis]).collect()));
    let (columns, rows) = columns.zip(rows).ok_or_else(scattered)?;
    let size = uvec2(columns.count, rows.count);
    if size.as_u64vec2().element_product() > MAX_CELLS_PER_POINT * points.len() as u64 {
        return Err(scattered());
    }
    let mut bytes = zeroed(piece_bytes(size, 4)?)?;
    let cells = bytes.as_chunks_mut::<4>().0;
    cells.fill(f32::NAN.to_ne_bytes());
    let mut conflicts = 0;
    for &(place, value) in &points {
        let (column, row) = columns.index(place.x).zip(rows.index(place.y)).ok_or_else(scattered)?;
        let cell = &mut cells[(size.y as usize - 1 - row) * size.x as usize + column];
        let before = f32::from_ne_bytes(std::mem::replace(cell, value.to_ne_bytes()));
        conflicts += usize::from(!before.is_nan() && before != value);
    }
    if conflicts > 0 {
        warn(format!("{}: {conflicts} points give a cell a second value; the last is used", path.display()));
    }
    let is_integer = points.iter().all(|(_, value)| value.is_nan() || value.fract() == 0.0);
    let version = bytes.version();
    let mut header = Header::new(size, 1, if is_integer { SampleType::I32 } else { SampleType::F32 }, version)?;
    let cell = dvec2(columns.step, rows.step);
    header.crs_from_cell =
        Some(north_up(dvec2(columns.first, rows.first) + cell * dvec2(-0.5, f64::from(size.y) - 0.5), cell));
    Ok((header, Box::new(Whole::decoded(size, 1, SampleType::F32, bytes))))
}

/// Evenly spaced coordinates.
struct Axis {
    first: f64,
    step: f64,
    count: u32,
}

impl Axis {
    fn through(mut coordinates: Vec<f64>) -> Option<Self> {
        coordinates.sort_unstable_by(f64::total_cmp);
        coordinates.dedup_by(|a, b| *a - *b <= 1e-11 * a.abs());
        let gaps = || coordinates.windows(2).map(|pair| pair[1] - pair[0]);
        let least = gaps().reduce(f64::min)?;
        // Rounded coordinates make single steps differ a little, so they are averaged before steps are counted.
        let single = || gaps().filter(|&gap| gap < 1.5 * least);
        let step = single().sum::<f64>() / single().count() as f64;
        let steps: f64 = gaps().map(|gap| (gap / step).round()).sum();
        let (first, last) = (coordinates[0], coordinates[coordinates.len() - 1]);
        (steps < 1e9).then(|| Self { first, step: (last - first) / steps, count: steps as u32 + 1 })
    }

    fn index(&self, coordinate: f64) -> Option<usize> {
        let steps = (coordinate - self.first) / self.step;
        ((steps - steps.round()).abs() <= GRID_TOLERANCE).then(|| steps.round() as usize)
    }
}

/// What parts the fields of a line; `None` is any white space.
#[derive(Clone, Copy)]
struct Separator(Option<char>);

impl Separator {
    fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) {
        fields.clear();
        match self.0 {
            Some(separator) => fields.extend(line.split(separator).map(|field| field.trim().trim_matches(['"', '\'']))),
            None => fields.extend(line.split_whitespace().map(|field| field.trim_matches([',', '"']))),
        }
    }

    /// The first that finds three numbers in `line`. The comma comes last, as it may be a decimal one.
    fn of(line: &str) -> Option<Self> {
        let mut fields = Vec::new();
        [Some(';'), Some('\t'), Some('|'), None, Some(',')].map(Self).into_iter().find(|separator| {
            separator.split(line, &mut fields);
            let numbers = fields.iter().filter(|field| text::number(field).is_some()).count();
            let blanks = fields.iter().filter(|field| is_blank(field) || field.is_empty()).count();
            numbers >= 2 && numbers + blanks >= 3 && numbers + blanks + 1 >= fields.len()
        })
    }
}

fn read_points(text: &str, asked: Option<&[String; 2]>) -> Result<Vec<(DVec2, f32)>> {
    let is_empty = |line: &str| line.chars().all(|c| c.is_whitespace() || ";,\"".contains(c));
    let lines = || text.lines().enumerate().filter(|(_, line)| !is_empty(line));
    let is_comment = |line: &str| line.trim_start().starts_with(['#', '/']);
    let first_point = lines().take(MAX_LINES_ABOVE).enumerate().find_map(|(above, (_, line))| {
        Separator::of(line).filter(|_| !is_comment(line)).map(|separator| (above, separator))
    });
    let (above, separator) = first_point.ok_or_else(|| {
        Error::new("it is neither an ASCII grid nor lines of x, y and z").mend("check that it is the file you meant")
    })?;
    // A first point with a faulty field must be refused like any other, and not pass for a title.
    let is_faulty_point = |(_, line): (usize, &str)| {
        let mut fields = Vec::new();
        separator.split(line, &mut fields);
        let numbers = fields.iter().filter(|field| text::number(field).is_some()).count();
        !is_comment(line) && numbers >= 2 && numbers + 1 == fields.len()
    };
    let above = above - usize::from(lines().take(above).last().is_some_and(is_faulty_point));
    let mut fields = Vec::new();
    let headings = lines().take(above).filter_map(|(_, line)| {
        separator.split(line.trim_start_matches(['#', '/', ' ']), &mut fields);
        named_columns(&fields, asked)
    });
    let [x, y, z] = headings.last().unwrap_or([0, 1, 2]);
    let point = |(index, line): (usize, _)| {
        separator.split(line, &mut fields);
        let number = |column: usize| fields.get(column).and_then(|field| text::number(field));
        let blank = fields.get(z).is_some_and(|field| field.is_empty() || is_blank(field)).then_some(f64::NAN);
        match (number(x), number(y), number(z).or(blank)) {
            (Some(x), Some(y), Some(z)) => Ok((dvec2(x, y), z as f32)),
            _ => Err(Error::new(format!("`{}` is not an x, a y and a z", text::excerpt(line)))
                .at_line(index + 1)
                .mend("correct or delete that line")),
        }
    };
    lines().skip(above).filter(|(_, line)| !is_comment(line)).map(point).collect()
}

fn named_columns(headings: &[&str], asked: Option<&[String; 2]>) -> Option<[usize; 3]> {
    let find = |axis: usize| {
        headings.iter().position(|heading| match asked.and_then(|asked| asked.get(axis)) {
            Some(name) => heading.eq_ignore_ascii_case(name),
            None => {
                let word = heading.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
                COLUMN_NAMES[axis].iter().any(|name| name.eq_ignore_ascii_case(word))
            }
        })
    };
    let (x, y) = (find(0)?, find(1)?);
    Some([x, y, find(2).or_else(|| (x.min(y)..headings.len()).chain(0..3).find(|&z| z != x && z != y))?])
}
