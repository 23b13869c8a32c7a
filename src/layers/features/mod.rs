//! The `features` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<FeatureKeys>("features", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct FeatureKeys {
        /// SKELETON
        source: Option<String>,
    }
}
