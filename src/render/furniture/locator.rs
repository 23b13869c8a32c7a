//! The locator: the whole terrain in pale relief, with the part in view marked.

use super::card::{Card, Mark, Style, faded};
use crate::color::Color;
use crate::error::Result;
use crate::layers::{Map, Sun};
use crate::space::{Bounds, Grid, Lattice, Metres, TileId, View};
use crate::terrain::Surface;
use crate::tiles::{Fetched, Kernel, Loader, Producer, Stamp};
use glam::{DVec2, DVec3, dvec2, dvec3};
use std::sync::Arc;

/// The longer side, in points.
const SIDE: f64 = 132.0;
const MARK: Color = Color::rgb(0xc8283c);
const LOWLAND: Color = Color::rgb(0xc9d3b8);
const HIGHLAND: Color = Color::rgb(0xf6f1e6);
const SHADOW: Color = Color::rgb(0x4d5870);

pub(super) struct Inset(Stamp, Arc<Grid<[u8; 4]>>);

impl Inset {
    /// Nothing until the workers have made it.
    pub fn request(map: &Map, view: &View, loader: &mut Loader) -> Option<Self> {
        let side = ((SIDE * Style::natural_point(map, view)) as u32).next_power_of_two().min(2048);
        let shading = Arc::new(Shading { surface: map.surface().shaped(Vec::new()), side });
        match loader.request(&shading, TileId::ROOT, -1.0) {
            Fetched::Ready(pixels) | Fetched::Stale(pixels) => Some(Self(shading.family(), pixels)),
            Fetched::Missing => None,
        }
    }
}

/// `content` is the inset and the point that the picture looks at.
pub(super) fn card(map: &Map, view: &View, content: Option<(&Inset, DVec3)>) -> Card {
    let terrain = map.surface().bounds();
    let scale = SIDE / terrain.size().max_element();
    let mut card = Card::padded(5.0, 5.0);
    card.size = terrain.size() * scale;
    let Some((Inset(stamp, pixels), focus)) = content else { return card };
    card.add(Mark::Picture(Bounds { min: DVec2::ZERO, max: card.size }, *stamp, pixels.clone()));
    let place = |point: DVec2| dvec2(point.x - terrain.min.x, terrain.max.y - point.y) * scale;
    let seen = Vec::from_iter(clipped(footprint(view, focus.z, terrain), terrain).into_iter().map(place));
    card.add(Mark::Polygon(seen.clone(), faded(MARK, 0.1)));
    card.outline(&seen, 1.2, MARK);
    let is_speck = Bounds::around(seen).size().max_element() < 4.0;
    let dot = if view.is_perspective() { Some(view.camera.eye) } else { is_speck.then_some(focus) };
    if let Some(dot) = dot.map(DVec3::truncate).filter(|dot| terrain.contains(*dot)).map(place) {
        card.add(Mark::Disc(dot, 3.8, Color::WHITE));
        card.add(Mark::Disc(dot, 2.6, MARK));
    }
    card
}

/// Where the corners of the picture meet level ground. Those in the sky reach beyond the terrain.
fn footprint(view: &View, level: Metres, terrain: Bounds) -> Vec<DVec2> {
    let beyond = 4.0 * (terrain.center().distance(view.camera.eye.truncate()) + terrain.size().length());
    // A camera that looks up at a mountain sees the ground from its own foot onwards.
    let level = if view.is_perspective() { level.min(view.camera.eye.z - 1.0) } else { level };
    let reach = |pixel: DVec2| {
        let ray = view.ray(pixel);
        let (down, far) = ((level - ray.origin.z) / ray.direction.z, beyond / ray.direction.truncate().length());
        let is_sky = ray.direction.z >= 0.0;
        match (is_sky, pixel.y > 0.0) {
            (true, true) => ray.origin,
            (true, false) => ray.at(far.min(1e9)),
            (false, _) => ray.at(down.min(far)),
        }
        .truncate()
    };
    Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() }.corners().map(reach).into()
}

/// After Sutherland and Hodgman.
fn clipped(mut ring: Vec<DVec2>, bounds: Bounds) -> Vec<DVec2> {
    for (corner, inwards) in
        [(bounds.min, DVec2::X), (bounds.min, DVec2::Y), (bounds.max, -DVec2::X), (bounds.max, -DVec2::Y)]
    {
        let keep = |(&from, &to): (&DVec2, &DVec2)| {
            let [a, b] = [from, to].map(|end| (end - corner).dot(inwards));
            [(a >= 0.0).then_some(from), ((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b)))]
        };
        ring = ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(keep).flatten().collect();
    }
    ring
}

struct Shading {
    surface: Surface,
    /// The longer one, in pixels.
    side: u32,
}

impl Producer for Shading {
    type Tile = Grid<[u8; 4]>;

    fn family(&self) -> Stamp {
        self.surface.family().and(&("locator", self.side))
    }

    fn make(&self, _: TileId) -> Result<Self::Tile> {
        let (bounds, (low, high)) = (self.surface.bounds(), self.surface.range()?);
        let spacing = bounds.size().max_element() / f64::from(self.side);
        let size = (bounds.size() / spacing).round().max(DVec2::ONE).as_usizevec2();
        let lattice = Lattice { origin: bounds.min + spacing / 2.0, spacing, columns: size.x, rows: size.y };
        let heights = self.surface.heights(&lattice.grown(1), Kernel::Cubic)?;
        // Plains and whole countries are raised until their relief shows as a valley's does.
        let relief = (high - low).max(1e-3);
        let per_rise = (0.15 * bounds.size().max_element() / relief).clamp(1.0, 30.0) / (2.0 * spacing);
        let sun = Sun::NORTH_WEST.direction();
        Ok(Grid::from_fn(size.x, size.y, |column, row| {
            let at = |x: usize, y: usize| f64::from(heights[(column + x, size.y - 1 - row + y)]);
            let fall = dvec3(at(0, 1) - at(2, 1), at(1, 0) - at(1, 2), 0.0) * per_rise;
            let light = (fall + DVec3::Z).normalize_or(DVec3::Z).dot(sun) - sun.z;
            let tint = LOWLAND.mix(HIGHLAND, ((at(1, 1) - low) / relief).clamp(0.0, 1.0) as f32);
            let lit = if light > 0.0 {
                tint.mix(Color::WHITE, 2.0 * light as f32)
            } else {
                tint.mix(SHADOW, (-light).min(0.8) as f32)
            };
            if at(1, 1).is_nan() { [0; 4] } else { lit.0 }
        }))
    }
}
