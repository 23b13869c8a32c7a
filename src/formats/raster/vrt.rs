//! GDAL's virtual rasters: mosaics, stacks of bands, crops and rescalings of other files.

use super::collage::{Collage, MAX_MEMBERS, Mapping, Members, Part, halvings};
use super::gdal_xml::{self, attribute, child_number};
use super::header::{Channels, Header};
use super::model::{Content, Raster};
use super::mosaic::chunk_like;
use super::sample::SampleType;
use super::store::Opened;
use crate::error::{Error, Result};
use crate::formats::blob::hash;
use crate::formats::entry::Entry;
use crate::formats::http::is_url;
use crate::formats::text::xml::{self, Node, child_text, children, error_at};
use crate::space::Bounds;
use glam::{DAffine2, DVec2, dvec2, uvec2};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const CONVERT: &str = "convert it: gdal_translate -of COG";

/// `open_member` must give the members' samples without their own scale and offset.
pub(super) fn open(
    entry: &Entry,
    open_member: impl Fn(&Entry) -> Result<Arc<dyn Raster>> + Send + Sync + 'static,
) -> Result<Opened> {
    let text = entry.text()?;
    let text_version = xxhash_rust::xxh3::xxh3_64(text.as_bytes());
    let mut files = Files { vrt: entry, entries: Vec::new(), indices: HashMap::new() };
    let (mut header, bands) = xml::parse(text, |root| read_dataset(root, &mut files))?;
    let entries = files.entries;
    let first = open_member(entries.first().ok_or_else(|| Error::new("it names no source file").mend(CONVERT))?)?;
    // Large mosaics open quickly because only the first file is opened. One that names others must be, to know them.
    let version = |entry: &Entry| match entry.extension().as_str() {
        "vrt" if entry.path == first.info().path => Ok(first.info().identity),
        "vrt" => Ok(open_member(entry)?.info().identity),
        _ => Ok(entry.blob()?.version()),
    };
    header.version = hash(&(text_version, entries.iter().map(version).collect::<Result<Vec<_>>>()?));
    header.sizes = halvings(header.sizes[0], first.info().sizes.len() - 1);
    header.chunk = chunk_like(first.info());
    let pastes_colors = first.info().content == Content::Colors && copies_colors(&header, &bands);
    let members = Members::new(first.info().sizes[0], move |member| open_member(&entries[member]));
    let collage = Collage { members, sizes: header.sizes.clone(), bands, pastes_colors };
    Ok((header, Box::new(collage)))
}

/// Whether red, green and blue are just those of the same parts.
fn copies_colors(header: &Header, bands: &[Vec<Part>]) -> bool {
    let copies = |band: usize| {
        let is_copy = |(part, red): (&Part, &Part)| {
            (part.member, part.area, part.band, part.factor, part.offset)
                == (red.member, red.area, Some(band), 1.0, 0.0)
                && (header.nodata.is_none() || part.nodata.is_some())
        };
        bands[band].len() == bands[0].len() && bands[band].iter().zip(&bands[0]).all(is_copy)
    };
    header.sample == SampleType::U8 && header.channels == Channels::Rgb([0, 1, 2]) && (0..3).all(copies)
}

/// The distinct files that a VRT names.
struct Files<'a> {
    vrt: &'a Entry,
    entries: Vec<Entry>,
    indices: HashMap<String, usize>,
}

impl Files<'_> {
    fn index(&mut self, source: Node) -> Result<usize> {
        let name = child_text(source, "SourceFilename").ok_or_else(|| error_at(source, "a source has no file name"))?;
        if let Some(&index) = self.indices.get(name) {
            return Ok(index);
        }
        if is_url(Path::new(name)) || name.starts_with("/vsi") {
            return Err(error_at(
                source,
                format!("it refers to `{name}`, and a VRT may only name files on this computer"),
            )
            .mend("give the URLs or archives themselves as the source"));
        }
        if self.entries.len() == MAX_MEMBERS {
            return Err(Error::new(format!("it names more than the limit of {MAX_MEMBERS} files")).mend(CONVERT));
        }
        let written = PathBuf::from(name.replace('\\', "/"));
        let folder = self.vrt.path.parent().unwrap_or(Path::new(""));
        // A VRT that was made on another computer and copied along with its files finds them beside it.
        let places = [folder.join(&written), written.clone(), folder.join(written.file_name().unwrap_or_default())];
        let entry = places.into_iter().find_map(|path| self.vrt.neighbour(path)).ok_or_else(|| {
            error_at(source, format!("its source `{name}` is missing")).mend("put that file back, or correct the path")
        })?;
        self.indices.insert(name.to_owned(), self.entries.len());
        self.entries.push(entry);
        Ok(self.entries.len() - 1)
    }
}

fn read_dataset(root: Node, files: &mut Files) -> Result<(Header, Vec<Vec<Part>>)> {
    if !xml::is(root, "VRTDataset") {
        return Err(Error::new("this is not a VRT of rasters").mend("open the files that it names"));
    }
    let bands: Vec<Node> = children(root, "VRTRasterBand").collect();
    let mut classes = bands.iter().chain([&root]).filter_map(|&node| attribute::<String>(node, "subClass"));
    if let Some(class) = classes.find(|class| class != "VRTSourcedRasterBand") {
        return Err(Error::new(format!("a VRT of the kind {class} is not supported")).mend(CONVERT));
    }
    let size = uvec2(attribute(root, "rasterXSize").unwrap_or(0), attribute(root, "rasterYSize").unwrap_or(0));
    let sample = match bands.first().and_then(|&band| attribute::<String>(band, "dataType")).as_deref() {
        Some("Byte") | None => SampleType::U8,
        Some("Int8" | "Int16" | "UInt16") => SampleType::I16,
        Some("Int32" | "UInt32" | "Int64" | "UInt64") => SampleType::I32,
        Some(_) => SampleType::F32,
    };
    let mut header = Header::new(size, bands.len(), sample, 0)?;
    gdal_xml::read_dataset(root, "VRTRasterBand", &mut header, &files.vrt.path)?;
    let mut read_band = |band: &Node| {
        let sources = band.children().filter(|node| node.tag_name().name().ends_with("Source"));
        sources.map(|source| read_source(source, &header, files)).collect()
    };
    let parts = bands.iter().map(&mut read_band).collect::<Result<_>>()?;
    Ok((header, parts))
}

fn read_source(source: Node, header: &Header, files: &mut Files) -> Result<Part> {
    let unsupported = ["LUT", "Exponent", "ColorTableComponent", "Kernel"];
    if let Some(name) = unsupported.into_iter().find(|name| children(source, name).next().is_some()) {
        return Err(error_at(source, format!("a source with a {name} is not supported")).mend(CONVERT));
    }
    let rectangle = |name| {
        let node = children(source, name).next()?;
        let pair = |x, y| Some(dvec2(attribute(node, x)?, attribute(node, y)?));
        let min = pair("xOff", "yOff")?;
        Some(Bounds { min, max: min + pair("xSize", "ySize")? })
    };
    let whole = Bounds { min: DVec2::ZERO, max: header.sizes[0].as_dvec2() };
    let (from, area) = (rectangle("SrcRect").unwrap_or(whole), rectangle("DstRect").unwrap_or(whole));
    let scale = from.size() / area.size();
    if !(scale.is_finite() && scale.min_element() > 0.0 && from.min.is_finite() && area.min.is_finite()) {
        return Err(error_at(source, "a source's rectangle has no size").mend("build the VRT again"));
    }
    let band = child_text(source, "SourceBand").unwrap_or("1");
    let is_mask = band.starts_with("mask");
    let band = band.parse::<usize>().ok().and_then(|band| band.checked_sub(1)).or(is_mask.then_some(0));
    let is_nearest =
        attribute::<String>(source, "resampling").is_none_or(|method| method.starts_with("near") || method == "mode");
    let (factor, offset) =
        (child_number(source, "ScaleRatio").unwrap_or(1.0), child_number(source, "ScaleOffset").unwrap_or(0.0));
    Ok(Part {
        member: files.index(source)?,
        band: Some(band.ok_or_else(|| error_at(source, "a source's band is not a number from 1"))?),
        area,
        mapping: Mapping::Affine(DAffine2::from_scale_angle_translation(scale, 0.0, from.min - area.min * scale)),
        nodata: child_number(source, "NODATA").map(|nodata| nodata as f32),
        factor,
        offset,
        is_mask,
        smooth: !is_nearest,
    })
}
