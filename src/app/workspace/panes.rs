//! All the views of the map, in whichever window.

use super::pane::{DeskId, Pane};
use super::waker::Waker;
use crate::app::steering;
use crate::layers::Map;
use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PaneId(u32);

/// There is always at least one.
pub(crate) struct Panes {
    panes: BTreeMap<PaneId, Pane>,
    /// The one that was last clicked or steered, which menus and panels act on.
    pub active: PaneId,
    count: u32,
    waker: Waker,
}

impl Panes {
    pub(super) fn new(map: &Map, waker: &Waker) -> Self {
        let (active, mut first) = (PaneId(0), Pane::new(map, false, waker));
        first.desk = Some(DeskId::FIRST);
        Self { panes: BTreeMap::from([(active, first)]), active, count: 1, waker: waker.clone() }
    }

    /// A plan starts on the whole terrain, and any other pane where `main` is.
    pub fn add(&mut self, map: &Map, is_plan: bool) -> PaneId {
        let (id, mut pane) = (PaneId(self.count), Pane::new(map, is_plan, &self.waker));
        if !is_plan && !self[self.main()].is_plan {
            pane.camera = self[self.main()].camera;
        }
        self.count += 1;
        self.panes.insert(id, pane);
        id
    }

    /// The last one stays.
    pub fn remove(&mut self, id: PaneId) {
        if self.panes.len() > 1 {
            self.panes.remove(&id);
        }
        if !self.contains(self.active) {
            self.active = self.main();
        }
    }

    pub fn contains(&self, id: PaneId) -> bool {
        self.panes.contains_key(&id)
    }

    /// The active pane if it is in 3D, or else the oldest that is; failing both, the oldest plan.
    pub fn main(&self) -> PaneId {
        let best = self.iter().min_by_key(|(id, pane)| (pane.is_plan, *id != self.active));
        best.map_or(self.active, |(id, _)| id)
    }

    /// Oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (PaneId, &Pane)> {
        self.panes.iter().map(|(id, pane)| (*id, pane))
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Pane> {
        self.panes.values_mut()
    }

    pub fn on_desk(&self, desk: DeskId) -> Vec<PaneId> {
        self.iter().filter(|(_, pane)| pane.desk == Some(desk)).map(|(id, _)| id).collect()
    }

    pub(super) fn new_desk(&mut self) -> DeskId {
        self.count += 1;
        DeskId(self.count)
    }

    /// Brings the panes that follow to the middle of one that has moved. True if any had to be.
    pub(super) fn follow(&mut self) -> bool {
        let has_moved = |pane: &Pane| pane.led_from.is_some_and(|from| from != pane.camera.target.truncate());
        let leader = self.iter().find(|(_, pane)| has_moved(pane)).map(|(id, pane)| (id, pane.camera.target));
        let mut any = false;
        for (id, pane) in &mut self.panes {
            if let Some((_, middle)) = leader.filter(|(leader, _)| pane.follows && leader != id) {
                pane.steer(steering::shifted(pane.camera, (middle - pane.camera.target).with_z(0.0)));
                any = true;
            }
            pane.led_from = Some(pane.camera.target.truncate());
        }
        any
    }
}

impl Index<PaneId> for Panes {
    type Output = Pane;

    fn index(&self, id: PaneId) -> &Pane {
        &self.panes[&id]
    }
}

impl IndexMut<PaneId> for Panes {
    fn index_mut(&mut self, id: PaneId) -> &mut Pane {
        self.panes.get_mut(&id).expect("a pane's id is not used after it is removed")
    }
}
