//! Every type of layer.

use super::layer::LayerType;

pub(crate) const LAYER_TYPES: &[LayerType] = &[
    super::image::TYPE,
    super::graded::ELEVATION,
    super::graded::VALUES,
    super::graded::SLOPE,
    super::graded::ASPECT,
    super::classes::TYPE,
    super::contours::TYPE,
];
