//! Which tiles of plants a view needs, by its frustum, by distance and by what the terrain hides.

use crate::layers::vegetation::{Sowing, Stand};
use crate::render::step::Staging;
use crate::space::{Bounds, Metres, Pixels, TileId, Volume};
use crate::tiles::Fetched;
use std::sync::Arc;

/// Seeds that would be closer than this give way to clusters. Less draws more plants, to little effect.
const LEAST_GAP: Pixels = 3.5;
/// A plant dwindles while the share that is drawn falls from its rank to this many times less.
pub(super) const FADE: f64 = 1.3;
/// After the ground's textures.
const PRIORITY: f32 = -30.0;

/// A stand, or the part of it that stands in for a finer one that has yet to come.
pub(super) struct Chosen {
    pub stand: Arc<Stand>,
    pub part: Option<Bounds>,
    /// The width of its smallest pixel.
    pub pixel: Metres,
}

/// The share of the seeds that is drawn where pixels are this wide, times the square of that width.
pub(super) fn thinning(sowing: &Sowing, coarseness: f64) -> f64 {
    (sowing.spacing / (LEAST_GAP * coarseness)).powi(2)
}

/// Nearest first, and whether none is missing.
pub(super) fn choose(sowing: &Arc<Sowing>, staging: &mut Staging) -> (Vec<Chosen>, bool) {
    let (view, terrain) = (staging.shot.view, staging.map.volume);
    let change = staging.map.surface().greatest_change(terrain.bounds());
    let (mut chosen, mut is_whole) = (Vec::new(), true);
    let mut open = vec![(TileId::ROOT, (terrain.min.z - change, terrain.max.z + change), None::<Arc<Stand>>)];
    while let Some((tile, mut heights, mut parent)) = open.pop() {
        let bounds = sowing.tree.bounds(tile);
        let look = |(low, high): (Metres, Metres), staging: &Staging| {
            let pixel = view.finest_pixel(bounds.between(low, high));
            let share = (thinning(sowing, staging.shot.coarseness) / pixel.powi(2)).min(1.0);
            // Clusters are wider than plants, and roots go down as far as the drawn ground may be off.
            let (size, roots) = (sowing.largest / share.sqrt(), staging.selection.error.min(16.0) * pixel * 2.0);
            let upright = view.exaggeration.recip();
            let volume: Volume = bounds.grown(size).between(low - roots * upright, high + size * upright);
            let is_near = pixel < sowing.largest && (!view.is_perspective() || pixel < view.pixel_size(sowing.reach));
            (is_near && view.sees(volume) && !staging.selection.hides(volume)).then_some((pixel, share * FADE))
        };
        let Some((pixel, _)) = look(heights, staging).filter(|_| bounds.touches(sowing.bounds)) else { continue };
        if let Some(held) = sowing.share(tile.level) {
            let fetched = staging.loader.request(sowing, tile, PRIORITY - f32::from(tile.level));
            let (Fetched::Ready(stand) | Fetched::Stale(stand)) = fetched else {
                is_whole = false;
                chosen.extend(parent.map(|stand| Chosen { stand, part: Some(bounds), pixel }));
                continue;
            };
            heights = stand.heights.unwrap_or(heights);
            let Some((pixel, wanted)) = look(heights, staging) else { continue };
            if tile.level == sowing.finest || wanted <= held {
                chosen.push(Chosen { stand, part: None, pixel });
                continue;
            }
            parent = Some(stand);
        }
        open.extend(tile.children().map(|child| (child, heights, parent.clone())));
    }
    chosen.sort_by(|a, b| a.pixel.total_cmp(&b.pixel));
    (chosen, is_whole)
}
