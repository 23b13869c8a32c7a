use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct Measure {}

impl Measure {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}

/// SKELETON
#[derive(Args)]
pub(super) struct Profile {}

impl Profile {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
