//! The least and greatest height of the drawn patches, cell by cell, so that volumes can hug them.

use crate::space::{Bounds, Grid};
use crate::terrain::Patch;
use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};

/// Along a side. More makes the volumes tighter, and fitting them slower.
const CELLS: usize = 96;
/// A query takes the first level at which it spans no more cells than this.
const SPAN: usize = 4;

/// Of no ground at all if `low` is above `high`.
#[derive(Clone, Copy)]
pub(super) struct Heights {
    pub low: f32,
    pub high: f32,
}

impl Heights {
    pub const NONE: Self = Self { low: f32::INFINITY, high: f32::NEG_INFINITY };

    pub fn is_none(self) -> bool {
        self.low > self.high
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

/// It holds at any blend of the patches.
pub(super) struct HeightGrid {
    origin: DVec2,
    cells_per_metre: f64,
    /// Each half as fine as the last.
    levels: Vec<Grid<Heights>>,
}

impl HeightGrid {
    pub fn new(square: Bounds, patches: &[&Patch]) -> Self {
        let (origin, cells_per_metre) = (square.min, CELLS as f64 / square.size().x);
        let mut cells = Grid::filled(CELLS, CELLS, Heights::NONE);
        for patch in patches {
            let place = |vertex: &crate::terrain::Vertex| {
                let point = patch.origin + Vec3::from(vertex.position).xy().as_dvec2();
                ((point - origin) * cells_per_metre).as_vec2()
            };
            let places: Vec<_> = patch.vertices.iter().map(place).collect();
            for face in patch.faces() {
                let corners = face.map(|index| places[usize::from(index)]);
                let [min, max] = [Vec2::min, Vec2::max].map(|pick| pick(pick(corners[0], corners[1]), corners[2]));
                if max.min_element() >= 0.0 && min.max_element() <= CELLS as f32 {
                    let vertices = face.map(|index| patch.vertices[usize::from(index)]);
                    let [own, coarse] =
                        [0.0, 1.0].map(|blend| Vec3::from(vertices.map(|vertex| vertex.blended(blend).z)));
                    add_triangle(&mut cells, corners, [min, max], [own.min(coarse), own.max(coarse)]);
                }
            }
        }
        let halved = |finer: &Grid<Heights>| {
            let side = finer.columns / 2;
            let quarter = |x: usize, y: usize| finer[(2 * x, y)].union(finer[(2 * x + 1, y)]);
            (finer.columns > SPAN)
                .then(|| Grid::from_fn(side, side, |x, y| quarter(x, 2 * y).union(quarter(x, 2 * y + 1))))
        };
        Self { origin, cells_per_metre, levels: std::iter::successors(Some(cells), halved).collect() }
    }

    pub fn within(&self, bounds: Bounds) -> Heights {
        let [[west, south], [east, north]] =
            [bounds.min, bounds.max].map(|corner| cell_at(((corner - self.origin) * self.cells_per_metre).as_vec2()));
        let level = ((east - west).max(north - south) / SPAN).checked_ilog2().map_or(0, |bits| bits as usize + 1);
        let level = level.min(self.levels.len() - 1);
        let rows =
            (south >> level..(north >> level) + 1).map(|y| &self.levels[level].row(y)[west >> level..=east >> level]);
        rows.flatten().fold(Heights::NONE, |all, cell| all.union(*cell))
    }
}

fn cell_at(place: Vec2) -> [usize; 2] {
    place.to_array().map(|position| (position as usize).min(CELLS - 1))
}

/// Each cell that the triangle touches gets the range of its plane there. `lows` and `highs` are at its corners.
fn add_triangle(cells: &mut Grid<Heights>, [a, b, c]: [Vec2; 3], [min, max]: [Vec2; 2], [lows, highs]: [Vec3; 2]) {
    /// From a cell's centre, with a little to spare for rounding.
    const HALF: f32 = 0.52;
    let ([west, south], [east, north]) = (cell_at(min - 0.01), cell_at(max + 0.01));
    let (whole, area) = (Heights { low: lows.min_element(), high: highs.max_element() }, (b - a).perp_dot(c - a));
    let is_small = (east - west).max(north - south) < 2 || area.abs() < 0.01;
    // The weights of the three corners change by these for each cell east and north.
    let (eastwards, northwards) =
        (Vec3::new(b.y - c.y, c.y - a.y, a.y - b.y) / area, Vec3::new(c.x - b.x, a.x - c.x, b.x - a.x) / area);
    let [lows, highs] = [lows, highs].map(|heights| heights - whole.low);
    let spread = |values: Vec3| HALF * (values.dot(eastwards).abs() + values.dot(northwards).abs());
    let (slack, below, above) = (HALF * (eastwards.abs() + northwards.abs()), spread(lows), spread(highs));
    for y in south..north + 1 {
        let mut weights = Vec3::X + eastwards * (west as f32 + 0.5 - a.x) + northwards * (y as f32 + 0.5 - a.y);
        for cell in &mut cells.row_mut(y)[west..=east] {
            if is_small {
                *cell = cell.union(whole);
            } else if (weights + slack).min_element() >= 0.0 {
                let low = (whole.low + weights.dot(lows) - below).clamp(whole.low, whole.high);
                let high = (whole.low + weights.dot(highs) + above).clamp(whole.low, whole.high);
                *cell = cell.union(Heights { low, high });
            }
            weights += eastwards;
        }
    }
}
