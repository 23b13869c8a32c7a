//! The JSON Schema, in draft 7, which is what TOML editors read.

use crate::formats::ramp;
use crate::scene::keys::{Key, Kind};
use crate::scene::layer::LayerKeys;
use crate::scene::model::Scene;
use serde_json::{Map, Value, json};

/// A type of layer is its name, what it does, and its own keys.
pub(crate) fn schema(layer_types: &[(&str, &str, Vec<Key>)]) -> Value {
    let mut writer = Writer::default();
    let layer = writer.layer(layer_types);
    writer.definitions.insert("layer".into(), layer);
    let mut schema = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "Orolens scene" });
    merge(&mut schema, writer.table(&Scene::keys()));
    schema["definitions"] = writer.definitions.into();
    schema
}

#[derive(Default)]
struct Writer {
    definitions: Map<String, Value>,
    /// Of each table so far, the names and meanings of its keys, and the name of its definition.
    tables: Vec<(Vec<(&'static str, &'static str)>, String)>,
}

impl Writer {
    /// Its `type` chooses the further keys. A preset may supply that and any other, so then nothing is required.
    fn layer(&mut self, layer_types: &[(&str, &str, Vec<Key>)]) -> Value {
        let common = LayerKeys::common_keys();
        let or_preset = |required: Value| json!([{ "required": required }, { "required": ["preset"] }]);
        let mut properties = self.table(&common)["properties"].take();
        properties["type"]["enum"] = layer_types.iter().map(|(name, ..)| *name).collect();
        let mut case = |(name, about, keys): &(&str, &str, Vec<Key>)| {
            let mut own = self.table(keys);
            common.iter().for_each(|key| own["properties"][key.name] = true.into());
            own["description"] = (*about).into();
            if let Some(required) = own.as_object_mut().and_then(|own| own.shift_remove("required")) {
                own["anyOf"] = or_preset(required);
            }
            json!({ "if": { "properties": { "type": { "const": name } }, "required": ["type"] }, "then": own })
        };
        let cases: Value = layer_types.iter().map(&mut case).collect();
        json!({ "type": "object", "properties": properties, "anyOf": or_preset(json!(["type"])), "allOf": cases })
    }

    fn table(&mut self, keys: &[Key]) -> Value {
        let mut property = |key: &Key| {
            let mut schema = json!({ "description": key.about });
            merge(&mut schema, self.kind(&key.kind, key));
            if !key.default.is_null() {
                schema["default"] = key.default.clone();
            }
            (key.name.to_owned(), schema)
        };
        let properties: Map<_, _> = keys.iter().map(&mut property).collect();
        let mut table = json!({ "type": "object", "properties": properties, "additionalProperties": false });
        if keys.iter().any(|key| key.required) {
            table["required"] = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
        }
        table
    }

    fn kind(&mut self, kind: &Kind, key: &Key) -> Value {
        let limited = |kind: &str| match key.limits {
            Some([low, high]) => json!({ "type": kind, "minimum": low, "maximum": high }),
            None => json!({ "type": kind }),
        };
        let text = json!({ "type": "string" });
        match kind {
            Kind::Flag => json!({ "type": "boolean" }),
            Kind::Number => limited("number"),
            Kind::Integer => limited("integer"),
            Kind::Text => text,
            Kind::Color => json!({ "type": "string", "pattern": "^#([0-9a-fA-F]{2}){3,4}$" }),
            Kind::Numbers(n) => json!({ "type": "array", "items": limited("number"), "minItems": n, "maxItems": n }),
            Kind::Length => json!({ "type": "string", "pattern": "^[0-9.e]+ ?(px|m)$" }),
            Kind::Moment => json!({ "type": ["number", "string"] }),
            Kind::File => json!({ "type": ["string", "array"], "items": text }),
            Kind::Ramp => {
                let stop = json!({ "type": "array", "items": [limited("number"), self.kind(&Kind::Color, key)] });
                json!({ "type": ["string", "array"], "items": stop, "examples": Vec::from_iter(ramp::names()) })
            }
            Kind::Choice(choices) => json!({ "enum": choices }),
            Kind::List(item) => json!({ "type": "array", "items": self.kind(item, key) }),
            Kind::Map(item) => json!({ "type": "object", "additionalProperties": self.kind(item, key) }),
            Kind::Either(kinds) => json!({ "anyOf": kinds.iter().map(|kind| self.kind(kind, key)).collect::<Value>() }),
            Kind::Layer => reference("layer"),
            // Draft 7 passes over whatever stands beside a reference.
            Kind::Table(keys) => json!({ "allOf": [reference(&self.define(key.name, &keys()))] }),
        }
    }

    /// Gives the name of the table's definition: that of the first key to hold it, numbered if it is taken.
    fn define(&mut self, name: &str, keys: &[Key]) -> String {
        let identities = Vec::from_iter(keys.iter().map(|key| (key.name, key.about)));
        if let Some((_, known)) = self.tables.iter().find(|(known, _)| *known == identities) {
            return known.clone();
        }
        let namesakes = self.tables.iter().filter(|(_, known)| known.split('-').next() == Some(name)).count();
        let name = if namesakes == 0 { name.to_owned() } else { format!("{name}-{}", namesakes + 1) };
        self.tables.push((identities, name.clone()));
        let table = self.table(keys);
        self.definitions.insert(name.clone(), table);
        name
    }
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/definitions/{name}") })
}

fn merge(schema: &mut Value, more: Value) {
    if let (Value::Object(schema), Value::Object(more)) = (schema, more) {
        schema.extend(more);
    }
}
