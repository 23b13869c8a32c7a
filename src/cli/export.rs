use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct Export {}

impl Export {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
