//! One OpenGL context that draws into any number of windows in turn, so that they share every texture and buffer.

use crate::error::Result;
use crate::render::{Gpu, new_context, no_opengl};
use glium::backend::{Backend, Facade};
use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::PossiblyCurrentContext;
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, SwapInterval, WindowSurface};
use glutin_winit::{DisplayBuilder, GlWindow};
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_void};
use std::num::NonZeroU32;
use std::rc::Rc;
use winit::event_loop::ActiveEventLoop;
use winit::raw_window_handle::{HasWindowHandle, RawWindowHandle};
use winit::window::{Window, WindowAttributes};

/// A window of the system that can be drawn into.
pub(super) struct Glass {
    /// Before the window, so that it is dropped first.
    surface: Surface<WindowSurface>,
    pub window: Window,
    size: Cell<(u32, u32)>,
}

pub(super) struct Graphics {
    pub gpu: Rc<Gpu>,
    shared: Rc<Shared>,
    config: Config,
}

struct Shared {
    context: PossiblyCurrentContext,
    /// Some window is current at all times, so that OpenGL's objects can be freed at any.
    current: RefCell<Rc<Glass>>,
}

impl Graphics {
    /// With the first window, which alone waits for the screen's refresh: several that wait would share its rate.
    pub fn new(events: &ActiveEventLoop, attributes: WindowAttributes) -> Result<(Self, Rc<Glass>)> {
        // Maps are drawn into textures, so a window needs colours only.
        let template = ConfigTemplateBuilder::new().with_alpha_size(0).with_depth_size(0).with_stencil_size(0);
        let excess = |config: &Config| {
            (!config.hardware_accelerated(), config.num_samples(), config.supports_transparency(), config.depth_size())
        };
        let plainest = |configs: Box<dyn Iterator<Item = Config> + '_>| {
            configs.min_by_key(excess).expect("glutin offers at least one")
        };
        let builder = DisplayBuilder::new().with_window_attributes(Some(attributes));
        let (window, config) = builder.build(events, template, plainest).map_err(no_opengl)?;
        let glass = Glass::new(window.ok_or_else(|| no_opengl("the system made no window"))?, &config)?;
        let context = new_context(&config, Some(&glass.window)).map_err(no_opengl)?;
        context.make_current(&glass.surface).map_err(no_opengl)?;
        glass.set_waiting(&context, true);
        let shared = Rc::new(Shared { context, current: RefCell::new(glass.clone()) });
        Ok((Self { gpu: Gpu::new(Switchboard(shared.clone()))?, shared, config }, glass))
    }

    pub fn add_window(&self, events: &ActiveEventLoop, attributes: WindowAttributes) -> Result<Rc<Glass>> {
        let window = glutin_winit::finalize_window(events, attributes, &self.config).map_err(no_opengl)?;
        let glass = Glass::new(window, &self.config)?;
        self.turn_to(&glass)?;
        glass.set_waiting(&self.shared.context, false);
        Ok(glass)
    }

    pub fn turn_to(&self, glass: &Rc<Glass>) -> Result<()> {
        if !Rc::ptr_eq(&self.shared.current.borrow(), glass) {
            self.shared.context.make_current(&glass.surface).map_err(no_opengl)?;
            self.shared.current.replace(glass.clone());
        }
        Ok(())
    }

    /// It must be finished.
    pub fn begin_frame(&self, glass: &Rc<Glass>, size: (u32, u32)) -> Result<glium::Frame> {
        self.turn_to(glass)?;
        if glass.size.replace(size) != size {
            let [width, height] = [size.0, size.1].map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
            glass.surface.resize(&self.shared.context, width, height);
        }
        Ok(glium::Frame::new(self.gpu.get_context().clone(), size))
    }
}

impl Glass {
    fn new(window: Window, config: &Config) -> Result<Rc<Self>> {
        let attributes = window.build_surface_attributes(Default::default()).map_err(no_opengl)?;
        // SAFETY: the window is kept beside the surface, and dropped after it.
        let surface = unsafe { config.display().create_window_surface(config, &attributes) }.map_err(no_opengl)?;
        Ok(Rc::new(Self { surface, size: Cell::new(window.inner_size().into()), window }))
    }

    fn set_waiting(&self, context: &PossiblyCurrentContext, waits: bool) {
        // Wayland never tears, and would keep a hidden window waiting for ever.
        let handle = self.window.window_handle().map(|handle| handle.as_raw());
        let waits = waits && !matches!(handle, Ok(RawWindowHandle::Wayland(_)));
        let interval = if waits { SwapInterval::Wait(NonZeroU32::MIN) } else { SwapInterval::DontWait };
        // A driver that gives no choice draws all the same.
        let _ = self.surface.set_swap_interval(context, interval);
    }
}

/// Glium's view of the context: whichever window is current.
struct Switchboard(Rc<Shared>);

// SAFETY: every method answers for the one context that this keeps alive, and for the surface that is current on it.
unsafe impl Backend for Switchboard {
    fn swap_buffers(&self) -> Result<(), glium::SwapBuffersError> {
        self.0.current.borrow().surface.swap_buffers(&self.0.context).map_err(|_| glium::SwapBuffersError::ContextLost)
    }

    unsafe fn get_proc_address(&self, symbol: &str) -> *const c_void {
        CString::new(symbol).map_or(std::ptr::null(), |symbol| self.0.context.display().get_proc_address(&symbol))
    }

    fn get_framebuffer_dimensions(&self) -> (u32, u32) {
        self.0.current.borrow().size.get()
    }

    fn resize(&self, _: (u32, u32)) {}

    fn is_current(&self) -> bool {
        self.0.context.is_current()
    }

    unsafe fn make_current(&self) {
        self.0
            .context
            .make_current(&self.0.current.borrow().surface)
            .expect("a context that was current once can be again");
    }
}
