//! When a pane's canvas is drawn again, and at what quality.

use super::quality::{Governor, Motion};
use crate::app::workspace::{PaneId, Workspace};
use crate::error::Result;
use crate::layers::Map;
use crate::render::{Canvas, Patience, Shot};
use crate::space::{Bounds, Camera};
use crate::terrain::Selection;
use glium::uniforms::MagnifySamplerFilter;
use glium::{BlitTarget, Surface};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How long things must keep still before the picture sharpens.
const SETTLING: Duration = Duration::from_millis(200);
/// The longest that new tiles wait to be shown. They wait as long as a frame takes, which leaves the workers their share.
const LONGEST_PAUSE: Duration = Duration::from_millis(250);
/// How far ahead of a moving camera tiles are made, and how often that is planned anew.
const FORESIGHT: Duration = Duration::from_millis(600);
const FORESIGHT_INTERVAL: Duration = Duration::from_millis(200);

pub(crate) struct Picture {
    canvas: Canvas,
    governor: Governor,
    last: Option<Frame>,
    /// The ends of the last frames that showed a move of the camera, and any change.
    moved: Option<Instant>,
    changed: Option<Instant>,
    prefetched: Option<Prefetch>,
    is_at_rest: bool,
}

struct Frame {
    map: Arc<Map>,
    /// At full quality, and as it was drawn.
    best: Shot,
    drawn: Shot,
    motion: Motion,
    is_move: bool,
    is_change: bool,
    /// `Waker::wakes` before it began.
    wakes: u64,
    start: Instant,
    end: Instant,
}

struct Prefetch {
    camera: Camera,
    when: Instant,
    is_complete: bool,
}

impl Picture {
    pub(super) fn new(workspace: &Workspace) -> Self {
        let canvas = Canvas::new(&workspace.gpu, &workspace.map().stage.tiles);
        let governor = Governor::new(workspace.gpu.is_software());
        Self { canvas, governor, last: None, moved: None, changed: None, prefetched: None, is_at_rest: false }
    }

    pub(super) fn selection(&self) -> Option<&Selection> {
        self.canvas.selection()
    }

    /// Loaded, and as sharp as it gets.
    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }

    /// Draws if there is anything new to show, and says whether it did. While `is_held`, more is likely to follow.
    pub fn update(&mut self, pane: PaneId, is_held: bool, workspace: &mut Workspace) -> bool {
        let (map, wakes, now) = (workspace.map_of(pane), workspace.waker.wakes(), Instant::now());
        let (best, last) = (best_shot(&map, pane, workspace), self.last.as_ref());
        let report = &workspace.panes[pane].report;
        let is_change = last.is_none_or(|last| last.best != best || !Arc::ptr_eq(&last.map, &map));
        let is_move = last.is_some_and(|last| last.best.view.camera != best.view.camera);
        let is_recent = |end: Option<Instant>| end.is_some_and(|end| now < end + SETTLING);
        let motion = match () {
            () if is_move || is_recent(self.moved) => Motion::Camera,
            () if is_change || is_recent(self.changed) || !report.is_complete() => Motion::Content,
            () => last.filter(|last| is_held && last.motion != Motion::None).map_or(Motion::None, |_| Motion::Content),
        };
        let drawn = if workspace.look.adapts { self.governor.shot(&best, motion) } else { best.clone() };
        let tiles_due = last.filter(|last| report.pending > 0 && last.wakes != wakes).map(|last| {
            if report.triangles == 0 { now } else { last.end + (last.end - last.start).min(LONGEST_PAUSE) }
        });
        let is_due = is_change
            || report.backlog > 0
            || last.is_some_and(|last| last.drawn != drawn)
            || tiles_due.is_some_and(|due| due <= now);
        let is_settling = drawn != best && (is_recent(self.moved) || is_recent(self.changed));
        self.is_at_rest = !is_due && !is_settling && report.is_complete();

        if report.is_complete() {
            // Whatever fails here fails again, and is reported, once it is in view.
            let _ = self.prefetch(&map, &drawn, pane, workspace);
        }
        if !is_due {
            let ends = [self.moved, self.changed].into_iter().flatten().map(|end| end + SETTLING);
            ends.chain(tiles_due).filter(|moment| *moment > now).for_each(|moment| workspace.wake_at(moment));
            return false;
        }
        match self.canvas.draw(&map, &drawn, Patience::None) {
            Ok(report) => workspace.panes[pane].report = report,
            Err(error) => {
                workspace.panes[pane].report = Default::default();
                workspace.notices.fail(error);
            }
        }
        self.last = Some(Frame { map, best, drawn, motion, is_move, is_change, wakes, start: now, end: now });
        true
    }

    /// The frame that `update` drew has reached the screen.
    pub fn shown(&mut self) {
        let Some(last) = &mut self.last else { return };
        last.end = Instant::now();
        if last.is_move {
            self.moved = Some(last.end);
        }
        if last.is_change {
            self.changed = Some(last.end);
            self.governor.learn(last.motion, last.end - last.start);
        }
    }

    /// Copies it to `area`, whose rows count from the top.
    pub fn lay(&self, window: &impl Surface, area: Bounds) {
        let Some(picture) = self.canvas.picture() else { return };
        let (size, rows) = (area.size().as_ivec2(), f64::from(window.get_dimensions().1));
        let to =
            BlitTarget { left: area.min.x as u32, bottom: (rows - area.max.y) as u32, width: size.x, height: size.y };
        let is_whole = picture.dimensions() == (size.x as u32, size.y as u32);
        let filter = if is_whole { MagnifySamplerFilter::Nearest } else { MagnifySamplerFilter::Linear };
        picture.as_surface().blit_whole_color_to(window, &to, filter);
    }

    /// Loads where a moving camera is heading or, at rest, what the pane says comes next.
    fn prefetch(&mut self, map: &Map, shot: &Shot, pane: PaneId, workspace: &mut Workspace) -> Result<()> {
        let (Some(last), camera) = (&self.last, shot.view.camera) else { return Ok(()) };
        let (before, ahead) = (last.best.view.camera, workspace.panes[pane].ahead.clone());
        let (map, next) = match &ahead {
            Some((map, next)) => (&**map, *next),
            None if before != camera && self.moved.is_some_and(|end| end.elapsed() < SETTLING) => {
                (map, foreseen(before, camera, FORESIGHT.div_duration_f64(last.start.elapsed())))
            }
            None => return Ok(()),
        };
        match &self.prefetched {
            Some(done) if done.camera == next && done.is_complete => return Ok(()),
            Some(done) if done.when.elapsed() < FORESIGHT_INTERVAL => workspace.wake_at(done.when + FORESIGHT_INTERVAL),
            _ => {
                let view = map.view(next, shot.view.size).with_pixel_ratio(shot.view.pixel_ratio);
                let report = self.canvas.prefetch(map, &Shot { view, ..shot.clone() })?;
                self.prefetched =
                    Some(Prefetch { camera: next, when: Instant::now(), is_complete: report.is_complete() });
            }
        }
        Ok(())
    }
}

fn best_shot(map: &Map, pane: PaneId, workspace: &Workspace) -> Shot {
    let selected = workspace.selection.as_ref().and_then(|selected| {
        Some((map.layers.iter().position(|layer| layer.keys.name == selected.layer)?, selected.feature))
    });
    let look = &workspace.look;
    let shot = Shot::new(workspace.panes[pane].view(map), look.samples);
    Shot { seconds: look.seconds, inspection: look.inspection, selected, ..shot }
}

/// Where a camera is after `steps` more like its last, though never more than half the way to its target.
fn foreseen(before: Camera, now: Camera, steps: f64) -> Camera {
    let most = now.eye.distance(now.target) / 2.0;
    let onward = |before: glam::DVec3, now: glam::DVec3| now + ((now - before) * steps).clamp_length_max(most * 0.99);
    Camera { eye: onward(before.eye, now.eye), target: onward(before.target, now.target), ..now }
}
