//! The system's events in, and turns out: as many as it takes for the windows to stop changing, and then none.

use super::host::WindowPlan;
use super::kit::Kit;
use super::plugins;
use super::stats::Stats;
use super::windows::Windows;
use super::workspace::{Opened, Waker, Workspace, files};
use crate::error::Result;
use crossbeam::channel::Receiver;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::window::WindowId;

/// Imgui may take this many frames to show what an input did.
const QUIET_TURNS: u32 = 3;
/// Between turns, where nothing waits for the screen's refresh.
const SHORTEST_TURN: Duration = Duration::from_millis(7);
/// Imgui shows a tooltip in the first frame that is this long after the pointer came to rest.
const TOOLTIP_DELAY: Duration = Duration::from_millis(400);
/// Turns of the wheel that are closer together are one step of the history.
const WHEEL_GESTURE: Duration = Duration::from_millis(600);

pub(super) struct Start {
    pub first_window: WindowPlan,
    pub with_plan: bool,
    pub samples: u32,
    pub opened: Receiver<Result<Opened>>,
    pub waker: Waker,
    pub stats: Option<Stats>,
}

pub(super) struct Handler {
    pub outcome: Result<()>,
    session: Option<(Workspace, Kit)>,
    windows: Option<Windows>,
    first_window: Option<WindowPlan>,
    with_plan: bool,
    samples: u32,
    opened: Receiver<Result<Opened>>,
    waker: Waker,
    stats: Option<Stats>,
    dropped: Vec<PathBuf>,
    pace: Pace,
}

struct Pace {
    turns_owed: u32,
    is_unfinished: bool,
    last_turn: Instant,
    last_wheel: Option<Instant>,
    last_move: Option<Instant>,
}

impl Handler {
    pub fn new(Start { first_window, with_plan, samples, opened, waker, stats }: Start) -> Self {
        Self {
            outcome: Ok(()),
            session: None,
            windows: None,
            first_window: Some(first_window),
            with_plan,
            samples,
            opened,
            waker,
            stats,
            dropped: Vec::new(),
            pace: Pace {
                turns_owed: 1,
                is_unfinished: false,
                last_turn: Instant::now(),
                last_wheel: None,
                last_move: None,
            },
        }
    }

    fn or_exit(&mut self, events: &ActiveEventLoop, work: impl FnOnce(&mut Self) -> Result<()>) {
        if self.outcome.is_ok() && !events.exiting() {
            self.outcome = work(self).inspect_err(|_| events.exit());
        }
    }

    fn next_turn(&self) -> Option<Instant> {
        let soonest = self.pace.last_turn + if self.pace.is_unfinished { Duration::ZERO } else { SHORTEST_TURN };
        let alarm = self.session.as_ref().and_then(|(workspace, _)| workspace.alarm);
        if self.pace.turns_owed > 0 { Some(soonest) } else { alarm.map(|alarm| alarm.max(soonest)) }
    }

    fn turn(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let Some(windows) = &mut self.windows else { return Ok(()) };
        self.waker.answer();
        (self.pace.turns_owed, self.pace.last_turn) = (self.pace.turns_owed.saturating_sub(1), Instant::now());
        if let Ok(opened) = self.opened.try_recv() {
            let (mut workspace, kit) =
                (Workspace::new(opened?, &windows.graphics.gpu, &self.waker, self.samples)?, plugins::kit());
            plugins::arrange(&kit, &mut workspace, self.with_plan);
            self.session = Some((workspace, kit));
        }
        let Some((workspace, kit)) = &mut self.session else { return windows.all[0].show_opening(&windows.graphics) };
        workspace.alarm = None;
        if !self.dropped.is_empty() {
            files::take_dropped(workspace, std::mem::take(&mut self.dropped));
        }
        files::reload_if_changed(workspace);
        workspace.update();
        kit.update(workspace);
        let round = windows.turn(events, workspace, kit)?;
        if !round.is_held && self.pace.last_wheel.is_none_or(|wheel| wheel.elapsed() > WHEEL_GESTURE) {
            workspace.project.document.end_gesture();
        } else if let Some(wheel) = self.pace.last_wheel.filter(|_| !round.is_held) {
            workspace.wake_at(wheel + WHEEL_GESTURE);
        }
        self.pace.is_unfinished = round.is_unfinished;
        let is_tooltip_due =
            self.pace.last_move.take_if(|moved| *moved + TOOLTIP_DELAY <= self.pace.last_turn).is_some();
        self.pace.last_move.into_iter().for_each(|moved| workspace.wake_at(moved + TOOLTIP_DELAY));
        if round.is_painted || round.is_unfinished || is_tooltip_due {
            self.pace.turns_owed = QUIET_TURNS;
        }
        let Some(stats) = &mut self.stats else { return Ok(()) };
        stats.record(workspace, &windows.all, round.is_painted, self.pace.turns_owed == 0)
    }
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(first) = self.first_window.take() else { return };
        self.or_exit(events, |handler| Windows::new(events, first).map(|windows| handler.windows = Some(windows)));
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.pace.turns_owed = self.pace.turns_owed.max(1);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let Some(windows) = &mut self.windows else { return };
        self.pace.turns_owed = QUIET_TURNS;
        if event == WindowEvent::Destroyed && windows.abandon(id) {
            return events.exit();
        }
        match (&event, &mut self.session) {
            (WindowEvent::CloseRequested, None) => return events.exit(),
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, Some((workspace, _))) => {
                windows.in_front = Some(id);
                let closed = windows.close(id, workspace);
                return self.or_exit(events, |_| closed);
            }
            (WindowEvent::DroppedFile(file), _) => self.dropped.push(file.clone()),
            (WindowEvent::Focused(true) | WindowEvent::MouseInput { .. }, _) => windows.in_front = Some(id),
            (WindowEvent::MouseWheel { .. }, _) => self.pace.last_wheel = Some(Instant::now()),
            (WindowEvent::CursorMoved { .. }, _) => self.pace.last_move = Some(Instant::now()),
            _ => {}
        }
        let is_exposed = event == WindowEvent::RedrawRequested;
        windows.find(id).into_iter().for_each(|window| window.handle(event.clone()));
        // Windows and macOS send nothing else while a window is being resized.
        if is_exposed && cfg!(not(target_os = "linux")) {
            self.or_exit(events, |handler| handler.turn(events));
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.next_turn().is_some_and(|moment| moment <= Instant::now()) {
            self.or_exit(events, |handler| handler.turn(events));
        }
        events.set_control_flow(self.next_turn().map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// OpenGL must let go while the connection to the display is still there.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        (self.session, self.windows) = (None, None);
    }
}
