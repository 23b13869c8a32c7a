//! The plants of one frame, sorted by species and level of detail.
//!
//! Nothing pops. From one level to the next, the new model swells through the old, which then shrinks away inside it.
//! Plants that give way to clusters dwindle as their neighbours widen, and at the far limit all sink into the ground
//! and take its colour.

use super::models::Level;
use super::stands::{Chosen, FADE, thinning};
use crate::layers::vegetation::{Plant, Sowing, Species};
use crate::render::shot::Shot;
use glam::{DVec3, Mat3, Vec3, Vec4};

/// The sizes on the screen, in pixels, above which plants get the near and the middle model.
const LEVEL_SIZES: [f32; 2] = [130.0, 38.0];
/// Of such a size, the stretch over which both models are drawn.
const OVERLAP: f32 = 0.12;
/// Of the reach, the stretch over which plants sink.
const LAST_STRETCH: f32 = 0.3;

/// Two texels for each plant, as `shaders/plants/plant.glsl` reads them.
pub(super) type Texels = Vec<[f32; 4]>;

#[derive(Default)]
pub(super) struct Crowd {
    groups: [[Texels; Level::ALL.len()]; Species::ALL.len()],
    pub count: usize,
}

/// A view, in the form that is quick to apply to each plant.
pub(super) struct Onlooker {
    eye: DVec3,
    eye_from_offset: Mat3,
    /// Of the frustum, facing inwards.
    sides: [Vec4; 4],
    is_perspective: bool,
    /// At unit distance.
    pixel: f32,
    /// Plants keep their proportions, whatever the exaggeration.
    upright: f32,
    sun: Vec3,
    coarseness: f64,
    detail: f32,
}

impl Onlooker {
    pub fn new(shot: &Shot, sun: DVec3, detail: f64) -> Self {
        let (view, clip) = (&shot.view, shot.view.clip_from_world(1.0, 2.0).as_mat4());
        let sides = [clip.row(0), -clip.row(0), clip.row(1), -clip.row(1)].map(|row| clip.row(3) + row);
        Self {
            eye: view.camera.eye,
            eye_from_offset: view.eye_from_world().as_mat3(),
            sides: sides.map(|side| side / side.truncate().length()),
            is_perspective: view.is_perspective(),
            pixel: view.pixel_size(1.0) as f32,
            upright: view.exaggeration.recip() as f32,
            sun: sun.as_vec3(),
            coarseness: shot.coarseness,
            detail: (detail / shot.coarseness) as f32,
        }
    }
}

impl Crowd {
    pub fn groups(&self) -> impl Iterator<Item = (Species, Level, &Texels)> {
        let all = Level::ALL.into_iter().flat_map(|level| Species::ALL.map(|species| (species, level)));
        let all = all.map(|(species, level)| (species, level, &self.groups[species as usize][level as usize]));
        all.filter(|(.., texels)| !texels.is_empty())
    }

    pub fn add(&mut self, Chosen { stand, part, pixel }: &Chosen, sowing: &Sowing, onlooker: &Onlooker) {
        let (origin, thinning) =
            ((stand.origin.extend(0.0) - onlooker.eye).as_vec3(), thinning(sowing, onlooker.coarseness));
        let last_rank = (thinning / pixel.powi(2) * FADE) as f32;
        for plant in stand.plants.iter().take_while(|plant| plant.rank < last_rank) {
            if part.is_none_or(|part| part.contains(stand.origin + plant.foot.truncate().as_dvec2())) {
                self.add_plant(plant, origin + plant.foot, [thinning as f32, sowing.reach as f32], onlooker);
            }
        }
    }

    fn add_plant(&mut self, plant: &Plant, foot: Vec3, [thinning, reach]: [f32; 2], onlooker: &Onlooker) {
        let distance = if onlooker.is_perspective { (onlooker.eye_from_offset * foot).length() } else { 1.0 };
        let (pixel, fade) = (distance * onlooker.pixel, FADE as f32);
        let (share, size) = ((thinning / (pixel * pixel)).min(1.0), plant.height.max(plant.width) / pixel);
        let kept = ((fade - plant.rank / share) / (fade - 1.0)).min(1.0);
        let risen = ((1.0 - distance / reach) / LAST_STRETCH).min(size - 1.0).min(1.0);
        if kept <= 0.0 || risen <= 0.0 {
            return;
        }
        let spread = share.sqrt().recip();
        let width = plant.width * spread * kept * risen.sqrt();
        let height = plant.height * spread.sqrt().sqrt() * kept * risen * onlooker.upright;
        let (middle, radius) = (foot.with_z(foot.z + height / 2.0).extend(1.0), 0.7 * width.max(height) + 4.0 * pixel);
        if onlooker.sides.iter().any(|side| side.dot(middle) < -radius) {
            return;
        }
        self.count += 1;
        let [red, green, blue, _] =
            if risen < 1.0 { plant.ground_color.mix(plant.color, risen) } else { plant.color }.0;
        let color = u32::from_le_bytes([red, green, blue, 0]) as f32;
        let light = 1.0 + 0.55 * (plant.ground.dot(onlooker.sun) - onlooker.sun.z);
        // How far the change to each of the finer levels has gone, from 0 to 2.
        let [near, middle] =
            LEVEL_SIZES.map(|limit| ((size * onlooker.detail / limit - 1.0) / OVERLAP * 2.0).clamp(0.0, 2.0));
        let girths = [near, middle.min(2.0 - near), 2.0 - middle].map(|girth| girth.min(1.0));
        for (texels, girth) in
            self.groups[plant.species as usize].iter_mut().zip(girths).filter(|(_, girth)| *girth > 0.0)
        {
            texels.extend([foot.extend(width * girth).into(), [height, plant.turn, color, light]]);
        }
    }
}
