//! Panels, tools and menu items: all that plugs into the windows.
//!
//! Each topic has an `install` that adds its parts. Parts that share state hold it in an `Rc<RefCell<_>>`. A new kit
//! is made for each project, so nothing in it outlives its map.

use super::sight::{Marks, Pointer};
use super::ui::Shortcut;
use super::ui::icons::Icon;
use super::workspace::Workspace;
use imgui::Ui;

pub(super) trait Panel {
    /// Fills its window. Setting `arrangement.open_panels` closes it.
    fn show(&mut self, ui: &Ui, workspace: &mut Workspace);

    /// Once in each turn, before any window is drawn, even while it is closed.
    fn update(&mut self, _workspace: &mut Workspace) {}

    /// Over each pane, while it is open.
    fn draw_over(&self, _marks: &Marks, _workspace: &Workspace) {}
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// Open from the start, as one of the tabs that describe the scene.
    Left,
    Right,
    Bottom,
    /// Floating, as wide as this many nominal pixels and as tall as it needs. It is in the File menu.
    Dialog(f32),
}

#[derive(Clone, Copy)]
pub(super) struct PanelInfo {
    pub title: &'static str,
    pub place: Place,
    pub shortcut: Option<Shortcut>,
}

/// What the mouse does in every pane.
pub(super) trait Tool {
    /// True if it takes the gesture, which then goes to nobody else.
    fn pointer(&mut self, pointer: &Pointer, workspace: &mut Workspace) -> bool;

    /// What the mouse will do, for the status bar.
    fn hint(&self, workspace: &Workspace) -> String;

    fn draw_over(&self, _marks: &Marks, _workspace: &Workspace) {}

    /// While it is in hand and no text is being typed. True if it used a key. An unused Escape puts the tool away.
    fn keys(&mut self, _ui: &Ui, _workspace: &mut Workspace) -> bool {
        false
    }

    /// One row of widgets in the tool bar, while it is in hand.
    fn options(&mut self, _ui: &Ui, _workspace: &mut Workspace) {}

    /// Another tool is taken in hand.
    fn put_away(&mut self, _workspace: &mut Workspace) {}
}

#[derive(Clone, Copy)]
pub(super) struct ToolInfo {
    pub name: &'static str,
    /// A sentence for its tooltip.
    pub about: &'static str,
    pub icon: Icon,
    pub shortcut: Shortcut,
    /// Tools of one group stand together in the tool bar.
    pub group: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Menu {
    File,
    Edit,
    View,
    Window,
    Help,
}

/// A menu item.
#[derive(Clone, Copy)]
pub(super) struct Action {
    pub menu: Menu,
    pub label: &'static str,
    pub run: fn(&mut Workspace),
    /// The menu shows the first.
    pub shortcuts: [Option<Shortcut>; 2],
    pub is_enabled: fn(&Workspace) -> bool,
    pub is_checked: fn(&Workspace) -> bool,
    /// With one, it is in the tool bar too.
    pub icon: Option<Icon>,
    pub starts_group: bool,
}

impl Action {
    pub fn new(menu: Menu, label: &'static str, run: fn(&mut Workspace)) -> Self {
        let (shortcuts, is_enabled, is_checked) = ([None; 2], |_: &_| true, |_: &_| false);
        Self { menu, label, run, shortcuts, is_enabled, is_checked, icon: None, starts_group: false }
    }

    pub fn on(mut self, shortcut: Shortcut) -> Self {
        self.shortcuts[usize::from(self.shortcuts[0].is_some())] = Some(shortcut);
        self
    }

    pub fn enabled_if(self, is_enabled: fn(&Workspace) -> bool) -> Self {
        Self { is_enabled, ..self }
    }

    pub fn checked_if(self, is_checked: fn(&Workspace) -> bool) -> Self {
        Self { is_checked, ..self }
    }

    pub fn in_tool_bar(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    pub fn apart(self) -> Self {
        Self { starts_group: true, ..self }
    }
}

/// Whoever can take a gesture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Taker {
    Tool(usize),
    Handles(usize),
}

#[derive(Default)]
pub(super) struct Kit {
    pub panels: Vec<(PanelInfo, Box<dyn Panel>)>,
    pub tools: Vec<(ToolInfo, Box<dyn Tool>)>,
    pub handles: Vec<Box<dyn Tool>>,
    pub actions: Vec<Action>,
    /// A place among `tools`.
    pub in_hand: usize,
}

impl Kit {
    pub fn add_panel(&mut self, info: PanelInfo, panel: impl Panel + 'static) {
        self.panels.push((info, Box::new(panel)));
    }

    pub fn add_tool(&mut self, info: ToolInfo, tool: impl Tool + 'static) {
        self.tools.push((info, Box::new(tool)));
    }

    /// Things on the map that can be dragged with any tool in hand. They get the gestures that the tool leaves, the
    /// last added first.
    pub fn add_handles(&mut self, handles: impl Tool + 'static) {
        self.handles.push(Box::new(handles));
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        let wanted = self.tools.iter().position(|(info, _)| Some(info.name) == workspace.arrangement.tool).unwrap_or(0);
        if wanted != self.in_hand {
            self.tools[self.in_hand].1.put_away(workspace);
            self.in_hand = wanted;
        }
        self.panels.iter_mut().for_each(|(_, panel)| panel.update(workspace));
    }

    pub fn taker(&mut self, taker: Taker) -> &mut dyn Tool {
        match taker {
            Taker::Tool(place) => &mut *self.tools[place].1,
            Taker::Handles(place) => &mut *self.handles[place],
        }
    }

    /// Offers a gesture to each in turn.
    pub fn offer(&mut self, pointer: &Pointer, workspace: &mut Workspace, with_tool: bool) -> Option<Taker> {
        let tool = with_tool.then_some(Taker::Tool(self.in_hand));
        let mut takers = tool.into_iter().chain((0..self.handles.len()).rev().map(Taker::Handles));
        takers.find(|taker| self.taker(*taker).pointer(pointer, workspace))
    }

    pub fn draw_over(&self, marks: &Marks, workspace: &Workspace, with_tool: bool) {
        self.handles.iter().for_each(|handles| handles.draw_over(marks, workspace));
        if with_tool {
            let open = self.panels.iter().filter(|(info, _)| workspace.arrangement.open_panels.contains(info.title));
            open.for_each(|(_, panel)| panel.draw_over(marks, workspace));
            self.tools[self.in_hand].1.draw_over(marks, workspace);
        }
    }
}
