//! The options of every command that opens a window.

use crate::app::{Display, Launch, Mode};
use crate::cli::input::Input;
use crate::cli::picture::size;
use crate::error::{Error, Result};
use crate::export::DEFAULT_SAMPLES;
use clap::Args;
use glam::UVec2;
use std::path::{Path, PathBuf};

/// No screen is larger, and no driver draws a larger window.
const LARGEST_SIDE: u32 = 16384;

#[derive(Args)]
pub(super) struct WindowOptions {
    #[command(flatten)]
    pub input: Input,

    /// The window's width and height [default: to suit the screen]
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Window")]
    pub size: Option<UVec2>,

    /// The view to start in [default: the scene's first, or else an overview]
    #[arg(long, value_name = "NAME", help_heading = "Window")]
    pub view: Option<String>,

    /// Samples to a pixel while the picture is at rest; 1 is no antialiasing
    #[arg(long, value_name = "N", default_value_t = DEFAULT_SAMPLES, value_parser = clap::value_parser!(u32).range(1..=64), help_heading = "Window")]
    pub samples: u32,

    /// Keeps a JSON file of what the windows show, from the first frame with terrain in it
    #[arg(long, value_name = "FILE", help_heading = "Window")]
    pub stats: Option<PathBuf>,
}

impl WindowOptions {
    pub fn launch(self, display: Display, mode: Mode) -> Result<()> {
        let Self { input, size, view, samples, stats } = self;
        if let Some(size) = size.filter(|size| size.max_element() > LARGEST_SIDE) {
            let mend = format!("choose sides of up to {LARGEST_SIDE} pixels");
            return Err(Error::new(format!("a window cannot be {} x {}", size.x, size.y)).mend(mend));
        }
        if let Some(file) = stats.as_deref().filter(|file| !may_be_replaced(file)) {
            return Err(Error::new("this file holds something else than statistics")
                .in_file(file)
                .mend("choose another name"));
        }
        display.run(Launch { mode, view, size, samples, stats }, move || input.document())
    }
}

/// Which files a window will read is not known beforehand, so statistics replace nothing but statistics.
fn may_be_replaced(file: &Path) -> bool {
    let is_stats = || std::fs::read_to_string(file).is_ok_and(|text| text.contains("\"tiles_made\""));
    std::fs::metadata(file).map_or(true, |older| older.len() == 0 || (older.len() < 1 << 20 && is_stats()))
}
