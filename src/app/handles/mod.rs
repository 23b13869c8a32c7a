//! What the mouse does with no other tool in hand: it selects features, and drags lenses and cameras.

mod cameras;
mod explore;
mod lenses;

use super::kit::Kit;
pub(super) use explore::FEATURE_PANEL;

pub(super) fn install(kit: &mut Kit) {
    kit.add_tool(explore::INFO, explore::Explore);
    kit.add_handles(lenses::LensHandles::default());
    kit.add_handles(cameras::CameraHandles::default());
}
