//! A vector layer with its edits, as GeoJSON or a GeoPackage.

use crate::error::{AtPath, Error, Result};
use crate::formats::text;
use crate::formats::vector::{self, Feature, Value, Vectors};
use crate::layers::Map;
use crate::output::PendingFile;
use crate::scene::edits::{EditedFeature, FeatureId, LayerEdits};
use crate::space::Metres;
use serde_json::Value as Json;
use std::fs::File;
use std::path::Path;

/// How far the sides that are written for a curve may stray from it.
const CURVE_TOLERANCE: Metres = 0.02;

pub(crate) fn is_vector_file(path: &Path) -> bool {
    ["geojson", "gpkg"].contains(&text::extension(path).as_str())
}

/// In the scene's CRS. The layer needs no name if it is the only one of vectors. Returns the number of features.
pub(crate) fn write_layer(map: &Map, name: Option<&str>, path: &Path) -> Result<usize> {
    if !is_vector_file(path) {
        let error = Error::new("vectors cannot be written in this format").in_file(path);
        return Err(error.mend("end the name in .geojson or .gpkg"));
    }
    map.library.protect(path)?;
    let pending = PendingFile::create(path)?;
    let candidates: Vec<_> = map.layers.iter().filter(|layer| layer.holds_vectors()).collect();
    let names = || candidates.iter().map(|layer| layer.keys.name.as_str());
    let layer = match (name, &candidates[..]) {
        (_, []) => Err(Error::new("the scene has no layer of vectors").mend("add a features or an overlay layer")),
        (None, [only]) => Ok(*only),
        (None, _) => Err(Error::new("the scene has several layers of vectors")
            .mend(format!("choose one with --layer: {}", names().collect::<Vec<_>>().join(", ")))),
        (Some(name), _) => (map.layers.iter().find(|layer| layer.keys.name == name))
            .ok_or_else(|| map.scene.entry.with(name.into()).unknown("layer", names())),
    }?;
    let edits = map.scene.edited.layers.get(&layer.keys.name).cloned().unwrap_or_default();
    let mut vectors = Vectors { crs: map.frame().crs().cloned(), ..with_edits(&*layer.vectors(map)?, &edits) };
    for vertex in vectors.features.iter_mut().flat_map(|feature| feature.geometry.vertices_mut()) {
        *vertex = map.frame().crs_from_world(vertex.truncate()).extend(vertex.z);
    }

    // The writers take the format and the layer's name from the file's, which a pending file does not have yet.
    let folder = tempfile::tempdir().at_path(&std::env::temp_dir())?;
    let whole = folder.path().join(path.file_name().unwrap_or_default());
    vector::write(&vectors, &whole)?;
    File::open(&whole).and_then(|mut whole| std::io::copy(&mut whole, &mut pending.file())).at_path(path)?;
    pending.commit().map(|()| vectors.features.len())
}

/// Features that were not edited keep the source's own vertices. New attributes become new fields.
fn with_edits(source: &Vectors, edits: &LayerEdits) -> Vectors {
    let mut fields = source.fields.clone();
    for name in edits.values().flatten().flat_map(|feature| feature.attributes.keys()) {
        if !fields.contains(name) {
            fields.push(name.clone());
        }
    }
    let flattened = |edited: &EditedFeature| Feature {
        geometry: edited.shape.to_geometry(CURVE_TOLERANCE),
        values: fields.iter().map(|field| edited.attributes.get(field).map_or(Value::Null, value)).collect(),
    };
    let kept = (0..).map(FeatureId).zip(&source.features).filter_map(|(id, feature)| match edits.get(&id) {
        Some(edited) => edited.as_deref().map(flattened),
        None => {
            let mut feature = feature.clone();
            feature.values.resize(fields.len(), Value::Null);
            Some(feature)
        }
    });
    let added = edits.range(FeatureId(source.features.len() as u64)..);
    let features: Vec<_> = kept.chain(added.filter_map(|(_, edited)| edited.as_deref().map(flattened))).collect();
    let has_z = features.iter().flat_map(|feature| feature.geometry.vertices()).any(|vertex| vertex.z.is_finite());
    Vectors { crs: None, fields, features, has_z }
}

fn value(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) => number.as_f64().map_or(Value::Null, Value::Number),
        Json::String(text) => Value::Text(text.clone()),
        other => Value::Text(other.to_string()),
    }
}
