//! The names of layers, lenses and views, and the other keys that refer to them.

use crate::scene::{Command, KeyPath, Scene, presets};
use serde_json::Value;

/// Each list of named things, with the keys that hold one such name, a list of them, or a table by them.
const REFERRING_KEYS: [(&str, &[&str]); 3] =
    [("layers", &["layers", "legend_layers", "opacity"]), ("lenses", &["lens", "lenses"]), ("views", &["view"])];

fn names(scene: &Scene, list: &str) -> Vec<String> {
    match list {
        "layers" => scene.layers.iter().map(|layer| layer.name.clone()).collect(),
        "lenses" => scene.lenses.iter().map(|lens| lens.name.clone()).collect(),
        "views" => scene.views.iter().map(|view| view.name.clone()).collect(),
        _ => Vec::new(),
    }
}

pub(crate) fn name_at(scene: &Scene, list: &str, place: usize) -> Option<String> {
    names(scene, list).into_iter().nth(place)
}

/// What the key `name` can refer to. None if it is free text.
pub(super) fn choices(scene: &Scene, name: &str) -> Vec<String> {
    match REFERRING_KEYS.iter().find(|(_, keys)| keys.contains(&name)) {
        Some((list, _)) => names(scene, list),
        None if name == "preset" => presets::names().map(Into::into).collect(),
        None => Vec::new(),
    }
}

/// What the file itself has at a path of keys and places.
pub(super) fn value_at<'a>(scene: &'a Scene, path: &KeyPath) -> Option<&'a Value> {
    path.steps().iter().try_fold(&scene.entry.value, |value, step| match value {
        Value::Array(items) => items.get(step.parse::<usize>().ok()?),
        table => table.get(step),
    })
}

/// The label of a command in the history.
pub(super) fn describe(scene: &Scene, command: &Command) -> String {
    let (verb, path) = match command {
        Command::Set(path, _) => ("Set", path),
        Command::Remove(path) => ("Reset", path),
        Command::Insert { list, .. } => ("Add to", list),
        Command::Move { list, .. } => ("Reorder", list),
    };
    let words = |keys: &[String]| keys.join(" ").replace('_', " ");
    if let [list, place, keys @ ..] = path.steps()
        && let Some(name) = place.parse().ok().and_then(|place| name_at(scene, list, place))
    {
        return format!("{verb} {} of {name}", words(keys));
    }
    format!("{verb} {}", words(path.steps()))
}

/// `command` and, if it renames something, those that keep the references to it true.
pub(super) fn with_references(scene: &Scene, command: Command) -> Vec<Command> {
    let mut commands = Vec::new();
    if let Command::Set(path, Value::String(new)) = &command
        && let [list, place, key] = path.steps()
        && let Some(old) = place.parse().ok().filter(|_| key == "name").and_then(|place| name_at(scene, list, place))
    {
        commands = references(scene, list, &old, Some(new));
    }
    commands.push(command);
    commands
}

/// Takes an item out of its list, and every reference to it with it.
pub(crate) fn removal(scene: &Scene, list: &str, place: usize) -> Vec<Command> {
    let mut commands = name_at(scene, list, place).map(|name| references(scene, list, &name, None)).unwrap_or_default();
    commands.push(Command::Remove(KeyPath::parse(list).join(place)));
    commands
}

fn references(scene: &Scene, list: &str, old: &str, new: Option<&str>) -> Vec<Command> {
    let keys = REFERRING_KEYS.iter().find(|(known, _)| *known == list).map_or(&[][..], |(_, keys)| keys);
    let (mut commands, mut unvisited) = (Vec::new(), vec![(KeyPath::default(), &scene.entry.value)]);
    while let Some((path, value)) = unvisited.pop() {
        let refers = path.steps().len() > 1 && path.steps().last().is_some_and(|key| keys.contains(&key.as_str()));
        let renamed = |path: KeyPath| new.map_or(Command::Remove(path.clone()), |new| Command::Set(path, new.into()));
        match value {
            Value::String(name) if refers && name == old => commands.push(renamed(path)),
            Value::Array(names) if refers => {
                let places = (0..names.len()).rev().filter(|place| names[*place] == old);
                commands.extend(places.map(|place| renamed(path.join(place))));
            }
            Value::Object(table) if refers && table.contains_key(old) => {
                commands.push(Command::Remove(path.join(old)));
                commands.extend(new.map(|new| Command::Set(path.join(new), table[old].clone())));
            }
            Value::Array(items) => {
                unvisited.extend(items.iter().enumerate().map(|(place, item)| (path.join(place), item)))
            }
            Value::Object(table) => unvisited.extend(table.iter().map(|(key, item)| (path.join(key), item))),
            _ => {}
        }
    }
    commands
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Document;
    use std::path::Path;

    const SCENE: &str = r#"
terrain = { source = "dem.tif" }
layers = [{ type = "slope", lens = "glass" }, { type = "aspect" }]
lenses = [{ name = "glass" }]
views = [{ name = "all", layers = ["slope", "aspect"], lenses = ["glass"] }]
"#;

    #[test]
    fn references_follow_a_new_name_and_go_with_what_is_removed() {
        let mut document = Document::untitled(SCENE.into(), Path::new("")).unwrap();
        let rename = Command::Set(KeyPath::parse("lenses.0.name"), "window".into());
        document.apply("Rename", with_references(document.scene(), rename)).unwrap();
        assert_eq!(document.text(), SCENE.replace("glass", "window"));
        document.apply("Remove", removal(document.scene(), "layers", 1)).unwrap();
        document.apply("Remove", removal(document.scene(), "lenses", 0)).unwrap();
        let scene = document.scene();
        assert_eq!((&scene.views[0].layers, &scene.views[0].lenses), (&Some(vec!["slope".into()]), &Some(Vec::new())));
        assert_eq!(scene.layers[0].common.lens, None);
    }
}
