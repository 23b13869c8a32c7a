//! Where a presentation has got to, and the keys that take it on.

use crate::app::timeline;
use crate::app::ui::Shortcut;
use crate::app::workspace::{PaneId, Workspace};
use crate::error::Result;
use crate::layers::playback::Playback;
use crate::scene::{KeyPath, Scene};
use crate::space::Metres;
use glam::UVec2;
use imgui::{Key, Ui};
use serde_json::json;
use std::sync::Arc;
use std::time::Instant;

const FLIGHT: &str = "flight";
/// It sorts before the adjustment that moves the lenses that follow the pointer, and so comes before it.
const HIGHLIGHT: &str = "highlight";
/// Of the picture's height.
const HIGHLIGHT_RADIUS: f64 = 0.2;
/// Clickers send Page Down and Page Up, and B or a full stop for their third button.
const NEXT: [Key; 4] = [Key::RightArrow, Key::DownArrow, Key::PageDown, Key::Enter];
const BACK: [Key; 4] = [Key::LeftArrow, Key::UpArrow, Key::PageUp, Key::Backspace];
const BLACK: [Key; 2] = [Key::B, Key::Period];
const NUMBERS: [Key; 9] = [
    Key::Alpha1,
    Key::Alpha2,
    Key::Alpha3,
    Key::Alpha4,
    Key::Alpha5,
    Key::Alpha6,
    Key::Alpha7,
    Key::Alpha8,
    Key::Alpha9,
];

pub(super) struct Show {
    pub pane: PaneId,
    /// The place among the scene's views of the one that shows, or is being flown to.
    pub view: usize,
    pub is_highlighted: bool,
    pub is_black: bool,
    pub wants_presenter: bool,
    /// Once it is, `pane` may have gone.
    pub is_over: bool,
    pub start: Instant,
    flight: Option<(Arc<Playback>, Instant)>,
    /// That of the highlight lens, while the map has one.
    radius: Option<Metres>,
    /// What the pane's `ahead` was asked for.
    foreseen: Option<(usize, UVec2, Arc<Scene>)>,
}

impl Show {
    /// In the named view, or else the first.
    pub fn new(pane: PaneId, name: Option<&str>, wants_presenter: bool, workspace: &mut Workspace) -> Self {
        let (scene, map) = (workspace.project.document.scene().clone(), workspace.map());
        let view = scene.views.iter().position(|view| Some(view.name.as_str()) == name).unwrap_or(0);
        if let Some(view) = scene.views.get(view) {
            timeline::stop(workspace);
            workspace.project.show_view(view);
            workspace.attempt(|workspace| workspace.panes[pane].jump_to(&map, &view.framing));
        }
        let (is_highlighted, is_black, is_over, flight, radius, foreseen) = Default::default();
        Self {
            pane,
            view,
            is_highlighted,
            is_black,
            wants_presenter,
            is_over,
            start: Instant::now(),
            flight,
            radius,
            foreseen,
        }
    }

    /// How much of the flight to the view is done.
    pub fn arrival(&self) -> f64 {
        self.flight.as_ref().map_or(1.0, |(flight, start)| (start.elapsed().as_secs_f64() / flight.duration).min(1.0))
    }

    pub fn obey_keys(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let is_pressed = |keys: &[Key]| keys.iter().any(|key| Shortcut::key(*key).is_pressed(ui));
        let wanted = match () {
            () if is_pressed(&NEXT) => Some(self.view + 1),
            () if is_pressed(&BACK) => self.view.checked_sub(1),
            () if is_pressed(&[Key::Home]) => Some(0),
            () if is_pressed(&[Key::End]) => workspace.project.document.scene().views.len().checked_sub(1),
            () => NUMBERS.iter().position(|key| is_pressed(&[*key])),
        };
        wanted.into_iter().for_each(|view| self.fly_to(view, workspace));
        self.is_highlighted ^= is_pressed(&[Key::L]);
        self.is_black ^= is_pressed(&BLACK);
        self.wants_presenter ^= is_pressed(&[Key::P]);
        if timeline::PLAY_KEY.is_pressed(ui) {
            timeline::toggle_playing(workspace);
        }
    }

    /// Does nothing if there is no such view.
    pub fn fly_to(&mut self, place: usize, workspace: &mut Workspace) {
        let (scene, map) = (workspace.project.document.scene().clone(), workspace.map());
        let (Some(view), pane) = (scene.views.get(place), &workspace.panes[self.pane]) else { return };
        let (camera, size) = (pane.camera, pane.size());
        workspace.attempt(|workspace| {
            let flight = Playback::flight(&scene, &map, camera, view, size)?;
            // The first look at the way reads the ground under it, which must not eat into the flight.
            flight.camera(flight.duration / 2.0)?;
            timeline::stop(workspace);
            workspace.project.show_view(view);
            (self.view, self.is_black, self.flight) = (place, false, Some((Arc::new(flight), Instant::now())));
            self.fly_on(workspace)
        });
    }

    /// Once in each turn.
    pub fn update(&mut self, workspace: &mut Workspace) {
        workspace.attempt(|workspace| self.fly_on(workspace));
        self.place_highlight(workspace);
        if self.flight.is_none() && !workspace.project.is_opening() {
            self.look_ahead(workspace);
        }
    }

    pub fn end(&mut self, workspace: &mut Workspace) {
        self.is_over = true;
        [FLIGHT, HIGHLIGHT].into_iter().for_each(|adjustment| workspace.project.restore(adjustment));
        workspace.panes.remove(self.pane);
    }

    fn fly_on(&mut self, workspace: &mut Workspace) -> Result<()> {
        let Some((flight, start)) = self.flight.take() else { return Ok(()) };
        let seconds = start.elapsed().as_secs_f64();
        workspace.project.restore(FLIGHT);
        workspace.keep_drawing();
        flight.camera(seconds)?.into_iter().for_each(|camera| workspace.panes[self.pane].steer(camera));
        if seconds < flight.duration && !workspace.look.is_playing {
            self.flight = Some((flight.clone(), start));
            workspace.project.adjust(FLIGHT, move |scene| scene.with(flight.changes(scene, seconds)));
        }
        Ok(())
    }

    /// The lens keeps its size on the screen. Like any lens that follows, it is moved by the pointer in any pane.
    fn place_highlight(&mut self, workspace: &mut Workspace) {
        let map = workspace.map();
        let view = workspace.panes[self.pane].view(&map);
        let height = view.pixel_size(view.depth(view.camera.target)) * f64::from(view.size.y);
        let radius = self.is_highlighted.then_some((height * HIGHLIGHT_RADIUS).min(1e7) as f32).map(f64::from);
        if std::mem::replace(&mut self.radius, radius) == radius {
            return;
        }
        let Some(radius) = radius else { return workspace.project.restore(HIGHLIGHT) };
        let center = map.frame().crs_from_world(workspace.cursor.map_or(view.camera.target, |(_, at)| at).truncate());
        let lens = json!({
            "name": "under the pointer", "kind": "highlight", "follow": true,
            "center": center.to_array(), "radius": radius, "feather": radius / 5.0,
        });
        workspace.project.adjust(HIGHLIGHT, move |scene| {
            let lenses = scene.entry.value["lenses"].as_array().into_iter().flatten().chain([&lens]).cloned();
            scene.with([(KeyPath::parse("lenses"), lenses.collect())])
        });
    }

    /// Tells the pane which view comes next, so that its tiles are there in time.
    fn look_ahead(&mut self, workspace: &mut Workspace) {
        let (scene, map, pane) = (workspace.project.document.scene().clone(), workspace.map(), self.pane);
        let (next, size) = (self.view + 1, workspace.panes[pane].size());
        let before = self.foreseen.replace((next, size, scene.clone()));
        if before.is_some_and(|before| (before.0, before.1) == (next, size) && Arc::ptr_eq(&before.2, &scene)) {
            return;
        }
        let open = move || {
            let open = |view| -> Result<_> {
                Ok((Arc::new(map.reopen(scene.as_in(view)?)?), map.camera(&view.framing, size)?))
            };
            scene.views.get(next).map(open).transpose()
        };
        workspace.jobs.spawn_quietly(open, move |workspace, ahead| {
            if workspace.panes.contains(pane) {
                workspace.panes[pane].ahead = ahead;
            }
            Ok(())
        });
    }
}
