//! Cast shadows and sky view: both ask how high the horizon stands.
//!
//! The search runs outwards in rings. Each ring reaches twice as far as the last on a lattice twice as coarse, so cost
//! grows with the logarithm of the reach while the angle that a sample subtends stays the same. A step of the search
//! is one offset applied to a whole row, which vectorises.

use super::ground::{Ground, cropped, enlarge, spread};
use super::hillshade::byte;
use crate::error::Result;
use crate::layers::layer::Sun;
use crate::space::{Bounds, Degrees, Grid, Lattice, Metres};
use glam::DVec2;
use multiversion::multiversion;

/// The cells that a ring reaches across. A shadow's edge is placed to about one part in this many of its length.
const SHADOW_STEPS: usize = 128;
/// The same for sky view, which averages many horizons and can afford to know each roughly.
const SKY_STEPS: usize = 10;
/// Fewer are faster, but draw spokes around towers and peaks.
const SKY_DIRECTIONS: usize = 16;
/// The tangent of the horizon where nothing is in the way: lower than any sun.
const OPEN: f32 = -1.0;

/// How far away ground can be and still shade other ground.
pub(super) fn shadow_reach(ground: &Ground, sun: Sun, softness: Degrees) -> Metres {
    let lowest_ray = (sun.altitude - softness / 2.0).clamp(0.01, 89.0).to_radians().tan();
    // With room to spare, as an edge's antialiasing also looks at horizons a little below the sun.
    (1.25 * (ground.range.1 - ground.range.0) / lowest_ray).min(ground.bounds.size().length())
}

/// 255 in the sun and 0 in shadow. `softness` is the width of the sun's disc.
pub(super) fn shadow(ground: &Ground, texels: &Lattice, sun: Sun, softness: Degrees) -> Result<Grid<u8>> {
    if sun.altitude + softness / 2.0 <= 0.0 {
        return Ok(Grid::filled(texels.columns, texels.rows, 0));
    }
    let reach = shadow_reach(ground, sun, softness);
    let search = Search::new(ground, &texels.grown(3), &[sun.bearing()], SHADOW_STEPS, reach)?;
    let horizon = spread(&spread(&search.horizon(sun.bearing()), f32::NAN), OPEN);
    let tangent = |altitude: Degrees| altitude.min(89.9).to_radians().tan() as f32;
    let (low, high) = (tangent(sun.altitude - softness / 2.0), tangent(sun.altitude + softness / 2.0));
    Ok(Grid::from_fn(texels.columns, texels.rows, |column, row| {
        let at = |east: usize, north: usize| horizon[(column + east, row + north)];
        // A hard edge is spread over one texel. The gentler side sets the rate, or the foot of a wall would glow.
        let change = |before: f32, after: f32| (at(1, 1) - before).abs().min((after - at(1, 1)).abs());
        let width = (change(at(0, 1), at(2, 1)) + change(at(1, 0), at(1, 2))).max(high - low).max(1e-6);
        byte(255.0 * (0.5 + ((low + high) / 2.0 - at(1, 1)) / width).clamp(0.0, 1.0))
    }))
}

/// The share of the sky's hemisphere that ground within `radius` leaves open, from 0 to 255.
pub(super) fn sky_view(ground: &Ground, texels: &Lattice, radius: Metres, z_factor: f32) -> Result<Grid<u8>> {
    let turn = std::f64::consts::TAU / SKY_DIRECTIONS as f64;
    let bearings: [DVec2; SKY_DIRECTIONS] = std::array::from_fn(|i| DVec2::from_angle(turn * i as f64));
    let lattice = texels.grown(1);
    let search = Search::new(ground, &lattice, &bearings, SKY_STEPS, radius)?;
    let mut hidden = Grid::filled(lattice.columns, lattice.rows, 0.0);
    bearings.iter().for_each(|&bearing| add_sines(&mut hidden, &search.horizon(bearing), z_factor));
    Ok(spread(&hidden, 0.0).map(|hidden| byte(255.0 * (1.0 - hidden / SKY_DIRECTIONS as f32))))
}

#[multiversion(targets("x86_64+avx2"))]
fn add_sines(sums: &mut Grid<f32>, tangents: &Grid<f32>, z_factor: f32) {
    for (sum, &tangent) in sums.cells.iter_mut().zip(&tangents.cells) {
        let tangent = if tangent < 0.0 { 0.0 } else { tangent * z_factor };
        *sum += tangent / (1.0 + tangent * tangent).sqrt();
    }
}

/// The heights around some texels, nearest ring first.
struct Search {
    rings: Vec<Ring>,
}

/// The ground between two distances from each of a lattice of viewpoints.
struct Ring {
    near: Metres,
    far: Metres,
    viewpoints: Lattice,
    /// The height of each viewpoint.
    eyes: Grid<f32>,
    /// The same at each texel. Only the rings after the first have it.
    eyes_at_texels: Option<Grid<f32>>,
    surroundings: Grid<f32>,
    /// The cell of `surroundings` that is the first viewpoint.
    corner: (usize, usize),
}

impl Search {
    fn new(ground: &Ground, texels: &Lattice, bearings: &[DVec2], steps: usize, reach: Metres) -> Result<Self> {
        let reach = reach.min(ground.bounds.size().length()).max(1.5 * texels.spacing);
        let mut far = reach.min(steps as f64 * texels.spacing);
        let mut rings = vec![Ring::new(ground, *texels, bearings, 0.0, far)?];
        let mut spacing = texels.spacing;
        while far < reach {
            spacing *= 2.0;
            let near = std::mem::replace(&mut far, reach.min(steps as f64 * spacing));
            let mut ring = Ring::new(ground, ground.lattice_over(texels.bounds(), spacing), bearings, near, far)?;
            ring.fill_eyes(ground.range.0 as f32);
            ring.eyes_at_texels = Some(enlarge(&ring.eyes, &ring.viewpoints, texels));
            rings.push(ring);
        }
        Ok(Self { rings })
    }

    /// The tangent of the horizon towards `bearing` at each texel; NaN in holes.
    fn horizon(&self, bearing: DVec2) -> Grid<f32> {
        let first = &self.rings[0];
        let mut horizon = first.horizon(bearing);
        for ring in &self.rings[1..] {
            let distant = enlarge(&ring.horizon(bearing), &ring.viewpoints, &first.viewpoints);
            let Some(eyes) = &ring.eyes_at_texels else { continue };
            // A texel that stands above the coarse ground sees the ring a little lower.
            let parallax = (2.0 / (ring.near + ring.far)) as f32;
            raise_horizon(&mut horizon.cells, &distant.cells, &eyes.cells, &first.eyes.cells, parallax);
        }
        for (tangent, eye) in horizon.cells.iter_mut().zip(&first.eyes.cells) {
            *tangent = if eye.is_nan() { f32::NAN } else { *tangent };
        }
        horizon
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn raise_horizon(horizon: &mut [f32], distant: &[f32], coarse_eyes: &[f32], eyes: &[f32], parallax: f32) {
    for (((tangent, distant), coarse_eye), eye) in horizon.iter_mut().zip(distant).zip(coarse_eyes).zip(eyes) {
        *tangent = higher(*tangent, distant + (coarse_eye - eye) * parallax);
    }
}

/// Ignores a `candidate` that is NaN, in one instruction.
#[inline(always)]
fn higher(best: f32, candidate: f32) -> f32 {
    if candidate > best { candidate } else { best }
}

impl Ring {
    /// Cells kept around the viewpoints, for interpolation and for `fill_eyes`.
    const MARGIN: usize = 2;

    fn new(ground: &Ground, viewpoints: Lattice, bearings: &[DVec2], near: Metres, far: Metres) -> Result<Self> {
        let ends = bearings.iter().map(|bearing| bearing * far / viewpoints.spacing);
        let offsets = Bounds::around(ends.chain([DVec2::ZERO])).grown(Self::MARGIN as f64);
        let (before, after) = ((-offsets.min).ceil().as_usizevec2(), offsets.max.ceil().as_usizevec2());
        let surroundings = (ground.heights)(&Lattice {
            origin: viewpoints.origin - before.as_dvec2() * viewpoints.spacing,
            spacing: viewpoints.spacing,
            columns: before.x + viewpoints.columns + after.x,
            rows: before.y + viewpoints.rows + after.y,
        })?;
        let eyes = cropped(&surroundings, before.into(), viewpoints.columns, viewpoints.rows);
        Ok(Self { near, far, viewpoints, eyes, eyes_at_texels: None, surroundings, corner: before.into() })
    }

    /// Gives a height to viewpoints in holes, since texels beside a hole interpolate from them.
    fn fill_eyes(&mut self, otherwise: f32) {
        let corner = (self.corner.0 - Self::MARGIN, self.corner.1 - Self::MARGIN);
        let Lattice { columns, rows, .. } = self.viewpoints.grown(Self::MARGIN);
        self.eyes = spread(&spread(&cropped(&self.surroundings, corner, columns, rows), f32::NAN), otherwise);
    }

    fn horizon(&self, bearing: DVec2) -> Grid<f32> {
        // Each step crosses a whole column or row, so a sample lies between just two cells.
        let step = bearing / bearing.abs().max_element();
        let stride = step.length() * self.viewpoints.spacing;
        let columns = self.surroundings.columns as isize;
        let beside = if step.x.abs() == 1.0 { columns } else { 1 };
        let steps = ((self.near / stride) as usize).max(1)..=(self.far / stride) as usize;
        let samples = steps.map(|count| {
            let offset = step * count as f64;
            let first = offset.floor().y as isize * columns + offset.floor().x as isize;
            let share = (offset - offset.floor()).max_element() as f32;
            Sample { offsets: [first, first + beside], share, nearness: (stride * count as f64).recip() as f32 }
        });
        scan(self, &samples.collect::<Vec<_>>())
    }
}

/// A point on the way to the horizon, between two cells.
struct Sample {
    offsets: [isize; 2],
    share: f32,
    /// One over its distance.
    nearness: f32,
}

#[multiversion(targets("x86_64+avx2"))]
fn scan(ring: &Ring, samples: &[Sample]) -> Grid<f32> {
    let Lattice { columns, rows, .. } = ring.viewpoints;
    let mut horizon = Grid::filled(columns, rows, OPEN);
    for row in 0..rows {
        let start = (ring.corner.1 + row) * ring.surroundings.columns + ring.corner.0;
        let line = |offset: isize| &ring.surroundings.cells[start.wrapping_add_signed(offset)..][..columns];
        let (tangents, eyes) = (&mut horizon.row_mut(row)[..columns], &ring.eyes.row(row)[..columns]);
        for &Sample { offsets, share, nearness } in samples {
            let (first, second) = (line(offsets[0]), line(offsets[1]));
            for i in 0..columns {
                tangents[i] = higher(tangents[i], (first[i] - eyes[i] + (second[i] - first[i]) * share) * nearness);
            }
        }
    }
    horizon
}
