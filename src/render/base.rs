//! The sides of the base block, which hang from the terrain's rim as it is drawn.

use super::gpu::GlResult;
use super::pass::Pass;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::space::{Pixels, Ray};
use crate::tiles::Stamp;
use glam::DVec3;
use glium::index::{NoIndices, PrimitiveType};
use glium::{Surface, VertexBuffer, implement_vertex, uniform};

/// The rims of neighbouring patches do not quite meet, so each side runs on by this much.
const LAP: Pixels = 0.6;

#[derive(Clone, Copy)]
struct SideVertex {
    offset: [f32; 3],
    outward: [f32; 2],
    /// From 0 at the floor to 1 at the rim.
    rise: f32,
}

implement_vertex!(SideVertex, offset, outward, rise);

#[derive(Default)]
pub(super) struct Base {
    vertices: Vec<SideVertex>,
}

impl Step for Base {
    fn prepare(&mut self, Staging { map, shot, selection, .. }: &mut Staging) -> Result<Work> {
        self.vertices.clear();
        let Some(floor) = map.floor() else { return Ok(Work::default()) };
        let (view, eye) = (&shot.view, shot.view.camera.eye);
        let Ray { direction, .. } = view.ray(glam::DVec2::ZERO);
        for [from, to] in selection.rim() {
            let along = (to - from).truncate().normalize_or_zero();
            let (outward, lap) = (-along.perp(), (along * LAP * view.pixel_size(view.depth(from))).extend(0.0));
            let [from, to] = [from - lap, to + lap];
            let sight = if view.is_perspective() { from - eye } else { direction };
            if outward.dot(sight.truncate()) < -1e-9 {
                let vertex = |point: DVec3, rise: f32| SideVertex {
                    offset: (point - eye).as_vec3().into(),
                    outward: outward.as_vec2().into(),
                    rise,
                };
                let [a, b] = [from, to].map(|top| vertex(top.with_z(floor.min(top.z)), 0.0));
                let [d, c] = [from, to].map(|top| vertex(top, 1.0));
                self.vertices.extend([a, b, c, a, c, d]);
            }
        }
        let objects = (!self.vertices.is_empty()).then(|| Stamp::of(&(&map.scene.base, floor)));
        Ok(Work { objects, triangles: self.vertices.len() / 3, ..Work::default() })
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        let Some(base) = &pass.map.scene.base else { return Ok(()) };
        let program =
            pass.program_with_stack(include_str!("../../shaders/base.vert"), include_str!("../../shaders/base.frag"))?;
        let vertices = VertexBuffer::new(pass.gpu, &self.vertices).gl()?;
        let uniforms = pass.uniforms_with_stack(uniform! { side_color: base.color.to_unit() });
        pass.space()?.draw(&vertices, NoIndices(PrimitiveType::TrianglesList), &program, &uniforms, &pass.solid()).gl()
    }
}
