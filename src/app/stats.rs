//! The file that `--stats` keeps up to date, for benchmarks and for scripts that drive the windows.

use super::window::Window;
use super::workspace::{PaneId, Prompt, Workspace};
use crate::error::{AtPath, Result};
use crate::output::PendingFile;
use glam::DVec3;
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Between writes while things move.
const INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Stats {
    file: PathBuf,
    start: Instant,
    first_frame: Option<Duration>,
    frames: u64,
    written: Option<(Value, Instant)>,
}

impl Stats {
    /// Fails at once if the file cannot be written.
    pub fn new(file: PathBuf, start: Instant) -> Result<Self> {
        PendingFile::create(&file).map(|_| Self { file, start, first_frame: None, frames: 0, written: None })
    }

    /// Nothing is written until a frame with terrain in it has been shown.
    pub fn record(
        &mut self,
        workspace: &Workspace,
        windows: &[Window],
        is_painted: bool,
        is_quiet: bool,
    ) -> Result<()> {
        self.frames += u64::from(is_painted);
        if workspace.panes.iter().any(|(_, pane)| pane.report.triangles > 0) {
            self.first_frame.get_or_insert(self.start.elapsed());
        }
        let is_idle = is_quiet && !workspace.project.is_opening() && workspace.jobs.is_idle();
        let is_at_rest = is_idle && windows.iter().all(Window::is_at_rest);
        let is_too_soon = |(last, when): &(Value, Instant)| last["at_rest"] == false && when.elapsed() < INTERVAL;
        if self.first_frame.is_none() || (!is_quiet && self.written.as_ref().is_some_and(is_too_soon)) {
            return Ok(());
        }
        let stats = self.describe(workspace, windows, is_at_rest);
        if self.written.as_ref().is_none_or(|(written, _)| *written != stats) {
            let pending = PendingFile::create(&self.file)?;
            pending.file().write_all(format!("{stats:#}\n").as_bytes()).at_path(&self.file)?;
            pending.commit()?;
            self.written = Some((stats, Instant::now()));
        }
        Ok(())
    }

    fn describe(&self, workspace: &Workspace, windows: &[Window], is_at_rest: bool) -> Value {
        let (map, (steps, current)) = (workspace.map(), workspace.project.document.history());
        let windows = windows.iter().map(|window| {
            let panes: Vec<_> = window.panes().map(|pane| describe_pane(workspace, pane)).collect();
            let (id, pointer) = (u64::from(window.glass.window.id()), window.pointer.map(|pointer| pointer.to_array()));
            json!({ "id": id, "title": window.title, "pointer": pointer, "panes": panes })
        });
        let question = workspace.prompts.front().map(|prompt| match prompt {
            Prompt::Question(question) => question.title.as_str(),
            Prompt::Files(choice) => choice.request.title,
        });
        json!({
            "first_frame_seconds": self.first_frame.map(|time| time.as_secs_f64()),
            "frames": self.frames,
            "at_rest": is_at_rest,
            "tiles_made": map.stage.tiles.made(),
            "bytes_uploaded": workspace.gpu.bytes_uploaded(),
            "windows": windows.collect::<Vec<_>>(),
            "cursor": workspace.cursor.map(|(_, ground)| in_crs(workspace, ground)),
            "selection": workspace.selection.as_ref().map(|selected| &selected.attributes),
            "time": map.stage.time.value,
            "seconds": workspace.look.seconds,
            "history": steps.take(current + 1).collect::<Vec<_>>(),
            "question": question,
            "notices": workspace.notices.shown.iter().map(|notice| notice.text.as_str()).collect::<Vec<_>>(),
        })
    }
}

fn describe_pane(workspace: &Workspace, id: PaneId) -> Value {
    let (pane, map) = (&workspace.panes[id], workspace.map_of(id));
    let shown = map.layers.iter().filter(|layer| layer.is_shown).map(|layer| layer.keys.name.as_str());
    let lenses = map.lenses.iter().filter(|lens| lens.keys.visible).map(|lens| lens.keys.name.as_str());
    json!({
        "plan": pane.is_plan,
        "area": pane.area.to_array(),
        "eye": in_crs(workspace, pane.camera.eye),
        "target": in_crs(workspace, pane.camera.target),
        "span": super::steering::span(&pane.view(&map), pane.camera.target),
        "layers": shown.collect::<Vec<_>>(),
        "lenses": lenses.collect::<Vec<_>>(),
        "triangles": pane.report.triangles,
        "grid_patches": pane.report.grid_patches,
        "tin_patches": pane.report.tin_patches,
        "objects": pane.report.objects,
        "geometry_error_px": pane.report.geometry_error,
    })
}

fn in_crs(workspace: &Workspace, point: DVec3) -> [f64; 3] {
    workspace.project.map().frame().crs_from_world(point.truncate()).extend(point.z).to_array()
}
