//! The `viewshed` layer.

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<ViewshedKeys>("viewshed", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct ViewshedKeys {
        /// SKELETON
        source: Option<String>,
    }
}
