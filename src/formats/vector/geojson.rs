//! GeoJSON: RFC 7946, the `crs` member of 2008, and sequences with a feature to a line.

use super::collector::{Collector, deeper};
use super::curves::{assemble, kind};
use super::input::Input;
use super::json::Json;
use super::model::{Geometry, Polygon, Value, Vectors};
use super::placement;
use crate::error::{AtPath, Result};
use crate::formats::Source;
use crate::space::crs::Crs;
use glam::DVec3;
use serde_json::json;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(super) fn read(input: &Input, source: &Source, collector: &mut Collector) -> Result<Option<Crs>> {
    let text = input.text(source.encoding.as_deref())?;
    let mut json = Json::new(&text);
    let mut reader = Reader { collector, crs: None };
    loop {
        match json.peek() {
            Some(b'[') => json.array(|json| reader.feature(json, 0))?,
            _ => reader.feature(&mut json, 0)?,
        }
        if json.peek().is_none() {
            return reader.crs.map_or(Ok(Some(Crs::wgs84())), |name| placement::declared(&name, source));
        }
    }
}

struct Reader<'a> {
    collector: &'a mut Collector,
    /// What a `crs` member names; empty where it says that the system is unknown.
    crs: Option<String>,
}

/// What an object turned out to be, once all of its members were seen.
enum Object {
    Collection,
    Shape(Geometry),
}

impl Reader<'_> {
    /// A feature, a collection of them, or a bare geometry.
    fn feature(&mut self, json: &mut Json, depth: usize) -> Result<()> {
        match self.object(json, depth, true)? {
            Object::Collection => Ok(()),
            Object::Shape(geometry) => self.collector.push(geometry),
        }
    }

    fn object(&mut self, json: &mut Json, depth: usize, is_feature: bool) -> Result<Object> {
        let mut geometry = Geometry::default();
        if json.peek() == Some(b'n') {
            return json.skip().map(|()| Object::Shape(geometry));
        }
        let start = *json;
        let (mut kind, mut is_collection, mut is_shape, mut is_empty) = (Cow::Borrowed(""), false, false, depth > 0);
        // Members come in any order, so some have to wait for the others.
        let (mut coordinates, mut properties, mut id) = (None, None, None);
        json.object(|json, key| {
            is_empty = false;
            is_collection |= key == "features";
            is_shape |= ["geometry", "geometries", "coordinates"].contains(&key);
            let mut part = |json: &mut Json| {
                if let Object::Shape(part) = self.object(json, deeper(depth)?, false)? {
                    assemble(kind::COLLECTION, part, &mut geometry);
                }
                Ok(())
            };
            match (key, json.peek()) {
                ("type", Some(b'"')) => json.string().map(|name| kind = name),
                ("geometry", _) => part(json),
                ("geometries", Some(b'[')) => json.array(part),
                ("coordinates", Some(b'[')) if !kind.is_empty() => self.shape(json, &kind, &mut geometry),
                ("features", Some(b'[')) => json.array(|json| self.feature(json, deeper(depth)?)),
                ("properties", Some(b'{')) if kind == "Feature" => self.properties(json),
                ("id", Some(b'"')) if is_feature => json.string().map(|text| id = Some(text)),
                ("crs", _) => crs_name(json).map(|name| self.crs = Some(name)),
                (_, first) => {
                    match (key, first) {
                        ("coordinates", Some(b'[')) => coordinates = Some(*json),
                        ("properties", Some(b'{')) => properties = Some(*json),
                        _ => {}
                    }
                    json.skip()
                }
            }
        })?;
        if is_collection || kind == "FeatureCollection" {
            return Ok(Object::Collection);
        }
        if !is_shape && kind != "Feature" && !is_empty {
            return Err(start
                .error("this is JSON, but not GeoJSON")
                .mend("convert TopoJSON or Esri JSON with ogr2ogr"));
        }
        coordinates.map_or(Ok(()), |mut json| self.shape(&mut json, &kind, &mut geometry))?;
        properties.filter(|_| is_feature).map_or(Ok(()), |mut json| self.properties(&mut json))?;
        if let Some(id) = id {
            self.collector.set_default("id", Value::Text(id.into_owned()))?;
        }
        Ok(Object::Shape(geometry))
    }

    fn properties(&mut self, json: &mut Json) -> Result<()> {
        json.object(|json, name| self.collector.set_named(name, json.value()?))
    }

    fn shape(&mut self, json: &mut Json, kind: &str, geometry: &mut Geometry) -> Result<()> {
        let line = |json: &mut Json| json.list(position);
        let polygon = |json: &mut Json| json.list(line).map(|rings| Polygon { rings });
        let is = |name: &str| kind.eq_ignore_ascii_case(name);
        match kind {
            _ if is("Point") => geometry.points.push(position(json)?),
            _ if is("MultiPoint") => geometry.points = line(json)?,
            _ if is("LineString") => geometry.lines = vec![line(json)?],
            _ if is("MultiLineString") => geometry.lines = json.list(line)?,
            _ if is("Polygon") => geometry.polygons = vec![polygon(json)?],
            _ if is("MultiPolygon") => geometry.polygons = json.list(polygon)?,
            _ => {
                self.collector.tally.add("geometries of an unknown type, skipped", 1);
                json.skip()?;
            }
        }
        Ok(())
    }
}

fn position(json: &mut Json) -> Result<DVec3> {
    let mut position = [f64::NAN; 3];
    let mut axes = position.iter_mut();
    json.array(|json| json.number().map(|number| axes.next().into_iter().for_each(|axis| *axis = number)))?;
    Ok(position.into())
}

fn crs_name(json: &mut Json) -> Result<String> {
    let text = json.value()?.to_string();
    let Ok(member) = serde_json::from_str::<serde_json::Value>(&text) else { return Ok(text) };
    let property = |key: &str| member["properties"].get(key).map(|v| v.as_str().map_or(v.to_string(), str::to_owned));
    let code = || property("code").map(|code| format!("EPSG:{code}"));
    Ok(property("name").or_else(|| property("urn")).or_else(code).unwrap_or_default())
}

/// Keeps the coordinates as they are, and names any system but WGS 84 in a `crs` member.
pub(super) fn write(vectors: &Vectors, path: &Path) -> Result<()> {
    let named = |name: String| Some(json!({ "type": "name", "properties": { "name": name } }));
    let crs = match vectors.crs.as_ref().map(|crs| (crs, crs.epsg())) {
        None => Some(json!(null)),
        Some((_, Some(4326))) => None,
        Some((_, Some(code))) => named(format!("urn:ogc:def:crs:EPSG::{code}")),
        Some((crs, None)) => named(crs.to_wkt()),
    };
    let write = || -> io::Result<()> {
        let mut out = BufWriter::new(File::create(path)?);
        let name = json!(path.file_stem().unwrap_or_default().to_string_lossy());
        let crs = crs.map_or(String::new(), |crs| format!("\"crs\":{crs},"));
        write!(out, "{{\"type\":\"FeatureCollection\",\"name\":{name},{crs}\"features\":[")?;
        for (index, feature) in vectors.features.iter().enumerate() {
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            let (properties, geometry) = (vectors.attributes(index), to_json(&feature.geometry));
            write!(out, "{{\"type\":\"Feature\",\"properties\":{properties},\"geometry\":{geometry}}}")?;
        }
        out.write_all(b"\n]}\n")?;
        out.flush()
    };
    write().at_path(path)
}

fn to_json(geometry: &Geometry) -> serde_json::Value {
    type Json = serde_json::Value;
    let position = |vertex: &DVec3| Json::from(&vertex.to_array()[..if vertex.z.is_nan() { 2 } else { 3 }]);
    let ring = |ring: &Vec<DVec3>| ring.iter().chain(ring.first()).map(position).collect::<Json>();
    let kinds: [(&str, Vec<Json>); 3] = [
        ("Point", geometry.points.iter().map(position).collect()),
        ("LineString", geometry.lines.iter().map(|line| line.iter().map(position).collect()).collect()),
        ("Polygon", geometry.polygons.iter().map(|polygon| polygon.rings.iter().map(ring).collect()).collect()),
    ];
    let shapes = kinds.into_iter().filter_map(|(name, parts)| match &parts[..] {
        [] => None,
        [only] => Some(json!({ "type": name, "coordinates": only })),
        _ => Some(json!({ "type": format!("Multi{name}"), "coordinates": parts })),
    });
    let mut shapes: Vec<Json> = shapes.collect();
    if shapes.len() > 1 { json!({ "type": "GeometryCollection", "geometries": shapes }) } else { shapes.pop().into() }
}
