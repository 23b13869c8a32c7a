//! Polygons: their volumes are counted in the stencil buffer, and paint is laid wherever the count is not zero.
//!
//! All areas with one symbol are counted together, so where they overlap the paint does not double.

use super::fit::{Fitted, Prism};
use super::screen::{self, COVER_SHADER, Cover, CoverVertex, Quads, Sight};
use crate::color::Color;
use crate::error::Result;
use crate::layers::overlay::{Area, Span, Symbol};
use crate::layers::rules::Scales;
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::Pass;
use crate::space::{Metres, Pixels, Volume};
use glam::{DVec3, dvec2};
use glium::draw_parameters::{Depth, DepthTest, Stencil, StencilOperation};
use glium::framebuffer::SimpleFrameBuffer;
use glium::index::PrimitiveType;
use glium::{DrawParameters, IndexBuffer, Surface, VertexBuffer, implement_vertex, uniform};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// The depth buffer serves as long as one of its steps is less than this.
const DEPTH_STEP: Pixels = 0.08;
const DEPTH_STEPS: f64 = (1 << 24) as f64;
/// In perspective, hatching keeps its place on the ground up to nominal pixels this wide.
const WIDEST_PIXEL: Metres = 1024.0;

#[derive(Clone, Copy)]
struct VolumeVertex {
    offset: [f32; 3],
}

implement_vertex!(VolumeVertex, offset);

/// How the faces of a volume are counted. Each way adds one inside it, so they can share a stencil.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Counting {
    /// Counts the faces behind the ground, not those before it, because the near plane cuts some of those away.
    is_z_fail: bool,
    /// Compares with the ground's depth in metres, because the depth buffer is too coarse.
    is_exact: bool,
}

struct Batch {
    symbol: Symbol,
    /// Of the indices.
    volumes: Vec<(Counting, Range<usize>)>,
}

struct Buffers {
    vertices: VertexBuffer<VolumeVertex>,
    indices: IndexBuffer<u32>,
    /// A group for each batch.
    covers: Quads<CoverVertex>,
}

pub(super) struct Fills {
    batches: Vec<Batch>,
    buffers: Option<Buffers>,
}

impl Fills {
    pub fn gather(gpu: &Gpu, tiles: &[Rc<Fitted>], sight: &Sight) -> Result<Self> {
        let (mut vertices, mut gathered) = (Vec::new(), BTreeMap::new());
        for Fitted { tile, areas, .. } in tiles.iter().map(|fitted| &**fitted) {
            for (area, prism) in tile.areas.iter().zip(areas).filter_map(|(area, fit)| Some((area, fit.as_ref()?))) {
                let (symbol, clearance) = (&tile.symbols[area.symbol], clearance(prism.volume, sight));
                let volume = Volume {
                    min: prism.volume.min - DVec3::Z * clearance,
                    max: prism.volume.max + DVec3::Z * clearance,
                };
                let is_seen = sight.view.sees(volume) && sight.admits(volume, symbol);
                let Some(quad) = is_seen.then(|| sight.silhouette(volume.corners(), 0.5)).flatten() else { continue };
                let new_batch = || (symbol, Cover::new(sight.view), BTreeMap::<Counting, Vec<u32>>::new());
                let (_, cover, faces) = gathered.entry((area.tier, symbol.order)).or_insert_with(new_batch);
                cover.add(quad);
                let counting = Counting::of(volume, sight);
                let indices = faces.entry(counting).or_default();
                // Counted from the front, a bottom that the ground hides from every ray adds nothing.
                let is_open = !counting.is_z_fail && sight.selection.seals(volume);
                extrude(area, prism, clearance, is_open, sight, &mut vertices, indices);
            }
        }
        let (mut batches, mut covers, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        for (symbol, cover, faces) in gathered.into_values() {
            let volumes = faces.into_iter().map(|(counting, faces)| {
                indices.extend_from_slice(&faces);
                (counting, indices.len() - faces.len()..indices.len())
            });
            batches.push(Batch { symbol: symbol.clone(), volumes: volumes.collect() });
            covers.push(cover.quads());
        }
        let buffers = Quads::upload(gpu, covers.iter().map(Vec::as_slice))?.map(|covers| {
            let indices = IndexBuffer::new(gpu, PrimitiveType::TrianglesList, &indices).gl()?;
            Ok(Buffers { vertices: VertexBuffer::new(gpu, &vertices).gl()?, indices, covers })
        });
        Ok(Self { batches, buffers: buffers.transpose()? })
    }

    pub fn draw(&self, pass: &Pass, sheet: &mut SimpleFrameBuffer) -> Result<()> {
        let Some(Buffers { vertices, indices, covers }) = &self.buffers else { return Ok(()) };
        for (index, Batch { symbol, volumes }) in self.batches.iter().enumerate() {
            for (counting, faces) in
                volumes.iter().filter_map(|(way, range)| Some((way, indices.slice(range.clone())?)))
            {
                let program = screen::program(
                    pass,
                    &[("IS_EXACT", counting.is_exact), ("IS_Z_FAIL", counting.is_z_fail)],
                    include_str!("../../../shaders/overlays/volume.vert"),
                    include_str!("../../../shaders/overlays/volume.frag"),
                )?;
                let uniforms = pass.uniforms(uniform! { near: pass.near as f32 });
                sheet.draw(vertices, faces, &program, &uniforms, &counting.parameters(pass)).gl()?;
            }
            paint(pass, sheet, symbol, covers, index)?;
        }
        Ok(())
    }
}

/// How far the caps keep from the ground: a pixel, and more than single precision can lose.
fn clearance(volume: Volume, sight: &Sight) -> Metres {
    let ((nearest, depth), view) = (sight.view.depth_range(volume), sight.view);
    let rounding = 4e-6 * (depth.abs().max(nearest.abs()) + volume.max.z.abs());
    (view.pixel_size(depth) + rounding) / view.exaggeration.clamp(0.01, 4.0)
}

fn extrude(
    area: &Area,
    prism: &Prism,
    clearance: Metres,
    is_open_below: bool,
    sight: &Sight,
    vertices: &mut Vec<VolumeVertex>,
    indices: &mut Vec<u32>,
) {
    let (first, eye) = (vertices.len() as u32, sight.view.camera.eye.z);
    for ((point, heights), foot) in area.vertices.iter().zip(&prism.heights).zip(&prism.feet) {
        let low = if is_open_below { *foot } else { heights.low };
        let ([x, y], ends) = (sight.offset(*point), [f64::from(low) - clearance, f64::from(heights.high) + clearance]);
        vertices.extend(ends.map(|height| VolumeVertex { offset: [x, y, (height - eye) as f32] }));
    }
    let (bottom, top) = (|index: u32| first + 2 * index, |index: u32| first + 2 * index + 1);
    area.triangles.iter().for_each(|triangle| indices.extend(triangle.map(top)));
    // From straight above the walls have no width, and the ground hides the bottom.
    if !sight.view.is_plan() {
        area.rim.iter().for_each(|&[a, b]| indices.extend([bottom(a), bottom(b), top(b), bottom(a), top(b), top(a)]));
        if !is_open_below {
            area.triangles.iter().for_each(|&[a, b, c]| indices.extend([a, c, b].map(bottom)));
        }
    }
}

impl Counting {
    fn of(volume: Volume, Sight { view, near, far, .. }: &Sight) -> Self {
        let (is_perspective, depth) = (view.is_perspective(), view.depth_range(volume).1);
        let step = if is_perspective { depth * depth / near } else { far - near } / DEPTH_STEPS;
        Self {
            is_z_fail: is_perspective && view.nearest_depth(volume) < near * 1.05,
            is_exact: step > DEPTH_STEP * view.pixel_size(depth) * view.exaggeration.min(1.0) || depth > *far,
        }
    }

    fn parameters(self, pass: &Pass) -> DrawParameters<'static> {
        let (entering, leaving) = (StencilOperation::IncrementWrap, StencilOperation::DecrementWrap);
        let (front, back) = if self.is_z_fail { (leaving, entering) } else { (entering, leaving) };
        let stencil = Stencil {
            depth_pass_operation_counter_clockwise: front,
            depth_pass_operation_clockwise: back,
            ..Stencil::default()
        };
        let test = match self {
            Self { is_exact: true, .. } => DepthTest::Overwrite,
            Self { is_z_fail: true, .. } => DepthTest::IfMoreOrEqual,
            _ => DepthTest::IfLess,
        };
        let depth = Depth { test, ..Depth::default() };
        DrawParameters { stencil, depth, color_mask: (false, false, false, false), ..pass.plain() }
    }
}

fn paint(
    pass: &Pass,
    sheet: &mut SimpleFrameBuffer,
    symbol: &Symbol,
    covers: &Quads<CoverVertex>,
    batch: usize,
) -> Result<()> {
    let (keys, view) = (&symbol.keys, &pass.view);
    let spacing = Span::from(keys.hatch_spacing);
    let switches = [
        ("IS_HATCHED", keys.hatch.is_some() && spacing.at(1.0) > 0.0),
        ("IS_CROSSED", keys.cross_hatch),
        ("HAS_SCALES", symbol.scales != Scales::ALL),
    ];
    let program = screen::program(pass, &switches, COVER_SHADER, include_str!("../../../shaders/overlays/fill.frag"))?;
    let (east, north) = keys.hatch_angle.to_radians().sin_cos();
    let (across, eye) = (dvec2(north, -east), view.camera.eye.truncate());
    let period = spacing.at(if view.is_perspective() { WIDEST_PIXEL } else { view.pixel_size(1.0) * view.pixel_ratio });
    let [line, gap] = [keys.hatch_weight, 1.0 - keys.hatch_weight].map(|share| (share * spacing.at(1.0)) as f32);
    let own = uniform! {
        fill: symbol.fill.premultiplied(),
        hatch: keys.hatch.unwrap_or(Color::CLEAR).premultiplied(),
        pattern: [line, gap, 0.0, 0.0],
        is_in_pixels: spacing.pixels > 0.0,
        across: across.as_vec2().to_array(),
        phases: [across, across.perp()].map(|axis| (axis.dot(eye) % period) as f32),
        scales: screen::scales(symbol),
    };
    covers.draw(batch, sheet, &program, &pass.uniforms(own), &screen::through_stencil(pass))
}
