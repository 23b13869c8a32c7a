//! Keeps overlapping areas in the order of their file, although all that share a symbol are painted at once.
//!
//! An area goes up a tier only if it really covers an earlier one that would otherwise be painted after it. So a map of
//! classes that lie side by side needs one pass for each class, however many polygons it has.

use super::area::Area;
use super::symbol::Symbol;
use crate::layers::rules::StyleOrder;
use crate::space::{Bounds, Grid};

/// Overlaps are looked for at so many points along the side of a tile: one in two pixels or more.
const SAMPLES: usize = 256;

pub(super) fn assign_tiers(areas: &mut [Area], symbols: &[Symbol], square: Bounds) {
    if areas.is_sorted_by_key(|area| symbols[area.symbol].order) {
        return;
    }
    let mut topmost = Grid::filled(SAMPLES, SAMPLES, (0, StyleOrder::default()));
    let mut owners = Grid::filled(SAMPLES + 2, SAMPLES + 2, usize::MAX);
    for (index, area) in areas.iter_mut().enumerate() {
        let (cells, order) = (covered_cells(area, square), symbols[area.symbol].order);
        cells.iter().for_each(|(x, y)| owners[(x + 1, y + 1)] = index);
        // Borders that are almost the same overlap in slivers, which do not count.
        let is_inner = |(x, y): &&(usize, usize)| {
            [(0, 1), (2, 1), (1, 0), (1, 2)].iter().all(|(right, up)| owners[(x + right, y + up)] == index)
        };
        let beneath = cells.iter().filter(is_inner).map(|cell| topmost[*cell]).max();
        let (tier, top) = beneath.or_else(|| cells.iter().map(|cell| topmost[*cell]).min()).unwrap_or_default();
        area.tier = tier + u32::from(top > order);
        cells.iter().for_each(|cell| topmost[*cell] = topmost[*cell].max((area.tier, order)));
    }
}

fn covered_cells(area: &Area, square: Bounds) -> Vec<(usize, usize)> {
    let first_after = |position: f64| (position.ceil() as usize).min(SAMPLES);
    let mut crossings = Vec::new();
    for edge in &area.rim {
        let [from, to] =
            edge.map(|end| (area.vertices[end as usize] - square.min) / square.size() * SAMPLES as f64 - 0.5);
        let column = |row: usize| first_after(from.x + (to.x - from.x) * (row as f64 - from.y) / (to.y - from.y));
        crossings.extend((first_after(from.y.min(to.y))..first_after(from.y.max(to.y))).map(|row| (row, column(row))));
    }
    crossings.sort_unstable();
    crossings.as_chunks().0.iter().flat_map(|&[(row, start), (_, end)]| (start..end).map(move |x| (x, row))).collect()
}
