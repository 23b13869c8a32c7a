//! The demo's layers as ordinary files, placed in the Alps.

use super::course::Course;
use crate::error::{AtPath, Result};
use crate::formats::raster::{GeoTiffLayout, GeoTiffWriter, Samples};
use crate::formats::vector::{self, Feature, Geometry, Polygon, Value, Vectors};
use crate::space::Lattice;
use crate::space::crs::Crs;
use glam::{DAffine2, DVec2, DVec3, dvec2, uvec2};
use std::fmt::Write;
use std::path::Path;

/// The map's south-west corner in UTM zone 32 north.
const CORNER: DVec2 = dvec2(560_000.0, 5_150_000.0);

pub(super) struct Folder<'a> {
    path: &'a Path,
    crs: Crs,
}

impl<'a> Folder<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        std::fs::create_dir_all(path).at_path(path)?;
        Ok(Self { path, crs: Crs::parse("EPSG:32632")? })
    }

    pub fn text(&self, name: &str, text: &str) -> Result<()> {
        let path = self.path.join(name);
        std::fs::write(&path, text).at_path(&path)
    }

    /// To the nearest 1/64 m, which halves the file.
    pub fn heights(&self, name: &str, lattice: &Lattice, cells: &[f32]) -> Result<()> {
        let writer = self.raster(name, lattice, Samples::Float)?;
        fill(writer, lattice, cells, |height| (height * 64.0).round() / 64.0)
    }

    pub fn raster(&self, name: &str, lattice: &Lattice, samples: Samples) -> Result<GeoTiffWriter> {
        let Lattice { spacing, columns, rows, .. } = *lattice;
        let north_west = CORNER + lattice.point(0, rows - 1) + dvec2(-spacing, spacing) / 2.0;
        let layout = GeoTiffLayout {
            size: uvec2(columns as u32, rows as u32),
            samples,
            crs: Some(self.crs.clone()),
            crs_from_cell: Some(DAffine2::from_scale_angle_translation(dvec2(spacing, -spacing), 0.0, north_west)),
            dpi: None,
        };
        GeoTiffWriter::create(&self.path.join(name), layout)
    }

    pub fn vectors<const FIELDS: usize>(
        &self,
        name: &str,
        fields: [&str; FIELDS],
        rows: impl IntoIterator<Item = (Geometry, [Value; FIELDS])>,
    ) -> Result<()> {
        let features = rows.into_iter().map(|(geometry, values)| Feature { geometry, values: values.into() }).collect();
        let vectors =
            Vectors { crs: Some(self.crs.clone()), fields: fields.map(String::from).into(), features, has_z: false };
        vector::write(&vectors, &self.path.join(name))
    }

    /// As Wavefront OBJ, with z up.
    pub fn mesh(&self, name: &str, vertices: &[DVec3], triangles: &[[u32; 3]]) -> Result<()> {
        let mut text = String::from("# Easting and northing in EPSG:32632, and height, in metres\n");
        // Writing to a string cannot fail.
        for DVec3 { x, y, z } in vertices.iter().map(|vertex| vertex + CORNER.extend(0.0)) {
            _ = writeln!(text, "v {x:.2} {y:.2} {z:.2}");
        }
        for [a, b, c] in triangles.iter().map(|corners| corners.map(|corner| corner + 1)) {
            _ = writeln!(text, "f {a} {b} {c}");
        }
        self.text(name, &text)
    }
}

/// Writes `cells`, whose rows run north, from the top down.
pub(super) fn fill<T, Cell: bytemuck::Pod>(
    mut writer: GeoTiffWriter,
    lattice: &Lattice,
    cells: &[T],
    convert: impl Fn(&T) -> Cell,
) -> Result<()> {
    for row in cells.chunks(lattice.columns).rev() {
        writer.write(&row.iter().map(&convert).collect::<Vec<_>>())?;
    }
    writer.finish()
}

/// To the centimetre, and with no height: the terrain gives that.
fn vertex(point: DVec2) -> DVec3 {
    (((CORNER + point) * 100.0).round() / 100.0).extend(f64::NAN)
}

pub(super) fn point(point: DVec2) -> Geometry {
    Geometry { points: vec![vertex(point)], ..Geometry::default() }
}

pub(super) fn line(course: &Course) -> Geometry {
    Geometry {
        lines: vec![course.points.iter().map(|point| vertex(point.truncate())).collect()],
        ..Geometry::default()
    }
}

pub(super) fn area(ring: &[DVec2]) -> Geometry {
    let mut polygon = Polygon { rings: vec![ring.iter().copied().map(vertex).collect()] };
    polygon.orient();
    Geometry { polygons: vec![polygon], ..Geometry::default() }
}
