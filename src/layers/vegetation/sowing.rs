//! Tiles of plants. The finest hold every seed; each coarser level holds the first quarter of those below it.

use super::habitat::{Footing, Habitat};
use super::patterns::{SEEDS_PER_BLOCK, Seed, seeds};
use super::species::{Season, Species};
use crate::color::Color;
use crate::error::Result;
use crate::space::{Bounds, Lattice, Metres, Quadtree, TileId};
use crate::terrain::Surface;
use crate::tiles::{Producer, Stamp, Weight};
use glam::{DVec2, I64Vec2, Vec3};
use std::sync::Arc;

/// Along a side of one of the finest tiles.
const BLOCKS: i64 = 2;
/// The coarsest tiles hold one seed of each block.
const THINNINGS: u8 = SEEDS_PER_BLOCK.ilog(4) as u8;
/// To a square metre.
const UNDERGROWTH_DENSITY: f64 = 4.0;
const UNDERGROWTH_REACH: Metres = 45.0;

/// Plants are sown twice over, at very different densities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tier {
    Canopy,
    Undergrowth,
}

pub(crate) struct Sowing {
    pub(super) habitat: Arc<Habitat>,
    pub(super) surface: Surface,
    tier: Tier,
    family: Stamp,
    /// The block in the tree's south-west corner. Blocks count from the world's origin, whatever the terrain's extent.
    first_block: I64Vec2,
    pub tree: Quadtree,
    pub finest: u8,
    /// Between seeds, on average.
    pub spacing: Metres,
    /// From the eye, beyond which none is drawn.
    pub reach: Metres,
    /// No plant is taller or wider.
    pub largest: Metres,
    /// Where there may be any.
    pub bounds: Bounds,
}

#[derive(Clone, Copy)]
pub(crate) struct Plant {
    /// From the stand's origin.
    pub foot: Vec3,
    /// The ground's normal there.
    pub ground: Vec3,
    pub width: f32,
    pub height: f32,
    /// In whole turns.
    pub turn: f32,
    /// Of each share of the seeds, those ranked below it are well spaced.
    pub rank: f32,
    pub color: Color,
    /// The imagery's or, without any, its own.
    pub ground_color: Color,
    pub species: Species,
}

/// The plants of one tile.
pub(crate) struct Stand {
    pub id: Stamp,
    /// At height 0.
    pub origin: DVec2,
    /// In the order of their ranks.
    pub plants: Vec<Plant>,
    /// Bounds on the ground, here and in all finer tiles. Nothing if there is none.
    pub heights: Option<(Metres, Metres)>,
}

impl Weight for Stand {
    fn bytes(&self) -> usize {
        size_of_val(&self.plants[..])
    }
}

impl Sowing {
    pub(super) fn new(habitat: &Arc<Habitat>, surface: &Surface, tier: Tier, reach: Metres) -> Self {
        let (density, reach, largest) = match tier {
            Tier::Canopy => (habitat.traits.density, reach, 30.0 * habitat.traits.size),
            Tier::Undergrowth => (UNDERGROWTH_DENSITY, reach.min(UNDERGROWTH_REACH), 0.9),
        };
        let (terrain, block) = (surface.bounds(), (SEEDS_PER_BLOCK as f64 / density).sqrt());
        let first_block = (terrain.min / block).floor().as_i64vec2();
        let (origin, tile) = (first_block.as_dvec2() * block, block * BLOCKS as f64);
        let finest = (((terrain.max - origin).max_element() / tile).log2().ceil() as u8).min(TileId::DEEPEST_LEVEL);
        Self {
            habitat: habitat.clone(),
            surface: surface.clone(),
            tier,
            family: habitat.stamp.and(&(surface.family(), tier)),
            first_block,
            tree: Quadtree { origin, side: tile * f64::from(1 << finest) },
            finest,
            spacing: density.sqrt().recip(),
            reach,
            largest,
            bounds: terrain.intersection(habitat.cover.bounds()),
        }
    }

    /// The share of the seeds that tiles of this level hold, if it has tiles.
    pub fn share(&self, level: u8) -> Option<f64> {
        Some(self.finest - level).filter(|thinnings| *thinnings <= THINNINGS).map(|times| 0.25f64.powi(times.into()))
    }

    pub(super) fn clearance(&self) -> Metres {
        self.largest / 12.0
    }

    fn species(&self, point: DVec2, seed: &mut Seed) -> Result<Option<Species>> {
        let (luck, has_undergrowth) = (seed.chance.f32(), self.habitat.traits.has_undergrowth);
        Ok(self.habitat.cover.at(point)?.and_then(|species| match (self.tier, species.undergrowth()) {
            (Tier::Canopy, _) => (!species.is_small()).then_some(species),
            (Tier::Undergrowth, (small, share)) => {
                (luck < share && (has_undergrowth || small == species)).then_some(small)
            }
        }))
    }

    fn grow(&self, species: Species, seed: &mut Seed, footing: &Footing, foot: Vec3, beneath: Option<Color>) -> Plant {
        let (traits, chance) = (&self.habitat.traits, &mut seed.chance);
        let size = if species.is_small() { 1.0 } else { traits.size as f32 * footing.vigour };
        let size = size * species.variety().powf(chance.f32() + chance.f32() - 1.0);
        let [width, height] = species.size().map(|side| side as f32 * size * (0.87 + 0.26 * chance.f32()));
        let [dark, light] = species.colors(traits.season);
        let own = dark.mix(light, chance.f32());
        // A photograph is of one season, and would drown the colours of another.
        let is_in_leaf = species.colors(traits.season) == species.colors(Season::Summer);
        let tint = traits.tint * if is_in_leaf { 1.0 } else { 0.3 };
        let color = beneath.map_or(own, |beneath| own.mix(no_brighter(beneath, light), tint));
        let (ground, ground_color) = ((-footing.gradient).extend(1.0).normalize(), beneath.unwrap_or(own));
        Plant { foot, ground, width, height, turn: chance.f32(), rank: seed.rank, color, ground_color, species }
    }
}

/// `color`, darkened if need be, so that a tree on bright sand is not bleached.
fn no_brighter(color: Color, limit: Color) -> Color {
    let [own, limit] = [color, limit].map(|color| Vec3::from_slice(&color.to_unit()));
    Color::from_unit((own * (1.15 * limit.element_sum() / own.element_sum()).min(1.0)).extend(1.0).into())
}

impl Producer for Sowing {
    type Tile = Stand;

    fn family(&self) -> Stamp {
        self.family
    }

    fn stamp(&self, tile: TileId) -> Stamp {
        self.habitat.edits(&self.surface, self.tree.bounds(tile), self.clearance())
    }

    fn make(&self, tile: TileId) -> Result<Stand> {
        let (bounds, thinnings) = (self.tree.bounds(tile), self.finest - tile.level);
        let (side, blocks, origin) = (bounds.size().x, BLOCKS << thinnings, bounds.min);
        let cells = (side * 4.0 / self.surface.finest_cell(bounds)).clamp(32.0, 128.0) as usize;
        let lattice = Lattice { origin, spacing: side / cells as f64, columns: cells + 1, rows: cells + 1 };
        let plot = self.habitat.plot(&self.surface, lattice, self.clearance())?;
        let imagery = self.habitat.imagery.as_ref().map(|imagery| imagery.colors(&lattice)).transpose()?;

        let first = self.first_block + I64Vec2::new(tile.x.into(), tile.y.into()) * blocks;
        let mut plants = Vec::new();
        for block in (0..blocks * blocks).map(|index| I64Vec2::new(index % blocks, index / blocks)) {
            for mut seed in seeds(first + block, SEEDS_PER_BLOCK >> (2 * thinnings)) {
                let within = (block.as_dvec2() + seed.place.as_dvec2()) * (side / blocks as f64);
                let point = origin + within;
                let species = if self.bounds.contains(point) { self.species(point, &mut seed)? } else { None };
                if let Some((species, footing)) = species.and_then(|it| Some((it, plot.footing(point, it)?))) {
                    let cell = lattice.locate(point).round().as_usizevec2();
                    let beneath =
                        imagery.as_ref().map(|colors| Color(colors[cell.into()])).filter(|color| color.0[3] == 255);
                    plants.push(self.grow(
                        species,
                        &mut seed,
                        &footing,
                        within.as_vec2().extend(footing.height),
                        beneath,
                    ));
                }
            }
        }
        plants.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
        // Between the samples, finer ground may rise or fall about as far as they are apart.
        let heights = plot.height_range().map(|(low, high)| (low - lattice.spacing, high + lattice.spacing));
        Ok(Stand { id: self.family.and(&(tile, self.stamp(tile))), origin, plants, heights })
    }
}
