//! The page table of one view: for each texture and each covered tile, the best tile that is on the GPU.

use super::coverage::{Coverage, LevelRule, Node};
use super::fetching::Fetching;
use super::gpu::{GlResult, Gpu};
use super::pool::{MOST_SLOTS, SLOT_BITS, Slot};
use super::shot::Patience;
use super::stack::StackTexture;
use super::step::{Staging, Step};
use crate::error::Result;
use crate::layers::Format;
use crate::space::TileId;
use crate::tiles::Stamp;
use crate::warnings::warn;
use glium::texture::buffer_texture::{BufferTexture, BufferTextureType};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Samples of one picture pick levels up to this much finer, which blends each level into the next.
pub(super) const LEVEL_SPREAD: f64 = 0.4;
/// A tile whose best stand-in is coarser by this many levels first asks for one halfway, to show something sooner.
const STAND_IN_GAP: u8 = 3;

/// What one texture has to do with one node of the coverage.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// The texture is empty there.
    Nothing,
    /// Its parent's tile has all the detail that there is.
    Inherited,
    /// It has a tile of its own, which no pixel shows.
    Spare,
    Shown,
}

#[derive(Default)]
pub(super) struct Pages {
    pub coverage: Option<Coverage>,
    /// For each pair of textures, a word for each page.
    entries: Option<Vec<u32>>,
    table: Option<(Stamp, BufferTexture<u32>)>,
    /// Keeps the table's tiles in their slots.
    held: Vec<Rc<Slot>>,
    /// By each texture's name, the family that it last had in full, which stands in while its settings change.
    settled: FxHashMap<String, Stamp>,
    /// Changes when any entry or tile does.
    pub stamp: Stamp,
    pub backlog: usize,
    pub shown_tiles: usize,
}

impl Pages {
    /// Asks for the tiles that are missing and uploads those that have come.
    pub fn update(
        &mut self,
        textures: &[StackTexture],
        staging: &mut Staging,
        steps: &mut [Box<dyn Step>],
    ) -> Result<()> {
        let (coverage, needs, counts) = affordable_coverage(textures, staging);
        let mut entries = vec![0u32; table_length(textures, &coverage)];
        let mut fetching = Fetching::new(staging, steps, textures, counts);

        // All that is there already is held first, so that no upload evicts it.
        self.held.clear();
        let found: Vec<_> =
            textures.iter().zip(&needs).map(|(texture, needs)| find(&fetching, texture, needs, &coverage)).collect();
        for (index, ((texture, needs), found)) in textures.iter().zip(&needs).zip(found).enumerate() {
            let older = self.settled.get(&texture.name).copied().filter(|older| *older != texture.texture.family());
            let (best, is_whole) = resolve(&mut fetching, texture, needs, found, older, &coverage)?;
            if is_whole {
                self.settled.insert(texture.name.clone(), texture.texture.family());
            }
            for (node, best) in coverage.nodes.iter().zip(best).filter(|(node, _)| node.is_picked) {
                let Some((slot, level)) = best else { continue };
                let entry = u32::from(level) << SLOT_BITS | u32::from(slot.index);
                entries[index / 2 * coverage.page_count() + coverage.page(node.tile)] |= entry << (index % 2 * 16);
                self.held.push(slot);
            }
        }
        let serials: Vec<_> = self.held.iter().map(|slot| slot.serial.get()).collect();
        self.stamp = Stamp::default().and(&(coverage.window.x, &entries, serials));
        self.shown_tiles = counts.iter().sum();
        (self.backlog, self.coverage, self.entries) = (fetching.backlog, Some(coverage), Some(entries));
        Ok(())
    }

    /// Brings the table on the GPU up to date.
    pub fn upload(&mut self, gpu: &Gpu) -> Result<()> {
        let Some(entries) = self.entries.take() else { return Ok(()) };
        if self.table.as_ref().is_none_or(|(stamp, _)| *stamp != self.stamp) {
            let table = BufferTexture::immutable(gpu, &entries, BufferTextureType::Unsigned);
            self.table = Some((self.stamp, table.gl()?));
        }
        Ok(())
    }

    pub fn table(&self) -> Option<&BufferTexture<u32>> {
        self.table.as_ref().map(|(_, table)| table)
    }
}

/// The coverage at the scene's quality or, if its tiles would not fit the GPU, at the best that does. With it
/// come each texture's needs, and the tiles that show in each format.
fn affordable_coverage(textures: &[StackTexture], staging: &Staging) -> (Coverage, Vec<Vec<Need>>, [usize; 4]) {
    let (tree, shot) = (staging.map.surface().tree(), staging.shot);
    let deepest = textures.iter().filter_map(|texture| texture.texture.deepest_level(TileId::ROOT)).max().unwrap_or(0);
    let bias = if shot.samples > 1 && shot.view.is_perspective() { LEVEL_SPREAD } else { 0.0 };
    let mut error = staging.map.scene.quality.texture_error * shot.coarseness;
    loop {
        let rule = LevelRule::new(&tree, &shot.view, error);
        let coverage = Coverage::new(&tree, &shot.view, staging.selection, rule, bias, deepest);
        let needs: Vec<_> = textures.iter().map(|texture| needs_of(texture, &coverage)).collect();
        let counts = Format::ALL.map(|format| shown_count(textures, &needs, format));
        let bytes: usize = Format::ALL.iter().zip(counts).map(|(format, count)| count * format.tile_bytes()).sum();
        let fits = counts.iter().all(|count| *count < MOST_SLOTS * 7 / 8)
            && bytes <= staging.gpu.pools.borrow().budget
            && table_length(textures, &coverage) <= staging.gpu.longest_table();
        if fits || coverage.levels[1] == 0 {
            return (coverage, needs, counts);
        }
        // Stand-ins ask for more than the finished ground will.
        if staging.selection.complete {
            warn(
                "the view needs more texture tiles than the GPU budget holds, so it is drawn coarser; raise OROLENS_GPU_MB or hide layers",
            );
        }
        error *= std::f64::consts::SQRT_2;
    }
}

fn table_length(textures: &[StackTexture], coverage: &Coverage) -> usize {
    textures.len().div_ceil(2).max(1) * coverage.page_count()
}

fn needs_of(texture: &StackTexture, coverage: &Coverage) -> Vec<Need> {
    let mut needs: Vec<Need> = Vec::with_capacity(coverage.nodes.len());
    for node in &coverage.nodes {
        needs.push(match node.parent.map(|parent| needs[parent]) {
            Some(Need::Nothing) => Need::Nothing,
            Some(Need::Inherited) => Need::Inherited,
            _ => match texture.texture.deepest_level(node.tile) {
                None => Need::Nothing,
                Some(deepest) if deepest < node.tile.level => Need::Inherited,
                Some(_) => Need::Spare,
            },
        });
    }
    for (mut index, _) in
        coverage.nodes.iter().enumerate().filter(|(_, node)| node.is_picked && texture.shows_in(node.bounds))
    {
        while let (Need::Inherited, Some(parent)) = (needs[index], coverage.nodes[index].parent) {
            index = parent;
        }
        if needs[index] == Need::Spare {
            needs[index] = Need::Shown;
        }
    }
    needs
}

fn shown_count(textures: &[StackTexture], needs: &[Vec<Need>], format: Format) -> usize {
    let of_format = textures.iter().zip(needs).filter(|(texture, _)| texture.texture.format() == format);
    of_format.flat_map(|(_, needs)| needs).filter(|need| **need == Need::Shown).count()
}

/// A slot, and whether it is known to hold the tile as it is now rather than before an edit.
type Found = Option<(Rc<Slot>, bool)>;
/// A slot, and the level of the tile in it.
type Best = Option<(Rc<Slot>, u8)>;

fn find(fetching: &Fetching, texture: &StackTexture, needs: &[Need], coverage: &Coverage) -> Vec<Found> {
    let (texture, mut pools) = (&texture.texture, fetching.staging.gpu.pools.borrow_mut());
    let uses_spares = fetching.staging.patience == Patience::None;
    let find = |(node, need): (&Node, &Need)| {
        let is_wanted = *need == Need::Shown || (*need == Need::Spare && uses_spares);
        if !is_wanted {
            return None;
        }
        let (slot, edition) = pools.find(texture.format(), texture.family(), node.tile)?;
        Some((slot, *need == Need::Shown && edition.stamp == texture.stamp(node.tile)))
    };
    coverage.nodes.iter().zip(needs).map(find).collect()
}

/// The best tile for each node, and whether all that show are up to date.
fn resolve(
    fetching: &mut Fetching,
    texture: &StackTexture,
    needs: &[Need],
    mut found: Vec<Found>,
    older: Option<Stamp>,
    coverage: &Coverage,
) -> Result<(Vec<Best>, bool)> {
    let nodes = &coverage.nodes;
    let lacking =
        |found: &[Found], index: usize| needs[index] == Need::Shown && !matches!(found[index], Some((_, true)));
    let needs_stand_ins = fetching.staging.patience == Patience::None && !texture.is_prefetch;
    let (is_ground_complete, mut is_asked) = (fetching.staging.selection.complete, vec![false; nodes.len()]);
    for index in 0..nodes.len() {
        if !lacking(&found, index) {
            continue;
        }
        if let (None, Some(older)) = (&found[index], older) {
            let mut pools = fetching.staging.gpu.pools.borrow_mut();
            let earlier = pools.find(texture.texture.format(), older, nodes[index].tile);
            found[index] = earlier.map(|(slot, _)| (slot, false));
        }
        let stand_in = |found: &[Found]| needs_stand_ins.then(|| stand_in(nodes, found, index)).flatten();
        // Says whether it had not been asked for yet.
        let mut fetch = |at: usize, found: &mut [Found]| -> Result<bool> {
            let is_new = !std::mem::replace(&mut is_asked[at], true);
            if is_new {
                found[at] = fetching.fetch(texture, nodes[at].tile)?.or(found[at].take());
            }
            Ok(is_new)
        };
        if is_ground_complete {
            fetch(index, &mut found)?;
        }
        // Rough ground asks for far more than will show, so under it a tile waits for its stand-ins.
        while fetch(stand_in(&found).unwrap_or(index), &mut found)? {}
    }
    let is_whole = !(0..nodes.len()).any(|index| lacking(&found, index));
    let mut best: Vec<Best> = Vec::with_capacity(nodes.len());
    for ((node, need), found) in nodes.iter().zip(needs).zip(found) {
        let inherited = || node.parent.and_then(|parent| best[parent].clone()).filter(|_| *need != Need::Nothing);
        best.push(found.map(|(slot, _)| (slot, node.tile.level)).or_else(inherited));
    }
    Ok((best, is_whole))
}

/// The ancestor to ask for first, if a node has no tile and the nearest one above it is far too coarse.
fn stand_in(nodes: &[Node], found: &[Found], index: usize) -> Option<usize> {
    let lineage = std::iter::successors(Some(index), |at| nodes[*at].parent);
    let bare: Vec<_> = lineage.take_while(|at| found[*at].is_none()).collect();
    let is_rootless = nodes[*bare.last()?].parent.is_none();
    bare[1..].iter().rev().nth(if is_rootless { 0 } else { usize::from(STAND_IN_GAP) - 2 }).copied()
}
