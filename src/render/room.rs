//! How large the pools of tiles should be.

use super::shot::Patience;
use super::stack::StackTexture;
use super::step::Staging;
use crate::error::Result;
use crate::layers::Format;
use crate::space::TILE_TEXELS;

/// A view along the ground needs about this many texels of each level for each of its pixels.
const TEXELS_PER_PIXEL: f64 = 4.0;
/// At most this share of the budget is taken before it is needed.
const FORESEEN_SHARE: f64 = 0.4;

/// For so many tiles of each format. Growing a pool copies it and stalls a frame, so a window takes room at once for
/// any view of its size.
pub(super) fn make_room(textures: &[StackTexture], counts: [usize; 4], staging: &Staging) -> Result<()> {
    let foreseen = foreseen(textures, staging);
    Format::ALL.into_iter().zip(counts).zip(foreseen).try_for_each(|((format, count), foreseen)| {
        let [needed, wished] = match staging.patience {
            Patience::Complete => [count, count + count / 8],
            // Stand-ins hide little and bound heights loosely, so they ask for many tiles that will never come.
            Patience::None if !staging.selection.complete => [foreseen / 2, foreseen],
            Patience::None => [(count + count / 8).max(foreseen / 2), (count + count / 2).max(foreseen)],
        };
        staging.gpu.pools.borrow_mut().reserve(format, needed, wished)
    })
}

fn foreseen(textures: &[StackTexture], staging: &Staging) -> [usize; 4] {
    let (surface, pixels) = (staging.map.surface(), staging.shot.view.size.as_dvec2().element_product());
    let at_level = |level: u8| {
        let all = (surface.bounds().size() / surface.tree().tile_side(level)).ceil().element_product();
        all.min(TEXELS_PER_PIXEL * pixels / TILE_TEXELS.pow(2) as f64)
    };
    let tiles = Format::ALL.map(|format| {
        let deepest = textures.iter().filter(|it| it.texture.format() == format).filter_map(|it| it.deepest);
        deepest.flat_map(|deepest| 0..=deepest).map(at_level).sum::<f64>()
    });
    let bytes: f64 = Format::ALL.iter().zip(tiles).map(|(format, tiles)| tiles * format.tile_bytes() as f64).sum();
    let share = (FORESEEN_SHARE * staging.gpu.pools.borrow().budget as f64 / bytes).min(1.0);
    tiles.map(|tiles| (tiles * share) as usize)
}
