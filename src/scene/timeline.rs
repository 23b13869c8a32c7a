//! The keys of the timeline.

use super::entry::Entry;
use super::keys::{Inline, Kind, Setting, keys};
use super::values::Moment;
use super::viewpoint::Framing;
use crate::error::Result;
use crate::space::Degrees;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

keys! {
    /// What a film or a playing window goes through. With no keys it plays the scene's keyframes in the first view, or
    /// else tours the views, or else circles the terrain.
    pub(crate) struct Timeline {
        /// The states to pass through. Whatever a key gives is mixed with the next key that gives the same thing.
        keys: Vec<TimelineKey>,
        /// How many seconds a timeline with no keys takes.
        duration: f64 = 10 [0.01, 1e6],
    }

    /// The state at one point of the timeline.
    pub(crate) struct TimelineKey {
        /// Seconds from the start.
        at: f64 [0, 1e6],
        /// The name of a view, which gives the camera, the layers and lenses that show, and perhaps the time.
        view: Option<String>,
        /// A camera of its own.
        framing: Inline<Framing>,
        /// The scene's time.
        time: Option<Moment>,
        /// The opacity of layers, by name.
        opacity: BTreeMap<String, f64>,
        /// The keys of lenses, by name, as in `{ window = { center = [x, y], radius = 800, visible = true } }`.
        lenses: BTreeMap<String, Settings>,
        /// The light of every relief layer.
        sun: Option<SunKeys>,
        /// Any other keys of the scene, named as for `--set`: `{ terrain.exaggeration = 2 }`.
        set: Option<Settings>,
    }

    /// Where the light comes from.
    pub(crate) struct SunKeys {
        /// In degrees clockwise from north. It turns the shorter way.
        azimuth: Option<Degrees> [-360, 360],
        /// In degrees above the horizon.
        altitude: Option<Degrees> [0, 90],
    }
}

/// Values for keys of other tables, which check them.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings(pub Map<String, Value>);

impl Setting for Settings {
    fn kind() -> Kind {
        let numbers = Kind::List(Box::new(Kind::Number));
        let plain = vec![Kind::Number, Kind::Flag, Kind::Text, Kind::List(Box::new(numbers.clone())), numbers];
        // Dotted keys nest as deep as `layers.NAME.mask.height`.
        let nest = |inner: Vec<Kind>| Kind::Map(Box::new(Kind::Either([plain.clone(), inner].concat())));
        (0..3).fold(nest(Vec::new()), |inner, _| nest(vec![inner]))
    }

    fn read(entry: &Entry) -> Result<Self> {
        entry.table().cloned().map(Self)
    }
}
