//! Shaped text and flat shapes on the screen.
