//! SKELETON

use super::step::{Staging, Step, Work};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Features {}

impl Step for Features {
    fn prepare(&mut self, _: &mut Staging) -> Result<Work> {
        Ok(Work::default())
    }
}
