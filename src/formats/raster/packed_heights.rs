//! Heights packed into the red, green and blue of a picture.

use super::header::Header;
use super::model::{Raster, Window};
use super::sample::SampleType;
use super::store::{Opened, Piece, Store, Visitor};
use crate::error::Result;
use crate::formats::blob::hash;

#[derive(Clone, Copy, Debug)]
pub(super) enum Packing {
    /// Tenths of a metre from -10,000 m.
    TerrainRgb,
    /// 256ths of a metre from -32,768 m.
    Terrarium,
}

impl Packing {
    pub fn named(name: &str) -> Option<Self> {
        match name.to_lowercase().replace(['-', '_', ' '], "").as_str() {
            "terrainrgb" | "mapbox" => Some(Self::TerrainRgb),
            "terrarium" => Some(Self::Terrarium),
            _ => None,
        }
    }

    fn height(self, [red, green, blue, alpha]: [u8; 4]) -> f32 {
        let count = i32::from_be_bytes([0, red, green, blue]);
        match self {
            // Black is what tilers leave outside their data.
            _ if alpha == 0 || count == 0 => f32::NAN,
            Self::TerrainRgb => (count - 100_000) as f32 / 10.0,
            Self::Terrarium => (count - (32_768 << 8)) as f32 / 256.0,
        }
    }
}

struct Unpacker {
    picture: Box<dyn Raster>,
    packing: Packing,
}

/// A file's own overviews average each channel on its own, which scrambles heights. Those of a tileset are `sound`.
pub(super) fn open(picture: Box<dyn Raster>, packing: Packing, overviews_are_sound: bool) -> Result<Opened> {
    let info = picture.info();
    let mut header = Header::new(info.sizes[0], 1, SampleType::F32, hash(&(info.identity, packing)))?;
    (header.chunk, header.crs) = (info.chunk, info.crs.clone());
    (header.crs_from_cell, header.z_unit) = (info.georeferenced.then_some(info.crs_from_cell), Some(1.0));
    if overviews_are_sound {
        header.sizes.clone_from(&info.sizes);
    }
    Ok((header, Box::new(Unpacker { picture, packing })))
}

impl Store for Unpacker {
    fn read(&self, overview: usize, window: Window, _bands: &[usize], visit: Visitor) -> Result<()> {
        let heights = self.picture.colors(overview, window)?.map(|&color| self.packing.height(color));
        let (row_bytes, bytes) = (4 * heights.columns, bytemuck::cast_slice(&heights.cells));
        visit(&Piece { window, bands: 0..1, sample: SampleType::F32, row_bytes, bytes });
        Ok(())
    }

    fn is_uniform(&self, overview: usize, window: Window) -> Result<bool> {
        self.picture.is_uniform(overview, window)
    }
}
