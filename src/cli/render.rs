use super::input::Input;
use super::picture::{PictureOptions, within};
use super::terminal::progress;
use crate::error::Result;
use crate::export::film::at_second;
use crate::export::{PictureFile, Still};
use crate::layers::Map;
use crate::output::PendingFile;
use crate::render::{Shot, headless_gpu};
use clap::Args;
use std::path::PathBuf;

/// Draws one picture of any size, with no display
#[derive(Args)]
pub(super) struct Render {
    #[command(flatten)]
    pub input: Input,

    /// The picture: .png, .jpg or .tif (georeferenced for a plan)
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,

    /// Draws the timeline as it is at this second, as the frame of a film would be
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=1e6))]
    at: Option<f64>,

    #[command(flatten)]
    pub picture: PictureOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        super::heap::share_arenas();
        let file = PictureFile::create(&self.output, self.picture.size())?;
        if self.picture.transparent {
            file.expect_transparency()?;
        }
        self.picture.stats.iter().try_for_each(|stats| PendingFile::create(stats).map(drop))?;
        // Starting OpenGL and decoding the terrain each take a while, and need nothing from each other.
        let (gpu, map) = std::thread::scope(|scope| {
            let map = scope.spawn(|| self.input.map_to_draw());
            (headless_gpu(), map.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let ((map, shot), gpu) = (self.stage(map?)?, gpu?);
        self.picture.stats.iter().chain([&self.output]).try_for_each(|output| self.input.protect(&map, output))?;
        let mut still = Still::new(&gpu, &map, shot, self.picture.tile);
        let progress = progress("Drawing", Some(still.pieces().into()).filter(|pieces| *pieces > 1));
        if still.pieces() == 1 {
            // What the patches were made from gives its room to the textures, and what those were made from to the picture.
            let _ground = still.load_ground(&map)?;
            map.stage.tiles.tighten();
            super::heap::shrink();
            still.load(&map)?;
            map.stage.tiles.forget_unused();
            super::heap::shrink();
        }
        let mut printing = still.into_file(&map, file, self.picture.dpi());
        while !printing.advance(&map)? {
            progress.inc(1);
        }
        self.picture.write_stats(&printing.still.report, &map, &gpu)
    }

    fn stage(&self, map: Map) -> Result<(Map, Shot)> {
        let Some(seconds) = self.at else { return self.picture.stage(map) };
        let (playback, (map, shot)) = (self.picture.playback(&map)?, self.picture.stage(map)?);
        at_second(&map, &shot, &playback, seconds)
    }
}
