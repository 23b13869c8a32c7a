//! Windows, panels and tools.
