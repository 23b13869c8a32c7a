//! What the lists of layers, lenses and views share: choosing, switching, reordering, copying and removing.

use crate::app::form::{name_at, removal};
use crate::app::ui::list::{Change, Row, list};
use crate::app::ui::{icons, px, widgets};
use crate::app::workspace::{Workspace, files};
use crate::scene::{Command, KeyPath};
use imgui::Ui;

/// Of the panel's height, the most that the list takes before it scrolls.
const GREATEST_SHARE: f32 = 0.42;

pub(super) struct Roster {
    /// The list's key in the scene.
    key: &'static str,
    /// A stack has its last item at the top.
    is_stack: bool,
    chosen: Option<usize>,
    /// The names when it was last shown, to notice a new one.
    known: Option<Vec<String>>,
}

impl Roster {
    pub fn new(key: &'static str, is_stack: bool) -> Self {
        Self { key, is_stack, chosen: None, known: None }
    }

    pub fn path(&self, place: usize) -> KeyPath {
        KeyPath::parse(self.key).join(place)
    }

    pub fn chosen(&self) -> Option<usize> {
        self.chosen
    }

    /// `rows` are in the scene's order. Returns the place of one that was clicked.
    pub fn show(&mut self, ui: &Ui, workspace: &mut Workspace, mut rows: Vec<Row>) -> Option<usize> {
        self.follow(&rows);
        self.buttons(ui, workspace);
        let (last, is_stack) = (rows.len().checked_sub(1)?, self.is_stack);
        let turned = |place: usize| if is_stack { last - place } else { place };
        if is_stack {
            rows.reverse();
        }
        let height = (px(ui, 26.0) * rows.len() as f32).min(ui.window_size()[1] * GREATEST_SHARE);
        let change =
            ui.child_window("List").size([0.0, height]).build(|| list(ui, &rows, self.chosen.map(turned)))??;
        match change {
            Change::Chosen(row) => return Some(*self.chosen.insert(turned(row))),
            Change::Switched(row) => {
                let is_on = rows[row].is_visible != Some(true);
                let label = format!("{} {}", if is_on { "Show" } else { "Hide" }, rows[row].name);
                workspace.apply(&label, [Command::Set(self.path(turned(row)).join("visible"), is_on.into())]);
            }
            Change::Moved { from, to } => {
                let label = format!("Reorder {}", rows[from].name);
                workspace.apply(
                    &label,
                    [Command::Move { list: KeyPath::parse(self.key), from: turned(from), to: turned(to) }],
                );
                self.chosen = Some(turned(to));
            }
        }
        None
    }

    /// Keeps something chosen, and chooses whatever has just been added.
    fn follow(&mut self, rows: &[Row]) {
        let names: Vec<_> = rows.iter().map(|row| row.name.to_owned()).collect();
        let grown = self.known.as_ref().filter(|known| known.len() < names.len());
        let added = grown.and_then(|known| names.iter().rposition(|name| !known.contains(name)));
        let first = if self.is_stack { usize::MAX } else { 0 };
        self.chosen = names.len().checked_sub(1).map(|last| added.or(self.chosen).unwrap_or(first).min(last));
        self.known = Some(names);
    }

    /// At the right end of the current row.
    fn buttons(&self, ui: &Ui, workspace: &mut Workspace) {
        let scene = workspace.project.document.scene().clone();
        let _enabled = ui.begin_enabled(self.chosen.is_some());
        ui.same_line();
        ui.set_cursor_pos([ui.content_region_max()[0] - 2.0 * ui.frame_height() - px(ui, 2.0), ui.cursor_pos()[1]]);
        let is_copied = widgets::icon_button(ui, icons::COPY, "Duplicate", false);
        ui.same_line_with_spacing(0.0, px(ui, 2.0));
        let is_removed = widgets::icon_button(ui, icons::REMOVE, "Remove", false);
        let Some((place, name)) = self.chosen.and_then(|place| Some((place, name_at(&scene, self.key, place)?))) else {
            return;
        };
        if is_copied {
            let mut item = scene.entry.value[self.key][place].clone();
            item["name"] = self.free_name(&name).into();
            workspace.apply(
                &format!("Duplicate {name}"),
                [Command::Insert { list: KeyPath::parse(self.key), index: place + 1, item }],
            );
        } else if is_removed {
            workspace.apply(&format!("Remove {name}"), removal(&scene, self.key, place));
        }
    }

    pub fn free_name(&self, stem: &str) -> String {
        files::free_name(stem, &self.known.iter().flatten().map(String::as_str).collect::<Vec<_>>())
    }
}

/// A button that opens a menu, which is there for as long as the token is.
pub(super) fn add_menu<'a>(ui: &'a Ui, label: &str) -> Option<imgui::PopupToken<'a>> {
    if ui.button(label) {
        ui.open_popup("Add");
    }
    ui.begin_popup("Add")
}
