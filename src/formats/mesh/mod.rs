//! Surveyed surfaces: triangle meshes, and points with breaklines.

mod builder;
mod landxml;
mod obj;
mod ply;
mod sms;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use builder::Mesh;

use super::vector::{self, Degrees};
use super::{Source, text};
use crate::error::{Error, Result};
use crate::space::crs::Crs;
use crate::warnings::warn;
use builder::Builder;
use std::path::Path;

type Reader = fn(&Path, &Source, &mut Builder) -> Result<()>;

fn reader(path: &Path) -> Option<Reader> {
    Some(match text::extension(path).as_str() {
        "xml" | "landxml" => landxml::read,
        "2dm" => sms::read,
        "obj" => obj::read,
        "ply" => ply::read,
        _ => return None,
    })
}

/// Whether a file is a mesh of its own accord. `read` also takes any vector file with heights, as a survey.
pub(crate) fn recognises(path: &Path) -> bool {
    match text::extension(path).as_str() {
        "xml" => text::read_start(path).is_ok_and(|start| start.to_lowercase().contains("landxml")),
        "xyz" => super::scatter::is_scattered(path),
        _ => reader(path).is_some() || vector::is_multipatch(path),
    }
}

/// Reads the files of a source as one surface, in the CRS of the first that has one.
pub(crate) fn read(source: &Source) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    match source.paths.iter().map(|path| reader(path)).collect::<Option<Vec<_>>>() {
        Some(readers) => source.paths.iter().zip(readers).try_for_each(|(path, read)| {
            read_file(path, read, source).and_then(|part| mesh.append(part)).map_err(|error| error.in_file(path))
        })?,
        None => mesh = survey::read(source)?,
    }
    if mesh.vertices.len() < 3 {
        return Err(Error::new("it holds no surface: fewer than three points have a height")
            .in_file(source.path())
            .mend("give faces, points with z, or a column or attribute named z, elevation or height"));
    }
    Ok(mesh)
}

fn read_file(path: &Path, read: Reader, source: &Source) -> Result<Mesh> {
    let mut builder = Builder::default();
    read(path, source, &mut builder)?;
    let declared = builder.crs.take().or_else(|| text::read(&path.with_extension("prj"), None).ok());
    let z_unit = builder.z_unit;
    let mut mesh = builder.finish(path, source.nodata)?;
    mesh.crs = source.crs.as_deref().or(declared.as_deref()).map(|crs| Crs::parse(crs.trim())).transpose()?;
    if let Some(crs) = mesh.crs.take_if(|crs| {
        crs.is_geographic() && Degrees::of(mesh.vertices.iter().map(|vertex| vertex.truncate())) != Degrees::Fit
    }) {
        let (path, title, bounds) = (path.display(), crs.title(), mesh.bounds());
        warn(format!(
            "{path}: its CRS, {title}, is in degrees, but the coordinates {bounds} cannot be; \
             they are taken to be in the scene's CRS, unless you set `crs`"
        ));
    }
    let z_unit = source.z_unit.or(z_unit).or_else(|| mesh.crs.as_ref()?.z_unit());
    if z_unit.is_none() {
        builder::doubt_metres(mesh.crs.as_ref(), path);
    }
    // The two feet differ by two parts in a million, and files seldom say rightly which is theirs.
    let xy_scale = mesh.crs.as_ref().and_then(|crs| Some(mesh.xy_unit.take()? / crs.unit()?));
    let xy_scale = xy_scale.filter(|scale| (scale - 1.0).abs() > 1e-3).unwrap_or(1.0);
    let scale = glam::dvec3(xy_scale, xy_scale, z_unit.unwrap_or(1.0));
    mesh.vertices.iter_mut().for_each(|vertex| *vertex *= scale);
    mesh.xy_unit.take_if(|unit| *unit == 1.0);
    mesh.crs = mesh.crs.as_ref().map(Crs::horizontal);
    Ok(mesh)
}
