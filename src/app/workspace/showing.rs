//! What is shown for now, over what the document says. None of it is saved or undone.

use crate::error::Result;
use crate::scene::{Command, KeyPath, Moment, Scene, Viewpoint};
use std::collections::BTreeMap;

/// Whether each shows, by name, so that it outlasts reordering. What is not named is as the scene has it.
pub(crate) type Switches = BTreeMap<String, bool>;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Showing {
    pub time: Option<Moment>,
    pub layers: Switches,
    pub lenses: Switches,
}

impl Showing {
    pub fn of_view(view: &Viewpoint, scene: &Scene) -> Self {
        let only = |shown: &Option<Vec<String>>, names: Vec<&String>| -> Switches {
            names.into_iter().filter_map(|name| Some((name.clone(), shown.as_ref()?.contains(name)))).collect()
        };
        let [layers, lenses] = names(scene);
        Self { time: view.time, layers: only(&view.layers, layers), lenses: only(&view.lenses, lenses) }
    }

    pub fn over(&self, scene: &Scene) -> Result<Scene> {
        let mut changes = Vec::from_iter(self.time.map(|time| (KeyPath::parse("time"), time.to_string().into())));
        for ((list, switches), names) in [("layers", &self.layers), ("lenses", &self.lenses)].iter().zip(names(scene)) {
            let switched = names.iter().enumerate().filter_map(|(place, name)| Some((place, *switches.get(*name)?)));
            changes.extend(
                switched.map(|(place, is_on)| (KeyPath::parse(list).join(place).join("visible"), is_on.into())),
            );
        }
        if changes.is_empty() { Ok(scene.clone()) } else { scene.with(changes) }
    }

    /// Lets go of whatever `command` sets, so that the user sees its effect.
    pub fn give_way(&mut self, command: &Command, scene: &Scene) {
        let (Command::Set(path, _) | Command::Remove(path)) = command else { return };
        let [layers, lenses] = names(scene);
        let (switches, names, place) = match path.steps() {
            [key] if key == "time" => return self.time = None,
            [list, place, key] if list == "layers" && key == "visible" => (&mut self.layers, layers, place),
            [list, place, key] if list == "lenses" && key == "visible" => (&mut self.lenses, lenses, place),
            _ => return,
        };
        switches.remove(place.parse().ok().and_then(|place: usize| names.get(place).copied()).unwrap_or(place));
    }
}

/// Of the layers and of the lenses.
fn names(scene: &Scene) -> [Vec<&String>; 2] {
    [scene.layers.iter().map(|layer| &layer.name).collect(), scene.lenses.iter().map(|lens| &lens.name).collect()]
}
