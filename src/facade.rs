//! The public library. Whatever is here must keep working in every later version, so it is kept small.

use crate::error::Result;
use crate::export::{self, DEFAULT_SAMPLES, Still};
use crate::input::open_document;
use crate::layers::{Library, Map};
use crate::render::{Shot, headless_gpu};
use crate::scene::{Command, Framing};
use crate::space::{Bounds, Grid};
use crate::tiles::Tiles;
use glam::{UVec2, dvec2};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A scene with its files open. X and Y are in the scene's CRS and its unit; heights are true metres.
pub struct Scene {
    map: Map,
}

impl Scene {
    /// Opens a scene file, or data files in any order, or the built-in demo if there are no paths.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let library = Arc::new(Library::new(Tiles::new()));
        Ok(Self { map: Map::open(open_document(&paths)?.scene().clone(), &library)?.check()? })
    }

    /// Overrides a scene key as `--set` does: `scene.set("terrain.exaggeration", "2")`.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let change = Command::parse_setting(&format!("{key}={value}"));
        self.map = self.map.reopen(self.map.scene.with(change)?)?.check()?;
        Ok(())
    }

    /// The terrain's west, south, east and north.
    pub fn bounds(&self) -> [f64; 4] {
        Bounds::around(self.map.volume.bounds().corners().map(|corner| self.map.frame().crs_from_world(corner)))
            .to_array()
    }

    /// The height of the final surface, or nothing in a hole.
    pub fn height(&self, x: f64, y: f64) -> Result<Option<f64>> {
        self.map.surface().height(self.map.frame().world_from_crs(dvec2(x, y)))
    }

    /// Draws one antialiased picture into memory, `size` pixels wide and tall. It needs OpenGL 3.3 but no display.
    pub fn render(&self, camera: &Camera, size: [u32; 2]) -> Result<Picture> {
        let size = UVec2::from(size);
        export::check_size(size)?;
        let (map, framing) = match &camera.0 {
            Choice::Framing(framing) => (self.map.reopen((*self.map.scene).clone())?, framing.clone()),
            Choice::View(name) => self.map.in_view(name.as_deref())?,
        };
        let shot = Shot::new(map.view(map.camera(&framing, size)?, size), DEFAULT_SAMPLES);
        Still::new(&headless_gpu()?, &map, shot, None).pixels(&map).map(Picture)
    }
}

/// Where a picture is taken from. The default is the scene's first view or, if it has none, an overview.
#[derive(Clone, Debug)]
pub struct Camera(Choice);

#[derive(Clone, Debug)]
enum Choice {
    View(Option<String>),
    Framing(Framing),
}

impl Default for Camera {
    fn default() -> Self {
        Self(Choice::View(None))
    }
}

impl Camera {
    /// One of the scene's named views, with its time, layers and lenses.
    pub fn view(name: &str) -> Self {
        Self(Choice::View(Some(name.to_owned())))
    }

    /// A perspective with a vertical field of view of `fov` degrees.
    pub fn look(eye: [f64; 3], target: [f64; 3], fov: f64) -> Self {
        Self(Choice::Framing(Framing { eye: Some(eye.into()), target: Some(target.into()), fov, ..Framing::default() }))
    }

    /// A north-up plan of west, south, east and north.
    pub fn plan([west, south, east, north]: [f64; 4]) -> Self {
        Self(Choice::Framing(Framing { extent: Some(Bounds::new(west, south, east, north)), ..Framing::default() }))
    }
}

/// A rendered picture.
pub struct Picture(Grid<[u8; 4]>);

impl Picture {
    /// Its width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        [self.0.columns as u32, self.0.rows as u32]
    }

    /// Red, green, blue and straight alpha in sRGB, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.0.cells
    }

    /// Writes a `.png`, `.jpg` or `.tif` file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        export::save_picture(&self.0, path.as_ref())
    }
}
