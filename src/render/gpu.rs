//! One OpenGL context, and the caches that every picture drawn with it shares.

pub(crate) use super::gl_result::GlResult;
use super::pool::{Pools, SLOT_BITS};
use super::relay::relayed;
use crate::error::{Error, Result};
use crate::space::{TILE_BORDER, TILE_TEXELS};
use crate::tiles::{Stamp, megabytes_from_environment};
use glium::backend::{Backend, Context, Facade};
use glium::program::ProgramCreationInput;
use glium::{Api, CapabilitiesSource, Program, Version};
use rustc_hash::FxHashMap;
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// The root of the quadtree is this many bits wide in shaders.
pub(super) const ADDRESS_BITS: u32 = 30;
/// The depth of a pixel that shows no terrain.
pub(super) const NO_GROUND: f32 = 1e9;
const DEFAULT_BUDGET_MEGABYTES: u64 = 1024;
/// A guess, so that the shaders of stacks long gone are let go too.
const PROGRAM_BYTES: usize = 2 << 20;

pub(crate) struct Gpu {
    context: Rc<Context>,
    pub(super) pools: RefCell<Pools>,
    cache: RefCell<Cache>,
    uploaded: Cell<u64>,
}

struct Cache {
    things: FxHashMap<(TypeId, Stamp), Cached>,
    bytes: usize,
    budget: usize,
    clock: u64,
}

struct Cached {
    thing: Rc<dyn Any>,
    bytes: usize,
    used: u64,
}

impl Facade for Gpu {
    fn get_context(&self) -> &Rc<Context> {
        &self.context
    }
}

impl Gpu {
    /// `backend` stands for an OpenGL context that nothing else draws with.
    pub fn new(backend: impl Backend + 'static) -> Result<Rc<Self>> {
        let upload = super::upload::LayerUpload::load(&backend).ok_or_else(|| no_opengl("it lacks array textures"))?;
        // SAFETY: glium needs the context's state to change through it alone. The one call that we make behind its
        // back, in `LayerUpload`, restores what it touches.
        let context = unsafe { Context::new(backend, true, glium::debug::DebugCallbackBehavior::Ignore) };
        let context = context.map_err(no_opengl)?;
        if *context.get_version() < Version(Api::Gl, 3, 3) {
            return Err(no_opengl(format!("the driver offers only {}", context.get_opengl_version_string())));
        }
        let budget = megabytes_from_environment("OROLENS_GPU_MB", DEFAULT_BUDGET_MEGABYTES) as usize;
        let pools = RefCell::new(Pools::new(&context, upload, budget - budget / 4)?);
        let cache = RefCell::new(Cache { things: FxHashMap::default(), bytes: 0, budget: budget / 4, clock: 0 });
        Ok(Rc::new(Self { context, pools, cache, uploaded: Cell::new(0) }))
    }

    pub fn name(&self) -> &str {
        self.context.get_opengl_renderer_string()
    }

    /// Whether the processor does the drawing, so that triangles, samples and filtering all cost dearly.
    pub fn is_software(&self) -> bool {
        ["llvmpipe", "softpipe", "SwiftShader", "Software", "Basic Render"]
            .iter()
            .any(|name| self.name().contains(name))
    }

    /// The longest side of a texture, and so of a picture drawn in one piece.
    pub fn largest_side(&self) -> u32 {
        self.context.get_capabilities().max_texture_size as u32
    }

    /// In words, of a buffer that a shader reads.
    pub(super) fn longest_table(&self) -> usize {
        self.context.get_capabilities().max_texture_buffer_size.unwrap_or(1 << 16) as usize
    }

    /// Has the driver start on what was asked for.
    pub(super) fn flush(&self) {
        self.context.flush();
    }

    /// Waits until all that was asked for is drawn.
    pub fn finish(&self) {
        self.context.finish();
    }

    pub fn bytes_uploaded(&self) -> u64 {
        self.uploaded.get() + self.pools.borrow().uploaded
    }

    /// Buffers or textures, uploaded once for each key and type and kept within the budget. `upload` also gives their
    /// size in bytes. What is still held elsewhere is never let go.
    pub(super) fn cached<T: Any>(&self, key: Stamp, upload: impl FnOnce() -> Result<(T, usize)>) -> Result<Rc<T>> {
        self.remember(key, || upload().inspect(|(_, bytes)| self.uploaded.set(self.uploaded.get() + *bytes as u64)))
    }

    /// Both stages start with `shaders/camera.glsl` and then `shared`. `VERTEX` or `FRAGMENT` is defined.
    pub(super) fn program(&self, shared: &str, vertex: &str, fragment: &str) -> Result<Rc<Program>> {
        self.remember(Stamp::default().and(&(shared, vertex, fragment)), || {
            let start = |stage: &str| {
                let camera = include_str!("../../shaders/camera.glsl");
                format!(
                    "#version 330 core\n#define {stage}\n\
                     const int ADDRESS_BITS = {ADDRESS_BITS};\nconst uint SLOT_BITS = {SLOT_BITS}u;\n\
                     const float TILE_TEXELS = {TILE_TEXELS}.0, TILE_BORDER = {TILE_BORDER}.0;\n\
                     const float NO_GROUND = {NO_GROUND:e};\n\
                     {camera}\n{shared}\n"
                )
            };
            let (before_vertex, fragment) = (start("VERTEX"), format!("{}#line 1\n{fragment}", start("FRAGMENT")));
            let [relay, fragment] = match self.is_software() && vertex.contains("RELAY") {
                true => relayed(&before_vertex, vertex, &fragment),
                false => ["#define RELAY\n".into(), fragment],
            };
            let vertex = format!("{before_vertex}{relay}#line 1\n{vertex}");
            let input = ProgramCreationInput::SourceCode {
                vertex_shader: &vertex,
                fragment_shader: &fragment,
                tessellation_control_shader: None,
                tessellation_evaluation_shader: None,
                geometry_shader: None,
                transform_feedback_varyings: None,
                // Colours are sRGB values from end to end, and nothing may convert them.
                outputs_srgb: true,
                uses_point_size: false,
            };
            Ok((Program::new(self, input).gl()?, PROGRAM_BYTES))
        })
    }

    fn remember<T: Any>(&self, key: Stamp, make: impl FnOnce() -> Result<(T, usize)>) -> Result<Rc<T>> {
        let key = (TypeId::of::<T>(), key);
        if let Some(thing) = self.cache.borrow_mut().touch(key).and_then(|thing| thing.downcast().ok()) {
            return Ok(thing);
        }
        let (thing, bytes) = make()?;
        let thing = Rc::new(thing);
        self.cache.borrow_mut().insert(key, thing.clone(), bytes);
        Ok(thing)
    }
}

impl Cache {
    fn touch(&mut self, key: (TypeId, Stamp)) -> Option<Rc<dyn Any>> {
        let cached = self.things.get_mut(&key)?;
        self.clock += 1;
        cached.used = self.clock;
        Some(cached.thing.clone())
    }

    fn insert(&mut self, key: (TypeId, Stamp), thing: Rc<dyn Any>, bytes: usize) {
        self.clock += 1;
        self.bytes += bytes;
        self.things.insert(key, Cached { thing, bytes, used: self.clock });
        if self.bytes <= self.budget {
            return;
        }
        let unused = self.things.iter().filter(|(_, cached)| Rc::strong_count(&cached.thing) == 1);
        let mut unused: Vec<_> = unused.map(|(key, cached)| (cached.used, *key)).collect();
        unused.sort_unstable_by_key(|(used, _)| *used);
        for (_, key) in unused {
            if self.bytes > self.budget - self.budget / 8 {
                self.bytes -= self.things.remove(&key).map_or(0, |cached| cached.bytes);
            }
        }
    }
}

pub(crate) fn no_opengl(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("no usable OpenGL 3.3: {cause}")).mend(
        "update the graphics driver, or install Mesa (on Debian and Ubuntu: libegl1, libegl-mesa0 and libgl1-mesa-dri)",
    )
}
