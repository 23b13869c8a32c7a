use super::input::Input;
use super::terminal::{note, progress};
use crate::demo;
use crate::error::{AtPath, Error, Result};
use crate::scene::Document;
use clap::Args;
use std::fs;
use std::path::{Path, PathBuf};

/// Writes a commented scene file for data files; with no INPUT, the demo and its data
#[derive(Args)]
pub(super) struct Init {
    #[command(flatten)]
    input: Input,

    /// The scene file
    #[arg(short, long, value_name = "FILE", default_value = "scene.toml")]
    output: PathBuf,

    /// Replaces the scene file if it exists
    #[arg(long)]
    force: bool,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let refuse = |cause: &str, mend: &str| Err(Error::new(cause).in_file(&self.output).mend(mend));
        if !crate::input::is_scene_file(&self.output) {
            return refuse("a scene file's name ends in .toml", "choose such a name");
        }
        if self.output.exists() && !self.force {
            return refuse("the file exists", "choose another name, or add --force to replace it");
        }
        let folder = self.output.parent().unwrap_or(Path::new(""));
        let mut document = if self.input.paths.is_empty() { self.demo_in(folder)? } else { self.input.document()? };
        fs::create_dir_all(folder).at_path(folder)?;
        document.save(&self.output)?;
        note(format!("Wrote {0}. Open it with: orolens {0}", self.output.display()));
        Ok(())
    }

    /// Writes the demo's data to `folder` if that is empty, and otherwise to a new folder in it.
    fn demo_in(&self, folder: &Path) -> Result<Document> {
        let _progress = progress("Growing the demo's valley", None);
        let names = [".".to_owned(), "demo".to_owned()].into_iter().chain((2..).map(|number| format!("demo-{number}")));
        let is_empty =
            |path: &PathBuf| fs::read_dir(path).map_or(!path.exists(), |mut entries| entries.next().is_none());
        let data = names.map(|name| folder.join(name).components().collect()).find(is_empty).unwrap_or_default();
        fs::create_dir_all(&data).at_path(&data)?;
        let scene = demo::write(&data)?;
        let document = Input { paths: vec![scene.clone()], settings: self.input.settings.clone() }.document()?;
        fs::remove_file(&scene).at_path(&scene)?;
        Ok(document)
    }
}
