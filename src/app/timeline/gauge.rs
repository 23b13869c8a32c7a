//! What is measured of the topmost flood: its area and volume now, and its depth over time where it was clicked.

use crate::app::kit::Tool;
use crate::app::sight::{Gesture, Pointer};
use crate::app::workspace::{Errand, Workspace};
use crate::error::Result;
use crate::layers::Map;
use crate::layers::flood::{Extent, Flood, Water};
use crate::scene::Moment;
use crate::space::Metres;
use crate::terrain::Surface;
use crate::tiles::Stamp;
use glam::DVec2;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// Cells along the longer side of a flood: few while it plays, so that the sums keep up, and many at rest.
const MEASURED_CELLS: [usize; 2] = [256, 4096];

/// Where the gauge stands.
pub(super) type Shared = Rc<Cell<Option<DVec2>>>;

/// A click on the water puts the gauge there.
pub(super) struct Placer {
    pub gauge: Shared,
    /// The panel that shows it.
    pub panel: &'static str,
}

pub(super) fn topmost_water(map: &Map) -> Option<Arc<Water>> {
    map.shown::<Flood>().last().map(|(_, flood)| flood.water.clone())
}

impl Tool for Placer {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        let map = workspace.map_of(pointer.sight.pane);
        if let (Gesture::Click, Some(ground), Some(water)) = (pointer.gesture, pointer.ground, topmost_water(&map)) {
            let (point, gauge, panel) = (ground.truncate(), self.gauge.clone(), self.panel);
            let depth = move || water.depth(map.surface(), point, map.stage.time);
            workspace.jobs.spawn_quietly(depth, move |workspace, depth| {
                // With the plot in view, ground that is dry just now is worth a look too.
                if depth > 0.0 || workspace.arrangement.open_panels.contains(panel) {
                    gauge.set(Some(point));
                    workspace.arrangement.show_panel(panel);
                }
                Ok(())
            });
        }
        false
    }

    fn hint(&self, _: &Workspace) -> String {
        String::new()
    }
}

/// The latest answer to a question that another thread works on.
pub(super) struct Reading<T> {
    errand: Option<Errand<T>>,
    asked: Option<Stamp>,
    pub value: Option<T>,
}

impl<T> Default for Reading<T> {
    fn default() -> Self {
        Self { errand: None, asked: None, value: None }
    }
}

impl<T: Send + 'static> Reading<T> {
    fn follow(
        &mut self,
        question: Stamp,
        workspace: &mut Workspace,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) {
        let errand = self.errand.get_or_insert_with(|| Errand::new(&workspace.waker));
        if self.asked.replace(question) != Some(question) {
            errand.ask(Duration::ZERO, work);
        }
        if let Some(answer) = errand.answer() {
            self.value = answer.inspect_err(|error| workspace.notices.fail(error)).ok();
        }
    }
}

#[derive(Default)]
pub(super) struct Readings {
    pub extent: Reading<Extent>,
    pub history: Reading<Vec<(Moment, Metres)>>,
    pub depth: Reading<Metres>,
}

impl Readings {
    /// `is_moving` while the time is being played or dragged.
    pub fn update(&mut self, gauge: Option<DVec2>, is_moving: bool, workspace: &mut Workspace) {
        let map = workspace.map();
        let Some(water) = topmost_water(&map) else { return *self = Self::default() };
        let (time, cells) = (map.stage.time, MEASURED_CELLS[usize::from(!is_moving)]);
        let data = water.stamp.and(&map.surface().stamp(water.bounds));
        let parts = || -> (Arc<Water>, Surface) { (water.clone(), map.surface().clone()) };

        let (water, surface) = parts();
        self.extent.follow(Stamp::of(&(data, time, cells)), workspace, move || water.extent(&surface, time, cells));
        let Some(point) = gauge else { return (self.history, self.depth) = Default::default() };
        let (water, surface) = parts();
        self.history.follow(Stamp::of(&(data, point)), workspace, move || water.history(&surface, point));
        let (water, surface) = parts();
        self.depth.follow(Stamp::of(&(data, point, time)), workspace, move || water.depth(&surface, point, time));
    }
}
