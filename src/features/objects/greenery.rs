//! Trees and hedges, at regular distances along the whole line.

use super::{Instance, LEAST_SIZE, Model, Site};
use crate::error::Result;
use crate::features::coverage::Taken;
use crate::features::element::{Dimension, Element};
use crate::features::style::Role;
use crate::features::trace::Trace;
use crate::space::Metres;
use glam::{DVec2, DVec3};

/// From the verge to the trees, and to a hedge.
const SETBACKS: [Metres; 2] = [2.0, 1.2];
/// The length of one copy of the hedge, where it is seen closely.
const HEDGE_LENGTH: Metres = 3.0;

pub(super) fn add(site: &mut Site, element: &Element, taken: &Taken) -> Result<()> {
    let style = &element.style;
    let has_trees = style.trees > 0.0 && style.tree_height > LEAST_SIZE * site.grain;
    let has_hedge = 2.0 * style.hedge > LEAST_SIZE * site.grain;
    if element.dimension == Dimension::Point {
        let point = element.bounds.center();
        return if has_trees && site.holds(point) { tree(site, element, point, 0) } else { Ok(()) };
    }
    let offsets = SETBACKS.map(|setback| match (style.kind, element.half_width() + style.verge + setback) {
        (Role::Cover, _) => vec![0.0],
        (_, offset) => vec![offset, -offset],
    });
    for trace in element.traces() {
        for (side, &offset) in offsets[0].iter().enumerate().filter(|_| has_trees) {
            for (number, [from, to]) in sections(site, trace, style.trees.max(2.0), offset) {
                if !taken.contains(from.midpoint(to)) {
                    tree(site, element, from.midpoint(to), (2 * number + side) as u64)?;
                }
            }
        }
        for &offset in offsets[1].iter().filter(|_| has_hedge) {
            let length = if site.is_fine() { HEDGE_LENGTH } else { 3.0 * HEDGE_LENGTH };
            for (number, ends @ [from, to]) in sections(site, trace, length, offset) {
                if ![from, from.midpoint(to), to].into_iter().any(|point| site.holds(point) && taken.contains(point)) {
                    hedge(site, element, ends, number as u64)?;
                }
            }
        }
    }
    Ok(())
}

/// The numbers and ends of even sections, about `length` long and `offset` to the left, whose middles the site holds.
fn sections(site: &Site, trace: &Trace, length: Metres, offset: Metres) -> Vec<(usize, [DVec2; 2])> {
    let count = (trace.length() / length).round().max(1.0);
    let step = trace.length() / count;
    let near = trace.intervals_in(site.region.grown(offset.abs() + step));
    let mut numbers: Vec<_> =
        near.iter().flat_map(|[from, to]| (from / step) as usize..(to / step).ceil().min(count) as usize).collect();
    numbers.dedup();
    let beside = |along: Metres| trace.at(along) + trace.heading(along).perp() * offset;
    let section = |number: usize| {
        let [from, middle, to] = [0.0, 0.5, 1.0].map(|share| beside((number as f64 + share) * step));
        // Round a bend, the section moves out to where its middle should be.
        (number, [from, to].map(|end| end + middle - from.midpoint(to)))
    };
    numbers.into_iter().map(section).filter(|(_, [from, to])| site.holds(from.midpoint(*to))).collect()
}

fn tree(site: &mut Site, element: &Element, point: DVec2, number: u64) -> Result<()> {
    let Some(ground) = site.ground.height(point)? else { return Ok(()) };
    let [size, turn, girth, light] = [0, 1, 2, 3].map(|salt| element.chance(number * 8 + salt));
    let height = element.style.tree_height * (0.8 + 0.35 * size);
    let width = height * (0.6 + 0.15 * girth);
    let course = (DVec2::from_angle(turn * std::f64::consts::TAU) * width).extend(0.0);
    let model = if site.is_fine() { Model::Tree } else { Model::DistantTree };
    site.place(model, instance(site, point.extend(ground), course, [width, height], light));
    Ok(())
}

fn hedge(site: &mut Site, element: &Element, [from, to]: [DVec2; 2], number: u64) -> Result<()> {
    let Some((first, last)) = site.ground.height(from)?.zip(site.ground.height(to)?) else { return Ok(()) };
    let (from, to) = (from.extend(first), to.extend(last));
    let [tall, wide, light] = [4, 5, 6].map(|salt| element.chance(number * 8 + salt));
    let size = [0.7 + 0.12 * wide, 0.93 + 0.14 * tall].map(|share| share * element.style.hedge);
    site.place(Model::Hedge, instance(site, from.midpoint(to), to - from, size, 0.35 + 0.3 * light));
    Ok(())
}

fn instance(site: &Site, foot: DVec3, course: DVec3, size: [Metres; 2], lightness: f64) -> Instance {
    Instance {
        foot: (foot - site.objects.mesh.origin).as_vec3().into(),
        course: course.as_vec3().into(),
        size: size.map(|side| side as f32),
        shade: [0.8 + 0.4 * lightness, 0.88 + 0.24 * lightness, 0.95].map(|share| share as f32),
    }
}
