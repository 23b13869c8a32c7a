//! Films of the timeline.
//!
//! Every frame is drawn as a still and saved in a folder, marked with all that it was drawn from. A frame that is there
//! with the right mark is not drawn again: so a film resumes, and processes share one, with no list to keep in step.
//! A film that is one file is encoded from such a folder once all its frames are there.

mod apng;
mod encoder;
mod folder;
mod gif;
mod mp4;

use super::still::{Still, is_opaque};
use crate::error::{Error, Result};
use crate::layers::Map;
use crate::layers::playback::Playback;
use crate::output::PendingFile;
use crate::render::{Canvas, Gpu, Patience, Report, Shot};
use crate::tiles::Stamp;
use crate::warnings::warn;
use encoder::{Encoder, Reel};
use folder::Folder;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub(crate) const DEFAULT_FPS: f64 = 30.0;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Mp4,
    Gif,
    Apng,
}

/// What to film, and where to.
pub(crate) struct Order {
    /// A file ending in `.mp4`, `.gif` or `.apng`, or else a folder.
    pub output: PathBuf,
    pub fps: f64,
    /// It is cut to the frames that there are.
    pub frames: Range<usize>,
    /// For a file, a folder whose frames are used and stay. By default they go once the file is complete.
    pub keep_frames: Option<PathBuf>,
    /// Draws even the frames that are there already.
    pub redraw: bool,
    /// The longest side of a piece, if frames are to be drawn in pieces.
    pub tile: Option<u32>,
    /// Frames are marked with its keys and not with its date, so that saving it does not outdate them.
    pub scene_file: Option<PathBuf>,
}

impl Order {
    pub fn whole(output: PathBuf, fps: f64, scene_file: Option<PathBuf>) -> Self {
        Self { output, fps, frames: 0..usize::MAX, keep_frames: None, redraw: false, tile: None, scene_file }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Progress {
    /// So many frames are done.
    Drawing(usize),
    Encoding(usize),
    Finished,
}

pub(crate) struct Film {
    map: Map,
    playback: Playback,
    shot: Shot,
    order: Order,
    format: Option<Format>,
    /// Of the program, the data files and the edits.
    sources: Stamp,
    canvas: Canvas,
    folder: Folder,
    encoder: Option<Box<dyn Encoder>>,
    progress: Progress,
    /// How many frames were there already.
    pub reused: usize,
    /// Of the last frame that was drawn.
    pub report: Report,
}

/// The first frame is at second 0, and the last at the end or just before it.
pub(crate) fn frame_count(duration: f64, fps: f64) -> usize {
    (duration * fps + 1e-6) as usize + 1
}

/// `map` and `shot` as the timeline has them at this second. Where it has no camera, the shot's serves.
pub(crate) fn at_second(map: &Map, shot: &Shot, playback: &Playback, seconds: f64) -> Result<(Map, Shot)> {
    let map = map.reopen(map.scene.with(playback.changes(&map.scene, seconds))?)?.check()?;
    let camera = playback.camera(seconds)?.unwrap_or(shot.view.camera);
    let view = map.view(camera, shot.view.size).with_pixel_ratio(shot.view.pixel_ratio);
    Ok((map, Shot { view, seconds, ..shot.clone() }))
}

/// `map` with its time printed on it.
pub(crate) fn with_timestamp(map: &Map) -> Result<Map> {
    map.reopen(map.scene.with([(crate::scene::KeyPath::parse("furniture.clock"), true.into())])?)
}

impl Film {
    /// Fails now for all that can be foreseen.
    pub fn new(gpu: &Rc<Gpu>, map: Map, playback: Playback, shot: Shot, mut order: Order) -> Result<Self> {
        let (count, format) = (frame_count(playback.duration, order.fps), Format::of(&order.output)?);
        if order.frames.start >= count {
            let cause = format!("the film has {count} frames, so there is no frame {}", order.frames.start);
            return Err(Error::new(cause).mend(format!("choose frames within 0..{count}")));
        }
        order.frames.end = order.frames.end.min(count);
        super::check_size(shot.view.size)?;
        let folder = match format {
            Some(format) => {
                PendingFile::create(&order.output)?;
                format.check(&order, shot.view.size)?;
                order.keep_frames.clone().unwrap_or_else(|| order.output.with_added_extension("frames"))
            }
            None => order.output.clone(),
        };
        let folder = Folder::create(folder, is_opaque(&map.scene))?;
        if format.is_none() && folder.path_of(count).exists() {
            warn(format!("{} and any after it are left from a longer film", folder.path_of(count).display()));
        }
        let data = map.library.files().into_iter().filter(|file| Some(file) != order.scene_file.as_ref());
        let mut files: Vec<_> = data.map(|file| map.library.identify_file(&file)).collect();
        files.sort_unstable();
        let sources = Stamp::of(&(env!("CARGO_PKG_VERSION"), files, &map.scene.edited));
        let (canvas, progress, report) = (Canvas::new(gpu, &map.stage.tiles), Progress::Drawing(0), Report::default());
        Ok(Self {
            map,
            playback,
            shot,
            order,
            format,
            sources,
            canvas,
            folder,
            encoder: None,
            progress,
            reused: 0,
            report,
        })
    }

    /// How many frames it draws, and then encodes.
    pub fn frames(&self) -> usize {
        self.order.frames.len()
    }

    pub fn map(&self) -> &Map {
        &self.map
    }

    /// Draws or encodes one frame. A film that is dropped unfinished keeps its frames and leaves no file.
    pub fn advance(&mut self) -> Result<Progress> {
        let (first, count) = (self.order.frames.start, self.frames());
        self.progress = match (self.progress, &mut self.encoder) {
            (Progress::Drawing(done), _) if done < count => {
                self.draw(first + done)?;
                Progress::Drawing(done + 1)
            }
            (Progress::Drawing(_), _) => {
                self.folder.flush()?;
                self.encoder = self.format.map(|format| self.start_encoder(format)).transpose()?;
                if self.encoder.is_some() { Progress::Encoding(0) } else { Progress::Finished }
            }
            (Progress::Encoding(done), Some(encoder)) if done < count => {
                encoder.add(self.folder.read(first + done)?)?;
                Progress::Encoding(done + 1)
            }
            _ => {
                if let Some(encoder) = self.encoder.take() {
                    encoder.finish()?;
                    if self.order.keep_frames.is_none() {
                        self.folder.remove();
                    }
                }
                Progress::Finished
            }
        };
        Ok(self.progress)
    }

    fn draw(&mut self, frame: usize) -> Result<()> {
        let (map, shot) = at_second(&self.map, &self.shot, &self.playback, frame as f64 / self.order.fps)?;
        let gpu = self.canvas.gpu().clone();
        // The keys have done their work, so that changing one spares the frames that it does not reach.
        let keys: Vec<_> = map.scene.entry.table()?.iter().filter(|(name, _)| *name != "timeline").collect();
        let mark = self.sources.and(&Stamp::of(&(keys, &shot)));
        if !self.order.redraw && self.folder.has(frame, mark) {
            self.reused += 1;
            return Ok(());
        }
        let pixels = if self.order.tile.is_none() && shot.view.size.max_element() <= gpu.largest_side().min(8192) {
            self.report = self.canvas.draw(&map, &shot, Patience::Complete)?;
            self.canvas.read()
        } else {
            Still::new(&gpu, &map, shot, self.order.tile).pixels(&map)?
        };
        self.folder.save(frame, mark, pixels)
    }

    fn start_encoder(&self, format: Format) -> Result<Box<dyn Encoder>> {
        let (file, frames) = (PendingFile::create(&self.order.output)?, self.order.frames.clone());
        let reel = Reel { file, size: self.shot.view.size, fps: self.order.fps, frames: frames.len() };
        Ok(match format {
            Format::Mp4 => Box::new(mp4::Mp4::start(reel)?),
            Format::Gif => Box::new(gif::Gif::start(reel, |index| self.folder.read(frames.start + index))?),
            Format::Apng => Box::new(apng::Apng::start(reel, is_opaque(&self.map.scene))?),
        })
    }
}

impl Format {
    /// Nothing for a folder.
    fn of(output: &Path) -> Result<Option<Self>> {
        let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
        match extension.as_str() {
            _ if is_folder || extension.is_empty() => Ok(None),
            "mp4" => Ok(Some(Self::Mp4)),
            "gif" => Ok(Some(Self::Gif)),
            "apng" => Ok(Some(Self::Apng)),
            _ => Err(Error::new(format!("a film cannot be written as .{extension}"))
                .in_file(output)
                .mend("end the name in .mp4, .gif or .apng, or in / for a folder of PNG frames")),
        }
    }

    fn check(self, order: &Order, size: glam::UVec2) -> Result<()> {
        let checked = match self {
            Self::Mp4 => mp4::check(),
            Self::Gif => gif::check(size, order.fps),
            Self::Apng => Ok(()),
        };
        checked.map_err(|error| error.in_file(&order.output))
    }
}
