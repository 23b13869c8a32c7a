//! An export under way. Its pictures are drawn a piece in each turn, once that piece's tiles are there.

use crate::app::workspace::{Progress, Workspace};
use crate::error::Result;
use crate::export::model::{Drape, ModelFile, ModelFormat, ModelOptions};
use crate::export::{PictureFile, Printing, Still};
use crate::layers::Map;
use crate::render::Shot;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Smaller pieces keep the window livelier, and take longer in all.
const PIECE_SIDE: u32 = 1024;

pub(super) struct Job {
    /// As it is drawn.
    map: Map,
    output: Output,
    path: PathBuf,
    progress: Arc<Progress>,
}

enum Output {
    Picture(Printing),
    Texture(Still, Box<Model>),
}

struct Model {
    map: Map,
    file: ModelFile,
    options: ModelOptions,
}

impl Job {
    pub fn picture(
        map: Map,
        shot: Shot,
        (file, dpi): (PictureFile, f64),
        path: &Path,
        workspace: &mut Workspace,
    ) -> Self {
        let printing = Still::new(&workspace.gpu, &map, shot, Some(PIECE_SIDE)).into_file(&map, file, Some(dpi));
        Self::new(map, Output::Picture(printing), path, workspace)
    }

    /// Nothing if there is no texture to draw, and another thread has it all to do.
    pub fn model(map: Map, options: ModelOptions, path: &Path, workspace: &mut Workspace) -> Result<Option<Self>> {
        let model = Model { file: ModelFile::create(path)?, map, options };
        if model.file.format != ModelFormat::Gltf {
            model.write(None, path.to_owned(), workspace);
            return Ok(None);
        }
        let (map, shot) = Drape::stage(&model.map, &model.options)?;
        let still = Still::new(&workspace.gpu, &map, shot, Some(PIECE_SIDE));
        Ok(Some(Self::new(map, Output::Texture(still, Box::new(model)), path, workspace)))
    }

    fn new(map: Map, output: Output, path: &Path, workspace: &mut Workspace) -> Self {
        workspace.keep_drawing();
        Self { map, output, path: path.to_owned(), progress: workspace.jobs.track(label(path)) }
    }

    /// Gives itself back until it is finished or cancelled.
    pub fn advance(mut self, workspace: &mut Workspace) -> Result<Option<Self>> {
        let (Output::Picture(Printing { still, .. }) | Output::Texture(still, _)) = &mut self.output;
        if self.progress.is_cancelled() {
            return Ok(None);
        }
        let loading = still.prefetch(&self.map)?;
        if loading.pending == 0 || loading.backlog > 0 {
            self.progress.set(still.share_drawn())?;
            workspace.keep_drawing();
        }
        if !loading.is_complete() {
            return Ok(Some(self));
        }
        match self.output {
            Output::Picture(ref mut printing) => {
                if printing.advance(&self.map)? {
                    workspace.notices.tell(format!("Exported {}", self.path.display()));
                    return Ok(None);
                }
            }
            Output::Texture(mut still, model) => match still.gather(&self.map)? {
                Some(pixels) => {
                    model.write(Some(Drape::new(still.view(), pixels)), self.path, workspace);
                    return Ok(None);
                }
                None => self.output = Output::Texture(still, model),
            },
        }
        Ok(Some(self))
    }
}

impl Model {
    fn write(self, drape: Option<Drape>, path: PathBuf, workspace: &mut Workspace) {
        let write =
            move |progress: &Progress| self.file.write(&self.map, &self.options, drape, &|share| progress.set(share));
        workspace.jobs.spawn(label(&path), write, move |workspace, summary| {
            workspace.notices.tell(format!("Exported {}: {summary}", path.display()));
            Ok(())
        });
    }
}

fn label(path: &Path) -> String {
    format!("Exporting {}", path.file_name().unwrap_or_default().display())
}
