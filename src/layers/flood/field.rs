//! One keyframe that is a raster.
//!
//! A raster is read as two bands with no holes: its values with 0 for dry, and 1 for wet. Both can be averaged and
//! interpolated freely. Their quotient is the value of the water alone, and the second is a half along its edge.

use super::fill::{bilinear, filled};
use crate::error::Result;
use crate::formats::raster::{self, Content, Raster, RasterInfo, Window};
use crate::formats::{Recent, Source};
use crate::layers::recipe::{Format, Recipe, Texels};
use crate::scene::choices;
use crate::space::crs::Frame;
use crate::space::{Bounds, Grid, Lattice, Metres, TileId};
use crate::terrain::Surface;
use crate::tiles::{Fetched, Kernel, Loader, Producer, Sampler, Stamp, Tiles, Weight};
use glam::DVec2;
use std::sync::{Arc, LazyLock};

/// Points along the longer side of an overview.
const OVERVIEW_SIDE: f64 = 256.0;
/// With less water than this in a sample, the quotient is mostly rounding.
const LEAST_WETNESS: f32 = 0.02;
/// The level of a keyframe that has no water anywhere. Dry ground counts as its own level when that is lower.
const NO_LEVEL: f32 = 1e5;

/// The files of all floods that are open. A flood may have more keyframes than a process may have files.
static OPEN_FILES: LazyLock<Recent<u64, Arc<dyn Raster>>> = LazyLock::new(|| Recent::new(8));

choices! {
    pub(super) enum Values {
        Depth = "depth",
        Level = "level",
    }
}

/// The water of one keyframe at one point.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// A depth or a level. NaN where it is dry, until `Field::spread` gives it one.
    pub value: f32,
    /// The share of the ground around that has water.
    pub wetness: f32,
}

impl Values {
    /// How far the water is above `bed`, a `share` of the way between two keyframes; `flood.glsl` does the same.
    ///
    /// A keyframe counts only as far as it is wet. Where it is dry, its water lies at the level of the nearest water
    /// or at the bed, whichever is lower: so a shore moves up a slope, and a polder fills from its floor.
    pub fn depth(self, samples: [Sample; 2], share: f32, bed: f32) -> f32 {
        let [before, after] = samples.map(|Sample { value, wetness }| {
            let depth = if self == Self::Level { value - bed } else { value };
            depth.min(0.0) + depth.max(0.0) * wetness
        });
        before + (after - before) * share
    }
}

/// The whole flood at a glance: the points of its overviews, and the ground there.
pub(super) struct Plain {
    pub lattice: Lattice,
    pub bed: Grid<f32>,
}

impl Plain {
    pub fn new(flood: Bounds, surface: &Surface) -> Result<Self> {
        let bounds = Some(flood.intersection(surface.bounds())).filter(|both| both.size().min_element() > 0.0);
        let bounds = bounds.unwrap_or(flood);
        let lattice = covering(bounds, bounds.size().max_element() / OVERVIEW_SIDE);
        Ok(Self { lattice, bed: surface.heights(&lattice, Kernel::Linear)? })
    }
}

/// The centres of squares, `spacing` wide, that cover `bounds` from its north-west corner, as a raster's cells do.
pub(super) fn covering(bounds: Bounds, spacing: Metres) -> Lattice {
    let count = (bounds.size() / spacing - 1e-6).ceil().max(DVec2::ONE);
    let origin = DVec2::new(bounds.min.x, bounds.max.y - count.y * spacing) + spacing / 2.0;
    Lattice { origin, spacing, columns: count.x as usize, rows: count.y as usize }
}

pub(super) struct Field {
    pub stamp: Stamp,
    pub sampler: Arc<Sampler>,
    pub values: Values,
    pub plain: Arc<Plain>,
    /// The flood's own.
    tiles: Tiles,
}

/// A keyframe on the points of the plain.
pub(super) struct Overview {
    pub samples: Grid<Sample>,
    /// For levels, those of the nearest water all over.
    spread: Option<Grid<f32>>,
}

impl Weight for Overview {
    fn bytes(&self) -> usize {
        self.samples.bytes() + self.spread.as_ref().map_or(0, Weight::bytes)
    }
}

impl Field {
    pub fn new(sampler: &Arc<Sampler>, values: Values, plain: &Arc<Plain>, tiles: &Tiles) -> Self {
        let stamp = Stamp::of(&("flood", sampler.stamp(), plain.lattice));
        Self { stamp, sampler: sampler.clone(), values, plain: plain.clone(), tiles: tiles.clone() }
    }

    pub fn samples(&self, lattice: &Lattice) -> Result<Grid<Sample>> {
        let [weighted, wetness] = [0, 1].map(|band| self.sampler.values(lattice, band, Kernel::Linear));
        let cells = weighted?.cells.into_iter().zip(wetness?.cells).map(|(weighted, wetness)| Sample {
            value: if wetness >= LEAST_WETNESS { weighted / wetness } else { f32::NAN },
            wetness: if wetness >= LEAST_WETNESS { wetness } else { 0.0 },
        });
        Ok(Grid { columns: lattice.columns, rows: lattice.rows, cells: cells.collect() })
    }

    /// Gives the dry samples a value: no depth, or the level of the nearest water.
    pub fn spread(&self, samples: &mut Grid<Sample>, lattice: &Lattice) -> Result<()> {
        let is_needed = self.values == Values::Level && samples.cells.iter().any(|sample| sample.value.is_nan());
        let overview = is_needed.then(|| self.overview()).transpose()?;
        let levels = overview.as_ref().and_then(|overview| overview.spread.as_ref());
        for row in 0..lattice.rows {
            for (column, dry) in samples.row_mut(row).iter_mut().enumerate().filter(|(_, sample)| sample.value.is_nan())
            {
                let at = || self.plain.lattice.locate(lattice.point(column, row));
                dry.value = levels.map_or(0.0, |levels| bilinear(levels, at().as_vec2()));
            }
        }
        Ok(())
    }

    pub fn overview(&self) -> Result<Arc<Overview>> {
        self.tiles.get(self, TileId::ROOT)
    }

    /// Nothing until a worker has made it.
    pub fn fetch_overview(self: &Arc<Self>, loader: &mut Loader) -> Result<Option<Arc<Overview>>> {
        let is_made = self.tiles.peek(&**self, TileId::ROOT).is_some()
            || matches!(loader.request(&Arc::new(OverviewErrand(self.clone())), TileId::ROOT, 0.0), Fetched::Ready(_));
        is_made.then(|| self.overview()).transpose()
    }

    pub fn prepare(&self) -> Result<()> {
        (0..2).try_for_each(|band| self.sampler.prepare_values(band, Kernel::Linear))
    }
}

impl Overview {
    /// With a value even if it is dry.
    pub fn sample(&self, index: usize) -> Sample {
        let sample = self.samples.cells[index];
        Sample { value: self.spread.as_ref().map_or(sample.value.max(0.0), |levels| levels.cells[index]), ..sample }
    }
}

impl Producer for Field {
    type Tile = Overview;

    fn family(&self) -> Stamp {
        self.stamp.and(&"overview")
    }

    fn make(&self, _: TileId) -> Result<Overview> {
        let samples = self.samples(&self.plain.lattice)?;
        let spread = (self.values == Values::Level).then(|| filled(samples.map(|sample| sample.value), NO_LEVEL));
        Ok(Overview { samples, spread })
    }
}

/// Has a worker make an overview. Its own tile is empty, so that the overview stays in the flood's memory alone.
struct OverviewErrand(Arc<Field>);

impl Producer for OverviewErrand {
    type Tile = Grid<()>;

    fn family(&self) -> Stamp {
        self.0.stamp.and(&"errand")
    }

    fn make(&self, _: TileId) -> Result<Grid<()>> {
        self.0.overview().map(|_| Grid::filled(0, 0, ()))
    }
}

/// Texels are a value and a wetness.
pub(super) struct FieldTiles(pub Arc<Field>);

impl Recipe for FieldTiles {
    fn format(&self) -> Format {
        Format::Pair
    }

    fn family(&self) -> Stamp {
        self.0.stamp
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        let (sampler, plain) = (&self.0.sampler, &self.0.plain.lattice);
        // Beyond its own raster, a keyframe still has a level for the others to rise from.
        let has_level = self.0.values == Values::Level && region.touches(plain.bounds().grown(plain.spacing));
        region.touches(sampler.bounds()).then(|| sampler.cell() / 4.0).or(has_level.then_some(plain.spacing))
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        let mut samples = self.0.samples(texels)?;
        self.0.spread(&mut samples, texels)?;
        Ok(Texels::new(samples.map(|sample| [sample.value, sample.wetness])))
    }

    fn is_worth_storing(&self) -> bool {
        false
    }
}

/// Checks the file's header, and reads it as the two bands that this module describes.
pub(super) fn open_sampler(source: &Source, values: Values, frame: &Frame, tiles: &Tiles) -> Result<Arc<Sampler>> {
    let file = raster::open(source)?;
    let own = file.info();
    let (band, z_unit) = (source.band.unwrap_or(1) - 1, source.z_unit.unwrap_or(own.z_unit) as f32);
    let identity = xxhash_rust::xxh3::xxh3_64(format!("{:?}", (own.identity, band, z_unit, values)).as_bytes());
    let info = RasterInfo { identity, bands: 2, content: Content::Values { integer: false, bits: 32 }, ..own.clone() };
    let wetted = Wetted { info, source: source.clone(), band, z_unit, values };
    Sampler::new(Arc::new(wetted), frame, tiles).map(Arc::new)
}

struct Wetted {
    info: RasterInfo,
    source: Source,
    band: usize,
    z_unit: f32,
    values: Values,
}

impl Wetted {
    fn file(&self) -> Result<Arc<dyn Raster>> {
        OPEN_FILES.get_or_make(self.info.identity, || raster::open(&self.source))
    }
}

impl Raster for Wetted {
    fn info(&self) -> &RasterInfo {
        &self.info
    }

    fn values(&self, overview: usize, window: Window, band: usize) -> Result<Grid<f32>> {
        let mut grid = self.file()?.values(overview, window, self.band)?;
        // Beyond these lie only nodata marks that the file forgot to declare.
        let wet = if self.values == Values::Depth { f32::MIN_POSITIVE..2e4 } else { -900.0..2e4 };
        for cell in &mut grid.cells {
            let value = *cell * self.z_unit;
            *cell = if wet.contains(&value) { [value, 1.0][band] } else { 0.0 };
        }
        Ok(grid)
    }

    fn colors(&self, overview: usize, window: Window) -> Result<Grid<[u8; 4]>> {
        self.file()?.colors(overview, window)
    }
}
