//! The area of a polygon, on the map and over the ground.

use crate::error::Result;
use crate::space::{Bounds, Lattice};
use crate::terrain::Surface;
use crate::tiles::Kernel;
use glam::{DVec2, dvec2};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

/// Samples across a polygon: enough to follow a small one's outline, and few enough to keep a large one quick.
const SAMPLES: [f64; 2] = [512.0, 8192.0];
const BAND_ROWS: usize = 128;

/// In square metres.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Area {
    pub on_map: f64,
    /// Where there is no ground, the area on the map stands in.
    pub over_ground: f64,
    /// The part of `on_map` that lies over holes or off the terrain.
    pub without_ground: f64,
}

impl Area {
    /// Of all that lies inside an odd number of the rings, which may cross.
    pub fn within(surface: &Surface, rings: &[Vec<DVec2>]) -> Result<Self> {
        let on_map = on_map(rings);
        let bounds = Bounds::around(rings.iter().flatten().copied());
        if on_map <= 0.0 {
            return Ok(Self::default());
        }
        let side = bounds.size().max_element();
        let spacing = surface.finest_cell(bounds).clamp(side / SAMPLES[1], side / SAMPLES[0]);
        let size = (bounds.size() / spacing).ceil().max(DVec2::ONE).as_usizevec2();
        let (mut inside, mut missing, mut stretch) = (0.0f64, 0.0, 0.0);
        for first in (0..size.y).step_by(BAND_ROWS) {
            let origin = bounds.min + dvec2(0.0, first as f64 * spacing);
            let corners = Lattice { origin, spacing, columns: size.x + 1, rows: BAND_ROWS.min(size.y - first) + 1 };
            let heights = surface.heights(&corners, Kernel::Cubic)?;
            for row in 0..corners.rows - 1 {
                for (column, share) in cells_inside(rings, &corners, row) {
                    let [a, b, c, d] = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| heights[(column + x, row + y)]);
                    let slope = dvec2(f64::from(b - a + (d - c)), f64::from(c - a + (d - b))) / (2.0 * spacing);
                    inside += share;
                    missing += if slope.is_nan() { share } else { 0.0 };
                    stretch += if slope.is_nan() { 0.0 } else { share * (slope.extend(1.0).length() - 1.0) };
                }
            }
        }
        let per_sample = on_map / inside.max(f64::MIN_POSITIVE);
        let [added, without_ground] = [stretch, missing].map(|sum| if sum > 0.0 { sum * per_sample } else { 0.0 });
        Ok(Self { on_map, over_ground: on_map + added, without_ground })
    }
}

fn on_map(rings: &[Vec<DVec2>]) -> f64 {
    let contours: Vec<Vec<[f64; 2]>> = rings.iter().map(|ring| ring.iter().map(DVec2::to_array).collect()).collect();
    let twice = |ring: &Vec<[f64; 2]>| {
        let offsets = ring.iter().map(|corner| DVec2::from(*corner) - DVec2::from(ring[0]));
        offsets.clone().zip(offsets.skip(1)).map(|(from, to)| from.perp_dot(to)).sum::<f64>()
    };
    // Holes come out wound the other way.
    contours.simplify_shape(FillRule::EvenOdd).iter().flatten().map(twice).sum::<f64>().abs() / 2.0
}

/// The cells north of a lattice's row whose middle line is inside the rings, each with the share of it that is.
fn cells_inside(rings: &[Vec<DVec2>], lattice: &Lattice, row: usize) -> Vec<(usize, f64)> {
    let y = lattice.point(0, row).y + lattice.spacing / 2.0;
    let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crossing = |(from, to): (&DVec2, &DVec2)| lattice.locate(from.lerp(*to, (y - from.y) / (to.y - from.y))).x;
    let mut crossings: Vec<f64> = edges.filter(|(from, to)| (from.y < y) != (to.y < y)).map(crossing).collect();
    crossings.sort_by(f64::total_cmp);
    let cells = |&[start, end]: &[f64; 2]| {
        let columns = start as usize..(end.ceil() as usize).min(lattice.columns - 1);
        columns.map(move |column| (column, end.min(column as f64 + 1.0) - start.max(column as f64)))
    };
    crossings.as_chunks().0.iter().flat_map(cells).collect()
}
