//! Changing shapes. A *node* is a point at which shapes have anchors; all of those move and go together.

use super::shapes::{Anchor, Shape};
use crate::space::Metres;
use glam::{DVec2, dvec2};
use kurbo::{CubicBez, Line, ParamCurve, ParamCurveNearest, Point};

/// A new anchor this near to an old one takes its place.
const SAME_NODE: Metres = 0.05;
/// Handles that are in line to within this many radians stay so.
const SMOOTH: f64 = 0.02;

/// Which of an anchor's handles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Before,
    After,
}

/// A place on a line or an outline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub point: DVec2,
    path: usize,
    /// The anchor that its arc starts at, and the arc's parameter.
    anchor: usize,
    share: f64,
}

impl Anchor {
    pub fn is_corner(&self) -> bool {
        self.before == DVec2::ZERO && self.after == DVec2::ZERO
    }

    /// With handles in line, each a third as long as the way to its neighbour.
    pub fn smooth_between(self, previous: DVec2, next: DVec2) -> Self {
        let third = (next - previous).normalize_or_zero() / 3.0;
        Self { before: -third * self.point.distance(previous), after: third * self.point.distance(next), ..self }
    }

    pub fn handle(&self, side: Side) -> DVec2 {
        if side == Side::Before { self.before } else { self.after }
    }

    /// If the path is smooth here and `keeps_smooth`, the other handle turns along.
    pub fn set_handle(&mut self, side: Side, offset: DVec2, keeps_smooth: bool) {
        let is_smooth = self.before.dot(self.after) < 0.0 && (-self.before).angle_to(self.after).abs() < SMOOTH;
        let (own, other) = match side {
            Side::Before => (&mut self.before, &mut self.after),
            Side::After => (&mut self.after, &mut self.before),
        };
        *own = offset;
        if let Some(direction) = offset.try_normalize().filter(|_| is_smooth && keeps_smooth) {
            *other = -direction * other.length();
        }
    }
}

impl Shape {
    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Areas(_))
    }

    pub fn anchors(&self) -> impl Iterator<Item = &Anchor> {
        self.paths().into_iter().flatten()
    }

    pub fn anchors_mut(&mut self) -> impl Iterator<Item = &mut Anchor> {
        self.paths_mut().into_iter().flatten()
    }

    pub fn has_node(&self, node: DVec2) -> bool {
        self.anchors().any(|anchor| anchor.point == node)
    }

    pub fn move_node(&mut self, node: DVec2, to: DVec2) {
        self.anchors_mut().filter(|anchor| anchor.point == node).for_each(|anchor| anchor.point = to);
    }

    /// Nothing for points.
    pub fn nearest(&self, point: DVec2) -> Option<Spot> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for (path, anchors) in self.paths().into_iter().enumerate().filter(|_| !matches!(self, Self::Points(_))) {
            let next = anchors.iter().skip(1).chain(anchors.first().filter(|_| self.is_closed()));
            for (anchor, arc) in anchors.iter().zip(next).map(|(from, to)| from.arc_to(to)).enumerate() {
                let reach = arc.iter().map(|control| control.distance(arc[0])).fold(0.0, f64::max);
                if point.distance(arc[0]) - reach < least {
                    let (share, on_arc) = nearest_on(arc, point);
                    if on_arc.distance(point) < least {
                        (best, least) = (Some(Spot { point: on_arc, path, anchor, share }), on_arc.distance(point));
                    }
                }
            }
        }
        best
    }

    /// Gives it an anchor at `node`. If that lies on it, its course stays as it is.
    pub fn insert_node(&mut self, node: DVec2) {
        let Some(Spot { path, anchor, share, .. }) = self.nearest(node).filter(|_| !self.has_node(node)) else {
            return;
        };
        let path = self.paths_mut().swap_remove(path);
        let next = (anchor + 1) % path.len();
        if let Some(near) = [anchor, next].into_iter().find(|near| path[*near].point.distance(node) < SAME_NODE) {
            path[near].point = node;
            return;
        }
        let [a, b, c, d] = path[anchor].arc_to(&path[next]);
        let height = path[anchor].height.zip(path[next].height).map(|(from, to)| from + (to - from) * share);
        let mut new = Anchor { height, ..Anchor::corner(node) };
        if a != b || c != d {
            // De Casteljau's construction.
            let (ab, bc, cd) = (a.lerp(b, share), b.lerp(c, share), c.lerp(d, share));
            let (abc, bcd) = (ab.lerp(bc, share), bc.lerp(cd, share));
            (new.before, new.after) = ((abc - bcd) * share, (bcd - abc) * (1.0 - share));
            path[anchor].after *= share;
            path[next].before *= 1.0 - share;
        }
        path.insert(anchor + 1, new);
    }

    /// A line or a ring that is left too short goes too. Nothing if no part remains.
    pub fn without_node(mut self, node: DVec2) -> Option<Self> {
        self.paths_mut().into_iter().for_each(|path| path.retain(|anchor| anchor.point != node));
        match &mut self {
            Self::Points(_) => {}
            Self::Lines(lines) => lines.retain(|line| line.len() > 1),
            Self::Areas(areas) => {
                areas.retain(|rings| rings.first().is_some_and(|outer| outer.len() > 2));
                areas.iter_mut().for_each(|rings| rings.retain(|ring| ring.len() > 2));
            }
        }
        let remains = self.anchors().next().is_some();
        remains.then_some(self)
    }

    /// Makes a corner smooth, and anything else a corner.
    pub fn toggle_corner(&mut self, node: DVec2) {
        let is_closed = self.is_closed();
        for path in self.paths_mut() {
            let Some(at) = path.iter().position(|anchor| anchor.point == node) else { continue };
            let last = path.len() - 1;
            let before = at.checked_sub(1).unwrap_or(if is_closed { last } else { 0 });
            let after = if is_closed { (at + 1) % path.len() } else { last.min(at + 1) };
            path[at] = match path[at].is_corner() {
                true => path[at].smooth_between(path[before].point, path[after].point),
                false => Anchor { before: DVec2::ZERO, after: DVec2::ZERO, ..path[at] },
            };
        }
    }

    /// Cuts a line at an inner node, and returns what came after it.
    pub fn split_off(&mut self, node: DVec2) -> Option<Self> {
        let Self::Lines(lines) = self else { return None };
        lines.iter_mut().find_map(|line| {
            let at = (1..line.len().saturating_sub(1)).find(|at| line[*at].point == node)?;
            let tail = line[at..].to_vec();
            line.truncate(at + 1);
            Some(Self::Lines(vec![tail]))
        })
    }

    /// One line through all of `lines`, each put on by its nearest end. Gaps are closed by straight sides.
    pub fn joined(mut lines: Vec<Vec<Anchor>>) -> Option<Self> {
        lines.retain(|line| !line.is_empty());
        let mut whole = (lines.len() > 1).then(|| lines.remove(0))?;
        let end = |line: &[Anchor], is_last: bool| line[if is_last { line.len() - 1 } else { 0 }].point;
        let ends = [(true, false), (true, true), (false, true), (false, false)];
        while let Some((_, index, (at_last, by_last))) = (0..lines.len())
            .flat_map(|index| ends.map(|by| (end(&whole, by.0).distance(end(&lines[index], by.1)), index, by)))
            .min_by(|a, b| a.0.total_cmp(&b.0))
        {
            let line = if at_last == by_last { reversed(lines.remove(index)) } else { lines.remove(index) };
            whole = if at_last { chained(whole, line) } else { chained(line, whole) };
        }
        Some(Self::Lines(vec![whole]))
    }

    fn paths_mut(&mut self) -> Vec<&mut Vec<Anchor>> {
        match self {
            Self::Points(points) => vec![points],
            Self::Lines(lines) => lines.iter_mut().collect(),
            Self::Areas(areas) => areas.iter_mut().flatten().collect(),
        }
    }
}

/// The parameter, and the point there.
fn nearest_on(arc: [DVec2; 4], point: DVec2) -> (f64, DVec2) {
    fn on(curve: impl ParamCurve + ParamCurveNearest) -> (f64, Point) {
        let share = curve.nearest(Point::ZERO, 1e-4).t;
        (share, curve.eval(share))
    }
    let [a, b, c, d] = arc.map(|control| Point::new(control.x - point.x, control.y - point.y));
    let (share, found) = if a == b && c == d { on(Line::new(a, d)) } else { on(CubicBez::new(a, b, c, d)) };
    (share, point + dvec2(found.x, found.y))
}

fn reversed(line: Vec<Anchor>) -> Vec<Anchor> {
    line.into_iter().rev().map(|anchor| Anchor { before: anchor.after, after: anchor.before, ..anchor }).collect()
}

fn chained(mut head: Vec<Anchor>, mut tail: Vec<Anchor>) -> Vec<Anchor> {
    let last = head.len() - 1;
    if head[last].point.distance(tail[0].point) < SAME_NODE {
        head[last].after = tail.remove(0).after;
    } else {
        (head[last].after, tail[0].before) = (DVec2::ZERO, DVec2::ZERO);
    }
    head.extend(tail);
    head
}
