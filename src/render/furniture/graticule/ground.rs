//! A coarse copy of the ground in view, on which a graticule's labels are placed.

use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, TileId, View};
use crate::terrain::Surface;
use crate::tiles::{Fetched, Kernel, Loader, Producer, Stamp};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// At least, along the longer side.
const POINTS: f64 = 256.0;
/// Along the way from a point to the eye.
const SIGHT_STEPS: u32 = 48;

pub(super) struct Ground {
    lattice: Lattice,
    heights: Arc<Grid<f32>>,
}

impl Ground {
    /// Nothing until the workers have made it. It covers a little more than `region`, and lasts while a camera moves.
    pub fn request(surface: &Surface, region: Bounds, loader: &mut Loader) -> Option<Self> {
        let spacing = (region.size().max_element() / POINTS).log2().floor().exp2();
        let (first, last) = ((region.min / spacing / 64.0).floor() * 64.0, (region.max / spacing / 64.0).ceil() * 64.0);
        let size = (last - first + 2.0).as_usizevec2();
        let lattice = Lattice { origin: first * spacing, spacing, columns: size.x, rows: size.y };
        match loader.request(&Arc::new(Samples(surface.shaped(Vec::new()), lattice)), TileId::ROOT, -1.0) {
            Fetched::Ready(heights) | Fetched::Stale(heights) => Some(Self { lattice, heights }),
            Fetched::Missing => None,
        }
    }

    pub fn height(&self, point: DVec2) -> Option<Metres> {
        let at = self.lattice.locate(point);
        let ([column, row], share) = (at.as_usizevec2().to_array(), at.fract().as_vec2());
        if at.min_element() < 0.0 || column + 1 >= self.heights.columns || row + 1 >= self.heights.rows {
            return None;
        }
        let along =
            |row: usize| self.heights[(column, row)] * (1.0 - share.x) + self.heights[(column + 1, row)] * share.x;
        Some(f64::from(along(row) * (1.0 - share.y) + along(row + 1) * share.y)).filter(|height| height.is_finite())
    }

    pub fn hides(&self, point: DVec3, view: &View) -> bool {
        let across = self.lattice.bounds().size().length();
        let eyewards = match view.is_perspective() {
            true => (view.camera.eye - point).clamp_length_max(across),
            false => -view.ray(DVec2::ZERO).direction.normalize() * across,
        };
        // The steps grow, as what is near hides most.
        let way = (2..SIGHT_STEPS).map(|step| point + eyewards * (f64::from(step) / f64::from(SIGHT_STEPS)).powi(2));
        way.into_iter()
            .any(|at| self.height(at.truncate()).is_some_and(|ground| ground > at.z + self.lattice.spacing / 4.0))
    }
}

struct Samples(Surface, Lattice);

impl Producer for Samples {
    type Tile = Grid<f32>;

    fn family(&self) -> Stamp {
        Stamp::of(&("graticule", self.1)).and(&self.0.family())
    }

    fn make(&self, _: TileId) -> Result<Grid<f32>> {
        self.0.heights(&self.1, Kernel::Cubic)
    }
}
