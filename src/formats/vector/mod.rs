//! Points, lines and polygons with attributes.
