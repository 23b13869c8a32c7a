//! How a feature looks: the keys that users write, and what they come to.

use crate::color::Color;
use crate::error::Result;
use crate::layers::layer::Swatch;
use crate::layers::rules::{Scales, Style, StyleOrder};
use crate::scene::{Entry, Kind, Length, Setting, choices, keys};
use crate::space::{Degrees, Metres, Pixels};

/// How many half widths a mitre may stick out before it is bevelled.
pub(crate) const MITER_LIMIT: f64 = 2.5;
const SELECTED: Color = Color::rgb(0xffd21f);

choices! {
    pub(crate) enum Join {
        Round = "round",
        Miter = "miter",
        Bevel = "bevel",
    }

    pub(crate) enum Cap {
        Round = "round",
        Butt = "butt",
        Square = "square",
    }

    pub(crate) enum Marker {
        Circle = "circle",
        Square = "square",
        Diamond = "diamond",
        Triangle = "triangle",
        Cross = "cross",
    }
}

keys! {
    /// How points, lines and polygons are drawn.
    pub(crate) struct SymbolKeys {
        /// The colour inside polygons and markers. With no colour given at all, the layer picks its own.
        fill: Option<Color>,
        /// The colour of lines, and of the outlines of polygons and markers.
        stroke: Option<Color>,
        /// The width of lines and outlines. Metres are measured along the slope, and in a plan on the map.
        width: Length = "1.5px",
        /// The colour of a border on both sides of lines.
        casing: Option<Color>,
        /// The width of that border on each side.
        casing_width: Length = "1px",
        /// A dash and a gap, like ["6px", "3px"], or two of each.
        dash: Option<Dashes>,
        /// The shape of corners.
        join: Join = "round",
        /// The shape of the ends of lines.
        cap: Cap = "round",
        /// The colour of hatching inside polygons.
        hatch: Option<Color>,
        /// The direction of the hatching, in degrees clockwise from north.
        hatch_angle: Degrees = 45 [-360, 360],
        /// From one hatching line to the next.
        hatch_spacing: Length = "8px",
        /// The share of that spacing that a line takes.
        hatch_weight: f64 = 0.15 [0, 1],
        /// Adds a second set of hatching lines at right angles.
        cross_hatch: bool = false,
        /// The shape that marks a point.
        marker: Marker = "circle",
        /// The width of markers.
        size: Length = "9px",
    }
}

/// Two dashes, each followed by a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dashes {
    pub lengths: [f64; 4],
    pub is_in_pixels: bool,
}

impl Setting for Dashes {
    fn kind() -> Kind {
        Kind::List(Box::new(Kind::Length))
    }

    fn read(entry: &Entry) -> Result<Self> {
        let spans: Vec<Span> = entry.read::<Vec<Length>>()?.into_iter().map(Span::from).collect();
        let (pixels, metres): (Vec<_>, Vec<_>) = spans.iter().map(|span| (span.pixels, span.metres)).unzip();
        let [has_pixels, has_metres] = [&pixels, &metres].map(|amounts| amounts.iter().sum::<f64>() > 0.0);
        let lengths = match (&if has_pixels { pixels } else { metres }[..], has_pixels != has_metres) {
            ([], _) => [1.0, 0.0, 1.0, 0.0],
            (&[dash, gap], true) => [dash, gap, dash, gap],
            (&[a, b, c, d], true) => [a, b, c, d],
            _ => return Err(entry.expected("two or four lengths in one unit, like [\"6px\", \"3px\"], or [] for none")),
        };
        Ok(Self { lengths, is_in_pixels: has_pixels })
    }
}

/// A sum of lengths on the page and on the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub pixels: Pixels,
    pub metres: Metres,
}

impl From<Length> for Span {
    fn from(length: Length) -> Self {
        match length {
            Length::Pixels(pixels) => Self { pixels, metres: 0.0 },
            Length::Metres(metres) => Self { pixels: 0.0, metres },
        }
    }
}

impl Span {
    /// Where a nominal pixel is `pixel` wide.
    pub fn at(self, pixel: Metres) -> Metres {
        self.metres + self.pixels * pixel
    }

    pub fn max(self, other: Self) -> Self {
        Self { pixels: self.pixels.max(other.pixels), metres: self.metres.max(other.metres) }
    }

    /// Half of `width` and all of `border`, `times` over.
    fn reach(width: Self, border: Self, times: f64) -> Self {
        let [pixels, metres] = [width.pixels / 2.0 + border.pixels, width.metres / 2.0 + border.metres];
        Self { pixels: pixels * times, metres: metres * times }
    }
}

/// A style with its defaults filled in. What is not drawn is clear.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Symbol {
    pub keys: SymbolKeys,
    pub order: StyleOrder,
    pub scales: Scales,
    pub fill: Color,
    pub line: Color,
    /// Whether polygons get the line too.
    pub is_outlined: bool,
    pub marker: Color,
    pub marker_outline: Color,
}

impl Symbol {
    /// `own` is the layer's colour, for a style that names none.
    pub(super) fn new(style: &Style<SymbolKeys>, own: Color) -> Self {
        let keys = style.keys.clone();
        let is_plain = keys.fill.or(keys.stroke).or(keys.hatch).is_none();
        let marker_outline = keys.fill.and(keys.stroke).or(keys.casing).or(is_plain.then_some(Color::WHITE));
        Self {
            order: style.order,
            scales: style.scales,
            fill: keys.fill.unwrap_or(if is_plain { with_alpha(own, 0x48) } else { Color::CLEAR }),
            line: keys.stroke.or(keys.fill).unwrap_or(own),
            is_outlined: is_plain || keys.stroke.is_some(),
            marker: keys.fill.or(keys.stroke).unwrap_or(own),
            marker_outline: marker_outline.unwrap_or(Color::CLEAR),
            keys,
        }
    }

    pub(super) fn selected(self) -> Self {
        let (dark, border) = (Color::rgba(0x202020e0), Length::Pixels(1.0));
        let width = match self.keys.width {
            Length::Pixels(pixels) => Length::Pixels(pixels.max(2.5)),
            metres => metres,
        };
        let keys = SymbolKeys { width, casing: Some(dark), casing_width: border, dash: None, hatch: None, ..self.keys };
        let fill = with_alpha(SELECTED, 0x50);
        Self { keys, fill, line: SELECTED, is_outlined: true, marker: SELECTED, marker_outline: dark, ..self }
    }

    pub fn has_fill(&self) -> bool {
        self.fill.0[3] > 0 || self.keys.hatch.is_some()
    }

    pub fn casing_width(&self) -> Span {
        self.keys.casing.map_or(Span::default(), |_| self.keys.casing_width.into())
    }

    pub fn is_round(&self) -> bool {
        (self.keys.join, self.keys.cap) == (Join::Round, Cap::Round)
    }

    /// How far from a line its paint can lie.
    pub fn line_reach(&self) -> Span {
        let corners = if self.keys.join == Join::Miter { MITER_LIMIT } else { 1.0 };
        Span::reach(self.keys.width.into(), self.casing_width(), corners)
    }

    /// How far east or north of a point its marker can reach, however it is turned.
    pub fn marker_reach(&self) -> Span {
        Span::reach(self.keys.size.into(), self.keys.width.into(), 1.5)
    }

    pub(super) fn area_swatch(&self) -> Swatch {
        let hatch = self.keys.hatch.filter(|_| self.fill.0[3] == 0).map(|hatch| with_alpha(hatch, hatch.0[3] / 4));
        let outline = if self.is_outlined { self.line } else { Color::CLEAR };
        Swatch::Area { fill: hatch.unwrap_or(self.fill), outline }
    }

    pub(super) fn line_swatch(&self) -> Swatch {
        let dashed = self.keys.dash.is_some_and(|dashes| dashes.lengths[1] > 0.0);
        Swatch::Line { color: self.line, casing: self.keys.casing.unwrap_or(Color::CLEAR), dashed }
    }

    pub(super) fn point_swatch(&self) -> Swatch {
        Swatch::Point { fill: self.marker, outline: self.marker_outline }
    }
}

fn with_alpha(Color([red, green, blue, _]): Color, alpha: u8) -> Color {
    Color([red, green, blue, alpha])
}
