//! Opens a GeoTIFF: its image, overviews and masks, and what its tags say about them.

use super::codec::unsupported;
use super::directory::TiffFile;
use super::geokeys::GeoKeys;
use super::image::Image;
use crate::color::Color;
use crate::error::Result;
use crate::formats::blob::{Blob, hash};
use crate::formats::entry::Entry;
use crate::formats::raster::header::{Channels, Header, fit_to_control_points, from_centers, unit_named};
use crate::formats::raster::model::Window;
use crate::formats::raster::sample::SampleType;
use crate::formats::raster::store::{Opened, Store, Visitor};
use crate::formats::text::xml::{self, Node};
use crate::warnings::warn;
use glam::{DAffine2, DMat2, dvec2};
use std::path::Path;
use std::sync::Arc;
use tiff::Directory;
use tiff::tags::Tag;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// Bits of the NewSubfileType tag.
const IS_OVERVIEW: u32 = 1;
const IS_MASK: u32 = 4;

/// The full image and then its overviews, each with its mask if the raster has one.
struct Levels(Vec<(Image, Option<Image>)>);

impl Store for Levels {
    fn read(&self, overview: usize, window: Window, bands: &[usize], visit: Visitor) -> Result<()> {
        self.0[overview].0.visit(window, bands, visit)
    }

    fn read_mask(&self, overview: usize, window: Window, visit: Visitor) -> Result<()> {
        self.0[overview].1.as_ref().map_or(Ok(()), |mask| mask.visit(window, &[0], visit))
    }

    fn is_uniform(&self, overview: usize, window: Window) -> Result<bool> {
        let (image, mask) = &self.0[overview];
        Ok(image.leaves_out(window)? && mask.as_ref().map_or(Ok(true), |mask| mask.leaves_out(window))?)
    }
}

pub(in crate::formats::raster) fn open(blob: Arc<dyn Blob>, entry: &Entry) -> Result<Opened> {
    let mut file = TiffFile::open(blob)?;
    let directories = file.directories()?;
    let main = Image::read(&mut file, &directories[0])?;
    let mut header = Header::new(main.size, main.bands, main.sample, file.blob.version())?;
    (header.bits, header.chunk) = (main.bits as u8, main.cheapest_window());
    read_channels(&mut file, &directories[0], &mut header)?;
    read_place(&mut file, &directories[0], &mut header, &entry.path)?;
    let metadata = file.text(&directories[0], GDAL_METADATA)?;
    if !metadata.is_empty()
        && let Err(error) = xml::parse(metadata, |root| read_gdal_metadata(root, &mut header))
    {
        warn(format!("ignoring the metadata of {}", error.in_file(&entry.path)));
    }
    header.nodata = file.text(&directories[0], Tag::GdalNodata)?.trim().replace(',', ".").parse().ok();

    let mut companions = Companions::default();
    companions.add(&mut file, &directories[1..], 0)?;
    for (extension, role) in [("ovr", IS_OVERVIEW), ("msk", IS_MASK), ("msk.ovr", IS_MASK)] {
        if let Some(sidecar) = entry.with_added_extension(extension) {
            match companions.add_file(&sidecar, role) {
                Ok(version) => header.version = hash(&(header.version, version)),
                Err(error) => warn(format!("ignoring {}", error.in_file(sidecar.path))),
            }
        }
    }
    let levels = companions.into_levels(main, header.nodata.is_none());
    header.sizes = levels.0.iter().map(|(image, _)| image.size).collect();
    Ok((header, Box::new(levels)))
}

#[derive(Default)]
struct Companions {
    overviews: Vec<Image>,
    masks: Vec<Image>,
}

impl Companions {
    /// Takes the overviews and masks among `directories`, which all have at least the `role` of their file.
    fn add(&mut self, file: &mut TiffFile, directories: &[Directory], role: u32) -> Result<()> {
        for directory in directories {
            let role = role | file.integer(directory, Tag::NewSubfileType)?.unwrap_or(0);
            if role & IS_MASK != 0 {
                self.masks.push(Image::read(file, directory)?);
            } else if role & IS_OVERVIEW != 0 {
                // The raster is whole without an overview that cannot be read.
                self.overviews.extend(Image::read(file, directory));
            } else {
                break; // Another page: what follows is its own.
            }
        }
        Ok(())
    }

    fn add_file(&mut self, entry: &Entry, role: u32) -> Result<u64> {
        let mut file = TiffFile::open(entry.blob()?)?;
        let directories = file.directories()?;
        self.add(&mut file, &directories, role)?;
        Ok(file.blob.version())
    }

    fn into_levels(mut self, main: Image, sparse_is_zero: bool) -> Levels {
        self.overviews.retain(|image| (image.bands, image.sample, image.bits) == (main.bands, main.sample, main.bits));
        self.overviews.sort_by_key(|image| std::cmp::Reverse(image.size.element_sum()));
        self.masks.retain(|mask| mask.bands == 1 && mask.sample == SampleType::U8);
        let mut levels: Vec<(Image, Option<Image>)> = Vec::new();
        for mut image in [main].into_iter().chain(self.overviews) {
            image.sparse_is_zero = sparse_is_zero;
            let mask = self.masks.iter().position(|mask| mask.size == image.size).map(|index| self.masks.remove(index));
            let follows = |(finer, finer_mask): &(Image, Option<Image>)| {
                image.size.cmple(finer.size).all() && image.size != finer.size && mask.is_some() == finer_mask.is_some()
            };
            if levels.last().is_none_or(follows) {
                levels.push((image, mask));
            }
        }
        Levels(levels)
    }
}

fn read_channels(file: &mut TiffFile, directory: &Directory, header: &mut Header) -> Result<()> {
    let extras = file.integers(directory, Tag::ExtraSamples)?;
    if let Some(position) = extras.iter().position(|kind| matches!(kind, 1 | 2)) {
        header.alpha = (header.bands + position).checked_sub(extras.len()).filter(|&band| band > 0);
        header.premultiplied = extras[position] == 1;
    }
    let map = file.integers(directory, Tag::ColorMap)?;
    header.channels = match file.integer(directory, Tag::PhotometricInterpretation)? {
        Some(0) => Channels::Ink,
        Some(1 | 3) if map.len() >= 3 && header.sample.is_integer() => Channels::Palette(palette(&map)),
        Some(5) if header.bands >= 4 => Channels::Cmyk,
        Some(8..=10) => return Err(unsupported("Lab colour")),
        _ if header.alpha.is_some_and(|band| band < 3) => Channels::Grey,
        _ => return Ok(()),
    };
    Ok(())
}

/// From all the reds, then the greens, then the blues. They should have 16 bits, but some programs write 8.
fn palette(map: &[u64]) -> Vec<Color> {
    let (count, shift) = (map.len() / 3, if map.iter().all(|&level| level < 256) { 0 } else { 8 });
    let level = |index: usize| (map[index] >> shift) as u8;
    (0..count).map(|index| Color([level(index), level(count + index), level(2 * count + index), 255])).collect()
}

fn read_place(file: &mut TiffFile, directory: &Directory, header: &mut Header, path: &Path) -> Result<()> {
    let keys = GeoKeys::read(file, directory)?;
    let scale = file.reals(directory, Tag::ModelPixelScaleTag)?;
    let ties = file.reals(directory, Tag::ModelTiepointTag)?;
    let matrix = file.reals(directory, Tag::ModelTransformationTag)?;
    let transform = match (&scale[..], &ties[..], &matrix[..]) {
        (&[width, height, ..], &[column, row, _, x, y, ..], _) if width != 0.0 && height != 0.0 => {
            // GDAL reads a negative height as a mistake for a positive one, and files are made to suit it.
            let cell = dvec2(width, -height.abs());
            Some(DAffine2::from_mat2_translation(DMat2::from_diagonal(cell), dvec2(x, y) - cell * dvec2(column, row)))
        }
        (_, _, &[a, b, _, x, c, d, _, y, ..]) => Some(DAffine2::from_cols_array(&[a, c, b, d, x, y])),
        _ => {
            let pair = |&[column, row, _, x, y, _]: &[f64; 6]| (dvec2(column, row), dvec2(x, y));
            fit_to_control_points(&Vec::from_iter(ties.as_chunks().0.iter().map(pair)), path)
        }
    };
    header.crs_from_cell =
        transform.map(|transform| if keys.pixel_is_point() { from_centers(transform) } else { transform });
    header.z_unit = keys.z_unit();
    header.declare_crs(keys.crs());
    Ok(())
}

/// Scale, offset, unit and the roles of bands, which GDAL keeps as XML.
fn read_gdal_metadata(root: Node, header: &mut Header) -> Result<()> {
    let mut roles = Vec::new();
    for item in root.children() {
        let band = item.attribute("sample").and_then(|band| band.parse::<usize>().ok());
        let (Some(band), Some(text)) = (band.filter(|&band| band < header.bands), item.text()) else { continue };
        match (item.attribute("role"), text.trim().parse()) {
            (Some("scale"), Ok(factor)) => header.scales.entry(band).or_default().factor = factor,
            (Some("offset"), Ok(offset)) => header.scales.entry(band).or_default().offset = offset,
            (Some("unittype"), _) if band == 0 => header.z_unit = header.z_unit.or(unit_named(text)),
            (Some("colorinterp"), _) => roles.push((band, text)),
            _ => {}
        }
    }
    header.assign_roles(&roles);
    Ok(())
}
