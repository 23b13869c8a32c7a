//! One window of the system. It is laid out in every turn, and painted only when it would look different.

use super::dialogs::Dialogs;
use super::host::{Content, Host, Placement, WindowPlan, Wishes};
use super::interface::{Interface, Layout};
use super::kit::Kit;
use super::surfaces::{Glass, Graphics};
use super::ui::{point, theme};
use super::viewport::Viewport;
use super::workspace::{PaneId, Workspace};
use crate::error::Result;
use crate::render::GlResult;
use crate::space::Bounds;
use glam::DVec2;
use glium::Surface;
use imgui::Ui;
use std::collections::BTreeMap;
use std::rc::Rc;
use winit::event::WindowEvent;
use winit::window::Fullscreen;

/// Docked panels take this many frames to find their places. They are not painted, since the map would be drawn in vain.
const WARM_UP_FRAMES: u32 = 3;

pub(super) struct Window {
    pub content: Box<dyn Content>,
    /// In device pixels, while it is inside.
    pub pointer: Option<DVec2>,
    pub title: String,
    interface: Interface,
    viewports: BTreeMap<PaneId, Viewport>,
    dialogs: Dialogs,
    /// The fingerprint of the layout that is on the screen.
    painted: Option<u64>,
    is_hidden: bool,
    frames: u32,
    pub glass: Rc<Glass>,
}

/// Which of the windows this one is.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub is_oldest: bool,
    /// It shows the questions and notices.
    pub is_in_front: bool,
}

/// What came of a turn.
#[derive(Default)]
pub(super) struct Turn {
    pub wishes: Wishes,
    pub is_painted: bool,
    /// Another turn must follow at once.
    pub is_unfinished: bool,
    /// A button is down, or a widget is in use.
    pub is_held: bool,
}

impl Window {
    pub fn new(glass: Rc<Glass>, plan: WindowPlan, graphics: &Graphics) -> Result<Self> {
        Ok(Self {
            content: plan.content,
            pointer: None,
            title: String::new(),
            interface: Interface::new(
                &glass.window,
                &graphics.gpu,
                matches!(plan.placement, Placement::FullScreen(_)),
            )?,
            viewports: BTreeMap::new(),
            dialogs: Dialogs::default(),
            painted: None,
            is_hidden: false,
            frames: 0,
            glass,
        })
    }

    pub fn handle(&mut self, event: WindowEvent) {
        match event {
            WindowEvent::RedrawRequested => self.painted = None,
            WindowEvent::Occluded(is_hidden) => (self.is_hidden, self.painted) = (is_hidden, None),
            event => self.interface.handle(event),
        }
    }

    pub fn panes(&self) -> impl Iterator<Item = PaneId> {
        self.viewports.keys().copied()
    }

    pub fn is_at_rest(&self) -> bool {
        self.is_hidden || self.viewports.values().all(|viewport| viewport.picture.is_at_rest())
    }

    /// While there is no map yet.
    pub fn show_opening(&mut self, graphics: &Graphics) -> Result<()> {
        let write = |ui: &Ui, _: &mut ()| {
            let (_title, text) = (theme::face(ui, theme::Face::Title), "Opening the map…");
            let corner = (point(ui.io().display_size) - point(ui.calc_text_size(text))) / 2.0;
            ui.get_background_draw_list().add_text(super::ui::xy(corner.round()), theme::FAINT, text);
        };
        self.interface.frame(&self.glass.window, &mut (), write, |mut layout, _| {
            match self.painted.replace(layout.fingerprint) == Some(layout.fingerprint) {
                true => Ok(()),
                false => paint(graphics, &self.glass, &mut layout, []),
            }
        })
    }

    pub fn turn(
        &mut self,
        graphics: &Graphics,
        workspace: &mut Workspace,
        kit: &mut Kit,
        standing: Standing,
    ) -> Result<Turn> {
        self.frames = self.frames.saturating_add(1);
        let mut turn = Turn { is_unfinished: self.frames <= WARM_UP_FRAMES, ..Turn::default() };
        let mut state = (&mut *workspace, &mut self.viewports, &mut turn);
        self.interface.frame(
            &self.glass.window,
            &mut state,
            |ui, (workspace, viewports, turn)| {
                let (is_oldest, wishes) = (standing.is_oldest, &mut turn.wishes);
                self.content.show(&mut Host { ui, workspace, kit, is_oldest, wishes, viewports });
                if standing.is_in_front {
                    self.dialogs.show(ui, workspace);
                }
                turn.is_held = ui.is_any_mouse_down() || ui.is_any_item_active();
                self.pointer = ui.is_current_mouse_pos_valid().then(|| point(ui.io().mouse_pos));
            },
            |mut layout, (workspace, viewports, turn)| {
                viewports.retain(|pane, _| turn.wishes.shown.contains(pane) && workspace.panes.contains(*pane));
                let is_seen = !turn.is_unfinished && !self.is_hidden && layout.size.0 * layout.size.1 > 0;
                turn.is_unfinished |= layout.has_more_input;
                if !is_seen {
                    return Ok(());
                }
                workspace.catch_up();
                let mut drawn = Vec::new();
                for (pane, viewport) in viewports.iter_mut() {
                    drawn.push(viewport.picture.update(*pane, turn.is_held, workspace));
                }
                turn.is_painted =
                    self.painted.replace(layout.fingerprint) != Some(layout.fingerprint) || drawn.contains(&true);
                if turn.is_painted {
                    let pictures = viewports.iter().map(|(pane, viewport)| (viewport, workspace.panes[*pane].area));
                    paint(graphics, &self.glass, &mut layout, pictures)?;
                }
                let drawn = viewports.values_mut().zip(drawn).filter(|(_, is_drawn)| *is_drawn);
                drawn.for_each(|(viewport, _)| viewport.picture.shown());
                Ok(())
            },
        )?;
        self.dress(workspace, &turn.wishes);
        Ok(turn)
    }

    fn dress(&mut self, workspace: &Workspace, wishes: &Wishes) {
        let (window, title) = (&self.glass.window, format!("{} - Orolens", self.content.title(workspace)));
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        if wishes.toggle_full_screen {
            window.set_fullscreen(window.fullscreen().is_none().then_some(Fullscreen::Borderless(None)));
        }
    }
}

fn paint<'a>(
    graphics: &Graphics,
    glass: &Rc<Glass>,
    layout: &mut Layout,
    pictures: impl IntoIterator<Item = (&'a Viewport, Bounds)>,
) -> Result<()> {
    let (mut frame, [red, green, blue, alpha]) = (graphics.begin_frame(glass, layout.size)?, theme::BAR);
    frame.clear_color_srgb(red, green, blue, alpha);
    pictures.into_iter().for_each(|(viewport, area)| viewport.picture.lay(&frame, area));
    let drawn = layout.draw(&mut frame);
    frame.finish().gl().and(drawn)
}
