//! The ways in which a label can stand at its place, best first.

use super::bids::Bid;
use super::curve::Curve;
use super::ground::Ground;
use crate::layers::labels::{Position, Site};
use crate::space::{Bounds, Pixels};
use glam::{DVec2, dvec2};

/// A line is walked in so many steps to each half of its name, and for at most so many.
const STEPS: f64 = 4.0;
const MAX_STEPS: u32 = 20;

pub(super) enum Stance {
    /// The top left corner of the text, and the top of its leader.
    Level(DVec2, Option<DVec2>),
    Along(Curve),
}

pub(super) struct Form {
    pub stance: Stance,
    /// The room that it takes.
    pub boxes: Vec<Bounds>,
    pub presence: f64,
}

/// `anchor` is the bid's pixel, and `size` the text's.
pub(super) fn forms(bid: &Bid, anchor: DVec2, size: DVec2, ground: &mut Ground) -> Vec<Form> {
    let (keys, ratio) = (&bid.label.style.keys, ground.view.pixel_ratio);
    let (em, gap) = (keys.size.0 * ratio, (keys.gap.0 + keys.dot.0 / 2.0) * ratio);
    let positions: &[Position] = match (keys.position, &bid.label.site) {
        (Position::Auto, Site::Point(_)) => &[Position::Above, Position::Right, Position::Left, Position::Below],
        (Position::Auto, Site::Line(_)) => &[Position::Above, Position::Below],
        (Position::Auto, _) => &[Position::Center],
        _ => std::slice::from_ref(&keys.position),
    };
    // Lines have some room above and below their letters, which need not be kept free.
    let ink = size - dvec2(0.0, 0.25 * em);
    if let Site::Line(_) | Site::Contour(_) = bid.label.site {
        let (half, sides) = (size.x / 2.0, [-1.0, 1.0].map(|sign| walk(bid, anchor, sign, size.x / 2.0, ground)));
        let tolerance = if let Site::Line(_) = bid.label.site { 0.4 * em } else { 0.15 * em };
        let fit = Curve::fit(anchor, [&sides[0], &sides[1]], half, tolerance, bid.fades);
        let Some((curve, presence)) = fit.filter(|(_, presence)| *presence > 0.0) else { return Vec::new() };
        let beside = |position: &Position| curve.lowered(side_of(*position).y * (gap + 0.4 * em));
        return positions.iter().map(|position| along(beside(position), ink, presence)).collect();
    }
    let spot = Bounds::at(anchor).grown(keys.dot.0 * ratio / 2.0);
    let level = |middle: DVec2, leader: Option<DVec2>| Form {
        stance: Stance::Level(middle - size / 2.0, leader),
        boxes: vec![
            Bounds { min: middle - ink / 2.0, max: middle + ink / 2.0 },
            spot.union(Bounds::at(leader.unwrap_or(anchor))),
        ],
        presence: 1.0,
    };
    if keys.leader.0 > 0.0 && !ground.view.is_plan() {
        let top = |rise: f64| anchor - DVec2::Y * (keys.leader.0 * ratio + rise * (size.y + 8.0 * ratio));
        return [0.0, 1.0, 2.0].map(|rise| level(top(rise) - DVec2::Y * size.y / 2.0, Some(top(rise)))).into();
    }
    positions.iter().map(|position| level(anchor + side_of(*position) * (ink / 2.0 + gap), None)).collect()
}

fn side_of(position: Position) -> DVec2 {
    match position {
        Position::Auto | Position::Center => DVec2::ZERO,
        Position::Above => DVec2::NEG_Y,
        Position::Below => DVec2::Y,
        Position::Left => DVec2::NEG_X,
        Position::Right => DVec2::X,
    }
}

fn along(curve: Curve, size: DVec2, presence: f64) -> Form {
    let count = (size.x / size.y.max(1.0)).ceil().max(1.0);
    let half = dvec2(size.x / count, size.y) / 2.0;
    let piece = |index: u32| {
        let (point, direction) = curve.at((2.0 * f64::from(index) + 1.0) * half.x - size.x / 2.0);
        let reach = direction.abs() * half.x + direction.perp().abs() * half.y;
        Bounds { min: point - reach, max: point + reach }
    };
    Form { stance: Stance::Along(curve), boxes: (0..count as u32).map(piece).collect(), presence }
}

/// The pixels of the bid's line or contour, from its anchor one way until they are `reach` from it.
fn walk(bid: &Bid, anchor: DVec2, sign: f64, reach: Pixels, ground: &mut Ground) -> Vec<DVec2> {
    let step = sign * reach / STEPS * ground.pixel(bid.anchor) / ground.view.pixel_ratio;
    let (mut point, mut pixels) = (bid.anchor.truncate(), Vec::new());
    for count in 1..=MAX_STEPS {
        let next = match &bid.label.site {
            Site::Line(course) => ground.at(course.at(bid.along + step * f64::from(count))),
            _ => follow_contour(bid.anchor.z, point, step, ground).map(|next| next.extend(bid.anchor.z)),
        };
        let Some((next, pixel)) = next.and_then(|next| Some((next, ground.view.project(next)?))) else { break };
        point = next.truncate();
        pixels.push(pixel);
        if pixel.distance(anchor) >= reach {
            break;
        }
    }
    pixels
}

fn follow_contour(height: f64, from: DVec2, step: f64, ground: &mut Ground) -> Option<DVec2> {
    let spacing = ground.spacing(from);
    let (from, gradient) = ground.towards(height, from, spacing)?;
    ground.towards(height, from + gradient.normalize().perp() * step, spacing).map(|(point, _)| point)
}
