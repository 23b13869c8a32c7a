//! The reference and the JSON Schema, written from the declared keys.
