//! Roads, rivers and areas as spline networks that shape the land.
