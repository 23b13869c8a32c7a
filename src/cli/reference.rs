use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct Reference {}

impl Reference {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}

/// SKELETON
#[derive(Args)]
pub(super) struct Schema {}

impl Schema {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}

/// SKELETON
#[derive(Args)]
pub(super) struct Completions {}

impl Completions {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
