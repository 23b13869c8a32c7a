//! What can grow or lie on the ground.

use crate::color::Color;
use crate::scene::choices;
use crate::space::Metres;

choices! {
    pub(crate) enum Species {
        Conifer = "conifer",
        Broadleaf = "broadleaf",
        Shrub = "shrub",
        Rock = "rock",
        Grass = "grass",
        Stones = "stones",
    }

    pub(crate) enum Season {
        Spring = "spring",
        Summer = "summer",
        Autumn = "autumn",
        Winter = "winter",
    }
}

impl Species {
    pub const ALL: [Self; 6] = [Self::Conifer, Self::Broadleaf, Self::Shrub, Self::Rock, Self::Grass, Self::Stones];
    pub const NAMES: [&str; 6] = ["conifer", "broadleaf", "shrub", "rock", "grass", "stones"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// The width and the height of a middling one.
    pub(super) fn size(self) -> [Metres; 2] {
        match self {
            Self::Conifer => [7.5, 19.0],
            Self::Broadleaf => [10.5, 15.0],
            Self::Shrub => [3.6, 2.2],
            Self::Rock => [2.2, 1.3],
            Self::Grass => [0.55, 0.38],
            Self::Stones => [0.22, 0.12],
        }
    }

    /// By what factor one may be larger or smaller than that.
    pub(super) fn variety(self) -> f32 {
        if self.is_mineral() { 2.2 } else { 1.35 }
    }

    pub(super) fn is_mineral(self) -> bool {
        matches!(self, Self::Rock | Self::Stones)
    }

    pub(super) fn is_small(self) -> bool {
        matches!(self, Self::Grass | Self::Stones)
    }

    /// What lies between them close by, and the share of the small seeds that it takes.
    pub(super) fn undergrowth(self) -> (Self, f32) {
        match self {
            Self::Conifer | Self::Broadleaf => (Self::Grass, 0.25),
            Self::Shrub => (Self::Grass, 0.5),
            Self::Rock => (Self::Stones, 0.4),
            Self::Grass | Self::Stones => (self, 1.0),
        }
    }

    /// Each one's own colour lies between these.
    pub(super) fn colors(self, season: Season) -> [Color; 2] {
        let pair = match (self, season) {
            (Self::Conifer, Season::Winter) => [0x3d5749, 0x8fa39c],
            (Self::Conifer, _) => [0x35573c, 0x557444],
            (Self::Broadleaf, Season::Spring) => [0x74a04a, 0xa9c464],
            (Self::Broadleaf, Season::Summer) => [0x4c7a3a, 0x7c9c48],
            (Self::Broadleaf, Season::Autumn) => [0xa8532a, 0xd2ad42],
            (Self::Shrub, Season::Autumn) => [0x7d6a3a, 0xa35a38],
            (Self::Broadleaf | Self::Shrub, Season::Winter) => [0x6f6258, 0x968a7e],
            (Self::Shrub, _) => [0x56733f, 0x84935a],
            (Self::Grass, Season::Spring | Season::Summer) => [0x6f9648, 0xa3b563],
            (Self::Grass, _) => [0x9a9560, 0xc0b184],
            (Self::Rock | Self::Stones, _) => [0x8b8780, 0xb5aea1],
        };
        pair.map(Color::rgb)
    }
}
