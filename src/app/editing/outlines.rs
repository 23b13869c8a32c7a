//! The selection, drawn over the map.

use super::session::{Session, consult};
use crate::app::sight::Marks;
use crate::app::ui::theme;
use crate::app::workspace::Workspace;
use crate::features::bezier::flatten;
use crate::scene::edits::{Shape, Side};
use crate::space::Bounds;
use glam::DVec2;

/// Of a larger selection, only so many features are outlined, and so many have nodes that can be taken hold of.
const MOST_OUTLINED: usize = 300;
pub(super) const MOST_WITH_NODES: usize = 40;
/// In one pane. More would hide the map.
const MOST_NODES: usize = 400;
const MOST_SIDES: usize = 1500;

pub(super) fn draw_selection(marks: &Marks, session: &Session, workspace: &Workspace) {
    for found in consult(workspace, |sheet| session.features(sheet, MOST_OUTLINED)) {
        draw_shape(marks, &found.feature.shape, theme::ACCENT);
    }
}

pub(super) fn draw_shape(marks: &Marks, shape: &Shape, color: [f32; 4]) {
    if let Shape::Points(points) = shape {
        let points = points.iter().take(MOST_NODES);
        return points.for_each(|anchor| marks.handle(marks.sight.on_ground(anchor.point), color, true));
    }
    let target = marks.sight.view.camera.target;
    let (pixel, everywhere) = (marks.sight.pixel_size(target), Bounds::at(target.truncate()).grown(1e8));
    for path in shape.paths() {
        let mut points = flatten(path, shape.is_closed(), pixel / 3.0, everywhere);
        let (last, least) = (points.last().copied(), length(&points) / MOST_SIDES as f64);
        points.dedup_by(|next, kept| next.distance(*kept) < least.max(pixel));
        points.extend(last);
        marks.draped_line(&points, color, 1.5);
    }
}

/// With the handles of the chosen node. Whatever lies at `lit` is drawn larger.
pub(super) fn draw_nodes(marks: &Marks, session: &Session, lit: Option<DVec2>, workspace: &Workspace) {
    let (sight, features) = (&marks.sight, consult(workspace, |sheet| session.features(sheet, MOST_WITH_NODES)));
    let anchors = || features.iter().flat_map(|found| found.feature.shape.anchors());
    let (pane, mut last) = (Bounds { min: DVec2::ZERO, max: sight.view.size.as_dvec2() }, DVec2::INFINITY);
    let apart = anchors().map(|anchor| sight.on_ground(anchor.point)).filter(|point| {
        let pixel = sight.view.project(*point).filter(|pixel| pane.contains(*pixel));
        pixel.filter(|pixel| pixel.distance(last) > 10.0 * sight.scale).inspect(|pixel| last = *pixel).is_some()
    });
    apart.take(MOST_NODES).for_each(|point| marks.handle(point, theme::ACCENT, lit == Some(point.truncate())));
    for anchor in anchors().filter(|anchor| Some(anchor.point) == session.node) {
        let tips = [Side::Before, Side::After].map(|side| anchor.point + anchor.handle(side));
        for tip in tips.into_iter().filter(|tip| *tip != anchor.point) {
            marks.line([anchor.point, tip].map(|point| sight.on_ground(point)), theme::TEXT, 1.0);
            marks.handle(sight.on_ground(tip), theme::WARNING, lit == Some(tip));
        }
        marks.handle(sight.on_ground(anchor.point), theme::HANDLE, true);
    }
}

fn length(points: &[DVec2]) -> f64 {
    points.windows(2).map(|side| side[0].distance(side[1])).sum()
}
