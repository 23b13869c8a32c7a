//! An OpenGL context that needs no display.

use super::gpu::{Gpu, no_opengl};
use crate::error::Result;
use glium::backend::Backend;
use glutin::config::{Config, ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version};
use glutin::display::GetGlDisplay;
use glutin::prelude::*;
use glutin::surface::{Surface, WindowSurface};
use glutin_winit::GlWindow;
use std::error::Error as StdError;
use std::ffi::{CString, c_void};
use std::rc::Rc;
use winit::event_loop::EventLoop;
use winit::raw_window_handle::HasWindowHandle;
use winit::window::Window;

type Attempt<T> = Result<T, Box<dyn StdError>>;

/// On an EGL device where there is one, real GPUs first; elsewhere through the window system, with no window shown.
pub(crate) fn headless_gpu() -> Result<Rc<Gpu>> {
    let backend = on_device().or_else(|cause| on_window_system().map_err(|_| cause));
    Gpu::new(backend.map_err(no_opengl)?)
}

struct Offscreen {
    context: PossiblyCurrentContext,
    /// Without EGL, a context is current only on a surface.
    hidden: Option<(Surface<WindowSurface>, Window, EventLoop<()>)>,
}

#[cfg(not(target_vendor = "apple"))]
fn on_device() -> Attempt<Offscreen> {
    use glutin::api::egl::{device::Device, display::Display};
    let mut devices: Vec<_> = Device::query_devices()?.collect();
    devices.sort_by_key(|device| device.extensions().contains("EGL_MESA_device_software"));
    let open = |device: &Device| -> Attempt<Offscreen> {
        // SAFETY: no native display is passed, so there is no handle that could dangle.
        let display = glutin::display::Display::Egl(unsafe { Display::with_device(device, None) }?);
        let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::empty()).build();
        // SAFETY: the template names no native window.
        let config = unsafe { display.find_configs(template) }?.next().ok_or("the EGL device has no configuration")?;
        let offscreen = Offscreen { context: new_context(&config, None)?, hidden: None };
        offscreen.activate()?;
        Ok(offscreen)
    };
    let mut cause = "there is no EGL device".into();
    for device in &devices {
        match open(device) {
            Ok(offscreen) => return Ok(offscreen),
            Err(error) => cause = error,
        }
    }
    Err(cause)
}

#[cfg(target_vendor = "apple")]
fn on_device() -> Attempt<Offscreen> {
    Err("the window system gave no context".into())
}

fn on_window_system() -> Attempt<Offscreen> {
    // Winit panics off the main thread.
    if std::thread::current().name() != Some("main") {
        return Err("the window system can be reached from the main thread only".into());
    }
    let events = EventLoop::new()?;
    let hidden = Window::default_attributes().with_visible(false);
    let builder = glutin_winit::DisplayBuilder::new().with_window_attributes(Some(hidden));
    let first =
        |mut configs: Box<dyn Iterator<Item = Config> + '_>| configs.next().expect("glutin offers at least one");
    let (window, config) = builder.build(&events, ConfigTemplateBuilder::new(), first)?;
    let window = window.ok_or("the window system made no window")?;
    let attributes = window.build_surface_attributes(Default::default())?;
    // SAFETY: the window is kept beside the surface, and dropped after it.
    let surface = unsafe { config.display().create_window_surface(&config, &attributes) }?;
    let offscreen =
        Offscreen { context: new_context(&config, Some(&window))?, hidden: Some((surface, window, events)) };
    offscreen.activate()?;
    Ok(offscreen)
}

/// OpenGL 3.3 core. It is not current yet.
pub(crate) fn new_context(config: &Config, window: Option<&Window>) -> Attempt<PossiblyCurrentContext> {
    let attributes = ContextAttributesBuilder::new()
        .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
        .with_profile(GlProfile::Core)
        .build(window.map(Window::window_handle).transpose()?.map(|handle| handle.as_raw()));
    // SAFETY: the handle is that of a window which is borrowed for the whole call.
    Ok(unsafe { config.display().create_context(config, &attributes) }?.treat_as_possibly_current())
}

impl Offscreen {
    fn activate(&self) -> Attempt<()> {
        match (&self.context, &self.hidden) {
            (context, Some((surface, ..))) => Ok(context.make_current(surface)?),
            #[cfg(not(target_vendor = "apple"))]
            (PossiblyCurrentContext::Egl(context), None) => Ok(context.make_current_surfaceless()?),
            _ => Err("the context has no surface".into()),
        }
    }
}

// SAFETY: every method answers for the one context that this owns, which lives as long as it does.
unsafe impl Backend for Offscreen {
    fn swap_buffers(&self) -> Result<(), glium::SwapBuffersError> {
        Ok(())
    }

    unsafe fn get_proc_address(&self, symbol: &str) -> *const c_void {
        CString::new(symbol).map_or(std::ptr::null(), |symbol| self.context.display().get_proc_address(&symbol))
    }

    fn get_framebuffer_dimensions(&self) -> (u32, u32) {
        (1, 1)
    }

    fn resize(&self, _: (u32, u32)) {}

    fn is_current(&self) -> bool {
        self.context.is_current()
    }

    unsafe fn make_current(&self) {
        self.activate().expect("a context that was current once can be again");
    }
}
