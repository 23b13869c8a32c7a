//! Windows, panels and tools.
//!
//! ```text
//! event_loop ─► windows ─► window ─► Content (a desk, a presentation) ─► viewport ─► Canvas
//!                                       │                                    │
//!                                       └──► kit: panels, tools, menus ◄─────┘
//!                                                      │
//!                                       workspace: the document, its maps, panes, jobs
//! ```
//!
//! The workspace is all the state there is. In a *turn*, each window lays itself out from it, and is painted if it
//! would look different. Turns go on until nothing changes, and then the program sleeps. Whatever may be slow (opening
//! a map, reading a height, a file dialog) happens on another thread, which wakes it.

mod actions;
mod desk;
mod dialogs;
mod editing;
mod event_loop;
mod export;
mod form;
mod handles;
mod host;
mod interface;
mod kit;
mod launch;
mod measure;
mod panels;
mod placing;
mod plugins;
mod present;
mod sight;
mod stats;
mod steering;
mod surfaces;
mod timeline;
mod ui;
mod vegetation;
mod viewport;
mod window;
mod windows;
mod workspace;

pub(crate) use launch::{Display, Launch, Mode};
pub(crate) use present::Presentation;
