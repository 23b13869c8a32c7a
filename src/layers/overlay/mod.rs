//! The `overlay` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<OverlayKeys>("overlay", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct OverlayKeys {
        /// SKELETON
        source: Option<String>,
    }
}
