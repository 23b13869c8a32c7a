//! Pyramids of picture tiles in Web Mercator, wherever they are kept.

use super::collage::halvings;
use super::header::{Header, north_up};
use super::model::Window;
use super::picture;
use super::sample::SampleType;
use super::store::{Opened, Piece, Store, Visitor};
use super::stored::Stored;
use crate::error::{Error, Result};
use crate::formats::blob::{damaged, hash};
use crate::formats::recent::Recent;
use crate::space::crs::Crs;
use crate::space::{Bounds, Grid, Metres};
use glam::{DVec2, UVec2, dvec2};
use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

const EQUATOR: Metres = 2.0 * PI * 6_378_137.0;
const MAX_TILE_SIDE: u32 = 4096;
/// With tiles of 256 pixels, the Earth is then as wide as a raster may be.
pub(super) const MAX_ZOOM: u32 = 22;
/// Decoded tiles that are kept, as neighbouring windows share them.
const KEPT_TILES: usize = 64;

pub(super) trait TileSource: Send + Sync {
    /// The picture file at a column and a row from the north-west, if there is one.
    fn tile(&self, zoom: u32, place: UVec2) -> Result<Option<Vec<u8>>>;
}

pub(super) struct Tileset {
    pub source: Box<dyn TileSource>,
    pub zooms: RangeInclusive<u32>,
    /// In shares of the world's width, from its north-west corner.
    pub extent: Bounds,
    /// Any one tile, which gives the size of all.
    pub sample: Option<Vec<u8>>,
    pub version: u64,
}

/// Reads `west,south,east,north` in degrees as an extent of a `Tileset`.
pub(super) fn parse_extent(text: &str) -> Option<Bounds> {
    let numbers: Vec<f64> = text.split(',').map(|number| number.trim().parse().ok()).collect::<Option<_>>()?;
    let &[west, south, east, north] = &numbers[..] else { return None };
    let share = |longitude: f64, latitude: f64| {
        let northing = latitude.clamp(-89.0, 89.0).to_radians().tan().asinh();
        dvec2(longitude / 360.0 + 0.5, 0.5 - northing / (2.0 * PI)).clamp(DVec2::ZERO, DVec2::ONE)
    };
    (west < east && south < north).then(|| Bounds { min: share(west, north), max: share(east, south) })
}

type Tile = Arc<Grid<[u8; 4]>>;

struct Pyramid {
    source: Box<dyn TileSource>,
    zooms: RangeInclusive<u32>,
    side: u32,
    /// For each overview, the pixel of the world at which it starts.
    corners: Vec<UVec2>,
    tiles: Recent<(u32, UVec2), Option<Tile>>,
}

pub(super) fn open(Tileset { source, zooms, extent, sample, version }: Tileset) -> Result<Opened> {
    let side = sample.map(decode).transpose()?.map_or(256, |tile| tile.columns as u32);
    let finest = (*zooms.end()).min(((1 << 30) / side).ilog2());
    let zooms = (*zooms.start()).min(finest)..=finest;
    let world = f64::from(side << finest);
    let (corner, end) = ((extent.min * world).round(), (extent.max * world).round());
    let size = (end - corner).as_uvec2();
    let mut header = Header::new(size, 4, SampleType::U8, hash(&(version, &zooms)))?;
    header.sizes = halvings(size, zooms.clone().count() - 1);
    (header.alpha, header.chunk, header.crs) = (Some(3), UVec2::splat(side), Some(Crs::web_mercator()));
    let north_west = (corner / world - 0.5) * dvec2(EQUATOR, -EQUATOR);
    header.crs_from_cell = Some(north_up(north_west, DVec2::splat(EQUATOR / world)));
    // An overview covers a whole number of its own pixels, so it is centred on the extent as well as it can be.
    let centred = |(overview, coarse): (usize, &UVec2)| {
        (corner.midpoint(end) / f64::from(1 << overview) - coarse.as_dvec2() / 2.0).round().as_uvec2()
    };
    let corners = header.sizes.iter().enumerate().map(centred).collect();
    Ok((header, Box::new(Pyramid { source, zooms, side, corners, tiles: Recent::new(KEPT_TILES) })))
}

fn decode(file: Vec<u8>) -> Result<Tile> {
    if !picture::is_one(&file) {
        return Err(
            Error::new("its tiles are not PNG, JPEG or WebP pictures").mend("use raster tiles, not vector tiles")
        );
    }
    let (header, store) = picture::open(Arc::new(file))?;
    let size = header.sizes[0];
    if size.x != size.y || size.x > MAX_TILE_SIDE {
        return Err(damaged(format!("a tile has {} x {} pixels", size.x, size.y)));
    }
    // The tileset names itself in errors.
    let colors = Stored::new(Path::new(""), header, store)?.read_colors(0, Window::whole(size))?;
    Ok(Arc::new(colors))
}

impl Pyramid {
    /// Where a tile is missing, its quarter of the coarser one is enlarged.
    fn tile(&self, zoom: u32, place: UVec2) -> Result<Option<Tile>> {
        if place.max_element() >> zoom != 0 {
            return Ok(None);
        }
        self.tiles.get_or_make((zoom, place), || {
            let side = self.side as usize;
            let (tile, start, span) = match self.source.tile(zoom, place)?.map(decode).transpose()? {
                Some(tile) if tile.columns == side => return Ok(Some(tile)),
                Some(tile) => (Some(tile.clone()), UVec2::ZERO, tile.columns),
                None if zoom > *self.zooms.start() => {
                    (self.tile(zoom - 1, place / 2)?, place % 2 * (self.side / 2), side / 2)
                }
                None => return Ok(None),
            };
            let pick = |start: u32, index: usize| start as usize + index * span / side;
            Ok(tile.map(|tile| Arc::new(Grid::from_fn(side, side, |x, y| tile[(pick(start.x, x), pick(start.y, y))]))))
        })
    }
}

impl Store for Pyramid {
    fn read(&self, overview: usize, window: Window, _bands: &[usize], visit: Visitor) -> Result<()> {
        let (zoom, corner) = (self.zooms.end() - overview as u32, self.corners[overview]);
        let in_world = Window { corner: window.corner + corner, ..window };
        for square in in_world.chunks(UVec2::splat(self.side)) {
            let Some(tile) = self.tile(zoom, square.corner / self.side)? else { continue };
            let shared = square.intersection(in_world);
            let start = (shared.corner - square.corner).as_usizevec2();
            let bytes = tile.cells[start.y * tile.columns + start.x..].as_flattened();
            let window = Window { corner: shared.corner - corner, ..shared };
            visit(&Piece { window, bands: 0..4, sample: SampleType::U8, row_bytes: 4 * tile.columns, bytes });
        }
        Ok(())
    }
}
