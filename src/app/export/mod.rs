//! The export dialog.

use super::kit::Kit;

/// SKELETON
pub(super) fn install(_kit: &mut Kit) {}
