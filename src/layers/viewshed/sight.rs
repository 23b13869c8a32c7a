//! Which cells an observer sees, by the reference planes of Wang, Robinson and White (2000), as GDAL finds them.
//!
//! Going outwards, each cell keeps the height that would just be seen over all before it, or its own if that is more.
//! That follows from two cells nearer the observer, so one row is all that has to be remembered.

use crate::error::{Error, Result};
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::terrain::Surface;
use crate::tiles::Kernel;
use glam::{DVec2, dvec2};

const EARTH_RADIUS: Metres = 6_378_137.0;
/// Rows of heights that are read at a time.
const BAND_ROWS: usize = 128;
/// Stands for a hole, which hides nothing.
const ABYSS: f32 = -1e9;

/// Who looks for what.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub observer: DVec2,
    /// Of the eye above the ground.
    pub height: Metres,
    pub target_height: Metres,
    pub radius: Metres,
    /// The share of the Earth's curvature that refraction leaves.
    pub curvature: f64,
    pub cell: Metres,
}

pub(super) struct Sight {
    lattice: Lattice,
    seen: Grid<bool>,
}

impl Outlook {
    /// The ground within reach.
    pub fn bounds(&self, surface: &Surface) -> Bounds {
        Bounds::at(self.observer).grown(self.radius).intersection(surface.bounds())
    }

    /// The cells within reach, counted from the terrain's north-west corner so that they are those of its grid.
    fn lattice(&self, surface: &Surface) -> Lattice {
        let (terrain, reach) = (surface.bounds(), self.bounds(surface));
        let corner = dvec2(terrain.min.x, terrain.max.y);
        let first = ((reach.min - corner) / self.cell + 1e-6).floor();
        let size = (((reach.max - corner) / self.cell - 1e-6).ceil() - first).max(DVec2::ONE).as_usizevec2();
        Lattice { origin: corner + (first + 0.5) * self.cell, spacing: self.cell, columns: size.x, rows: size.y }
    }
}

impl Sight {
    pub fn new(surface: &Surface, outlook: &Outlook) -> Result<Self> {
        let lattice = outlook.lattice(surface);
        // On the line between two cells, the observer is in the eastern or southern one.
        let [column, row] = (lattice.locate(outlook.observer) + dvec2(1e-9, -1e-9)).round().as_usizevec2().into();
        let (column, row) = (column.min(lattice.columns - 1), row.min(lattice.rows - 1));
        let underfoot = lattice.part(column..column + 1, row..row + 1);
        let ground = f64::from(surface.heights(&underfoot, Kernel::Cubic)?.cells[0]);
        let ground = if ground.is_nan() { surface.height(outlook.observer)? } else { Some(ground) };
        let in_hole = || Error::new("the viewshed's observer stands in a hole").mend("move `observer` onto the ground");
        let sweep = Sweep { surface, outlook, lattice, column, row, eye: ground.ok_or_else(in_hole)? + outlook.height };

        let mut seen = Grid::filled(lattice.columns, lattice.rows, false);
        let (south, north) = seen.cells.split_at_mut(row * lattice.columns);
        // Both halves start with the observer's own row.
        let mut spare = vec![false; lattice.columns];
        let south = std::iter::once(&mut spare[..]).chain(south.rchunks_mut(lattice.columns));
        std::thread::scope(|scope| {
            let northwards = scope.spawn(|| sweep.run(north.chunks_mut(lattice.columns), true));
            sweep.run(south, false).and(northwards.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })?;
        Ok(Self { lattice, seen })
    }

    /// Beyond the cells, the nearest of them answers.
    pub fn sees(&self, point: DVec2) -> bool {
        let [column, row] = (self.lattice.locate(point) + 0.5).as_usizevec2().into();
        self.seen[(column.min(self.seen.columns - 1), row.min(self.seen.rows - 1))]
    }
}

struct Sweep<'a> {
    surface: &'a Surface,
    outlook: &'a Outlook,
    lattice: Lattice,
    /// Of the observer.
    column: usize,
    row: usize,
    eye: Metres,
}

impl Sweep<'_> {
    /// Fills `rows`, which start with the observer's and lead away from it.
    fn run<'a>(&self, mut rows: impl Iterator<Item = &'a mut [bool]>, northwards: bool) -> Result<()> {
        let Self { lattice, column, row, .. } = *self;
        let count = if northwards { lattice.rows - row } else { row + 1 };
        let (mut horizon, mut nearer) = (vec![ABYSS; lattice.columns], vec![ABYSS; lattice.columns]);
        for first in (0..count).step_by(BAND_ROWS) {
            let in_band = BAND_ROWS.min(count - first);
            let southmost = if northwards { row + first } else { row + 1 - first - in_band };
            let band = lattice.part(0..lattice.columns, southmost..southmost + in_band);
            let heights = self.surface.heights(&band, Kernel::Cubic)?;
            for (index, seen) in (0..in_band).zip(rows.by_ref()) {
                let heights = heights.row(if northwards { index } else { in_band - 1 - index });
                std::mem::swap(&mut horizon, &mut nearer);
                let mut visit = |at: usize, inwards: usize| {
                    let offset = [at.abs_diff(column) as f32, (first + index) as f32];
                    let least = least_seen(offset, horizon[inwards], nearer[inwards], nearer[at]);
                    let height = self.apparent(heights[at], offset);
                    seen[at] = height + self.outlook.target_height as f32 >= least;
                    horizon[at] = least.max(height);
                };
                (column..lattice.columns).for_each(|at| visit(at, at.saturating_sub(1).max(column)));
                (0..column).rev().for_each(|at| visit(at, at + 1));
            }
        }
        Ok(())
    }

    /// Above the eye, less the fall of the Earth away from it.
    #[inline]
    fn apparent(&self, height: f32, [east, north]: [f32; 2]) -> f32 {
        let fall = self.outlook.curvature * self.lattice.spacing * self.lattice.spacing / (2.0 * EARTH_RADIUS);
        (f64::from(height) - self.eye - fall * f64::from(east * east + north * north)) as f32
    }
}

/// The height of the plane through the eye and the horizons of two neighbours, at a cell so many columns and rows
/// away. The neighbours are a column nearer, both a column and a row nearer, and a row nearer.
#[inline]
fn least_seen([columns, rows]: [f32; 2], beside: f32, diagonal: f32, behind: f32) -> f32 {
    let (minor, major, straight) = if columns > rows { (rows, columns, beside) } else { (columns, rows, behind) };
    if major <= 1.0 { ABYSS } else { (diagonal * minor + straight * (major - minor)) / (major - 1.0) }
}
