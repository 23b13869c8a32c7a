//! The reference and the JSON Schema, written from the declared keys.

mod markdown;
mod schema;

pub(crate) use markdown::{Section, page, sections};
pub(crate) use schema::schema;
