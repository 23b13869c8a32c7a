//! The surface as a GeoTIFF, on the source's own grid or on one that is asked for.

use super::options::ModelOptions;
use crate::error::{Error, Result};
use crate::formats::raster::{self, GeoTiffLayout, GeoTiffWriter, Raster, Samples, Window};
use crate::layers::Map;
use crate::layers::relief::Relief;
use crate::space::crs::{Crs, Link};
use crate::space::{Bounds, Grid, Lattice, Metres};
use crate::tiles::Kernel;
use glam::{DAffine2, DVec2, UVec2, dvec2, uvec2};
use rayon::prelude::*;
use std::path::Path;
use std::sync::Arc;

/// The cells that one thread makes at a time.
const BLOCK: UVec2 = uvec2(512, 256);
const LONGEST_SIDE: f64 = 1e6;
const MOST_CELLS: f64 = 1e10;

/// The cells of the file, and where they lie in the world.
struct Sheet {
    size: UVec2,
    crs: Option<Crs>,
    crs_from_cell: DAffine2,
    link: Link,
    metres_per_unit: f64,
}

/// The terrain's own raster.
struct Original {
    raster: Arc<dyn Raster>,
    band: usize,
    z_unit: f32,
}

pub(super) fn write(
    path: &Path,
    map: &Map,
    options: &ModelOptions,
    advance: &dyn Fn(f32) -> Result<()>,
) -> Result<String> {
    let relief = options.layer.as_deref().map(|name| relief_layer(map, name)).transpose()?;
    let is_custom = options.cell.is_some() || options.extent.is_some() || relief.is_some();
    let original = if is_custom { None } else { Original::open(map) };
    let sheet = original.as_ref().map_or_else(|| Sheet::north_up(map, options), |original| original.sheet(map))?;
    let samples = if relief.is_some() { Samples::Byte } else { Samples::Float };
    let (size, crs, crs_from_cell) = (sheet.size, sheet.crs.clone(), Some(sheet.crs_from_cell));
    let mut writer = GeoTiffWriter::create(path, GeoTiffLayout { size, samples, crs, crs_from_cell, dpi: None })?;
    let whole = Window::whole(size);
    for band in whole.chunks(uvec2(size.x, BLOCK.y)).map(|band| band.intersection(whole)) {
        advance(band.corner.y as f32 / size.y as f32)?;
        if let Some(relief) = relief {
            let grey = |block: Window| relief.grey_levels(&map.stage, &sheet.lattice(block)).map(north_first).map(Some);
            writer.write(&fill(vec![0; band.size.element_product() as usize], band, grey)?)?;
        } else {
            writer.write(&heights(map, &sheet, band, original.as_ref())?)?;
        }
    }
    writer.finish().map(|()| format!("{} x {} cells", size.x, size.y))
}

fn relief_layer<'a>(map: &'a Map, name: &str) -> Result<&'a Relief> {
    let named = || map.shown::<Relief>().map(|(place, relief)| (map.layers[place].keys.name.as_str(), relief));
    let unknown = || map.scene.entry.with(name.into()).unknown("relief layer", named().map(|(name, _)| name));
    named().find(|(known, _)| *known == name).map(|(_, relief)| relief).ok_or_else(unknown)
}

/// Where nothing has changed the original, its values are copied, so that they are never resampled there and back.
fn heights(map: &Map, sheet: &Sheet, band: Window, original: Option<&Original>) -> Result<Vec<f32>> {
    let surface = map.surface();
    let blank = || Ok(vec![f32::NAN; band.size.element_product() as usize]);
    fill(original.map_or_else(blank, |original| original.heights(band))?, band, |block| {
        if original.is_some() && surface.is_plain(sheet.bounds(block)) {
            return Ok(None);
        }
        if sheet.is_lattice() {
            return surface.heights(&sheet.lattice(block), Kernel::Cubic).map(north_first).map(Some);
        }
        let centers = Grid::from_fn(block.size.x as usize, block.size.y as usize, |column, row| {
            sheet.world(block.corner.as_dvec2() + dvec2(column as f64, row as f64) + 0.5)
        });
        let height = |center: Option<DVec2>| center.map_or(Ok(None), |center| surface.height(center));
        let cells = centers.cells.iter().map(|center| Ok(height(*center)?.unwrap_or(f64::NAN) as f32));
        Ok(Some(Grid { columns: centers.columns, rows: centers.rows, cells: cells.collect::<Result<_>>()? }))
    })
}

/// The cells of `band`, with each block that `make` gives written over them.
fn fill<T: Copy + Send>(
    mut cells: Vec<T>,
    band: Window,
    make: impl Fn(Window) -> Result<Option<Grid<T>>> + Sync,
) -> Result<Vec<T>> {
    let blocks: Vec<_> = band.chunks(BLOCK).map(|block| block.intersection(band)).collect();
    let made = blocks.par_iter().map(|block| make(*block)).collect::<Result<Vec<_>>>()?;
    for (block, grid) in blocks.iter().zip(made).filter_map(|(block, grid)| Some((block, grid?))) {
        for (row, cells) in cells.chunks_mut(band.size.x as usize).enumerate() {
            cells[block.corner.x as usize..][..grid.columns].copy_from_slice(grid.row(row));
        }
    }
    Ok(cells)
}

fn north_first<T: Copy>(grid: Grid<T>) -> Grid<T> {
    Grid { cells: grid.cells.rchunks(grid.columns).collect::<Vec<_>>().concat(), ..grid }
}

impl Original {
    /// Nothing if the terrain is a mesh.
    fn open(map: &Map) -> Option<Self> {
        let source = map.scene.terrain.source.as_ref()?;
        let raster = raster::open(source).ok()?;
        let z_unit = source.z_unit.unwrap_or(raster.info().z_unit) as f32;
        Some(Self { raster, band: source.band.unwrap_or(1) - 1, z_unit })
    }

    fn sheet(&self, map: &Map) -> Result<Sheet> {
        let info = self.raster.info();
        // Heights are written in metres, whatever vertical system the source has.
        let crs = info.crs.as_ref().map(Crs::horizontal).or(map.frame().crs().cloned());
        let (link, metres_per_unit) = (map.frame().link(info.crs.as_ref())?, map.frame().metres_per_unit());
        Ok(Sheet { size: info.sizes[0], crs, crs_from_cell: info.crs_from_cell, link, metres_per_unit })
    }

    fn heights(&self, window: Window) -> Result<Vec<f32>> {
        let mut heights = self.raster.values(0, window, self.band)?.cells;
        heights.iter_mut().for_each(|height| *height *= self.z_unit);
        Ok(heights)
    }
}

impl Sheet {
    /// In the scene's CRS, from the north-west corner of the extent.
    fn north_up(map: &Map, options: &ModelOptions) -> Result<Self> {
        let (frame, surface) = (map.frame(), map.surface());
        let (extent, cell) = (options.extent.unwrap_or(surface.bounds()), options.cell.unwrap_or(surface.cell()));
        let size = (extent.size() / cell - 1e-4).ceil().max(DVec2::ONE);
        if size.max_element() > LONGEST_SIDE || size.element_product() > MOST_CELLS {
            let error = Error::new(format!("a raster cannot have a size of {} x {} cells", size.x, size.y));
            return Err(error.mend("choose a larger cell or a smaller extent"));
        }
        let (step, corner) = (cell / frame.metres_per_unit(), frame.crs_from_world(dvec2(extent.min.x, extent.max.y)));
        let crs_from_cell = DAffine2::from_cols(dvec2(step, 0.0), dvec2(0.0, -step), corner);
        let (link, metres_per_unit) = (frame.link(frame.crs())?, frame.metres_per_unit());
        Ok(Self { size: size.as_uvec2(), crs: frame.crs().cloned(), crs_from_cell, link, metres_per_unit })
    }

    fn world(&self, cell: DVec2) -> Option<DVec2> {
        self.link.world_from_data(self.crs_from_cell.transform_point2(cell))
    }

    fn bounds(&self, window: Window) -> Bounds {
        let cells = Bounds { min: window.corner.as_dvec2(), max: window.end().as_dvec2() };
        self.link.world_bounds(Bounds::around(cells.corners().map(|cell| self.crs_from_cell.transform_point2(cell))))
    }

    /// Whether the cells are north-up squares in the world.
    fn is_lattice(&self) -> bool {
        let [width, shear, lean, height] = self.crs_from_cell.matrix2.to_cols_array();
        self.link.is_affine() && [shear, lean] == [0.0; 2] && width > 0.0 && (width + height).abs() < 1e-9 * width
    }

    /// The centres of a window's cells, if `is_lattice`.
    fn lattice(&self, window: Window) -> Lattice {
        let (bounds, size) = (self.bounds(window), window.size.as_usizevec2());
        let spacing: Metres = self.crs_from_cell.x_axis.x * self.metres_per_unit;
        Lattice { origin: bounds.min + spacing / 2.0, spacing, columns: size.x, rows: size.y }
    }
}
