//! The texture tiles on the GPU: one array texture for each format, with a tile in each of its layers.

use super::gl_result::GlResult;
use super::upload::LayerUpload;
use crate::error::Result;
use crate::layers::{Edition, Format, Rectangle, Texels, Upload};
use crate::space::{TILE_SIDE, TileId};
use crate::tiles::Stamp;
use glium::Surface;
use glium::backend::Context;
use glium::framebuffer::SimpleFrameBuffer;
use glium::texture::{MipmapsOption, Texture2dArray, UncompressedFloatFormat};
use glium::uniforms::MagnifySamplerFilter;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

const SIDE: u32 = TILE_SIDE as u32;
/// Of a page table's entry, for the tile's slot. The rest hold its level.
pub(super) const SLOT_BITS: u32 = 11;
/// Every driver in use has array textures this deep, though OpenGL 3.3 promises fewer.
pub(super) const MOST_SLOTS: usize = 1 << SLOT_BITS;

/// A layer of an array texture. It keeps its tile for as long as anything but the pool holds it.
pub(super) struct Slot {
    pub index: u16,
    /// Differs for each upload.
    pub serial: Cell<u64>,
}

struct Resident {
    slot: Rc<Slot>,
    edition: Edition,
    used: u64,
}

pub(super) struct Pools {
    context: Rc<Context>,
    upload: LayerUpload,
    pools: Vec<Pool>,
    clock: u64,
    /// In bytes, for all formats together.
    pub budget: usize,
    pub uploaded: u64,
}

struct Pool {
    array: Rc<Texture2dArray>,
    residents: FxHashMap<(Stamp, TileId), Resident>,
    /// The shared slots of tiles that are one texel throughout, by that texel.
    uniform: FxHashMap<Vec<u8>, Rc<Slot>>,
    /// Every slot that was handed out and is not free again.
    taken: Vec<Rc<Slot>>,
    /// Slot 0 is never among them: it holds zeros, and stands for no tile.
    free: Vec<u16>,
}

impl Pools {
    pub fn new(context: &Rc<Context>, upload: LayerUpload, budget: usize) -> Result<Self> {
        let pool = |format: Format| {
            let array = Rc::new(new_array(context, format, 1)?);
            upload.write(context, &array, format, 0, &Rectangle::WHOLE, &vec![0; format.tile_bytes()]);
            Ok(Pool {
                array,
                residents: FxHashMap::default(),
                uniform: FxHashMap::default(),
                taken: Vec::new(),
                free: Vec::new(),
            })
        };
        let pools = Format::ALL.into_iter().map(pool).collect::<Result<_>>()?;
        Ok(Self { context: context.clone(), upload, pools, clock: 0, budget, uploaded: 0 })
    }

    pub fn array(&self, format: Format) -> Rc<Texture2dArray> {
        self.pools[format as usize].array.clone()
    }

    /// The tile, and which version of it that is.
    pub fn find(&mut self, format: Format, family: Stamp, tile: TileId) -> Option<(Rc<Slot>, &Edition)> {
        let resident = self.pools[format as usize].residents.get_mut(&(family, tile))?;
        self.clock += 1;
        resident.used = self.clock;
        Some((resident.slot.clone(), &resident.edition))
    }

    /// Grows the pool, if it holds fewer than `needed` tiles, to hold `wished`.
    pub fn reserve(&mut self, format: Format, needed: usize, wished: usize) -> Result<()> {
        let pool = &mut self.pools[format as usize];
        let (depth, affordable) = (pool.array.array_size() as usize, self.budget / format.tile_bytes());
        let new_depth = (wished.min(affordable).max(needed) + 1).min(MOST_SLOTS);
        if needed < depth || new_depth <= depth {
            return Ok(());
        }
        let array = new_array(&self.context, format, new_depth as u32)?;
        for index in pool.taken.iter().map(|slot| slot.index).chain([0]) {
            let [from, to] = [&*pool.array, &array].map(|array| layer_target(&self.context, array, index));
            from?.fill(&to?, MagnifySamplerFilter::Nearest);
        }
        pool.array = Rc::new(array);
        pool.free.extend((depth..new_depth).rev().map(|index| index as u16));
        Ok(())
    }

    /// Gives the tile a slot and, unless it is a drawing, its texels. A part goes into the slot that the tile has.
    /// Nothing if every slot is in use.
    pub fn admit(&mut self, format: Format, key: (Stamp, TileId), upload: &Upload) -> Result<Option<Rc<Slot>>> {
        self.clock += 1;
        let (pool, texels) = (&self.pools[format as usize], &upload.texels);
        let slot = match (&upload.part, texels) {
            (Some(part), _) => {
                let own = pool.residents.get(&key).map(|resident| resident.slot.clone());
                own.inspect(|slot| self.write(format, slot, part, texels))
            }
            (None, Texels::Uniform(texel)) if pool.uniform.contains_key(texel) => pool.uniform.get(texel).cloned(),
            (None, _) => self.fill_new_slot(format, texels)?,
        };
        let Some(slot) = slot else { return Ok(None) };
        let resident = Resident { slot: slot.clone(), edition: upload.edition.clone(), used: self.clock };
        self.pools[format as usize].residents.insert(key, resident);
        Ok(Some(slot))
    }

    fn fill_new_slot(&mut self, format: Format, texels: &Texels) -> Result<Option<Rc<Slot>>> {
        if self.pools[format as usize].free.is_empty() {
            self.pools[format as usize].evict();
        }
        if self.pools[format as usize].free.is_empty() {
            // Other views hold the rest.
            let depth = self.array(format).array_size() as usize;
            self.reserve(format, depth + depth / 4 + 8, 0)?;
        }
        let pool = &mut self.pools[format as usize];
        let Some(index) = pool.free.pop() else { return Ok(None) };
        let slot = Rc::new(Slot { index, serial: Cell::default() });
        pool.taken.push(slot.clone());
        if let Texels::Uniform(texel) = texels {
            pool.uniform.insert(texel.clone(), slot.clone());
        }
        self.write(format, &slot, &Rectangle::WHOLE, texels);
        Ok(Some(slot))
    }

    fn write(&mut self, format: Format, slot: &Slot, part: &Rectangle, texels: &Texels) {
        if part.texel_count() == 0 {
            return;
        }
        slot.serial.set(self.clock);
        let bytes = match texels {
            Texels::Uniform(texel) => &texel.repeat(part.texel_count()),
            Texels::Cells(cells) => (**cells).as_ref(),
            Texels::Drawing { .. } => return,
        };
        self.upload.write(&self.context, &self.pools[format as usize].array, format, slot.index, part, bytes);
        self.uploaded += bytes.len() as u64;
    }
}

impl Pool {
    /// Frees the least recently used eighth of the tiles that no view holds.
    fn evict(&mut self) {
        let mut holders: FxHashMap<u16, usize> = FxHashMap::default();
        let own =
            self.residents.values().map(|resident| &resident.slot).chain(self.uniform.values()).chain(&self.taken);
        own.for_each(|slot| *holders.entry(slot.index).or_default() += 1);
        let is_idle = |resident: &Resident| Rc::strong_count(&resident.slot) == holders[&resident.slot.index];
        let idle = self.residents.iter().filter(|(_, resident)| is_idle(resident));
        let mut idle: Vec<_> = idle.map(|(key, resident)| (resident.used, *key)).collect();
        idle.sort_unstable();
        let mut oldest = idle.into_iter();
        loop {
            self.uniform.retain(|_, slot| Rc::strong_count(slot) > 2);
            self.free.extend(self.taken.extract_if(.., |slot| Rc::strong_count(slot) == 1).map(|slot| slot.index));
            if self.free.len() > self.taken.len() / 8 || oldest.len() == 0 {
                return;
            }
            oldest.by_ref().take(8).for_each(|(_, key)| drop(self.residents.remove(&key)));
        }
    }
}

fn new_array(context: &Rc<Context>, format: Format, depth: u32) -> Result<Texture2dArray> {
    let format = match format {
        Format::Color => UncompressedFloatFormat::U8U8U8U8,
        Format::Grey => UncompressedFloatFormat::U8,
        Format::Value => UncompressedFloatFormat::F32,
        Format::Pair => UncompressedFloatFormat::F32F32,
    };
    Texture2dArray::empty_with_format(context, format, MipmapsOption::NoMipmap, SIDE, SIDE, depth).gl()
}

pub(super) fn layer_target<'a>(
    context: &Rc<Context>,
    array: &'a Texture2dArray,
    index: u16,
) -> Result<SimpleFrameBuffer<'a>> {
    SimpleFrameBuffer::new(context, array.layer(index.into()).ok_or("no such layer").gl()?.main_level()).gl()
}
