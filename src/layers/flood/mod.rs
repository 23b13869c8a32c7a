//! The `flood` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<FloodKeys>("flood", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct FloodKeys {
        /// SKELETON
        source: Option<String>,
    }
}
