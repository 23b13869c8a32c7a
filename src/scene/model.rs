//! The top of a scene file.

use super::command::Command;
use super::edits::Edits;
use super::entry::Entry;
use super::furniture::Furniture;
use super::key_path::KeyPath;
use super::keys::{Key, Keys, keys};
use super::layer::LayerKeys;
use super::lens::LensKeys;
use super::timeline::Timeline;
use super::values::Moment;
use super::version::check_version;
use super::viewpoint::Viewpoint;
use crate::color::Color;
use crate::error::Result;
use crate::formats::Source;
use crate::space::{Metres, Pixels};
use serde_json::Value;

keys! {
    /// The top of a scene file.
    pub(crate) struct Tables {
        /// The version of the file's format.
        version: u32 = 1,
        /// The coordinate system of every x and y in the scene. By default, from the terrain.
        crs: Option<String>,
        /// The colour behind the terrain. It may be translucent.
        background: Color = "#ffffff",
        /// The time that is shown when nothing else sets one. By default, that of the first keyframe.
        time: Option<Moment>,
        /// The ground.
        terrain: TerrainKeys,
        /// How closely the picture follows the data.
        quality: Quality = {},
        /// A sky behind the terrain.
        sky: Option<Sky>,
        /// Air that pales the distance.
        haze: Option<Haze>,
        /// Sides that make the terrain a solid block.
        base: Option<Base>,
        /// What is printed around and over the map.
        furniture: Furniture = {},
        /// The file, beside the scene, that holds what was drawn and sculpted in the editor.
        edits: Option<String>,
        /// What is drawn on the ground, bottom first.
        layers: Vec<LayerKeys>,
        /// Shapes on the ground that change what shows.
        lenses: Vec<LensKeys>,
        /// Named views. The first is the one that opens.
        views: Vec<Viewpoint>,
        /// The course of a film.
        timeline: Timeline = {},
    }

    /// The ground.
    pub(crate) struct TerrainKeys {
        /// An elevation raster, a mosaic of them, or a TIN.
        source: Option<Source>,
        /// Surveys that replace the grid inside their outlines. Later ones win.
        tins: Vec<Tin>,
        /// How many times taller than true the relief is drawn.
        exaggeration: f64 = 1 [0.01, 1000],
        /// The colour beneath all layers.
        color: Color = "#ffffff",
    }

    /// A TIN, survey points with breaklines, or a finer grid.
    pub(crate) struct Tin {
        /// Its files.
        source: Source,
        /// Switch it off to see the ground without it.
        visible: bool = true,
    }

    /// How closely the picture follows the data.
    pub(crate) struct Quality {
        /// The farthest that the drawn ground may be from the true one, in pixels.
        geometry_error: Pixels = 2 [0.1, 64],
        /// The most pixels that a texel may span.
        texture_error: Pixels = 1 [0.25, 16],
        /// Texture samples along ground seen at a grazing angle. By default 4, or 1 on a software renderer.
        anisotropy: Option<u32> [1, 8],
        /// Draws TIN patches where they need fewer triangles than grid patches.
        tin_patches: bool = true,
        /// Neither loads nor draws what lies hidden behind terrain. The picture is the same either way.
        load_map: bool = true,
    }

    /// A sky behind the terrain.
    pub(crate) struct Sky {
        /// The colour overhead.
        zenith: Color = "#6f9fd8",
        /// The colour at the horizon and below it.
        horizon: Color = "#e9eff5",
    }

    /// Air that pales the distance.
    pub(crate) struct Haze {
        /// The colour that far ground tends to.
        color: Color = "#dbe5ef",
        /// How far one sees, in metres of low air, before half the contrast is lost. By default it suits the terrain.
        distance: Option<Metres> [1, 1e8],
    }

    /// Sides that make the terrain a solid block.
    pub(crate) struct Base {
        /// How far the block reaches below the lowest ground, in metres. By default it suits the terrain.
        depth: Option<Metres> [0, 1e7],
        /// The colour of its sides.
        color: Color = "#b9ae9c",
    }
}

/// A scene whose keys are all known and whose names all refer to something. Its files are not opened yet.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    tables: Tables,
    /// What the tables were read from.
    pub entry: Entry,
    pub edited: Edits,
}

impl std::ops::Deref for Scene {
    type Target = Tables;

    fn deref(&self) -> &Tables {
        &self.tables
    }
}

impl Scene {
    pub fn keys() -> Vec<Key> {
        Tables::keys()
    }

    pub fn read(entry: Entry) -> Result<Self> {
        check_version(&entry)?;
        let mut tables: Tables = entry.read()?;
        name_layers(&mut tables.layers)?;
        let scene = Self { tables, entry, edited: Edits::default() };
        scene.check_references()?;
        Ok(scene)
    }

    /// The scene with other values for some keys. Its file, and the lines in its errors, stay as they are.
    pub fn with(&self, changes: impl IntoIterator<Item = (KeyPath, Value)>) -> Result<Self> {
        let mut value = self.entry.value.clone();
        for (path, new) in changes {
            Command::override_in(&mut value, &self.by_position(&path)?, new)
                .map_err(|cause| self.entry.error(cause))?;
        }
        Ok(Self::read(self.entry.with(value))?.with_edits(self.edited.clone()))
    }

    pub fn with_edits(self, edited: Edits) -> Self {
        Self { edited, ..self }
    }

    /// The scene with the time, layers and lenses that `view` asks for.
    pub fn as_in(&self, view: &Viewpoint) -> Result<Self> {
        let mut changes = Vec::from_iter(view.time.map(|time| (KeyPath::parse("time"), time.to_string().into())));
        let mut show_only = |list: &str, names: Vec<&String>, shown: &Option<Vec<String>>| {
            let Some(shown) = shown else { return };
            let flag = |(index, name)| (KeyPath::parse(list).join(index).join("visible"), shown.contains(name).into());
            changes.extend(names.into_iter().enumerate().map(flag));
        };
        show_only("layers", self.layers.iter().map(|layer| &layer.name).collect(), &view.layers);
        show_only("lenses", self.lenses.iter().map(|lens| &lens.name).collect(), &view.lenses);
        self.with(changes)
    }

    pub fn view(&self, name: &str) -> Result<&Viewpoint> {
        let unknown = || self.entry.with(name.into()).unknown("view", self.views.iter().map(|view| view.name.as_str()));
        self.views.iter().find(|view| view.name == name).ok_or_else(unknown)
    }

    /// `path` with a layer's or a lens's name replaced by its position, since a default name is not in the file.
    pub(super) fn by_position(&self, path: &KeyPath) -> Result<KeyPath> {
        let [list, name, rest @ ..] = path.steps() else { return Ok(path.clone()) };
        let (what, names): (_, Vec<&str>) = match list.as_str() {
            "layers" => ("layer", self.layers.iter().map(|layer| layer.name.as_str()).collect()),
            "lenses" => ("lens", self.lenses.iter().map(|lens| lens.name.as_str()).collect()),
            _ => return Ok(path.clone()),
        };
        if name.parse::<usize>().is_ok_and(|index| index < names.len()) {
            return Ok(path.clone());
        }
        let unknown = || self.entry.with(name.as_str().into()).unknown(what, names.iter().copied());
        let index = names.iter().position(|known| known == name).ok_or_else(unknown)?;
        Ok(rest.iter().fold(KeyPath::parse(list).join(index), |path, step| path.join(step)))
    }

    fn check_references(&self) -> Result<()> {
        if self.terrain.source.is_none() && self.terrain.tins.is_empty() {
            return Err(self.entry.key("terrain").key("source").expected("the path of an elevation file, in quotes"));
        }
        let layers: Vec<_> = self.layers.iter().map(|layer| layer.name.as_str()).collect();
        let lenses: Vec<_> = self.lenses.iter().map(|lens| lens.name.as_str()).collect();
        let views: Vec<_> = self.views.iter().map(|view| view.name.as_str()).collect();
        let items = |entry: Entry| entry.items().unwrap_or_default();
        let check = |entry: Entry, what: &str, known: &[&str]| match entry.value.as_str() {
            Some(name) if !known.contains(&name) => Err(entry.unknown(what, known.iter().copied())),
            _ => Ok(()),
        };
        for (list, names) in [("lenses", &lenses), ("views", &views)] {
            if let Some(second) = (0..names.len()).find(|index| names[..*index].contains(&names[*index])) {
                return Err(name_taken(&items(self.entry.key(list))[second], names[second]));
            }
        }
        self.layers.iter().try_for_each(|layer| check(layer.entry.key("lens"), "lens", &lenses))?;
        for view in items(self.entry.key("views")) {
            items(view.key("layers")).into_iter().try_for_each(|name| check(name, "layer", &layers))?;
            items(view.key("lenses")).into_iter().try_for_each(|name| check(name, "lens", &lenses))?;
        }
        items(self.entry.key("timeline").key("keys")).iter().try_for_each(|key| check(key.key("view"), "view", &views))
    }
}

/// Numbers default names that repeat, and refuses given names that do.
fn name_layers(layers: &mut [LayerKeys]) -> Result<()> {
    let mut taken: Vec<String> = Vec::new();
    for layer in layers.iter().filter(|layer| layer.common.name.is_some()) {
        if taken.contains(&layer.name) {
            return Err(name_taken(&layer.entry, &layer.name));
        }
        taken.push(layer.name.clone());
    }
    for layer in layers.iter_mut().filter(|layer| layer.common.name.is_none()) {
        let (stem, mut number) = (layer.name.clone(), 1);
        while taken.contains(&layer.name) {
            number += 1;
            layer.name = format!("{stem}-{number}");
        }
        taken.push(layer.name.clone());
    }
    Ok(())
}

fn name_taken(table: &Entry, name: &str) -> crate::error::Error {
    table.key("name").error(format!("the name \"{name}\" is used twice")).mend("give each its own name")
}
