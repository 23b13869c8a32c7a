//! The final surface and the tree that approximates it.
