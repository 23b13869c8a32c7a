//! The part of a polygon that lies in one tile, as the cap and the rim of its volume.

use crate::space::Bounds;
use glam::DVec2;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;

pub(crate) struct Area {
    /// Its place among the tile's symbols.
    pub symbol: usize,
    /// Areas are painted by tier, and within a tier by symbol.
    pub tier: u32,
    pub bounds: Bounds,
    pub vertices: Vec<DVec2>,
    /// Anticlockwise, and not overlapping.
    pub triangles: Vec<[u32; 3]>,
    /// The edges that only one triangle has, with that triangle on their left.
    pub rim: Vec<[u32; 2]>,
}

impl Area {
    /// What `rings` enclose within `square` by the even-odd rule, however they wind and cross.
    ///
    /// A fan would do for one sound polygon, as in Schneider and Klein. Triangles that stay inside let the cap follow
    /// the terrain closely, and let a whole batch count in one stencil without cancelling out.
    pub(super) fn within(rings: Vec<Vec<DVec2>>, square: Bounds, symbol: usize) -> Vec<Self> {
        let clipped = rings.into_iter().map(|ring| clip_ring(ring, square)).filter(|ring| ring.len() >= 3);
        let local: Vec<Vec<[f64; 2]>> =
            clipped.map(|ring| ring.iter().map(|point| (*point - square.min).to_array()).collect()).collect();
        let shapes = local.simplify_shape(FillRule::EvenOdd);
        shapes.iter().map(|shape| Self::triangulated(shape, square.min, symbol)).collect()
    }

    pub(super) fn rectangle(bounds: Bounds, symbol: usize) -> Self {
        Self::new(bounds.corners().into(), vec![[0, 1, 2], [0, 2, 3]], symbol)
    }

    fn triangulated(rings: &[Vec<[f64; 2]>], origin: DVec2, symbol: usize) -> Self {
        let ends = rings.iter().scan(0, |count, ring| {
            *count += ring.len() as u32;
            Some(*count)
        });
        let (holes, points) = (Vec::from_iter(ends.take(rings.len().saturating_sub(1))), rings.concat());
        let mut indices = Vec::new();
        earcut::Earcut::new().earcut_slice(&points, &holes, &mut indices);
        // Compact triangles span fewer heights, so the volume is lower, and they are quicker to draw than slivers.
        earcut::refine(&mut indices, &points);
        let anticlockwise = |&[a, b, c]: &[u32; 3]| {
            let [p, q, r] = [a, b, c].map(|index| DVec2::from(points[index as usize]));
            if (q - p).perp_dot(r - p) >= 0.0 { [a, b, c] } else { [a, c, b] }
        };
        let triangles = indices.as_chunks().0.iter().map(anticlockwise).collect();
        Self::new(points.iter().map(|point| origin + DVec2::from(*point)).collect(), triangles, symbol)
    }

    /// Taking the rim from the triangles closes the volume whatever the triangulation has made of the rings.
    fn new(vertices: Vec<DVec2>, triangles: Vec<[u32; 3]>, symbol: usize) -> Self {
        let mut edges: Vec<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        edges.sort_unstable_by_key(|&[from, to]| (from.min(to), from.max(to)));
        let mut rim: Vec<[u32; 2]> = Vec::with_capacity(vertices.len());
        for [from, to] in edges {
            if rim.pop_if(|last| *last == [to, from]).is_none() {
                rim.push([from, to]);
            }
        }
        Self { symbol, tier: 0, bounds: Bounds::around(vertices.iter().copied()), vertices, triangles, rim }
    }
}

/// After Sutherland and Hodgman.
fn clip_ring(mut ring: Vec<DVec2>, square: Bounds) -> Vec<DVec2> {
    for (axis, limit, inwards) in [0, 1].into_iter().flat_map(|i| [(i, square.min[i], 1.0), (i, square.max[i], -1.0)]) {
        let is_inside = |point: &DVec2| (point[axis] - limit) * inwards >= 0.0;
        if ring.iter().all(is_inside) {
            continue;
        }
        let mut kept = Vec::new();
        for (from, to) in ring.last().into_iter().chain(&ring).zip(&ring) {
            if is_inside(from) != is_inside(to) {
                let mut crossing = from.lerp(*to, (limit - from[axis]) / (to[axis] - from[axis]));
                crossing[axis] = limit;
                kept.push(crossing);
            }
            kept.extend(is_inside(to).then_some(*to));
        }
        ring = kept;
    }
    ring
}
