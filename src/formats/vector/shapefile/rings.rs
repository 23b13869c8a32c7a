//! Sorts the loose rings of a Shapefile record into outlines and their holes.

use crate::formats::vector::model::{Polygon, signed_area};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

/// Up to this many rings, winding is ignored, as many programs get it wrong. Past it, testing every island against
/// the mainland's coast would be slow, and only rings wound against the largest can be holes.
const FEW: usize = 200;
/// How many of the smallest rings whose boxes surround a ring are tested as its parent.
const MAX_CANDIDATES: usize = 32;

pub(super) fn nest(mut rings: Vec<Vec<DVec3>>) -> Vec<Polygon> {
    if rings.len() == 1 {
        return vec![Polygon { rings }];
    }
    let is_sound = |vertex: &DVec3| vertex.xy().abs().cmplt(DVec2::splat(1e100)).all();
    let boxes = rings.iter().enumerate().filter(|(_, ring)| !ring.is_empty() && ring.iter().all(is_sound));
    let boxes = boxes.map(|(index, ring)| {
        let corners: Vec<[f64; 2]> = ring.iter().map(|vertex| vertex.xy().into()).collect();
        GeomWithData::new(Rectangle::from_aabb(AABB::from_points(&corners)), index)
    });
    let mut boxes: Vec<_> = boxes.collect();
    let areas: Vec<f64> = rings.iter().map(|ring| signed_area(ring)).collect();
    boxes.sort_by(|a, b| areas[b.data].abs().total_cmp(&areas[a.data].abs()));
    let tree = RTree::bulk_load(boxes.clone());

    // From the largest down, so that a ring's parent is known to be an outline or a hole by the time it is needed.
    let mut outline_of: Vec<Option<usize>> = vec![None; rings.len()];
    for inner in &boxes {
        let (ring, area, is_many) = (inner.data, areas[inner.data], rings.len() > FEW);
        if is_many && area * areas[boxes[0].data] > 0.0 {
            continue;
        }
        let around = tree.locate_all_at_point(inner.envelope().center()).take(FEW);
        let around = around.filter(|outer| outer.envelope().contains_envelope(&inner.envelope()));
        let mut larger: Vec<usize> =
            around.map(|outer| outer.data).filter(|&outer| areas[outer].abs() > area.abs()).collect();
        larger.sort_by(|&a, &b| areas[a].abs().total_cmp(&areas[b].abs()));
        let is_parent =
            |&outer: &usize| (is_many && Some(&outer) == larger.last()) || surrounds(&rings[outer], &rings[ring]);
        let parent = larger.iter().copied().take(MAX_CANDIDATES).find(is_parent);
        outline_of[ring] = parent.filter(|&parent| outline_of[parent].is_none());
    }

    let mut polygons = vec![Polygon::default(); rings.len()];
    let (outlines, holes): (Vec<usize>, Vec<usize>) = (0..rings.len()).partition(|&ring| outline_of[ring].is_none());
    for ring in outlines.into_iter().chain(holes) {
        polygons[outline_of[ring].unwrap_or(ring)].rings.push(std::mem::take(&mut rings[ring]));
    }
    polygons.retain(|polygon| !polygon.rings.is_empty());
    polygons
}

/// By a vote of three edges' midpoints, since a hole may touch its outline.
fn surrounds(outer: &[DVec3], inner: &[DVec3]) -> bool {
    let midpoint = |third: usize| {
        let start = third * (inner.len() - 1) / 3;
        inner[start].xy().midpoint(inner[(start + 1) % inner.len()].xy())
    };
    let is_inside = |point: &DVec2| {
        let edges = outer.iter().zip(outer.iter().cycle().skip(1));
        let crosses = |(a, b): &(&DVec3, &DVec3)| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        edges.filter(crosses).count() % 2 == 1
    };
    (0..3).map(midpoint).filter(is_inside).count() >= 2
}
