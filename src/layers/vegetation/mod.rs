//! The `vegetation` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<VegetationKeys>("vegetation", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct VegetationKeys {
        /// SKELETON
        source: Option<String>,
    }
}
