//! The spill levels of a basin at any resolution. A point is wet once the water is above its sill and its ground.

use super::bed::height_texels;
use super::spill::{Basin, Spill, rank};
use crate::error::Result;
use crate::layers::recipe::{Format, Recipe, Texels};
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::terrain::Surface;
use crate::tiles::{Kernel, Stamp};
use glam::{DVec2, ivec2};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

pub(super) struct Sills {
    basin: Arc<Basin>,
    surface: Surface,
    /// Of the whole surface, since a breach anywhere may let the water through.
    ground: Stamp,
}

impl Sills {
    pub fn new(basin: &Arc<Basin>, surface: &Surface) -> Self {
        Self { basin: basin.clone(), surface: surface.clone(), ground: surface.stamp(surface.bounds()) }
    }

    /// The spacing past which `region` has no more detail.
    pub fn finest(&self, region: Bounds) -> Metres {
        (self.surface.finest_cell(region) / 4.0).max(self.surface.cell() / 16.0)
    }

    pub fn sample(&self, lattice: &Lattice) -> Result<Grid<f32>> {
        let spill = self.basin.spill(&self.surface)?;
        let sills = match lattice.spacing < spill.spacing * 0.99 {
            true => self.between_nodes(&spill, lattice)?,
            false => lattice.map(|point| spill.level(spill.nearest_node(point))),
        };
        Ok(sills.map(|sill| sill.min(self.basin.top as f32 + 1.0)))
    }

    /// Each point takes the level of the node in whose catchment it lies, so that wet and dry part along the crest of
    /// a dike, and not along the sides of cells.
    fn between_nodes(&self, spill: &Spill, lattice: &Lattice) -> Result<Grid<f32>> {
        let margin = (1.5 * spill.spacing / lattice.spacing).ceil() as usize;
        let around = lattice.grown(margin);
        let [first, last] = [around.bounds().min, around.bounds().max].map(|corner| spill.nearest_node(corner));
        let nodes = || (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y)));
        if nodes().all(|node| spill.level(node) == spill.level(first)) {
            return Ok(Grid::filled(lattice.columns, lattice.rows, spill.level(first)));
        }
        let heights = self.surface.heights(&around, Kernel::Cubic)?;
        let mut sills = Grid::filled(around.columns, around.rows, f32::NAN);
        // The count breaks ties, so that level ground goes to the nearest node.
        let (mut rising, mut count) = (BinaryHeap::new(), 0u32);
        let mut claim = |rising: &mut BinaryHeap<_>, sills: &mut Grid<f32>, (x, y): (usize, usize), sill, from: i32| {
            if x < around.columns && y < around.rows && sills[(x, y)].is_nan() {
                (sills[(x, y)], count) = (sill, count + 1);
                rising.push(Reverse((rank(heights[(x, y)]).max(from), count, x as u32, y as u32)));
            }
        };
        for node in nodes() {
            let at = around.locate(spill.point(node)) + 0.501;
            if at.cmpge(DVec2::ZERO).all() {
                claim(&mut rising, &mut sills, at.as_usizevec2().into(), spill.level(node), i32::MIN);
            }
        }
        while let Some(Reverse((height, _, x, y))) = rising.pop() {
            let (x, y) = (x as usize, y as usize);
            let sill = sills[(x, y)];
            for beside in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
                claim(&mut rising, &mut sills, beside, sill, height);
            }
        }
        Ok(Grid::from_fn(lattice.columns, lattice.rows, |x, y| sills[(x + margin, y + margin)]))
    }
}

impl Recipe for Sills {
    fn format(&self) -> Format {
        Format::Value
    }

    fn family(&self) -> Stamp {
        self.basin.stamp().and(&("sills", self.surface.family()))
    }

    fn stamp(&self, _: &Lattice) -> Stamp {
        self.ground
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        Some(self.finest(region))
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        Ok(height_texels(&self.sample(texels)?))
    }
}
