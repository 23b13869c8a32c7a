//! GDAL's virtual rasters: mosaics, stacks of bands, crops and rescalings of other files.

use super::collage::{Collage, MAX_MEMBERS, Mapping, Members, Part, halvings};
use super::gdal_xml::{self, attribute, child_number};
use super::header::{Channels, Header};
use super::model::{Content, Raster};
use super::mosaic::chunk_like;
use super::sample::SampleType;
use super::store::Opened;
use crate::error::{Error, Result};
use crate::formats::blob::{changed, hash};
use crate::formats::entry::Entry;
use crate::formats::http::is_url;
use crate::formats::text::xml::{self, Node, child_text, children, error_at};
use crate::space::Bounds;
use crate::space::crs::{Crs, Reprojection};
use glam::{DAffine2, DVec2, dvec2, uvec2};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const CLASSES: [&str; 3] = ["VRTSourcedRasterBand", "VRTWarpedDataset", "VRTWarpedRasterBand"];
const CONVERT: &str = "convert it: gdal_translate -of COG";

/// `open_member` must give the members' samples without their own scale and offset. It is told each one's share of
/// `allowance`, the most sources that a band may have: nesting would otherwise multiply them without bound.
pub(super) fn open(
    entry: &Entry,
    allowance: usize,
    open_member: impl Fn(&Entry, usize) -> Result<Arc<dyn Raster>> + Send + Sync + 'static,
) -> Result<Opened> {
    let text = entry.text()?;
    let text_version = xxhash_rust::xxh3::xxh3_64(text.as_bytes());
    let mut files = Files { vrt: entry, entries: Vec::new(), indices: HashMap::new() };
    let (mut header, bands) = xml::parse(text, |root| read_dataset(root, &mut files))?;
    let entries = files.entries;
    if bands.iter().any(|parts| parts.len() > allowance) {
        return Err(too_many_sources());
    }
    let is_vrt: Vec<bool> = entries.iter().map(|entry| entry.extension() == "vrt").collect();
    let mentions = bands.iter().map(|parts| parts.iter().filter(|part| is_vrt[part.member]).count());
    let share = allowance / mentions.fold(is_vrt.iter().filter(|is_vrt| **is_vrt).count().max(1), usize::max);

    let first = entries.first().ok_or_else(|| Error::new("it names no source file").mend(CONVERT))?;
    let first = open_member(first, share)?;
    // Large mosaics open quickly because only the first file is opened. One that names others must be, to know them.
    let version = |(member, entry): (usize, &Entry)| match is_vrt[member] {
        true if member == 0 => Ok(first.info().identity),
        true => Ok(open_member(entry, share)?.info().identity),
        false => Ok(entry.blob()?.version()),
    };
    let versions = entries.iter().enumerate().map(version).collect::<Result<Vec<_>>>()?;
    header.version = hash(&(text_version, &versions));
    header.sizes = halvings(header.sizes[0], first.info().sizes.len() - 1);
    header.chunk = chunk_like(first.info());
    let pastes_colors = first.info().content == Content::Colors && copies_colors(&header, &bands);
    let members = Members::new(first.info().sizes[0], move |member| {
        let (entry, raster) = (&entries[member], open_member(&entries[member], share)?);
        let version = if is_vrt[member] { raster.info().identity } else { entry.blob()?.version() };
        if version == versions[member] { Ok(raster) } else { Err(changed().in_file(&entry.path)) }
    });
    let collage = Collage { members, sizes: header.sizes.clone(), bands, pastes_colors };
    Ok((header, Box::new(collage)))
}

fn too_many_sources() -> Error {
    Error::new(format!("it has more than the limit of {MAX_MEMBERS} sources, with those of nested VRT files"))
        .mend("check that none of them names itself")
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
        let name = child_text(source, "SourceFilename").or(child_text(source, "SourceDataset"));
        let name = name.ok_or_else(|| error_at(source, "a source has no file name"))?;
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
            return Err(too_many_sources());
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
    if let Some(class) = classes.find(|class| !CLASSES.contains(&class.as_str())) {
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
    if let Some(options) = children(root, "GDALWarpOptions").next() {
        let parts = read_warp(options, &header, files)?;
        return Ok((header, parts));
    }
    let mut read_band = |band: &Node| {
        let sources = band.children().filter(|node| node.tag_name().name().ends_with("Source"));
        sources.map(|source| read_source(source, &header, files)).collect()
    };
    let parts = bands.iter().map(&mut read_band).collect::<Result<_>>()?;
    Ok((header, parts))
}

/// The bands of what `gdalwarp` writes, each with one part.
fn read_warp(options: Node, header: &Header, files: &mut Files) -> Result<Vec<Vec<Part>>> {
    let find = |name| xml::descendants(options, name).next().and_then(|node| node.text());
    let unsupported = || error_at(options, "only warping from one CRS to another is supported").mend(CONVERT);
    let places = find("SrcGeoTransform").and_then(gdal_xml::geo_transform).zip(header.crs_from_cell);
    let (its_crs_from_member, crs_from_cell) = places.filter(|_| find("Cutline").is_none()).ok_or_else(unsupported)?;
    let member_from_its_crs = its_crs_from_member.inverse();
    let mapping = match find("SourceSRS").zip(find("TargetSRS")) {
        Some((from, to)) => {
            let (from, to) = (Crs::parse(from)?, Crs::parse(to)?);
            let from_member = Arc::new(Reprojection::new(&from, &to, to.lonlat(crs_from_cell.translation))?);
            Mapping::Reprojected { crs_from_cell, from_member, member_from_its_crs }
        }
        None => Mapping::Affine(member_from_its_crs * crs_from_cell),
    };
    // A band that none is warped to is the alpha that the warp adds.
    let alpha = Part {
        member: files.index(options)?,
        band: Some(0),
        area: Bounds { min: DVec2::ZERO, max: header.sizes[0].as_dvec2() },
        mapping,
        nodata: None,
        factor: 1.0,
        offset: 0.0,
        is_mask: true,
        smooth: !matches!(find("ResampleAlg"), None | Some("NearestNeighbour" | "Mode")),
    };
    let mut bands = vec![vec![alpha.clone()]; header.bands];
    for pair in xml::descendants(options, "BandMapping") {
        let [from, to] = ["src", "dst"].map(|end| attribute::<usize>(pair, end).and_then(|band| band.checked_sub(1)));
        let nodata = child_number(pair, "SrcNoDataReal").map(|nodata| nodata as f32);
        *to.and_then(|to| bands.get_mut(to)).ok_or_else(unsupported)? =
            vec![Part { band: from, nodata, is_mask: false, ..alpha.clone() }];
    }
    Ok(bands)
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
