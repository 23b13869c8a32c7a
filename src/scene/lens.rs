//! The keys of a lens.

use super::keys::{choices, keys};
use crate::color::Color;
use crate::space::{Degrees, Metres, Pixels};
use glam::DVec2;
use std::path::PathBuf;

choices! {
    pub(crate) enum LensKind {
        Thematic = "thematic",
        Highlight = "highlight",
        Swipe = "swipe",
        Magnifier = "magnifier",
    }

    pub(crate) enum LensShape {
        Circle = "circle",
        Rectangle = "rectangle",
        Polygon = "polygon",
        Image = "image",
    }
}

keys! {
    /// A shape on the ground that changes what shows inside or outside it.
    pub(crate) struct LensKeys {
        /// How layers and views refer to the lens.
        name: String = "lens",
        /// A thematic lens shows the layers that name it, and a swipe shows them on the left of a line. A highlight
        /// dims all outside it. A magnifier enlarges.
        kind: LensKind = "thematic",
        /// A lens that is off dims and enlarges nothing, and its layers do not show.
        visible: bool = true,
        /// Where it lies. By default, the middle of its points or of the terrain.
        center: Option<DVec2>,
        /// By default it follows from which of `image`, `points` and `size` is given, or is a circle.
        shape: Option<LensShape>,
        /// Of a circle, in metres. By default, an eighth of the terrain's width.
        radius: Option<Metres> [0, 1e8],
        /// The width and height of a rectangle or an image, in metres.
        size: Option<DVec2> [0, 1e8],
        /// The corners of a polygon, up to 128. With a `center`, their middle is moved there.
        points: Vec<DVec2>,
        /// A grey picture as the shape: white is inside.
        image: Option<PathBuf>,
        /// Enlarges the shape about its centre.
        scale: f64 = 1 [0.001, 1000],
        /// Turns the shape clockwise, in degrees. At 0 a swipe's line runs north, with its layers to the west.
        angle: Degrees = 0 [-360, 360],
        /// The width of the fade, in metres, centred on the edge.
        feather: Metres = 0 [0, 1e8],
        /// The colour of a line along the edge.
        outline: Option<Color>,
        /// The width of that line, in pixels.
        outline_width: Pixels = 2 [0, 50],
        /// How much a highlight dims and greys what is outside.
        strength: f64 = 0.7 [0, 1],
        /// How many times a magnifier enlarges.
        zoom: f64 = 2.5 [1, 16],
        /// In a window, the lens keeps under the pointer.
        follow: bool = false,
    }
}
