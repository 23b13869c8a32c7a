use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct View {}

impl View {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}

/// SKELETON
#[derive(Args)]
pub(super) struct Edit {}

impl Edit {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}

/// SKELETON
#[derive(Args)]
pub(super) struct Present {}

impl Present {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
