use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct Info {}

impl Info {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
