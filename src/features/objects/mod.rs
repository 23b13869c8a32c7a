//! What stands on the ground. Each object comes from a whole element, and belongs to the one region that holds its foot.

mod bridge;
mod building;
mod greenery;
mod mesh;
mod models;

pub(crate) use mesh::{Instance, Mesh, MeshVertex};
pub(crate) use models::Model;

use super::ground::Ground;
use super::index::Summary;
use super::landscape::Landscape;
use super::look::{BRIDGE_SIZE, LEAST_SIZE};
use crate::color::Color;
use crate::error::Result;
use crate::space::{Bounds, Metres};
use crate::tiles::Weight;
use glam::{DVec2, DVec3};

/// Below this grain, objects get their small parts.
const FINE_GRAIN: Metres = 0.75;
/// The objects of one layer in one region.
pub(crate) struct Objects {
    /// Bridges and buildings.
    pub mesh: Mesh,
    /// Placed from the mesh's origin.
    pub instances: Vec<(Model, Vec<Instance>)>,
    pub count: usize,
}

/// Where objects are being made, and how finely.
struct Site<'a> {
    landscape: &'a Landscape,
    /// With the footprints in it.
    ground: &'a dyn Ground,
    region: Bounds,
    grain: Metres,
    objects: Objects,
}

impl Landscape {
    /// Whether one layer may have objects in `region` that show at this grain.
    pub fn has_objects(&self, layer: usize, region: Bounds, grain: Metres) -> bool {
        f64::from(self.survey(region).layers[layer].largest) > LEAST_SIZE * grain
    }

    /// `grain` is about the size of a pixel there, and `ground` has the footprints in it.
    pub fn objects(&self, layer: usize, region: Bounds, grain: Metres, ground: &dyn Ground) -> Result<Objects> {
        let objects = Objects { mesh: Mesh::new(region.center().extend(0.0)), instances: Vec::new(), count: 0 };
        let mut site = Site { landscape: self, ground, region, grain, objects };
        let shows = |summary: &Summary| f64::from(summary.largest) > LEAST_SIZE * grain;
        let mut elements = self.networks[layer].elements(self.survey(region).searched, shows);
        elements.retain(|element| element.style.shows_at(grain));
        for element in &elements {
            if element.is_building() {
                building::add(&mut site, element)?;
            } else if element.is_way() && BRIDGE_SIZE > LEAST_SIZE * grain {
                bridge::add(&mut site, element)?;
            }
        }
        elements.retain(|element| element.style.is_planted());
        if !elements.is_empty() {
            let taken = self.taken(region, 0.5)?;
            elements.iter().try_for_each(|element| greenery::add(&mut site, element, &taken))?;
        }
        Ok(site.objects)
    }
}

impl Site<'_> {
    /// The north and east sides belong to the neighbours.
    fn holds(&self, point: DVec2) -> bool {
        self.region.min.cmple(point).all() && point.cmplt(self.region.max).all()
    }

    fn is_fine(&self) -> bool {
        self.grain < FINE_GRAIN
    }

    fn place(&mut self, model: Model, instance: Instance) {
        match self.objects.instances.iter_mut().find(|(known, _)| *known == model) {
            Some((_, instances)) => instances.push(instance),
            None => self.objects.instances.push((model, vec![instance])),
        }
        self.objects.count += 1;
    }
}

impl Objects {
    pub fn triangle_count(&self) -> usize {
        let copies = self.instances.iter().map(|(model, instances)| model.mesh().indices.len() * instances.len());
        (self.mesh.indices.len() + copies.sum::<usize>()) / 3
    }

    /// In the world, anticlockwise from outside, and unlit.
    pub fn triangles(&self) -> Vec<([DVec3; 3], Color)> {
        let mut triangles = Vec::with_capacity(self.triangle_count());
        let mut add = |mesh: &Mesh, instance: &Instance| {
            for corners in mesh.indices.as_chunks::<3>().0 {
                let corners = corners.map(|index| mesh.vertices[index as usize]);
                let points = corners.map(|corner| self.mesh.origin + instance.place(corner.position).as_dvec3());
                triangles.push((points, instance.tint(corners[0].color)));
            }
        };
        add(&self.mesh, &Instance::AS_IT_IS);
        for (model, instances) in &self.instances {
            instances.iter().for_each(|instance| add(model.mesh(), instance));
        }
        triangles
    }

    /// The corners of a box around them all; the first lies beyond the second if there are none.
    pub fn extent(&self) -> [DVec3; 2] {
        let copies = self.instances.iter().flat_map(|(_, instances)| instances).flat_map(Instance::extent);
        let points = self.mesh.vertices.iter().map(|vertex| glam::Vec3::from(vertex.position)).chain(copies);
        points
            .map(|point| self.mesh.origin + point.as_dvec3())
            .fold([DVec3::MAX, DVec3::MIN], |[min, max], point| [min.min(point), max.max(point)])
    }
}

impl Weight for Objects {
    fn bytes(&self) -> usize {
        let instances = self.instances.iter().map(|(_, instances)| size_of_val(&instances[..]));
        size_of_val(&self.mesh.vertices[..]) + size_of_val(&self.mesh.indices[..]) + instances.sum::<usize>()
    }
}
