//! Starting the windows.

use super::desk::Desk;
use super::event_loop::{Handler, Start};
use super::host::Placement;
use super::present::{self, Presentation};
use super::stats::Stats;
use super::workspace::{DeskId, Opened, Waker, in_background};
use crate::error::{Error, Result};
use crate::scene::Document;
use crate::tiles::Tiles;
use glam::UVec2;
use std::path::PathBuf;
use std::time::Instant;
use winit::event_loop::EventLoop;

pub(crate) enum Mode {
    View,
    Edit,
    Present(Presentation),
}

pub(crate) struct Launch {
    pub mode: Mode,
    /// The name of the view to start in.
    pub view: Option<String>,
    /// Of the first window, in nominal pixels.
    pub size: Option<UVec2>,
    pub samples: u32,
    pub stats: Option<PathBuf>,
}

/// A connection to the window system.
pub(crate) struct Display {
    events: EventLoop<()>,
    start: Instant,
}

impl Display {
    pub fn connect() -> Result<Self> {
        let start = Instant::now();
        let events = EventLoop::new().map_err(|_| {
            Error::new("there is no display to open a window on")
                .mend("run it on a desktop or through `ssh -X`, or draw a picture with `orolens render`")
        })?;
        Ok(Self { events, start })
    }

    /// Until the last window closes. `open` runs on another thread while the first window and OpenGL start.
    pub fn run(self, launch: Launch, open: impl FnOnce() -> Result<Document> + Send + 'static) -> Result<()> {
        let Launch { mode, view, size, samples, stats } = launch;
        let stats = stats.map(|file| Stats::new(file, self.start)).transpose()?;
        let proxy = self.events.create_proxy();
        // Once the windows have closed there is nobody to wake.
        let waker = Waker::new(move || proxy.send_event(()).unwrap_or_default());
        let opened = in_background(&waker, move || Opened::new(open()?, view.as_deref(), Tiles::new()));
        let with_plan = matches!(mode, Mode::Edit);
        let first_window = match mode {
            Mode::View => Desk::window(DeskId::FIRST, Placement::Alone(size)),
            Mode::Edit => Desk::window(DeskId::FIRST, Placement::Left(size)),
            Mode::Present(presentation) => present::window(presentation),
        };
        let mut handler = Handler::new(Start { first_window, with_plan, samples, opened, waker, stats });
        self.events.run_app(&mut handler).map_err(|error| Error::new(format!("the window system failed: {error}")))?;
        handler.outcome
    }
}
