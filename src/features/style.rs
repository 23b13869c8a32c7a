//! What a feature is, how it looks and what it does to the ground.

use crate::color::Color;
use crate::error::Result;
use crate::scene::{self, Entry, Length, Setting, choices, keys};
use crate::space::{Metres, Pixels};
use crate::tiles::Stamp;
use std::path::PathBuf;
use std::sync::Arc;

choices! {
    pub(crate) enum Role {
        Way = "way",
        River = "river",
        Lake = "lake",
        Building = "building",
        Cover = "cover",
    }

    pub(crate) enum Roof {
        Gabled = "gabled",
        Pyramidal = "pyramidal",
        Flat = "flat",
    }
}

keys! {
    /// The keys of a style of features. A layer that gives one overrides its style.
    pub(crate) struct StyleKeys {
        /// The style to start from: "road", "track", "railway", "river", "lake", "field", "meadow", "forest",
        /// "building", "avenue", "hedge", "trees", "osm", or a file of these keys. A layer's is "road" by default.
        style: Option<String>,
        /// A way is level across its width, a river never climbs, a lake is flat, a building stands on a pad, and
        /// cover leaves the ground alone.
        kind: Role = "cover",
        /// The width of a line on the ground. Unless the layer gives it, the attribute `width` comes first.
        width: Distance = "2m",
        /// From afar, a line is drawn at least about this many pixels wide.
        least_width: Pixels = 0 [0, 4],
        /// How far the fitted curves may stray from the source, in metres. 0 keeps every side straight.
        tolerance: Metres = 0 [0, 20],
        /// Whether it is painted on the ground.
        appearance: bool = true,
        /// Whether it shapes the ground.
        footprint: bool = true,
        /// Whether its bridges, buildings, trees and hedges are drawn.
        objects: bool = true,
        /// The pattern: "plain", "asphalt", "track", "railway", "water", "furrows", "grass", "forest", or a GLSL file.
        shader: String = "plain",
        /// The main colour.
        color: Color = "#b9b4a6",
        /// The pattern's second colour: rails, the grass on a track, the shade in a furrow.
        detail_color: Color = "#5c5548",
        /// How much lighter or darker one area may be than the next.
        variation: f64 = 0 [0, 1],
        /// The width of the strip along each edge, in metres: a road's shoulder, a river's bank.
        verge: Metres = 0 [0, 20],
        /// The colour of that strip.
        verge_color: Color = "#a39c86",
        /// Whether a way has lines along its edges.
        edge_lines: bool = false,
        /// Whether a way has dashes along its middle.
        dashes: bool = false,
        /// Whether a way has stop lines where it gives way.
        stop_lines: bool = false,
        /// The colour of lines and dashes.
        marking_color: Color = "#f1efe6",
        /// The length over which bumps in the ground are evened out of the profile, in metres.
        smoothing: Metres = 40 [0, 2000],
        /// How far cuttings, embankments and banks may reach from the edge, in metres.
        bank: Metres = 15 [1, 60],
        /// How far water lies below its banks, in metres. Narrow streams lie less deep.
        depth: Metres = 0.8 [0, 50],
        /// Whether heights in the source are honoured.
        use_z: bool = true,
        /// Whether a way is a bridge from end to end. By default, the attribute `bridge`.
        bridge: bool = false,
        /// Whether it runs underground, unseen. By default, the attribute `tunnel`.
        tunnel: bool = false,
        /// Whether a way is itself the ring of a roundabout. By default, whether `junction` is "roundabout".
        ring: bool = false,
        /// The radius in metres of a roundabout at each junction of a way, or at the one where a point lies; 0 for
        /// none. By default, the attribute `roundabout`.
        roundabout: Metres = 0 [0, 30],
        /// Metres between trees: beside a way or a river, along any other line or outline, or at a point; 0 for none.
        trees: Metres = 0 [0, 1000],
        /// The height of those trees, in metres.
        tree_height: Metres = 11 [1, 60],
        /// The height in metres of a hedge in the same places; 0 for none.
        hedge: Metres = 0 [0, 10],
        /// The height of a building to the top of its roof. Unless the layer gives it, the attributes `height`,
        /// `building:levels`, `levels`, `storeys` and `floors` come first.
        height: Distance = "7m",
        /// The shape of roofs. Buildings too wide for a pitched roof get a flat one.
        roof: Roof = "gabled",
        /// The colour of walls.
        wall_color: Color = "#f8efdc",
        /// Whether walls have windows.
        windows: bool = true,
    }
}

/// A length on the ground: `"8m"`, or a number of metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Distance(pub Metres);

impl Distance {
    pub const LIMITS: std::ops::RangeInclusive<Metres> = 0.05..=2000.0;
}

impl Setting for Distance {
    fn kind() -> scene::Kind {
        scene::Kind::Length
    }

    fn read(entry: &Entry) -> Result<Self> {
        let metres = match entry.value.as_str().and_then(Length::parse) {
            Some(Length::Metres(metres)) => Some(metres),
            _ => entry.value.as_f64(),
        };
        let metres = metres.filter(|metres| Self::LIMITS.contains(metres));
        metres.map(Self).ok_or_else(|| entry.expected("a length on the ground from \"0.05m\" to \"2000m\""))
    }
}

/// GLSL that defines `vec4 appearance(Spot)`, as `shaders/features/spot.glsl` describes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shader {
    pub code: Arc<str>,
    /// Nothing if it is built in.
    pub file: Option<PathBuf>,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../shaders/features/", $name, ".glsl")))),*]
    };
}

impl Shader {
    pub const BUILT_IN: &[(&str, &str)] =
        built_in!["plain", "asphalt", "track", "railway", "water", "furrows", "grass", "forest"];

    pub fn built_in(code: &str) -> Self {
        Self { code: code.into(), file: None }
    }
}

#[derive(Debug)]
pub(crate) struct Style {
    keys: StyleKeys,
    pub program: Shader,
    /// The least and greatest width of a pixel at which it shows.
    scales: [Metres; 2],
    /// Of the keys that the ground's shape depends on, so that a new colour makes no terrain again.
    pub(super) form: Stamp,
    pub(super) look: Stamp,
}

impl Style {
    pub fn new(keys: StyleKeys, program: Shader, scales: [Metres; 2]) -> Self {
        let StyleKeys { kind, tolerance, footprint, smoothing, bank, depth, use_z, stop_lines, .. } = keys;
        let form = Stamp::of(&(kind, tolerance, footprint, smoothing, bank, depth, use_z, stop_lines));
        Self { form, look: Stamp::of(&(&keys, scales)).and(&program.code), keys, program, scales }
    }

    pub(super) fn shows_at(&self, pixel: Metres) -> bool {
        (self.scales[0]..=self.scales[1]).contains(&pixel)
    }

    pub(super) fn is_planted(&self) -> bool {
        self.objects && self.trees.max(self.hedge) > 0.0
    }

    pub fn is_water(&self) -> bool {
        matches!(self.kind, Role::River | Role::Lake)
    }

    /// Whether an area of it is one colour throughout.
    pub fn is_uniform(&self) -> bool {
        matches!(self.shader.as_str(), "plain" | "water")
    }
}

impl std::ops::Deref for Style {
    type Target = StyleKeys;

    fn deref(&self) -> &StyleKeys {
        &self.keys
    }
}
