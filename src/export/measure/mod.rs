//! Distances, areas and profiles over the final surface, never exaggerated.

mod area;
mod plot;
mod profile;
mod table;
mod units;

pub(crate) use area::Area;
pub(crate) use plot::{Axes, svg};
pub(crate) use profile::{Distance, Profile, Station};
pub(crate) use table::csv;
pub(crate) use units::{area_text, length_text};
