//! A picture that a window or an export draws again and again.

use super::damage::{lens_pixels, scissor_of};
use super::gpu::Gpu;
use super::pass::{Pass, SCREEN};
use super::plate::Plate;
use super::shot::{Patience, Report, Shot};
use super::uniforms::sampling;
use crate::error::Result;
use crate::layers::{Lens, Map};
use crate::scene::LensKind;
use crate::space::{Bounds, Grid, View};
use crate::terrain::Selection;
use crate::tiles::{Loader, Tiles};
use glam::DVec2;
use glium::texture::{Texture2d, Texture2dDataSink};
use glium::{DrawParameters, uniform};
use std::borrow::Cow;
use std::rc::Rc;

/// A magnifier's picture grows in steps of this many pixels, so that it is not made anew at each move.
const MAGNIFIER_STEP: u32 = 128;
/// Below all that a frame needs now.
const PREFETCH_URGENCY: f32 = -1000.0;

pub(crate) struct Canvas {
    gpu: Rc<Gpu>,
    tiles: Tiles,
    plate: Plate,
    /// By the lens's place in the map.
    magnifiers: Vec<Option<Plate>>,
    /// Loads, and is never drawn.
    ahead: Option<Plate>,
    is_lettered: bool,
}

impl Canvas {
    pub fn new(gpu: &Rc<Gpu>, tiles: &Tiles) -> Self {
        let plate = Plate::new(gpu, Loader::new(tiles));
        Self { gpu: gpu.clone(), tiles: tiles.clone(), plate, magnifiers: Vec::new(), ahead: None, is_lettered: false }
    }

    pub fn gpu(&self) -> &Rc<Gpu> {
        &self.gpu
    }

    /// Redraws only what has changed since the last time.
    pub fn draw(&mut self, map: &Map, shot: &Shot, patience: Patience) -> Result<Report> {
        let mut report = self.plate.load(map, shot, patience)?;
        self.plate.draw(map, shot)?;
        self.magnifiers.resize_with(map.lenses.len(), || None);
        let mut enlarged = Vec::new();
        for (place, (lens, plate)) in map.lenses.iter().zip(&mut self.magnifiers).enumerate() {
            let selection =
                self.plate.selection().filter(|_| lens.keys.visible && lens.keys.kind == LensKind::Magnifier);
            let Some((view, pixels)) =
                selection.map(|selection| magnified_view(map, lens, &shot.view, selection)).transpose()?.flatten()
            else {
                *plate = None;
                continue;
            };
            let (plate, shot) = (
                plate.get_or_insert_with(|| Plate::new(&self.gpu, Loader::new(&self.tiles))),
                Shot { view, ..shot.clone() },
            );
            let part = plate.load(map, &shot, patience)?;
            (report.pending, report.backlog) = (report.pending + part.pending, report.backlog + part.backlog);
            plate.draw(map, &shot)?;
            enlarged.extend(plate.targets().map(|targets| (place, pixels, &targets.color)));
        }
        self.is_lettered = self.plate.has_lettering() || !enlarged.is_empty();
        if self.is_lettered {
            self.plate.letter(map, shot, |pass| enlarged.into_iter().try_for_each(|part| lay_magnifier(pass, part)))?;
        }
        Ok(report)
    }

    /// Gets a shot's tiles to the GPU without drawing it.
    pub fn load(&mut self, map: &Map, shot: &Shot) -> Result<Report> {
        self.plate.load(map, shot, Patience::Complete)
    }

    /// Has the workers make what a shot will need once they have nothing else to do. Each call gets a little further,
    /// and replaces the last.
    pub fn prefetch(&mut self, map: &Map, shot: &Shot) -> Result<Report> {
        let new = || Plate::new(&self.gpu, Loader::new(&self.tiles).with_urgency(PREFETCH_URGENCY));
        self.ahead.get_or_insert_with(new).load(map, shot, Patience::None)
    }

    /// The patches of the last frame, for picking.
    pub fn selection(&self) -> Option<&Selection> {
        self.plate.selection()
    }

    /// The last frame, with alpha multiplied in and its bottom row first.
    pub fn picture(&self) -> Option<&Texture2d> {
        let targets = self.plate.targets()?;
        if self.is_lettered { targets.lettered(&self.gpu).ok() } else { Some(&targets.color) }
    }

    /// The last frame, with straight alpha and its top row first.
    pub fn read(&self) -> Grid<[u8; 4]> {
        self.picture().map_or(Grid::filled(0, 0, [0; 4]), |picture| picture.read::<Upright>().0)
    }
}

/// Pixels with straight alpha and the top row first, from OpenGL's.
struct Upright(Grid<[u8; 4]>);

impl Texture2dDataSink<(u8, u8, u8, u8)> for Upright {
    fn from_raw(pixels: Cow<[(u8, u8, u8, u8)]>, columns: u32, rows: u32) -> Self {
        let (columns, rows, mut cells) = (columns as usize, rows as usize, Vec::with_capacity(pixels.len()));
        for row in pixels.chunks(columns).rev() {
            cells.extend(row.iter().map(|pixel| <[u8; 4]>::from(*pixel)));
        }
        for [rgb @ .., alpha] in cells.iter_mut().filter(|color| !matches!(color[3], 0 | 255)) {
            *rgb = rgb
                .map(|channel| ((u32::from(channel) * 255 + u32::from(*alpha) / 2) / u32::from(*alpha)).min(255) as u8);
        }
        Self(Grid { columns, rows, cells })
    }
}

/// A magnifier is a second, enlarged view, with the detail that goes with it. Also gives its pixels in the first.
fn magnified_view(map: &Map, lens: &Lens, view: &View, selection: &Selection) -> Result<Option<(View, Bounds)>> {
    let pixels =
        lens_pixels(lens, view, selection, 0.0).intersection(Bounds { min: DVec2::ZERO, max: view.size.as_dvec2() });
    if pixels.is_empty() {
        return Ok(None);
    }
    // The true height, so that every tile of a poster enlarges about the same point.
    let height = map.surface().height(lens.center)?.unwrap_or(map.volume.min.z);
    let (corner, size) =
        (pixels.min.floor(), (pixels.size() + 2.0).as_uvec2().map(|side| side.next_multiple_of(MAGNIFIER_STEP)));
    let enlarged = view
        .project(lens.center.extend(height))
        .map(|center| view.magnified(center, lens.keys.zoom).cropped(corner, size));
    Ok(enlarged.map(|enlarged| (enlarged, Bounds { min: corner, max: corner + size.as_dvec2() })))
}

fn lay_magnifier(pass: &Pass, (lens, pixels, picture): (usize, Bounds, &Texture2d)) -> Result<()> {
    let program = pass.program_with_stack(SCREEN, include_str!("../../shaders/magnifier.frag"))?;
    let own = uniform! {
        enlarged: glium::uniforms::Sampler(picture, sampling(false).unwrap_or_default()),
        corner: [pixels.min.x as i32, pass.view.size.y as i32 - pixels.max.y as i32],
        lens: lens as i32,
    };
    let parameters = DrawParameters { scissor: Some(scissor_of(pixels, &pass.view)), ..pass.translucent() };
    pass.cover(&mut pass.screen()?, &program, &pass.uniforms_with_stack(own), &parameters)
}
