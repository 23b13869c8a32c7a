//! A raster as a function of world position: reprojected and resampled on demand from its pyramid.

use super::kernel::{Kernel, Taps, color_at, taps_at, value_at};
use super::producer::Stamp;
use super::pyramid::{Classes, Colors, Pyramid, Reading, Values, repeat_edges};
use super::queue::on_all_cores;
use super::resample;
use super::service::Tiles;
use crate::error::{Error, Result};
use crate::formats::raster::{Raster, RasterInfo, Window};
use crate::space::crs::{Frame, Link};
use crate::space::{Bounds, Grid, Lattice, Metres};
use glam::{DAffine2, DVec2, IVec2, UVec2};
use std::sync::Arc;

/// Samples between exactly projected ones. The error of interpolating across them is far below a sample's spacing.
const EXACT_EVERY: usize = 8;
/// Cells around the sampled ones that the kernels may read.
const MARGIN: f64 = 3.0;
/// How far beyond the raster's outer edge, in cells, rounding may put a point that lies on it.
const EDGE_SLACK: f64 = 1e-6;

pub(crate) struct Sampler {
    raster: Arc<dyn Raster>,
    tiles: Tiles,
    link: Link,
    cell_from_data: DAffine2,
    bounds: Bounds,
    /// The lengths of a cell's sides at the raster's centre.
    cell: DVec2,
    stamp: Stamp,
}

/// Where a lattice's points fall among the cells of a window, or NaN for those that have no place there.
enum Positions {
    Separable { across: Vec<f64>, down: Vec<f64> },
    Scattered(Grid<DVec2>),
}

/// The cells around a lattice.
struct Neighbourhood<T> {
    cells: Grid<T>,
    positions: Positions,
    /// Cells between samples.
    footprint: DVec2,
    /// The raster's own cells, in those of the window.
    first: IVec2,
    end: IVec2,
}

impl Sampler {
    pub fn new(raster: Arc<dyn Raster>, frame: &Frame, tiles: &Tiles) -> Result<Self> {
        let info = raster.info();
        let link = frame.link(info.crs.as_ref()).map_err(|error| error.in_file(&info.path))?;
        let size = info.sizes[0].as_dvec2();
        let outline = Bounds { min: DVec2::ZERO, max: size }.corners();
        let data_bounds = Bounds::around(outline.map(|cell| info.crs_from_cell.transform_point2(cell)));
        let link = link.over(data_bounds);
        let bounds = link.world_bounds(data_bounds);
        let cell_from_data = info.crs_from_cell.inverse();
        let world = |cell: DVec2| link.world_from_data(info.crs_from_cell.transform_point2(cell));
        let cell_at = |cell: DVec2| {
            let side = |step: DVec2| Some(world(cell + step)?.distance(world(cell)?));
            Some(DVec2::new(side(DVec2::X)?, side(DVec2::Y)?))
                .filter(|sides| sides.is_finite() && sides.min_element() > 0.0)
        };
        // A raster of the whole Earth is measured where the scene lies, as its centre may be beyond the projection.
        let at_origin = link.data_from_world(DVec2::ZERO).map(|data| cell_from_data.transform_point2(data));
        let cell = cell_at(at_origin.map_or(size / 2.0, |cell| cell.min(size - 1.0).max(DVec2::ZERO).floor()));
        let cell = cell.or_else(|| cell_at(size / 2.0)).filter(|_| cell_from_data.is_finite()).ok_or_else(|| {
            Error::new("its cells cannot be placed in the scene's coordinate system")
                .in_file(&info.path)
                .mend("check its georeferencing, or give the right system with the key `crs`")
        })?;
        // Rounding must not make an aligned raster look finer or coarser than it is.
        let cell = cell.map(|side| format!("{side:.9e}").parse().unwrap_or(side));
        let stamp = Stamp::of(&(info.identity, frame));
        Ok(Self { raster, tiles: tiles.clone(), link, cell_from_data, bounds, cell, stamp })
    }

    pub fn info(&self) -> &RasterInfo {
        self.raster.info()
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The shorter side of a cell.
    pub fn cell(&self) -> Metres {
        self.cell.min_element()
    }

    pub fn stamp(&self) -> Stamp {
        self.stamp
    }

    /// Whether rows and columns run along the world's axes, so that the raster fills its bounds.
    pub fn is_aligned(&self) -> bool {
        let axes = self.cell_from_data.matrix2;
        self.link.is_affine() && axes.x_axis.y == 0.0 && axes.y_axis.x == 0.0
    }

    /// The least and greatest value of a band, if it has any. For a large file with overviews, it is theirs.
    pub fn range(&self, band: usize) -> Result<Option<(f32, f32)>> {
        let pyramid = self.pyramid(Values(band));
        let [low, high] = on_all_cores(|| pyramid.range())?;
        Ok((low <= high).then_some((low, high)))
    }

    /// Builds the pyramid that `values` would read with this kernel.
    pub fn prepare_values(&self, band: usize, kernel: Kernel) -> Result<()> {
        match kernel {
            Kernel::Nearest => on_all_cores(|| self.pyramid(Classes(band)).build()),
            _ => on_all_cores(|| self.pyramid(Values(band)).build()),
        }
    }

    /// Builds the first level of a band's pyramid over `bounds`.
    pub fn halve_values(&self, band: usize, bounds: Bounds) -> Result<()> {
        self.pyramid(Values(band)).build_over(self.cells_under(bounds))
    }

    /// True only if the raster is known to be the same throughout `bounds` without reading it.
    pub fn is_uniform(&self, bounds: Bounds) -> bool {
        let (cells, size) = (self.cells_under(bounds), self.info().sizes[0].as_dvec2());
        let within = cells.intersection(Bounds { min: DVec2::ZERO, max: size });
        // The edge of a turned raster runs through its bounds.
        (self.is_aligned() || within == cells)
            && within.size().min_element() > 0.0
            && self
                .raster
                .is_uniform(0, Window::between(within.min.as_uvec2(), within.max.ceil().as_uvec2()))
                .unwrap_or(false)
    }

    /// At full resolution, and perhaps beyond the raster.
    fn cells_under(&self, bounds: Bounds) -> Bounds {
        let places = (0..25)
            .map(|index| bounds.min + bounds.size() * DVec2::new(f64::from(index % 5), f64::from(index / 5)) / 4.0);
        Bounds::around(places.filter_map(|point| self.cell_at(point)))
    }

    /// In cells of full resolution.
    fn cell_at(&self, point: DVec2) -> Option<DVec2> {
        self.link.data_from_world(point).map(|data| self.cell_from_data.transform_point2(data))
    }

    pub fn prepare_colors(&self) -> Result<()> {
        on_all_cores(|| self.pyramid(Colors).build())
    }

    /// A band (from 0) at full resolution.
    pub fn value(&self, point: DVec2, band: usize, kernel: Kernel) -> Result<Option<f32>> {
        let value = self.values(&self.lattice_at(point), band, kernel)?.cells[0];
        Ok((!value.is_nan()).then_some(value))
    }

    /// A band (from 0), NaN outside the raster and in its holes. A lattice coarser than the cells gets averages.
    pub fn values(&self, lattice: &Lattice, band: usize, kernel: Kernel) -> Result<Grid<f32>> {
        let around = match kernel {
            Kernel::Nearest => self.neighbourhood(Classes(band), lattice, 0.0)?,
            _ => self.neighbourhood(Values(band), lattice, 0.0)?,
        };
        let Some(around) = around else { return Ok(Grid::filled(lattice.columns, lattice.rows, f32::NAN)) };
        Ok(around.resample(
            kernel,
            f32::NAN,
            |across, down| resample::values(&around.cells, kernel, across, down),
            |taps| value_at(&around.cells, kernel, taps),
        ))
    }

    /// Colours with alpha multiplied in. An aligned raster runs on a little beyond its bounds, so that filtering does
    /// not fade its edge; whoever draws it cuts it off there.
    pub fn colors(&self, lattice: &Lattice) -> Result<Grid<[u8; 4]>> {
        let overhang = if self.is_aligned() { 2.0 * lattice.spacing } else { 0.0 };
        let Some(mut around) = self.neighbourhood(Colors, lattice, overhang)? else {
            return Ok(Grid::filled(lattice.columns, lattice.rows, [0; 4]));
        };
        repeat_edges(&mut around.cells, around.first, around.end);
        Ok(around.resample(
            Kernel::Linear,
            [0; 4],
            |across, down| resample::colors(&around.cells, across, down),
            |taps| color_at(&around.cells, taps),
        ))
    }

    /// The single point `point`, at full resolution.
    pub fn lattice_at(&self, point: DVec2) -> Lattice {
        Lattice { origin: point, spacing: self.cell() / 2.0, columns: 1, rows: 1 }
    }

    fn pyramid<R: Reading>(&self, reading: R) -> Pyramid<R> {
        Pyramid::new(&self.raster, reading, &self.tiles)
    }

    /// Nothing if no point of the lattice is within `overhang` of the raster.
    fn neighbourhood<R: Reading>(
        &self,
        reading: R,
        lattice: &Lattice,
        overhang: Metres,
    ) -> Result<Option<Neighbourhood<R::Cell>>> {
        let pyramid = self.pyramid(reading);
        let cells_per_sample = lattice.spacing / self.cell.element_product().sqrt();
        let fine_enough = |scale: DVec2| scale.min_element() <= cells_per_sample * 1.02;
        let level = pyramid.levels.iter().rposition(|level| fine_enough(level.scale)).unwrap_or(0);
        let shape = pyramid.levels[level];

        let (size, slack) = (self.info().sizes[0].as_dvec2(), overhang / self.cell + EDGE_SLACK);
        let place = |position: f64, axis: usize| match (-slack[axis]..=size[axis] + slack[axis]).contains(&position) {
            true => position.clamp(EDGE_SLACK, size[axis] - EDGE_SLACK) / shape.scale[axis],
            false => f64::NAN,
        };
        let mut positions = self.positions(lattice);
        positions.update(place);
        let reached = positions.bounds();
        if reached.is_empty() {
            return Ok(None);
        }
        let corner = (reached.min - MARGIN).floor();
        positions.update(|position, axis| position - corner[axis]);
        let (corner, size): (IVec2, UVec2) = (corner.as_ivec2(), (reached.max + MARGIN - corner).ceil().as_uvec2());
        Ok(Some(Neighbourhood {
            cells: pyramid.window(level, corner, size)?,
            positions,
            footprint: lattice.spacing / self.cell / shape.scale,
            first: -corner,
            end: shape.size.as_ivec2() - corner,
        }))
    }

    fn positions(&self, lattice: &Lattice) -> Positions {
        let cell_at = |column: usize, row: usize| self.cell_at(lattice.point(column, row)).unwrap_or(DVec2::NAN);
        if self.is_aligned() {
            // Snapping undoes the rounding of large coordinates, so that aligned cells are copied exactly.
            let snap = |position: f64| (position * 65536.0).round() / 65536.0;
            let across = (0..lattice.columns).map(|column| snap(cell_at(column, 0).x)).collect();
            return Positions::Separable {
                across,
                down: (0..lattice.rows).map(|row| snap(cell_at(0, row).y)).collect(),
            };
        }
        if lattice.columns * lattice.rows <= 4 {
            return Positions::Scattered(Grid::from_fn(lattice.columns, lattice.rows, cell_at));
        }
        let [columns, rows] = [lattice.columns, lattice.rows].map(|count| (count - 1) / EXACT_EVERY + 2);
        let exact = Grid::from_fn(columns, rows, |x, y| cell_at(x * EXACT_EVERY, y * EXACT_EVERY));
        Positions::Scattered(Grid::from_fn(lattice.columns, lattice.rows, |column, row| {
            let [(x, east), (y, north)] =
                [column, row].map(|index| (index / EXACT_EVERY, (index % EXACT_EVERY) as f64 / EXACT_EVERY as f64));
            exact[(x, y)].lerp(exact[(x + 1, y)], east).lerp(exact[(x, y + 1)].lerp(exact[(x + 1, y + 1)], east), north)
        }))
    }
}

impl Positions {
    /// `change` takes a coordinate and its axis.
    fn update(&mut self, change: impl Fn(f64, usize) -> f64) {
        match self {
            Self::Separable { across, down } => {
                across.iter_mut().for_each(|x| *x = change(*x, 0));
                down.iter_mut().for_each(|y| *y = change(*y, 1));
            }
            Self::Scattered(grid) => {
                grid.cells.iter_mut().for_each(|at| *at = DVec2::new(change(at.x, 0), change(at.y, 1)))
            }
        }
    }

    fn bounds(&self) -> Bounds {
        let span =
            |axis: &[f64]| axis.iter().fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(*at), high.max(*at)]);
        match self {
            Self::Separable { across, down } => {
                let ([west, east], [south, north]) = (span(across), span(down));
                Bounds::new(west, south, east, north)
            }
            Self::Scattered(grid) => Bounds::around(grid.cells.iter().copied().filter(|at| !at.is_nan())),
        }
    }
}

impl<T: Copy> Neighbourhood<T> {
    fn resample(
        &self,
        kernel: Kernel,
        nothing: T,
        separable: impl Fn(&[Taps], &[Taps]) -> Grid<T>,
        single: impl Fn(&[Taps; 2]) -> T,
    ) -> Grid<T> {
        let (across, down) = match &self.positions {
            Positions::Separable { across, down } => (across, down),
            Positions::Scattered(grid) => {
                return grid
                    .map(|at| if at.is_nan() { nothing } else { single(&taps_at(kernel, *at, self.footprint)) });
            }
        };
        // The points with a place are one run along each axis.
        let [(west, across_taps), (south, down_taps)] =
            [(across, self.footprint.x), (down, self.footprint.y)].map(|(axis, footprint)| {
                let taps: Vec<_> =
                    axis.iter().filter(|at| !at.is_nan()).map(|at| Taps::new(kernel, *at, footprint)).collect();
                (axis.iter().take_while(|at| at.is_nan()).count(), taps)
            });
        let inside = separable(&across_taps, &down_taps);
        if (inside.columns, inside.rows) == (across.len(), down.len()) {
            return inside;
        }
        let mut grid = Grid::filled(across.len(), down.len(), nothing);
        for row in 0..inside.rows {
            grid.row_mut(south + row)[west..][..inside.columns].copy_from_slice(inside.row(row));
        }
        grid
    }
}
