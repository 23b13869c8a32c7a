//! Turns glium's many errors into ours.

use crate::error::{Error, Result};
use std::fmt::Debug;

pub(crate) trait GlResult<T> {
    fn gl(self) -> Result<T>;
}

impl<T, E: Debug> GlResult<T> for Result<T, E> {
    fn gl(self) -> Result<T> {
        self.map_err(|error| {
            Error::new(format!("OpenGL failed: {error:?}"))
                .mend("try a smaller picture, fewer layers or a newer graphics driver")
        })
    }
}
