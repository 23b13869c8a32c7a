//! A scene being worked on: its text and its edits, the steps that led to them, and their files.

mod lineage;
mod rebase;
mod recovery;
mod saving;
#[cfg(test)]
mod tests;

use super::command::Command;
use super::edits::journal::Journal;
use super::edits::{Edits, stored};
use super::entry::{Entry, parse_toml};
use super::model::Scene;
use crate::error::{Error, Result};
use crate::formats::text;
use crate::tiles::Stamp;
use crate::warnings::warn;
use lineage::Lineage;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
struct Step {
    label: String,
    text: Arc<str>,
    scene: Arc<Scene>,
}

impl Step {
    fn holds(&self, text: &str, edits: &Edits) -> bool {
        let own = &self.scene.edited;
        *self.text == *text && (own == edits || (own.is_empty() && edits.is_empty()))
    }
}

pub(crate) struct Document {
    file: Option<PathBuf>,
    folder: PathBuf,
    /// As it was last read or saved, with the stamp of its file of edits then.
    saved: (Step, Option<Stamp>),
    steps: Vec<Step>,
    current: usize,
    /// Whether changes with the current step's label still belong to it.
    in_gesture: bool,
    /// The state that was last journalled, or needed no journal. Nothing until `keep_journal`.
    secured: Option<Arc<Scene>>,
    journal: Option<Journal>,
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
        let saved = read("Open", &text, file, folder)?;
        Ok(Self {
            file: file.map(Into::into),
            folder: folder.into(),
            steps: vec![saved.0.clone()],
            saved,
            current: 0,
            in_gesture: false,
            secured: None,
            journal: None,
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
        !self.saved.0.holds(self.text(), &self.scene().edited)
    }

    /// Does all of the commands or, if the result would not be a valid scene, none. Until `end_gesture`, further
    /// commands and edits with the same label join the same step.
    pub fn apply(&mut self, label: &str, commands: impl IntoIterator<Item = Command>) -> Result<()> {
        let mut commands = commands.into_iter().peekable();
        if commands.peek().is_none() {
            return Ok(());
        }
        let (mut toml, before) = (parse_toml(self.text(), self.file())?.into_mut(), self.scene());
        let mut lineage = Lineage::of(before);
        for mut command in commands {
            *command.path_mut() = before.by_position(command.path_mut())?;
            command.apply(&mut toml).map_err(Error::new)?;
            lineage.follow(&command);
        }
        let text = toml.to_string();
        let scene = parse(&text, self.file(), &self.folder)?;
        // A file of edits that is named anew is read. One that is not there yet takes the edits at the next save.
        let edits = match (scene.edits != before.edits).then(|| edits_file(&scene)) {
            Some(Some(file)) if file.exists() => stored::read(&file)?.0,
            Some(None) => Edits::default(),
            _ => lineage.edits_for(&scene),
        };
        self.advance(Step { label: label.into(), text: text.into(), scene: Arc::new(scene.with_edits(edits)) });
        Ok(())
    }

    /// Puts `edits` in the place of the scene's. Its cost does not grow with their number.
    pub fn edit(&mut self, label: &str, edits: Edits) {
        let Step { text, scene, .. } = &self.steps[self.current];
        let scene = Arc::new(Scene::clone(scene).with_edits(edits));
        self.advance(Step { label: label.into(), text: text.clone(), scene });
    }

    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
        self.secure();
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

    /// What the scene file holds, if something else has changed it or its file of edits.
    pub fn changed_on_disk(&self) -> Option<String> {
        let (saved, stamp) = &self.saved;
        let content = || edits_file(&saved.scene).and_then(|file| std::fs::read(file).ok());
        let has_other_edits = || content().is_some_and(|content| Some(stored::stamp(&content)) != *stamp);
        text::read(self.file()?, None).ok().filter(|text| **text != *saved.text || has_other_edits())
    }

    /// Takes over the file's new text and the edits that it names, as a step that can be undone.
    pub fn reload(&mut self, text: String) -> Result<()> {
        self.saved = read("Reload", &text, self.file(), &self.folder)?;
        self.advance(self.saved.0.clone());
        self.discard_journal();
        self.end_gesture();
        Ok(())
    }

    fn advance(&mut self, step: Step) {
        if step.holds(self.text(), &self.scene().edited) {
            return;
        }
        if !(self.in_gesture && self.steps[self.current].label == step.label) {
            self.current += 1;
        }
        self.steps.truncate(self.current);
        self.steps.push(step);
        self.in_gesture = true;
    }
}

fn parse(text: &str, file: Option<&Path>, folder: &Path) -> Result<Scene> {
    Scene::read(Entry::parse(text, file, folder)?)
}

fn edits_file(scene: &Scene) -> Option<PathBuf> {
    scene.edits.as_ref().map(|name| scene.entry.resolve(name))
}

/// With the edits that the text names, and the stamp of their file.
fn read(label: &str, text: &str, file: Option<&Path>, folder: &Path) -> Result<(Step, Option<Stamp>)> {
    let scene = parse(text, file, folder)?;
    let (edits, stamp) = edits_file(&scene).map(|file| stored::read(&file)).transpose()?.unzip();
    let scene = scene.with_edits(edits.unwrap_or_default());
    for name in scene.edited.layers.keys().filter(|name| scene.layers.iter().all(|layer| layer.name != **name)) {
        warn(format!("the scene has edits for a layer \"{name}\" that it lacks; give a layer that name to see them"));
    }
    Ok((Step { label: label.into(), text: text.into(), scene: Arc::new(scene) }, stamp))
}
