//! SKELETON

use super::step::{Staging, Step, Work};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Water {}

impl Step for Water {
    fn prepare(&mut self, _: &mut Staging) -> Result<Work> {
        Ok(Work::default())
    }
}
