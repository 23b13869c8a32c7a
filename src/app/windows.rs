//! All the windows, and the turns in which they look at the workspace.

use super::desk::Desk;
use super::host::{Placement, WindowPlan};
use super::kit::Kit;
use super::surfaces::Graphics;
use super::window::{Standing, Window};
use super::workspace::{Request, Workspace, files};
use super::{placing, plugins, present};
use crate::error::Result;
use winit::event_loop::ActiveEventLoop;
use winit::window::WindowId;

pub(super) struct Windows {
    /// Oldest first, and never none.
    pub all: Vec<Window>,
    pub in_front: Option<WindowId>,
    pub graphics: Graphics,
}

/// What came of one turn of every window.
#[derive(Clone, Copy, Default)]
pub(super) struct Round {
    pub is_painted: bool,
    pub is_unfinished: bool,
    pub is_held: bool,
}

impl Windows {
    pub fn new(events: &ActiveEventLoop, first: WindowPlan) -> Result<Self> {
        let (graphics, glass) = Graphics::new(events, placing::attributes(first.placement, events, None))?;
        Ok(Self { all: vec![Window::new(glass, first, &graphics)?], in_front: None, graphics })
    }

    pub fn find(&mut self, id: WindowId) -> Option<&mut Window> {
        self.all.iter_mut().find(|window| window.glass.window.id() == id)
    }

    pub fn turn(&mut self, events: &ActiveEventLoop, workspace: &mut Workspace, kit: &mut Kit) -> Result<Round> {
        let in_front = self.all.iter().position(|window| Some(window.glass.window.id()) == self.in_front).unwrap_or(0);
        let (mut round, mut opening, mut closing) = (Round::default(), Vec::new(), Vec::new());
        // The window in use goes first, so that the others show what it changed in the same turn.
        for place in (0..self.all.len()).map(|step| (in_front + step) % self.all.len()).collect::<Vec<_>>() {
            let (window, standing) =
                (&mut self.all[place], Standing { is_oldest: place == 0, is_in_front: place == in_front });
            let turn = window.turn(&self.graphics, workspace, kit, standing)?;
            round.is_painted |= turn.is_painted;
            round.is_unfinished |= turn.is_unfinished;
            round.is_held |= turn.is_held;
            opening.extend(turn.wishes.open);
            closing.extend(turn.wishes.close.then(|| window.glass.window.id()));
        }
        for request in std::mem::take(&mut workspace.requests) {
            match request {
                Request::OpenDesk(desk) => opening.push(Desk::window(desk, Placement::Beside)),
                Request::Present => opening.push(present::window(Default::default())),
                Request::NewKit => *kit = plugins::kit(),
                Request::Quit => events.exit(),
            }
        }
        round.is_unfinished |= !opening.is_empty() || !closing.is_empty();
        opening.into_iter().for_each(|plan| self.open(events, plan, workspace));
        closing.into_iter().try_for_each(|id| self.close(id, workspace))?;
        Ok(round)
    }

    /// For a window that another program has destroyed: freeing its surface now would be an error of X's, which ends
    /// the program. True if it was the last.
    pub fn abandon(&mut self, id: WindowId) -> bool {
        self.find(id).map(|window| std::mem::forget(window.glass.clone())).is_some() && self.all.len() == 1
    }

    /// The last window stays until the program may quit.
    pub fn close(&mut self, id: WindowId, workspace: &mut Workspace) -> Result<()> {
        let Some(place) = self.all.iter().position(|window| window.glass.window.id() == id) else { return Ok(()) };
        if self.all.len() == 1 {
            if workspace.prompts.is_empty() {
                files::quit(workspace);
            }
            return Ok(());
        }
        let mut window = self.all.remove(place);
        window.content.close(workspace);
        workspace.cursor = None;
        self.graphics.turn_to(&self.all[0].glass)
    }

    fn open(&mut self, events: &ActiveEventLoop, plan: WindowPlan, workspace: &mut Workspace) {
        let attributes = placing::attributes(plan.placement, events, Some(&self.all[0].glass.window));
        workspace.attempt(|_| {
            let glass = self.graphics.add_window(events, attributes)?;
            self.all.push(Window::new(glass, plan, &self.graphics)?);
            Ok(())
        });
    }
}
