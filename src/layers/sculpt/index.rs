//! Which pieces reach a region.
//!
//! Pieces come in order and go only from the end, so they are kept like the digits of a binary counter: two trees of
//! one size become one. Pieces that follow each other lie near each other, which keeps the trees' boxes tight. Every
//! node sums up its pieces, so that a large region costs no more than a small one.

use super::piece::Piece;
use crate::space::{Bounds, Metres};
use std::sync::Arc;

/// A copy is cheap.
#[derive(Clone, Default)]
pub(super) struct Index(Vec<Arc<Node>>);

struct Node {
    bounds: Bounds,
    summary: Summary,
    depth: u8,
    content: Content,
}

enum Content {
    Piece(Piece),
    Pair([Arc<Node>; 2]),
}

/// Of some pieces. It does not depend on how they are grouped.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub hash: u64,
    pub finest_cell: Metres,
    /// The amounts of the strokes that add or take metres, each counted once.
    added: Metres,
    /// The farthest that a height which strokes tend to lies from the ground.
    levelled: Metres,
    /// The number of the first stroke with what it adds, and the number of the last.
    first: (u64, Metres),
    last: u64,
}

impl Summary {
    pub fn greatest_change(&self) -> Metres {
        self.added + self.levelled
    }

    fn then(self, later: Self) -> Self {
        let counted_twice = if self.last == later.first.0 { later.first.1 } else { 0.0 };
        Self {
            hash: self.hash.wrapping_add(later.hash),
            finest_cell: self.finest_cell.min(later.finest_cell),
            added: self.added + later.added - counted_twice,
            levelled: self.levelled.max(later.levelled),
            first: self.first,
            last: later.last,
        }
    }
}

impl Index {
    /// `range` is the lowest and highest ground.
    pub fn push(&mut self, piece: Piece, range: (Metres, Metres)) {
        let ([added, levelled], number) = (piece.greatest_change(range), piece.pass.number);
        let (hash, finest_cell) = (piece.hash, piece.finest_cell());
        let summary = Summary { hash, finest_cell, added, levelled, first: (number, added), last: number };
        let mut node = Node { bounds: piece.bounds, summary, depth: 0, content: Content::Piece(piece) };
        while let Some(earlier) = self.0.pop_if(|earlier| earlier.depth == node.depth) {
            node = Node {
                bounds: earlier.bounds.union(node.bounds),
                summary: earlier.summary.then(node.summary),
                depth: node.depth + 1,
                content: Content::Pair([earlier, Arc::new(node)]),
            };
        }
        self.0.push(Arc::new(node));
    }

    pub fn summary(&self, region: Bounds) -> Option<Summary> {
        summary(&self.0, region)
    }

    /// Those of the strokes before the one with the number `until`, in order.
    pub fn pieces(&self, region: Bounds, until: u64) -> Vec<&Piece> {
        let (mut found, mut open) = (Vec::new(), Vec::from_iter(self.0.iter().rev()));
        while let Some(node) = open.pop() {
            match &node.content {
                _ if node.summary.first.0 >= until || !node.bounds.touches(region) => {}
                Content::Piece(piece) => found.push(piece),
                Content::Pair(pair) => open.extend(pair.iter().rev()),
            }
        }
        found
    }
}

fn summary(nodes: &[Arc<Node>], region: Bounds) -> Option<Summary> {
    let parts = nodes.iter().filter(|node| node.bounds.touches(region)).filter_map(|node| match &node.content {
        Content::Pair(pair) if node.bounds.union(region) != region => summary(pair, region),
        _ => Some(node.summary),
    });
    parts.reduce(Summary::then)
}
