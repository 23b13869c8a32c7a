//! A value of a scene together with where it was written, so that errors can point at the line.

use super::key_path::{KeyPath, position};
use crate::error::{Error, Result};
use serde_json::{Map, Value};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml_edit::Item;

#[derive(Debug)]
struct Origin {
    file: Option<PathBuf>,
    /// Relative paths start here.
    folder: PathBuf,
    /// As the user sees it, to count lines in.
    text: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// TOML's data as JSON's, which is simpler to match on. Dates are text.
    pub value: Value,
    pub path: KeyPath,
    origin: Arc<Origin>,
}

impl Entry {
    /// The top table of a TOML text.
    pub fn parse(text: &str, file: Option<&Path>, folder: &Path) -> Result<Self> {
        let value = json_from_toml(parse_toml(text, file)?.as_item());
        let origin = Origin { file: file.map(Path::to_owned), folder: folder.to_owned(), text: text.to_owned() };
        Ok(Self { value, path: KeyPath::default(), origin: Arc::new(origin) })
    }

    /// Another value in the same place.
    pub fn with(&self, value: Value) -> Self {
        Self { value, path: self.path.clone(), origin: self.origin.clone() }
    }

    /// The key `name` of this table, null if it is not there.
    pub fn key(&self, name: &str) -> Self {
        self.child(name, self.value.get(name).unwrap_or(&Value::Null))
    }

    pub fn items(&self) -> Result<Vec<Self>> {
        let items = self.value.as_array().ok_or_else(|| self.expected("a list in square brackets"))?;
        Ok(items.iter().enumerate().map(|(index, item)| self.child(index, item)).collect())
    }

    pub fn table(&self) -> Result<&Map<String, Value>> {
        self.value.as_object().ok_or_else(|| self.expected("a table of keys"))
    }

    pub fn text(&self) -> Result<&str> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// A path as the user wrote it, made relative to the working folder. Backslashes work on every system.
    pub fn resolve(&self, written: &str) -> PathBuf {
        if written.contains("://") {
            return written.into();
        }
        let (literal, portable) =
            (self.origin.folder.join(written), self.origin.folder.join(written.replace('\\', "/")));
        if literal == portable || literal.exists() { literal } else { portable }
    }

    /// An error at this entry's line, or at that of the nearest table around it that the file has.
    pub fn error(&self, cause: impl Display) -> Error {
        let mut error = Error::new(cause);
        if let Some(file) = &self.origin.file {
            error = error.in_file(file);
            if let Some(offset) = offset_of(&self.origin.text, &self.path) {
                error = error.at_line(line_at(&self.origin.text, offset));
            }
        }
        error
    }

    pub fn expected(&self, what: impl Display) -> Error {
        match &self.value {
            Value::Null => self.error(format!("the key `{}` is missing", self.path)).mend(format!("give it as {what}")),
            value => self.error(format!("`{}` cannot be {value}", self.path)).mend(format!("give {what}")),
        }
    }

    /// The error for a name that is not among `known`.
    pub fn unknown<'a>(&self, what: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
        let known: Vec<_> = known.into_iter().collect();
        let error = self.error(format!("unknown {what} {}", self.value));
        if known.is_empty() {
            error.mend("the scene has none")
        } else {
            error.mend(format!("use one of {}", known.join(", ")))
        }
    }

    fn child(&self, step: impl ToString, value: &Value) -> Self {
        Self { value: value.clone(), path: self.path.join(step), origin: self.origin.clone() }
    }
}

/// The candidate that is fewest typing mistakes away from `word`.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let likeness = |candidate: &str| strsim::normalized_damerau_levenshtein(&word.to_lowercase(), candidate);
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

pub(super) fn parse_toml(text: &str, file: Option<&Path>) -> Result<toml_edit::Document<String>> {
    toml_edit::Document::parse(text.to_owned()).map_err(|fault| {
        let line = fault.span().map_or(1, |span| line_at(text, span.start));
        let written = text.lines().nth(line - 1).unwrap_or_default().trim();
        let mend = match written.contains('\\') {
            true => "write a Windows path in 'single quotes', or with forward slashes",
            false => "mend the TOML there: text goes in quotes, and brackets come in pairs",
        };
        let shown: String = written.chars().take(100).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let error = Error::new(format!("{} in `{shown}`", fault.message().trim())).at_line(line).mend(mend);
        file.into_iter().fold(error, Error::in_file)
    })
}

pub(super) fn json_from_toml(item: &Item) -> Value {
    fn from_value(value: &toml_edit::Value) -> Value {
        use toml_edit::Value as Toml;
        match value {
            Toml::String(text) => text.value().as_str().into(),
            Toml::Integer(number) => (*number.value()).into(),
            Toml::Float(number) if number.value().is_finite() => (*number.value()).into(),
            Toml::Float(number) => number.value().to_string().into(),
            Toml::Boolean(flag) => (*flag.value()).into(),
            Toml::Datetime(moment) => moment.value().to_string().into(),
            Toml::Array(items) => items.iter().map(from_value).collect(),
            Toml::InlineTable(table) => table.iter().map(|(key, value)| (key, from_value(value))).collect(),
        }
    }
    let from_table =
        |table: &toml_edit::Table| table.iter().map(|(key, item)| (key, json_from_toml(item))).collect::<Value>();
    match item {
        Item::None => Value::Null,
        Item::Value(value) => from_value(value),
        Item::Table(table) => from_table(table),
        Item::ArrayOfTables(tables) => tables.iter().map(from_table).collect(),
    }
}

/// The item of a table or a list that `step` names.
pub(super) fn index_in(item: &Item, step: &str) -> Option<usize> {
    let count = item.as_array_of_tables().map(|tables| tables.len()).or(item.as_array().map(|items| items.len()))?;
    position(step, (0..count).map(|index| item.get(index)?.get("name")?.as_str()))
}

fn offset_of(text: &str, path: &KeyPath) -> Option<usize> {
    let document = toml_edit::Document::parse(text).ok()?;
    let (mut item, mut offset) = (document.as_item(), None);
    for step in path.steps() {
        let key = item.as_table_like().and_then(|table| table.key(step)?.span());
        let Some(child) = index_in(item, step).map_or(item.get(step), |index| item.get(index)) else { break };
        offset = key.or(child.span()).map(|span| span.start).or(offset);
        item = child;
    }
    offset
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|byte| *byte == b'\n').count()
}
