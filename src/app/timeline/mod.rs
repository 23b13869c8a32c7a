//! The timeline panel, the flood plot and the film dialog.

use super::kit::Kit;

/// SKELETON
pub(super) fn install(_kit: &mut Kit) {}
