use super::input::Input;
use super::picture::PictureOptions;
use super::terminal::progress;
use crate::error::Result;
use crate::export::save_picture;
use crate::render::{Canvas, Patience, headless_gpu};
use clap::Args;
use std::path::PathBuf;

/// Draws one picture, with no display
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
        // Starting OpenGL and decoding the terrain each take a while, and need nothing from each other.
        let (gpu, map) = std::thread::scope(|scope| {
            let map = scope.spawn(|| self.input.map());
            (headless_gpu(), map.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let ((map, shot), gpu) = (self.picture.stage(map?)?, gpu?);
        self.picture.stats.iter().chain([&self.output]).try_for_each(|output| self.input.protect(&map, output))?;
        let _progress = progress("Drawing", None);
        let mut canvas = Canvas::new(&gpu, &map.stage.tiles);
        let report = canvas.draw(&map, &shot, Patience::Complete)?;
        save_picture(&canvas.read(), &self.output)?;
        self.picture.write_stats(&report, &map, &gpu)
    }
}
