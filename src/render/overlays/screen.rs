//! Where on the screen a volume lies, and the quads that cover it there.

use crate::error::Result;
use crate::layers::overlay::{Span, Symbol};
use crate::layers::rules::Scales;
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::{Pass, clip_range};
use crate::space::{Bounds, Grid, Metres, Pixels, View, Volume};
use crate::terrain::Selection;
use glam::{DVec2, DVec3, dvec2};
use glium::draw_parameters::{Stencil, StencilOperation, StencilTest};
use glium::index::PrimitiveType;
use glium::uniforms::Uniforms;
use glium::{DrawParameters, IndexBuffer, Program, Surface, Vertex, VertexBuffer, implement_vertex};
use std::ops::Range;
use std::rc::Rc;

/// The side of the squares in which paint is laid over a stencil.
const CELL: Pixels = 16.0;

pub(super) type Quad = [DVec2; 4];

pub(super) struct Sight<'a> {
    pub view: &'a View,
    pub near: Metres,
    pub far: Metres,
    pub selection: &'a Selection,
    /// How far antialiasing shifts a sample.
    jitter: Pixels,
    picture: Bounds,
}

impl<'a> Sight<'a> {
    pub fn new(pass: &Pass<'a>) -> Self {
        let (view, selection) = (&pass.shot.view, pass.selection);
        let ((near, far), jitter) =
            (clip_range(pass.map, view, selection), if pass.shot.samples > 1 { 0.5 } else { 0.0 });
        let picture = Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() }.grown(1.0);
        Self { view, near, far, selection, jitter, picture }
    }

    /// The width of the widest nominal pixel that shows a point of `volume`.
    pub fn coarsest_pixel(&self, volume: Volume) -> Metres {
        self.view.pixel_size(self.view.depth_range(volume).1) * self.view.pixel_ratio
    }

    /// False if `volume` is behind the terrain, or at a scale at which the symbol does not show.
    pub fn admits(&self, volume: Volume, symbol: &Symbol) -> bool {
        let finest = || self.view.pixel_size(self.view.depth_range(volume).0) * self.view.pixel_ratio;
        (symbol.scales == Scales::ALL || symbol.scales.meet(finest(), self.coarsest_pixel(volume)))
            && !self.selection.hides(volume)
    }

    /// A rectangle that holds the hull of `corners` and `margin` around it, unless that is out of the picture. It runs
    /// along the first two corners if that makes it smaller.
    pub fn silhouette<const N: usize>(&self, corners: [DVec3; N], margin: Pixels) -> Option<Quad> {
        let margin = margin + self.jitter;
        let is_ahead = |corner: &DVec3| !self.view.is_perspective() || self.view.depth(*corner) >= self.near;
        if !corners.iter().all(is_ahead) {
            return self.cut_silhouette(&corners, margin);
        }
        let pixels = corners.map(|corner| self.view.project(corner).unwrap_or_default());
        let upright = Bounds::around(pixels).grown(margin).intersection(self.picture);
        if upright.is_empty() {
            return None;
        }
        let along = (pixels[1] - pixels[0]).normalize_or(DVec2::X);
        let turned = Bounds::around(pixels.map(|pixel| dvec2(along.dot(pixel), along.perp_dot(pixel)))).grown(margin);
        Some(match turned.size().element_product() < upright.size().element_product() {
            true => turned.corners().map(|corner| along.rotate(corner)),
            false => upright.corners(),
        })
    }

    /// For a hull that the near plane cuts.
    fn cut_silhouette(&self, corners: &[DVec3], margin: Pixels) -> Option<Quad> {
        let ahead = |corner: &DVec3| self.view.depth(*corner) - self.near;
        let cuts = corners.iter().filter(|from| ahead(from) >= 0.0).flat_map(|from| {
            let cut = move |to: &DVec3| from.lerp(*to, ahead(from) / (ahead(from) - ahead(to)));
            corners.iter().filter(|to| ahead(to) < 0.0).map(cut).chain([*from])
        });
        let pixels = Bounds::around(cuts.filter_map(|point| self.view.project(point)));
        Some(pixels.grown(margin).intersection(self.picture)).filter(|pixels| !pixels.is_empty()).map(Bounds::corners)
    }

    /// A depth in OpenGL's coordinates that is before all of `volume`, however the depth buffer rounds.
    pub fn front_of(&self, volume: Volume) -> f32 {
        let depth = self.view.depth_range(volume).0.max(self.near);
        let share = (depth - self.near) / (self.far - self.near)
            * if self.view.is_perspective() { self.far / depth } else { 1.0 };
        (2.0 * share - 1.0 - 2e-6).clamp(-1.0, 1.0) as f32
    }

    /// What shaders call an offset, on the map.
    pub fn offset(&self, point: DVec2) -> [f32; 2] {
        (point - self.view.camera.eye.truncate()).as_vec2().into()
    }
}

/// As `shaders/overlays/common.glsl` takes it.
pub(super) fn span(length: impl Into<Span>) -> [f32; 2] {
    let Span { pixels, metres } = length.into();
    [pixels as f32, metres as f32]
}

pub(super) fn scales(symbol: &Symbol) -> [f32; 2] {
    symbol.scales.0.map(|pixel| pixel as f32)
}

/// With `shaders/overlays/common.glsl`. Each switch is a constant, so that a symbol pays only for what it uses.
pub(super) fn program(pass: &Pass, switches: &[(&str, bool)], vertex: &str, fragment: &str) -> Result<Rc<Program>> {
    let view = [("IS_PERSPECTIVE", pass.view.is_perspective()), ("IS_PLAN", pass.view.is_plan())];
    let constants = switches.iter().chain(&view).map(|(name, is_on)| format!("const bool {name} = {is_on};\n"));
    let (fade, common) = (Scales::FADE, include_str!("../../../shaders/overlays/common.glsl"));
    pass.gpu.program(
        &format!("{}const float SCALE_FADE = {fade};\n{common}", String::from_iter(constants)),
        vertex,
        fragment,
    )
}

/// The same test and operation for both sides of a triangle.
pub(super) fn stencil(test: StencilTest, reference: i32, operation: StencilOperation) -> Stencil {
    Stencil {
        test_clockwise: test,
        test_counter_clockwise: test,
        reference_value_clockwise: reference,
        reference_value_counter_clockwise: reference,
        depth_pass_operation_clockwise: operation,
        depth_pass_operation_counter_clockwise: operation,
        ..Stencil::default()
    }
}

/// Paints where the stencil is set, and leaves it clear.
pub(super) fn through_stencil(pass: &Pass) -> DrawParameters<'static> {
    let stencil = stencil(StencilTest::IfNotEqual { mask: 0xff }, 0, StencilOperation::Zero);
    DrawParameters { stencil, ..pass.translucent() }
}

/// Quads on the GPU, in groups that are drawn one at a time.
pub(super) struct Quads<V: Vertex> {
    vertices: VertexBuffer<V>,
    indices: Rc<IndexBuffer<u32>>,
    groups: Vec<Range<usize>>,
}

impl<V: Vertex> Quads<V> {
    /// Nothing if there are none.
    pub fn upload<'a>(gpu: &Gpu, groups: impl Iterator<Item = &'a [[V; 4]]>) -> Result<Option<Self>>
    where
        V: 'a,
    {
        let (mut quads, mut ranges) = (Vec::new(), Vec::new());
        for group in groups {
            ranges.push(quads.len()..quads.len() + group.len());
            quads.extend_from_slice(group);
        }
        if quads.is_empty() {
            return Ok(None);
        }
        let count = quads.len().next_power_of_two().max(1024) as u32;
        let indices = gpu.cached(crate::tiles::Stamp::of(&("quads", count)), || {
            let indices: Vec<_> = (0..count).flat_map(|quad| [0, 1, 2, 0, 2, 3].map(|at| 4 * quad + at)).collect();
            Ok((IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &indices).gl()?, 4 * indices.len()))
        })?;
        Ok(Some(Self { vertices: VertexBuffer::new(gpu, quads.as_flattened()).gl()?, indices, groups: ranges }))
    }

    pub fn draw(
        &self,
        group: usize,
        target: &mut impl Surface,
        program: &Program,
        uniforms: &impl Uniforms,
        parameters: &DrawParameters,
    ) -> Result<()> {
        let Range { start, end } = self.groups[group];
        match self.indices.slice(6 * start..6 * end).filter(|_| start < end) {
            Some(indices) => target.draw(&self.vertices, indices, program, uniforms, parameters).gl(),
            None => Ok(()),
        }
    }
}

pub(super) const COVER_SHADER: &str = include_str!("../../../shaders/overlays/cover.vert");

#[derive(Clone, Copy)]
pub(super) struct CoverVertex {
    pixel: [f32; 2],
}

implement_vertex!(CoverVertex, pixel);

/// The squares of the picture in which a batch may have set the stencil. Covering these touches no pixel twice.
pub(super) struct Cover(Grid<bool>);

impl Cover {
    pub fn new(view: &View) -> Self {
        let size = (view.size.as_dvec2() / CELL).ceil();
        Self(Grid::filled(size.x as usize, size.y as usize, false))
    }

    pub fn add(&mut self, quad: Quad) {
        let (bounds, last) = (Bounds::around(quad), [self.0.columns - 1, self.0.rows - 1]);
        let [[west, top], [east, bottom]] =
            [bounds.min, bounds.max].map(|corner| [0, 1].map(|axis| ((corner[axis] / CELL) as usize).min(last[axis])));
        (top..bottom + 1).for_each(|row| self.0.row_mut(row)[west..=east].fill(true));
    }

    pub fn quads(&self) -> Vec<[CoverVertex; 4]> {
        let mut quads = Vec::new();
        for row in 0..self.0.rows {
            let mut min = dvec2(0.0, row as f64 * CELL);
            for run in self.0.row(row).chunk_by(|a, b| a == b) {
                let max = min + dvec2(run.len() as f64, 1.0) * CELL;
                let vertices =
                    Bounds { min, max }.corners().map(|corner| CoverVertex { pixel: corner.as_vec2().into() });
                quads.extend(run[0].then_some(vertices));
                min.x = max.x;
            }
        }
        quads
    }
}
