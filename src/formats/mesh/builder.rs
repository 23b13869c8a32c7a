//! The mesh, and what every reader needs in order to make a sound one.

use crate::error::{Error, Result};
use crate::formats::text::{excerpt, number};
use crate::formats::vector::{Tally, reproject};
use crate::space::crs::Crs;
use crate::space::{Bounds, Metres};
use crate::warnings::warn;
use earcut::Earcut;
use glam::{DVec3, Vec3Swizzles};
use std::path::Path;

/// The most vertices, and the most triangles, in a surface.
const MAX_COUNT: usize = 200_000_000;
/// The most corners of one face. Cutting a tangled one into triangles takes time that grows as their square.
const MAX_CORNERS: usize = 20_000;

/// A surface as its file has it: duplicates, slivers and vertical faces are left for the terrain to mend.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mesh {
    pub crs: Option<Crs>,
    /// The length of a unit of x and y, where a file has no CRS and says that they are not metres.
    pub xy_unit: Option<Metres>,
    /// Finite. x and y are in the unit of the CRS, and z is in metres.
    pub vertices: Vec<DVec3>,
    /// In either winding. A survey has none, and is still to be triangulated.
    pub triangles: Vec<[u32; 3]>,
    pub breaklines: Vec<[u32; 2]>,
}

impl Mesh {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices.iter().map(|vertex| vertex.xy()))
    }

    pub(super) fn append(&mut self, mut other: Self) -> Result<()> {
        if self.vertices.is_empty() {
            *self = other;
            return Ok(());
        }
        match (&self.crs, other.crs) {
            (Some(to), Some(from)) if *to != from => reproject(other.vertices.iter_mut(), &from, to)?,
            (None, crs) => self.crs = crs,
            _ => {}
        }
        check_count(self.vertices.len() + other.vertices.len())?;
        let first = self.vertices.len() as u32;
        self.vertices.extend(other.vertices);
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        self.breaklines.extend(other.breaklines.iter().map(|ends| ends.map(|end| first + end)));
        Ok(())
    }
}

/// The index of a vertex that the file names but does not have.
pub(super) const ABSENT: u32 = u32::MAX;

/// Takes vertices and faces in any order, and checks them against each other at the end.
#[derive(Default)]
pub(super) struct Builder {
    pub mesh: Mesh,
    /// What the file says of itself.
    pub crs: Option<String>,
    pub z_unit: Option<Metres>,
    pub tally: Tally,
    /// Faces of more than three corners, which wait for their vertices: all corners, and the rings of each face.
    corners: Vec<u32>,
    rings: Vec<Ring>,
}

struct Ring {
    length: u32,
    is_hole: bool,
}

impl Builder {
    /// Adds a vertex and returns its index.
    pub fn vertex(&mut self, vertex: DVec3) -> Result<u32> {
        check_count(self.mesh.vertices.len() + 1)?;
        self.mesh.vertices.push(vertex);
        Ok(self.mesh.vertices.len() as u32 - 1)
    }

    pub fn face(&mut self, corners: &[u32]) {
        match *corners {
            [a, b, c] => self.mesh.triangles.push([a, b, c]),
            _ => self.ring(corners, false),
        }
    }

    /// The outline of a face, or a hole in the last outline.
    pub fn ring(&mut self, corners: &[u32], is_hole: bool) {
        self.corners.extend(corners);
        self.rings.push(Ring { length: corners.len() as u32, is_hole });
    }

    pub fn breakline(&mut self, vertices: &[u32]) {
        self.mesh
            .breaklines
            .extend(vertices.windows(2).filter(|ends| ends[0] != ends[1]).map(|ends| [ends[0], ends[1]]));
    }

    /// Points whose height is `nodata` are left out, with their faces.
    pub fn finish(mut self, file: &Path, nodata: Option<f64>) -> Result<Mesh> {
        for DVec3 { z, .. } in &mut self.mesh.vertices {
            if Some(*z) == nodata {
                *z = f64::NAN;
            }
            let is_suspect = [-999.0, -9999.0, -99999.0, -32768.0].contains(z);
            self.tally.add("heights such as -9999 that look like undeclared nodata (set `nodata`)", is_suspect.into());
        }
        let had_faces = !self.mesh.triangles.is_empty() || !self.rings.is_empty();
        self.triangulate();
        let Self { mut mesh, mut tally, .. } = self;
        check_count(mesh.triangles.len())?;
        let mut kept = 0..;
        let renumber = |&vertex| if is_sound(vertex) { kept.next().unwrap_or(ABSENT) } else { ABSENT };
        let numbers: Vec<u32> = mesh.vertices.iter().map(renumber).collect();
        mesh.vertices.retain(|&vertex| is_sound(vertex));
        tally.add("points with unknown coordinates, skipped", numbers.len() - mesh.vertices.len());
        tally.add(LACKING, keep_whole(&mut mesh.triangles, &numbers));
        tally.add("breakline segments that lack a point, skipped", keep_whole(&mut mesh.breaklines, &numbers));
        tally.report(file);
        if had_faces && mesh.triangles.is_empty() {
            return Err(Error::new("none of its faces is usable").mend("export it again, with its points"));
        }
        Ok(mesh)
    }

    fn triangulate(&mut self) {
        let (mut earcut, mut cut, mut rest) = (Earcut::new(), Vec::<u32>::new(), &self.corners[..]);
        for rings in self.rings.chunk_by(|_, next| next.is_hole) {
            let ends = rings.iter().scan(0, |end, ring| {
                *end += ring.length;
                Some(*end)
            });
            let mut holes: Vec<u32> = ends.collect();
            let corners = rest.split_off(..holes.pop().unwrap_or(0) as usize).unwrap_or_default();
            let vertex = |&corner: &u32| self.mesh.vertices.get(corner as usize).copied().filter(|&v| is_sound(v));
            let vertices: Vec<DVec3> = corners.iter().map_while(vertex).collect();
            if vertices.len() < corners.len().max(3) {
                self.tally.add(LACKING, 1);
                continue;
            }
            if vertices.len() > MAX_CORNERS {
                self.tally.add("faces past the limit of 20000 corners, skipped", 1);
                continue;
            }
            // Cut in plan, however steep or warped, so that the pieces tile the ground. Only a wall is seen side on.
            let local = || vertices.iter().map(|&vertex| vertex - vertices[0]);
            let normal: DVec3 = local().zip(local().skip(1)).map(|(a, b)| a.cross(b)).sum();
            let axis = if normal.z.abs() > 1e-6 * normal.length() { 2 } else { normal.abs().max_position() };
            earcut.earcut(local().map(|v| [v[(axis + 1) % 3], v[(axis + 2) % 3]]), &holes, &mut cut);
            self.tally.add("faces without area, skipped", cut.is_empty().into());
            self.mesh.triangles.extend(cut.as_chunks().0.iter().map(|cut: &[u32; 3]| cut.map(|i| corners[i as usize])));
        }
    }
}

const LACKING: &str = "faces that lack a point, skipped";

/// Programs write the largest float there is for "unknown".
fn is_sound(vertex: DVec3) -> bool {
    vertex.abs().cmplt(DVec3::splat(1e15)).all()
}

/// Renumbers the vertices of each piece, drops the pieces that lack one, and counts those.
fn keep_whole<const N: usize>(pieces: &mut Vec<[u32; N]>, numbers: &[u32]) -> usize {
    let before = pieces.len();
    pieces.retain_mut(|piece| {
        *piece = piece.map(|index| numbers.get(index as usize).copied().unwrap_or(ABSENT));
        !piece.contains(&ABSENT)
    });
    before - pieces.len()
}

fn check_count(count: usize) -> Result<()> {
    if count > MAX_COUNT {
        return Err(Error::new(format!("the surface is past the limit of {MAX_COUNT} vertices or triangles"))
            .mend("thin it, or turn it into a grid"));
    }
    Ok(())
}

/// For heights of no stated unit: warns if x and y are in feet, as the heights then often are too.
pub(super) fn doubt_metres(crs: Option<&Crs>, file: &Path) {
    if crs.and_then(Crs::unit).is_some_and(|unit| unit != 1.0) {
        warn(format!("{}: x and y are not in metres; if the heights are not either, set `z_unit`", file.display()));
    }
}

/// The next three words as coordinates.
pub(super) fn position<'a>(mut words: impl Iterator<Item = &'a str>) -> Option<DVec3> {
    let mut next = || words.next().and_then(|word| word.parse().ok().or_else(|| number(word)));
    Some(DVec3::new(next()?, next()?, next()?))
}

/// For the line with this index, counted from 0.
pub(super) fn bad_line(index: usize, line: &str, example: &str) -> Error {
    Error::new(format!("`{}` cannot be read", excerpt(line)))
        .at_line(index + 1)
        .mend(format!("write it like `{example}`"))
}
