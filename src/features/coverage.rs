//! How much of each cell of a lattice a figure covers, for tiles too coarse for patterns and for masks.

use super::element::Dimension;
use super::landscape::Landscape;
use super::marks::Figure;
use super::plane::{distance_to_segment, scan};
use super::style::Role;
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::DVec2;

/// Scan lines to a row of cells.
const SCANS: usize = 4;
/// A long segment is drawn in steps of this many cells, so that a slanting one visits no wide rectangle.
const STEP_CELLS: f64 = 12.0;

/// Cells are centred on the lattice's points.
pub(crate) struct Coverage {
    lattice: Lattice,
    shares: Vec<f32>,
    touched: Vec<usize>,
}

impl Coverage {
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, shares: vec![0.0; lattice.columns * lattice.rows], touched: Vec::new() }
    }

    /// The index of each cell that `figure` covers, with the share.
    pub fn of(&mut self, figure: &Figure) -> impl Iterator<Item = (usize, f32)> {
        match figure {
            Figure::Fill { rings, .. } => self.fill(rings),
            Figure::Ribbon(ribbon) => {
                for pair in ribbon.stations.windows(2) {
                    let aside = (pair[1].point - pair[0].point).normalize_or_zero().perp() * ribbon.offset;
                    self.stroke(pair[0].point + aside, pair[1].point + aside, ribbon.half_width);
                }
            }
        }
        self.touched.drain(..).map(|cell| (cell, std::mem::take(&mut self.shares[cell]).min(1.0)))
    }

    fn set(&mut self, cell: usize, share: f32) {
        if share > self.shares[cell] {
            self.touched.extend((self.shares[cell] == 0.0).then_some(cell));
            self.shares[cell] = share;
        }
    }

    fn fill(&mut self, rings: &[Vec<DVec2>]) {
        let Lattice { origin, spacing, columns, rows } = self.lattice;
        let step = spacing / SCANS as f64;
        for (scan, from, to) in scan(rings, (origin.y - (spacing - step) / 2.0, step, rows * SCANS)) {
            let [from, to] = [from, to].map(|x| ((x - origin.x) / spacing + 0.5).clamp(0.0, columns as f64) as f32);
            for column in from as usize..to.ceil() as usize {
                let (cell, width) =
                    (scan / SCANS * columns + column, to.min(column as f32 + 1.0) - from.max(column as f32));
                self.set(cell, self.shares[cell] + width / SCANS as f32);
            }
        }
    }

    /// As `line_coverage` in `shaders/camera.glsl`.
    fn stroke(&mut self, from: DVec2, to: DVec2, half_width: Metres) {
        let (lattice, width) = (self.lattice, 2.0 * half_width / self.lattice.spacing);
        let reach = width.max(1.0) / 2.0 + 0.5;
        let steps = (from.distance(to) / lattice.spacing / STEP_CELLS.max(width)).ceil().max(1.0);
        for step in 0..steps as usize {
            let ends = [step, step + 1].map(|step| from.lerp(to, step as f64 / steps));
            let [columns, rows] = lattice.window(Bounds::around(ends).grown(reach * lattice.spacing));
            for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
                let away = distance_to_segment(lattice.point(column, row), from, to) / lattice.spacing;
                self.set(row * lattice.columns + column, ((reach - away).min(1.0) * width.min(1.0)) as f32);
            }
        }
    }
}

/// Where roads, water and buildings leave no room for a plant.
pub(crate) struct Taken {
    lattice: Lattice,
    /// Nothing if all is free.
    cells: Option<Grid<bool>>,
}

impl Taken {
    /// Cells along the longer side of the region, unless they would be smaller than half a metre.
    const CELLS: f64 = 512.0;

    pub fn contains(&self, point: DVec2) -> bool {
        let at = self.lattice.locate(point).round().as_usizevec2();
        self.cells.as_ref().is_some_and(|cells| cells[(at.x.min(cells.columns - 1), at.y.min(cells.rows - 1))])
    }
}

impl Landscape {
    /// What lies within `margin` of a way, of water or of a building, in `region`.
    pub fn taken(&self, region: Bounds, margin: Metres) -> Result<Taken> {
        let spacing = (region.size().max_element() / Taken::CELLS).max(0.5);
        let size = (region.size() / spacing).ceil().as_usizevec2() + 1;
        let lattice = Lattice { origin: region.min, spacing, columns: size.x, rows: size.y };
        let survey = self.survey(region.grown(margin));
        let mut elements = self.elements(survey.searched, |_| true);
        elements.retain(|element| {
            element.style.kind != Role::Cover && element.dimension != Dimension::Point && !element.is_tunnel()
        });
        if elements.is_empty() {
            return Ok(Taken { lattice, cells: None });
        }
        let mut coverage = Coverage::new(lattice);
        for element in elements {
            let reach = element.half_width() + margin;
            let paths: Vec<_> = element.refined(spacing / 4.0, region.grown(reach)).collect();
            if element.dimension == Dimension::Area {
                coverage.fill(&paths);
            }
            for pair in paths.iter().flat_map(|path| path.windows(2)).filter(|_| reach > 0.0) {
                if Bounds::around([pair[0], pair[1]]).grown(reach).touches(region) {
                    coverage.stroke(pair[0], pair[1], reach);
                }
            }
            if element.is_way() && survey.searched != region.grown(margin) {
                for (centre, radius, _) in self.course(&element)?.roundabouts() {
                    coverage.stroke(centre, centre, radius + reach);
                }
            }
        }
        let cells = coverage.shares.into_iter().map(|share| share >= 0.5).collect();
        Ok(Taken { lattice, cells: Some(Grid { columns: size.x, rows: size.y, cells }) })
    }

    /// Changes when what `taken` gives does.
    pub fn taken_stamp(&self, region: Bounds, margin: Metres) -> crate::tiles::Stamp {
        let region = region.grown(margin);
        self.form(region).and(&self.survey(region).all.look)
    }
}
