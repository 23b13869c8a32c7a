//! Relative paths, for a scene that moves between folders.

use crate::output::relative_path;
use std::path::Path;
use toml_edit::visit_mut::{self, VisitMut};

/// The keys whose text may be a path, in any table.
const PATH_KEYS: [&str; 7] = ["source", "image", "ramp", "style", "shader", "preset", "font"];

pub(super) struct Rebase<'a> {
    pub from: &'a Path,
    pub to: &'a Path,
}

impl Rebase<'_> {
    fn rewrite(&self, value: &mut toml_edit::Value, always_a_path: bool) {
        if let Some(items) = value.as_array_mut().filter(|_| always_a_path) {
            return items.iter_mut().for_each(|item| self.rewrite(item, true));
        }
        let is_path = |text: &&str| always_a_path || text.contains(['.', '/', '\\']);
        let is_relative = |text: &&str| !text.contains("://") && Path::new(text).is_relative();
        if let Some(text) = value.as_str().filter(is_path).filter(is_relative) {
            let decor = value.decor().clone();
            *value = relative_path(&self.from.join(text.replace('\\', "/")), self.to).into();
            *value.decor_mut() = decor;
        }
    }
}

impl VisitMut for Rebase<'_> {
    fn visit_table_like_kv_mut(&mut self, key: toml_edit::KeyMut<'_>, item: &mut toml_edit::Item) {
        if let Some(value) = item.as_value_mut().filter(|_| PATH_KEYS.contains(&key.get())) {
            self.rewrite(value, key.get() == "source");
        }
        visit_mut::visit_table_like_kv_mut(self, key, item);
    }
}
