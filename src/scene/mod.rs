//! The document: a TOML scene file, the typed model read from it, and the commands that change it.
//!
//! Every table is declared once, with [`keys!`]. That one declaration reads and checks the table, fills its panel in
//! the window, and writes its part of the reference and the JSON Schema.

mod command;
mod document;
pub(crate) mod edits;
mod entry;
pub(crate) mod furniture;
mod key_path;
mod keys;
mod layer;
mod lens;
mod model;
pub(crate) mod presets;
pub(crate) mod reference;
mod source;
pub(crate) mod timeline;
mod values;
mod version;
mod viewpoint;

pub(crate) use command::{Command, toml_from_json};
pub(crate) use document::Document;
pub(crate) use entry::Entry;
pub(crate) use key_path::KeyPath;
pub(crate) use keys::{Inline, Key, Keys, Kind, Setting, choices, keys};
pub(crate) use layer::{Blend, LayerKeys, Mask};
pub(crate) use lens::{LensKeys, LensKind, LensShape};
pub(crate) use model::Scene;
pub(crate) use values::{Length, Moment};
pub(crate) use version::{FORMAT_VERSION, check_version};
pub(crate) use viewpoint::{Framing, ProjectionKind, Viewpoint};
