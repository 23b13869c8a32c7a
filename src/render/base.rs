//! The sides of the base block, which hang from the terrain's rim as it is drawn.

use super::gpu::GlResult;
use super::pass::Pass;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::space::{Bounds, Metres, Pixels, Ray};
use crate::terrain::Selection;
use crate::tiles::Stamp;
use glam::{DVec2, DVec3, I64Vec2};
use glium::index::{NoIndices, PrimitiveType};
use glium::{Surface, VertexBuffer, implement_vertex, uniform};
use rustc_hash::FxHashMap;

/// The rims of neighbouring patches do not quite meet, so each side runs on by this much.
const LAP: Pixels = 0.6;
/// Covers the pinholes that rounding leaves between a side and the ground.
const LIFT: Pixels = 0.1;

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
        let Ray { direction, .. } = view.ray(DVec2::ZERO);
        let facings = Facings::new(selection, map.volume.bounds());
        for [from, to] in selection.rim() {
            let along = (to - from).truncate().normalize_or_zero();
            let pixel = view.pixel_size(view.depth(from));
            let (lap, lift) =
                ((to - from).normalize_or_zero() * LAP * pixel, DVec3::Z * LIFT * pixel / view.exaggeration);
            let sight = if view.is_perspective() { from - eye } else { direction };
            if along.perp_dot(sight.truncate()) > 1e-9 {
                let (outward, [from, to]) = (facings.outward([from, to]), [from - lap + lift, to + lap + lift]);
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

/// Which way the rim faces on the whole. Its short edges point every way, and would streak the sides if lit by themselves.
struct Facings {
    cell: Metres,
    /// The sum of the edges that end in each cell.
    runs: FxHashMap<I64Vec2, DVec2>,
}

impl Facings {
    fn new(selection: &Selection, terrain: Bounds) -> Self {
        let mut facings = Self { cell: terrain.size().max_element() / 64.0, runs: FxHashMap::default() };
        for [from, to] in selection.rim() {
            for cell in facings.cells([from, to]) {
                *facings.runs.entry(cell).or_default() += (to - from).truncate().clamp_length_max(facings.cell);
            }
        }
        facings
    }

    fn cells(&self, edge: [DVec3; 2]) -> [I64Vec2; 2] {
        edge.map(|end| (end.truncate() / self.cell).floor().as_i64vec2())
    }

    fn outward(&self, [from, to]: [DVec3; 2]) -> DVec2 {
        let own = (to - from).truncate();
        let around = || self.cells([from, to]).iter().map(|cell| self.runs[cell]).sum();
        -if own.length() > self.cell / 3.0 { own } else { around() }.normalize_or_zero().perp()
    }
}
