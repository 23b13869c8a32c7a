//! Relief shading.
