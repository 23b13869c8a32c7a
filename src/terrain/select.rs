//! Walks the tree front to back, and takes from each tile the coarsest patch whose error the view cannot show.

use super::approximation::{Nodes, Sketch};
use super::blend::Links;
use super::horizon::Horizon;
use super::node::{BLOCKS, Group, Node};
use super::patch::Patch;
use super::selection::{Placed, Selection};
use super::walls::walls;
use crate::space::{Metres, Pixels, TileId, View, Volume};
use crate::tiles::{Fetched, Loader};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// Less a tile's level. Patches go a little ahead of textures, which are chosen by them. After an edit it is plus the
/// level: the old ancestors still lead the way, and a drag would keep the workers from ever getting past them.
const PRIORITY: f32 = 2.0;
/// Above any node's, so that a link is made while its node's field is still in memory.
const LINK_PRIORITY: f32 = PRIORITY + TileId::DEEPEST_LEVEL as f32 + 1.0;
/// The share of a grade's range of distances over which it grows out of the one before. More is gentler, and draws
/// nearer to the threshold.
const BLENDED_SHARE: f64 = 0.6;
/// Seen from above a height error hardly shows, but it is held to this many times the threshold all the same.
const LOOSEST: f64 = 4.0;
const LOOSEST_IN_PARALLEL: f64 = 16.0;
/// Over cells far smaller or far larger than a pixel, a tile no wider than this many times the threshold is not
/// refined. What it still misses is a cliff or noise, which more triangles than pixels would not mend.
const SMALLEST_TILE: f64 = 24.0;
/// A descendant's error is less than its ancestor's finest, give or take the looseness of their bounds.
const DESCENDANT_ERROR: f64 = 1.25;

/// How finely to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Detail {
    pub max_error: Pixels,
    /// Whether what the ground hides is left out.
    pub occlusion: bool,
    /// The height down to which sides hang from the rim, if any do. A patch counts as seen when its side is.
    pub floor: Option<Metres>,
}

/// A node as the loader has it.
struct Found {
    node: Arc<Node>,
    /// Whether it is from before an edit.
    is_stale: bool,
}

/// What a view makes of an error in one tile.
struct Scale {
    pixels_per_metre: f64,
    tolerance: Metres,
    pixel: Metres,
}

pub(super) struct Walk<'a> {
    nodes: &'a Arc<Nodes>,
    /// By grade.
    links: &'a [Arc<Links>],
    loader: &'a mut Loader,
    view: &'a View,
    /// A neighbour's wall may reach into the picture from a tile that is just outside it.
    wider_view: View,
    detail: Detail,
    selection: Selection,
}

impl<'a> Walk<'a> {
    pub fn new(
        nodes: &'a Arc<Nodes>,
        links: &'a [Arc<Links>],
        view: &'a View,
        detail: Detail,
        loader: &'a mut Loader,
    ) -> Self {
        let margin = detail.max_error.clamp(0.0, 64.0).ceil();
        let selection = Selection {
            complete: true,
            horizon: detail.occlusion.then(|| Horizon::new(view, margin)).flatten(),
            eye: view.camera.eye,
            parallel: !view.is_perspective(),
            ..Selection::default()
        };
        let wider_view = view.cropped(DVec2::splat(-margin), view.size + 2 * margin as u32);
        Self { nodes, links, loader, view, wider_view, detail, selection }
    }

    pub fn run(mut self, sketch: &Arc<Sketch>) -> Selection {
        if let Some(root) = self.fetch(TileId::ROOT, false) {
            self.visit(TileId::ROOT, &root, None);
        } else if self.nodes.survey.is_slow()
            && let Fetched::Ready(node) = self.loader.request(sketch, TileId::ROOT, PRIORITY + 1.0)
        {
            self.place(node.finest().clone(), 0.0, &node, &self.scale(&node));
        }
        let drawn = self.selection.patches.iter().map(|placed| (&*placed.patch, placed.blend));
        self.selection.walls = walls(drawn, self.view);
        self.selection
    }

    fn fetch(&mut self, tile: TileId, is_edited: bool) -> Option<Found> {
        let priority = PRIORITY + f32::from(tile.level) * if is_edited { 1.0 } else { -1.0 };
        let fetched = self.loader.request(self.nodes, tile, priority);
        self.selection.complete &= matches!(fetched, Fetched::Ready(_));
        match fetched {
            Fetched::Ready(node) => Some(Found { node, is_stale: false }),
            Fetched::Stale(node) => Some(Found { node, is_stale: true }),
            Fetched::Missing => None,
        }
    }

    fn visit(&mut self, tile: TileId, Found { node, is_stale }: &Found, parent: Option<&Arc<Node>>) {
        let (scale, finest) = (self.scale(node), node.finest());
        if finest.error <= scale.tolerance || self.is_leaf(tile, node, &scale) {
            self.note_holes(tile, node);
            return self.draw(tile, node, parent, &scale);
        }
        // Stand-ins wait for a sibling that is there. If none is, the patch need not be cut.
        let (mut missing, mut is_split) = (Vec::new(), false);
        for child in self.front_to_back(tile) {
            if !self.shows(node, |group| group.lies_in(child), DESCENDANT_ERROR * finest.error) {
                self.note_holes(child, node);
                continue;
            }
            let found = self.fetch(child, *is_stale);
            missing.extend(found.is_none().then_some(child));
            is_split |= found.is_some();
            if is_split {
                missing.drain(..).for_each(|child| self.stand_in(child, node, &scale));
            }
            if let Some(found) = found {
                self.visit(child, &found, Some(node));
            }
        }
        if !missing.is_empty() {
            self.place(finest.clone(), 0.0, node, &scale);
        }
    }

    /// Of a tile that the walk goes no further into, by its own node or its parent's.
    fn note_holes(&mut self, tile: TileId, node: &Node) {
        self.selection.ragged.extend(node.traits.is_ragged().then(|| self.nodes.layout().tree.bounds(tile)));
    }

    fn is_leaf(&self, tile: TileId, node: &Node, scale: &Scale) -> bool {
        let (side, cell) = (self.nodes.layout().tree.tile_side(tile.level), f64::from(node.traits.finest_cell));
        let smallest = (SMALLEST_TILE * self.detail.max_error / self.view.exaggeration.max(1.0)).clamp(12.0, 48.0);
        node.traits.is_exact() || (side < smallest * scale.pixel && (cell < scale.pixel / 2.0 || side < 16.0 * cell))
    }

    fn draw(&mut self, tile: TileId, node: &Arc<Node>, parent: Option<&Arc<Node>>, scale: &Scale) {
        let entry = parent.map_or(0, |parent| node.entry_grade(parent));
        let good_enough = |grade: &usize| node.grades[*grade].error <= scale.tolerance;
        let grade = (entry..node.grades.len()).find(good_enough).unwrap_or(node.grades.len() - 1);
        let (mut patch, linked_to) = (node.grades[grade].clone(), parent.filter(|_| grade == entry));
        let coarser = linked_to.map_or(&node.grades[grade.saturating_sub(1)], |parent| parent.finest());
        let coarse_error = coarser.error.max(patch.error);
        let spare = (scale.tolerance - patch.error) / (coarse_error - patch.error);
        // A tile that only its parent's holes or a plan's loose tolerance brought here has no coarser self to match.
        let mut blend = if spare.is_finite() { (1.0 - (1.0 - spare) / BLENDED_SHARE).clamp(0.0, 1.0) } else { 0.0 };
        if !self.shows(node, |_| true, patch.error + (coarse_error - patch.error) * blend) {
            return;
        }
        if blend > 0.0 {
            let links = &self.links[if linked_to.is_some() { 0 } else { grade }];
            let fetched = self.loader.request(links, tile, LINK_PRIORITY);
            self.selection.complete &= matches!(fetched, Fetched::Ready(_));
            match fetched {
                Fetched::Ready(link) => patch = link,
                Fetched::Stale(link) if link.indices == patch.indices && link.error == patch.error => patch = link,
                Fetched::Missing if blend > 0.5 => match linked_to {
                    Some(parent) => return self.stand_in(tile, parent, scale),
                    None => (patch, blend) = (coarser.clone(), 0.0),
                },
                _ => blend = 0.0,
            }
        }
        self.place(patch, blend as f32, node, scale);
    }

    fn stand_in(&mut self, tile: TileId, parent: &Arc<Node>, scale: &Scale) {
        self.place(parent.quadrant(self.nodes.layout(), tile).clone(), 0.0, parent, scale);
    }

    fn place(&mut self, patch: Arc<Patch>, blend: f32, node: &Arc<Node>, scale: &Scale) {
        let placed = Placed { patch, blend, node: node.clone() };
        let error = (placed.error() * scale.pixels_per_metre).min(f64::from(self.view.whole_size.y));
        if placed.error() > 0.0 {
            self.selection.error = self.selection.error.max(error);
        }
        if !placed.patch.indices.is_empty() {
            self.raise_horizon(&placed);
            self.selection.patches.push(placed);
        }
    }

    fn scale(&self, node: &Node) -> Scale {
        let view = self.view;
        let pixel = node.groups.iter().map(|group| view.finest_pixel(group.volume)).fold(f64::INFINITY, f64::min);
        let loosest = match view.is_perspective() {
            true => pixel * (LOOSEST * self.detail.max_error).min(0.05 / view.pixel_size(1.0)),
            false => pixel * LOOSEST_IN_PARALLEL * self.detail.max_error,
        } / view.exaggeration.max(0.01);
        // A smaller rise moves a point by at most its share of what the loosest does.
        let rises = node.groups.iter().map(|group| view.projected_rise(group.volume, loosest) / loosest);
        let pixels_per_metre = rises.fold(if node.traits.is_ragged() { pixel.recip() } else { 0.0 }, f64::max);
        Scale { pixels_per_metre, tolerance: (self.detail.max_error / pixels_per_metre).min(loosest), pixel }
    }

    fn front_to_back(&self, tile: TileId) -> impl Iterator<Item = TileId> + use<> {
        let layout = *self.nodes.layout();
        let eyewards = match self.view.is_perspective() {
            true => self.view.camera.eye.truncate() - layout.tree.bounds(tile).center(),
            false => -self.view.camera.heading(),
        };
        let (nearest, children) = (usize::from(eyewards.x > 0.0) + 2 * usize::from(eyewards.y > 0.0), tile.children());
        (0..4).map(move |step| children[nearest ^ step]).filter(move |child| layout.has(*child))
    }

    /// Whether anything within `error` of the chosen groups of `node` can be seen.
    fn shows(&mut self, node: &Node, chosen: impl Fn(&Group) -> bool, error: Metres) -> bool {
        let (is_ragged, layout, eye) = (node.traits.is_ragged(), self.nodes.layout(), self.view.camera.eye);
        let reach = if is_ragged { DVec3::splat(error) } else { DVec3::Z * error };
        let widen = |volume: Volume| Volume { min: volume.min - reach, max: volume.max + reach };
        let sees_outside = !self.view.is_perspective() || !layout.bounds.contains(eye.truncate());
        let has_facing_rim = |volume: &Volume| {
            is_ragged || (sees_outside && volume.bounds().grown(1e-3).union(layout.bounds) != layout.bounds)
        };
        let visible = |volume: Volume| {
            let mut volume = widen(volume);
            if let Some(floor) = self.detail.floor.filter(|_| has_facing_rim(&volume)) {
                volume.min.z = volume.min.z.min(floor);
            }
            self.wider_view.sees(volume) && !self.selection.hides(volume)
        };
        let groups = || node.groups.iter().filter(|group| chosen(group));
        if groups().any(|group| visible(group.volume) && node.volumes_in(group).any(visible)) {
            return true;
        }
        // What is not drawn can still let rays in under what is: at its edges, or because the eye is beneath it.
        let Some(horizon) = &mut self.selection.horizon else { return false };
        groups().map(|group| widen(group.volume)).filter(has_facing_rim).for_each(|volume| horizon.add_gap(volume));
        let under_eye = groups().filter(|group| group.volume.bounds().contains(eye.truncate()));
        let mut blocks = under_eye.flat_map(|group| node.volumes_in(group)).map(widen);
        if blocks.any(|volume| volume.bounds().contains(eye.truncate()) && eye.z <= volume.max.z) {
            self.selection.horizon = None;
        }
        false
    }

    fn raise_horizon(&mut self, placed: &Placed) {
        let (Placed { patch, blend, node }, eye) = (placed, self.view.camera.eye);
        let extent = patch.volume.bounds();
        if extent.contains(eye.truncate()) && patch.height(eye.truncate(), *blend).is_some_and(|ground| eye.z <= ground)
        {
            self.selection.horizon = None;
        }
        let Some(horizon) = &mut self.selection.horizon else { return };
        for [from, to] in patch.rim.iter().map(|edge| edge.map(|index| patch.point(index, *blend))) {
            if (to - from).truncate().perp_dot((eye - from).truncate()) <= 0.0 {
                horizon.add_gap(Volume { min: from.min(to), max: from.max(to) });
            }
        }
        if !horizon.heeds(patch.volume) {
            return;
        }
        let outwards = |from: usize| (from..BLOCKS).chain((0..from).rev());
        let ([column, row], error) = (node.block_at(eye.truncate()), placed.error());
        for (x, y) in outwards(row).flat_map(|y| outwards(column).map(move |x| (x, y))) {
            let Some((square, low)) = node.solid(x, y) else { continue };
            // The outline of a hole nearby may be drawn as far off as the error.
            let square = square.intersection(extent).grown(if node.traits.is_ragged() { -error } else { 0.0 });
            if !square.is_empty() {
                horizon.add_ground(square, low - error);
            }
        }
    }
}
