//! Every type of layer.

use super::layer::LayerType;

pub(crate) const LAYER_TYPES: &[LayerType] = &[
    super::image::TYPE,
    super::relief::TYPE,
    super::graded::ELEVATION,
    super::graded::VALUES,
    super::graded::SLOPE,
    super::graded::ASPECT,
    super::classes::TYPE,
    super::contours::TYPE,
    super::flood::TYPE,
    super::sequence::TYPE,
    super::overlay::TYPE,
    super::labels::TYPE,
    super::features::TYPE,
    super::vegetation::TYPE,
    super::viewshed::TYPE,
];
