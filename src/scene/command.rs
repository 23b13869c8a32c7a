//! Changes to a scene file's text that leave its comments and layout alone.

use super::entry::{index_in, json_from_toml};
use super::key_path::{KeyPath, position};
use serde_json::Value;
use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Command {
    /// Gives a key a value, making the tables that lead to it.
    Set(KeyPath, Value),
    /// Takes out a key or a list's item.
    Remove(KeyPath),
    /// Puts an item into a list, which is made if need be. An index past the end appends.
    Insert {
        list: KeyPath,
        index: usize,
        item: Value,
    },
    Move {
        list: KeyPath,
        from: usize,
        to: usize,
    },
}

/// Why a command does not fit the document.
type Misfit = String;

impl Command {
    /// Reads `KEY=VALUE`. A value that is not TOML is taken as text, so that it needs no quotes in a shell.
    pub fn parse_setting(text: &str) -> Option<(KeyPath, Value)> {
        let (key, value) = text.split_once('=')?;
        let toml = value.trim().parse::<toml_edit::Value>().ok().filter(|_| !value.trim().starts_with('#'));
        Some((KeyPath::parse(key), toml.map_or(value.into(), |toml| json_from_toml(&Item::Value(toml)))))
    }

    pub(super) fn path_mut(&mut self) -> &mut KeyPath {
        match self {
            Self::Set(path, _) | Self::Remove(path) => path,
            Self::Insert { list, .. } | Self::Move { list, .. } => list,
        }
    }

    pub(super) fn apply(&self, document: &mut DocumentMut) -> Result<(), Misfit> {
        let root = document.as_item_mut();
        match self {
            Self::Set(path, value) => set(reach(root, path.steps())?, value, path.steps().len() == 1),
            Self::Remove(path) => {
                let (last, parent) = path.steps().split_last().ok_or("the whole scene cannot be removed")?;
                let parent = reach(root, parent)?;
                match (index_in(parent, last), parent) {
                    (Some(index), Item::ArrayOfTables(tables)) => drop(tables.remove(index)),
                    (Some(index), Item::Value(toml_edit::Value::Array(items))) => drop(items.remove(index)),
                    (_, parent) => drop(parent.as_table_like_mut().map(|table| table.remove(last))),
                }
            }
            Self::Insert { list: path, index, item } => {
                let list = reach(root, path.steps())?;
                if list.is_none() {
                    let is_section = path.steps().len() == 1 && item.is_object();
                    *list = if is_section { toml_edit::array() } else { toml_edit::value(toml_edit::Array::new()) };
                }
                let end = append(list, item).ok_or(format!("`{path}` is not a list"))?;
                shift(list, end, end.min(*index));
            }
            Self::Move { list, from, to } => shift(reach(root, list.steps())?, *from, *to),
        }
        Ok(())
    }

    /// `Set`, on the data alone.
    pub(super) fn override_in(mut data: &mut Value, path: &KeyPath, value: Value) -> Result<(), Misfit> {
        for step in path.steps() {
            if data.is_null() {
                *data = Value::Object(Default::default());
            }
            data = match data {
                Value::Object(table) => table.entry(step).or_insert(Value::Null),
                Value::Array(items) => {
                    let names = || items.iter().map(|item| item["name"].as_str());
                    let known = || names().flatten().collect::<Vec<_>>().join(", ");
                    let index =
                        position(step, names()).ok_or_else(|| format!("`{path}`: no \"{step}\" among {}", known()))?;
                    &mut items[index]
                }
                _ => return Err(format!("`{path}` leads into a value that has no keys")),
            };
        }
        *data = value;
        Ok(())
    }
}

/// The item at the end of `steps`, which is `Item::None` if the file does not have it yet.
fn reach<'a>(mut item: &'a mut Item, steps: &[String]) -> Result<&'a mut Item, Misfit> {
    for (depth, step) in steps.iter().enumerate() {
        if item.is_none() {
            *item = if depth == 1 { toml_edit::table() } else { toml_edit::value(InlineTable::new()) };
        }
        let child = match index_in(item, step) {
            Some(index) => item.get_mut(index),
            None if item.is_table() => item.get_mut(step),
            None => item.as_table_like_mut().map(|table| table.entry(step).or_insert(Item::None)),
        };
        item = child.ok_or_else(|| format!("the scene has no `{}`", steps[..=depth].join(".")))?;
    }
    Ok(item)
}

fn set(item: &mut Item, value: &Value, at_top: bool) {
    let mut new = toml_from_json(value);
    match (item.as_value(), item.as_table(), new.as_inline_table()) {
        (Some(old), ..) => *new.decor_mut() = old.decor().clone(),
        (_, old, Some(keys)) if at_top || old.is_some() => {
            let mut table = old.cloned().unwrap_or_default();
            table.retain(|key, _| keys.contains_key(key));
            value.as_object().into_iter().flatten().for_each(|(key, value)| set(&mut table[key], value, false));
            return *item = Item::Table(table);
        }
        _ => {}
    }
    *item = Item::Value(new);
}

/// Returns the new item's index.
fn append(list: &mut Item, item: &Value) -> Option<usize> {
    if let Some(tables) = list.as_array_of_tables_mut() {
        let mut table = toml_from_json(item).as_inline_table()?.clone().into_table();
        table.set_position(tables.iter().last().and_then(last_position));
        tables.push(table);
        return Some(tables.len() - 1);
    }
    let items = list.as_array_mut()?;
    let mut value = toml_from_json(item);
    if let Some(prefix) = items.iter().last().and_then(|last| last.decor().prefix()?.as_str()) {
        value.decor_mut().set_prefix(prefix.rfind('\n').map_or(" ", |newline| &prefix[newline..]));
    }
    items.push_formatted(value);
    Some(items.len() - 1)
}

fn shift(list: &mut Item, from: usize, to: usize) {
    if let Some(tables) = list.as_array_of_tables_mut().filter(|tables| from != to && from.max(to) < tables.len()) {
        let mut order: Vec<Table> = tables.iter().cloned().collect();
        // Tables are written in the order of their positions, so those stay while the tables move between them.
        let positions: Vec<_> = order.iter().map(Table::position).collect();
        let moved = order.remove(from);
        order.insert(to, moved);
        order.iter_mut().zip(positions).for_each(|(table, position)| place(table, position));
        *tables = ArrayOfTables::from_iter(order);
    } else if let Some(items) = list.as_array_mut().filter(|items| from != to && from.max(to) < items.len()) {
        let moved = items.remove(from);
        items.insert_formatted(to, moved);
    }
}

fn subtables(table: &Table) -> impl Iterator<Item = &Table> {
    table
        .iter()
        .flat_map(|(_, item)| item.as_table().into_iter().chain(item.as_array_of_tables().into_iter().flatten()))
}

fn last_position(table: &Table) -> Option<isize> {
    subtables(table).map(last_position).fold(table.position(), Option::max)
}

fn place(table: &mut Table, position: Option<isize>) {
    table.set_position(position);
    for (_, item) in table.iter_mut() {
        match item {
            Item::Table(inner) => place(inner, position),
            Item::ArrayOfTables(inner) => inner.iter_mut().for_each(|inner| place(inner, position)),
            _ => {}
        }
    }
}

pub(crate) fn toml_from_json(value: &Value) -> toml_edit::Value {
    match value {
        Value::Null => "".into(),
        Value::Bool(flag) => (*flag).into(),
        Value::Number(number) => number.as_i64().map_or(number.as_f64().unwrap_or_default().into(), Into::into),
        Value::String(text) => text.into(),
        Value::Array(items) => items.iter().map(toml_from_json).collect(),
        Value::Object(keys) => {
            keys.iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| (key, toml_from_json(value))).collect()
        }
    }
}
