//! Wavefront OBJ, with z up. Lines (`l`) are breaklines.

use super::builder::{ABSENT, Builder, bad_line, position};
use crate::error::Result;
use crate::formats::{Source, text};
use crate::warnings::warn;
use glam::DVec3;
use std::path::Path;

pub(super) fn read(path: &Path, source: &Source, builder: &mut Builder) -> Result<()> {
    let mut text = text::read(path, source.encoding.as_deref())?;
    if text.contains('\\') {
        text = text.replace("\\\r\n", " ").replace("\\\n", " ");
    }
    let mut corners = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let mut words = line.split_ascii_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            Some("v") => drop(builder.vertex(position(words).ok_or_else(|| bad_line(index, line, "v 10.5 20 3"))?)?),
            Some(kind @ ("f" | "l")) => {
                corners.clear();
                for word in words {
                    // Counted from 1, or back from the latest vertex; a texture coordinate and a normal may follow.
                    let number = word.split('/').next().and_then(|number| number.parse::<i64>().ok());
                    let number = number.ok_or_else(|| bad_line(index, line, "f 1 2 3"))?;
                    let corner = if number < 0 { builder.mesh.vertices.len() as i64 + number } else { number - 1 };
                    corners.push(corner.try_into().unwrap_or(ABSENT));
                }
                if kind == "f" { builder.face(&corners) } else { builder.breakline(&corners) }
            }
            _ => {}
        }
    }
    // The faces of a terrain, taken together, look along its up axis.
    let corner = |index: u32| builder.mesh.vertices.get(index as usize).copied().unwrap_or_default();
    let normals =
        builder.mesh.triangles.iter().map(|corners| corners.map(corner)).map(|[a, b, c]| (b - a).cross(c - a));
    let facing = normals.map(DVec3::abs).sum::<DVec3>();
    if facing.y > 2.0 * facing.x.max(facing.z) {
        warn(format!("{}: its axes look swapped, with y up; export it with z up", path.display()));
    }
    Ok(())
}
