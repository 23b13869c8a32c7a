//! Measuring over the ground.

use super::kit::Kit;

/// SKELETON
pub(super) fn install(_kit: &mut Kit) {}
