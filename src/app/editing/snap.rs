//! Snapping to other features, and making junctions of it.

use super::session::consult;
use super::trace::{longest_reach, place};
use crate::app::sight::{Marks, Pointer};
use crate::app::ui::{px, theme};
use crate::app::workspace::Workspace;
use crate::layers::Worksheet;
use crate::scene::edits::Address;
use crate::space::Metres;
use glam::DVec2;

/// A point this near to a line was snapped to it.
const ON_LINE: Metres = 0.01;
/// Covers how far the sides that a layer picks by stray from its curves.
const SEARCH: Metres = 1.0;

/// The nearest node within the pointer's reach, or else the nearest place on a line. Lines do not snap to areas, and
/// Ctrl stops all snapping.
pub(super) fn snapped(pointer: &Pointer, is_area: bool, except: &[Address], workspace: &Workspace) -> Option<DVec2> {
    let (point, reach) = (place(pointer).filter(|_| !pointer.control)?, longest_reach(pointer));
    let mut near = consult(workspace, |sheet| sheet.near(point, reach));
    near.retain(|found| !except.contains(&found.address) && (is_area || !found.feature.shape.is_closed()));
    let shapes = || near.iter().map(|found| &found.feature.shape);
    let nodes = shapes().flat_map(|shape| shape.anchors()).map(|anchor| anchor.point);
    let spots = shapes().filter_map(|shape| Some(shape.nearest(point)?.point));
    let is_touched = |near: &DVec2| near.distance(point) <= reach && pointer.touches(pointer.sight.on_ground(*near));
    nearest(nodes.filter(is_touched), point, reach).or_else(|| nearest(spots.filter(is_touched), point, reach))
}

pub(super) fn nearest(points: impl Iterator<Item = DVec2>, to: DVec2, reach: Metres) -> Option<DVec2> {
    points.filter(|point| point.distance(to) <= reach).min_by(|a, b| a.distance(to).total_cmp(&b.distance(to)))
}

/// Gives a node at `point` to the lines, or the areas, that run through it, so that they move together from then on.
pub(super) fn weld(sheet: &mut Worksheet, point: DVec2, is_area: bool) {
    let mut near = sheet.near(point, SEARCH);
    near.retain(|found| {
        let shape = &found.feature.shape;
        shape.is_closed() == is_area && shape.nearest(point).is_some_and(|spot| spot.point.distance(point) < ON_LINE)
    });
    sheet.change(&near, |feature| feature.shape.insert_node(point));
}

/// A ring that says that the pointer has caught on something.
pub(super) fn mark(marks: &Marks, point: Option<DVec2>) {
    if let Some(center) = point.and_then(|point| marks.place(marks.sight.on_ground(point))) {
        for (color, width) in [(theme::BAR, 3.5), (theme::WARNING, 2.0)] {
            marks.list.add_circle(center, px(marks.ui, 9.0), color).thickness(px(marks.ui, width)).build();
        }
    }
}
