//! Footprints: the heights that features enforce, and how far each point of a lattice lies from them.

use super::blend::{Blend, DEEPEST, Edge};
use super::course::Stretch;
use super::element::{Dimension, Element, Lie};
use super::landscape::Landscape;
use super::nearest::{Block, Feet, POINTS, SIDE, blocks_in, for_each_block};
use super::plane::scan;
use super::trace::{overlap, without};
use crate::error::Result;
use crate::space::{Bounds, Grid, Lattice, Metres, greater, lesser};
use multiversion::multiversion;
use std::array::from_fn;
use std::sync::Arc;

/// The ground falls away under a bridge this many times faster than beside the road.
const ABUTMENT: f32 = 4.0;

impl Landscape {
    /// Lays the footprints of all layers into `heights`. Holes stay holes.
    pub fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        let survey = self.survey(lattice.bounds());
        let elements = self.elements(survey.searched, |summary| f64::from(summary.widest) > lattice.spacing);
        if elements.is_empty() {
            return Ok(());
        }
        let mut blend = Blend::new(lattice, heights);
        for element in &elements {
            let edge = Edge::new(element, lattice.spacing);
            match element.dimension {
                Dimension::Line => self.shape_line(element, &edge, &mut blend)?,
                _ => shape_area(element, element.lie(&*self.ground)?, &edge, &mut blend),
            }
        }
        blend.finish();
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
                    let [first, last] = [-flat, to - from + flat].map(|along| along as f32);
                    for_each_block(&trace.slice(run), reach, lattice, |block, feet| {
                        let alongs = from_fn(|point| lesser(greater(first, feet.alongs[point]), last));
                        blend.add(
                            block,
                            &outside(feet, from, stretch, flat as f32),
                            &profile.block(from, &alongs),
                            edge,
                        );
                    });
                }
            }
        }
        for (centre, radius, along) in course.roundabouts() {
            let [columns, rows] = blocks_in(lattice, Bounds::at(centre).grown(radius + reach));
            for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
                let place = |point: usize| lattice.point(column * SIDE + point % SIDE, row * SIDE + point / SIDE);
                let outside = from_fn(|point| (place(point).distance(centre) - radius - flat) as f32);
                blend.add((column, row), &outside, &[profile.at(along) as f32; POINTS], edge);
            }
        }
        Ok(())
    }
}

/// How far points lie from the level part of a stretch, which reaches `flat` to each side. Their `feet` count from `start`.
#[multiversion(targets("x86_64+avx2"))]
fn outside(feet: &Feet, start: Metres, stretch: &Stretch, flat: f32) -> Block {
    let end = |end: usize, open: f32| if stretch.abuts[end] { (stretch.interval[end] - start) as f32 } else { open };
    let (first, last, mut outside) = (end(0, f32::MIN), end(1, f32::MAX), [0.0; POINTS]);
    for (point, outside) in outside.iter_mut().enumerate() {
        let (distance, past) = (feet.distances[point], greater(first - feet.alongs[point], feet.alongs[point] - last));
        let aside = greater(0.0, greater(0.0, distance * distance - past * past).sqrt() - flat);
        let under_bridge = (aside * aside + (past * ABUTMENT).powi(2)).sqrt();
        *outside = if past > 0.0 { under_bridge } else { greater(distance - flat, past) };
    }
    outside
}

fn shape_area(area: &Element, lie: &Lie, edge: &Edge, blend: &mut Blend) {
    let flat = area.flat_half_width();
    let reach = (flat + area.style.bank).max(DEEPEST.into());
    let (whole, [columns, rows]) = (blend.lattice, blocks_in(blend.lattice, area.bounds.grown(reach)));
    if columns.is_empty() || rows.is_empty() {
        return;
    }
    let lattice = whole.part(
        columns.start * SIDE..whole.columns.min(columns.end * SIDE),
        rows.start * SIDE..whole.rows.min(rows.end * SIDE),
    );
    let distances = signed_distances(area, reach, &lattice);
    let mut add = |block @ (column, row): (usize, usize), levels: &Block| {
        let outside = from_fn(|point| distances[block][point] - flat as f32);
        blend.add((columns.start + column, rows.start + row), &outside, levels, edge);
    };
    match lie {
        Lie::Level(level) => {
            let blocks = (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |column| (column, row)));
            blocks.for_each(|block| add(block, &[*level as f32; POINTS]));
        }
        Lie::Axial(axis) => {
            let (stations, far): (Vec<_>, _) = (axis.trace.stations().collect(), area.bounds.size().length() + reach);
            for_each_block(&stations, far, &lattice, |block, feet| {
                add(block, &feet.alongs.map(|along| axis.levels.curved_at(along.into()) as f32));
            });
        }
        Lie::Nowhere | Lie::Line(_) => {}
    }
}

/// From an area's outline, negative within it, and no further than `reach`.
fn signed_distances(area: &Element, reach: Metres, lattice: &Lattice) -> Grid<Block> {
    let Lattice { origin, spacing, columns, rows } = *lattice;
    let mut distances = Grid::filled(columns.div_ceil(SIDE), rows.div_ceil(SIDE), [reach as f32; POINTS]);
    for ring in area.traces() {
        for near in ring.intervals_in(lattice.bounds().grown(spacing / 2.0 + reach)) {
            // Short pieces keep each block's search short.
            let stations = ring.slice(near);
            for first in (0..stations.len() - 1).step_by(32) {
                for_each_block(&stations[first..stations.len().min(first + 33)], reach, lattice, |block, feet| {
                    distances[block] = from_fn(|point| lesser(distances[block][point], feet.distances[point]));
                });
            }
        }
    }
    for (row, from, to) in scan(area.traces().iter().map(|ring| &ring.points), (origin.y, spacing, rows)) {
        let [from, to] = [from, to].map(|x| (((x - origin.x) / spacing).ceil() as usize).min(columns));
        let blocks = distances.row_mut(row / SIDE);
        (from..to).for_each(|column| blocks[column / SIDE][row % SIDE * SIDE + column % SIDE] *= -1.0);
    }
    distances
}
