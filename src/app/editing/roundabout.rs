//! The tool that turns a crossing into a roundabout, and back.

use super::session::{consult, edit};
use super::snap;
use super::trace::{longest_reach, place};
use crate::app::kit::{Tool, ToolInfo};
use crate::app::sight::{Gesture, Marks, Pointer};
use crate::app::ui::icons::Icon;
use crate::app::ui::{Shortcut, theme, widgets};
use crate::app::workspace::Workspace;
use crate::layers::{Found, Worksheet};
use crate::scene::edits::{Anchor, EditedFeature, Shape};
use crate::space::Metres;
use glam::DVec2;
use imgui::{Key, Ui};
use std::f64::consts::TAU;

pub(super) const INFO: ToolInfo = ToolInfo {
    name: "Roundabout",
    about: "Click a crossing of roads to turn it into a roundabout, and again to turn it back.",
    icon: Icon("M7 12A5 5 0 0 0 17 12A5 5 0 0 0 7 12M12 2V7M12 17V22M2 12H7M17 12H22"),
    shortcut: Shortcut::key(Key::R),
    group: "vectors",
};

const ATTRIBUTE: &str = "roundabout";
/// Lines that come this near to each other meet.
const MEETING: Metres = 1.0;
/// A marker this near to a crossing is that crossing's.
const MARKED: Metres = 5.0;
/// Enough for lines that cross at 15 degrees.
const PROJECTIONS: usize = 100;

pub(super) struct Roundabout {
    radius: Metres,
    /// The crossing under the pointer, and the layer of one of its lines.
    crossing: Option<(DVec2, String)>,
}

impl Default for Roundabout {
    fn default() -> Self {
        Self { radius: 14.0, crossing: None }
    }
}

impl Roundabout {
    fn toggle(&self, center: DVec2, layer: &str, workspace: &mut Workspace) {
        let mut markers = consult(workspace, |sheet| sheet.near(center, MARKED));
        markers.retain(|Found { feature, .. }| {
            matches!(feature.shape, Shape::Points(_))
                && feature.attributes.get(ATTRIBUTE).is_some_and(|is| !is.is_null())
        });
        workspace.project.document.end_gesture();
        edit(workspace, if markers.is_empty() { "Make roundabout" } else { "Remove roundabout" }, |sheet| {
            if markers.is_empty() {
                // With a node in common, the roads and the marker are dragged as one.
                snap::weld(sheet, center, false);
                let attributes = [(ATTRIBUTE.to_owned(), self.radius.into()), ("style".to_owned(), "road".into())];
                let shape = Shape::Points(vec![Anchor::corner(center)]);
                sheet.edits.add(layer, EditedFeature { shape, attributes: attributes.into_iter().collect() });
            }
            markers.iter().for_each(|marker| sheet.edits.delete(&marker.address));
        });
    }
}

impl Tool for Roundabout {
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool {
        match (pointer.gesture, &self.crossing) {
            (Gesture::Hover, _) => {
                let reach = (2.0 * longest_reach(pointer)).max(self.radius);
                self.crossing = place(pointer).and_then(|at| consult(workspace, |sheet| crossing(sheet, at, reach)));
            }
            (Gesture::Press, Some((center, layer))) => self.toggle(*center, layer, workspace),
            _ => return false,
        }
        self.crossing.is_some()
    }

    fn hint(&self, _: &Workspace) -> String {
        match self.crossing {
            Some(_) => "Click to make a roundabout here, or to take it away.".into(),
            None => "Point at a place where roads meet. Drag to pan.".into(),
        }
    }

    fn draw_over(&self, marks: &Marks, workspace: &Workspace) {
        let Some((center, _)) = self.crossing.as_ref().filter(|_| workspace.cursor.is_some()) else { return };
        let ring: Vec<_> =
            (0..=48).map(|step| center + DVec2::from_angle(TAU * f64::from(step) / 48.0) * self.radius).collect();
        marks.draped_line(&ring, theme::HANDLE, 1.5);
        snap::mark(marks, Some(*center));
    }

    fn options(&mut self, ui: &Ui, _: &mut Workspace) {
        widgets::slider(ui, "##radius", &mut self.radius, [5.0, 60.0], 0);
        widgets::tooltip(ui, "The radius of the ring, in metres.");
    }
}

/// The nearest place where two lines of features meet. Going back and forth between the lines' nearest points ends there.
fn crossing(sheet: &Worksheet, at: DVec2, reach: Metres) -> Option<(DVec2, String)> {
    let mut lines = sheet.near(at, reach);
    lines.retain(|found| matches!(found.feature.shape, Shape::Lines(_)) && sheet.is_of_features(&found.address));
    lines.truncate(5);
    let meeting = |first: &Shape, second: &Shape| {
        let mut point = first.nearest(at)?.point;
        for _ in 0..PROJECTIONS {
            let across = second.nearest(point)?.point;
            let before = std::mem::replace(&mut point, first.nearest(across)?.point);
            if before.distance(point) < 1e-5 {
                break;
            }
        }
        (second.nearest(point)?.point.distance(point) < MEETING).then_some(point)
    };
    let pairs = (0..lines.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    let meetings =
        pairs.filter_map(|[first, second]| meeting(&lines[first].feature.shape, &lines[second].feature.shape));
    let center = snap::nearest(meetings, at, reach)?;
    let nodes = lines.iter().flat_map(|line| line.feature.shape.anchors()).map(|anchor| anchor.point);
    Some((snap::nearest(nodes, center, MEETING).unwrap_or(center), lines[0].address.layer.clone()))
}
