//! A handsome scene for a handful of data files.

mod draped;

use crate::error::{AtPath, Error, Result};
use crate::formats::raster::{self, Content, Raster, Window};
use crate::formats::{Source, mesh, vector};
use crate::scene::{FORMAT_VERSION, toml_from_json};
use crate::space::Bounds;
use draped::Draped;
use glam::{DVec2, UVec2};
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const TEMPLATE: &str = include_str!("new_scene.toml");
/// Shows where an image falls just short of the terrain's edge.
const BARE_GROUND: &str = "#a8a092";

/// In the order in which they are stacked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Image,
    Classes,
    Measurements,
    Mesh,
    Vectors,
}

struct DataFile {
    path: PathBuf,
    role: Role,
    raster: Option<Arc<dyn Raster>>,
}

/// The text of a commented scene. Paths stay as they are given, so they start at the working folder.
pub(crate) fn scene_for_files(paths: &[PathBuf]) -> Result<String> {
    let mut files = paths.iter().map(|path| DataFile::open(path)).collect::<Result<Vec<_>>>()?;
    let mut terrain = vec![files.remove(choose_terrain(&files)?)];
    terrain.extend(files.extract_if(.., |file| file.is_sheet_beside(&terrain[0])).collect::<Vec<_>>());
    let tins: Vec<_> =
        files.extract_if(.., |file| file.role == Role::Mesh).map(|file| json!({ "source": file.path })).collect();
    files.sort_by_key(|file| file.role);

    let sheets: Vec<_> = terrain.iter().map(|file| file.path.to_string_lossy()).collect();
    let mut ground = json!({ "source": if let [only] = &sheets[..] { json!(only) } else { json!(sheets) } });
    if !tins.is_empty() {
        ground["tins"] = tins.into();
    }
    let (beneath, above) = files.split_at(files.partition_point(|file| file.role < Role::Vectors));
    let (mut tints, mut relief) =
        (Some(json!({ "name": "tints", "preset": "atlas" })), json!({ "name": "relief", "preset": "swiss" }));
    let top_image = beneath.iter().rfind(|file| file.role == Role::Image).and_then(|file| file.raster.as_ref());
    // What fails here fails again when its layer opens, and is reported then.
    let draped = terrain[0].raster.as_ref().zip(top_image).and_then(|(dem, image)| Draped::new(dem, image).ok());
    if let Some(draped) = draped {
        if draped.coverage() > 0.9 && terrain.len() == 1 {
            (tints, ground["color"]) = (None, BARE_GROUND.into());
        }
        // Light from any other side would cancel the image's own, and flatten the land.
        if let Ok(Some(azimuth)) = draped.azimuth() {
            (relief["azimuth"], relief["opacity"]) = ((azimuth.round() as u32).into(), 0.45.into());
        }
    }
    let layers = tints
        .into_iter()
        .chain(beneath.iter().map(DataFile::layer))
        .chain([relief])
        .chain(above.iter().map(DataFile::layer));
    let mut tables = String::new();
    let mut names = Vec::from_iter(files.iter().map(|file| file.layer()["name"].clone()));
    let mut taken = Vec::new();
    for mut layer in layers {
        // The files keep their own names, even one that is called "relief".
        let is_file = layer.get("source").is_some();
        let name = layer["name"].as_str().unwrap_or_default().to_owned();
        let free = |candidate: &Value| !taken.contains(candidate) && (is_file || !names.contains(candidate));
        let mut candidates = [json!(name)].into_iter().chain((2..).map(|number| json!(format!("{name}-{number}"))));
        layer["name"] = candidates.find(free).unwrap_or_default();
        taken.push(layer["name"].clone());
        names.retain(|name| *name != layer["name"]);
        tables += &format!("\n[[layers]]\n{}", lines(&layer));
    }
    let scene = TEMPLATE.replace("{version}", &FORMAT_VERSION.to_string());
    Ok(scene.replacen("{layers}\n", &tables[1..], 1).replacen("{terrain}\n", &lines(&ground), 1))
}

/// The keys of a fitting layer for a file, or nothing if it is a mesh, which belongs in `terrain.tins`.
pub(crate) fn layer_for_file(path: &Path) -> Result<Option<Value>> {
    DataFile::open(path).map(|file| (file.role != Role::Mesh).then(|| file.layer()))
}

fn lines(table: &Value) -> String {
    table.as_object().into_iter().flatten().fold(String::new(), |mut lines, (key, value)| {
        let _ = writeln!(lines, "{key} = {}", toml_from_json(value));
        lines
    })
}

/// The first raster of measurements; failing that a mesh; failing that any raster of one band.
fn choose_terrain(files: &[DataFile]) -> Result<usize> {
    let is_plain_band = |file: &DataFile| {
        file.raster
            .as_ref()
            .is_some_and(|raster| matches!(raster.info().content, Content::Values { .. }) && raster.info().bands == 1)
    };
    let with_role = |role: Role| files.iter().position(|file| file.role == role);
    with_role(Role::Measurements).or(with_role(Role::Mesh)).or(files.iter().position(is_plain_band)).ok_or_else(|| {
        let error = Error::new("this holds no heights, and a map needs them")
            .mend("name an elevation raster or a TIN too; for heights packed into colours, write a scene with `terrain.encoding`");
        files.iter().fold(error, |error, file| error.in_file(&file.path))
    })
}

impl DataFile {
    fn open(path: &Path) -> Result<Self> {
        if !path.to_string_lossy().contains("://") {
            std::fs::metadata(path).at_path(path)?;
        }
        let role = match (raster::recognises(path), vector::recognises(path), mesh::recognises(path)) {
            (false, _, true) => Role::Mesh,
            (false, true, _) => Role::Vectors,
            _ => {
                let raster = raster::open(&Source::file(path))?;
                return Ok(Self { path: path.into(), role: raster_role(&*raster)?, raster: Some(raster) });
            }
        };
        Ok(Self { path: path.into(), role, raster: None })
    }

    fn layer(&self) -> Value {
        let layer_type = match self.role {
            Role::Image => "image",
            Role::Classes => "classes",
            Role::Measurements => "values",
            Role::Mesh | Role::Vectors => "overlay",
        };
        let name = self.path.file_stem().unwrap_or_default().to_string_lossy();
        json!({ "name": name, "type": layer_type, "source": self.path.to_string_lossy() })
    }

    /// Whether this is another sheet of the same elevation model: alike, and hardly overlapping.
    fn is_sheet_beside(&self, other: &Self) -> bool {
        let (Some(own), Some(other)) = (&self.raster, &other.raster) else { return false };
        let [own, other] = [own.info(), other.info()];
        let [a, b] = [own, other].map(|info| {
            Bounds::around(
                [DVec2::ZERO, info.sizes[0].as_dvec2()].map(|cell| info.crs_from_cell.transform_point2(cell)),
            )
        });
        let overlap = a.intersection(b).size().max(DVec2::ZERO).element_product();
        let cell = other.crs_from_cell.matrix2;
        self.role == Role::Measurements
            && (&own.crs, &own.content) == (&other.crs, &other.content)
            && own.crs_from_cell.matrix2.abs_diff_eq(cell, cell.x_axis.length() * 1e-3)
            && overlap < 0.1 * a.size().element_product().min(b.size().element_product())
    }
}

fn raster_role(raster: &dyn Raster) -> Result<Role> {
    let info = raster.info();
    Ok(match info.content {
        Content::Colors => Role::Image,
        Content::Values { .. } if info.bands >= 3 => Role::Image,
        Content::Palette(_) if distinct_values(raster)? > 48 => Role::Image,
        Content::Palette(_) => Role::Classes,
        Content::Values { integer: false, .. } => Role::Measurements,
        Content::Values { bits, .. } => match looks_like_classes(raster)? {
            true => Role::Classes,
            false if bits <= 8 => Role::Image,
            false => Role::Measurements,
        },
    })
}

/// Classes are few, and jump between neighbours; the heights of flat land are few too, but go up in steps of one.
fn looks_like_classes(raster: &dyn Raster) -> Result<bool> {
    let cells = middle_cells(raster)?;
    let changes = || cells.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|change| *change > 0.0);
    let is_patchy = changes().count() * 3 < cells.len() * 2;
    let is_bytes = matches!(raster.info().content, Content::Values { bits: ..=8, .. });
    let jumps = changes().filter(|change| *change > 1.0).count() * 2 > changes().count();
    Ok(distinct_values(raster)? <= 48 && is_patchy && (is_bytes || jumps))
}

fn distinct_values(raster: &dyn Raster) -> Result<usize> {
    let mut cells = middle_cells(raster)?;
    cells.sort_unstable_by(f32::total_cmp);
    cells.dedup();
    Ok(cells.len())
}

fn middle_cells(raster: &dyn Raster) -> Result<Vec<f32>> {
    let whole = raster.info().sizes[0];
    let size = whole.min(UVec2::splat(256));
    let mut cells = raster.values(0, Window { corner: (whole - size) / 2, size }, 0)?.cells;
    cells.retain(|cell| !cell.is_nan());
    Ok(cells)
}
