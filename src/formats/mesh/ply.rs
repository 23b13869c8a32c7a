//! Stanford PLY, as text and in both byte orders. Edges are breaklines.

use super::builder::{ABSENT, Builder, bad_line};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::formats::text::{self, excerpt};
use crate::formats::vector::Bytes;
use glam::DVec3;
use std::path::Path;
use std::str::SplitAsciiWhitespace;

/// Reads one binary number of a property's type.
type Scalar = fn(&mut Bytes) -> Result<f64>;

struct Element<'a> {
    name: &'a str,
    count: u64,
    properties: Vec<Property<'a>>,
}

struct Property<'a> {
    name: &'a str,
    /// The type of the length, if this is a list.
    length: Option<Scalar>,
    item: Scalar,
}

enum Body<'a> {
    Text(SplitAsciiWhitespace<'a>),
    Binary(Bytes<'a>),
}

pub(super) fn read(path: &Path, source: &Source, builder: &mut Builder) -> Result<()> {
    const END: &[u8] = b"end_header";
    let mut file = text::read_bytes(path)?;
    if !file.starts_with(b"ply") {
        file = text::decode(file, source.encoding.as_deref(), path)?.into_bytes();
    }
    let end = file.windows(END.len()).position(|word| word == END);
    let end = end.ok_or_else(|| Error::new("this is not a PLY file, or it is cut short").mend("export it again"))?;
    let header = String::from_utf8_lossy(&file[..end]).replace("\r\n", "\n").replace('\r', "\n");
    let rest = &file[end + END.len()..];
    let rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
    let text;
    let mut body = match header.lines().find_map(|line| line.strip_prefix("format")?.split_whitespace().next()) {
        Some("binary_little_endian") => Body::Binary(Bytes::little_endian(rest)),
        Some("binary_big_endian") => Body::Binary(Bytes::big_endian(rest)),
        _ => {
            text = String::from_utf8_lossy(rest);
            Body::Text(text.split_ascii_whitespace())
        }
    };
    let crs = header.lines().find_map(|line| line.strip_prefix("comment crs")).map(|crs| crs.trim_matches([':', ' ']));
    builder.crs = crs.filter(|crs| !crs.is_empty()).map(str::to_owned);
    elements(&header)?.iter().try_for_each(|element| element.read(&mut body, builder))
}

fn elements(header: &str) -> Result<Vec<Element<'_>>> {
    let mut elements: Vec<Element> = Vec::new();
    for (index, line) in header.lines().enumerate() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let property = match words[..] {
            ["element", name, count] => {
                let count = count.parse().map_err(|_| bad_line(index, line, "element vertex 100"))?;
                elements.push(Element { name, count, properties: Vec::new() });
                continue;
            }
            ["property", "list", length, item, name] => {
                scalar(length).zip(scalar(item)).map(|(length, item)| Property { name, length: Some(length), item })
            }
            ["property", item, name] => scalar(item).map(|item| Property { name, length: None, item }),
            ["element" | "property", ..] => None,
            _ => continue,
        };
        let (element, property) =
            elements.last_mut().zip(property).ok_or_else(|| bad_line(index, line, "property float x"))?;
        element.properties.push(property);
    }
    // They take no room in the file, so their count could be anything.
    elements.retain(|element| !element.properties.is_empty());
    Ok(elements)
}

fn scalar(name: &str) -> Option<Scalar> {
    Some(match name {
        "char" | "int8" => |bytes| bytes.i8().map(f64::from),
        "uchar" | "uint8" => |bytes| bytes.u8().map(f64::from),
        "short" | "int16" => |bytes| bytes.i16().map(f64::from),
        "ushort" | "uint16" => |bytes| bytes.u16().map(f64::from),
        "int" | "int32" => |bytes| bytes.i32().map(f64::from),
        "uint" | "uint32" => |bytes| bytes.u32().map(f64::from),
        "int64" => |bytes| bytes.i64().map(|number| number as f64),
        "uint64" => |bytes| bytes.u64().map(|number| number as f64),
        "float" | "float32" => |bytes| bytes.f32().map(f64::from),
        "double" | "float64" => |bytes| bytes.f64(),
        _ => return None,
    })
}

impl Element<'_> {
    fn read(&self, body: &mut Body, builder: &mut Builder) -> Result<()> {
        let index = |number: f64| if number >= 0.0 { number as u32 } else { ABSENT };
        let mut corners = Vec::new();
        for _ in 0..self.count {
            let mut vertex = DVec3::NAN;
            corners.clear();
            for property in &self.properties {
                for _ in 0..property.length.map_or(Ok(1.0), |length| body.number(length))? as u64 {
                    let number = body.number(property.item)?;
                    match property.name {
                        "x" | "X" => vertex.x = number,
                        "y" | "Y" => vertex.y = number,
                        "z" | "Z" => vertex.z = number,
                        "vertex_indices" | "vertex_index" | "vertex1" | "vertex2" => corners.push(index(number)),
                        _ => {}
                    }
                }
            }
            match self.name {
                "vertex" => drop(builder.vertex(vertex)?),
                "face" => builder.face(&corners),
                "edge" => builder.breakline(&corners),
                "tristrips" => {
                    corners.windows(3).filter(|face| !face.contains(&ABSENT)).for_each(|face| builder.face(face))
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Body<'_> {
    fn number(&mut self, scalar: Scalar) -> Result<f64> {
        let word = match self {
            Self::Binary(bytes) => return scalar(bytes),
            Self::Text(words) => {
                words.next().ok_or_else(|| Error::new("the file is cut short").mend("copy it again"))?
            }
        };
        let number = word.parse().ok().or_else(|| text::number(word));
        number.ok_or_else(|| Error::new(format!("`{}` is not a number", excerpt(word))).mend("export the file again"))
    }
}
