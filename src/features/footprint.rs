//! Footprints: the heights that features enforce, blended into the ground by cuttings and embankments.
//!
//! As in the paper, a point takes the greatest blending coefficient of any footprint. The height that it blends to is
//! a mean in which a footprint counts by its nearness, so a road stays level under the bank of the hairpin above it.

use super::element::{Dimension, Element, Lie};
use super::landscape::Landscape;
use super::nearest::{for_each_foot, window};
use super::plane::{eased, scan};
use super::style::Role;
use super::trace::{overlap, without};
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::{DVec2, dvec2};
use std::f64::consts::SQRT_2;
use std::sync::Arc;

/// Metres of bank to a metre of height, where there is room. Its steepest part is then 1 in 1.5.
const BANK_RUN: f64 = 2.25;
const NARROWEST_BANK: Metres = 1.0;
/// The ground falls away under a bridge this many times faster than beside the road.
const ABUTMENT: f64 = 4.0;
/// A bank this many samples wide is as smooth as the paper's Gaussian filter of 3 x 3 samples makes a step.
const FILTER_SAMPLES: f64 = 3.2;
/// A footprint's say falls off over this distance from its edge, and grows up to `DEEPEST` within it.
const SOFTNESS: Metres = 0.3;
const DEEPEST: Metres = 3.0;

/// How one element meets the ground, at one spacing of samples.
struct Edge {
    /// The level part grows by the diagonal of a sample, so that triangles across its edge obey it.
    widening: Metres,
    filter: Metres,
    bank: Metres,
    /// Fades a footprint out as it gets narrower than two samples.
    strength: f64,
    /// Settles whose height holds where level parts overlap.
    precedence: f64,
}

#[derive(Clone, Copy, Default)]
struct Sum {
    weights: f64,
    rises: f64,
    blend: f64,
}

struct Blend<'a> {
    lattice: &'a Lattice,
    ground: &'a Grid<f32>,
    sums: Grid<Sum>,
}

impl Landscape {
    /// Lays the footprints of all layers into `heights`. Holes stay holes.
    pub fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        let survey = self.survey(lattice.bounds());
        let elements = self.elements(survey.searched, |summary| f64::from(summary.widest) > lattice.spacing);
        if elements.is_empty() {
            return Ok(());
        }
        let mut blend =
            Blend { lattice, ground: heights, sums: Grid::filled(lattice.columns, lattice.rows, Sum::default()) };
        for element in &elements {
            let edge = Edge::new(element, lattice.spacing);
            match element.dimension {
                Dimension::Line => self.shape_line(element, &edge, &mut blend)?,
                _ => shape_area(element, element.lie(&*self.ground)?, &edge, &mut blend),
            }
        }
        let sums = blend.sums.cells;
        for (height, sum) in heights.cells.iter_mut().zip(sums).filter(|(_, sum)| sum.weights > 0.0) {
            *height = (f64::from(*height) + sum.blend * sum.rises / sum.weights) as f32;
        }
        Ok(())
    }

    fn shape_line(&self, line: &Arc<Element>, edge: &Edge, blend: &mut Blend) -> Result<()> {
        let (course, heights) = (self.course(line)?, self.heights(line)?);
        let Some(profile) = &heights.0 else { return Ok(()) };
        let (trace, flat, lattice) = (line.trace(), line.flat_half_width(), blend.lattice);
        let (reach, region) = (flat + line.style.bank, lattice.bounds());
        for near in trace.intervals_in(region.grown(reach + 1.0)) {
            for stretch in &course.stretches {
                let Some(part) = overlap(near, stretch.interval) else { continue };
                let ends = trace.run_ends.iter().filter(|end| (part[0]..part[1]).contains(*end));
                for run @ [from, to] in without(part, ends.map(|end| [*end; 2])) {
                    for_each_foot(&trace.slice(run), reach, lattice, |cell, foot| {
                        let past = [stretch.interval[0] - foot.along, foot.along - stretch.interval[1]];
                        let past =
                            (0..2).filter(|end| stretch.abuts[*end]).map(|end| past[end]).fold(f64::MIN, f64::max);
                        let outside = if past > 0.0 {
                            let aside = (foot.distance.powi(2) - past * past).max(0.0).sqrt();
                            dvec2((aside - flat).max(0.0), past * ABUTMENT).length()
                        } else {
                            (foot.distance - flat).max(past)
                        };
                        blend.add(cell, outside, profile.at(foot.along.clamp(from - flat, to + flat)), edge);
                    });
                }
            }
        }
        for (centre, radius, along) in course.roundabouts() {
            let [columns, rows] = window(lattice, Bounds::at(centre).grown(radius + reach));
            for cell in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
                blend.add(
                    cell,
                    lattice.point(cell.0, cell.1).distance(centre) - radius - flat,
                    profile.at(along),
                    edge,
                );
            }
        }
        Ok(())
    }
}

fn shape_area(area: &Element, lie: &Lie, edge: &Edge, blend: &mut Blend) {
    let flat = area.flat_half_width();
    let reach = (flat + area.style.bank).max(DEEPEST);
    let [columns, rows] = window(blend.lattice, area.bounds.grown(reach));
    if columns.is_empty() || rows.is_empty() {
        return;
    }
    let (origin, spacing) = (blend.lattice.point(columns.start, rows.start), blend.lattice.spacing);
    let lattice = Lattice { origin, spacing, columns: columns.len(), rows: rows.len() };
    let everywhere = lattice.bounds().grown(spacing / 2.0);
    let mut outside = Grid::filled(lattice.columns, lattice.rows, reach);
    for ring in area.traces() {
        for near in ring.intervals_in(everywhere.grown(reach)) {
            // Short pieces keep each block's search short.
            let stations = ring.slice(near);
            for first in (0..stations.len() - 1).step_by(32) {
                let piece = &stations[first..stations.len().min(first + 33)];
                for_each_foot(piece, reach, &lattice, |cell, foot| outside[cell] = outside[cell].min(foot.distance));
            }
        }
    }
    for (row, from, to) in scan(area.traces().iter().map(|ring| &ring.points), (origin.y, spacing, lattice.rows)) {
        let [from, to] = [from, to].map(|x| (((x - origin.x) / spacing).ceil() as usize).min(lattice.columns));
        outside.row_mut(row)[from..to].iter_mut().for_each(|distance| *distance = -*distance);
    }
    let mut add = |(column, row): (usize, usize), level: Metres| {
        blend.add((columns.start + column, rows.start + row), outside[(column, row)] - flat, level, edge);
    };
    match lie {
        Lie::Level(level) => {
            (0..lattice.rows).for_each(|row| (0..lattice.columns).for_each(|column| add((column, row), *level)))
        }
        Lie::Axial(axis) => {
            let (stations, far): (Vec<_>, _) = (axis.trace.stations().collect(), area.bounds.size().length() + reach);
            for_each_foot(&stations, far, &lattice, |cell, foot| add(cell, axis.levels.curved_at(foot.along)));
        }
        Lie::Nowhere | Lie::Line(_) => {}
    }
}

impl Edge {
    fn new(element: &Element, spacing: Metres) -> Self {
        let (breadth, bank) = (element.breadth(), element.style.bank);
        // Samples that resolve the footprint all see the same surface.
        let coarse = (spacing - (breadth / 16.0).clamp(0.125, 0.5)).max(0.0);
        let widening = (SQRT_2 * coarse).min(bank / 3.0);
        let precedence = match element.style.kind {
            Role::Way => 400.0,
            _ if element.is_stream() => 10.0,
            Role::River | Role::Lake => 80.0,
            Role::Building | Role::Cover => 3.0,
        };
        let strength = eased(breadth / spacing - 1.0);
        Self { widening, filter: FILTER_SAMPLES * coarse, bank: bank - widening, strength, precedence }
    }
}

impl Blend<'_> {
    /// `outside` is the distance from the level part, negative within it.
    fn add(&mut self, cell: (usize, usize), outside: Metres, height: Metres, edge: &Edge) {
        let (rise, beyond) = (height - f64::from(self.ground[cell]), outside - edge.widening);
        if beyond >= edge.bank || rise.is_nan() {
            return;
        }
        let bank = DVec2::new(rise.abs() * BANK_RUN + NARROWEST_BANK, edge.filter).length().min(edge.bank);
        let blend = edge.strength * (1.0 - eased(beyond / bank));
        let nearness = match outside > 0.0 {
            true => SOFTNESS / (outside + SOFTNESS),
            false => 1.0 + edge.precedence * (-outside).min(DEEPEST) / SOFTNESS,
        };
        let (sum, weight) = (&mut self.sums[cell], blend * nearness * nearness);
        *sum = Sum { weights: sum.weights + weight, rises: sum.rises + weight * rise, blend: sum.blend.max(blend) };
    }
}
