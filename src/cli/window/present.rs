use super::options::WindowOptions;
use crate::app::{Display, Mode, Presentation};
use crate::error::Result;
use clap::Args;

/// Presents on the full screen; keys step through the scene's views
#[derive(Args)]
pub(in crate::cli) struct Present {
    #[command(flatten)]
    options: WindowOptions,
}

impl Present {
    pub fn run(self) -> Result<()> {
        self.options.launch(Display::connect()?, Mode::Present(Presentation::default()))
    }
}
