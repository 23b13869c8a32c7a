//! The terrain's triangles on the GPU.

use super::gpu::{GlResult, Gpu};
use crate::error::Result;
use crate::terrain::{Patch, Placed, Selection};
use glam::DVec3;
use glium::index::{NoIndices, PrimitiveType};
use glium::uniforms::Uniforms;
use glium::{DrawParameters, IndexBuffer, Program, Surface, VertexBuffer, implement_vertex};
use std::rc::Rc;
use std::sync::Arc;

pub(super) const PATCH_SHADER: &str = include_str!("../../shaders/patch.vert");

#[derive(Clone, Copy)]
struct GroundVertex {
    position: [f32; 3],
    coarse_height: f32,
}

implement_vertex!(GroundVertex, position, coarse_height);

struct Buffers {
    vertices: VertexBuffer<GroundVertex>,
    /// Walls have none.
    indices: Option<IndexBuffer<u16>>,
}

/// A patch of a selection, or all of its walls.
pub(super) struct DrawnPatch {
    pub patch: Option<Arc<Patch>>,
    /// The uniform of `shaders/patch.vert`.
    pub placement: [f32; 4],
    buffers: Rc<Buffers>,
}

impl DrawnPatch {
    /// Front to back, with the walls last.
    pub fn all(gpu: &Gpu, selection: &Selection, eye: DVec3) -> Result<Vec<Self>> {
        let patches = selection.patches.iter().filter(|placed| !placed.patch.indices.is_empty());
        let mut drawn = patches.map(|placed| Self::new(gpu, placed, eye)).collect::<Result<Vec<_>>>()?;
        if !selection.walls.is_empty() {
            let corners: Vec<_> =
                selection.walls.iter().map(|&position| GroundVertex { position, coarse_height: 0.0 }).collect();
            let buffers = Rc::new(Buffers { vertices: VertexBuffer::new(gpu, &corners).gl()?, indices: None });
            drawn.push(Self { patch: None, placement: [0.0; 4], buffers });
        }
        Ok(drawn)
    }

    fn new(gpu: &Gpu, Placed { patch, blend, .. }: &Placed, eye: DVec3) -> Result<Self> {
        let buffers = gpu.cached(patch.id, || {
            let vertices = patch
                .vertices
                .iter()
                .map(|vertex| GroundVertex { position: vertex.position, coarse_height: vertex.coarse_height });
            let vertices = VertexBuffer::immutable(gpu, &vertices.collect::<Vec<_>>()).gl()?;
            let indices = IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &patch.indices).gl()?;
            let bytes = vertices.get_size() + indices.get_size();
            Ok((Buffers { vertices, indices: Some(indices) }, bytes))
        })?;
        let placement = (patch.origin.extend(0.0) - eye).as_vec3().extend(*blend).into();
        Ok(Self { patch: Some(patch.clone()), placement, buffers })
    }

    /// `program` has the inputs of `PATCH_SHADER`, and `uniforms` hold `placement`.
    pub fn draw(
        &self,
        target: &mut impl Surface,
        program: &Program,
        uniforms: &impl Uniforms,
        parameters: &DrawParameters,
    ) -> Result<()> {
        let Buffers { vertices, indices } = &*self.buffers;
        match indices {
            Some(indices) => target.draw(vertices, indices, program, uniforms, parameters).gl(),
            None => target.draw(vertices, NoIndices(PrimitiveType::TrianglesList), program, uniforms, parameters).gl(),
        }
    }
}
