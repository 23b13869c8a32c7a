//! What the audience sees: the map and a caption.

use super::presenter::Presenter;
use super::show::Show;
use crate::app::host::{Content, Host};
use crate::app::ui::{Shortcut, px, theme};
use crate::app::viewport::Controls;
use crate::app::workspace::Workspace;
use imgui::{DrawListMut, Key, Ui};
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::time::Duration;

const HINT: &str =
    "← →  views      Space  play      L  highlight      B  black      P  presenter's window      Esc  end";
const HINT_TIME: Duration = Duration::from_secs(5);
/// Of the screen's width.
const WIDEST_CAPTION: f32 = 0.76;
/// A caption fades in over the last part of the flight.
const FADE: f64 = 0.35;

pub(super) struct Screen {
    first_view: Option<String>,
    with_presenter: bool,
    show: Option<Rc<RefCell<Show>>>,
    /// Alive while the presenter's window is open.
    presenter: Weak<()>,
}

impl Screen {
    pub fn new(first_view: Option<String>, with_presenter: bool) -> Self {
        Self { first_view, with_presenter, show: None, presenter: Weak::new() }
    }
}

impl Content for Screen {
    fn title(&self, workspace: &Workspace) -> String {
        workspace.project.name()
    }

    fn show(&mut self, host: &mut Host) {
        let shared = self.show.get_or_insert_with(|| {
            let (panes, map) = (&mut host.workspace.panes, host.workspace.project.map());
            // Alone, it takes the pane that every workspace starts with.
            let pane = if host.is_oldest { panes.main() } else { panes.add(map, false) };
            Rc::new(RefCell::new(Show::new(pane, self.first_view.as_deref(), self.with_presenter, host.workspace)))
        });
        let (ui, mut show) = (host.ui, shared.borrow_mut());
        if host.hears_keys() {
            show.obey_keys(ui, host.workspace);
            host.wishes.close = Shortcut::key(Key::Escape).is_pressed(ui);
            host.wishes.toggle_full_screen = Shortcut::key(Key::F11).is_pressed(ui);
        }
        show.update(host.workspace);
        if show.wants_presenter && self.presenter.strong_count() == 0 {
            let token = Rc::new(());
            self.presenter = Rc::downgrade(&token);
            host.wishes.open.push(Presenter::window(shared.clone(), token));
        }
        let has_hint = show.start.elapsed() < HINT_TIME && !show.wants_presenter;
        if has_hint {
            host.workspace.wake_at(show.start + HINT_TIME);
        }
        host.map(show.pane, host.area(), Controls::NoTools, |marks, workspace| {
            let view = workspace.project.document.scene().views.get(show.view);
            if let Some(caption) = view.and_then(|view| view.caption.as_ref()) {
                let _face = theme::face(ui, theme::Face::Caption);
                card(ui, &marks.list, caption, 0.94, ((show.arrival() - 1.0 + FADE) / FADE).clamp(0.0, 1.0) as f32);
            }
            if has_hint {
                card(ui, &marks.list, HINT, 0.03, 1.0);
            }
            if show.is_black {
                marks.list.add_rect([0.0; 2], ui.io().display_size, theme::rgba(0x000000ff)).filled(true).build();
            }
        });
    }

    fn close(&mut self, workspace: &mut Workspace) {
        self.show.iter().for_each(|show| show.borrow_mut().end(workspace));
    }
}

/// Centred lines on a dark ground, a share of the way `down` the screen.
fn card(ui: &Ui, list: &DrawListMut, text: &str, down: f32, opacity: f32) {
    let ([width, height], line) = (ui.io().display_size, ui.text_line_height());
    let lines = wrapped(ui, text, width * WIDEST_CAPTION);
    let widest = lines.iter().map(|text| ui.calc_text_size(text)[0]).fold(0.0, f32::max);
    let size = [widest + 1.4 * line, (lines.len() as f32 + 0.6) * line];
    let [left, top] = [(width - size[0]) / 2.0, (height - size[1]) * down].map(f32::round);
    let ground = list.add_rect([left, top], [left + size[0], top + size[1]], theme::faded(theme::BAR, 0.8 * opacity));
    ground.rounding(px(ui, 8.0)).filled(true).build();
    for (row, text) in lines.iter().enumerate() {
        let corner = [(width - ui.calc_text_size(text)[0]) / 2.0, top + (row as f32 + 0.3) * line];
        list.add_text(corner.map(f32::round), [1.0, 1.0, 1.0, opacity], text);
    }
}

fn wrapped(ui: &Ui, text: &str, width: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        for (place, word) in paragraph.split(' ').enumerate() {
            match lines.last_mut().filter(|line| place > 0 && ui.calc_text_size(format!("{line} {word}"))[0] <= width) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.to_owned()),
            }
        }
    }
    lines
}
