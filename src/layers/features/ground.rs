//! The surface as features read it, and their footprints as the surface takes them.

use crate::error::Result;
use crate::features::{Ground, Landscape};
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::terrain::{Shaper, Surface};
use crate::tiles::Stamp;
use glam::DVec2;
use std::sync::Arc;

pub(super) struct SurfaceGround {
    pub surface: Surface,
    pub range: (Metres, Metres),
}

impl Ground for SurfaceGround {
    fn height(&self, point: DVec2) -> Result<Option<Metres>> {
        if self.bounds().contains(point) { self.surface.height(point) } else { Ok(None) }
    }

    fn cell(&self) -> Metres {
        self.surface.cell()
    }

    fn bounds(&self) -> Bounds {
        self.surface.bounds()
    }

    fn range(&self) -> (Metres, Metres) {
        self.range
    }

    fn stamp(&self, region: Bounds) -> Stamp {
        self.surface.stamp(region)
    }
}

pub(super) struct Footprints(pub Arc<Landscape>);

impl Shaper for Footprints {
    fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        self.0.shape(lattice, heights)
    }

    fn stamp(&self, bounds: Bounds) -> Stamp {
        self.0.form(bounds)
    }

    fn finest_cell(&self, bounds: Bounds) -> Option<Metres> {
        Some(f64::from(self.0.survey(bounds).all.cell)).filter(|cell| cell.is_finite())
    }

    fn greatest_change(&self, bounds: Bounds) -> Metres {
        self.finest_cell(bounds).map_or(0.0, |_| self.0.greatest_change())
    }
}
