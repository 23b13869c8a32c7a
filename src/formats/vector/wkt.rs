//! Well-known text, as tables hold it in a column.

use super::collector::deeper;
use super::model::{Geometry, Polygon};
use glam::{DVec3, dvec3};

/// Points, lines, polygons, and collections of them.
pub(super) fn parse(text: &str) -> Option<Geometry> {
    let mut geometry = Geometry::default();
    let without_srid = text.rsplit(';').next()?;
    add(&without_srid.to_uppercase(), 0, &mut geometry).map(|()| geometry)
}

fn add(text: &str, depth: usize, geometry: &mut Geometry) -> Option<()> {
    let text = text.trim();
    if text.ends_with("EMPTY") {
        return Some(());
    }
    let (name, body) = text.split_at(text.find('(')?);
    let name = name.trim();
    let has_z = !name.ends_with('M') || name.ends_with("ZM");
    let vertex = |text: &str| -> Option<DVec3> {
        let mut numbers = text.trim_matches(['(', ')', ' ']).split_whitespace().map(|word| word.parse().ok());
        Some(dvec3(numbers.next()??, numbers.next()??, numbers.next().filter(|_| has_z).unwrap_or(Some(f64::NAN))?))
    };
    let line = |text: &str| items(text)?.map(vertex).collect::<Option<Vec<_>>>();
    let lines = |text: &str| items(text)?.map(line).collect::<Option<Vec<_>>>();
    let polygon = |text: &str| lines(text).map(|rings| Polygon { rings });
    match name.trim_end_matches(['Z', 'M', ' ']) {
        "POINT" | "MULTIPOINT" => geometry.points.extend(line(body)?),
        "LINESTRING" => geometry.lines.push(line(body)?),
        "MULTILINESTRING" => geometry.lines.extend(lines(body)?),
        "POLYGON" => geometry.polygons.push(polygon(body)?),
        "MULTIPOLYGON" => geometry.polygons.extend(items(body)?.map(polygon).collect::<Option<Vec<_>>>()?),
        "GEOMETRYCOLLECTION" => items(body)?.try_for_each(|part| add(part, deeper(depth).ok()?, geometry))?,
        _ => return None,
    }
    Some(())
}

/// The items of a list in parentheses.
fn items(list: &str) -> Option<impl Iterator<Item = &str>> {
    let mut depth = 0;
    Some(list.trim().strip_prefix('(')?.strip_suffix(')')?.split(move |character| {
        depth += i64::from(character == '(') - i64::from(character == ')');
        character == ',' && depth == 0
    }))
}
