//! Draws the plants of `vegetation` layers, with one instanced draw for each species and level of detail.

mod crowd;
mod models;
mod stands;

use super::gpu::{GlResult, Gpu};
use super::pass::Pass;
use super::shot::Patience;
use super::stack::layer_prefix;
use super::step::{Staging, Step, Work};
use crate::error::Result;
use crate::layers::vegetation::{Species, Vegetation};
use crate::tiles::Stamp;
use crowd::{Crowd, Onlooker, Texels};
use glium::index::PrimitiveType;
use glium::texture::buffer_texture::{BufferTexture, BufferTextureType};
use glium::vertex::EmptyInstanceAttributes;
use glium::{BackfaceCullingMode, DrawParameters, IndexBuffer, Surface, VertexBuffer, implement_vertex, uniform};
use models::{Level, Model, ModelVertex};
use std::rc::Rc;

/// An instance holds as many plants as make up this many vertices, since tiny instances starve any renderer.
const INSTANCE_VERTICES: usize = 384;

implement_vertex!(ModelVertex, position, normal, surface, copy);

struct Batch {
    vertices: VertexBuffer<ModelVertex>,
    indices: IndexBuffer<u16>,
    copies: usize,
}

/// The plants of one layer, species and level.
struct Group {
    layer: usize,
    species: Species,
    level: Level,
    batch: Rc<Batch>,
    plants: BufferTexture<[f32; 4]>,
}

#[derive(Default)]
pub(super) struct Plants {
    groups: Vec<Group>,
}

impl Step for Plants {
    fn prepare(&mut self, staging: &mut Staging) -> Result<Work> {
        let Staging { gpu, map, shot, patience, .. } = *staging;
        let mut work = Work::default();
        self.groups.clear();
        for (layer, vegetation) in map.shown::<Vegetation>() {
            let detail = vegetation.detail().unwrap_or(if gpu.is_software() { 1.0 } else { 2.0 });
            let (onlooker, mut crowd) = (Onlooker::new(shot, map.sun.direction(), detail), Crowd::default());
            let drift = vegetation.has_clouds().then_some(shot.seconds);
            let mut stamp = work.objects.unwrap_or_default().and(&Stamp::of(&(detail, drift, shot.coarseness)));
            for sowing in vegetation.sowings(&map.stage) {
                let (chosen, is_whole) = stands::choose(&sowing, staging);
                for chosen in chosen.iter().filter(|_| is_whole || patience == Patience::None) {
                    crowd.add(chosen, &sowing, &onlooker);
                }
                stamp = stamp
                    .and(&(chosen.iter().map(|chosen| chosen.stand.id).collect::<Vec<_>>(), sowing.reach.to_bits()));
            }
            for (species, level, texels) in crowd.groups() {
                let group = Group::new(gpu, layer, species, level, texels)?;
                work.triangles += texels.len() / 2 * group.batch.indices.len() / 3 / group.batch.copies;
                self.groups.push(group);
            }
            work.object_count += crowd.count;
            work.objects = (!self.groups.is_empty() || drift.is_some()).then_some(stamp).or(work.objects);
        }
        Ok(work)
    }

    fn draw_objects(&mut self, pass: &Pass) -> Result<()> {
        let mut target = pass.space()?;
        self.groups.iter().try_for_each(|group| group.draw(pass, &mut target))
    }
}

impl Group {
    fn new(gpu: &Gpu, layer: usize, species: Species, level: Level, texels: &Texels) -> Result<Self> {
        let batch = gpu.cached(Stamp::default().and(&(species, level)), || {
            let model = Model::new(species, level);
            let copies = INSTANCE_VERTICES.div_ceil(model.vertices.len());
            let Model { vertices, indices } = model.repeated(copies);
            let vertices = VertexBuffer::immutable(gpu, &vertices).gl()?;
            let (bytes, indices) =
                (vertices.get_size(), IndexBuffer::immutable(gpu, PrimitiveType::TrianglesList, &indices));
            Ok((Batch { vertices, indices: indices.gl()?, copies }, bytes))
        })?;
        // The last instance is filled up with plants of no size.
        let mut texels = texels.clone();
        texels.resize(texels.len().next_multiple_of(2 * batch.copies), [0.0; 4]);
        let plants = BufferTexture::new(gpu, &texels, BufferTextureType::Float).gl()?;
        Ok(Self { layer, species, level, batch, plants })
    }

    fn draw(&self, pass: &Pass, target: &mut impl Surface) -> Result<()> {
        let faces_eye = self.level == Level::Far && self.species != Species::Grass;
        let (vertex, fragment) = match faces_eye {
            true => {
                (include_str!("../../../shaders/plants/far.vert"), include_str!("../../../shaders/plants/far.frag"))
            }
            false => {
                (include_str!("../../../shaders/plants/model.vert"), include_str!("../../../shaders/plants/model.frag"))
            }
        };
        let shared = include_str!("../../../shaders/plants/plant.glsl").replace('$', &layer_prefix(self.layer));
        let program =
            pass.program_with_stack(&format!("const int LAYER = {};\n{shared}{vertex}", self.layer), fragment)?;
        // How pointed it is, where its crown starts, and whether it is closed.
        let (pointedness, clearance, is_closed): (f32, f32, _) = match self.species {
            Species::Conifer => (1.0, 0.04, false),
            Species::Grass => (1.0, 0.0, false),
            Species::Broadleaf => (0.0, 0.1, true),
            Species::Shrub | Species::Rock | Species::Stones => (0.0, -0.3, true),
        };
        let sun = (pass.view.eye_from_world() * pass.map.sun.direction()).normalize_or_zero().as_vec3().to_array();
        let own = uniform! {
            plants: &self.plants,
            copies: self.batch.copies as i32,
            ground_error: (pass.map.scene.quality.geometry_error * pass.shot.coarseness) as f32,
            outline: [pointedness, clearance],
            sun_on_screen: sun,
        };
        let backface_culling = match is_closed && !faces_eye {
            true => BackfaceCullingMode::CullClockwise,
            false => BackfaceCullingMode::CullingDisabled,
        };
        let vertices =
            (&self.batch.vertices, EmptyInstanceAttributes { len: self.plants.len() / 2 / self.batch.copies });
        let parameters = DrawParameters { backface_culling, ..pass.solid() };
        target.draw(vertices, &self.batch.indices, &program, &pass.uniforms_with_stack(own), &parameters).gl()
    }
}
