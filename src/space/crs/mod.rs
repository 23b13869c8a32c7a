//! Coordinate reference systems, and the metric frame of a scene.
