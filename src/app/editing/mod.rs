//! The vector and terrain tools.

use super::kit::Kit;

/// SKELETON
pub(super) fn install(_kit: &mut Kit) {}
