//! The dialog that films the timeline, as `orolens animate` does.

use super::player::{duration, stage};
use crate::app::kit::{Panel, PanelInfo, Place};
use crate::app::ui::{Shortcut, px, theme, widgets};
use crate::app::workspace::{FileRequest, Progress as Job, Workspace};
use crate::error::Result;
use crate::export::DEFAULT_SAMPLES;
use crate::export::film::{DEFAULT_FPS, Film, Order, Progress, frame_count, with_timestamp};
use crate::layers::playback::Playback;
use crate::render::Shot;
use glam::DVec2;
use imgui::{Key, ProgressBar, Ui};
use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) const INFO: PanelInfo =
    PanelInfo { title: "Export a film", place: Place::Dialog(380.0), shortcut: Some(Shortcut::control(Key::M)) };

/// Each with the name that is suggested for it.
const FORMATS: [(&str, &str); 4] =
    [("MP4", "film.mp4"), ("GIF", "film.gif"), ("Animated PNG", "film.apng"), ("A folder of PNG frames", "frames")];
/// The windows get a turn after this long, or after each frame if one takes longer.
const SLICE: Duration = Duration::from_millis(40);
/// Of the progress bar, for encoding.
const ENCODING_SHARE: f32 = 0.1;

#[derive(Clone, Copy)]
struct Settings {
    /// A place among the `FORMATS`.
    format: usize,
    size: [f64; 2],
    fps: f64,
    samples: f64,
    has_timestamp: bool,
    holds_camera: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let (size, samples) = ([1920.0, 1080.0], DEFAULT_SAMPLES.into());
        Self { format: 0, size, fps: DEFAULT_FPS, samples, has_timestamp: false, holds_camera: false }
    }
}

struct Filming {
    film: Film,
    job: Arc<Job>,
    progress: Progress,
    output: PathBuf,
}

#[derive(Default)]
pub(super) struct FilmDialog {
    settings: Settings,
    filming: Rc<RefCell<Option<Filming>>>,
}

impl Panel for FilmDialog {
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        if let Some(filming) = &*self.filming.borrow() {
            return filming.show(ui);
        }
        let settings = &mut self.settings;
        widgets::row(ui, "Format", "MP4 needs the program ffmpeg.");
        if let Some(_list) = widgets::combo(ui, "##format", FORMATS[settings.format].0) {
            for (place, (label, _)) in FORMATS.iter().enumerate() {
                if ui.selectable_config(label).selected(place == settings.format).build() {
                    settings.format = place;
                }
            }
        }
        widgets::row(ui, "Size", "Width and height in pixels.");
        widgets::drag(ui, "##size", &mut settings.size, [16.0, 16384.0], 4.0, 0);
        widgets::row(ui, "Frames a second", "");
        widgets::drag(ui, "##fps", std::slice::from_mut(&mut settings.fps), [1.0, 240.0], 0.2, 0);
        widgets::row(ui, "Samples", "Samples to a pixel, for antialiasing; 1 is off.");
        widgets::drag(ui, "##samples", std::slice::from_mut(&mut settings.samples), [1.0, 64.0], 0.1, 0);
        ui.checkbox("Print the time on each frame", &mut settings.has_timestamp);
        ui.checkbox("Hold the camera where it is now", &mut settings.holds_camera);
        let length = duration(workspace.project.document.scene());
        let frames = frame_count(length, settings.fps);
        widgets::paragraph(ui, theme::FAINT, &format!("{frames} frames, {length:.1} seconds."));
        ui.dummy([0.0, px(ui, 2.0)]);
        let _enabled = ui.begin_enabled(length > 0.0);
        let is_entered = ui.is_window_focused() && length > 0.0 && Shortcut::key(Key::Enter).is_pressed(ui);
        if widgets::main_button(ui, "Export…") || is_entered {
            let (settings, filming) = (*settings, self.filming.clone());
            let request = FileRequest::save("Export a film", FORMATS[settings.format].1);
            workspace.choose_files(request, move |workspace, mut files| {
                start(settings, files.remove(0), filming, workspace);
                Ok(())
            });
        }
    }

    fn update(&mut self, workspace: &mut Workspace) {
        let Some(mut filming) = self.filming.take() else { return };
        match filming.advance() {
            Ok(Progress::Finished) => {
                workspace.notices.tell(format!("Wrote {}", filming.output.display()));
                workspace.arrangement.open_panels.remove(INFO.title);
            }
            Ok(_) => *self.filming.borrow_mut() = Some(filming),
            Err(_) if filming.job.is_cancelled() => {
                workspace.notices.tell("The frames so far are kept. Export to the same name to go on.");
            }
            Err(error) => workspace.notices.fail(error),
        }
        workspace.keep_drawing();
    }
}

fn start(settings: Settings, output: PathBuf, filming: Rc<RefCell<Option<Filming>>>, workspace: &mut Workspace) {
    let (shown, scene) = (workspace.map(), workspace.project.document.scene().clone());
    let (size, camera) = (DVec2::from(settings.size).as_uvec2(), workspace.panes[stage(workspace)].camera);
    let open = move |_: &Job| {
        let whole = shown.reopen((*scene).clone())?.check()?;
        let mut playback = Playback::new(&whole, size)?;
        let (map, camera) = if settings.holds_camera {
            playback.release_camera();
            (shown.reopen((*shown.scene).clone())?, camera)
        } else {
            let (map, framing) = whole.in_view(None)?;
            (map, whole.camera(&framing, size)?)
        };
        Ok((if settings.has_timestamp { with_timestamp(&map)? } else { map }, playback, camera))
    };
    workspace.jobs.spawn("Opening", open, move |workspace, (map, playback, camera)| {
        let shot = Shot::new(map.view(camera, size), settings.samples as u32);
        map.library.protect(&output)?;
        let order = Order::whole(output.clone(), settings.fps, workspace.project.document.file().map(Into::into));
        let film = Film::new(&workspace.gpu, map, playback, shot, order)?;
        let (job, progress) = (workspace.jobs.track("Filming"), Progress::Drawing(0));
        *filming.borrow_mut() = Some(Filming { film, job, progress, output });
        Ok(())
    });
}

impl Filming {
    fn advance(&mut self) -> Result<Progress> {
        let start = Instant::now();
        while self.progress != Progress::Finished && start.elapsed() < SLICE {
            self.job.set(self.status().1)?;
            self.progress = self.film.advance()?;
        }
        Ok(self.progress)
    }

    /// In words, and as a share.
    fn status(&self) -> (String, f32) {
        let frames = self.film.frames();
        let share = |done: usize| done as f32 / frames as f32;
        match self.progress {
            Progress::Drawing(done) => {
                (format!("Drawn {done} of {frames} frames"), share(done) * (1.0 - ENCODING_SHARE))
            }
            Progress::Encoding(done) => ("Encoding".into(), 1.0 - ENCODING_SHARE * (1.0 - share(done))),
            Progress::Finished => ("Finished".into(), 1.0),
        }
    }

    fn show(&self, ui: &Ui) {
        let (words, share) = self.status();
        widgets::paragraph(ui, theme::FAINT, &self.output.display().to_string());
        ProgressBar::new(share).overlay_text("").size([-f32::MIN_POSITIVE, px(ui, 8.0)]).build(ui);
        ui.text(words);
        if widgets::wide_button(ui, "Cancel") {
            self.job.cancel();
        }
    }
}
