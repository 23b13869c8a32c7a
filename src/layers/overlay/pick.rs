//! Which feature lies at a point.

use super::contents::{Contents, Item};
use super::significance::nearest_on;
use super::symbol::Span;
use crate::scene::Length;
use crate::space::{Bounds, Metres};
use glam::{DVec2, DVec3};

/// How far off a point may be: from the middle of what is measured in pixels, and from the edge of what is in metres.
#[derive(Clone, Copy)]
pub(super) struct Slack {
    pub of_pixels: Metres,
    pub of_metres: Metres,
}

/// Markers come before lines and lines before areas, as they are drawn; then the nearest, then the topmost.
///
/// `reach` is the layer's greatest.
pub(super) fn item_at(contents: &Contents, point: DVec2, slack: Slack, reach: Span) -> Option<Item<'_>> {
    let to_side = |from: &DVec3, to: &DVec3| nearest_on([from.truncate(), to.truncate()], point).distance(point);
    let hit = |item: &Item| {
        let (geometry, keys) = (item.geometry, &item.style.keys);
        let within = |width: Length, distance: Option<Metres>| match width {
            Length::Pixels(_) => distance.filter(|away| *away <= slack.of_pixels),
            Length::Metres(width) => distance.filter(|away| *away <= width / 2.0 + slack.of_metres),
        };
        let to_points = geometry.points.iter().map(|place| place.truncate().distance(point)).reduce(f64::min);
        let sides = geometry.lines.iter().flat_map(|line| line.windows(2));
        let to_lines = sides.map(|side| to_side(&side[0], &side[1])).reduce(f64::min);
        let is_inside = geometry.polygons.iter().any(|polygon| encloses(&polygon.rings, point));
        let hits = [within(keys.size, to_points), within(keys.width, to_lines), is_inside.then_some(0.0)];
        hits.into_iter().enumerate().find_map(|(kind, distance)| Some((kind, distance?)))
    };
    let near = contents.within(Bounds::at(point).grown(slack.of_pixels.max(slack.of_metres + reach.metres)));
    let hits = near.into_iter().rev().filter_map(|item| Some((hit(&item)?, item)));
    hits.min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(_, item)| item)
}

/// By the even-odd rule.
fn encloses(rings: &[Vec<DVec3>], point: DVec2) -> bool {
    crossings(rings, point.y).filter(|x| *x > point.x).count() % 2 == 1
}

/// Where rings cross the line that runs east at `y`.
pub(crate) fn crossings(rings: &[Vec<DVec3>], y: f64) -> impl Iterator<Item = f64> {
    let sides = rings.iter().flat_map(|ring| ring.last().into_iter().chain(ring).zip(ring));
    let crossing = sides.filter(move |(from, to)| (from.y <= y) != (to.y <= y));
    crossing.map(move |(from, to)| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y))
}
