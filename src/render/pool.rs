//! The texture tiles on the GPU: one array texture for each format, with a tile in each of its layers.

use super::gl_result::GlResult;
use crate::error::Result;
use crate::layers::{Format, Texels};
use crate::space::{TILE_SIDE, TileId};
use crate::tiles::Stamp;
use glium::backend::{Backend, Context};
use glium::framebuffer::SimpleFrameBuffer;
use glium::texture::{MipmapsOption, Texture2dArray, UncompressedFloatFormat};
use glium::uniforms::MagnifySamplerFilter;
use glium::{GlObject, Surface};
use rustc_hash::FxHashMap;
use std::ffi::c_void;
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
    pub serial: u64,
}

struct Resident {
    slot: Rc<Slot>,
    stamp: Stamp,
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
            upload.write(context, &array, format, 0, &vec![0; format.tile_bytes()]);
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

    /// The tile, and the stamp that it was made with.
    pub fn find(&mut self, format: Format, family: Stamp, tile: TileId) -> Option<(Rc<Slot>, Stamp)> {
        let resident = self.pools[format as usize].residents.get_mut(&(family, tile))?;
        self.clock += 1;
        resident.used = self.clock;
        Some((resident.slot.clone(), resident.stamp))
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

    /// Gives the tile a slot and, unless it is a drawing, its texels. Nothing if every slot is in use.
    pub fn admit(
        &mut self,
        format: Format,
        key: (Stamp, TileId),
        stamp: Stamp,
        texels: &Texels,
    ) -> Result<Option<Rc<Slot>>> {
        self.clock += 1;
        let shared =
            if let Texels::Uniform(texel) = texels { self.pools[format as usize].uniform.get(texel) } else { None };
        let slot = match shared {
            Some(slot) => slot.clone(),
            None => match self.fill_new_slot(format, texels)? {
                Some(slot) => slot,
                None => return Ok(None),
            },
        };
        self.pools[format as usize].residents.insert(key, Resident { slot: slot.clone(), stamp, used: self.clock });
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
        let slot = Rc::new(Slot { index, serial: self.clock });
        pool.taken.push(slot.clone());
        let bytes = match texels {
            Texels::Uniform(texel) => {
                pool.uniform.insert(texel.clone(), slot.clone());
                &texel.repeat(TILE_SIDE * TILE_SIDE)
            }
            Texels::Cells(cells) => (**cells).as_ref(),
            Texels::Drawing(..) => return Ok(Some(slot)),
        };
        self.upload.write(&self.context, &pool.array, format, index, bytes);
        self.uploaded += bytes.len() as u64;
        Ok(Some(slot))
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

/// Writes one layer of an array texture, which glium cannot.
#[derive(Clone, Copy)]
pub(super) struct LayerUpload {
    get_integer: unsafe extern "system" fn(u32, *mut i32),
    bind_texture: unsafe extern "system" fn(u32, u32),
    tex_sub_image_3d: unsafe extern "system" fn(u32, i32, i32, i32, i32, i32, i32, i32, u32, u32, *const c_void),
}

impl LayerUpload {
    pub fn load(backend: &impl Backend) -> Option<Self> {
        /// # Safety
        /// `F` is the signature that OpenGL gives `name`, and the backend's context is current.
        unsafe fn function<F>(backend: &impl Backend, name: &str) -> Option<F> {
            // SAFETY: as the caller promises; a function pointer has the size of the address.
            unsafe {
                Some(backend.get_proc_address(name)).filter(|at| !at.is_null()).map(|at| std::mem::transmute_copy(&at))
            }
        }
        // SAFETY: the context is made current first, and the fields have the signatures of the OpenGL 3.3 specification.
        unsafe {
            backend.make_current();
            Some(Self {
                get_integer: function(backend, "glGetIntegerv")?,
                bind_texture: function(backend, "glBindTexture")?,
                tex_sub_image_3d: function(backend, "glTexSubImage3D")?,
            })
        }
    }

    fn write(self, context: &Rc<Context>, array: &Texture2dArray, format: Format, layer: u16, texels: &[u8]) {
        const TEXTURE_2D_ARRAY: u32 = 0x8c1a;
        const TEXTURE_BINDING_2D_ARRAY: u32 = 0x8c1d;
        const UNSIGNED_BYTE: u32 = 0x1401;
        const FLOAT: u32 = 0x1406;
        const RED: u32 = 0x1903;
        const RG: u32 = 0x8227;
        const RGBA: u32 = 0x1908;
        let (channels, number) = match format {
            Format::Color => (RGBA, UNSIGNED_BYTE),
            Format::Grey => (RED, UNSIGNED_BYTE),
            Format::Value => (RED, FLOAT),
            Format::Pair => (RG, FLOAT),
        };
        assert_eq!(texels.len(), format.tile_bytes(), "a recipe makes whole tiles of its own format");
        let (id, side) = (array.get_id(), SIDE as i32);
        // SAFETY: the context is current within the closure. OpenGL reads exactly the bytes asserted above: rows are
        // multiples of eight bytes, and we never bind an unpack buffer or set a row length. The binding is restored,
        // so glium's picture of the state stays true.
        unsafe {
            context.exec_in_context(move || {
                let mut bound = 0;
                (self.get_integer)(TEXTURE_BINDING_2D_ARRAY, &mut bound);
                (self.bind_texture)(TEXTURE_2D_ARRAY, id);
                let data = texels.as_ptr().cast();
                (self.tex_sub_image_3d)(TEXTURE_2D_ARRAY, 0, 0, 0, layer.into(), side, side, 1, channels, number, data);
                (self.bind_texture)(TEXTURE_2D_ARRAY, bound as u32);
            });
        }
    }
}
