//! Finds out what files a source has and what format each is in, and opens them.

use super::collage::MAX_MEMBERS;
use super::header::{Channels, Header};
use super::mistakes::warn_of_doubtful_place;
use super::model::Raster;
use super::packed_heights::{self, Packing};
use super::store::Opened;
use super::stored::{Stored, no_such_band};
use super::voids::Filled;
use super::{ascii_grid, geotiff, mbtiles, mosaic, picture, raw, sidecars, tile_template, vrt, xyz};
use crate::error::{AtPath, Error, Result};
use crate::formats::entry::Entry;
use crate::formats::http::is_url;
use crate::formats::scatter::is_scattered;
use crate::formats::source::Source;
use crate::formats::text::CodePage;
use crate::space::crs::Crs;
use crate::warnings::warn;
use std::path::Path;
use std::sync::Arc;

const MAX_VRT_DEPTH: usize = 8;
const MAX_FOLDER_DEPTH: usize = 4;
const TIFFS: &[&str] = &["tif", "tiff", "gtif", "gtiff", "geotiff", "cog", "btf", "tf8"];
const ARRAYS: &[&str] = &["bil", "bip", "bsq", "flt"];
const PICTURES: &[&str] = &["png", "jpg", "jpeg", "webp"];
/// A folder or archive is a mosaic of the first of these kinds that it has, which leaves out previews and indexes.
const KINDS: [&[&str]; 7] = [TIFFS, &["hgt"], ARRAYS, &["asc", "agr"], &["xyz"], PICTURES, &["vrt", "mbtiles"]];

/// Whether `open` is the reader for this file, folder or URL.
pub(crate) fn recognises(path: &Path) -> bool {
    let entry = Entry::new(path);
    match entry.extension().as_str() {
        _ if is_url(path) || tile_template::is_one(path) => true,
        extension if extension == "zip" || path.is_dir() => {
            let is_vector = |entry: &Entry| matches!(entry.extension().as_str(), "shp" | "kml");
            let is_preview = |entry: &Entry| PICTURES.contains(&entry.extension().as_str());
            let files = files_within(path, 0).unwrap_or_default();
            let has_vectors = files.iter().any(is_vector);
            main_rasters(files).first().is_some_and(|raster| !(has_vectors && is_preview(raster)))
        }
        "xyz" => !is_scattered(path),
        "txt" | "grd" | "dat" | "dem" | "img" => raw::header_file(&entry).is_some() || is_ascii_grid(&entry),
        extension => KINDS.iter().any(|kind| kind.contains(&extension)),
    }
}

fn is_ascii_grid(entry: &Entry) -> bool {
    entry.blob().and_then(|blob| ascii_grid::head_text(&*blob)).is_ok_and(|text| ascii_grid::is_one(&text))
}

/// Reads no more than headers, but for XYZ text.
pub(crate) fn open(source: &Source) -> Result<Arc<dyn Raster>> {
    let open = || {
        let opener = Opener { source: Arc::new(source.clone()), depth: 0, vrt_sources: MAX_MEMBERS };
        let entries = source.paths.iter().map(|path| rasters_at(path).map_err(|error| error.in_file(path)));
        let entries = entries.collect::<Result<Vec<_>>>()?.concat();
        let mut raster = match &entries[..] {
            [] => return Err(Error::new("no file is named").mend("set `source`")),
            [entry] => opener.open(entry)?,
            _ => {
                let (header, store) = mosaic::open(entries, move |entry| opener.open(entry))?;
                Arc::new(Stored::new(source.path(), header, store)?)
            }
        };
        let (band, bands) = (source.band.unwrap_or(1), raster.info().bands);
        if !(1..=bands).contains(&band) {
            return Err(no_such_band(band, bands));
        }
        warn_of_doubtful_place(raster.info());
        if let Some(width @ 1..) = source.fill_voids {
            raster = Arc::new(Filled::new(raster, width)?);
        }
        Ok(raster)
    };
    open().map_err(|error| error.in_file(source.path()))
}

fn rasters_at(path: &Path) -> Result<Vec<Entry>> {
    if !path.is_dir() && Entry::new(path).extension() != "zip" {
        return Ok(vec![Entry::new(path)]);
    }
    let rasters = main_rasters(files_within(path, 0)?);
    if rasters.is_empty() {
        return Err(Error::new("it holds no raster of a known kind").mend("name the file itself"));
    }
    Ok(rasters)
}

/// The files in a folder or archive, in order of name. Folders below are searched only if it has no rasters itself.
fn files_within(path: &Path, depth: usize) -> Result<Vec<Entry>> {
    if !path.is_dir() {
        return Entry::in_zip(path);
    }
    let mut paths: Vec<_> = path.read_dir().at_path(path)?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    let (folders, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
    let (archives, mut files): (Vec<_>, Vec<_>) =
        paths.into_iter().map(Entry::new).partition(|file| file.extension() == "zip");
    if main_rasters(files.clone()).is_empty() && depth < MAX_FOLDER_DEPTH {
        // A link could lead round in a circle.
        let folders = folders.into_iter().filter(|folder| !folder.is_symlink());
        for inner in archives.into_iter().map(|archive| archive.path).chain(folders) {
            files.extend(files_within(&inner, depth + 1).map_err(|error| error.in_file(inner))?);
        }
    }
    Ok(files)
}

fn main_rasters(mut files: Vec<Entry>) -> Vec<Entry> {
    let kind_of = |file: &Entry| KINDS.iter().position(|kind| kind.contains(&file.extension().as_str()));
    let main = files.iter().filter_map(kind_of).min();
    files.retain(|file| main.is_some() && kind_of(file) == main);
    files
}

/// Opens single files as a source asks.
#[derive(Clone)]
struct Opener {
    source: Arc<Source>,
    /// How many VRT files lie above.
    depth: usize,
    /// How many sources a VRT at this depth may have, with those of the VRT files that it names.
    vrt_sources: usize,
}

impl Opener {
    fn open(&self, entry: &Entry) -> Result<Arc<dyn Raster>> {
        self.open_unnamed(entry).map_err(|error| error.in_file(&entry.path))
    }

    fn open_unnamed(&self, entry: &Entry) -> Result<Arc<dyn Raster>> {
        let (path, encoding) = (&entry.path, self.source.encoding.as_deref());
        let mut packing = encoding.and_then(Packing::named);
        let code_page = encoding.filter(|_| packing.is_none());
        if let Some(name) = code_page.filter(|name| CodePage::named(name).is_none()) {
            return Err(Error::new(format!("the encoding `{name}` is not known")).mend(
                "set `encoding` to \"terrain-rgb\", \"terrarium\" or, for text, a code page such as \"windows-1252\"",
            ));
        }
        let is_template = tile_template::is_one(path);
        let is_tileset = is_template || entry.extension() == "mbtiles";
        let (mut header, mut store) = if is_template {
            tile_template::open(path, packing.is_some())?
        } else if is_tileset {
            let (opened, declared) = mbtiles::open(path)?;
            packing = packing.or(declared.as_deref().and_then(Packing::named));
            opened
        } else {
            let (mut header, store) = self.open_file(entry, code_page)?;
            sidecars::amend(&mut header, entry)?;
            (header, store)
        };
        if let Some(packing) = packing {
            if header.bits != 8 || header.bands < 3 && !matches!(header.channels, Channels::Palette(_)) {
                return Err(
                    Error::new("it has no red, green and blue to unpack heights from").mend("remove `encoding`")
                );
            }
            let unusable_crs = header.unusable_crs.take();
            (header, store) = packed_heights::open(Box::new(Stored::new(path, header, store)?), packing, is_tileset)?;
            header.unusable_crs = unusable_crs;
        }
        self.apply_overrides(&mut header, path)?;
        if self.depth > 0 {
            // The VRT above declares the scale and nodata of these samples.
            header.scales.clear();
        }
        Ok(Arc::new(Stored::new(path, header, store)?))
    }

    fn open_file(&self, entry: &Entry, code_page: Option<&str>) -> Result<Opened> {
        let extension = entry.extension();
        match extension.as_str() {
            "hgt" => return raw::open_hgt(entry),
            "vrt" => return self.open_vrt(entry),
            extension if ARRAYS.contains(&extension) => return raw::open(entry),
            _ => {}
        }
        let blob = entry.blob()?;
        let start = blob.start(16)?;
        match &start[..] {
            [] => Err(Error::new("the file is empty").mend("copy, download or export it again")),
            [b'I', b'I', b'*' | b'+', 0, ..] | [b'M', b'M', 0, b'*' | b'+', ..] => geotiff::open(blob, entry),
            _ if picture::is_one(&start) => picture::open(blob),
            _ if ascii_grid::is_one(&ascii_grid::head_text(&*blob)?) => ascii_grid::open(blob, &entry.path, code_page),
            _ if ["xyz", "asc", "txt", "csv"].contains(&extension.as_str()) => {
                xyz::open(&*blob, &entry.path, &self.source, code_page)
            }
            _ if raw::header_file(entry).is_some() && extension != "hdr" => raw::open(entry),
            _ => Err(unknown_format(&start, &extension)),
        }
    }

    fn open_vrt(&self, entry: &Entry) -> Result<Opened> {
        if self.depth == MAX_VRT_DEPTH {
            return Err(Error::new(format!("VRT files are nested past the limit of {MAX_VRT_DEPTH} deep"))
                .mend("check that none of them names itself"));
        }
        let depth = self.depth + 1;
        vrt::open(entry, self.vrt_sources, move |entry, vrt_sources| {
            Self { source: Arc::default(), depth, vrt_sources }.open(entry)
        })
    }

    fn apply_overrides(&self, header: &mut Header, path: &Path) -> Result<()> {
        let Source { crs, nodata, z_unit, .. } = &*self.source;
        if let Some(crs) = crs.as_deref().map(Crs::parse).transpose()? {
            (header.z_unit, header.crs) = (crs.z_unit().or(header.z_unit), Some(crs));
        }
        if let Some(error) = header.unusable_crs.take().filter(|_| header.crs.is_none() && self.depth == 0) {
            warn(error.in_file(path).mend("set `crs`; until then the file is read as if it had none"));
        }
        (header.nodata, header.z_unit) = (nodata.or(header.nodata), z_unit.or(header.z_unit));
        Ok(())
    }
}

fn unknown_format(start: &[u8], extension: &str) -> Error {
    let name = match start {
        [b'C', b'D', b'F', ..] | [0x89, b'H', b'D', b'F', ..] => "NetCDF and HDF files",
        [0, 0, 0, 12, b'j', b'P', ..] | [0xff, 0x4f, 0xff, 0x51, ..] => "JPEG 2000 files",
        [b'E', b'H', b'F', b'A', ..] => "ERDAS Imagine files",
        [b'S', b'Q', b'L', b'i', b't', b'e', ..] => "rasters in GeoPackages",
        _ if ["ecw", "sid", "adf", "bmp", "gif", "pdf"].contains(&extension) => "files of this kind",
        _ => {
            return Error::new("this is not a raster, vector or mesh in a format that is known")
                .mend("rasters may be GeoTIFF, ASCII grid, XYZ, HGT, BIL, FLT, PNG, JPEG, WebP, VRT or MBTiles");
        }
    };
    Error::new(format!("{name} are not supported")).mend("convert it: gdal_translate -of COG")
}
