//! The panels that describe the scene.

use super::kit::Kit;

pub(super) fn install(_kit: &mut Kit) {}
