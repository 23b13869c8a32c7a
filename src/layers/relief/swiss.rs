//! Relief in the Swiss manner: large forms before small, light turned to suit each ridge, contrast that grows with
//! height, and an even tone on the plains.

use super::gradient::Gradients;
use super::grain::remove_grain;
use super::ground::{Ground, blurred, enlarge, spread, trimmed};
use super::hillshade::byte;
use crate::error::Result;
use crate::layers::layer::Sun;
use crate::space::{Grid, Lattice, Metres};
use glam::{Vec2, vec2};
use multiversion::multiversion;

/// The furthest that the light turns, anticlockwise and in radians, for a ridge that runs straight towards it.
const GREATEST_TURN: f32 = 0.55;
/// Slopes are multiplied by the texel's size in cells to this power, which makes up for what averaging flattens.
const OVERVIEW_GAIN: f32 = 0.17;
/// Ground gentler than about this slope fades into the tone of the plains.
const PLAIN: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Swiss {
    pub sun: Sun,
    pub z_factor: f32,
    /// From 0, where every gully counts in full, to 1, where the large forms rule.
    pub generalization: f32,
    /// From 0 to 1: how much contrast the lowlands give up to the summits.
    pub aerial_perspective: f32,
}

impl Swiss {
    /// The tone of level ground.
    pub const LEVEL: u8 = 128;

    /// The spacings at which ridges and whole massifs are seen. They are the same for all the finer levels, so that
    /// tones hold as the camera closes in.
    fn scales(ground: &Ground, texel: Metres) -> (Metres, Metres) {
        ((4.0 * ground.cell).max(2.0 * texel), (16.0 * ground.cell).max(4.0 * texel))
    }

    /// How far from a texel ground can be and still change it.
    pub fn reach(ground: &Ground, texel: Metres) -> Metres {
        let (ridges, massifs) = Self::scales(ground, texel);
        8.0 * ridges + 6.0 * massifs
    }

    pub fn shade(&self, ground: &Ground, texels: &Lattice) -> Result<Grid<u8>> {
        let mut detail = Gradients::crisp(ground, texels)?;
        remove_grain(&mut detail, ground, texels, 0.8 * self.generalization)?;
        let landforms = Landforms::new(ground, texels, self)?;
        let gain = self.z_factor * ((texels.spacing / ground.cell).max(1.0) as f32).powf(OVERVIEW_GAIN);
        Ok(Grid { columns: texels.columns, rows: texels.rows, cells: tones(&detail, &landforms, self, gain) })
    }
}

/// What the larger forms of the land say about each texel.
struct Landforms {
    gradients: Gradients,
    /// How far the light is turned, as a tangent.
    turn: Grid<f32>,
    /// Positive in valleys and negative on ridges.
    hollowness: Grid<f32>,
    contrast: Grid<f32>,
}

impl Landforms {
    fn new(ground: &Ground, texels: &Lattice, style: &Swiss) -> Result<Self> {
        /// The cells that two blurs use up.
        const BLURS: usize = 2;
        let (ridge_scale, massif_scale) = Swiss::scales(ground, texels.spacing);
        let lattice = ground.lattice_over(texels.bounds(), ridge_scale);
        let heights = (ground.heights)(&lattice.grown(BLURS + Gradients::MARGIN))?;
        let ridges = Gradients::of(&heights, ridge_scale as f32);
        let massif_lattice = ground.lattice_over(lattice.bounds(), massif_scale);
        let massifs = Gradients::sample(ground, &massif_lattice)?;

        let at_texels = |values: &Grid<f32>| enlarge(values, &lattice, texels);
        let blend = |ridges: &Grid<f32>, massifs: &Grid<f32>| {
            let mut sum = enlarge(massifs, &massif_lattice, &lattice);
            sum.cells
                .iter_mut()
                .zip(trimmed(ridges, BLURS).cells)
                .for_each(|(sum, ridge)| *sum = 0.8 * *sum + 0.6 * ridge);
            at_texels(&sum)
        };
        let hollowness = Grid::from_fn(lattice.columns, lattice.rows, |column, row| {
            let (column, row) = (column + BLURS, row + BLURS);
            ridges.east[(column + 1, row)] - ridges.east[(column - 1, row)] + ridges.north[(column, row + 1)]
                - ridges.north[(column, row - 1)]
        });
        let (low, span) = (ground.range.0 as f32, (ground.range.1 - ground.range.0).max(1.0) as f32);
        let heights = trimmed(&heights, BLURS + Gradients::MARGIN - 2);
        let contrast = spread(&spread(&heights, f32::NAN), low)
            .map(|height| 1.0 + style.aerial_perspective * (((height - low) / span).clamp(0.0, 1.0).sqrt() - 0.7));
        Ok(Self {
            gradients: Gradients {
                east: blend(&ridges.east, &massifs.east),
                north: blend(&ridges.north, &massifs.north),
            },
            turn: at_texels(&turns(&ridges, style.sun.bearing().as_vec2())),
            hollowness: at_texels(&hollowness),
            contrast: at_texels(&contrast),
        })
    }
}

/// Turns the light where the slopes around a point mostly face across it, as both flanks of a ridge that runs towards
/// it do. Squared slopes do not tell one flank from the other, so both get the same light.
fn turns(ridges: &Gradients, bearing: Vec2) -> Grid<f32> {
    let energy = |direction: Vec2| {
        let Gradients { east, north } = ridges;
        let cells = east.cells.iter().zip(&north.cells).map(|(&east, &north)| vec2(east, north).dot(direction).powi(2));
        blurred(&blurred(&Grid { columns: east.columns, rows: east.rows, cells: cells.collect() }))
    };
    let (along, mut turns) = (energy(bearing), energy(bearing.perp()));
    for (across, along) in turns.cells.iter_mut().zip(along.cells) {
        *across = GREATEST_TURN * (*across / (*across + along + PLAIN * PLAIN)).powi(2);
    }
    turns
}

/// Nearly `value` while that is small, and never beyond -1 or 1.
#[inline(always)]
fn soften(value: f32) -> f32 {
    value / (1.0 + value * value).sqrt()
}

/// 0 in the deepest shade, 128 on the level, 255 in full light.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512bw+avx512dq", "x86_64+avx2"))]
fn tones(detail: &Gradients, landforms: &Landforms, style: &Swiss, gain: f32) -> Vec<u8> {
    let bearing = style.sun.bearing().as_vec2();
    let (up, level) = (style.sun.altitude.clamp(5.0, 85.0).to_radians() as f32).sin_cos();
    let (fine, broad) = (gain * (1.0 - 0.6 * style.generalization), gain * 0.6 * style.generalization);
    let etched = 0.36 - 0.18 * style.generalization;
    let count = detail.east.cells.len();
    let Landforms { gradients, turn, hollowness, contrast } = landforms;
    let [east, north, broad_east, broad_north, turn, hollowness, contrast] =
        [&detail.east, &detail.north, &gradients.east, &gradients.north, turn, hollowness, contrast]
            .map(|grid| &grid.cells[..count]);
    let mut tones = vec![0; count];
    for i in 0..count {
        // A plain keeps its even tone right up to the foot of the mountain beside it.
        let own = gain * gain * (east[i] * east[i] + north[i] * north[i]);
        let sloping = own / (own + 4.0 * PLAIN * PLAIN);
        let (small, large) = (vec2(east[i], north[i]), vec2(broad_east[i], broad_north[i]));
        let gradient = fine * small + broad * sloping * large;
        // Gentle slopes are steepened more than cliffs, so that hills read beside mountains.
        let slope = gradient.length();
        let steepen = (1.0 + 0.9 / (1.0 + 4.0 * slope)) * (0.4 + 0.6 * sloping);
        let light = (bearing + turn[i] * bearing.perp()) / (1.0 + turn[i] * turn[i]).sqrt();
        let lit = (up - level * steepen * gradient.dot(light)) / (1.0 + (steepen * slope).powi(2)).sqrt() - up;
        // Lambert's law goes flat in full light and in deep shade. Small forms are drawn in again on top of it.
        let etching = soften(2.0 * gain * (0.8 * large - small).dot(light));
        let hollow = soften(gain * hollowness[i]);
        let tone = 0.74 * soften(2.0 * lit) + sloping * (etched * etching - 0.14 * hollow);
        tones[i] = byte(f32::from(Swiss::LEVEL) + 127.0 * (contrast[i] * tone).clamp(-1.0, 1.0));
    }
    tones
}
