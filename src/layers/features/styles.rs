//! Finds each feature's style: the files of `styles/` or the user's own, and then the layer's keys and rules.

use crate::error::Result;
use crate::features::{Distance, Shader, Style, StyleKeys, Traits};
use crate::formats::text;
use crate::formats::vector::{Value, Vectors};
use crate::layers::library::Library;
use crate::layers::rules::{self, Field, Fields, Styled, Stylist, Subject};
use crate::layers::{Legend, Swatch};
use crate::scene::{Entry, Key, Length, Setting, check_version};
use crate::space::Metres;
use crate::tiles::Stamp;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../styles/", $name, ".toml")))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = built_in![
    "road", "track", "railway", "river", "lake", "field", "meadow", "forest", "building", "avenue", "hedge", "trees",
    "osm"
];
const COMMON: &str = include_str!("../../../styles/common.toml");
const DEFAULT_STYLE: &str = "road";
const STOREY_FIELDS: [&str; 4] = ["building:levels", "levels", "storeys", "floors"];
const STOREY: Metres = 3.0;
/// What a roof adds to the storeys beneath it.
const ROOF: Metres = 2.0;

/// The names of the styles that a features layer can start from.
pub(crate) fn style_names() -> impl Iterator<Item = &'static str> {
    BUILT_IN.iter().map(|(name, _)| *name)
}

/// The style files and shaders that a layer names, directly or through others. An attribute never names a new one.
#[derive(Default)]
pub(super) struct Files {
    styles: BTreeMap<String, Entry>,
    shaders: BTreeMap<String, Shader>,
    pub stamp: Stamp,
}

impl Files {
    pub fn read(layer: &Entry, library: &Library) -> Result<Self> {
        let mut files = Self::default();
        files.add_named_in(layer, library)?;
        Ok(files)
    }

    fn add_named_in(&mut self, table: &Entry, library: &Library) -> Result<()> {
        for (name, entry) in named(table, "shader") {
            if !Shader::BUILT_IN.iter().any(|(known, _)| *known == name) {
                let known = Shader::BUILT_IN.iter().map(|(name, _)| *name);
                let (path, code) = self.read_file(&entry, || entry.unknown("shader", known), library)?;
                self.shaders.insert(name, Shader { code: code.as_str().into(), file: Some(path) });
            }
        }
        for (name, entry) in named(table, "style") {
            if !style_names().any(|known| known == name) && !self.styles.contains_key(&name) {
                let (path, text) = self.read_file(&entry, || entry.unknown("style", style_names()), library)?;
                let style = Entry::parse(&text, Some(&path), path.parent().unwrap_or(Path::new("")))?;
                check_version(&style)?;
                let version = Key::new::<Option<u32>>("version", "", Json::Null, None);
                style.reject_unknown(&[Styled::<StyleKeys>::keys(), vec![version]].concat())?;
                self.styles.insert(name, style.clone());
                self.add_named_in(&style, library)?;
            }
        }
        Ok(())
    }

    fn read_file(
        &mut self,
        entry: &Entry,
        unknown: impl FnOnce() -> crate::error::Error,
        library: &Library,
    ) -> Result<(std::path::PathBuf, Arc<String>)> {
        if !entry.text()?.contains(['.', '/', '\\']) {
            return Err(unknown());
        }
        let path = entry.resolve(entry.text()?);
        let text = library.remember(library.identify_file(&path).and(&("style", &path)), || text::read(&path, None))?;
        self.stamp = self.stamp.and(&text);
        Ok((path, text))
    }
}

/// What a table and its rules write as the value of `key`, also among the values for an attribute.
fn named(table: &Entry, key: &str) -> Vec<(String, Entry)> {
    let rules = table.value.get("rules").and_then(|_| table.key("rules").items().ok()).unwrap_or_default();
    let mut entries = Vec::new();
    for entry in [table].into_iter().chain(&rules).map(|table| table.key(key)) {
        let values = entry.key("values");
        entries.extend(values.value.as_object().into_iter().flatten().map(|(name, _)| values.key(name)));
        entries.extend([entry.key("other"), entry]);
    }
    entries.into_iter().filter_map(|entry| Some((entry.value.as_str()?.to_owned(), entry))).collect()
}

type Ruled = Arc<rules::Style<StyleKeys>>;

pub(super) struct Styles {
    look: Styled<StyleKeys>,
    /// The layer's keys alone, which say what style a feature starts from.
    own: Stylist<StyleKeys>,
    files: Files,
    vectors: Arc<Vectors>,
    /// Without a disk or workers of its own: rules only keep their ramps in it.
    library: Arc<Library>,
    stylists: Mutex<FxHashMap<Cascade, Arc<Stylist<StyleKeys>>>>,
    /// By the address of what the rules gave, which the stylists keep alive.
    known: Mutex<FxHashMap<usize, (Ruled, Arc<Style>)>>,
    fields: AttributeFields,
    /// Whether the layer itself gives widths, and heights.
    gives: [bool; 2],
    blank: Entry,
}

struct AttributeFields {
    style: Field,
    width: Field,
    height: Field,
    storeys: Vec<Field>,
}

impl Styles {
    pub fn new(layer: &Entry, files: Files, vectors: Arc<Vectors>, library: &Arc<Library>) -> Result<Self> {
        let look = Styled::<StyleKeys>::read(layer)?;
        let field = |name: &str| Fields { vectors: &vectors, is_lenient: true }.find(name, layer);
        let storeys = STOREY_FIELDS.into_iter().map(field).collect::<Result<_>>()?;
        let fields =
            AttributeFields { style: field("style")?, width: field("width")?, height: field("height")?, storeys };
        let rules = layer.value["rules"].as_array().into_iter().flatten();
        let gives =
            ["width", "height"].map(|key| rules.clone().chain([&layer.value]).any(|table| table.get(key).is_some()));
        let (own, blank, library) = (look.stylist(&[], &vectors, library)?, layer.with(json!({})), library.clone());
        let styles = Self {
            look,
            own,
            files,
            vectors,
            library,
            stylists: Mutex::default(),
            known: Mutex::default(),
            fields,
            gives,
            blank,
        };
        // A fault in a style file shows at once, even if no feature has that style yet.
        styles.files.styles.keys().try_for_each(|name| styles.stylist(std::slice::from_ref(name), false).map(drop))?;
        Ok(styles)
    }

    /// Nothing for a feature that is left out. `original` is what an edited one was in the source.
    pub fn of(&self, subject: Subject, original: Option<Subject>) -> Result<Option<(Arc<Style>, Traits)>> {
        let Some(own) = self.own.style(subject) else { return Ok(None) };
        let names = [Some(subject.value(&self.fields.style).to_string()), own.keys.style.clone()];
        let mut chain = vec![names.into_iter().flatten().find(|name| self.has(name)).unwrap_or(DEFAULT_STYLE.into())];
        loop {
            let Some(ruled) = self.stylist(&chain[..1], false)?.style(subject) else { break };
            let Some(basis) = ruled.keys.style.as_ref().filter(|name| self.has(name) && !chain.contains(name)) else {
                break;
            };
            chain.insert(0, basis.clone());
        }
        let Some(ruled) = self.stylist(&chain, true)?.style(subject) else { return Ok(None) };
        let style = self.compiled(ruled);
        // What the editor has set comes before the layer's keys, and what the source says after them.
        let attribute = |field: &Field, is_given: bool| {
            let value = subject.value(field);
            let is_edited =
                matches!(subject, Subject::Edited(_)) && original.is_none_or(|original| original.value(field) != value);
            metres(&value).filter(|_| is_edited || !is_given)
        };
        let storeys = || {
            self.fields.storeys.iter().find_map(|field| attribute(field, self.gives[1]).filter(|count| *count < 300.0))
        };
        let traits = Traits::of(&style);
        let width = attribute(&self.fields.width, self.gives[0]).unwrap_or(traits.width);
        let height = attribute(&self.fields.height, self.gives[1]).or_else(|| Some(storeys()? * STOREY + ROOF));
        Ok(Some((style, Traits { width, height: height.unwrap_or(traits.height), ..traits })))
    }

    /// Of the styles that features have had so far.
    pub fn legend(&self) -> Legend {
        let known = self.known.lock();
        let shown = known.values().filter(|(_, style)| style.appearance && !style.tunnel);
        self.own.legend(shown.map(|(ruled, style)| (&**ruled, swatch(style))))
    }

    /// Of those styles too, with repeats.
    pub fn shaders(&self) -> Vec<Shader> {
        let known = self.known.lock();
        known.values().filter(|(_, style)| style.appearance).map(|(_, style)| style.program.clone()).collect()
    }

    fn has(&self, name: &str) -> bool {
        self.files.styles.contains_key(name) || style_names().any(|known| known == name)
    }

    fn stylist(&self, chain: &[String], with_layer: bool) -> Result<Arc<Stylist<StyleKeys>>> {
        let (key, mut stylists) = ((chain.to_vec(), with_layer), self.stylists.lock());
        if let Some(stylist) = stylists.get(&key) {
            return Ok(stylist.clone());
        }
        let parse = |text: &str| Entry::parse(text, None, Path::new(""));
        let table = |name: &String| match BUILT_IN.iter().find(|(known, _)| known == name) {
            Some((_, text)) => parse(text),
            None => Ok(self.files.styles[name].clone()),
        };
        let tables =
            with_layer.then(|| parse(COMMON)).into_iter().chain(chain.iter().map(table)).collect::<Result<Vec<_>>>()?;
        let top = if with_layer { self.look.clone() } else { Styled::read(&self.blank)? };
        Ok(stylists.entry(key).or_insert(Arc::new(top.stylist(&tables, &self.vectors, &self.library)?)).clone())
    }

    fn compiled(&self, ruled: Ruled) -> Arc<Style> {
        let compile = || {
            let name = &ruled.keys.shader;
            let built_in = Shader::BUILT_IN.iter().find(|(known, _)| known == name).unwrap_or(&Shader::BUILT_IN[0]);
            let shader = self.files.shaders.get(name).cloned().unwrap_or_else(|| Shader::built_in(built_in.1));
            (ruled.clone(), Arc::new(Style::new(ruled.keys.clone(), shader, ruled.scales.0)))
        };
        self.known.lock().entry(Arc::as_ptr(&ruled) as usize).or_insert_with(compile).1.clone()
    }
}

/// A number, or text such as OpenStreetMap's "7.5 m".
fn metres(value: &Value) -> Option<Metres> {
    let with_unit = || match value {
        Value::Text(text) => {
            Length::parse(text).and_then(|length| if let Length::Metres(metres) = length { Some(metres) } else { None })
        }
        _ => None,
    };
    value.as_number().or_else(with_unit).filter(|metres| Distance::LIMITS.contains(metres))
}

fn swatch(style: &Style) -> Swatch {
    use crate::features::Role;
    let casing = if style.verge > 0.0 { style.verge_color } else { crate::color::Color::CLEAR };
    match style.kind {
        Role::Way | Role::River => Swatch::Line { color: style.color, casing, dashed: false },
        Role::Lake | Role::Building | Role::Cover => Swatch::Area { fill: style.color, outline: casing },
    }
}

/// The styles that apply, the most basic first, and whether the layer's keys lie on top.
type Cascade = (Vec<String>, bool);
