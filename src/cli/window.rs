//! The commands that open windows.

mod options;
mod present;

use super::render::Render;
use super::terminal::note;
use crate::app::{Display, Mode};
use crate::error::{Error, Result};
use clap::{Args, FromArgMatches};
use options::WindowOptions;
pub(super) use present::Present;
use std::ffi::OsString;

/// What is written in place of a window.
const PICTURE: &str = "orolens.png";

#[derive(Args)]
pub(super) struct View {
    #[command(flatten)]
    options: WindowOptions,
}

impl View {
    pub fn run(self) -> Result<()> {
        match Display::connect() {
            Ok(display) => self.options.launch(display, Mode::View),
            Err(_) => self.render(),
        }
    }

    fn render(self) -> Result<()> {
        let WindowOptions { input, size, view, samples, stats } = self.options;
        let options: [(&str, Option<OsString>); 5] = [
            ("--output", Some(PICTURE.into())),
            ("--size", size.map(|size| format!("{}x{}", size.x, size.y).into())),
            ("--view", view.map(Into::into)),
            ("--samples", Some(samples.to_string().into())),
            ("--stats", stats.map(Into::into)),
        ];
        let arguments = options.into_iter().filter_map(|(flag, value)| Some([flag.into(), value?])).flatten();
        let command = Render::augment_args(clap::Command::new("render").no_binary_name(true));
        let render = command.try_get_matches_from(arguments).and_then(|matches| Render::from_arg_matches(&matches));
        let mut render = render.map_err(Error::new)?;
        render.input = input;
        render.run()?;
        note(format!("There is no display to open a window on, so the map was drawn to {PICTURE}."));
        Ok(())
    }
}

/// Opens the 3D window and the plan window, with the editing tools ready
#[derive(Args)]
pub(super) struct Edit {
    #[command(flatten)]
    options: WindowOptions,
}

impl Edit {
    pub fn run(self) -> Result<()> {
        self.options.launch(Display::connect()?, Mode::Edit)
    }
}
