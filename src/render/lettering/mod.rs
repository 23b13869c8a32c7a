//! Text and flat shapes over the finished picture.
//!
//! A [`Text`] is shaped once and can be measured. A [`Lettering`] collects texts and shapes in the order in which they
//! cover each other, and draws them together. Glyphs are distance fields, so they turn, move by parts of a pixel and
//! get halos at no cost. Positions are device pixels of the whole picture, so that a poster's tiles agree.

mod atlas;
mod batch;
mod distance;
mod shapes;
mod text;

pub(super) use crate::layers::labels::Font;
pub(super) use batch::{Ink, Lettering};
pub(super) use text::{Align, Text};
