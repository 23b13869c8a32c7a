//! Writing a scene and its edits.

use super::rebase::Rebase;
use super::{Document, Step, edits_file, parse};
use crate::error::{AtPath, Result};
use crate::output::PendingFile;
use crate::scene::edits::stored;
use crate::scene::entry::parse_toml;
use crate::scene::model::Scene;
use crate::scene::version::FORMAT_VERSION;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use toml_edit::visit_mut::VisitMut;

impl Document {
    /// Writes the scene to `file`, which it belongs to from then on, and its edits beside it. Relative paths are
    /// rewritten to suit. Both files are on the disk in full before either takes its name, so a failure changes nothing.
    pub fn save(&mut self, file: &Path) -> Result<()> {
        let folder = file.parent().unwrap_or(Path::new(""));
        let steps = self.steps_in(file, folder)?;
        let Step { text, scene, .. } = &steps[self.current];
        let edits = edits_file(scene).map(|file| (file, stored::content(&scene.edited)));
        let files = edits.iter().map(|(file, content)| (&**file, &**content)).chain([(file, text.as_bytes())]);
        let drafts = files.map(|(file, content)| draft(file, content)).collect::<Result<Vec<_>>>()?;
        let stamp = edits.map(|(_, content)| stored::stamp(&content));
        drafts.into_iter().try_for_each(PendingFile::commit)?;

        self.saved = (steps[self.current].clone(), stamp);
        (self.file, self.folder, self.steps) = (Some(file.into()), folder.into(), steps);
        self.discard_journal();
        self.end_gesture();
        Ok(())
    }

    /// The whole history, as it reads in `file`.
    fn steps_in(&self, file: &Path, folder: &Path) -> Result<Vec<Step>> {
        let edits_name = self.edits_name(file, folder);
        let mut moved = Vec::new();
        for alike in self.steps.chunk_by(|a, b| a.text == b.text) {
            let mut toml = parse_toml(&alike[0].text, None)?.into_mut();
            if folder != self.folder || self.file.is_none() {
                Rebase { from: &self.folder, to: folder }.visit_document_mut(&mut toml);
            }
            toml.entry("version").or_insert(toml_edit::value(i64::from(FORMAT_VERSION)));
            if let Some(name) = edits_name.as_ref().filter(|name| alike[0].scene.edits.as_ref() != Some(name)) {
                toml["edits"] = toml_edit::value(name);
            }
            let text: Arc<str> = toml.to_string().into();
            let scene = parse(&text, Some(file), folder)?;
            moved.extend(alike.iter().map(|step| Step {
                label: step.label.clone(),
                text: text.clone(),
                scene: Arc::new(Scene::clone(&scene).with_edits(step.scene.edited.clone())),
            }));
        }
        Ok(moved)
    }

    /// A scene under a new name gets a file of its own, and never one that is there already.
    fn edits_name(&self, file: &Path, folder: &Path) -> Option<String> {
        let scene = self.scene();
        let is_own =
            |own: &Path| own == file || own.canonicalize().is_ok_and(|own| file.canonicalize().ok() == Some(own));
        match (&scene.edits, self.file().is_some_and(is_own)) {
            (Some(name), true) => return Some(name.clone()),
            (None, _) if scene.edited.is_empty() => return None,
            _ => {}
        }
        let stem = file.file_stem().unwrap_or_default().display();
        let numbered = (2..).map(|number| format!("{stem}-{number}.edits.json"));
        [format!("{stem}.edits.json")].into_iter().chain(numbered).find(|name| !folder.join(name).exists())
    }
}

fn draft(file: &Path, content: &[u8]) -> Result<PendingFile> {
    let pending = PendingFile::create(file)?;
    pending.file().write_all(content).and_then(|()| pending.file().sync_all()).at_path(file)?;
    Ok(pending)
}
