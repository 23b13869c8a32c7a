//! Sheets of paper.

use glam::{DVec2, UVec2, dvec2};

/// At this resolution a scene's `1px` is one pixel.
pub(crate) const NOMINAL_DPI: f64 = 96.0;
pub(crate) const PRINT_DPI: f64 = 300.0;
const MILLIMETRES_PER_INCH: f64 = 25.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paper {
    millimetres: DVec2,
}

impl Paper {
    /// Each lies on its long side, as most views do.
    pub const NAMED: [(&str, Self); 15] = [
        ("A0", Self::new(1189.0, 841.0)),
        ("A1", Self::new(841.0, 594.0)),
        ("A2", Self::new(594.0, 420.0)),
        ("A3", Self::new(420.0, 297.0)),
        ("A4", Self::new(297.0, 210.0)),
        ("A5", Self::new(210.0, 148.0)),
        ("A6", Self::new(148.0, 105.0)),
        ("B0", Self::new(1414.0, 1000.0)),
        ("B1", Self::new(1000.0, 707.0)),
        ("B2", Self::new(707.0, 500.0)),
        ("B3", Self::new(500.0, 353.0)),
        ("B4", Self::new(353.0, 250.0)),
        ("Letter", Self::new(279.4, 215.9)),
        ("Legal", Self::new(355.6, 215.9)),
        ("Tabloid", Self::new(431.8, 279.4)),
    ];

    const fn new(width: f64, height: f64) -> Self {
        Self { millimetres: dvec2(width, height) }
    }

    /// A name, or a width and height such as `600x400mm`, `60x40cm` or `36x24in`.
    pub fn parse(text: &str) -> Option<Self> {
        let named = Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|(_, paper)| *paper);
        let measured = |(unit, millimetres): (&str, f64)| {
            let (width, height) = text.strip_suffix(unit)?.split_once(['x', 'X', '×'])?;
            let sides = dvec2(width.trim().parse().ok()?, height.trim().parse().ok()?) * millimetres;
            (sides.is_finite() && sides.min_element() > 0.0).then_some(Self { millimetres: sides })
        };
        named.or_else(|| [("mm", 1.0), ("cm", 10.0), ("in", MILLIMETRES_PER_INCH)].into_iter().find_map(measured))
    }

    /// Standing on its short side.
    pub fn upright(self) -> Self {
        Self::new(self.millimetres.min_element(), self.millimetres.max_element())
    }

    pub fn pixels(self, dpi: f64) -> UVec2 {
        (self.millimetres / MILLIMETRES_PER_INCH * dpi).round().as_uvec2()
    }
}
