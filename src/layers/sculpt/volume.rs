//! How much earth the sculpting has moved.

use crate::error::Result;
use crate::space::{Bounds, Lattice};
use crate::terrain::Surface;
use crate::tiles::Kernel;
use std::fmt::{self, Display};

/// Samples along the side of a square that is summed in one go, at most.
const SQUARE: f64 = 64.0;

/// In cubic metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Earthworks {
    pub cut: f64,
    pub fill: f64,
}

impl Earthworks {
    /// By the midpoint rule, over the squares in which the surfaces differ, each at the spacing that resolves it.
    pub fn between(before: &Surface, after: &Surface) -> Result<Self> {
        let (terrain, mut sum) = (before.bounds(), Self::default());
        let mut squares = vec![Bounds { min: terrain.min, max: terrain.min + terrain.size().max_element() }];
        while let Some(square) = squares.pop() {
            if !square.touches(terrain) || before.stamp(square) == after.stamp(square) {
                continue;
            }
            let count = (square.size().x / after.finest_cell(square)).ceil();
            if count > SQUARE {
                squares.extend(square.corners().map(|corner| Bounds::around([corner, square.center()])));
                continue;
            }
            let (spacing, side) = (square.size().x / count, count as usize);
            let lattice = Lattice { origin: square.min + spacing / 2.0, spacing, columns: side, rows: side };
            let (old, new) = (before.heights(&lattice, Kernel::Cubic)?, after.heights(&lattice, Kernel::Cubic)?);
            // A hole's NaN loses to 0 both ways.
            for change in old.cells.iter().zip(new.cells).map(|(old, new)| f64::from(new - old) * spacing * spacing) {
                sum = Self { cut: sum.cut + (-change).max(0.0), fill: sum.fill + change.max(0.0) };
            }
        }
        Ok(sum)
    }

    /// A volume as people read it.
    pub fn text(volume: f64) -> String {
        if volume.abs() < 1e6 {
            format!("{} m³", volume.round() as i64)
        } else {
            format!("{:.2} million m³", volume / 1e6)
        }
    }
}

impl Display for Earthworks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cut {}, filled {}", Self::text(self.cut), Self::text(self.fill))
    }
}
