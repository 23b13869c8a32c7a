//! Making, keeping and forgetting tiles.
