//! Measures as people read them.

use crate::space::Metres;

pub(crate) fn length_text(length: Metres) -> String {
    match length.abs() {
        10_000.0.. => format!("{:.2} km", length / 1000.0),
        100.0.. => format!("{length:.1} m"),
        _ => format!("{length:.2} m"),
    }
}

pub(crate) fn area_text(square_metres: f64) -> String {
    match square_metres {
        1e6.. => format!("{:.3} km²", square_metres / 1e6),
        1e4.. => format!("{:.2} ha", square_metres / 1e4),
        _ => format!("{square_metres:.1} m²"),
    }
}
