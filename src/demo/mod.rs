//! The demo: an invented alpine valley, grown from fixed seeds and written as the kind of files that users bring.

mod course;
mod cover;
mod erosion;
mod field;
mod files;
mod landmarks;
mod mountains;
mod noise;
mod streams;
mod survey;
mod valley;
mod village;

use crate::error::Result;
use crate::formats::raster::Samples;
use crate::formats::vector::Value::{self, Null, Number};
use files::{Folder, area, fill, line, point};
use mountains::Mountains;
use std::path::{Path, PathBuf};
use streams::Stream;
use valley::Valley;
use village::{Structure, Village};

/// Tells cached copies apart. Raise it with any change to what `write` writes.
pub(crate) const VERSION: u32 = 5;

const SCENE: &str = "scene.toml";

/// Writes the demo's data into `folder` and then its scene, whose path is returned.
pub(crate) fn write(folder: &Path) -> Result<PathBuf> {
    let files = Folder::create(folder)?;
    let valley = Valley::new(Mountains::new());
    let (built, surveyed) = rayon::join(
        || {
            let streams = streams::streams(&valley);
            let village = Village::new(&valley, &streams);
            write_cover(&files, &valley, &streams, &village)?;
            write_waters(&files, &valley, &streams)?;
            write_village(&files, &village)?;
            write_landmarks(&files, &valley, &village)
        },
        || write_surveys(&files, &valley),
    );
    built.and(surveyed)?;
    files.text(SCENE, include_str!("scene.toml"))?;
    Ok(folder.join(SCENE))
}

fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

fn write_surveys(files: &Folder, valley: &Valley) -> Result<()> {
    files.heights("dem.tif", &valley.heights.lattice, &valley.heights.cells)?;
    let (vertices, triangles) = survey::riverbed(valley);
    files.mesh("riverbed.obj", &vertices, &triangles)?;
    let plain = survey::flood_plain(valley);
    survey::FLOOD_HOURS.into_iter().try_for_each(|hour| {
        files.heights(&format!("flood_{hour:02}h.tif"), &plain, &survey::flood_levels(valley, &plain, hour).cells)
    })
}

fn write_cover(files: &Folder, valley: &Valley, streams: &[Stream], village: &Village) -> Result<()> {
    let (lattice, cells) = (field::lattice(cover::SPACING), cover::cover(valley, streams, village).cells);
    fill(files.raster("image.tif", &lattice, Samples::Rgb)?, &lattice, &cells, |cover| cover.color)?;
    let classes = files.raster("cover.tif", &lattice, Samples::Byte)?.with_palette(cover::palette());
    fill(classes, &lattice, &cells, |cover| cover.class as u8)
}

/// Attributes follow OpenStreetMap's tags, here and in the village.
fn write_waters(files: &Folder, valley: &Valley, streams: &[Stream]) -> Result<()> {
    let river = (line(&valley.river), [text("Orla"), text("river"), Number(valley::RIVER_WIDTH)]);
    let streams = streams.iter().map(|stream| (line(&stream.course), [Null, text("stream"), Number(stream.width)]));
    files.vectors("rivers.geojson", ["name", "waterway", "width"], [river].into_iter().chain(streams))?;
    files.vectors("lake.geojson", ["name", "natural"], [(area(&valley.shore), [text("Lai d'Orla"), text("water")])])
}

fn write_village(files: &Folder, village: &Village) -> Result<()> {
    let roads = village.roads.iter().map(|road| {
        let tag = |structure: Structure, value: &str| if road.structure == structure { text(value) } else { Null };
        let (bridge, junction) = (tag(Structure::Bridge, "yes"), tag(Structure::Roundabout, "roundabout"));
        (line(&road.course), [text(road.name), text(road.class), bridge, junction])
    });
    files.vectors("roads.geojson", ["name", "highway", "bridge", "junction"], roads)?;
    let buildings =
        village.buildings.iter().map(|house| (area(&house.corners), [text(house.kind), Number(house.height)]));
    files.vectors("buildings.geojson", ["building", "height"], buildings)?;
    let fields = village.parcels.iter().map(|parcel| (area(&parcel.ring), parcel.crop.tags().map(text)));
    files.vectors("fields.geojson", ["landuse", "crop"], fields)
}

fn write_landmarks(files: &Folder, valley: &Valley, village: &Village) -> Result<()> {
    let named =
        |(name, kind, place)| (point(place), [text(name), text(kind), Number(valley.on_ground(place).z.round())]);
    files.vectors("peaks.geojson", ["name", "kind", "ele"], landmarks::peaks(valley).into_iter().map(named))?;
    files.vectors(
        "places.geojson",
        ["name", "kind", "ele"],
        landmarks::places(valley, village).into_iter().map(named),
    )?;
    let trails = landmarks::trails(valley, village);
    let trails = trails.iter().map(|(name, course)| (line(course), [text(name), text("path")]));
    files.vectors("trails.geojson", ["name", "highway"], trails)?;
    files.vectors("reserve.geojson", ["name"], [(area(&landmarks::reserve()), [text("Val Sura Reserve")])])
}

#[cfg(test)]
mod tests;
