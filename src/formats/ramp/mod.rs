//! Colour ramps.
