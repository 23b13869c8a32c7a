//! Which tiles of the quadtree a view's pixels can fall in.
//!
//! Each pixel picks its own level from its depth, in `shaders/ground.glsl`. This is the same rule applied to boxes.

use crate::space::{Bounds, Metres, Pixels, Quadtree, TileId, View};
use crate::terrain::Selection;
use glam::{UVec2, uvec2};

/// Covers the shader's rounding.
const LEVEL_SLACK: f64 = 0.01;

/// The level for a depth is `ceil(base - slope * log2(depth))`.
#[derive(Clone, Copy)]
pub(super) struct LevelRule {
    pub base: f64,
    pub slope: f64,
}

impl LevelRule {
    pub fn new(tree: &Quadtree, view: &View, texture_error: Pixels) -> Self {
        let texel = view.pixel_size(1.0) * texture_error;
        match view.is_perspective() {
            true => Self { base: (tree.texel(0) / texel).log2(), slope: 1.0 },
            false => Self { base: f64::from(tree.level_for(texel)) - 0.5, slope: 0.0 },
        }
    }

    fn level(&self, depth: Metres, bias: f64) -> u8 {
        (self.base + bias - self.slope * depth.max(1e-3).log2()).ceil() as u8
    }
}

pub(super) struct Node {
    pub tile: TileId,
    pub bounds: Bounds,
    /// Comes earlier in the list. The root has none.
    pub parent: Option<usize>,
    /// Whether pixels may pick this level here. Otherwise the node only leads to others.
    pub is_picked: bool,
}

pub(super) struct Coverage {
    pub rule: LevelRule,
    /// Parents before their children.
    pub nodes: Vec<Node>,
    /// The coarsest and the deepest level that is picked.
    pub levels: [u8; 2],
    /// Powers of two that span the picked tiles of any one level.
    pub window: UVec2,
}

impl Coverage {
    /// `bias` is the most that any sample adds to the rule's base. No level past `deepest` is picked.
    pub fn new(tree: &Quadtree, view: &View, selection: &Selection, rule: LevelRule, bias: f64, deepest: u8) -> Self {
        let mut nodes = Vec::new();
        let mut stack = vec![(TileId::ROOT, None)];
        while let Some((tile, parent)) = stack.pop() {
            let bounds = tree.bounds(tile);
            // Rounding may put a pixel a little over the tile's edge.
            let padded = bounds.grown(tree.texel(tile.level));
            let Some(volume) = selection.height_range(padded).map(|(low, high)| padded.between(low, high)) else {
                continue;
            };
            if !view.sees(volume) || selection.hides(volume) {
                continue;
            }
            let finest = rule.level(view.nearest_depth(volume), bias + LEVEL_SLACK).min(deepest);
            let coarsest = rule.level(view.depth_range(volume).1, -LEVEL_SLACK).min(deepest);
            if finest > tile.level {
                stack.extend(tile.children().map(|child| (child, Some(nodes.len()))));
            }
            if finest >= tile.level {
                nodes.push(Node { tile, bounds, parent, is_picked: coarsest <= tile.level });
            }
        }
        let picked = || nodes.iter().filter(|node| node.is_picked).map(|node| node.tile);
        let levels = [picked().map(|tile| tile.level).min(), picked().map(|tile| tile.level).max()]
            .map(Option::unwrap_or_default);
        let span = |level: u8| {
            let places = picked().filter(|tile| tile.level == level).map(|tile| uvec2(tile.x, tile.y));
            let (low, high) = places.fold((UVec2::MAX, UVec2::ZERO), |(low, high), at| (low.min(at), high.max(at)));
            high.saturating_sub(low) + 1
        };
        let window = (levels[0]..=levels[1]).map(span).fold(UVec2::splat(16), UVec2::max).map(u32::next_power_of_two);
        Self { rule, nodes, levels, window }
    }

    /// In the windows of all levels together.
    pub fn page_count(&self) -> usize {
        self.window.as_usizevec2().element_product() * usize::from(self.levels[1] - self.levels[0] + 1)
    }

    /// Of a picked tile.
    pub fn page(&self, tile: TileId) -> usize {
        let (window, level) = (self.window, u32::from(tile.level - self.levels[0]));
        ((level * window.y + tile.y % window.y) * window.x + tile.x % window.x) as usize
    }
}
