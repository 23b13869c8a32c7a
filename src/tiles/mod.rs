//! Making, keeping and forgetting tiles.
//!
//! A [`Producer`] says how to make a tile. [`Tiles`] remembers what was made, within a budget, and owns the worker
//! threads, which a [`Loader`] feeds with the wishes of one view. What is costly to make again goes to the [`Store`]
//! on disk. Nothing is ever invalidated: a tile is found by a [`Stamp`] of all that it was made from.

mod kernel;
mod loader;
mod memory;
mod producer;
mod pyramid;
mod queue;
mod resample;
mod sampler;
mod service;
mod store;

pub(crate) use kernel::Kernel;
pub(crate) use loader::{Fetched, Loader};
pub(crate) use producer::{Producer, Stamp, Weight};
pub(crate) use queue::on_all_cores;
pub(crate) use sampler::Sampler;
pub(crate) use service::Tiles;
pub(crate) use store::{Mapped, Store, cache_folder, megabytes_from_environment};
