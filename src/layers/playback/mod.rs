//! The map and the camera at any point of a timeline.
