//! Questions, our own file dialog, and notices. They show in whichever window is in front.

use super::ui::{icons, px, theme, widgets};
use super::workspace::{FileChoice, Prompt, Question, Severity, Workspace};
use imgui::{Condition, Key, MouseButton, StyleColor, StyleVar, Ui, WindowFlags};
use std::path::{Path, PathBuf};

/// In nominal pixels.
const PROMPT_WIDTH: f32 = 460.0;
const NOTICE_WIDTH: f32 = 560.0;
const MOST_NOTICES: usize = 3;

#[derive(Default)]
pub(super) struct Dialogs {
    browser: Option<Browser>,
}

enum Reply {
    Refused,
    Answer(usize),
    File(PathBuf),
}

impl Dialogs {
    pub fn show(&mut self, ui: &Ui, workspace: &mut Workspace) {
        show_notices(ui, workspace);
        let Some(prompt) = workspace.prompts.front() else { return };
        let Some(reply) = modal(ui, || match prompt {
            Prompt::Question(question) => ask(ui, question),
            Prompt::Files(choice) => self.browser.get_or_insert_with(|| Browser::new(choice)).show(ui, choice),
        }) else {
            return;
        };
        self.browser = None;
        match (workspace.prompts.pop_front(), reply) {
            (Some(Prompt::Question(mut asked)), Reply::Answer(place)) => {
                workspace.attempt(asked.answers.remove(place).1)
            }
            (Some(Prompt::Files(choice)), Reply::File(file))
                if choice.request.suggested_name.is_some() && file.exists() =>
            {
                let question = Question::new("Replace the file?", format!("{} exists already.", file.display()));
                workspace.ask(question.answer("Replace", |workspace| (choice.then)(workspace, vec![file])));
            }
            (Some(Prompt::Files(choice)), Reply::File(file)) => {
                workspace.attempt(|workspace| (choice.then)(workspace, vec![file]))
            }
            _ => {}
        }
    }
}

fn modal(ui: &Ui, content: impl FnOnce() -> Option<Reply>) -> Option<Reply> {
    const NAME: &str = "Prompt";
    let ([width, height], inner) = (ui.io().display_size, px(ui, PROMPT_WIDTH));
    let _padding = ui.push_style_var(StyleVar::WindowPadding([px(ui, 20.0), px(ui, 16.0)]));
    ui.open_popup(NAME);
    // SAFETY: a frame is under way. The bindings have no way to place a popup.
    unsafe {
        imgui::sys::igSetNextWindowPos([width / 2.0, height * 0.45].into(), Condition::Always as i32, [0.5; 2].into());
        imgui::sys::igSetNextWindowSize([inner.min(width), 0.0].into(), Condition::Always as i32);
    }
    let _popup = ui.modal_popup_config(NAME).title_bar(false).resizable(false).movable(false).begin_popup()?;
    let reply = content().or(ui.is_key_pressed_no_repeat(Key::Escape).then_some(Reply::Refused));
    reply.filter(|_| !ui.is_window_appearing()).inspect(|_| ui.close_current_popup())
}

fn title(ui: &Ui, text: &str) {
    let _face = theme::face(ui, theme::Face::Title);
    ui.text(text);
}

fn is_enter_pressed(ui: &Ui) -> bool {
    ui.is_key_pressed_no_repeat(Key::Enter) || ui.is_key_pressed_no_repeat(Key::KeypadEnter)
}

fn ask(ui: &Ui, question: &Question<Workspace>) -> Option<Reply> {
    title(ui, &question.title);
    widgets::paragraph(ui, theme::FAINT, &question.text);
    ui.dummy([0.0, px(ui, 8.0)]);
    let mut reply = (is_enter_pressed(ui) && !question.answers.is_empty()).then_some(Reply::Answer(0));
    for (place, (label, _)) in question.answers.iter().enumerate() {
        if if place == 0 { widgets::main_button(ui, label) } else { widgets::wide_button(ui, label) } {
            reply = Some(Reply::Answer(place));
        }
        ui.same_line();
    }
    widgets::wide_button(ui, question.refusal).then_some(Reply::Refused).or(reply)
}

struct Browser {
    folder: PathBuf,
    /// Whether each is a file, and its name: folders first.
    entries: Vec<(bool, String)>,
    typed: String,
    wants_focus: bool,
}

impl Browser {
    fn new(choice: &FileChoice<Workspace>) -> Self {
        Self::at(&choice.folder, choice.request.suggested_name.clone().unwrap_or_default())
    }

    fn at(folder: &Path, typed: String) -> Self {
        let listed = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut entries: Vec<_> =
            listed.map(|entry| (!entry.path().is_dir(), entry.file_name().display().to_string())).collect();
        entries.retain(|(_, name)| !name.starts_with('.'));
        entries.push((false, "..".into()));
        entries.sort_by_cached_key(|(is_file, name)| (*is_file, name.to_lowercase()));
        Self { folder: folder.canonicalize().unwrap_or(folder.into()), entries, typed, wants_focus: true }
    }

    fn show(&mut self, ui: &Ui, choice: &FileChoice<Workspace>) -> Option<Reply> {
        title(ui, choice.request.title);
        widgets::paragraph(ui, theme::FAINT, &self.folder.display().to_string());
        let mut chosen = self.list(ui);
        if std::mem::take(&mut self.wants_focus) {
            ui.set_keyboard_focus_here();
        }
        ui.set_next_item_width(-f32::MIN_POSITIVE);
        let field = ui.input_text("##name", &mut self.typed).hint("A name or a whole path").auto_select_all(true);
        let is_entered = field.enter_returns_true(true).build();
        ui.dummy([0.0, px(ui, 4.0)]);
        let verb = if choice.request.suggested_name.is_some() { "Save" } else { "Open" };
        if (widgets::main_button(ui, verb) || is_entered) && !self.typed.trim().is_empty() {
            chosen = Some(self.typed.trim().to_owned());
        }
        ui.same_line();
        if widgets::wide_button(ui, "Cancel") {
            return Some(Reply::Refused);
        }
        let path = self.folder.join(chosen?);
        if path.is_dir() {
            *self = Self::at(&path, choice.request.suggested_name.clone().unwrap_or_default());
            return None;
        }
        Some(Reply::File(choice.request.completed(path)))
    }

    /// Gives a folder that was clicked, or a file that was clicked twice.
    fn list(&mut self, ui: &Ui) -> Option<String> {
        let _ground = ui.push_style_color(StyleColor::ChildBg, theme::PANEL);
        let _padding = ui.push_style_var(StyleVar::WindowPadding([px(ui, 8.0); 2]));
        let height = px(ui, 240.0).min(ui.io().display_size[1] * 0.4);
        let _list = ui.child_window("Entries").size([0.0, height]).always_use_window_padding(true).begin()?;
        let mut chosen = None;
        for place in imgui::ListClipper::new(self.entries.len() as i32).begin(ui).iter() {
            let ((is_file, name), [left, top]) = (&self.entries[place as usize], ui.cursor_screen_pos());
            if ui.selectable_config(format!("##{place}")).selected(*name == self.typed).close_popups(false).build() {
                if *is_file { self.typed.clone_from(name) } else { chosen = Some(name.clone()) }
            }
            if *is_file && ui.is_item_hovered() && ui.is_mouse_double_clicked(MouseButton::Left) {
                chosen = Some(name.clone());
            }
            let (list, line) = (ui.get_window_draw_list(), ui.text_line_height());
            if !is_file {
                icons::FOLDER.draw(ui, &list, [left + line / 2.0, top + line / 2.0], 15.0, theme::ACCENT);
            }
            list.add_text([left + px(ui, 24.0), top], theme::TEXT, name);
        }
        chosen
    }
}

/// Above the status bar. A click dismisses one.
fn show_notices(ui: &Ui, workspace: &mut Workspace) {
    let [width, height] = ui.io().display_size;
    let flags = WindowFlags::NO_DECORATION
        | WindowFlags::NO_DOCKING
        | WindowFlags::NO_MOVE
        | WindowFlags::ALWAYS_AUTO_RESIZE
        | WindowFlags::NO_FOCUS_ON_APPEARING;
    let _ground = ui.push_style_color(StyleColor::WindowBg, theme::faded(theme::BAR, 0.95));
    let (mut bottom, mut dismissed) = (height - px(ui, 42.0), None);
    for (place, notice) in workspace.notices.shown.iter().enumerate().rev().take(MOST_NOTICES) {
        let window = ui.window(format!("Notice {place}")).flags(flags).position_pivot([0.5, 1.0]);
        window.position([width / 2.0, bottom], Condition::Always).build(|| {
            let color = match notice.severity {
                Severity::News => theme::TEXT,
                Severity::Warning => theme::WARNING,
                Severity::Failure => theme::FAILURE,
            };
            let _wrap = ui.push_text_wrap_pos_with_pos(px(ui, NOTICE_WIDTH).min(width * 0.9));
            ui.text_colored(color, &notice.text);
            bottom -= ui.window_size()[1] + px(ui, 6.0);
            if ui.is_window_hovered() && ui.is_mouse_clicked(MouseButton::Left) {
                dismissed = Some(place);
            }
        });
    }
    dismissed.into_iter().for_each(|place| drop(workspace.notices.shown.remove(place)));
}
