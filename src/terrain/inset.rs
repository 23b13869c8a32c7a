//! A TIN or a finer grid set into the surface, and the stitch that joins it to the ground around it.
//!
//! Inside its outline the inset's heights hold exactly. Outside, the ground is drawn up or down to meet the outline,
//! by an amount that fades over a band at most one of its own cells wide.

use super::elevation::Elevation;
use super::tin::{Index, Segment, Tin, covered};
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::tiles::{Kernel, Stamp};
use glam::{DVec2, DVec3};

/// The band's greatest width in pieces of the outline. Wider is gentler, and slower to compute.
const BAND_PIECES: f64 = 8.0;
/// The inner share of the band, where the ground also gives up its own shape so that it meets the outline exactly.
const HEM: f64 = 0.125;
/// Samples along a finer grid's longer side in the search for its outline.
const OUTLINE_SAMPLES: f64 = 2048.0;

pub(super) enum Model {
    Tin(Tin),
    Grid(Elevation),
}

impl Model {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Tin(tin) => tin.bounds,
            Self::Grid(grid) => grid.sampler.bounds(),
        }
    }

    pub fn cell(&self) -> Metres {
        match self {
            Self::Tin(tin) => tin.cell,
            Self::Grid(grid) => grid.sampler.cell(),
        }
    }

    pub fn stamp(&self) -> Stamp {
        match self {
            Self::Tin(tin) => tin.stamp,
            Self::Grid(grid) => grid.stamp(),
        }
    }

    pub fn range(&self) -> Result<Option<(Metres, Metres)>> {
        match self {
            Self::Tin(tin) => Ok(Some(tin.range)),
            Self::Grid(grid) => grid.range(),
        }
    }

    pub fn heights(&self, lattice: &Lattice, kernel: Kernel) -> Result<Grid<f32>> {
        match self {
            Self::Tin(tin) => Ok(tin.heights(lattice)),
            Self::Grid(grid) => grid.heights(lattice, kernel),
        }
    }
}

/// A short stretch of the outline.
struct Piece {
    line: Segment,
    /// How far each end lies above the ground beneath.
    lifts: [Metres; 2],
}

pub(super) struct Inset {
    pub model: Model,
    pieces: Index<Piece>,
    /// How far the true outline may lie beyond the pieces.
    slack: Metres,
    band: Metres,
}

impl Inset {
    /// `ground` gives the heights beneath, and `ground_cell` their resolution.
    pub fn new(model: Model, ground_cell: Metres, ground: impl Fn(DVec2) -> Result<Option<Metres>>) -> Result<Self> {
        let (lines, slack, band) = match &model {
            Model::Tin(tin) => {
                let length = |[from, to]: Segment| from.truncate().distance(to.truncate());
                let mean = tin.outline().map(length).sum::<f64>() / tin.outline().count().max(1) as f64;
                let band = ground_cell.min(BAND_PIECES * mean).max(tin.cell);
                let split = |line: Segment| {
                    let count = (2.0 * length(line) / band).ceil().max(1.0);
                    (0..count as usize).map(move |i| [i, i + 1].map(|end| line[0].lerp(line[1], end as f64 / count)))
                };
                (tin.outline().flat_map(split).collect(), 0.0, band)
            }
            Model::Grid(grid) => {
                let (points, spacing) = edge_samples(grid)?;
                let band = ground_cell.clamp(2.0 * spacing, 2.0 * BAND_PIECES * spacing);
                (points.into_iter().map(|point| [point; 2]).collect::<Vec<_>>(), 0.5 * spacing, band)
            }
        };
        let lift = |point: DVec3| ground(point.truncate()).map(|ground| Some(point.z - ground?));
        let piece = |line: Segment| {
            let (from, to) = (lift(line[0])?, lift(line[1])?);
            let lifts = [from.or(to), to.or(from)].map(|lift| lift.unwrap_or(0.0));
            Ok((Bounds::around(line.map(DVec3::truncate)).grown(band + slack), Piece { line, lifts }))
        };
        let pieces = Index::new(lines.into_iter().map(piece).collect::<Result<Vec<_>>>()?);
        Ok(Self { model, pieces, slack, band })
    }

    /// Outside this it changes nothing.
    pub fn reach(&self) -> Bounds {
        self.model.bounds().grown(self.band + self.slack)
    }

    pub fn apply(&self, lattice: &Lattice, kernel: Kernel, heights: &mut Grid<f32>) -> Result<()> {
        if !self.reach().touches(lattice.bounds()) {
            return Ok(());
        }
        let own = self.model.heights(lattice, kernel)?;
        self.stitch(lattice, &own, heights);
        for (height, own) in heights.cells.iter_mut().zip(own.cells).filter(|(_, own)| !own.is_nan()) {
            *height = own;
        }
        Ok(())
    }

    /// Every piece within reach pulls, the nearest by far the most, so that the band has no step in a bay.
    fn stitch(&self, lattice: &Lattice, own: &Grid<f32>, ground: &mut Grid<f32>) {
        #[derive(Clone, Copy, Default)]
        struct Pull {
            closeness: f64,
            weight: f64,
            lift: f64,
            height: f64,
        }
        let mut pulls = None;
        for Piece { line: [from, to], lifts } in self.pieces.touching(lattice.bounds()) {
            let reach = Bounds::around([from.truncate(), to.truncate()]).grown(self.band + self.slack);
            let Some([columns, rows]) = covered(lattice, reach) else { continue };
            let pulls = pulls.get_or_insert_with(|| Grid::filled(lattice.columns, lattice.rows, Pull::default()));
            let along = (*to - *from).truncate();
            let share_per_metre = along / along.length_squared().max(1e-18);
            let cells = rows.flat_map(|row| columns.clone().map(move |column| (column, row)));
            for cell in cells.filter(|cell| own[*cell].is_nan() && !ground[*cell].is_nan()) {
                let offset = lattice.point(cell.0, cell.1) - from.truncate();
                let share = offset.dot(share_per_metre).clamp(0.0, 1.0);
                let distance = (offset - along * share).length();
                let closeness = (1.0 - (distance - self.slack) / self.band).min(1.0);
                if closeness > 0.0 {
                    let (pull, weight) = (&mut pulls[cell], (closeness / distance.max(1e-9)).powi(4));
                    pull.closeness = pull.closeness.max(closeness);
                    pull.weight += weight;
                    pull.lift += weight * (lifts[0] + (lifts[1] - lifts[0]) * share);
                    pull.height += weight * (from.z + (to.z - from.z) * share);
                }
            }
        }
        let pulled = ground.cells.iter_mut().zip(pulls.iter().flat_map(|pulls| &pulls.cells));
        for (height, pull) in pulled.filter(|(_, pull)| pull.weight > 0.0) {
            let lifted = f64::from(*height) + pull.closeness * pull.lift / pull.weight;
            let hem = (1.0 - (1.0 - pull.closeness) / HEM).max(0.0);
            *height = (lifted + hem * (pull.height / pull.weight - lifted)) as f32;
        }
    }
}

/// The valid samples of a grid that lie beside a hole or its edge, and their spacing.
fn edge_samples(grid: &Elevation) -> Result<(Vec<DVec3>, Metres)> {
    let bounds = grid.sampler.bounds();
    let spacing = grid.sampler.cell().max(bounds.size().max_element() / OUTLINE_SAMPLES);
    let count = (bounds.size() / spacing).ceil();
    let origin = bounds.min + spacing / 2.0;
    let lattice = Lattice { origin, spacing, columns: count.x as usize, rows: count.y as usize }.grown(1);
    let heights = grid.heights(&lattice, Kernel::Cubic)?;
    let inner = (1..lattice.rows - 1).flat_map(|y| (1..lattice.columns - 1).map(move |x| (x, y)));
    let is_hole = |cell: &(usize, usize)| heights[*cell].is_nan();
    let on_edge = |&(x, y): &(usize, usize)| {
        !is_hole(&(x, y)) && [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)].iter().any(is_hole)
    };
    Ok((inner.filter(on_edge).map(|(x, y)| lattice.point(x, y).extend(heights[(x, y)].into())).collect(), spacing))
}
