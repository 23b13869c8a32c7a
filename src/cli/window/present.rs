use super::options::WindowOptions;
use crate::app::{Display, Mode, Presentation};
use crate::error::Result;
use clap::Args;

/// Presents on the full screen; keys step through the scene's views
///
/// The arrows, Page Down and Page Up fly between the views. Space plays the timeline, L puts a highlight under the
/// pointer, B blacks the screen, P opens the presenter's window, and Escape ends. With --size it stays in a window.
#[derive(Args)]
pub(in crate::cli) struct Present {
    #[command(flatten)]
    options: WindowOptions,

    /// Opens a second window, with the plan, the list of views and the timeline
    #[arg(long, help_heading = "Window")]
    presenter: bool,

    /// The screen for the audience, counted from 1 [default: the main one]
    #[arg(long, value_name = "N", conflicts_with = "size", value_parser = clap::value_parser!(u8).range(1..), help_heading = "Window")]
    screen: Option<u8>,
}

impl Present {
    pub fn run(self) -> Result<()> {
        let (view, size) = (self.options.view.clone(), self.options.size);
        let screen = self.screen.map(|number| usize::from(number) - 1);
        let presentation = Presentation { view, screen, size, with_presenter: self.presenter };
        self.options.launch(Display::connect()?, Mode::Present(presentation))
    }
}
