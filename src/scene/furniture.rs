//! The keys of the map's furniture.

use super::keys::keys;

keys! {
    /// What is printed around and over the map.
    pub(crate) struct Furniture {
        /// SKELETON
        title: Option<String>,
    }
}
