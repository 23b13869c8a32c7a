//! A picture of any size, drawn in pieces that are views of the same whole.

use super::picture::png::Channels;
use super::picture::{Header, PictureFile, PictureWriter};
use crate::error::Result;
use crate::layers::Map;
use crate::render::{Canvas, Gpu, Patience, Report, Shot};
use crate::scene::Scene;
use crate::space::crs::Frame;
use crate::space::{Grid, Projection, View};
use crate::terrain::Selection;
use glam::{DAffine2, DVec2, UVec2, dvec2, uvec2};
use serde_json::Value;
use std::rc::Rc;

/// Larger pieces repeat less work at their edges; each pixel of one takes about 40 bytes.
const PIECE_SIDE: u32 = 2048;
/// Of one row of pieces, which is in memory until it is encoded.
const BAND_PIXELS: u32 = 1 << 24;
/// Drawn around each piece and thrown away, for the shaders that look at neighbouring pixels.
const MARGIN: u32 = 4;

pub(crate) struct Still {
    canvas: Canvas,
    shot: Shot,
    /// The size of a piece without its margin. Those at the right and the bottom overhang.
    piece: UVec2,
    counts: UVec2,
    drawn: u32,
    band: Vec<[u8; 4]>,
    gathered: Vec<[u8; 4]>,
    /// Of all the pieces so far.
    pub report: Report,
}

impl Still {
    /// No piece has a side longer than `longest`, if that is given.
    pub fn new(gpu: &Rc<Gpu>, map: &Map, shot: Shot, longest: Option<u32>) -> Self {
        let size = shot.view.size;
        let longest = longest.unwrap_or(u32::MAX).min(gpu.largest_side() - 2 * MARGIN);
        let fits = size.max_element() <= longest && size.as_u64vec2().element_product() <= PIECE_SIDE.pow(2).into();
        let most = if fits { size } else { uvec2(PIECE_SIDE, (BAND_PIXELS / size.x).min(PIECE_SIDE)) };
        let even_share =
            |side: u32, most: u32| side.div_ceil(side.div_ceil(most.min(longest) & !1)).next_multiple_of(2);
        let piece = if fits { size } else { uvec2(even_share(size.x, most.x), even_share(size.y, most.y)) };
        let counts = uvec2(size.x.div_ceil(piece.x), size.y.div_ceil(piece.y));
        let canvas = Canvas::new(gpu, &map.stage.tiles);
        Self {
            canvas,
            shot,
            piece,
            counts,
            drawn: 0,
            band: Vec::new(),
            gathered: Vec::new(),
            report: Report::default(),
        }
    }

    pub fn pieces(&self) -> u32 {
        self.counts.element_product()
    }

    pub fn share_drawn(&self) -> f32 {
        self.drawn as f32 / self.pieces() as f32
    }

    pub fn view(&self) -> View {
        self.shot.view
    }

    /// Gets on with loading the next piece, without waiting. Once that is complete, drawing it will not wait either.
    pub fn prefetch(&mut self, map: &Map) -> Result<Report> {
        self.canvas.prefetch(map, &self.next_shot())
    }

    /// Waits until the next piece has its patches, which stay in memory for as long as the answer is held.
    pub fn load_ground(&self, map: &Map) -> Result<Selection> {
        let shot = self.next_shot();
        map.terrain.load(&shot.view, shot.detail(map))
    }

    /// Waits until the next piece has all its tiles.
    pub fn load(&mut self, map: &Map) -> Result<()> {
        self.canvas.load(map, &self.next_shot()).map(drop)
    }

    /// Draws the next piece into memory, and gives the whole picture after the last.
    pub fn gather(&mut self, map: &Map) -> Result<Option<Grid<[u8; 4]>>> {
        match self.draw_piece(map)? {
            Some(band) if self.gathered.is_empty() => self.gathered = band.cells,
            Some(band) => self.gathered.extend(band.cells),
            None => {}
        }
        let [columns, rows] = self.shot.view.size.as_usizevec2().into();
        Ok(self.is_drawn().then(|| Grid { columns, rows, cells: std::mem::take(&mut self.gathered) }))
    }

    /// The whole picture, in memory.
    pub fn pixels(mut self, map: &Map) -> Result<Grid<[u8; 4]>> {
        loop {
            if let Some(pixels) = self.gather(map)? {
                return Ok(pixels);
            }
        }
    }

    /// A plan gets its place on the map, if the format can hold that.
    pub fn into_file(self, map: &Map, file: PictureFile, dpi: Option<f64>) -> Printing {
        let crs_from_pixel = crs_from_pixel(&self.shot.view, map.frame());
        let channels = if is_opaque(&map.scene) { Channels::Rgb } else { Channels::Rgba };
        let crs = crs_from_pixel.and(map.frame().crs().cloned());
        Printing { still: self, writer: file.start(Header { channels, dpi, crs, crs_from_pixel }) }
    }

    fn is_drawn(&self) -> bool {
        self.drawn == self.pieces()
    }

    /// The corner of the next piece in the picture.
    fn corner(&self) -> UVec2 {
        uvec2(self.drawn % self.counts.x, self.drawn / self.counts.x) * self.piece
    }

    /// What is drawn left of a piece and above it. OpenGL shades squares of four pixels, counted from the bottom, and
    /// they must fall as they would in the whole picture.
    fn inset(&self) -> UVec2 {
        if self.pieces() == 1 { UVec2::ZERO } else { uvec2(MARGIN, MARGIN + self.shot.view.size.y % 2) }
    }

    fn next_shot(&self) -> Shot {
        let corner = self.corner().as_dvec2() - self.inset().as_dvec2();
        Shot { view: self.shot.view.cropped(corner, self.piece + 2 * self.inset().x), ..self.shot.clone() }
    }

    /// Gives a band of rows when the piece is the last of them.
    fn draw_piece(&mut self, map: &Map) -> Result<Option<Grid<[u8; 4]>>> {
        let part = self.canvas.draw(map, &self.next_shot(), Patience::Complete)?;
        add(&mut self.report, &part);
        let (pixels, whole, corner) = (self.canvas.read(), self.shot.view.size, self.corner());
        let (size, inset) = (self.piece.min(whole - corner).as_usizevec2(), self.inset().as_usizevec2());
        self.drawn += 1;
        if self.pieces() == 1 {
            return Ok(Some(pixels));
        }
        let columns = whole.x as usize;
        self.band.resize(columns * size.y, [0; 4]);
        for (row, cells) in self.band.chunks_mut(columns).enumerate() {
            cells[corner.x as usize..][..size.x].copy_from_slice(&pixels.row(inset.y + row)[inset.x..][..size.x]);
        }
        let is_full = self.drawn.is_multiple_of(self.counts.x);
        Ok(is_full.then(|| Grid { columns, rows: size.y, cells: std::mem::take(&mut self.band) }))
    }
}

/// A still on its way into a file. Dropped unfinished, it leaves none.
pub(crate) struct Printing {
    pub still: Still,
    writer: PictureWriter,
}

impl Printing {
    /// Draws the next piece. True once the file is complete.
    pub fn advance(&mut self, map: &Map) -> Result<bool> {
        if let Some(band) = self.still.draw_piece(map)? {
            self.writer.write(band)?;
        }
        if self.still.is_drawn() {
            self.writer.finish()?;
        }
        Ok(self.still.is_drawn())
    }
}

/// What straddles two pieces counts twice, as it is drawn twice.
fn add(total: &mut Report, part: &Report) {
    total.triangles += part.triangles;
    total.grid_patches += part.grid_patches;
    total.tin_patches += part.tin_patches;
    total.objects += part.objects;
    total.texture_tiles += part.texture_tiles;
    total.geometry_error = total.geometry_error.max(part.geometry_error);
}

/// Nothing unless the view is a plan.
fn crs_from_pixel(view: &View, frame: &Frame) -> Option<DAffine2> {
    let camera = view.camera;
    let looks_down = camera.eye.truncate() == camera.target.truncate() && camera.eye.z > camera.target.z;
    let step = view.pixel_size(1.0) / frame.metres_per_unit();
    let corner = frame.crs_from_world(view.ray(DVec2::ZERO).origin.truncate());
    (looks_down && matches!(camera.projection, Projection::Orthographic { .. }))
        .then(|| DAffine2::from_cols(dvec2(step, 0.0), dvec2(0.0, -step), corner))
}

/// Whether no picture of the scene has a translucent pixel.
pub(super) fn is_opaque(scene: &Scene) -> bool {
    let sky = scene.sky.iter().flat_map(|sky| [sky.zenith, sky.horizon]);
    let base = scene.base.iter().map(|base| base.color);
    sky.chain(base).chain([scene.background, scene.terrain.color]).all(|color| color.0[3] == 255)
}

/// The map with nothing behind its terrain.
pub(crate) fn without_backdrop(map: &Map) -> Result<Map> {
    restyled(map, |keys| {
        keys.remove("sky");
        keys.insert("background".into(), "#00000000".into());
    })
}

/// The map with the top table of its scene changed.
pub(super) fn restyled(map: &Map, change: impl FnOnce(&mut serde_json::Map<String, Value>)) -> Result<Map> {
    let mut keys = map.scene.entry.table()?.clone();
    change(&mut keys);
    map.reopen(Scene::read(map.scene.entry.with(keys.into()))?.with_edits(map.scene.edited.clone()))
}
