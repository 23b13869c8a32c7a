//! Vector files as a surface: points and breaklines with heights, or else the faces of a MultiPatch or a TIN.

use super::builder::{ABSENT, Builder, Mesh, doubt_metres};
use crate::error::Result;
use crate::formats::Source;
use crate::formats::vector::{self, Degrees, Feature, Geometry, Vectors, height_column, reproject};
use crate::space::crs::Crs;
use glam::{DVec3, Vec3Swizzles};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub(super) fn read(source: &Source) -> Result<Mesh> {
    let (mut shapes, mut common, mut has_patches) = (Vec::new(), None::<Crs>, false);
    for path in &source.paths {
        let mut vectors = read_with_heights(path, source)?;
        let first = shapes.len();
        shapes.extend(vectors.features.drain(..).map(|feature| feature.geometry));
        match (&common, vectors.crs) {
            (Some(to), Some(from)) if *to != from => {
                let vertices = shapes[first..].iter_mut().flat_map(Geometry::vertices_mut);
                reproject(vertices, &from, to).map_err(|error| error.in_file(path))?;
            }
            (_, crs) => common = common.or(crs),
        }
        has_patches |= vector::is_multipatch(path);
    }
    let is_triangles = |shape: &Geometry| shape.polygons.iter().all(|polygon| polygon.rings.concat().len() == 3);
    let is_faces = shapes.iter().all(|shape| shape.points.is_empty() && shape.lines.is_empty())
        && (has_patches || shapes.iter().all(is_triangles));

    // Shapes with heights go first, so that those without can borrow them.
    shapes.sort_by_key(|shape| shape.vertices().any(|vertex| vertex.z.is_nan()));
    let mut welder = Welder::default();
    for Geometry { points, lines, polygons } in &shapes {
        welder.indices(points)?;
        for line in lines {
            let line = welder.indices(line)?;
            welder.builder.breakline(&line);
        }
        for (index, ring) in polygons.iter().flat_map(|polygon| polygon.rings.iter().enumerate()) {
            let mut ring = welder.indices(ring)?;
            if is_faces {
                welder.builder.ring(&ring, index > 0);
            } else {
                ring.push(ring[0]);
                welder.builder.breakline(&ring);
            }
        }
    }
    let nodata = source.nodata.map(|nodata| nodata * source.z_unit.unwrap_or(1.0));
    let mut mesh = welder.builder.finish(source.path(), nodata).map_err(|error| error.in_file(source.path()))?;
    mesh.crs = common;
    Ok(mesh)
}

/// A file's features, with an attribute for their height where their vertices have none.
fn read_with_heights(path: &Path, source: &Source) -> Result<Vectors> {
    let mut vectors = vector::read(&Source { paths: vec![PathBuf::from(path)], ..source.clone() })?;
    let vertices = || vectors.features.iter().flat_map(|feature| feature.geometry.vertices());
    // CAD exports give flat drawings a z of 0.
    let is_flat = vertices().all(|vertex| vertex.z == 0.0 || vertex.z.is_nan());
    let first_vertices = vectors.features.iter().filter_map(|feature| Some(feature.geometry.vertices().next()?.xy()));
    vectors.crs.take_if(|crs| crs.is_geographic() && Degrees::of(first_vertices) == Degrees::Impossible);
    let z_unit = source.z_unit.unwrap_or(1.0);
    let field = height_column(&vectors.fields);
    if source.z_unit.is_none() && field.is_some() {
        doubt_metres(vectors.crs.as_ref(), path);
    }
    for Feature { geometry, values } in &mut vectors.features {
        let height = field.and_then(|field| values[field].as_number()).map(|height| height * z_unit);
        for vertex in geometry.vertices_mut() {
            vertex.z = height.filter(|_| is_flat || vertex.z.is_nan()).unwrap_or(vertex.z);
        }
    }
    Ok(vectors)
}

/// Gives vertices that are the same one index.
#[derive(Default)]
struct Welder {
    builder: Builder,
    index_of: HashMap<[u64; 3], u32>,
    /// The first vertex with a height at each place: a flat breakline drawn through surveyed points takes theirs.
    index_at: HashMap<[u64; 2], u32>,
}

impl Welder {
    fn indices(&mut self, vertices: &[DVec3]) -> Result<Vec<u32>> {
        vertices.iter().map(|&vertex| self.index(vertex)).collect()
    }

    fn index(&mut self, vertex: DVec3) -> Result<u32> {
        let bits @ [x, y, _] = (vertex + DVec3::ZERO).to_array().map(f64::to_bits);
        if vertex.z.is_nan() {
            let known = self.index_at.get(&[x, y]).copied();
            self.builder.tally.add("points without a height, skipped", known.is_none().into());
            return Ok(known.unwrap_or(ABSENT));
        }
        if let Some(&index) = self.index_of.get(&bits) {
            return Ok(index);
        }
        let index = self.builder.vertex(vertex)?;
        self.index_of.insert(bits, index);
        self.index_at.entry([x, y]).or_insert(index);
        Ok(index)
    }
}
