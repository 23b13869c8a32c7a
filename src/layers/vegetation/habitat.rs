//! All that decides where plants stand, and the same looked up over one region.

use super::cover::Cover;
use super::species::{Season, Species};
use crate::error::Result;
use crate::features::{Landscape, Taken};
use crate::space::{Bounds, Degrees, Grid, Lattice, Metres};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Sampler, Stamp};
use glam::{DVec2, Vec2, vec2};
use std::sync::Arc;

/// Over this much height below their limit, trees dwindle.
const TREE_LINE_BELT: Metres = 150.0;

#[derive(Clone)]
pub(super) struct Habitat {
    pub cover: Arc<Cover>,
    /// What plants take their colour from.
    pub imagery: Option<Arc<Sampler>>,
    /// The roads, waters and buildings that they keep off.
    pub landscape: Option<Arc<Landscape>>,
    pub traits: Traits,
    /// Of all but the landscape.
    pub stamp: Stamp,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Traits {
    /// To a square metre.
    pub density: f64,
    pub size: f64,
    pub season: Season,
    pub heights: [Metres; 2],
    pub slopes: [Degrees; 2],
    /// How far plants take the imagery's colour.
    pub tint: f32,
    pub has_undergrowth: bool,
}

/// The ground of one region.
pub(super) struct Plot<'a> {
    traits: &'a Traits,
    lattice: Lattice,
    heights: Grid<f32>,
    taken: Option<Taken>,
    /// The least and greatest rise to a metre.
    rises: [f32; 2],
}

pub(super) struct Footing {
    pub height: f32,
    /// The rise to a metre east and north.
    pub gradient: Vec2,
    /// From 0 to 1, where 1 is full size.
    pub vigour: f32,
}

impl Habitat {
    /// `clearance` is how far a seed must be from roads, waters and buildings.
    pub fn plot(&self, surface: &Surface, lattice: Lattice, clearance: Metres) -> Result<Plot<'_>> {
        let taken =
            self.landscape.as_ref().map(|landscape| landscape.taken(lattice.bounds(), clearance)).transpose()?;
        let rises = self.traits.slopes.map(|slope| slope.min(89.99).to_radians().tan() as f32);
        Ok(Plot { traits: &self.traits, heights: surface.heights(&lattice, Kernel::Cubic)?, lattice, taken, rises })
    }

    /// Changes with the edits that reach `region`.
    pub fn edits(&self, surface: &Surface, region: Bounds, clearance: Metres) -> Stamp {
        surface.stamp(region).and(&self.landscape.as_ref().map(|landscape| landscape.taken_stamp(region, clearance)))
    }
}

impl Plot<'_> {
    /// Nothing where the ground is missing, taken, or beyond the limits.
    pub fn footing(&self, point: DVec2, species: Species) -> Option<Footing> {
        let place = self.lattice.locate(point);
        let (x, y) = ((place.x as usize).min(self.lattice.columns - 2), (place.y as usize).min(self.lattice.rows - 2));
        let (east, north) = ((place.x - x as f64) as f32, (place.y - y as f64) as f32);
        let [south_side, north_side] = [y, y + 1].map(|y| vec2(self.heights[(x, y)], self.heights[(x + 1, y)]));
        let (across, up) = (south_side.lerp(north_side, north), north_side - south_side);
        let height = across.x + (across.y - across.x) * east;
        let gradient = vec2(across.y - across.x, up.x + (up.y - up.x) * east) / self.lattice.spacing as f32;

        let [lowest, highest] = self.traits.heights;
        let is_fit = (lowest..=highest).contains(&height.into())
            && (self.rises[0]..=self.rises[1]).contains(&gradient.length())
            && !self.taken.as_ref().is_some_and(|taken| taken.contains(point));
        let shelter = if species.is_mineral() { 1.0 } else { (highest - f64::from(height)) / TREE_LINE_BELT };
        is_fit.then_some(Footing { height, gradient, vigour: 0.45 + 0.55 * shelter.min(1.0) as f32 })
    }

    pub fn height_range(&self) -> Option<(Metres, Metres)> {
        let valid = self.heights.cells.iter().filter(|height| !height.is_nan()).map(|height| f64::from(*height));
        valid.map(|height| (height, height)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }
}
