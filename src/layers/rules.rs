//! Styling by attribute, for overlays, labels and features.
