//! The keys that all layers share. Each type of layer declares and reads its own, in `layers`.

use super::entry::Entry;
use super::keys::{Key, Keys, Kind, Setting, choices, keys};
use super::presets;
use crate::error::Result;
use crate::formats::Source;
use serde_json::Value;

choices! {
    /// The modes of the W3C's compositing specification, on sRGB values.
    pub(crate) enum Blend {
        Normal = "normal",
        Multiply = "multiply",
        Screen = "screen",
        Overlay = "overlay",
        SoftLight = "soft-light",
        HardLight = "hard-light",
        Darken = "darken",
        Lighten = "lighten",
        Luminosity = "luminosity",
    }
}

keys! {
    /// Where a layer shows. It must meet every condition that is given.
    pub(crate) struct Mask {
        /// A raster. Without `values` it is an opacity: 0 and no data hide, and its greatest value shows in full.
        source: Option<Source>,
        /// The least and greatest value of `source` at which the layer shows.
        values: Option<[f64; 2]>,
        /// The least and greatest height at which the layer shows, in metres.
        height: Option<[f64; 2]>,
        /// The least and greatest slope at which the layer shows, in degrees.
        slope: Option<[f64; 2]> [0, 90],
        /// The width of the fade at those limits, in their own unit.
        feather: f64 = 0 [0, 1e6],
        /// Shows the layer where it would be hidden, and the other way round.
        invert: bool = false,
    }

    /// The keys of every layer.
    pub(crate) struct Common {
        /// How views, `--set` and `probe` refer to the layer. By default, its preset or its type.
        name: Option<String>,
        /// What the layer draws.
        r#type: String,
        /// A built-in preset or a file of keys. Keys given here override it.
        preset: Option<String>,
        /// Whether the layer is drawn.
        visible: bool = true,
        /// From invisible to fully drawn.
        opacity: f64 = 1 [0, 1],
        /// How its colours combine with those beneath.
        blend: Blend = "normal",
        /// The name of a lens. The layer shows only inside it.
        lens: Option<String>,
        /// Confines the layer by a raster, by height or by slope.
        mask: Option<Mask>,
        /// Takes heights and slopes from the ground as it was before sculpting and features changed it.
        original_ground: bool = false,
    }
}

/// One table of `[[layers]]`.
#[derive(Clone, Debug)]
pub(crate) struct LayerKeys {
    /// Unique in its scene.
    pub name: String,
    pub common: Common,
    /// The whole table, with its preset filled in.
    pub entry: Entry,
}

impl LayerKeys {
    pub fn common_keys() -> Vec<Key> {
        Common::keys()
    }

    /// The keys of this layer's type.
    pub fn read<T: Keys>(&self) -> Result<T> {
        self.entry.reject_unknown(&[Common::keys(), T::keys()].concat())?;
        T::read_known(&self.entry)
    }
}

impl PartialEq for LayerKeys {
    fn eq(&self, other: &Self) -> bool {
        self.entry.value == other.entry.value
    }
}

impl Setting for LayerKeys {
    fn kind() -> Kind {
        Kind::Layer
    }

    fn read(entry: &Entry) -> Result<Self> {
        let preset = entry.key("preset");
        let mut table = if preset.value.is_null() { Default::default() } else { presets::read(&preset)? };
        table.extend(entry.table()?.clone());
        let entry = entry.with(Value::Object(table));
        let common = Common::read_known(&entry)?;
        let name = common.name.as_ref().or(common.preset.as_ref()).unwrap_or(&common.r#type).clone();
        Ok(Self { name, common, entry })
    }
}
