//! Tiles of one band of a raster, kept as values.

use super::recipe::{Format, Recipe, Texels};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::space::{Bounds, Lattice, Metres, TileId};
use crate::tiles::{Kernel, Sampler, Stamp};
use glam::DVec2;
use std::sync::Arc;

/// Texels are `[value, 1]`, or zeros where there is no data. After filtering, the first over the second is the value,
/// and the second is above a half where there is one.
#[derive(Clone)]
pub(crate) struct Band {
    pub sampler: Arc<Sampler>,
    /// From 0.
    pub index: usize,
}

impl Band {
    /// The band that `source` asks for, or the first.
    pub fn of(source: &Source, sampler: Arc<Sampler>) -> Result<Self> {
        Self::numbered(source.band.unwrap_or(1), sampler)
    }

    /// Users count bands from 1.
    pub fn numbered(number: usize, sampler: Arc<Sampler>) -> Result<Self> {
        let (path, bands) = (&sampler.info().path, sampler.info().bands);
        if !(1..=bands).contains(&number) {
            return Err(Error::new(format!("it has no band {number}"))
                .in_file(path)
                .mend(format!("choose from 1 to {bands}")));
        }
        Ok(Self { sampler, index: number - 1 })
    }

    /// The least and greatest value.
    pub fn range(&self) -> Result<[f64; 2]> {
        Ok(self.sampler.range(self.index)?.map_or([0.0, 1.0], |(low, high)| [low.into(), high.into()]))
    }

    pub fn at(&self, point: DVec2, kernel: Kernel) -> Result<Option<f32>> {
        self.sampler.value(point, self.index, kernel)
    }

    /// Up to `most` by `most` values from all over the raster, in no order, each a cell's own.
    pub fn survey(&self, most: usize, kernel: Kernel) -> Result<Vec<f32>> {
        let bounds = self.sampler.bounds();
        let spacing = (bounds.size().max_element() / most as f64).max(self.sampler.cell());
        let count = (bounds.size() / spacing).ceil().as_usizevec2();
        let lattice =
            Lattice { origin: bounds.min + spacing / 2.0, spacing, columns: count.x.max(1), rows: count.y.max(1) };
        let mut values = self.sampler.values(&lattice, self.index, kernel)?.cells;
        values.retain(|value| !value.is_nan());
        Ok(values)
    }

    fn pairs(&self, texels: &Lattice, kernel: Kernel) -> Result<Texels> {
        let values = self.sampler.values(texels, self.index, kernel)?;
        Ok(Texels::new(values.map(|value| if value.is_finite() { [*value, 1.0] } else { [0.0; 2] })))
    }
}

impl Recipe for Band {
    fn format(&self) -> Format {
        Format::Pair
    }

    fn family(&self) -> Stamp {
        self.sampler.stamp().and(&("band", self.index))
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        region.touches(self.sampler.bounds()).then(|| self.sampler.cell() / 4.0)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        self.pairs(texels, Kernel::Cubic)
    }

    fn is_worth_storing(&self) -> bool {
        false
    }
}

/// A cell's value as a user would write it: 0.1 rather than 0.10000000149, and 41 rather than 41.0.
pub(crate) fn json_number(value: f32) -> serde_json::Value {
    value.to_string().parse().unwrap_or_default()
}

/// Like a `Band`, but each texel has the value of one cell.
pub(crate) struct Cells(pub Band);

impl Recipe for Cells {
    fn format(&self) -> Format {
        Format::Pair
    }

    fn family(&self) -> Stamp {
        self.0.family().and(&"cells")
    }

    fn finest_texel(&self, region: Bounds) -> Option<Metres> {
        self.0.finest_texel(region)
    }

    fn make(&self, _: TileId, texels: &Lattice) -> Result<Texels> {
        self.0.pairs(texels, Kernel::Nearest)
    }
}
