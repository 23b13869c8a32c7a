//! The reference, as Markdown.

use crate::formats::{Source, ramp};
use crate::scene::command::toml_from_json;
use crate::scene::keys::{Key, Kind, Setting};
use crate::scene::layer::LayerKeys;
use crate::scene::model::Scene;
use crate::scene::presets;
use serde_json::Value;

const SOURCE_OPTIONS: &str = "source options";

/// One table of a scene file.
pub(crate) struct Section {
    /// How the table is reached, such as `terrain.tins` or `viewshed layer`.
    pub title: String,
    pub text: String,
}

/// Every table, each before those within it. A type of layer is its name, what it does, and its own keys.
pub(crate) fn sections(layer_types: &[(&str, &str, Vec<Key>)]) -> Vec<Section> {
    let mut writer = Writer::default();
    writer.describe("scene", "The keys at the top of the file.", &Scene::keys(), &[]);
    writer.describe("layers", "The keys of every layer. Each type adds its own.", &LayerKeys::common_keys(), &[]);
    for (name, about, keys) in layer_types {
        writer.describe(&format!("{name} layer"), about, keys, &[]);
    }
    writer.describe(SOURCE_OPTIONS, "Any table with a `source` may say how to read it.", &source_options(), &[]);
    let quoted = |names: Vec<&str>| Vec::from_iter(names.iter().map(|name| format!("`{name}`"))).join(", ");
    let (presets, ramps) = (quoted(presets::names().collect()), quoted(ramp::names().collect()));
    let text = format!("## built-in names\n\nPresets: {presets}.\n\nRamps: {ramps}.\n");
    writer.sections.push(Section { title: "built-in names".into(), text });
    writer.sections
}

pub(crate) fn page(sections: &[Section]) -> String {
    let main = sections.iter().filter(|section| !section.title.contains('.'));
    format!(
        "# Scene reference\n\n\
         Every key of a scene file. `orolens reference` writes this page from the declarations that read the keys, and\n\
         `orolens reference viewshed` prints one part of it. `orolens schema` writes the same as a JSON Schema for editors.\n\n\
         Paths start at the scene file. Colours are `\"#rrggbb\"` or `\"#rrggbbaa\"`. A length is `\"2px\"` on the page, where a\n\
         pixel is 1/96 inch, or `\"8m\"` on the ground. A time is a number, or a date such as `2024-06-21T15:00:00Z`.\n\n\
         {}\n\n{}",
        Vec::from_iter(main.map(|section| link(&section.title, &section.title))).join(" ·\n"),
        Vec::from_iter(sections.iter().map(|section| section.text.as_str())).join("\n")
    )
}

/// What tells one declaration from another.
fn identity(key: &Key) -> (&'static str, &'static str) {
    (key.name, key.about)
}

fn source_options() -> Vec<Key> {
    Source::declare(Key::new::<Source>("source", "", Value::Null, None)).split_off(1)
}

#[derive(Default)]
struct Writer {
    sections: Vec<Section>,
    /// The title of each table so far, by its keys. A table that several others hold is described once.
    titles: Vec<(Vec<(&'static str, &'static str)>, String)>,
}

impl Writer {
    /// Gives the title that the table goes by. `around` are the keys of the table that holds it.
    fn describe(&mut self, title: &str, about: &str, keys: &[Key], around: &[Key]) -> String {
        let identities = Vec::from_iter(keys.iter().map(identity));
        if let Some((_, known)) = self.titles.iter().find(|(known, _)| *known == identities && !around.is_empty()) {
            return known.clone();
        }
        self.titles.push((identities, title.to_owned()));
        let place = self.sections.len();
        let options = if title == SOURCE_OPTIONS { Vec::new() } else { source_options() };
        let is_among = |key: &Key, others: &[Key]| others.iter().any(|other| identity(other) == identity(key));
        let level = if title.contains('.') { "###" } else { "##" };
        let mut text =
            format!("{level} {title}\n\n{about}\n\n| Key | Type | Default | Meaning |\n| --- | --- | --- | --- |\n");
        let mut repeated = Vec::new();
        for key in keys.iter().filter(|key| !is_among(key, &options)) {
            if is_among(key, around) {
                repeated.push(format!("`{}`", key.name));
                continue;
            }
            let path = if title == "scene" { key.name.to_owned() } else { format!("{title}.{}", key.name) };
            let (kind, about) = (self.kind(&key.kind, key, &path, keys), key.about.replace('|', "\\|"));
            text += &format!("| `{}` | {kind} | {} | {about} |\n", key.name, default(key));
        }
        if !repeated.is_empty() {
            text += &format!("\nAs in the table around it: {}.\n", repeated.join(", "));
        }
        if keys.iter().any(|key| is_among(key, &options)) {
            text += &format!("\nIt also takes the {}.\n", link(SOURCE_OPTIONS, SOURCE_OPTIONS));
        }
        self.sections.insert(place, Section { title: title.to_owned(), text });
        title.to_owned()
    }

    /// In words. Tables within it get their sections.
    fn kind(&mut self, kind: &Kind, key: &Key, path: &str, around: &[Key]) -> String {
        let limits = key.limits.map(|[low, high]| format!(" from {low} to {high}")).unwrap_or_default();
        let mut words = |kind: &Kind| self.kind(kind, key, path, around);
        match kind {
            Kind::Flag => "boolean".into(),
            Kind::Number => format!("number{limits}"),
            Kind::Integer => format!("whole number{limits}"),
            Kind::Text => "text".into(),
            Kind::Color => "colour".into(),
            Kind::Numbers(count) => format!("{count} numbers{limits}"),
            Kind::Length => "length".into(),
            Kind::Moment => "time".into(),
            Kind::File => "path".into(),
            Kind::Ramp => "ramp".into(),
            Kind::Choice(choices) => Vec::from_iter(choices.iter().map(|word| format!("`\"{word}\"`"))).join(", "),
            Kind::List(item) => format!("list, each a {}", words(item)),
            Kind::Map(item) => format!("table, each a {}", words(item)),
            Kind::Either(kinds) if kinds.len() > 3 => "value".into(),
            Kind::Either(kinds) => Vec::from_iter(kinds.iter().map(words)).join(" or "),
            Kind::Layer => link("layer", "layers"),
            // Many keys share such a form, so it goes by its own first key.
            Kind::Table(keys) if matches!(key.kind, Kind::Either(_)) => {
                let (keys, about) = (keys(), "A value written as a table.");
                let title = self.describe(
                    &format!("by {}", keys.first().map_or(key.name, |first| first.name)),
                    about,
                    &keys,
                    around,
                );
                link(&title, &title)
            }
            Kind::Table(keys) => link("table", &self.describe(path, key.about, &keys(), around)),
        }
    }
}

fn default(key: &Key) -> String {
    match &key.default {
        Value::Null if key.required => "required".into(),
        Value::Null => String::new(),
        Value::Object(table) if table.is_empty() => String::new(),
        value => format!("`{}`", toml_from_json(value).to_string().trim()),
    }
}

fn link(words: &str, title: &str) -> String {
    format!("[{words}](#{})", title.replace('.', "").replace(' ', "-"))
}
