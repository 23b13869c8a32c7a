//! Every step, in the order in which they draw.

use super::step::Step;

pub(super) fn all() -> Vec<Box<dyn Step>> {
    vec![Box::new(super::inspect::Inspect)]
}
