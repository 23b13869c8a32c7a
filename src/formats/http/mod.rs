//! Data at URLs that the user has named. Nothing else in the program touches the network.

mod cache;
mod client;
mod ranges;

pub(crate) use cache::cache_folder;
pub(super) use client::Client;
pub(crate) use client::is_url;
pub(super) use ranges::RemoteFile;
