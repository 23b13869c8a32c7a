//! What all windows, panels and tools share. None of it knows of imgui.

mod errand;
pub(super) mod files;
mod jobs;
mod notices;
mod pane;
mod panes;
mod project;
mod prompts;
mod showing;
mod sounding;
mod state;
mod waker;

pub(super) use errand::Errand;
pub(super) use jobs::{Progress, in_background};
pub(super) use notices::Severity;
pub(super) use pane::{DeskId, Pane};
pub(super) use panes::PaneId;
pub(super) use project::Opened;
pub(super) use prompts::{FileChoice, FileRequest, Prompt, Question};
pub(super) use sounding::Sounding;
pub(super) use state::{Request, Selected, Workspace};
pub(super) use waker::Waker;
