use crate::error::{Error, Result};
use clap::Args;

/// SKELETON
#[derive(Args)]
pub(super) struct Animate {}

impl Animate {
    pub fn run(self) -> Result<()> {
        Err(Error::new("SKELETON"))
    }
}
