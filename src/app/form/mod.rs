//! Widgets for any table of a scene, made from the declaration of its keys. What they change becomes commands.

mod dial;
mod fields;
mod names;
mod ramp;
mod tables;

pub(super) use names::{name_at, removal};
pub(super) use tables::{Form, blank_table};
