//! Writes into one layer of an array texture, which glium cannot.

use crate::layers::{Format, Rectangle};
use glium::GlObject;
use glium::backend::{Backend, Context};
use glium::texture::Texture2dArray;
use std::ffi::c_void;
use std::rc::Rc;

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

    pub fn write(
        self,
        context: &Rc<Context>,
        array: &Texture2dArray,
        format: Format,
        layer: u16,
        part: &Rectangle,
        texels: &[u8],
    ) {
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
        assert_eq!(texels.len(), part.texel_count() * format.texel_bytes(), "a recipe makes texels of its own format");
        let [x, y, width, height] =
            [part.columns.start, part.rows.start, part.columns.len(), part.rows.len()].map(|texels| texels as i32);
        let (id, layer) = (array.get_id(), i32::from(layer));
        // SAFETY: the context is current within the closure. OpenGL reads exactly the bytes asserted above: rows are
        // multiples of eight bytes, and we never bind an unpack buffer or set a row length. The binding is restored,
        // so glium's picture of the state stays true.
        unsafe {
            context.exec_in_context(move || {
                let mut bound = 0;
                (self.get_integer)(TEXTURE_BINDING_2D_ARRAY, &mut bound);
                (self.bind_texture)(TEXTURE_2D_ARRAY, id);
                let data = texels.as_ptr().cast();
                (self.tex_sub_image_3d)(TEXTURE_2D_ARRAY, 0, x, y, layer, width, height, 1, channels, number, data);
                (self.bind_texture)(TEXTURE_2D_ARRAY, bound as u32);
            });
        }
    }
}
