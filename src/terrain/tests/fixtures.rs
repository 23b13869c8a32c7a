//! Landscapes, shapers and cameras for the tests.

use crate::error::Result;
use crate::formats::Source;
use crate::formats::mesh::Mesh;
use crate::formats::raster::{Content, Raster, RasterInfo, Window};
use crate::space::crs::Frame;
use crate::space::{Bounds, Camera, Grid, Lattice, Metres, Projection, View};
use crate::terrain::elevation::Elevation;
use crate::terrain::inset::Model;
use crate::terrain::surface::Ground;
use crate::terrain::tin::Tin;
use crate::terrain::{Detail, Selection, Shaper, Surface, Terrain};
use crate::tiles::{Loader, Stamp, Tiles};
use glam::{DAffine2, DVec2, DVec3, UVec2, dvec2, uvec2};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub const DETAIL: Detail = Detail { max_error: 2.0, occlusion: true, floor: None };

/// A raster of a function of position, centred on the world's origin, that counts the cells read from it.
pub struct Formula {
    pub info: RasterInfo,
    height: Box<dyn Fn(DVec2) -> f64 + Send + Sync>,
    pub cells_read: AtomicU64,
}

impl Formula {
    pub fn new(size: UVec2, cell: Metres, height: impl Fn(DVec2) -> f64 + Send + Sync + 'static) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let scale = dvec2(cell, -cell);
        let info = RasterInfo {
            path: "formula".into(),
            identity: COUNT.fetch_add(1, Ordering::Relaxed),
            sizes: vec![size],
            chunk: UVec2::splat(256),
            bands: 1,
            content: Content::Values { integer: false, bits: 32 },
            crs: None,
            crs_from_cell: DAffine2::from_scale_angle_translation(scale, 0.0, -size.as_dvec2() * scale / 2.0),
            georeferenced: true,
            z_unit: 1.0,
        };
        Self { info, height: Box::new(height), cells_read: AtomicU64::new(0) }
    }

    pub fn turned(mut self, radians: f64) -> Self {
        self.info.crs_from_cell = DAffine2::from_angle(radians) * self.info.crs_from_cell;
        self
    }
}

impl Raster for Formula {
    fn info(&self) -> &RasterInfo {
        &self.info
    }

    fn values(&self, overview: usize, window: Window, _: usize) -> Result<Grid<f32>> {
        self.cells_read.fetch_add(window.size.element_product().into(), Ordering::Relaxed);
        let scale = self.info.sizes[0].as_dvec2() / self.info.sizes[overview].as_dvec2();
        Ok(Grid::from_fn(window.size.x as usize, window.size.y as usize, |x, y| {
            let cell = (window.corner.as_dvec2() + dvec2(x as f64, y as f64) + 0.5) * scale;
            (self.height)(self.info.crs_from_cell.transform_point2(cell)) as f32
        }))
    }

    fn colors(&self, _: usize, _: Window) -> Result<Grid<[u8; 4]>> {
        unreachable!("terrain reads no colours")
    }
}

pub fn frame() -> Frame {
    Frame::local(DVec2::ZERO)
}

pub fn grid(raster: impl Into<Arc<Formula>>, tiles: &Tiles) -> Model {
    Model::Grid(Elevation::new(raster.into(), &Source::default(), &frame(), tiles).unwrap())
}

pub fn tin(name: &str, vertices: Vec<DVec3>, triangles: Vec<[u32; 3]>, breaklines: Vec<[u32; 2]>) -> Model {
    Model::Tin(
        Tin::new(Mesh { vertices, triangles, breaklines, ..Mesh::default() }, Path::new(name), &frame()).unwrap(),
    )
}

/// The first model with the others set into it.
pub fn surface(models: impl IntoIterator<Item = Model>) -> Surface {
    let mut models = models.into_iter();
    let mut ground = Ground::new(models.next().unwrap(), frame());
    models.for_each(|model| ground.set_in(model, &Source::file("inset")).unwrap());
    Surface::of(ground)
}

/// Creased ridges of many sizes and bearings, from 500 to about 1700 m.
pub fn mountains(at: DVec2) -> f64 {
    let wave = |phase: f64| (phase - phase.floor() - 0.5).abs() * 2.0;
    let (mut at, mut amplitude, mut height) = (at / 5200.0, 640.0, 500.0);
    for _ in 0..6 {
        let bend = wave(at.y * 0.7 + 0.3);
        height += amplitude * wave(at.x + bend * bend * 0.4) * (0.3 + 0.7 * wave(at.y * 0.9));
        (at, amplitude) = (at.rotate(dvec2(1.31, 1.69)) + 0.37, amplitude * 0.45);
    }
    height
}

pub fn mountain_terrain(side: u32, tiles: &Tiles) -> Terrain {
    Terrain::new(surface([grid(Formula::new(uvec2(side, side * 7 / 8), 20.0, mountains), tiles)]), tiles, true)
}

/// A ditch 6 m wide and 2 m deep with a level bed of 2 m, along a diagonal through the origin. Its banks are at `top`.
pub fn ditch(top: Metres) -> Model {
    let section = [(-3.0, 0.0), (-1.0, -2.0), (1.0, -2.0), (3.0, 0.0)];
    let station = |step: u32| {
        section.map(|(across, drop)| along_ditch(f64::from(step) * 25.0 - 150.0, across).extend(top + drop))
    };
    let quads = (0..12).flat_map(|step| (0..3).map(move |strip| step * 4 + strip));
    let triangles = quads.flat_map(|a| [[a, a + 4, a + 5], [a, a + 5, a + 1]]).collect();
    tin("ditch", (0..13).flat_map(station).collect(), triangles, Vec::new())
}

pub fn along_ditch(along: Metres, across: Metres) -> DVec2 {
    dvec2(along, across).rotate(dvec2(0.8, 0.6))
}

/// A cone with sides of one in two.
#[derive(Debug)]
pub struct Mound {
    pub center: DVec2,
    pub radius: Metres,
}

impl Mound {
    fn touches(&self, bounds: Bounds) -> bool {
        Bounds::at(self.center).grown(self.radius).touches(bounds)
    }
}

impl Shaper for Mound {
    fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        let rises = lattice.map(|point| (self.radius - point.distance(self.center)).max(0.0) as f32 / 2.0);
        heights.cells.iter_mut().zip(rises.cells).for_each(|(height, rise)| *height += rise);
        Ok(())
    }

    fn stamp(&self, bounds: Bounds) -> Stamp {
        if self.touches(bounds) { Stamp::of(self) } else { Stamp::default() }
    }

    fn finest_cell(&self, bounds: Bounds) -> Option<Metres> {
        self.touches(bounds).then_some(self.radius / 16.0)
    }

    fn greatest_change(&self, bounds: Bounds) -> Metres {
        if self.touches(bounds) { self.radius / 2.0 } else { 0.0 }
    }
}

pub fn view(eye: DVec3, target: DVec3) -> View {
    View::new(Camera { eye, target, projection: Projection::Perspective { fov: 45.0 } }, uvec2(640, 400), 1.0)
}

/// The view of `target` from `height` above the ground at `eye`.
pub fn view_from_ground(surface: &Surface, eye: DVec2, height: Metres, target: DVec2) -> View {
    let on_ground = |point: DVec2| point.extend(surface.height(point).unwrap().unwrap_or(1000.0));
    view(on_ground(eye) + DVec3::Z * height, on_ground(target))
}

pub fn settle(terrain: &Terrain, view: &View, detail: Detail, loader: &mut Loader) -> Selection {
    terrain.load_until(view, detail, loader, |selection| selection.complete).unwrap()
}

pub fn select(terrain: &Terrain, view: &View, tiles: &Tiles) -> Selection {
    settle(terrain, view, DETAIL, &mut Loader::new(tiles))
}

pub fn somewhere(bounds: Bounds, random: &mut fastrand::Rng) -> DVec2 {
    bounds.min + bounds.size() * dvec2(random.f64(), random.f64())
}
