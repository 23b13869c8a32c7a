//! Binary glTF 2.0, in metres from the middle of the model at sea level: x east, y up and z south.

use super::drape::Drape;
use super::relief::{Objects, Relief};
use crate::space::crs::{Crs, Frame};
use glam::{DVec3, Vec3, dvec3};
use serde_json::{Value, json};
use std::io::{self, Write};

const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;
const CLAMP_TO_EDGE: u32 = 33071;
const UNLIT: &str = "KHR_materials_unlit";

pub(super) fn write(
    out: &mut impl Write,
    relief: &Relief,
    objects: &[Objects],
    drape: Option<Drape>,
    frame: &Frame,
) -> io::Result<()> {
    let middle = relief.bounds.center();
    let mut buffer = Buffer { origin: middle.extend(0.0), ..Buffer::default() };
    let mut meshes = vec![buffer.terrain(relief, drape.as_ref())];
    meshes.extend(objects.iter().map(|objects| buffer.objects(objects)));
    let nodes = meshes.iter().enumerate().map(|(index, mesh)| json!({ "name": mesh["name"], "mesh": index }));
    let matte = json!({ "metallicFactor": 0, "roughnessFactor": 0.9 });
    let mut materials = vec![json!({ "name": "ground", "pbrMetallicRoughness": matte })];
    let two_sided = json!({ "name": "objects", "pbrMetallicRoughness": matte, "doubleSided": true });
    materials.extend(objects.first().map(|_| two_sided));
    let mut document = json!({
        "asset": {
            "version": "2.0",
            "generator": concat!("Orolens ", env!("CARGO_PKG_VERSION")),
            "extras": {
                "crs": frame.crs().map(Crs::name),
                "origin": frame.crs_from_world(middle).to_array(),
                "error_m": relief.error,
                "exaggeration": relief.exaggeration,
            },
        },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..meshes.len()) }],
        "nodes": Vec::from_iter(nodes),
        "meshes": meshes,
        "materials": materials,
    });
    if let Some(drape) = drape {
        // The map's own shading is in the texture, and a viewer's lights would shade it again.
        document["extensionsUsed"] = json!([UNLIT]);
        document["materials"][0]["extensions"] = json!({ UNLIT: {} });
        document["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
        document["textures"] = json!([{ "source": 0, "sampler": 0 }]);
        document["images"] = json!([{ "bufferView": buffer.view(&drape.into_jpeg()?), "mimeType": "image/jpeg" }]);
        document["samplers"] = json!([{
            "magFilter": LINEAR, "minFilter": LINEAR_MIPMAP_LINEAR, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE,
        }]);
    }
    document["buffers"] = json!([{ "byteLength": buffer.bytes.len() }]);
    (document["bufferViews"], document["accessors"]) = (buffer.views.into(), buffer.accessors.into());
    write_container(out, document.to_string().into_bytes(), &buffer.bytes)
}

fn write_container(out: &mut impl Write, mut text: Vec<u8>, binary: &[u8]) -> io::Result<()> {
    text.resize(text.len().next_multiple_of(4), b' ');
    let too_large = |_| io::Error::other("a glTF file holds at most 4 GB; allow a greater error");
    let length = |bytes: usize| u32::try_from(bytes).map(u32::to_le_bytes).map_err(too_large);
    let (whole, of_text, of_binary) =
        (length(28 + text.len() + binary.len())?, length(text.len())?, length(binary.len())?);
    let parts: [&[u8]; 8] = [b"glTF\x02\0\0\0", &whole, &of_text, b"JSON", &text, &of_binary, b"BIN\0", binary];
    parts.into_iter().try_for_each(|part| out.write_all(part))
}

/// The binary chunk, with the entries that describe it. Each method that adds one gives its index.
#[derive(Default)]
struct Buffer {
    origin: DVec3,
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn terrain(&mut self, relief: &Relief, drape: Option<&Drape>) -> Value {
        let mut normals = vec![DVec3::ZERO; relief.vertices.len()];
        for triangle in &relief.triangles {
            let [a, b, c] = relief.corners(*triangle);
            triangle.iter().for_each(|index| normals[*index as usize] += (b - a).cross(c - a));
        }
        let normals = normals.iter().map(|normal| y_up(normal.normalize_or(DVec3::Z)).to_array());
        let mut attributes =
            json!({ "POSITION": self.positions(relief.vertices.iter().copied()), "NORMAL": self.floats(normals) });
        if let Some(drape) = drape {
            let places = relief.vertices.iter().map(|vertex| drape.place(*vertex).as_vec2().to_array());
            attributes["TEXCOORD_0"] = self.floats(places).into();
        }
        let indices = self.accessor(relief.triangles.as_flattened(), 1, UNSIGNED_INT, ELEMENT_ARRAY_BUFFER);
        json!({ "name": "terrain", "primitives": [{ "attributes": attributes, "indices": indices, "material": 0 }] })
    }

    /// Without normals, a viewer shades each face flat.
    fn objects(&mut self, objects: &Objects) -> Value {
        let linear =
            |srgb: f32| if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4).min(1.0) };
        let colors = objects.triangles.iter().flat_map(|(_, color)| {
            let [rgb @ .., _] = color.to_unit().map(linear);
            [rgb; 3]
        });
        let corners = objects.triangles.iter().flat_map(|(corners, _)| *corners);
        let attributes = json!({ "POSITION": self.positions(corners), "COLOR_0": self.floats(colors) });
        json!({ "name": objects.name, "primitives": [{ "attributes": attributes, "material": 1 }] })
    }

    fn positions(&mut self, points: impl Iterator<Item = DVec3>) -> usize {
        let points: Vec<Vec3> = points.map(|point| y_up(point - self.origin)).collect();
        let index = self.floats(points.iter().map(Vec3::to_array));
        for (key, further) in [("min", Vec3::min as fn(_, _) -> _), ("max", Vec3::max)] {
            self.accessors[index][key] = json!(points.iter().copied().reduce(further).map(|corner| corner.to_array()));
        }
        index
    }

    fn floats<const N: usize>(&mut self, vectors: impl Iterator<Item = [f32; N]>) -> usize {
        let words: Vec<u32> = vectors.flatten().map(f32::to_bits).collect();
        self.accessor(&words, N, FLOAT, ARRAY_BUFFER)
    }

    fn accessor(&mut self, words: &[u32], width: usize, component: u32, target: u32) -> usize {
        let view = self.view(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
        self.views[view]["target"] = target.into();
        let (count, kind) = (words.len() / width, ["SCALAR", "VEC2", "VEC3"][width - 1]);
        self.accessors.push(json!({ "bufferView": view, "componentType": component, "count": count, "type": kind }));
        self.accessors.len() - 1
    }

    fn view(&mut self, bytes: &[u8]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len() }));
        self.bytes.extend_from_slice(bytes);
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }
}

fn y_up(vector: DVec3) -> Vec3 {
    dvec3(vector.x, vector.z, -vector.y).as_vec3()
}
