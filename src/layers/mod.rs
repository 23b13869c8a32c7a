//! The kinds of layer.

mod relief;
