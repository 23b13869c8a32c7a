//! Delimited text with a point, or well-known text, in each row.

mod header;
mod numbers;

pub(crate) use header::height_column;

use super::collector::{Collector, MAX_FIELDS, past_limit};
use super::input::Input;
use super::model::Geometry;
use super::{placement, wkt};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::{self, excerpt};
use crate::space::crs::Crs;
use crate::warnings::warn;
use glam::dvec3;
use header::{Layout, Shapes};
use numbers::Column;
use std::path::Path;

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let text = input.text(source.encoding.as_deref())?;
    let layout = Layout::find(&text, source)?;
    if layout.names.len() > MAX_FIELDS {
        return Err(past_limit(MAX_FIELDS, "fields"));
    }
    let columns = survey(&text, &layout, input)?;
    let attributes = || (0..columns.len()).filter(|&column| layout.shapes != Shapes::Text(column));
    let fields = collector.columns(attributes().map(|column| &layout.names[column]))?;
    let (mut placed, mut skipped, mut first_skipped) = (0, 0, None);
    layout.each_row(&text, input.path(), |line, cells| {
        let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
        let geometry = match layout.shapes {
            Shapes::Text(column) => wkt::parse(cell(column)),
            Shapes::Points { x, y, z, .. } => {
                let [x, y] = [x, y].map(|axis| columns[axis].number(cell(axis)).or_else(|| numbers::angle(cell(axis))));
                let z = z.and_then(|axis| columns[axis].number(cell(axis))).unwrap_or(f64::NAN);
                x.zip(y).map(|(x, y)| Geometry { points: vec![dvec3(x, y, z)], ..Geometry::default() })
            }
        };
        let Some(geometry) = geometry else {
            first_skipped.get_or_insert_with(|| (line, excerpt(&cells.join(" "))));
            skipped += 1;
            return Ok(());
        };
        for (column, &field) in attributes().zip(&fields) {
            collector.set(field, columns[column].value(cell(column)));
        }
        collector.tally.add(
            "rows with more cells than the header (quote text that holds the separator)",
            (cells.len() > columns.len()).into(),
        );
        placed += 1;
        collector.push(geometry)
    })?;
    match first_skipped {
        Some((line, row)) if placed == 0 => {
            return Err(Error::new(format!("no row has usable coordinates; the first is `{row}`"))
                .at_line(line)
                .mend("set `columns` to the two that hold x and y"));
        }
        Some((line, row)) => warn(format!(
            "{}: rows without usable coordinates, skipped: {skipped} (the first is line {line}, `{row}`)",
            input.path().display()
        )),
        None => {}
    }
    match input.sibling("prj") {
        Some(prj) => placement::declared(&prj.text(None)?, source).map_err(|error| error.in_file(prj.path())),
        None => Ok(matches!(layout.shapes, Shapes::Points { in_degrees: true, .. }).then(Crs::wgs84)),
    }
}

/// Whether the start of a file shows columns of coordinates.
pub(super) fn starts_like_one(path: &Path) -> bool {
    let start = text::read_start(path).unwrap_or_default();
    Layout::find(&start, &Source::default()).is_ok()
}

/// A first pass, to learn which columns are numbers and how they are spelt.
fn survey(text: &str, layout: &Layout, input: &Input) -> Result<Vec<Column>> {
    let mut columns = vec![Column::default(); layout.names.len()];
    let (mut rows, mut long_rows) = (0, 0);
    layout.each_row(text, input.path(), |_, cells| {
        // Notes, units and totals are not evidence.
        if let Shapes::Points { x, y, .. } = layout.shapes
            && ![x, y].iter().all(|&axis| cells.get(axis).is_some_and(|cell| numbers::is_coordinate(cell)))
        {
            return Ok(());
        }
        (rows, long_rows) = (rows + 1, long_rows + usize::from(cells.len() > columns.len()));
        columns.iter_mut().zip(cells).for_each(|(column, cell)| column.observe(cell));
        Ok(())
    })?;
    if 2 * long_rows > rows && layout.separator == b',' {
        return Err(Error::new("most rows have more cells than the header, as if numbers had decimal commas")
            .mend("save the table with semicolons between the cells, or with decimal points"));
    }
    for (index, example, reading) in numbers::settle(&mut columns, layout.separator) {
        let (file, name) = (input.path().display(), &layout.names[index]);
        warn(format!(
            "{file}: `{example}` in the column {name} is ambiguous and was read as {reading}; \
             save it without thousands separators, with a decimal point"
        ));
    }
    Ok(columns)
}
