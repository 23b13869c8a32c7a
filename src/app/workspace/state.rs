//! The parts of the workspace, and what takes several of them at once.

use super::jobs::Jobs;
use super::notices::Notices;
use super::pane::DeskId;
use super::panes::{PaneId, Panes};
use super::project::{Opened, Project};
use super::prompts::{FileChoice, FileRequest, Prompt, Question};
use super::waker::Waker;
use crate::error::Result;
use crate::layers::Map;
use crate::render::{Gpu, Inspection};
use crate::scene::{Command, Viewpoint};
use crate::tiles::Stamp;
use glam::DVec3;
use serde_json::Value;
use std::collections::{BTreeSet, VecDeque};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A system's file dialog that answers sooner was never seen, so ours is shown instead.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

pub(crate) struct Workspace {
    pub project: Project,
    pub panes: Panes,
    /// The ground under the pointer, and the pane that the pointer is in.
    pub cursor: Option<(PaneId, DVec3)>,
    pub selection: Option<Selected>,
    pub look: Look,
    pub arrangement: Arrangement,
    pub jobs: Jobs<Self>,
    /// The first is being asked.
    pub prompts: VecDeque<Prompt<Self>>,
    pub notices: Notices,
    pub requests: Vec<Request>,
    pub gpu: Rc<Gpu>,
    pub waker: Waker,
    /// When the windows must look again, even if nothing happens.
    pub alarm: Option<Instant>,
}

/// A feature, by the name of its layer and its place in it.
#[derive(Clone, Debug)]
pub(crate) struct Selected {
    pub layer: String,
    pub feature: usize,
    pub attributes: Value,
}

/// How every pane is drawn.
pub(crate) struct Look {
    /// At rest.
    pub samples: u32,
    /// Whether a slow renderer may draw more coarsely while things move.
    pub adapts: bool,
    pub inspection: Inspection,
    /// See `Shot::seconds`.
    pub seconds: f64,
    /// Whether `seconds` runs.
    pub is_playing: bool,
}

/// Tools and panels go by their names.
#[derive(Default)]
pub(crate) struct Arrangement {
    /// Nothing stands for the first tool.
    pub tool: Option<&'static str>,
    pub open_panels: BTreeSet<&'static str>,
    /// A panel that is to come in front of those docked with it.
    pub raised: Option<&'static str>,
    pub hides_panels: bool,
    pub shows_help: bool,
}

impl Arrangement {
    pub fn show_panel(&mut self, title: &'static str) {
        self.open_panels.insert(title);
        (self.raised, self.hides_panels) = (Some(title), false);
    }
}

/// What only the owner of the windows can do.
pub(crate) enum Request {
    OpenDesk(DeskId),
    Present,
    /// Another project has taken over, so panels and tools start afresh.
    NewKit,
    Quit,
}

impl Workspace {
    pub fn new(opened: Opened, gpu: &Rc<Gpu>, waker: &Waker, samples: u32) -> Result<Self> {
        let (framing, project) = (opened.framing.clone(), Project::new(opened, waker));
        let (mut panes, wake) = (Panes::new(project.map(), waker), waker.clone());
        project.map().stage.tiles.wake_with(move || wake.wake());
        let main = panes.main();
        panes[main].jump_to(project.map(), &framing)?;
        Ok(Self {
            project,
            panes,
            cursor: None,
            selection: None,
            look: Look { samples, adapts: true, inspection: Inspection::default(), seconds: 0.0, is_playing: false },
            arrangement: Arrangement::default(),
            jobs: Jobs::new(waker),
            prompts: VecDeque::new(),
            notices: Notices::default(),
            requests: Vec::new(),
            gpu: gpu.clone(),
            waker: waker.clone(),
            alarm: None,
        })
    }

    /// The map that all panes show, but for those that choose their own layers.
    pub fn map(&self) -> Arc<Map> {
        self.project.map().clone()
    }

    pub fn map_of(&self, pane: PaneId) -> Arc<Map> {
        self.project.map_with(&self.panes[pane].layers).clone()
    }

    /// Changes the document. One label makes one step of the history for as long as a drag or a turn of the wheel lasts.
    pub fn apply(&mut self, label: &str, commands: impl IntoIterator<Item = Command>) {
        let commands: Vec<_> = commands.into_iter().collect();
        if !commands.is_empty() {
            self.attempt(|workspace| workspace.project.apply(label, commands));
        }
    }

    /// Turns a failure into a notice.
    pub fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = action(self) {
            self.notices.fail(error);
        }
    }

    /// Windows sleep unless something happens. Whatever moves by itself calls this in each frame.
    pub fn keep_drawing(&mut self) {
        self.wake_at(Instant::now());
    }

    pub fn wake_at(&mut self, moment: Instant) {
        self.alarm = Some(self.alarm.map_or(moment, |alarm| alarm.min(moment)));
    }

    pub fn go_to_view(&mut self, view: &Viewpoint) -> Result<()> {
        let (main, map) = (self.panes.main(), self.map());
        let pane = &mut self.panes[main];
        if !pane.is_plan {
            pane.fly_to(map.camera(&view.framing, pane.size())?);
        }
        self.project.show_view(view);
        Ok(())
    }

    /// Beside the active pane, in its window.
    pub fn split(&mut self, is_plan: bool) -> PaneId {
        let pane = self.panes.add(self.project.map(), is_plan);
        self.panes[pane].desk = self.panes[self.panes.active].desk;
        pane
    }

    pub fn move_to_new_window(&mut self, pane: PaneId) {
        let desk = self.panes.new_desk();
        self.panes[pane].desk = Some(desk);
        self.requests.push(Request::OpenDesk(desk));
    }

    pub fn open_window(&mut self, is_plan: bool) {
        let pane = self.split(is_plan);
        self.move_to_new_window(pane);
    }

    pub fn ask(&mut self, question: Question<Self>) {
        self.prompts.push_back(Prompt::Question(question));
    }

    /// `then` gets one path or more, and is not called if the user cancels.
    pub fn choose_files(
        &mut self,
        request: FileRequest,
        then: impl FnOnce(&mut Self, Vec<PathBuf>) -> Result<()> + 'static,
    ) {
        let beside_scene = self.project.document.file().and_then(|file| std::path::absolute(file).ok());
        let folder = beside_scene.and_then(|file| Some(file.parent()?.to_owned()));
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        if !FileRequest::system_may_ask() {
            return self.prompts.push_back(Prompt::Files(FileChoice { request, folder, then: Box::new(then) }));
        }
        let (asked, start) = (request.clone(), folder.clone());
        let ask_system = move || {
            let shown = Instant::now();
            Ok((asked.ask_system(start), shown.elapsed()))
        };
        self.jobs.spawn_quietly(ask_system, move |workspace, (files, time)| {
            if !files.is_empty() {
                return then(workspace, files.into_iter().map(|file| request.completed(file)).collect());
            }
            if time < QUICKEST_CANCEL {
                workspace.prompts.push_back(Prompt::Files(FileChoice { request, folder, then: Box::new(then) }));
            }
            Ok(())
        });
    }

    /// Takes in what other threads have finished. It comes first in each turn.
    pub fn update(&mut self) {
        self.jobs.take_finished().into_iter().for_each(|sequel| self.attempt(sequel));
        self.notices.update().into_iter().for_each(|end| self.wake_at(end));
        self.catch_up();
    }

    /// Brings the maps up to date with the document, as far as that goes without a noticeable wait.
    pub fn catch_up(&mut self) {
        let before = self.map();
        let own = self.panes.iter().map(|(_, pane)| pane.layers.clone()).filter(|layers| !layers.is_empty());
        self.project.update(own.collect(), self.panes.iter().any(|(_, pane)| !pane.report.is_complete()));
        self.project.step_due().into_iter().for_each(|due| self.wake_at(due));
        if !Arc::ptr_eq(&before, self.project.map()) && Stamp::of(before.frame()) != Stamp::of(self.map().frame()) {
            self.attempt(Self::start_panes_over);
        } else if before.is_rough && !self.project.map().is_rough {
            self.panes.iter_mut().for_each(|pane| pane.fit_again(self.project.map()));
        }
        if self.panes.follow() {
            self.keep_drawing();
        }
    }

    pub(super) fn take_over(&mut self, opened: Opened) -> Result<()> {
        let framing = opened.framing.clone();
        self.project = Project::new(opened, &self.waker);
        self.requests.push(Request::NewKit);
        self.panes.iter_mut().for_each(|pane| pane.layers.clear());
        self.start_panes_over()?;
        let main = self.panes.main();
        if self.panes[main].is_plan { Ok(()) } else { self.panes[main].jump_to(self.project.map(), &framing) }
    }

    fn start_panes_over(&mut self) -> Result<()> {
        (self.cursor, self.selection) = (None, None);
        self.panes.iter_mut().try_for_each(|pane| pane.start_over(self.project.map()))
    }
}
