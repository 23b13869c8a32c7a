//! SKELETON

use super::step::{Staging, Step, Work};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Furniture {}

impl Step for Furniture {
    fn prepare(&mut self, _: &mut Staging) -> Result<Work> {
        Ok(Work::default())
    }
}
