//! A scene being worked on: its text, the steps that led to it, and its file.

use super::command::Command;
use super::entry::{Entry, parse_toml};
use super::model::{FORMAT_VERSION, Scene};
use crate::error::{Error, Result};
use crate::formats::text;
use crate::output::{relative_path, write_atomically};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml_edit::visit_mut::{self, VisitMut};

/// The keys whose text may be a path, in any table.
const PATH_KEYS: [&str; 6] = ["source", "image", "ramp", "style", "preset", "font"];

struct Step {
    label: String,
    text: String,
    scene: Arc<Scene>,
}

pub(crate) struct Document {
    file: Option<PathBuf>,
    folder: PathBuf,
    /// The text as it was last read or saved.
    saved: String,
    steps: Vec<Step>,
    current: usize,
    /// Whether commands with the current step's label still belong to it.
    in_gesture: bool,
}

impl Document {
    pub fn open(file: &Path) -> Result<Self> {
        Self::new(text::read(file, None)?, Some(file), file.parent().unwrap_or(Path::new("")))
    }

    /// A scene that has no file yet. Its paths start at `folder`.
    pub fn untitled(text: String, folder: &Path) -> Result<Self> {
        Self::new(text, None, folder)
    }

    fn new(text: String, file: Option<&Path>, folder: &Path) -> Result<Self> {
        let scene = Arc::new(Scene::read(Entry::parse(&text, file, folder)?)?);
        let steps = vec![Step { label: "Open".into(), text: text.clone(), scene }];
        Ok(Self {
            file: file.map(Into::into),
            folder: folder.into(),
            saved: text,
            steps,
            current: 0,
            in_gesture: false,
        })
    }

    pub fn scene(&self) -> &Arc<Scene> {
        &self.steps[self.current].scene
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Where the scene's relative paths start.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn text(&self) -> &str {
        &self.steps[self.current].text
    }

    pub fn is_modified(&self) -> bool {
        self.text() != self.saved
    }

    /// Does all of the commands or, if the result would not be a valid scene, none. Until `end_gesture`, further
    /// commands with the same label join the same step.
    pub fn apply(&mut self, label: &str, commands: impl IntoIterator<Item = Command>) -> Result<()> {
        let mut toml = parse_toml(self.text(), self.file())?.into_mut();
        for mut command in commands {
            *command.path_mut() = self.scene().by_position(command.path_mut())?;
            command.apply(&mut toml).map_err(Error::new)?;
        }
        self.advance(label, toml.to_string())
    }

    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    /// The label of every step, and which step is the current one.
    pub fn history(&self) -> (impl Iterator<Item = &str>, usize) {
        (self.steps.iter().map(|step| step.label.as_str()), self.current)
    }

    pub fn go_to(&mut self, step: usize) {
        self.current = step.min(self.steps.len() - 1);
        self.end_gesture();
    }

    pub fn undo(&mut self) {
        self.go_to(self.current.saturating_sub(1));
    }

    pub fn redo(&mut self) {
        self.go_to(self.current + 1);
    }

    /// What the file holds, if something else has changed it.
    pub fn changed_on_disk(&self) -> Option<String> {
        text::read(self.file()?, None).ok().filter(|text| *text != self.saved)
    }

    /// Takes over the file's new text, as a step that can be undone.
    pub fn reload(&mut self, text: String) -> Result<()> {
        self.advance("Reload", text.clone())?;
        self.end_gesture();
        self.saved = text;
        Ok(())
    }

    /// Writes the scene to `file`, which it belongs to from then on. Relative paths are rewritten to suit.
    pub fn save(&mut self, file: &Path) -> Result<()> {
        let folder = file.parent().unwrap_or(Path::new(""));
        let moved = |step: &Step| -> Result<Step> {
            let mut toml = parse_toml(&step.text, None)?.into_mut();
            if folder != self.folder || self.file.is_none() {
                Rebase { from: &self.folder, to: folder }.visit_document_mut(&mut toml);
            }
            toml.entry("version").or_insert(toml_edit::value(i64::from(FORMAT_VERSION)));
            let text = toml.to_string();
            let scene = Arc::new(Scene::read(Entry::parse(&text, Some(file), folder)?)?);
            Ok(Step { label: step.label.clone(), text, scene })
        };
        let steps = self.steps.iter().map(moved).collect::<Result<Vec<_>>>()?;
        write_atomically(file, steps[self.current].text.as_bytes())?;
        (self.file, self.folder, self.steps) = (Some(file.into()), folder.into(), steps);
        self.saved = self.text().to_owned();
        self.end_gesture();
        Ok(())
    }

    fn advance(&mut self, label: &str, text: String) -> Result<()> {
        if text == self.text() {
            return Ok(());
        }
        let scene = Arc::new(Scene::read(Entry::parse(&text, self.file(), &self.folder)?)?);
        if !(self.in_gesture && self.steps[self.current].label == label) {
            self.current += 1;
        }
        self.steps.truncate(self.current);
        self.steps.push(Step { label: label.into(), text, scene });
        self.in_gesture = true;
        Ok(())
    }
}

/// Rewrites relative paths for a scene that moves between folders.
struct Rebase<'a> {
    from: &'a Path,
    to: &'a Path,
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

#[cfg(test)]
mod tests {
    use super::super::KeyPath;
    use super::*;
    use serde_json::json;

    const TEXT: &str = r#"# My valley
version = 1

[terrain]
source = "dem.tif"   # surveyed in May
exaggeration = 1.5   # a little

# The photograph
[[layers]]
name = "photo"
type = "image"

[layers.mask]
slope = [0, 30]

# The light
[[layers]]
type = "relief"

[[lenses]]
name = "window"
"#;

    fn document() -> Document {
        Document::new(TEXT.into(), Some(Path::new("valley.toml")), Path::new("")).unwrap()
    }

    fn set(key: &str, value: serde_json::Value) -> Command {
        Command::Set(KeyPath::parse(key), value)
    }

    #[test]
    fn a_change_touches_nothing_else() {
        let mut document = document();
        document.apply("Exaggerate", [set("terrain.exaggeration", json!(2.5))]).unwrap();
        assert_eq!(document.text(), TEXT.replace("1.5", "2.5"));
    }

    #[test]
    fn a_moved_layer_takes_its_comment_and_its_tables_along() {
        let mut document = document();
        document.apply("Move", [Command::Move { list: KeyPath::parse("layers"), from: 0, to: 1 }]).unwrap();
        let layers = &document.scene().layers;
        assert_eq!([layers[0].name.as_str(), &layers[1].name], ["relief", "photo"]);
        assert!(layers[0].common.mask.is_none() && layers[1].common.mask.is_some());
        assert!(document.text().contains("# The photograph\n[[layers]]\nname = \"photo\""));
    }

    #[test]
    fn mistakes_name_the_line_and_the_mend() {
        for (from, to, expected) in [
            ("exaggeration", "exageration", ["line 6", "`exaggeration`"]),
            ("1.5", "\"tall\"", ["line 6", "a number"]),
            ("1.5", "1,5", ["line 6", "TOML"]),
            ("[0, 30]", "[0, 300]", ["line 14", "0 to 90"]),
            ("type = \"relief\"", "type = \"relief\"\nlens = \"door\"", ["line 19", "window"]),
            ("version = 1", "version = 2", ["line 2", "update"]),
        ] {
            let opened = Document::new(TEXT.replace(from, to), Some(Path::new("valley.toml")), Path::new(""));
            let message = opened.err().unwrap().to_string();
            assert!(message.contains("valley.toml") && expected.iter().all(|part| message.contains(part)), "{message}");
        }
    }

    #[test]
    fn undoing_any_run_of_commands_restores_the_text() {
        let mut random = fastrand::Rng::with_seed(4);
        let (mut document, list) = (document(), KeyPath::parse("layers"));
        let mut opacities = vec![1.0, 1.0];
        for _ in 0..200 {
            let (at, other, opacity) = (random.usize(..opacities.len()), random.usize(..opacities.len()), random.f64());
            let command = match random.u8(..4) {
                0 => {
                    opacities.insert(at, opacity);
                    Command::Insert {
                        list: list.clone(),
                        index: at,
                        item: json!({ "type": "slope", "opacity": opacity }),
                    }
                }
                1 if opacities.len() > 1 => {
                    opacities.remove(at);
                    Command::Remove(list.join(at))
                }
                2 => {
                    let moved = opacities.remove(at);
                    opacities.insert(other, moved);
                    Command::Move { list: list.clone(), from: at, to: other }
                }
                _ => {
                    opacities[at] = opacity;
                    Command::Set(list.join(at).join("opacity"), json!(opacity))
                }
            };
            document.apply("Change", [command]).unwrap();
            document.end_gesture();
            assert_eq!(document.scene().layers.iter().map(|layer| layer.common.opacity).collect::<Vec<_>>(), opacities);
        }
        (0..200).for_each(|_| document.undo());
        assert_eq!(document.text(), TEXT);
    }

    #[test]
    fn new_tables_are_made_and_invalid_changes_refused() {
        let mut document = document();
        let changes = [
            set("haze.distance", json!(9000)),
            set("layers.relief.mask.height", json!([1, 2])),
            set("layers.relief.mask.invert", json!(true)),
        ];
        document.apply("Change", changes).unwrap();
        assert_eq!(document.scene().haze.as_ref().unwrap().distance, Some(9000.0));
        assert!(document.scene().layers[1].common.mask.as_ref().unwrap().invert);
        let before = document.text().to_owned();
        assert!(document.apply("Break", [set("layers.photo.opacity", json!(7))]).is_err());
        assert_eq!(document.text(), before);
    }

    #[test]
    fn saving_elsewhere_keeps_paths_pointing_at_the_same_files() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir(folder.path().join("maps")).unwrap();
        Document::untitled(TEXT.into(), folder.path()).unwrap().save(&folder.path().join("maps/a.toml")).unwrap();
        let saved = std::fs::read_to_string(folder.path().join("maps/a.toml")).unwrap();
        assert_eq!(saved, TEXT.replace("\"dem.tif\"", "\"../dem.tif\""));
    }
}
