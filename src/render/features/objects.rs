//! Chooses the tiles of objects that a view needs, and draws them.

use crate::error::Result;
use crate::features::objects::{Instance, Mesh, MeshVertex, Model};
use crate::layers::features::{ObjectTile, ObjectTiles};
use crate::render::gpu::{GlResult, Gpu};
use crate::render::pass::{HEADROOM, Pass};
use crate::render::step::Staging;
use crate::space::{Metres, Pixels, TileId, Volume};
use crate::tiles::{Fetched, Stamp};
use glam::DVec3;
use glium::index::PrimitiveType;
use glium::{BackfaceCullingMode, DrawParameters, IndexBuffer, Surface, VertexBuffer, implement_vertex, uniform};
use std::rc::Rc;
use std::sync::Arc;

/// A tile is refined when it is wider than this. Less shows smaller objects further away, in more draws.
const WIDEST_TILE: Pixels = 400.0;
/// A tile no wider than this has all the detail that there is.
const FINEST_TILE: Metres = 190.0;
/// How far an object may reach out of the tile that it belongs to.
const OVERHANG: Metres = 150.0;

implement_vertex!(MeshVertex, position, normal, color, facade);
implement_vertex!(Instance, foot, course, size, shade);

struct MeshBuffers(VertexBuffer<MeshVertex>, IndexBuffer<u32>);

/// Each mesh with its copies.
struct Draws(Vec<(Rc<MeshBuffers>, VertexBuffer<Instance>)>);

pub(super) struct Batch {
    /// Its place in the stack.
    pub layer: usize,
    pub tile: Arc<ObjectTile>,
    draws: Rc<Draws>,
}

/// The tiles to draw. While a tile's children are being made, it stands in for them.
pub(super) fn choose(tiles: &Arc<ObjectTiles>, staging: &mut Staging) -> Vec<Arc<ObjectTile>> {
    let mut chosen = Vec::new();
    visit(tiles, TileId::ROOT, staging.map.volume, staging, &mut chosen);
    chosen
}

/// Gives false if the tile is wanted and missing. `parent` bounds its heights.
fn visit(
    tiles: &Arc<ObjectTiles>,
    tile: TileId,
    parent: Volume,
    staging: &mut Staging,
    chosen: &mut Vec<Arc<ObjectTile>>,
) -> bool {
    let (view, bounds) = (staging.shot.view, tiles.tree.bounds(tile));
    let is_seen = |volume: Volume, staging: &Staging| view.sees(volume) && !staging.selection.hides(volume);
    let is_wide = |volume: Volume, staging: &Staging| {
        let widest = WIDEST_TILE * staging.shot.coarseness * view.finest_pixel(volume);
        bounds.size().x > widest.max(FINEST_TILE)
    };
    let rough = bounds.grown(OVERHANG).between(parent.min.z - HEADROOM, parent.max.z + HEADROOM);
    if !is_seen(rough, staging) || !tiles.has_any(tile) || !(tiles.has_own(tile) || is_wide(rough, staging)) {
        return true;
    }
    let (Fetched::Ready(made) | Fetched::Stale(made)) = staging.loader.request(tiles, tile, -f32::from(tile.level))
    else {
        return false;
    };
    if is_wide(made.volume, staging) {
        let first = chosen.len();
        let arrived = tile.children().map(|child| visit(tiles, child, made.volume, staging, chosen));
        if !arrived.contains(&false) {
            return true;
        }
        // Detail that is already shown stays, even if a neighbour has yet to come.
        if chosen.len() > first + 3 {
            return true;
        }
        chosen.truncate(first);
    }
    if made.objects.triangle_count() > 0 && is_seen(made.volume, staging) {
        chosen.push(made);
    }
    true
}

impl Batch {
    pub fn new(gpu: &Gpu, layer: usize, tile: Arc<ObjectTile>) -> Result<Self> {
        let draws = gpu.cached(tile.id, || {
            let (objects, mut draws) = (&tile.objects, Vec::new());
            if !objects.mesh.indices.is_empty() {
                draws.push((
                    Rc::new(upload(gpu, &objects.mesh)?),
                    VertexBuffer::immutable(gpu, &[Instance::AS_IT_IS]).gl()?,
                ));
            }
            for (model, instances) in &objects.instances {
                draws.push((model_buffers(gpu, *model)?, VertexBuffer::immutable(gpu, instances).gl()?));
            }
            Ok((Draws(draws), crate::tiles::Weight::bytes(objects)))
        })?;
        Ok(Self { layer, tile, draws })
    }
}

fn upload(gpu: &Gpu, mesh: &Mesh) -> Result<MeshBuffers> {
    let indices = IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &mesh.indices).gl()?;
    Ok(MeshBuffers(VertexBuffer::immutable(gpu, &mesh.vertices).gl()?, indices))
}

fn model_buffers(gpu: &Gpu, model: Model) -> Result<Rc<MeshBuffers>> {
    gpu.cached(Stamp::default().and(&model), || {
        Ok((upload(gpu, model.mesh())?, size_of_val(&model.mesh().vertices[..])))
    })
}

pub(super) fn draw(pass: &Pass, batches: &[Batch]) -> Result<()> {
    let program = pass.program_with_stack(
        include_str!("../../../shaders/features/object.vert"),
        include_str!("../../../shaders/features/object.frag"),
    )?;
    let (mut target, blend) = (pass.space()?, pass.translucent().blend);
    let parameters = DrawParameters { backface_culling: BackfaceCullingMode::CullClockwise, blend, ..pass.solid() };
    let wrapped_eye: [f32; 3] = pass.view.camera.eye.rem_euclid(DVec3::splat(64.0)).as_vec3().into();
    for Batch { layer, tile, draws } in batches {
        let own =
            uniform! { origin: pass.offset(tile.objects.mesh.origin), layer: *layer as i32, wrapped_eye: wrapped_eye };
        let uniforms = pass.uniforms_with_stack(own);
        for (mesh, instances) in &draws.0 {
            target.draw((&mesh.0, instances.per_instance().gl()?), &mesh.1, &program, &uniforms, &parameters).gl()?;
        }
    }
    Ok(())
}
