//! What a data file holds, for people and as JSON.

use super::http::is_url;
use super::raster::{self, Content, Raster, Window};
use super::source::Source;
use super::{mesh, vector};
use crate::error::Result;
use crate::space::Bounds;
use crate::space::crs::Crs;
use glam::{UVec2, uvec2};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::fmt::{self, Display};

/// The most cells that are read to find a raster's range; past it, an overview or a sample stands in.
const MAX_SCANNED_CELLS: u64 = 1 << 30;
const MAX_DOWNLOADED_CELLS: u64 = 1 << 20;

pub(crate) struct Description {
    kind: &'static str,
    crs: Option<Crs>,
    bounds: Bounds,
    facts: Vec<Fact>,
}

/// One line of the text, and its members of the JSON object.
struct Fact {
    label: &'static str,
    text: String,
    json: Value,
}

fn fact(label: &'static str, text: impl Display, json: Value) -> Fact {
    Fact { label, text: text.to_string(), json }
}

fn count(label: &'static str, count: usize) -> Fact {
    fact(label, count, json!({ label: count }))
}

pub(crate) fn describe(source: &Source) -> Result<Description> {
    let path = source.path();
    if raster::recognises(path) {
        describe_raster(source)
    } else if mesh::recognises(path) {
        let mesh = mesh::read(source)?;
        let heights = mesh.vertices.iter().map(|vertex| vertex.z);
        let range = heights.clone().reduce(f64::min).zip(heights.reduce(f64::max));
        let mut facts = vec![count("vertices", mesh.vertices.len()), count("triangles", mesh.triangles.len())];
        facts.extend([count("breaklines", mesh.breaklines.len()), range_fact("heights", range, "m")]);
        Ok(Description { kind: "mesh", bounds: mesh.bounds(), crs: mesh.crs, facts })
    } else if vector::recognises(path) {
        let vectors = vector::read(source)?;
        let fields = fact("fields", vectors.fields.join(", "), json!({ "fields": vectors.fields }));
        let heights = fact("heights", if vectors.has_z { "yes" } else { "no" }, json!({ "has_z": vectors.has_z }));
        let facts = vec![count("features", vectors.features.len()), fields, heights];
        Ok(Description { kind: "vector", bounds: vectors.bounds(), crs: vectors.crs, facts })
    } else {
        // Its error for a file of no known kind says what is read.
        describe_raster(source)
    }
}

fn describe_raster(source: &Source) -> Result<Description> {
    let raster = raster::open(source)?;
    let info = raster.info();
    let (size, matrix) = (info.sizes[0], info.crs_from_cell.matrix2);
    let cell = [matrix.x_axis.length(), matrix.y_axis.length()];
    let content = match &info.content {
        Content::Values { integer: true, bits } => format!("{bits}-bit integers"),
        Content::Values { .. } => "real numbers".into(),
        Content::Colors => "colours".into(),
        Content::Palette(colors) => format!("a palette of {} colours", colors.len()),
    };
    let budget = if is_url(source.path()) { MAX_DOWNLOADED_CELLS } else { MAX_SCANNED_CELLS };
    let is_exact = size.as_u64vec2().element_product() <= budget;
    let range = value_range(&*raster, source.band.unwrap_or(1) - 1, budget)?;
    let mut values = range_fact(
        "values",
        range.map(|(low, high)| (low.into(), high.into())),
        if is_exact { "" } else { "(estimated)" },
    );
    values.json["range_is_exact"] = is_exact.into();
    let mut facts = vec![
        fact("size", format!("{} x {}", size.x, size.y), json!({ "size": size.to_array() })),
        fact("cell", format!("{} x {}", cell[0] as f32, cell[1] as f32), json!({ "cell": cell })),
        count("bands", info.bands),
        fact("content", &content, json!({ "content": content })),
        values,
        count("overviews", info.sizes.len() - 1),
    ];
    if info.z_unit != 1.0 {
        facts.push(fact("z unit", format!("{} m", info.z_unit as f32), json!({ "z_unit": info.z_unit })));
    }
    if !info.georeferenced {
        facts.push(fact("place", "not given by the file", json!({ "georeferenced": false })));
    }
    Ok(Description { kind: "raster", crs: info.crs.clone(), bounds: info.bounds(), facts })
}

fn range_fact(label: &'static str, range: Option<(f64, f64)>, suffix: &str) -> Fact {
    let text = range.map_or("none".into(), |(low, high)| format!("{} to {} {suffix}", low as f32, high as f32));
    fact(label, text.trim_end(), json!({ "min": range.map(|range| range.0), "max": range.map(|range| range.1) }))
}

/// The least and greatest value, from no more than about `budget` cells.
fn value_range(raster: &dyn Raster, band: usize, budget: u64) -> Result<Option<(f32, f32)>> {
    const BLOCK_CELLS: u32 = 1 << 18;
    let info = raster.info();
    let cells = |size: UVec2| size.as_u64vec2().element_product();
    let fits = |&size: &UVec2| cells(size) <= if size == info.sizes[0] { budget } else { budget.min(1 << 24) };
    let overview = info.sizes.iter().position(fits).unwrap_or(info.sizes.len() - 1);
    let size = info.sizes[overview];
    let columns = 512u32.next_multiple_of(info.chunk.x).min(1 << 22);
    let block = uvec2(columns, (BLOCK_CELLS / columns).max(1).next_multiple_of(info.chunk.y));
    let blocks = uvec2(size.x.div_ceil(block.x), size.y.div_ceil(block.y));
    // A sample is a lattice of blocks.
    let sampled = ((budget / 16 / cells(block)).max(1) as f64 / cells(blocks) as f64).sqrt();
    let taken = if fits(&size) || cells(size) <= budget {
        blocks
    } else {
        (blocks.as_dvec2() * sampled).ceil().as_uvec2().min(UVec2::splat(64))
    };
    let widen = |(low, high): (f32, f32), (least, greatest): (f32, f32)| (low.min(least), high.max(greatest));
    let nothing = (f32::INFINITY, f32::NEG_INFINITY);
    let range = (0..taken.element_product()).into_par_iter().map(|index| {
        let place = (uvec2(index % taken.x, index / taken.x).as_dvec2() + 0.5) * blocks.as_dvec2() / taken.as_dvec2();
        let window = Window { corner: place.as_uvec2() * block, size: block }.intersection(Window::whole(size));
        let window = if raster.is_uniform(overview, window)? { Window { size: UVec2::ONE, ..window } } else { window };
        Ok(raster.values(overview, window, band)?.cells.iter().fold(nothing, |range, &cell| widen(range, (cell, cell))))
    });
    let (low, high) = range.try_reduce(|| nothing, |a, b| Result::<_>::Ok(widen(a, b)))?;
    raster::warn_of_undeclared_nodata(info, [low, high]);
    Ok((low <= high).then_some((low, high)))
}

impl Description {
    pub fn to_json(&self) -> Value {
        let bounds = (!self.bounds.is_empty()).then(|| self.bounds.to_array());
        let common = json!({ "kind": self.kind, "crs": self.crs.as_ref().map(Crs::name), "bounds": bounds });
        let objects = [&common].into_iter().chain(self.facts.iter().map(|fact| &fact.json));
        Value::Object(
            objects.filter_map(Value::as_object).flatten().map(|(key, value)| (key.clone(), value.clone())).collect(),
        )
    }
}

impl Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:<11}{}", "kind", self.kind)?;
        writeln!(f, "{:<11}{}", "crs", self.crs.as_ref().map_or("none".into(), Crs::title))?;
        write!(f, "{:<11}{}", "bounds", if self.bounds.is_empty() { "none".into() } else { self.bounds.to_string() })?;
        self.facts.iter().try_for_each(|Fact { label, text, .. }| write!(f, "\n{label:<11}{text}"))
    }
}
