//! Colours as users write them.

use std::fmt::{self, Display};

/// Red, green and blue in sRGB, and a straight (not premultiplied) alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Color(pub [u8; 4]);

impl Color {
    pub const CLEAR: Self = Self([0; 4]);
    pub const BLACK: Self = Self::rgb(0x000000);
    pub const WHITE: Self = Self::rgb(0xffffff);

    /// An opaque colour from `0xrrggbb`.
    pub const fn rgb(hex: u32) -> Self {
        Self::rgba(hex << 8 | 0xff)
    }

    /// A colour from `0xrrggbbaa`.
    pub const fn rgba(hex: u32) -> Self {
        Self(hex.to_be_bytes())
    }

    /// Reads `#rrggbb` or `#rrggbbaa`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let hex = u32::from_str_radix(digits, 16).ok()?;
        match digits.len() {
            6 => Some(Self::rgb(hex)),
            8 => Some(Self::rgba(hex)),
            _ => None,
        }
    }

    /// Each channel from 0 to 1.
    pub fn to_unit(self) -> [f32; 4] {
        self.0.map(|channel| f32::from(channel) / 255.0)
    }

    pub fn from_unit(channels: [f32; 4]) -> Self {
        Self(channels.map(|channel| (channel * 255.0).round() as u8))
    }

    /// Each channel from 0 to 1, with alpha multiplied in: the form that shaders blend.
    pub fn premultiplied(self) -> [f32; 4] {
        let [red, green, blue, alpha] = self.to_unit();
        [red * alpha, green * alpha, blue * alpha, alpha]
    }

    /// The colour a `share` of the way to `other`.
    pub fn mix(self, other: Self, share: f32) -> Self {
        let (from, to) = (self.to_unit(), other.to_unit());
        Self::from_unit(std::array::from_fn(|i| from[i] + (to[i] - from[i]) * share))
    }
}

impl Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match u32::from_be_bytes(self.0) {
            hex if hex & 0xff == 0xff => write!(f, "#{:06x}", hex >> 8),
            hex => write!(f, "#{hex:08x}"),
        }
    }
}
