//! The `sequence` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<SequenceKeys>("sequence", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct SequenceKeys {
        /// SKELETON
        source: Option<String>,
    }
}
