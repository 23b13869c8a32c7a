//! What the tools and the panel share, and their way to the document.

use super::kinds::Pen;
use super::settings::Settings;
use crate::app::workspace::{Selected, Workspace};
use crate::layers::{Earthworks, Found, Map, Worksheet};
use crate::scene::edits::{Address, FeatureId};
use glam::DVec2;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

pub(super) type Shared = Rc<RefCell<Session>>;

pub(super) struct Session {
    /// The last is the workspace's selection.
    pub selected: Vec<Address>,
    /// Of a selected feature. Its handles show, and commands act on it.
    pub node: Option<DVec2>,
    pub pen: Pen,
    pub brush: Settings,
    pub sketch: Settings,
    /// By all strokes, as last worked out.
    pub moved: Option<Earthworks>,
}

impl Default for Session {
    fn default() -> Self {
        let (brush, sketch) = (Settings::for_brush(), Settings::for_sketch());
        Self { selected: Vec::new(), node: None, pen: Pen::default(), brush, sketch, moved: None }
    }
}

impl Session {
    pub fn select(&mut self, selected: Vec<Address>, workspace: &mut Workspace) {
        let last = selected.last().and_then(|last| consult(workspace, |sheet| sheet.get(last)));
        workspace.selection = last.map(|Found { address, feature }| Selected {
            layer: address.layer,
            feature: address.id.0 as usize,
            attributes: feature.attributes.clone().into(),
        });
        (self.selected, self.node) = (selected, None);
    }

    /// Takes over what another tool has selected, and keeps the attributes that other panels show true.
    pub fn follow(&mut self, workspace: &mut Workspace) {
        let address = |chosen: &Selected| Address { layer: chosen.layer.clone(), id: FeatureId(chosen.feature as u64) };
        let chosen = workspace.selection.as_ref().map(address);
        if chosen.as_ref() != self.selected.last() {
            (self.selected, self.node) = (Vec::from_iter(chosen), None);
        } else if let Some(chosen) = chosen
            && let (Some(found), Some(shown)) =
                (consult(workspace, |sheet| sheet.get(&chosen)), &mut workspace.selection)
        {
            shown.attributes = found.feature.attributes.clone().into();
        }
    }

    /// Up to `most` of the selected features, less those that have gone.
    pub fn features(&self, sheet: &Worksheet, most: usize) -> Vec<Found> {
        self.selected.iter().take(most).filter_map(|address| sheet.get(address)).collect()
    }
}

/// Reads the features that the pane under the pointer shows.
pub(super) fn consult<T: Default>(workspace: &Workspace, read: impl FnOnce(&Worksheet) -> T) -> T {
    let map = map_in_use(workspace);
    Worksheet::new(&map, &workspace.project.document.scene().edited).map(|sheet| read(&sheet)).unwrap_or_default()
}

/// Changes the edits. One label makes one step of the history for as long as a drag lasts.
pub(super) fn edit<T>(workspace: &mut Workspace, label: &str, change: impl FnOnce(&mut Worksheet) -> T) -> Option<T> {
    let (map, document) = (map_in_use(workspace), &mut workspace.project.document);
    let mut sheet =
        Worksheet::new(&map, &document.scene().edited).map_err(|error| workspace.notices.fail(error)).ok()?;
    let outcome = change(&mut sheet);
    document.edit(label, sheet.edits);
    Some(outcome)
}

fn map_in_use(workspace: &Workspace) -> Arc<Map> {
    let pane = workspace.cursor.map(|(pane, _)| pane).filter(|pane| workspace.panes.contains(*pane));
    pane.map_or_else(|| workspace.map(), |pane| workspace.map_of(pane))
}
