//! Showing the timeline at the playhead, which is `Look::seconds`. None of it changes the document.

use crate::app::workspace::{Errand, PaneId, Workspace};
use crate::error::Result;
use crate::layers::playback::Playback;
use crate::scene::Scene;
use crate::space::Camera;
use glam::UVec2;
use std::sync::Arc;
use std::time::{Duration, Instant};

const ADJUSTMENT: &str = "timeline";
/// A frame that takes longer slows the timeline down, rather than skipping more of it.
const LONGEST_STEP: Duration = Duration::from_millis(500);

pub(super) struct Player {
    pub speed: f64,
    pub loops: bool,
    /// Whether the timeline may move the camera.
    pub steers: bool,
    /// The playhead has moved, and the map has yet to follow.
    is_due: bool,
    ticked: Option<Instant>,
    /// Where the timeline last put the camera while playing.
    steered: Option<Camera>,
    /// What the playback is of, or is being made for.
    source: Option<(Arc<Scene>, UVec2)>,
    playback: Option<Arc<Playback>>,
    maker: Option<Errand<Playback>>,
}

pub(crate) fn toggle_playing(workspace: &mut Workspace) {
    let length = duration(workspace.project.document.scene());
    let look = &mut workspace.look;
    look.is_playing = !look.is_playing;
    if look.is_playing && look.seconds >= length {
        look.seconds = 0.0;
    }
    workspace.keep_drawing();
}

/// Stops playing, and shows the layers and lenses as they were before.
pub(crate) fn stop(workspace: &mut Workspace) {
    workspace.look.is_playing = false;
    workspace.project.restore(ADJUSTMENT);
}

pub(super) fn duration(scene: &Scene) -> f64 {
    scene.timeline.keys.iter().map(|key| key.at).reduce(f64::max).unwrap_or(scene.timeline.duration)
}

/// The pane whose camera the timeline moves: a presentation's, if there is one.
pub(super) fn stage(workspace: &Workspace) -> PaneId {
    let presented = workspace.panes.iter().find(|(_, pane)| pane.desk.is_none() && !pane.is_plan);
    presented.map_or(workspace.panes.main(), |(id, _)| id)
}

impl Player {
    pub fn new() -> Self {
        let (ticked, steered, source, playback, maker) = Default::default();
        Self { speed: 1.0, loops: false, steers: true, is_due: false, ticked, steered, source, playback, maker }
    }

    pub fn seek(&mut self, seconds: f64, workspace: &mut Workspace) {
        (workspace.look.seconds, self.is_due) = (seconds, true);
        workspace.keep_drawing();
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        let (scene, pane) = (workspace.project.document.scene(), &workspace.panes[stage(workspace)]);
        let is_edited = self.source.as_ref().is_some_and(|(source, _)| !Arc::ptr_eq(source, scene));
        // At rest, the timeline gives way to whatever the user changes or goes to.
        if !workspace.look.is_playing && (is_edited || pane.is_flying()) {
            stop(workspace);
        }
        if is_edited {
            (self.source, self.playback) = (None, None);
        }
        if !workspace.look.is_playing {
            (self.ticked, self.steered) = (None, None);
        }
        if (self.is_due || workspace.look.is_playing)
            && let Err(error) = self.follow(workspace)
        {
            (self.is_due, self.source) = (false, None);
            stop(workspace);
            workspace.notices.fail(error);
        }
    }

    fn follow(&mut self, workspace: &mut Workspace) -> Result<()> {
        let Some(playback) = self.playback(workspace)? else { return Ok(()) };
        let is_playing = workspace.look.is_playing;
        if is_playing {
            self.advance(playback.duration, workspace);
        }
        let (seconds, pane) = (workspace.look.seconds, stage(workspace));
        let pane = &mut workspace.panes[pane];
        // Whoever takes the camera while it plays keeps it.
        self.steers &= self.steered.take().is_none_or(|steered| steered.target == pane.camera.target);
        if let Some(camera) = playback.camera(seconds)?.filter(|_| self.steers && !pane.is_plan) {
            pane.steer(camera);
            self.steered = is_playing.then_some(camera);
        }
        if let Some(time) = playback.time(seconds) {
            workspace.project.show_time(Some(time));
        }
        workspace.project.adjust(ADJUSTMENT, move |scene| {
            let changes = playback.changes(scene, seconds).into_iter().filter(|(path, _)| path.steps() != ["time"]);
            // For one frame after an edit, they may be meant for layers that have gone.
            Ok(scene.with(changes).unwrap_or_else(|_| scene.clone()))
        });
        self.is_due = false;
        workspace.keep_drawing();
        Ok(())
    }

    fn advance(&mut self, duration: f64, workspace: &mut Workspace) {
        let step = self.ticked.replace(Instant::now()).map_or(Duration::ZERO, |last| last.elapsed().min(LONGEST_STEP));
        let look = &mut workspace.look;
        look.seconds += step.as_secs_f64() * self.speed;
        if self.loops && duration > 0.0 {
            look.seconds %= duration;
        } else if look.seconds >= duration {
            (look.seconds, look.is_playing) = (duration, false);
        }
    }

    /// Nothing while another thread makes it.
    fn playback(&mut self, workspace: &Workspace) -> Result<Option<Arc<Playback>>> {
        let (scene, size) = (workspace.project.document.scene().clone(), workspace.panes[stage(workspace)].size());
        let maker = self.maker.get_or_insert_with(|| Errand::new(&workspace.waker));
        if self.source.as_ref().is_none_or(|(_, made_for)| *made_for != size) {
            (self.source, self.playback) = (Some((scene.clone(), size)), None);
            let map = workspace.map();
            maker.ask(Duration::from_millis(20), move || {
                let playback = Playback::new(&map.reopen((*scene).clone())?, size)?;
                // The ground under each leg is read here, and not on the window's thread.
                scene.timeline.keys.iter().try_for_each(|key| playback.camera(key.at + 1e-3).map(drop))?;
                Ok(playback)
            });
        }
        if let Some(answer) = maker.answer().filter(|_| !maker.is_busy()) {
            self.playback = Some(Arc::new(answer?));
        }
        Ok(self.playback.clone())
    }
}
