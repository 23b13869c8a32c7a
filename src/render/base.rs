//! SKELETON

use super::step::{Staging, Step, Work};
use crate::error::Result;

#[derive(Default)]
pub(super) struct Base {}

impl Step for Base {
    fn prepare(&mut self, _: &mut Staging) -> Result<Work> {
        Ok(Work::default())
    }
}
