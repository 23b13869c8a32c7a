//! Relief shading.

mod gradient;
mod ground;
mod hillshade;
mod horizon;
mod sun;
mod swiss;

#[cfg(test)]
mod tests;

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<ReliefKeys>("relief", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct ReliefKeys {
        /// SKELETON
        source: Option<String>,
    }
}
