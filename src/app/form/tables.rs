//! The rows of a form, and the tables and lists that fold away.

use super::fields::{self, Entered};
use super::{dial, names};
use crate::app::ui::widgets::{self, Fold};
use crate::app::ui::{icons, px, theme};
use crate::app::workspace::{FileRequest, Workspace, files};
use crate::formats::Source;
use crate::scene::{Command, Key, KeyPath, Kind, Scene, Setting};
use imgui::{TreeNodeToken, Ui};
use serde_json::{Value, json};

/// What the user did to a form in one frame.
#[derive(Default)]
pub(crate) struct Changes {
    commands: Vec<Command>,
    browse: Option<WithFile>,
}

/// Makes the command for a file that the user is yet to choose.
type WithFile = Box<dyn FnOnce(Value) -> Command>;

impl Changes {
    pub fn commit(self, workspace: &mut Workspace) {
        if let Some(command) = self.browse {
            workspace.choose_files(FileRequest::open("Choose a file"), move |workspace, chosen| {
                Self { commands: vec![command(files::as_source(workspace, &chosen))], browse: None }.commit(workspace);
                Ok(())
            });
        }
        let scene = workspace.project.document.scene().clone();
        let Some(label) = self.commands.last().map(|command| names::describe(&scene, command)) else { return };
        workspace.apply(&label, self.commands.into_iter().flat_map(|command| names::with_references(&scene, command)));
    }
}

pub(crate) struct Form<'a> {
    ui: &'a Ui,
    scene: &'a Scene,
    changes: Changes,
}

/// One key, or one item of a list, where it is in the scene.
#[derive(Clone, Copy)]
struct Slot<'a> {
    path: &'a KeyPath,
    label: &'a str,
    key: &'a Key,
    kind: &'a Kind,
    /// What holds, whether from the file, a preset or the default.
    value: &'a Value,
}

impl<'a> Form<'a> {
    /// The rows of `keys`, in a table at `path` that holds `table`.
    pub fn show(ui: &'a Ui, scene: &'a Scene, path: &KeyPath, keys: &[Key], table: &Value) -> Changes {
        let (mut form, _id) = (Self { ui, scene, changes: Changes::default() }, widgets::scope(ui, path));
        form.table(path, keys, table);
        form.changes
    }

    fn table(&mut self, path: &KeyPath, keys: &[Key], table: &Value) {
        // The keys that say how to read a source are seldom needed, and would bury the others.
        let source = keys.iter().find(|key| key.name == "source").map(|key| Source::declare(key.clone()));
        let seldom = source.as_deref().map_or(&[][..], |declared| &declared[1..]);
        let (seldom, usual): (Vec<_>, Vec<_>) =
            keys.iter().partition(|key| seldom.iter().any(|rare| rare.about == key.about));
        let holds = |key: &'_ Key| table.get(key.name).unwrap_or(&key.default).clone();
        let row = |form: &mut Self, key: &Key| {
            form.slot(Slot {
                path: &path.join(key.name),
                label: &spoken(key.name),
                key,
                kind: &key.kind,
                value: &holds(key),
            });
        };
        for key in usual {
            if key.name == "azimuth"
                && let Some(altitude) = keys.iter().find(|key| key.name == "altitude")
                && let Some([azimuth, altitude]) =
                    dial::sun(self.ui, [holds(key), holds(altitude)].map(|angle| angle.as_f64()))
            {
                self.set(&path.join("altitude"), altitude.into());
                self.set(&path.join("azimuth"), azimuth.into());
            }
            row(self, key);
        }
        if !seldom.is_empty()
            && let Some(_open) = widgets::fold(self.ui, "How to read the source", theme::FAINT, Fold::Closed)
        {
            seldom.into_iter().for_each(|key| row(self, key));
        }
    }

    fn slot(&mut self, slot: Slot) {
        let _id = widgets::scope(self.ui, slot.label);
        let (kind, first_command) = (fields::fitting(slot.kind, slot.value), self.changes.commands.len());
        match kind {
            Kind::Table(keys) => self.nested_table(slot, &keys()),
            Kind::List(item) => self.list(slot, item),
            Kind::Map(item) => self.map(slot, item),
            _ => return self.field(slot, kind),
        }
        // A part of what a preset or a default gives cannot be changed until the whole is in the file.
        if self.changes.commands.len() > first_command && !self.is_written(slot.path) && !slot.value.is_null() {
            self.changes.commands.insert(first_command, Command::Set(slot.path.clone(), slot.value.clone()));
        }
    }

    fn field(&mut self, slot: Slot, kind: &Kind) {
        let ui = self.ui;
        ui.align_text_to_frame_padding();
        let room = widgets::field_start(ui) - ui.cursor_pos()[0] - px(ui, 4.0);
        ui.text_colored(self.label_color(slot), widgets::fitted(ui, slot.label, room));
        self.explain(slot);
        // Three numbers or more need the whole width.
        if !matches!(kind, Kind::Numbers(3..)) || slot.value.is_null() {
            widgets::to_field(ui);
        }
        let width = ui.push_item_width(-reset_width(ui));
        let choices = names::choices(self.scene, slot.key.name);
        match ui.group(|| fields::field(ui, kind, slot.key, slot.value, &choices)) {
            Some(Entered::Value(value)) => self.set(slot.path, value),
            Some(Entered::Browse) => {
                let path = slot.path.clone();
                self.changes.browse = Some(Box::new(|file| Command::Set(path, file)));
            }
            None => {}
        }
        drop(width);
        self.reset_button(slot);
    }

    fn nested_table(&mut self, slot: Slot, keys: &[Key]) {
        let is_optional = !slot.key.required && slot.key.default.is_null() && matches!(slot.key.kind, Kind::Table(_));
        let open = self.fold_slot(slot, slot.key.default.is_null());
        if is_optional {
            widgets::to_field(self.ui);
            if self.ui.checkbox("##on", &mut !slot.value.is_null()) {
                self.set(slot.path, if slot.value.is_null() { blank_table(keys) } else { Value::Null });
            }
        } else if !matches!(slot.key.kind, Kind::Table(_)) {
            self.reset_button(slot);
        }
        if let Some(_open) = open.filter(|_| !slot.value.is_null()) {
            self.table(slot.path, keys, slot.value);
        }
    }

    fn list(&mut self, slot: Slot, kind: &Kind) {
        let (ui, items) = (self.ui, slot.value.as_array().map_or(&[][..], Vec::as_slice));
        let (open, choices) = (self.fold_slot(slot, items.len() < 3), names::choices(self.scene, slot.key.name));
        widgets::to_field(ui);
        if choices.is_empty() && widgets::icon_button(ui, icons::ADD, "Add one", false) {
            self.append(slot.path.clone(), items.last().cloned().unwrap_or_else(|| blank(kind, slot.key)));
        }
        if !choices.is_empty() && ui.checkbox("##on", &mut !slot.value.is_null()) {
            self.set(slot.path, if slot.value.is_null() { choices.clone().into() } else { Value::Null });
        }
        let Some(_open) = open.filter(|_| !slot.value.is_null()) else { return };
        for name in &choices {
            if ui.checkbox(name, &mut items.contains(&json!(name))) {
                let kept = choices.iter().filter(|other| items.contains(&json!(other)) != (*other == name));
                self.set(slot.path, kept.cloned().collect());
            }
        }
        let key = Key { required: false, default: Value::Null, ..slot.key.clone() };
        for (place, value) in items.iter().enumerate().filter(|_| choices.is_empty()) {
            self.slot(Slot { path: &slot.path.join(place), label: &format!("{}", place + 1), key: &key, kind, value });
        }
    }

    /// An item with a source gets a file of its own first.
    fn append(&mut self, list: KeyPath, mut item: Value) {
        if item.get("source").is_none() {
            return self.changes.commands.push(Command::Insert { list, index: usize::MAX, item });
        }
        self.changes.browse = Some(Box::new(|file| {
            item["source"] = file;
            Command::Insert { list, index: usize::MAX, item }
        }));
    }

    fn map(&mut self, slot: Slot, kind: &Kind) {
        let open = self.fold_slot(slot, true);
        widgets::to_field(self.ui);
        self.ui.set_next_item_width(-reset_width(self.ui));
        if let Some(name) =
            widgets::text_field(self.ui, "##new", "", "Add…").filter(|name| slot.value.get(name).is_none())
        {
            self.set(&slot.path.join(name.trim()), blank(kind, slot.key));
        }
        let key = Key { required: false, default: Value::Null, ..slot.key.clone() };
        for (name, value) in slot.value.as_object().filter(|_| open.is_some()).into_iter().flatten() {
            self.slot(Slot { path: &slot.path.join(name), label: name, key: &key, kind, value });
        }
    }

    fn fold_slot(&mut self, slot: Slot, is_open_at_first: bool) -> Option<TreeNodeToken<'a>> {
        let fold = match is_open_at_first {
            _ if slot.value.is_null() => Fold::Empty,
            true => Fold::Open,
            false => Fold::Closed,
        };
        let open = widgets::fold(self.ui, slot.label, self.label_color(slot), fold);
        self.explain(slot);
        open
    }

    /// Gives the label a tooltip, and a menu for the other forms that the value can take.
    fn explain(&mut self, slot: Slot) {
        let ui = self.ui;
        let forms = if let Kind::Either(forms) = slot.kind { &forms[..] } else { &[] };
        if ui.is_item_hovered() {
            let more = if forms.is_empty() { "" } else { "\nRight-click for other forms." };
            widgets::tooltip(ui, &format!("{}\n{}{more}", slot.key.name, slot.key.about));
        }
        let Some(_menu) = ui.begin_popup_context_with_label("menu") else { return };
        ui.set_next_item_width(px(ui, 320.0));
        if let Some(Entered::Value(value)) = fields::as_toml(ui, slot.value, "The value, as in the scene file") {
            self.set(slot.path, value);
        }
        for form in forms.iter().filter(|form| ui.menu_item(format!("As {}", fields::noun(form)))) {
            self.set(slot.path, blank(form, slot.key));
        }
    }

    fn reset_button(&mut self, slot: Slot) {
        if self.is_written(slot.path) && !slot.key.required {
            let (ui, side) = (self.ui, self.ui.frame_height());
            ui.same_line();
            ui.set_cursor_pos([ui.content_region_max()[0] - side, ui.cursor_pos()[1]]);
            if widgets::sized_icon_button(ui, icons::CLOSE, "Take it out of the scene file", false, 11.0, side) {
                self.set(slot.path, Value::Null);
            }
        }
    }

    /// Null takes the key out.
    fn set(&mut self, path: &KeyPath, value: Value) {
        match value {
            Value::Null if !self.is_written(path) => {}
            Value::Null => self.changes.commands.push(Command::Remove(path.clone())),
            value => self.changes.commands.push(Command::Set(path.clone(), value)),
        }
    }

    fn is_written(&self, path: &KeyPath) -> bool {
        names::value_at(self.scene, path).is_some()
    }

    fn label_color(&self, slot: Slot) -> [f32; 4] {
        if self.is_written(slot.path) { theme::TEXT } else { theme::FAINT }
    }
}

fn reset_width(ui: &Ui) -> f32 {
    ui.frame_height() + px(ui, 1.0)
}

/// A key's name as a label.
fn spoken(name: &str) -> String {
    match name {
        "crs" | "fov" => name.to_uppercase(),
        "tins" => "TINs".into(),
        _ => name[..1].to_uppercase() + &name[1..].replace('_', " "),
    }
}

/// A table with nothing in it but what it must have.
pub(crate) fn blank_table(keys: &[Key]) -> Value {
    Value::Object(keys.iter().filter(|key| key.required).map(|key| (key.name.into(), blank(&key.kind, key))).collect())
}

/// A value to start from.
fn blank(kind: &Kind, key: &Key) -> Value {
    let [least, greatest] = key.limits.unwrap_or([f64::MIN, f64::MAX]);
    match kind {
        Kind::Flag => true.into(),
        Kind::Number | Kind::Moment => 1f64.clamp(least, greatest).into(),
        Kind::Integer => (1f64.clamp(least, greatest) as u32).into(),
        Kind::Text | Kind::File => "".into(),
        Kind::Color => "#808080".into(),
        Kind::Numbers(count) => (0..*count).map(|place| (place as f64).clamp(least, greatest)).collect(),
        Kind::Length => "2px".into(),
        Kind::Ramp => "viridis".into(),
        Kind::Choice(words) => words[0].into(),
        Kind::List(_) => json!([]),
        Kind::Map(_) | Kind::Layer => json!({}),
        Kind::Table(keys) => blank_table(&keys()),
        Kind::Either(forms) => blank(&forms[0], key),
    }
}
