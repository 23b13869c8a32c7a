//! Visibility by scale.

use crate::error::Result;
use crate::scene::{Entry, Kind, Setting};
use crate::space::Metres;

/// The width of a nominal pixel on paper.
const PIXEL: Metres = 0.0254 / 96.0;

/// The scales at which something shows, as the least and greatest width of a nominal pixel on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scales(pub [Metres; 2]);

impl Scales {
    pub const ALL: Self = Self([0.0, 1e30]);
    /// In perspective the scale changes across the picture, and things fade over this share of each limit.
    pub const FADE: f64 = 0.2;

    /// From 0 where a nominal pixel is too small or too large, to 1.
    pub fn presence(self, pixel: Metres) -> f64 {
        let [least, greatest] = self.0;
        ((pixel / least - 1.0).min(1.0 - pixel / greatest) / Self::FADE).clamp(0.0, 1.0)
    }

    /// Whether any pixel from `finest` to `coarsest` is within them.
    pub fn meet(self, finest: Metres, coarsest: Metres) -> bool {
        finest <= self.0[1] && coarsest >= self.0[0]
    }
}

impl Setting for Scales {
    fn kind() -> Kind {
        Kind::Numbers(2)
    }

    fn read(entry: &Entry) -> Result<Self> {
        let scales = entry.read::<[f64; 2]>().ok().filter(|[near, far]| 0.0 <= *near && near < far);
        let scales = scales.ok_or_else(|| entry.expected("two rising denominators, like [0, 50000] for 1:50,000"))?;
        Ok(Self(scales.map(|denominator| denominator * PIXEL)))
    }
}
