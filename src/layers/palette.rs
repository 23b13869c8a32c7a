//! A ramp laid over a range of values, as the table that a shader looks up.

use super::library::Library;
use crate::color::Color;
use crate::error::Result;
use crate::formats::ramp::Ramp;
use crate::scene::keys;
use crate::tiles::Stamp;
use std::sync::Arc;

/// Puts the edge of a step within 1/8000 of the range of where it belongs.
pub(crate) const PALETTE_COLORS: usize = 4096;

keys! {
    /// How values become colours.
    pub(crate) struct Grading {
        /// A built-in ramp, a ramp file (.txt of gdaldem, .cpt, .qml, .toml), or stops as `[[value, "#rrggbb"], ...]`.
        ramp: Option<Ramp>,
        /// The values at the two ends of the ramp. By default its own or, if it has none, those of the data.
        range: Option<[f64; 2]>,
        /// Holds each stop's colour up to the next stop.
        stepped: Option<bool>,
        /// Cuts the ramp into so many equal bands.
        steps: Option<u32> [1, 256],
        /// Turns the ramp round.
        reverse: bool = false,
    }
}

pub(crate) struct Palette {
    pub stamp: Stamp,
    /// The values at the start of the first colour and the end of the last. The end colours go on beyond them.
    pub range: [f64; 2],
    /// `PALETTE_COLORS` of them, with straight alpha.
    pub colors: Vec<Color>,
}

impl Palette {
    pub fn from_fn(range: [f64; 2], color_at: impl Fn(f64) -> Color) -> Self {
        let value = |index: usize| range[0] + (range[1] - range[0]) * (index as f64 + 0.5) / PALETTE_COLORS as f64;
        let colors: Vec<_> = (0..PALETTE_COLORS).map(|index| color_at(value(index))).collect();
        Self { stamp: Stamp::of(&range).and(&colors), range, colors }
    }
}

impl Grading {
    /// `default` names the built-in ramp to use if none is given. `data` is the least and greatest value.
    pub fn palette(&self, default: &str, data: [f64; 2], library: &Library) -> Result<Arc<Palette>> {
        library.remember(Stamp::of(&(self, default, data)), || {
            let ramp = self.ramp.clone().or_else(|| crate::formats::ramp::built_in(default));
            Ok(self.lay_out(ramp.expect("layers name built-in ramps as their defaults"), data))
        })
    }

    fn lay_out(&self, mut ramp: Ramp, data: [f64; 2]) -> Palette {
        ramp.stepped = self.stepped.unwrap_or(ramp.stepped);
        let own = if ramp.relative { [0.0, 1.0] } else { [ramp.stops[0].0, ramp.stops[ramp.stops.len() - 1].0] };
        let [start, end] = widened(self.range.unwrap_or(if ramp.relative { data } else { own }));
        // The table spends its colours where there is data, and reaches a little past the ends for their own colours.
        let (low, high) = (start.min(end), start.max(end));
        let [low, high] = widened([data[0].clamp(low, high), data[1].clamp(low, high)]);
        let margin = (high - low) / PALETTE_COLORS as f64;
        Palette::from_fn([low - margin, high + margin], |value| {
            let mut share = (value - start) / (end - start);
            if let Some(steps) = self.steps.map(f64::from) {
                share = (share * steps).floor().clamp(0.0, steps - 1.0) / (steps - 1.0).max(1.0);
            }
            let [first, last] = widened(own);
            ramp.color_at(first + (last - first) * if self.reverse { 1.0 - share } else { share })
        })
    }
}

/// Gives a range of one value a width that single precision can tell.
fn widened([low, high]: [f64; 2]) -> [f64; 2] {
    if low == high { [low - 1e-3 * low.abs().max(1.0), high + 1e-3 * high.abs().max(1.0)] } else { [low, high] }
}
