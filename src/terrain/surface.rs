//! The one height function that drawing, shading, probing and exports all read.

use super::elevation::Elevation;
use super::inset::{Inset, Model};
use super::tin::{Segment, Tin};
use crate::error::{Error, Result};
use crate::formats::mesh::{self, Mesh};
use crate::formats::raster::{self, Raster};
use crate::formats::{Source, vector};
use crate::space::crs::{Crs, Frame};
use crate::space::{Bounds, Grid, Lattice, Metres, Quadtree};
use crate::tiles::{Kernel, Stamp, Tiles};
use crate::warnings::warn;
use glam::DVec2;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SurfaceSources {
    /// A raster, or a mesh that is the terrain by itself.
    pub grid: Option<Source>,
    /// Meshes and finer rasters; later ones win. Without a grid they are the terrain.
    pub tins: Vec<Source>,
    /// Of the scene, if it names one.
    pub crs: Option<String>,
}

/// Changes the heights: sculpting, or the footprints of features.
///
/// What it adds between two samples should be no steeper than about 45 degrees; the stated errors count on that
/// until the samples are as close as `finest_cell`.
pub(crate) trait Shaper: Send + Sync {
    fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()>;

    /// Of all that it does within `bounds`; the default stamp where it does nothing. Called for each tile of each frame.
    fn stamp(&self, bounds: Bounds) -> Stamp;

    /// The spacing of samples that shows its work within `bounds` sharply; nothing where it does nothing.
    fn finest_cell(&self, bounds: Bounds) -> Option<Metres>;

    /// At most how far it moves the ground within `bounds`.
    fn greatest_change(&self, bounds: Bounds) -> Metres;
}

#[derive(Clone)]
pub(crate) struct Surface {
    ground: Arc<Ground>,
    shapers: Arc<[Arc<dyn Shaper>]>,
}

/// The surface before any shaper.
pub(super) struct Ground {
    frame: Frame,
    pub base: Model,
    pub insets: Vec<Inset>,
    pub bounds: Bounds,
    pub stamp: Stamp,
    range: OnceLock<(Metres, Metres)>,
}

impl Surface {
    pub fn open(sources: &SurfaceSources, tiles: &Tiles) -> Result<Self> {
        let mut listed = sources.grid.iter().chain(&sources.tins);
        let first = listed.next().ok_or_else(|| Error::new("there is no terrain").mend("set `source` in [terrain]"))?;
        let asked = sources.crs.as_deref().map(Crs::parse).transpose()?;
        let opened = Opened::new(first, asked.as_ref())?;
        let (crs, bounds) = opened.extent();
        if crs.is_none() && asked.is_none() {
            let file = first.path().display();
            warn(format!("{file} has no CRS, so it opens in local coordinates; set `crs` in [terrain] to place it"));
        }
        let frame = Frame::choose(asked.as_ref(), crs, bounds).map_err(|error| error.in_file(first.path()))?;
        let mut ground = Ground::new(opened.place(first, &frame, tiles)?, frame);
        for source in listed {
            let model = Opened::new(source, ground.frame.crs())?.place(source, &ground.frame, tiles)?;
            if sources.grid.is_none() {
                ground.bounds = ground.bounds.union(model.bounds());
            }
            ground.set_in(model, source)?;
        }
        Ok(Self::of(ground))
    }

    pub(super) fn of(ground: Ground) -> Self {
        Self { ground: Arc::new(ground), shapers: Arc::new([]) }
    }

    /// The same sources under these shapers, applied in order, instead of its own.
    pub fn shaped(&self, shapers: Vec<Arc<dyn Shaper>>) -> Self {
        Self { ground: self.ground.clone(), shapers: shapers.into() }
    }

    pub fn frame(&self) -> &Frame {
        &self.ground.frame
    }

    /// The tree of the scene's texture tiles.
    pub fn tree(&self) -> Quadtree {
        Quadtree::covering(self.bounds(), self.cell())
    }

    pub fn bounds(&self) -> Bounds {
        self.ground.bounds
    }

    /// Of the grid. For a TIN alone, the spacing that shows its faces sharply.
    pub fn cell(&self) -> Metres {
        self.ground.base.cell()
    }

    /// The spacing of samples that shows all detail within `bounds`.
    pub fn finest_cell(&self, bounds: Bounds) -> Metres {
        let insets = self.ground.insets_in(bounds).map(|inset| inset.model.cell());
        insets.chain(self.shapers.iter().filter_map(|shaper| shaper.finest_cell(bounds))).fold(self.cell(), f64::min)
    }

    /// NaN in holes and outside. `Kernel::Cubic` gives the surface itself; a coarse lattice gets the grid's averages.
    pub fn heights(&self, lattice: &Lattice, kernel: Kernel) -> Result<Grid<f32>> {
        let mut heights = self.ground.heights(lattice, kernel)?;
        self.shape(lattice, &mut heights)?;
        Ok(heights)
    }

    /// At full resolution; nothing in a hole or outside.
    pub fn height(&self, point: DVec2) -> Result<Option<Metres>> {
        let lattice = single(point, self.finest_cell(Bounds::at(point)));
        Ok(only_height(&self.heights(&lattice, Kernel::Cubic)?))
    }

    /// The lowest and highest of the sources. It leaves shapers out, so that colours do not shift during an edit.
    pub fn range(&self) -> Result<(Metres, Metres)> {
        self.ground.range()
    }

    /// At most how far the shapers move the ground within `bounds`.
    pub fn greatest_change(&self, bounds: Bounds) -> Metres {
        self.shapers.iter().map(|shaper| shaper.greatest_change(bounds)).sum()
    }

    /// Of the sources: the same under any shapers.
    pub fn family(&self) -> Stamp {
        self.ground.stamp
    }

    /// Changes when any height within `bounds` does.
    pub fn stamp(&self, bounds: Bounds) -> Stamp {
        let at_work = self.shapers.iter().map(|shaper| shaper.stamp(bounds)).filter(|stamp| *stamp != Stamp::default());
        at_work.fold(self.family(), |stamp, shaper| stamp.and(&shaper))
    }

    /// Whether all within `bounds` is the first source as it is, with nothing set into it and no shaper at work.
    pub fn is_plain(&self, bounds: Bounds) -> bool {
        self.stamp(bounds) == self.family() && self.ground.insets_in(bounds).next().is_none()
    }

    pub(super) fn ground(&self) -> &Arc<Ground> {
        &self.ground
    }

    pub(super) fn shape(&self, lattice: &Lattice, heights: &mut Grid<f32>) -> Result<()> {
        self.shapers.iter().try_for_each(|shaper| shaper.shape(lattice, heights))
    }

    /// At most how far the shapers move the ground within `bounds` by details that samples `spacing` apart miss.
    pub(super) fn unseen_change(&self, bounds: Bounds, spacing: Metres) -> Metres {
        let finer = self.shapers.iter().filter(|shaper| shaper.finest_cell(bounds).is_some_and(|cell| cell < spacing));
        finer.map(|shaper| shaper.greatest_change(bounds)).sum()
    }
}

impl Ground {
    pub fn new(base: Model, frame: Frame) -> Self {
        let (bounds, stamp) = (base.bounds(), Stamp::of(&frame).and(&base.stamp()));
        Self { frame, base, insets: Vec::new(), bounds, stamp, range: OnceLock::new() }
    }

    pub fn set_in(&mut self, model: Model, source: &Source) -> Result<()> {
        if !model.bounds().touches(self.bounds) {
            let in_crs = |bounds: Bounds| Bounds::around(bounds.corners().map(|at| self.frame.crs_from_world(at)));
            let (file, own, terrain) = (source.path().display(), in_crs(model.bounds()), in_crs(self.bounds));
            warn(format!("{file} covers {own}, outside the terrain at {terrain}, and is left out; check its `crs`"));
            return Ok(());
        }
        // A TIN's cell is a fraction of its faces, and the stitch should be as wide as a whole one.
        let ground_cell = self.base.cell() * if let Model::Tin(_) = self.base { 8.0 } else { 1.0 };
        self.stamp = self.stamp.and(&(model.stamp(), self.bounds.to_array().map(f64::to_bits)));
        self.insets.push(Inset::new(model, ground_cell, |point| self.height(point))?);
        Ok(())
    }

    pub fn heights(&self, lattice: &Lattice, kernel: Kernel) -> Result<Grid<f32>> {
        let mut heights = self.base.heights(lattice, kernel)?;
        self.insets.iter().try_for_each(|inset| inset.apply(lattice, kernel, &mut heights))?;
        let bounds = self.bounds.grown(1e-6);
        if self.insets_in(lattice.bounds()).any(|inset| inset.model.bounds().union(bounds) != bounds) {
            let inside = lattice.map(|point| bounds.contains(point));
            heights.cells.iter_mut().zip(inside.cells).filter(|(_, inside)| !inside).for_each(|(h, _)| *h = f32::NAN);
        }
        Ok(heights)
    }

    pub fn height(&self, point: DVec2) -> Result<Option<Metres>> {
        let cell = self.insets.iter().map(|inset| inset.model.cell()).fold(self.base.cell(), f64::min);
        Ok(only_height(&self.heights(&single(point, cell), Kernel::Cubic)?))
    }

    pub fn insets_in(&self, bounds: Bounds) -> impl Iterator<Item = &Inset> {
        self.insets.iter().filter(move |inset| inset.reach().touches(bounds))
    }

    /// The base, then the insets.
    pub fn models(&self) -> impl Iterator<Item = &Model> {
        std::iter::once(&self.base).chain(self.insets.iter().map(|inset| &inset.model))
    }

    /// The TINs that touch `bounds`, each with the insets that come after it.
    pub fn tins(&self, bounds: Bounds) -> impl Iterator<Item = (&Tin, &[Inset])> {
        self.models().enumerate().filter_map(move |(index, model)| match model {
            Model::Tin(tin) if tin.bounds.touches(bounds) => Some((tin, &self.insets[index..])),
            _ => None,
        })
    }

    /// The lines that a patch over `bounds` should keep: every edge of the TINs if there are no more than `limit`,
    /// else their outlines and breaklines if those are few enough.
    pub fn creases(&self, bounds: Bounds, limit: usize) -> Vec<Segment> {
        let edges: Vec<_> = self.tins(bounds).flat_map(|(tin, _)| tin.edges(bounds)).take(limit + 1).collect();
        if edges.len() <= limit {
            return edges;
        }
        let limit = limit / 3;
        let creases: Vec<_> = self.tins(bounds).flat_map(|(tin, _)| tin.creases(bounds)).take(limit + 1).collect();
        if creases.len() <= limit { creases } else { Vec::new() }
    }

    pub fn knows_range(&self) -> bool {
        self.range.get().is_some()
    }

    fn range(&self) -> Result<(Metres, Metres)> {
        if let Some(range) = self.range.get() {
            return Ok(*range);
        }
        let ranges = self.models().map(Model::range).collect::<Result<Vec<_>>>()?;
        let range = ranges.into_iter().flatten().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let range = range.ok_or_else(|| {
            let error = Error::new("it holds no heights: every cell is nodata").mend("check its `nodata` and `band`");
            if let Model::Grid(grid) = &self.base { error.in_file(&grid.sampler.info().path) } else { error }
        })?;
        Ok(*self.range.get_or_init(|| range))
    }
}

/// A source that is open, but not yet in the world.
enum Opened {
    Raster(Arc<dyn Raster>),
    Mesh(Mesh),
}

impl Opened {
    /// A mesh without a CRS is brought to the unit of `scene`.
    fn new(source: &Source, scene: Option<&Crs>) -> Result<Self> {
        let path = source.path();
        let mut mesh = match (raster::recognises(path), mesh::recognises(path) || vector::recognises(path)) {
            (_, false) => return raster::open(source).map(Self::Raster),
            (false, true) => mesh::read(source)?,
            // A table of points may be gridded or scattered.
            (true, true) => match raster::open(source) {
                Ok(raster) => return Ok(Self::Raster(raster)),
                Err(error) => mesh::read(source).map_err(|_| error)?,
            },
        };
        let scale = mesh.xy_unit.map(|unit| unit / scene.and_then(Crs::unit).unwrap_or(1.0));
        // Files seldom say rightly which of the two feet is theirs.
        if let Some(scale) = scale.filter(|scale| (scale - 1.0).abs() > 1e-3) {
            mesh.vertices.iter_mut().for_each(|vertex| *vertex *= DVec2::splat(scale).extend(1.0));
        }
        Ok(Self::Mesh(mesh))
    }

    fn extent(&self) -> (Option<&Crs>, Bounds) {
        match self {
            Self::Raster(raster) => (raster.info().crs.as_ref(), raster.info().bounds()),
            Self::Mesh(mesh) => (mesh.crs.as_ref(), mesh.bounds()),
        }
    }

    fn place(self, source: &Source, frame: &Frame, tiles: &Tiles) -> Result<Model> {
        match self {
            Self::Raster(raster) => Elevation::new(raster, source, frame, tiles).map(Model::Grid),
            Self::Mesh(mesh) => Tin::new(mesh, source.path(), frame).map(Model::Tin),
        }
    }
}

fn single(point: DVec2, cell: Metres) -> Lattice {
    Lattice { origin: point, spacing: cell / 2.0, columns: 1, rows: 1 }
}

fn only_height(heights: &Grid<f32>) -> Option<Metres> {
    Some(f64::from(heights.cells[0])).filter(|height| height.is_finite())
}
