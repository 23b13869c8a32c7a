use super::input::Input;
use super::picture::PictureOptions;
use super::terminal::progress;
use crate::error::Result;
use crate::export::{PictureFile, Still};
use crate::output::PendingFile;
use crate::render::headless_gpu;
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

    #[command(flatten)]
    pub picture: PictureOptions,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let file = PictureFile::create(&self.output, self.picture.size())?;
        if self.picture.transparent {
            file.expect_transparency()?;
        }
        self.picture.stats.iter().try_for_each(|stats| PendingFile::create(stats).map(drop))?;
        // Starting OpenGL and decoding the terrain each take a while, and need nothing from each other.
        let (gpu, map) = std::thread::scope(|scope| {
            let map = scope.spawn(|| self.input.map());
            (headless_gpu(), map.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let ((map, shot), gpu) = (self.picture.stage(map?)?, gpu?);
        self.picture.stats.iter().chain([&self.output]).try_for_each(|output| self.input.protect(&map, output))?;
        let still = Still::new(&gpu, &map, shot, self.picture.tile);
        let progress = progress("Drawing", Some(still.pieces().into()).filter(|pieces| *pieces > 1));
        let mut printing = still.into_file(&map, file, self.picture.dpi());
        while !printing.advance(&map)? {
            progress.inc(1);
        }
        self.picture.write_stats(&printing.still.report, &map, &gpu)
    }
}
