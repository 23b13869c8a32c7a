//! Where features lie: declared systems, the likely mistakes in them, and the move into the world.

use super::model::{Feature, Geometry, Polygon, Vectors};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::space::crs::{Crs, Frame, Link};
use crate::space::{Bounds, Metres};
use crate::warnings::warn;
use glam::{DVec2, DVec3, Vec2Swizzles, Vec3Swizzles};
use rayon::prelude::*;
use std::path::Path;

/// How many features a guess about their place looks at.
const SAMPLES: usize = 200;
/// Features this far from the terrain's centre are suspect, if another reading brings them ten times nearer.
const FAR: Metres = 300e3;

/// How most of some points fit as longitude and latitude.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Degrees {
    Fit,
    Swapped,
    Impossible,
}

impl Degrees {
    pub fn of(points: impl Iterator<Item = DVec2> + Clone) -> Self {
        let fits = |point: DVec2| point.x.abs() <= 360.0 && point.y.abs() <= 90.001;
        if 2 * points.clone().filter(|&point| fits(point)).count() >= points.clone().count() {
            Self::Fit
        } else if points.into_iter().all(|point| fits(point.yx())) {
            Self::Swapped
        } else {
            Self::Impossible
        }
    }
}

/// A vertex from each of some features, spread through the list.
pub(super) fn sample(features: &[Feature]) -> impl Iterator<Item = DVec2> + Clone {
    let spread = features.iter().step_by(features.len() / SAMPLES + 1);
    spread.filter_map(|feature| Some(feature.geometry.vertices().next()?.xy()))
}

/// The CRS that a file declares. One that cannot be understood is no fault if the user names another.
pub(super) fn declared(definition: &str, source: &Source) -> Result<Option<Crs>> {
    if source.crs.is_some() || definition.trim().is_empty() {
        return Ok(None);
    }
    Crs::parse(definition.trim()).map(Some)
}

/// As `declared`, for a file that gives both an EPSG code and a definition.
pub(super) fn coded(epsg: Option<i64>, definition: &str, source: &Source) -> Result<Option<Crs>> {
    match epsg.map(|code| declared(&format!("EPSG:{code}"), source)) {
        Some(known @ Ok(_)) => known,
        Some(unknown) if definition.is_empty() => unknown,
        _ => declared(definition, source),
    }
}

/// Names the mistakes that a file's coordinates show by themselves, and swaps axes that can only be meant swapped.
pub(super) fn check(features: &mut [Feature], crs: Option<&Crs>, file: &Path) {
    let Some(crs) = crs else { return };
    let (file, title, bounds) = (file.display(), crs.title(), Bounds::around(sample(features)));
    match (crs.is_geographic(), Degrees::of(sample(features))) {
        (true, Degrees::Swapped) => {
            warn(format!("{file}: the axes are swapped, with latitude first; they were swapped back"));
            for Feature { geometry, .. } in features {
                geometry.vertices_mut().for_each(|vertex| *vertex = vertex.yxz());
                geometry.polygons.iter_mut().for_each(Polygon::orient);
            }
        }
        (true, Degrees::Impossible) => warn(format!(
            "{file}: its CRS, {title}, is in degrees, but coordinates such as {bounds} cannot be; \
             they are taken to be in the scene's CRS, unless you set `crs`"
        )),
        (false, Degrees::Fit) if !bounds.is_empty() && bounds.size().max_element() < 20.0 => warn(format!(
            "{file}: its CRS, {title}, is projected, but its coordinates look like degrees; \
             if they are, set `crs` to EPSG:4326"
        )),
        _ => {}
    }
}

/// Moves vertices from one system to another, for joining files that disagree.
pub(crate) fn reproject<'a>(vertices: impl Iterator<Item = &'a mut DVec3>, from: &Crs, to: &Crs) -> Result<()> {
    let mut vertices = vertices.peekable();
    let Some(first) = vertices.peek() else { return Ok(()) };
    let frame = Frame::choose(None, Some(from), Bounds::at(first.xy()))?;
    let (from_link, to_link) = (frame.link(Some(from))?, frame.link(Some(to))?);
    for vertex in vertices {
        let moved = from_link.world_from_data(vertex.xy()).and_then(|world| to_link.data_from_world(world));
        let moved = moved.ok_or_else(|| {
            Error::new(format!("its points have no place in {}, the CRS of the files before it", to.title()))
                .mend("give it a layer of its own")
        })?;
        *vertex = moved.extend(vertex.z);
    }
    Ok(())
}

impl Vectors {
    /// The same features with x and y in the world. Those with no place there keep their index and lose their shape.
    pub fn into_world(mut self, frame: &Frame) -> Result<Self> {
        let link = likeliest_link(&self, frame)?;
        let lose = |Feature { geometry, .. }: &mut Feature| {
            let placed = geometry.vertices_mut().try_for_each(|vertex| {
                *vertex = link.world_from_data(vertex.xy()).filter(|at| at.is_finite())?.extend(vertex.z);
                Some(())
            });
            match placed {
                // A system whose axes point west or south mirrors the rings.
                Some(()) => geometry.polygons.iter_mut().for_each(Polygon::orient),
                None => *geometry = Geometry::default(),
            }
            usize::from(placed.is_none())
        };
        let lost: usize = self.features.par_iter_mut().map(lose).sum();
        if lost > 0 {
            warn(format!("features beyond the reach of the scene's CRS, skipped (check their `crs`): {lost}"));
        }
        Ok(Self { crs: None, ..self })
    }
}

fn likeliest_link(vectors: &Vectors, frame: &Frame) -> Result<Link> {
    let points = sample(&vectors.features);
    let degrees = Degrees::of(points.clone());
    let crs = vectors.crs.as_ref().filter(|crs| !crs.is_geographic() || degrees != Degrees::Impossible);
    let link = frame.link(crs)?;
    let nearest = |link: &Link, read: fn(DVec2) -> DVec2| {
        let placed = points.clone().filter_map(|point| link.world_from_data(read(point)));
        placed.map(DVec2::length).fold(f64::INFINITY, f64::min)
    };
    let distance = nearest(&link, DVec2::xy);
    if distance < FAR || frame.crs().is_none() {
        return Ok(link);
    }
    let is_near = |other: Metres| other < FAR && other < distance / 10.0;
    let bounds = vectors.bounds();
    if crs.is_none() && degrees == Degrees::Fit {
        let as_degrees = frame.link(Some(&Crs::wgs84()))?;
        if is_near(nearest(&as_degrees, DVec2::xy)) {
            warn(format!("the features at {bounds} have no CRS and were taken as EPSG:4326; set `crs` to be sure"));
            return Ok(as_degrees);
        }
    }
    if is_near(nearest(&link, DVec2::yx)) {
        warn(format!(
            "the features at {bounds} miss the terrain, and would meet it with their axes swapped; \
             x or longitude must come first (in a table, set `columns`)"
        ));
    }
    Ok(link)
}
