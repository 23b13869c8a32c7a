//! The `labels` layer.

mod font;

pub(crate) use font::{Face, Font};

use super::layer::LayerType;
use crate::error::Error;
use crate::scene::keys;

pub(super) const TYPE: LayerType = LayerType::new::<LabelKeys>("labels", |_, _| Err(Error::new("SKELETON")));

keys! {
    /// SKELETON
    pub(crate) struct LabelKeys {
        /// SKELETON
        source: Option<String>,
    }
}
