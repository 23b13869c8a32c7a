//! Every step, in the order in which they draw.

use super::step::Step;
use super::{base, features, furniture, inspect, labels, overlays, plants, water};

pub(super) fn all() -> Vec<Box<dyn Step>> {
    vec![
        Box::<overlays::Overlays>::default(),
        Box::<base::Base>::default(),
        Box::<features::Features>::default(),
        Box::<plants::Plants>::default(),
        Box::<water::Water>::default(),
        Box::new(inspect::Inspect),
        Box::<labels::Labels>::default(),
        Box::<furniture::Furniture>::default(),
    ]
}
