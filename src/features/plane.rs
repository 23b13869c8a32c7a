//! Segments and rings on the map. A ring may or may not repeat its first point.

use crate::space::{Bounds, Metres};
use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

pub(super) const EVERYWHERE: Bounds = Bounds { min: DVec2::NEG_INFINITY, max: DVec2::INFINITY };

/// Goes from 0 to 1 with `share`, starting and ending level.
pub(super) fn eased(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The share of the way from `from` to `to` that is nearest to `point`.
pub(super) fn nearest_share(point: DVec2, from: DVec2, to: DVec2) -> f64 {
    ((point - from).dot(to - from) / from.distance_squared(to).max(1e-18)).clamp(0.0, 1.0)
}

pub(super) fn distance_to_segment(point: DVec2, from: DVec2, to: DVec2) -> Metres {
    from.lerp(to, nearest_share(point, from, to)).distance(point)
}

/// How far along each of two segments they cross, ends included.
pub(super) fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<[f64; 2]> {
    let shares = [(c - a).perp_dot(d - c), (c - a).perp_dot(b - a)].map(|area| area / (b - a).perp_dot(d - c));
    shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)).then_some(shares)
}

/// The sides of a ring that have any length.
pub(crate) fn sides(ring: &[DVec2]) -> impl Iterator<Item = [DVec2; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(from, to)| [*from, *to]).filter(|[from, to]| from != to)
}

/// Positive for an anticlockwise ring.
pub(super) fn area(ring: &[DVec2]) -> f64 {
    sides(ring).map(|[from, to]| (from - ring[0]).perp_dot(to - ring[0])).sum::<f64>() / 2.0
}

/// By the even-odd rule.
pub(super) fn contains<'a>(rings: impl IntoIterator<Item = &'a Vec<DVec2>>, point: DVec2) -> bool {
    let passes = |[a, b]: &[DVec2; 2]| {
        (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    rings.into_iter().flat_map(|ring| sides(ring)).filter(passes).count() % 2 == 1
}

/// The part of a ring where `depth`, a linear function, is not negative. After Sutherland and Hodgman.
pub(super) fn cut(ring: &[DVec2], depth: impl Fn(DVec2) -> f64) -> Vec<DVec2> {
    let mut kept = Vec::with_capacity(ring.len() + 2);
    for [from, to] in sides(ring) {
        let (first, second) = (depth(from), depth(to));
        kept.extend((first >= 0.0).then_some(from));
        kept.extend((first * second < 0.0).then(|| from.lerp(to, first / (first - second))));
    }
    kept
}

pub(super) fn clipped(ring: Vec<DVec2>, region: Bounds) -> Vec<DVec2> {
    if ring.iter().all(|point| region.contains(*point)) {
        return ring;
    }
    let within = |ring: Vec<DVec2>, axis: usize| {
        cut(&cut(&ring, |point| point[axis] - region.min[axis]), |point| region.max[axis] - point[axis])
    };
    within(within(ring, 0), 1)
}

/// Anticlockwise triangles that fill rings by the even-odd rule, even if these cross.
pub(crate) fn triangles(rings: &[Vec<DVec2>]) -> Vec<[DVec2; 3]> {
    let Some(&origin) = rings.iter().flatten().next() else { return Vec::new() };
    let local = |ring: &Vec<DVec2>| -> Vec<[f64; 2]> { sides(ring).map(|[from, _]| (from - origin).into()).collect() };
    let rings: Vec<_> = rings.iter().map(local).filter(|ring| ring.len() > 2).collect();
    let (mut earcut, mut indices, mut triangles) = (earcut::Earcut::new(), Vec::<u32>::new(), Vec::new());
    for polygon in rings.simplify_shape(FillRule::EvenOdd) {
        let ends = polygon.iter().scan(0, |end, ring| {
            *end += ring.len() as u32;
            Some(*end)
        });
        let (holes, points): (Vec<_>, _) = (ends.take(polygon.len() - 1).collect(), polygon.concat());
        earcut.earcut(points.iter().copied(), &holes, &mut indices);
        triangles.extend(indices.as_chunks::<3>().0.iter().map(|corners| {
            let [a, b, c] = corners.map(|index| origin + DVec2::from(points[index as usize]));
            if (b - a).perp_dot(c - a) < 0.0 { [a, c, b] } else { [a, b, c] }
        }));
    }
    triangles
}

/// Where the rows `0..rows`, at `y = first + row * step`, are inside the rings: the row, and x from and to.
pub(super) fn scan<'a>(
    rings: impl IntoIterator<Item = &'a Vec<DVec2>>,
    (first, step, rows): (Metres, Metres, usize),
) -> Vec<(usize, Metres, Metres)> {
    let mut crossings = Vec::new();
    for [a, b] in rings.into_iter().flat_map(|ring| sides(ring)) {
        let [low, high] = [a.y.min(b.y), a.y.max(b.y)].map(|y| (((y - first) / step).ceil() as usize).min(rows));
        let x = |row: usize| a.x + ((first + row as f64 * step - a.y) / (b.y - a.y)).clamp(0.0, 1.0) * (b.x - a.x);
        crossings.extend((low..high).map(|row| (row, x(row))));
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    crossings.as_chunks::<2>().0.iter().map(|[(row, from), (_, to)]| (*row, *from, *to)).collect()
}

/// The direction of a ring's longest side.
pub(super) fn grain(ring: &[DVec2]) -> DVec2 {
    let longest = sides(ring).map(|[from, to]| to - from).max_by(|a, b| a.length().total_cmp(&b.length()));
    longest.map_or(DVec2::X, DVec2::normalize)
}
