//! Which of a layer's tiles a view needs.

use crate::layers::overlay::{OverlayTile, OverlayTiles, TILE_PIXELS};
use crate::render::shot::Patience;
use crate::render::step::Staging;
use crate::space::{Bounds, Metres, TileId, Volume};
use crate::tiles::Fetched;
use std::sync::Arc;

/// Less a tile's level: after the patches, and with the textures.
const PRIORITY: f32 = 1.0;

pub(super) struct Chosen {
    pub tile: Arc<OverlayTile>,
    pub square: Bounds,
    /// How far beyond the square its paint can lie.
    pub margin: Metres,
    /// No nominal pixel in it is wider.
    pub pixel: Metres,
}

pub(super) fn choose(tiles: &Arc<OverlayTiles>, staging: &mut Staging) -> Vec<Chosen> {
    let (whole, mut chosen) = (staging.map.volume, Vec::new());
    visit(tiles, TileId::ROOT, (whole.min.z, whole.max.z), staging, &mut chosen);
    chosen.retain(|Chosen { tile, .. }| tile.areas.len() + tile.stretches.len() + tile.points.len() > 0);
    chosen
}

/// False if there is nothing to draw yet for some part of the tile.
fn visit(
    tiles: &Arc<OverlayTiles>,
    id: TileId,
    (low, high): (Metres, Metres),
    staging: &mut Staging,
    chosen: &mut Vec<Chosen>,
) -> bool {
    let (view, selection, square) = (&staging.shot.view, staging.selection, tiles.tree.bounds(id));
    let region = square.intersection(tiles.bounds);
    if region.is_empty() {
        return true;
    }
    // Powers of two change seldom, and the tile is fitted again when they do.
    let rounded = |length: Metres| length.log2().ceil().exp2();
    let pixel = rounded(view.pixel_size(view.depth_range(region.between(low, high)).1) * view.pixel_ratio);
    let margin = rounded(tiles.reach.at(pixel) + pixel);
    let Some(heights) = selection.height_range(region.grown(margin)) else { return true };
    let painted = region.grown(margin).between(heights.0, heights.1);
    if !view.sees(painted) || selection.hides(painted) {
        return true;
    }
    let finest = view.finest_pixel(Volume { min: region.min.extend(heights.0), max: region.max.extend(heights.1) });
    // Antialiasing shows smaller errors, and a plan can afford to mend them.
    let care = if staging.shot.samples > 1 || view.is_plan() { 0.5 } else { 1.0 };
    let is_fine =
        square.size().x <= TILE_PIXELS * care * staging.shot.coarseness * finest || id.level == TileId::DEEPEST_LEVEL;
    let (start, mut is_covered) = (chosen.len(), !is_fine);
    for child in id.children().into_iter().filter(|_| !is_fine) {
        is_covered &= visit(tiles, child, heights, staging, chosen);
    }
    // A window loads the coarser tiles too, to stand in while it moves.
    if !is_fine && staging.patience == Patience::Complete {
        return is_covered;
    }
    match staging.loader.request(tiles, id, PRIORITY - f32::from(id.level)) {
        Fetched::Ready(tile) | Fetched::Stale(tile) if !is_covered => {
            chosen.truncate(start);
            chosen.push(Chosen { tile, square, margin, pixel });
            true
        }
        _ => is_covered,
    }
}
