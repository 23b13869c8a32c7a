use super::input::Input;
use super::picture::{PictureOptions, within};
use super::terminal::{note, print, progress};
use crate::error::Result;
use crate::export::film::{DEFAULT_FPS, Film, Order, Progress, frame_count, with_timestamp};
use crate::input::is_scene_file;
use crate::output::PendingFile;
use crate::render::headless_gpu;
use clap::Args;
use std::ops::Range;
use std::path::PathBuf;

/// Films the timeline, with no display
///
/// Frames that an earlier run has drawn from the same scene are kept, so the same command resumes an interrupted film.
/// --view, --eye or --plan hold the camera still, and --time the time.
#[derive(Args)]
pub(super) struct Animate {
    #[command(flatten)]
    input: Input,

    /// The film: .mp4 (needs ffmpeg), .gif, .apng, or a folder for 00000.png and so on
    #[arg(short, long, value_name = "PATH", required_unless_present = "count")]
    output: Option<PathBuf>,

    /// Frames to a second
    #[arg(long, value_name = "N", default_value_t = DEFAULT_FPS, value_parser = within(0.01..=480.0))]
    fps: f64,

    /// Only the frames from A up to but without B; either may be left out
    #[arg(long, value_name = "A..B", default_value = "0..", value_parser = frames)]
    frames: Range<usize>,

    /// Prints the scene's time on each frame
    #[arg(long)]
    timestamp: bool,

    /// For a film in one file: takes its frames from this folder, and leaves them there
    #[arg(long, value_name = "FOLDER")]
    keep_frames: Option<PathBuf>,

    /// Draws even the frames that are there already
    #[arg(long)]
    redraw: bool,

    /// Prints how many frames the film has, and draws none
    #[arg(long)]
    count: bool,

    #[command(flatten)]
    picture: PictureOptions,
}

fn frames(text: &str) -> Result<Range<usize>, &'static str> {
    let end = |text: &str, otherwise: usize| if text.is_empty() { Some(otherwise) } else { text.trim().parse().ok() };
    let range = text.split_once("..").and_then(|(first, last)| Some(end(first, 0)?..end(last, usize::MAX)?));
    range.filter(|range| !range.is_empty()).ok_or("write it as A..B with A less than B, such as 0..60")
}

impl Animate {
    pub fn run(self) -> Result<()> {
        let map = self.input.map_to_draw()?;
        let playback = self.picture.playback(&map)?;
        if playback.duration == 0.0 {
            let error = map.scene.entry.key("timeline").error("the timeline has no length: its only key is at 0");
            return Err(error.mend("add a key at a later second"));
        }
        let Some(output) = self.output.clone().filter(|_| !self.count) else {
            return print(frame_count(playback.duration, self.fps));
        };
        self.picture.stats.iter().chain([&output]).try_for_each(|output| self.input.protect(&map, output))?;
        self.picture.stats.iter().try_for_each(|stats| PendingFile::create(stats).map(drop))?;
        let (map, shot) = self.picture.stage(if self.timestamp { with_timestamp(&map)? } else { map })?;
        let scene_file = self.input.paths.iter().find(|path| is_scene_file(path)).cloned();
        let Self { fps, frames, keep_frames, redraw, picture, .. } = self;
        let (gpu, order) =
            (headless_gpu()?, Order { output, fps, frames, keep_frames, redraw, tile: picture.tile, scene_file });
        let mut film = Film::new(&gpu, map, playback, shot, order)?;
        let bar = progress("Drawing", Some(film.frames() as u64));
        loop {
            match film.advance()? {
                Progress::Encoding(0) => {
                    bar.reset();
                    bar.set_message("Encoding");
                }
                Progress::Drawing(done) | Progress::Encoding(done) => bar.set_position(done as u64),
                Progress::Finished => break,
            }
        }
        if film.reused > 0 {
            note(format!("{} of {} frames were drawn already, and are kept", film.reused, film.frames()));
        }
        picture.write_stats(&film.report, film.map(), &gpu)
    }
}
