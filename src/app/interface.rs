//! The imgui of one window: its input, its frames and their drawing.

use super::ui::theme;
use crate::error::Result;
use crate::render::{GlResult, Gpu};
use imgui::{ConfigFlags, Context, DrawData, Io, Key, SuspendedContext, Ui};
use imgui_glium_renderer::Renderer;
use imgui_winit_support::{HiDpiMode, WinitPlatform};
use rustc_hash::FxHasher;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::time::Instant;
use winit::event::{Event, MouseScrollDelta, WindowEvent};
use winit::window::Window;

/// How far a touchpad scrolls, in nominal pixels, for one notch of a wheel.
const NOTCH: f64 = 60.0;
/// Notches to a pinch that doubles the size.
const PINCH: f64 = 4.0;

pub(super) struct Interface {
    /// Imgui has one active context at a time, so each window's sleeps between uses.
    context: Option<SuspendedContext>,
    backend: Backend,
}

struct Backend {
    platform: WinitPlatform,
    renderer: Renderer,
    scale: f64,
    with_captions: bool,
    last_frame: Instant,
    buttons_down: u32,
    waiting: VecDeque<WindowEvent>,
}

/// A frame that is laid out.
pub(super) struct Layout<'a> {
    pub size: (u32, u32),
    /// The same for frames that look the same.
    pub fingerprint: u64,
    /// Imgui takes quick input a step at a time, and has some left.
    pub has_more_input: bool,
    data: &'a DrawData,
    renderer: &'a mut Renderer,
}

impl Layout<'_> {
    pub fn draw(&mut self, frame: &mut glium::Frame) -> Result<()> {
        if self.data.draw_lists_count() == 0 { Ok(()) } else { self.renderer.render(frame, self.data).gl() }
    }
}

impl Interface {
    pub fn new(window: &Window, gpu: &Gpu, with_captions: bool) -> Result<Self> {
        let (mut context, scale) = (Context::create(), window.scale_factor());
        context.set_ini_filename(None);
        let io = context.io_mut();
        io.config_flags |= ConfigFlags::DOCKING_ENABLE;
        (io.config_drag_click_to_input_text, io.config_windows_move_from_title_bar_only) = (true, true);
        // Blinking would keep an idle window awake.
        io.config_input_text_cursor_blink = false;
        let mut platform = WinitPlatform::new(&mut context);
        platform.attach_window(context.io_mut(), window, HiDpiMode::Locked(1.0));
        // With a locked factor, the platform scales the first size twice.
        context.io_mut().display_size = window.inner_size().into();
        theme::apply(&mut context, scale as f32, with_captions);
        let renderer = Renderer::new(&mut context, gpu).gl()?;
        let backend = Backend {
            platform,
            renderer,
            scale,
            with_captions,
            last_frame: Instant::now(),
            buttons_down: 0,
            waiting: VecDeque::new(),
        };
        Ok(Self { context: Some(context.suspend()), backend })
    }

    /// For the next frame.
    pub fn handle(&mut self, event: WindowEvent) {
        match event {
            // The size cannot wait its turn: a frame of another size would not fill the window.
            WindowEvent::Resized(size) => self.with_context(|context, _| context.io_mut().display_size = size.into()),
            event => self.backend.waiting.push_back(event),
        }
    }

    /// Has `lay_out` fill a frame, and hands that to `finish`. Both work on `state`.
    pub fn frame<S, T>(
        &mut self,
        window: &Window,
        state: &mut S,
        lay_out: impl FnOnce(&Ui, &mut S),
        finish: impl FnOnce(Layout, &mut S) -> Result<T>,
    ) -> Result<T> {
        self.with_context(|context, backend| {
            if backend.scale != window.scale_factor() {
                backend.scale = window.scale_factor();
                theme::apply(context, backend.scale as f32, backend.with_captions);
                backend.renderer.reload_font_texture(context).gl()?;
            }
            backend.pass_input(context, window);
            let io = context.io_mut();
            io.update_delta_time(std::mem::replace(&mut backend.last_frame, Instant::now()).elapsed());
            io.display_size = io.display_size.map(f32::round);
            let size = (io.display_size[0] as u32, io.display_size[1] as u32);
            let ui = context.new_frame();
            lay_out(ui, state);
            if ui.is_key_pressed_no_repeat(Key::Escape) {
                // SAFETY: a frame is under way, and every popup of it has ended.
                unsafe { imgui::sys::igClosePopupsExceptModals() };
            }
            backend.platform.prepare_render(ui, window);
            let has_more_input = has_queued_input(context) || !backend.waiting.is_empty();
            let data = context.render();
            let renderer = &mut backend.renderer;
            finish(Layout { size, fingerprint: fingerprint(data), has_more_input, data, renderer }, state)
        })
    }

    fn with_context<T>(&mut self, work: impl FnOnce(&mut Context, &mut Backend) -> T) -> T {
        let suspended = self.context.take().expect("uses of a window's imgui do not nest");
        let mut context = suspended.activate().expect("every other context is suspended");
        let outcome = work(&mut context, &mut self.backend);
        self.context = Some(context.suspend());
        outcome
    }
}

impl Backend {
    /// However quickly input comes, a frame sees no more of it than it would of slow input. A click waits for the
    /// frame after the move that led to it, since some widgets must see the pointer come first. And a frame ends at
    /// each press, while the modifiers are still those that it was made with.
    fn pass_input(&mut self, context: &mut Context, window: &Window) {
        if has_queued_input(context) {
            return;
        }
        let (io, mut has_moved) = (context.io_mut(), false);
        while let Some(event) = self.waiting.pop_front() {
            let is_click = matches!(event, WindowEvent::MouseInput { state, .. } if state.is_pressed());
            let is_key = matches!(&event, WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed());
            if is_click && has_moved {
                return self.waiting.push_front(event);
            }
            has_moved |= matches!(event, WindowEvent::CursorMoved { .. });
            self.pass(event, io, window);
            if is_click || (is_key && !io.want_text_input) {
                return;
            }
        }
    }

    fn pass(&mut self, event: WindowEvent, io: &mut Io, window: &Window) {
        if let WindowEvent::MouseInput { state, .. } = event {
            self.buttons_down = self.buttons_down.saturating_add_signed(if state.is_pressed() { 1 } else { -1 });
        }
        match event {
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(delta), .. } => {
                io.add_mouse_wheel_event([delta.x, delta.y].map(|pixels| (pixels / NOTCH / self.scale) as f32));
            }
            WindowEvent::PinchGesture { delta, .. } if delta.is_finite() => {
                io.add_mouse_wheel_event([0.0, (delta * PINCH) as f32])
            }
            WindowEvent::CursorLeft { .. } if self.buttons_down == 0 => io.add_mouse_pos_event([-f32::MAX; 2]),
            WindowEvent::CursorMoved { position, .. } => io.add_mouse_pos_event(position.into()),
            // These tell of keys that were pressed for another window, and would repeat its shortcut here.
            WindowEvent::KeyboardInput { is_synthetic: true, ref event, .. } if event.state.is_pressed() => {}
            event => {
                self.platform.handle_event(io, window, &Event::<()>::WindowEvent { window_id: window.id(), event })
            }
        }
    }
}

fn has_queued_input(_active: &Context) -> bool {
    // SAFETY: a `Context` exists only while it is the active one, and nothing else refers to its queue.
    unsafe { (*imgui::sys::igGetCurrentContext()).InputEventsQueue.Size > 0 }
}

fn fingerprint(data: &DrawData) -> u64 {
    let mut hasher = FxHasher::default();
    data.display_size.map(f32::to_bits).hash(&mut hasher);
    if data.draw_lists_count() > 0 {
        for vertex in data.draw_lists().flat_map(|list| list.vtx_buffer()) {
            (vertex.pos.map(f32::to_bits), vertex.uv.map(f32::to_bits), vertex.col).hash(&mut hasher);
        }
    }
    hasher.finish()
}
