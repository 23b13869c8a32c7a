//! Edits go by their layer's name, which a command may change: also a default name, when other layers come or go.

use crate::scene::command::Command;
use crate::scene::edits::Edits;
use crate::scene::model::Scene;

pub(super) struct Lineage<'a> {
    before: &'a Scene,
    /// What each layer was called before, if it was there.
    names: Vec<Option<&'a str>>,
}

impl<'a> Lineage<'a> {
    pub fn of(before: &'a Scene) -> Self {
        Self { before, names: before.layers.iter().map(|layer| Some(layer.name.as_str())).collect() }
    }

    /// Its path must give layers by position.
    pub fn follow(&mut self, command: &Command) {
        let count = self.names.len();
        match command {
            Command::Insert { list, index, .. } if list.steps() == ["layers"] => {
                self.names.insert(count.min(*index), None);
            }
            Command::Move { list, from, to } if list.steps() == ["layers"] && *from.max(to) < count => {
                let moved = self.names.remove(*from);
                self.names.insert(*to, moved);
            }
            Command::Remove(path) => {
                if let [list, place] = path.steps()
                    && let Some(place) = place.parse().ok().filter(|place| list == "layers" && *place < count)
                {
                    self.names.remove(place);
                }
            }
            _ => {}
        }
    }

    /// The edits, under the names that their layers have in `after`.
    pub fn edits_for(&self, after: &Scene) -> Edits {
        let (old, mut edits) = (&self.before.edited.layers, self.before.edited.clone());
        if self.names.len() == after.layers.len() {
            self.before.layers.iter().for_each(|layer| drop(edits.layers.remove(&layer.name)));
            let layers = self.names.iter().zip(&after.layers);
            edits
                .layers
                .extend(layers.filter_map(|(name, layer)| Some((layer.name.clone(), old.get((*name)?)?.clone()))));
        }
        edits
    }
}
