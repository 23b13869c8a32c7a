//! The arguments that name what to open.

use super::terminal::progress;
use crate::error::Result;
use crate::input::open_document;
use crate::layers::{Library, Map};
use crate::scene::{Command, Document, KeyPath, Scene};
use crate::tiles::Tiles;
use clap::Args;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Args)]
pub(super) struct Input {
    /// A scene file, or data files in any order, or nothing for the demo
    #[arg(value_name = "INPUT")]
    pub paths: Vec<PathBuf>,

    /// Overrides a scene key, as in terrain.exaggeration=2 or layers.map.opacity=0.5
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = setting)]
    pub settings: Vec<(KeyPath, Value)>,
}

fn setting(text: &str) -> Result<(KeyPath, Value), &'static str> {
    Command::parse_setting(text).ok_or("write it as KEY=VALUE")
}

/// Reads `N` numbers with commas between them.
pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> =
        text.split(',').map(|part| part.trim().parse().ok().filter(|n: &f64| n.abs() < 1e15)).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or(format!("write {N} numbers with commas between them"))
}

impl Input {
    /// With the settings written into it.
    pub fn document(&self) -> Result<Document> {
        let mut document = open_document(&self.paths)?;
        document.apply("Set", self.settings.iter().map(|(path, value)| Command::Set(path.clone(), value.clone())))?;
        Ok(document)
    }

    /// Fails if any layer does.
    pub fn map(&self) -> Result<Map> {
        self.opened_by(Map::open)
    }

    pub fn map_to_draw(&self) -> Result<Map> {
        self.opened_by(Map::open_to_draw)
    }

    fn opened_by(&self, open: fn(Arc<Scene>, &Arc<Library>) -> Result<Map>) -> Result<Map> {
        let _progress = progress("Opening", None);
        // Only a document reads a file of edits.
        let scene = match self.settings.iter().any(|(key, _)| key.steps() == ["edits"]) {
            true => self.document()?.scene().clone(),
            false => Arc::new(open_document(&self.paths)?.scene().with(self.settings.iter().cloned())?),
        };
        open(scene, &Arc::new(Library::new(Tiles::new())))?.check()
    }

    /// Refuses an output that is one of the files that `map` was opened from.
    pub fn protect(&self, map: &Map, output: &Path) -> Result<()> {
        self.paths.iter().for_each(|path| _ = map.library.identify_file(path));
        map.library.protect(output)
    }
}
