//! The generated demo landscape.
