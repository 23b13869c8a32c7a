//! The patches chosen for one view, and questions about what they draw.

use super::horizon::Horizon;
use super::node::Node;
use super::patch::Patch;
use super::pick::crossing;
use crate::space::{Bounds, Metres, Pixels, Ray, Volume};
use glam::{DVec2, DVec3};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Placed {
    pub patch: Arc<Patch>,
    /// 0 draws each vertex's own height, and 1 its `coarse_height`.
    pub blend: f32,
    /// The patch's own node, or the ancestor that stands in for it.
    pub(super) node: Arc<Node>,
}

impl Placed {
    /// At most how far it is drawn above or below the surface.
    pub fn error(&self) -> Metres {
        self.patch.error + (self.patch.coarse_error - self.patch.error) * f64::from(self.blend)
    }
}

#[derive(Default)]
pub(crate) struct Selection {
    /// Front to back.
    pub patches: Vec<Placed>,
    /// Triangles that close the gaps between the patches, as offsets from the eye, anticlockwise as it sees them.
    pub walls: Vec<[f32; 3]>,
    /// False while anything stands in for a patch that is being made, or that cannot be: see `Loader::failures`.
    pub complete: bool,
    /// At most how far from the surface any of it is drawn.
    pub error: Pixels,
    pub(super) horizon: Option<Horizon>,
    /// The squares in which the ground may have holes.
    pub(super) ragged: Vec<Bounds>,
    pub(super) eye: DVec3,
    /// Whether the view's rays also see what lies behind their origins.
    pub(super) parallel: bool,
}

impl Selection {
    /// Walls included.
    pub fn triangles(&self) -> usize {
        self.patches.iter().map(|placed| placed.patch.faces().len()).sum::<usize>() + self.walls.len() / 3
    }

    /// True only if the drawn ground is in front of all of `volume`. Always false with occlusion off.
    pub fn hides(&self, volume: Volume) -> bool {
        self.horizon.as_ref().is_some_and(|horizon| horizon.hides(volume))
    }

    /// True only if every ray that gets beneath the ground within `volume` has been stopped by it.
    pub fn seals(&self, volume: Volume) -> bool {
        self.complete
            && self.horizon.as_ref().is_some_and(|horizon| horizon.is_above_gaps(volume))
            && !self.ragged.iter().any(|square| square.touches(volume.bounds()))
    }

    /// Bounds on what is drawn within `bounds`; nothing if nothing is.
    pub fn height_range(&self, bounds: Bounds) -> Option<(Metres, Metres)> {
        let ranges = self.patches.iter().filter_map(|placed| {
            let volume = placed.patch.volume;
            let part = Some(volume.bounds().intersection(bounds)).filter(|part| !part.is_empty())?;
            let (low, high) =
                if part == volume.bounds() { (volume.min.z, volume.max.z) } else { placed.node.height_range(part)? };
            Some(((low - placed.error()).max(volume.min.z), (high + placed.error()).min(volume.max.z)))
        });
        ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Of the drawn triangles at `point`.
    pub fn height(&self, point: DVec2) -> Option<Metres> {
        let mut over = self.patches.iter().filter(|placed| placed.patch.volume.bounds().grown(1e-3).contains(point));
        over.find_map(|placed| placed.patch.height(point, placed.blend))
    }

    /// The first point where `ray` goes into the drawn ground.
    pub fn pick(&self, ray: &Ray) -> Option<DVec3> {
        let start = if self.parallel { f64::NEG_INFINITY } else { 0.0 };
        let mut nearest = f64::INFINITY;
        let mut test =
            |corners: [DVec3; 3]| nearest = nearest.min(hit(ray, corners).filter(|t| *t >= start).unwrap_or(nearest));
        for Placed { patch, blend, .. } in &self.patches {
            if crossing(ray, Volume { min: patch.volume.min - 1e-3, max: patch.volume.max + 1e-3 }).is_some() {
                patch.faces().iter().for_each(|face| test(face.map(|index| patch.point(index, *blend))));
            }
        }
        for corners in self.walls.as_chunks::<3>().0 {
            test(corners.map(|offset| self.eye + glam::Vec3::from(offset).as_dvec3()));
        }
        nearest.is_finite().then(|| ray.at(nearest))
    }

    /// The drawn edges along holes and the outside of the terrain, with the land on their left.
    pub fn rim(&self) -> impl Iterator<Item = [DVec3; 2]> {
        self.patches.iter().flat_map(|Placed { patch, blend, .. }| {
            patch.rim.iter().map(move |edge| edge.map(|index| patch.point(index, *blend)))
        })
    }
}

/// Where a ray meets the front of a triangle, after Möller and Trumbore.
fn hit(ray: &Ray, [a, b, c]: [DVec3; 3]) -> Option<f64> {
    const SLACK: f64 = 1e-9;
    let (ab, ac, offset) = (b - a, c - a, ray.origin - a);
    let (p, q) = (ray.direction.cross(ac), offset.cross(ab));
    let determinant = ab.dot(p);
    let (u, v) = (offset.dot(p) / determinant, ray.direction.dot(q) / determinant);
    (determinant > 0.0 && u >= -SLACK && v >= -SLACK && u + v <= 1.0 + SLACK).then(|| ac.dot(q) / determinant)
}
