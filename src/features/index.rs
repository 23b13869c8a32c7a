//! The quadtree of a network. Each quad sums up all that lies below it, so a region is stamped without visiting it.
//!
//! Quads are shared between the states of a network: an update copies only those on the way to what it changes.

use super::element::{Dimension, Element};
use super::style::Role;
use crate::space::{Bounds, Metres};
use glam::DVec2;
use std::sync::Arc;

/// A quad with more pieces hands them down to its children.
const CROWD: usize = 24;
const DEEPEST_LEVEL: u32 = 18;
/// Lines are clipped into pieces about this long, so that a long one claims no more ground than it passes.
const PIECE: Metres = 200.0;

/// What is known of any set of pieces. Hashes are added up, so their order does not matter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Summary {
    pub count: usize,
    pub bounds: Bounds,
    pub look: u64,
    /// Of those with a footprint.
    pub form: u64,
    /// Of those that change the lines around them.
    pub influence: u64,
    /// The spacing that shows the footprints, and the texel that shows the paint. Infinite if there is none.
    pub cell: f32,
    pub texel: f32,
    /// The breadth of the widest footprint, and the size of the largest object. Zero if there is none.
    pub widest: f32,
    pub largest: f32,
    pub has_lines: bool,
    pub has_water: bool,
    pub has_roundabouts: bool,
    pub has_own_shaders: bool,
}

impl Summary {
    pub const NOTHING: Self = Self {
        count: 0,
        bounds: Bounds::EMPTY,
        look: 0,
        form: 0,
        influence: 0,
        cell: f32::INFINITY,
        texel: f32::INFINITY,
        widest: 0.0,
        largest: 0.0,
        has_lines: false,
        has_water: false,
        has_roundabouts: false,
        has_own_shaders: false,
    };

    pub fn and(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            bounds: self.bounds.union(other.bounds),
            look: self.look.wrapping_add(other.look),
            form: self.form.wrapping_add(other.form),
            influence: self.influence.wrapping_add(other.influence),
            cell: self.cell.min(other.cell),
            texel: self.texel.min(other.texel),
            widest: self.widest.max(other.widest),
            largest: self.largest.max(other.largest),
            has_lines: self.has_lines | other.has_lines,
            has_water: self.has_water | other.has_water,
            has_roundabouts: self.has_roundabouts | other.has_roundabouts,
            has_own_shaders: self.has_own_shaders | other.has_own_shaders,
        }
    }
}

/// A clipped part of an element, with its link to that ancestor.
#[derive(Clone)]
pub(super) struct Piece {
    /// Its bounds lie around all that the element does there.
    pub summary: Summary,
    element: Arc<Element>,
}

impl Piece {
    /// Those that touch `terrain`.
    pub fn all_of(element: &Arc<Element>, terrain: Bounds) -> Vec<Self> {
        let (reach, mut pieces) = (element.reach(), Vec::new());
        let mut add = |bounds: Bounds, is_interior: bool| {
            let bounds = bounds.grown(reach);
            pieces.extend(bounds.touches(terrain).then(|| Self::new(element, bounds, is_interior)));
        };
        let is_large = element.bounds.size().max_element() > 2.0 * PIECE;
        if !is_large || element.dimension == Dimension::Area {
            add(element.bounds, is_large);
        }
        if !is_large {
            return pieces;
        }
        let mut gathered = Bounds::EMPTY;
        for [a, b, c, d] in element.arcs() {
            let bulge =
                [b, c].map(|handle| super::plane::distance_to_segment(handle, a, d)).into_iter().fold(0.0, f64::max);
            let steps = (a.distance(d) / PIECE).ceil().clamp(1.0, 4096.0);
            for step in 0..steps as usize {
                let ends = [step, step + 1].map(|step| a.lerp(d, step as f64 / steps));
                gathered = gathered.union(Bounds::around(ends).grown(bulge));
                if gathered.size().max_element() > PIECE * 0.7 {
                    add(std::mem::replace(&mut gathered, Bounds::EMPTY), false);
                }
            }
        }
        add(gathered, false);
        pieces
    }

    /// `is_interior` marks the inside of a large area, whose outline has pieces of its own.
    fn new(element: &Arc<Element>, bounds: Bounds, is_interior: bool) -> Self {
        let style = &*element.style;
        let (is_line, is_shaping) = (element.is_way() || element.is_stream(), element.has_footprint());
        let is_painted = style.appearance && element.dimension != Dimension::Point && !element.is_tunnel();
        let texel = match style.kind {
            _ if !is_painted => f32::INFINITY,
            Role::Way => 0.015,
            _ if is_interior && style.is_uniform() => 8.0,
            _ => 0.04,
        };
        let has_roundabouts = element.traits.roundabout.is_some();
        let breadth = if is_shaping { element.breadth() } else { 0.0 };
        let summary = Summary {
            count: 1,
            bounds,
            look: element.look,
            form: if is_shaping { element.form } else { 0 },
            influence: if is_line || element.is_open_water() || has_roundabouts { element.form } else { 0 },
            cell: match (is_shaping, is_interior) {
                (false, _) => f32::INFINITY,
                (true, true) => 16.0,
                (true, false) => (breadth / 8.0).clamp(0.25, 1.0) as f32,
            },
            texel,
            widest: breadth as f32,
            largest: if is_interior && !element.is_building() { 0.0 } else { super::look::size(element) as f32 },
            has_lines: is_line,
            has_water: is_painted && style.is_water(),
            has_roundabouts,
            has_own_shaders: style.program.file.is_some(),
        };
        Self { summary, element: element.clone() }
    }
}

/// It holds the pieces whose centres lie in its square and that are too large for a child, or too few to hand down.
#[derive(Clone)]
pub(super) struct Quad {
    pub summary: Summary,
    pieces: Vec<Piece>,
    children: Option<[Arc<Quad>; 4]>,
}

impl Quad {
    pub const EMPTY: Self = Self { summary: Summary::NOTHING, pieces: Vec::new(), children: None };

    /// The paper's algorithm 6.1.
    pub fn update(&mut self, square: Bounds, level: u32, removed: Vec<Piece>, mut added: Vec<Piece>) {
        if self.children.is_none() {
            self.remove(&removed);
            self.pieces.append(&mut added);
            if self.pieces.len() > CROWD && level < DEEPEST_LEVEL {
                self.children = Some([(); 4].map(|()| Arc::new(Self::EMPTY)));
                let pieces = std::mem::take(&mut self.pieces);
                return self.update(square, level, Vec::new(), pieces);
            }
        } else {
            let (middle, half) = (square.center(), square.size() / 2.0);
            let sort = |pieces: Vec<Piece>| {
                let mut sorted: [Vec<Piece>; 5] = Default::default();
                for piece in pieces {
                    let is_large = piece.summary.bounds.size().max_element() > half.max_element();
                    sorted[if is_large { 4 } else { piece.summary.bounds.center().cmpgt(middle).bitmask() as usize }]
                        .push(piece);
                }
                sorted
            };
            let ([removed @ .., own_removed], [added @ .., own_added]) = (sort(removed), sort(added));
            self.remove(&own_removed);
            self.pieces.extend(own_added);
            let changes = removed.into_iter().zip(added).enumerate();
            for (child, (index, (removed, added))) in self.children.iter_mut().flatten().zip(changes) {
                if removed.len() + added.len() > 0 {
                    let min = square.min + half * DVec2::new((index % 2) as f64, (index / 2) as f64);
                    Arc::make_mut(child).update(Bounds { min, max: min + half }, level + 1, removed, added);
                }
            }
        }
        let below = self.children.iter().flatten().map(|child| child.summary);
        self.summary = self.pieces.iter().map(|piece| piece.summary).chain(below).fold(Summary::NOTHING, Summary::and);
    }

    fn remove(&mut self, removed: &[Piece]) {
        self.pieces.retain(|piece| !removed.iter().any(|gone| Arc::ptr_eq(&gone.element, &piece.element)));
    }

    /// Of the pieces that touch `region`, whatever the shape of the tree.
    pub fn summary_in(&self, region: Bounds) -> Summary {
        match self.summary.bounds.intersection(region) {
            common if common.is_empty() => Summary::NOTHING,
            common if common == self.summary.bounds => self.summary,
            _ => {
                let own =
                    self.pieces.iter().filter(|piece| piece.summary.bounds.touches(region)).map(|piece| piece.summary);
                let below = self.children.iter().flatten().map(|child| child.summary_in(region));
                own.chain(below).fold(Summary::NOTHING, Summary::and)
            }
        }
    }

    /// Adds the elements of the `wanted` pieces that touch `region`. What is wanted must be so in any sum of it.
    pub fn gather(&self, region: Bounds, wanted: &impl Fn(&Summary) -> bool, found: &mut Vec<Arc<Element>>) {
        if self.summary.bounds.touches(region) && wanted(&self.summary) {
            let pieces =
                self.pieces.iter().filter(|piece| piece.summary.bounds.touches(region) && wanted(&piece.summary));
            found.extend(pieces.map(|piece| piece.element.clone()));
            self.children.iter().flatten().for_each(|child| child.gather(region, wanted, found));
        }
    }
}

/// Each once, in an order that depends on their content alone.
pub(super) fn distinct(mut elements: Vec<Arc<Element>>) -> Vec<Arc<Element>> {
    elements.sort_unstable_by_key(|element| (element.id, element.part, element.seed));
    elements.dedup_by_key(|element| element.seed);
    elements
}
