//! Tiles of the light that falls on the surface.

use super::ground::Ground;
use super::hillshade::{hillshade, multidirectional};
use super::horizon::{shadow, shadow_reach, sky_view};
use super::swiss::Swiss;
use crate::error::Result;
use crate::layers::layer::Sun;
use crate::layers::recipe::{Format, Recipe, Texels};
use crate::layers::surface_tiles::smooth_heights;
use crate::space::{Bounds, Degrees, Grid, Lattice, Metres, TileId};
use crate::terrain::Surface;
use crate::tiles::Stamp;

/// A method with only the settings that it reads, so that no other key remakes its tiles.
#[derive(Clone, Copy, Debug)]
pub(super) enum Lighting {
    Hillshade { sun: Sun, z_factor: f32 },
    Multidirectional { sun: Sun, z_factor: f32 },
    Shadow { sun: Sun, softness: Degrees },
    SkyView { radius: Metres, z_factor: f32 },
    Swiss(Swiss),
}

impl Lighting {
    pub fn sun(self) -> Option<Sun> {
        match self {
            Self::Hillshade { sun, .. } | Self::Multidirectional { sun, .. } | Self::Shadow { sun, .. } => Some(sun),
            Self::Swiss(swiss) => Some(swiss.sun),
            Self::SkyView { .. } => None,
        }
    }

    /// What open, level ground gets, from 0 to 1.
    pub fn on_the_level(self) -> f32 {
        match self {
            Self::Hillshade { sun, .. } | Self::Multidirectional { sun, .. } => {
                (1.0 + 254.0 * sun.direction().z.max(0.0) as f32).round() / 255.0
            }
            Self::Shadow { .. } | Self::SkyView { .. } => 1.0,
            Self::Swiss(_) => f32::from(Swiss::LEVEL) / 255.0,
        }
    }
}

pub(super) struct Shading {
    pub surface: Surface,
    /// The lowest and highest ground.
    pub heights: (Metres, Metres),
    pub lighting: Lighting,
}

impl Shading {
    pub fn light(&self, texels: &Lattice) -> Result<Grid<u8>> {
        self.on_ground(|ground| match self.lighting {
            Lighting::Hillshade { sun, z_factor } => hillshade(ground, texels, sun, z_factor),
            Lighting::Multidirectional { sun, z_factor } => multidirectional(ground, texels, sun, z_factor),
            Lighting::Shadow { sun, softness } => shadow(ground, texels, sun, softness),
            Lighting::SkyView { radius, z_factor } => sky_view(ground, texels, radius, z_factor),
            Lighting::Swiss(swiss) => swiss.shade(ground, texels),
        })
    }

    fn on_ground<T>(&self, work: impl FnOnce(&Ground) -> T) -> T {
        work(&Ground {
            heights: &|lattice| smooth_heights(&self.surface, lattice),
            anchor: self.surface.tree().origin,
            bounds: self.surface.bounds(),
            cell: self.surface.cell(),
            range: self.heights,
        })
    }

    /// The ground whose heights can change these texels.
    fn sources_of(&self, texels: &Lattice) -> Bounds {
        let near = texels.grown(6).bounds();
        self.on_ground(|ground| match self.lighting {
            Lighting::Hillshade { .. } | Lighting::Multidirectional { .. } => near,
            // The far rings of a search are coarse, so they reach a little past its end and to its sides.
            Lighting::Shadow { sun, softness } => {
                let reach = shadow_reach(ground, sun, softness);
                let sunward = near.corners().map(|corner| corner + sun.bearing() * reach);
                near.union(Bounds::around(sunward)).grown(reach / 8.0)
            }
            Lighting::SkyView { radius, .. } => near.grown(2.0 * radius),
            Lighting::Swiss(_) => near.grown(Swiss::reach(ground, texels.spacing)),
        })
    }
}

impl Recipe for Shading {
    fn format(&self) -> Format {
        Format::Grey
    }

    fn family(&self) -> Stamp {
        self.surface.family().and(&Stamp::of(&self.lighting))
    }

    fn stamp(&self, texels: &Lattice) -> Stamp {
        self.surface.stamp(self.sources_of(texels))
    }

    fn makes_parts(&self) -> bool {
        true
    }

    /// Finer than the cells, since enlarged texels would show their grid. Sky view has little detail to lose.
    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        let texels_per_cell = if matches!(self.lighting, Lighting::SkyView { .. }) { 2.0 } else { 4.0 };
        Some(self.surface.finest_cell(region) / texels_per_cell)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        self.light(texels).map(Texels::new)
    }

    fn is_worth_storing(&self) -> bool {
        matches!(self.lighting, Lighting::Shadow { .. } | Lighting::SkyView { .. } | Lighting::Swiss(_))
    }
}
