//! What cannot be arranged from outside the program: thousands of damaged files, and changes between two reads.

use super::{Window, open};
use crate::error::Result;
use crate::formats::Source;
use crate::formats::text::testing::{Folder, assert_refused, mutate};
use glam::UVec2;
use std::path::Path;

/// A small raster of every kind.
fn kinds() -> Folder {
    let folder = Folder::new();
    folder.run("/usr/bin/python3", &["-c", include_str!("../../../tests/main/formats/kinds.py"), "20", "17"]);
    folder
}

/// Both ends of every overview, as values and as colours.
fn read(path: &Path) -> Result<()> {
    let raster = open(&Source::file(path))?;
    for (overview, &whole) in raster.info().sizes.iter().enumerate() {
        let size = whole.min(UVec2::splat(16));
        let (first, last) = (Window::whole(size), Window { corner: whole - size, size });
        raster.is_uniform(overview, last)?;
        assert_eq!(raster.values(overview, last, 0)?.cells.len(), size.element_product() as usize);
        assert_eq!(raster.colors(overview, first)?.cells.len(), size.element_product() as usize);
    }
    Ok(())
}

#[test]
fn mutated_rasters_give_cells_or_an_error() {
    let folder = kinds();
    let names = "LZW_strips.tif PACKBITS_tiles.tif ZSTD_strips.tif LERC_strips.tif BIG_bigtiff.tif LITTLE_float32_3.tif \
        12_bits.tif scaled.tif sparse.tif feet.tif custom.tif overviews.tif palette.tif rgb_planar.tif rgb_mask.tif \
        rgb_jpeg_ycbcr.tif rgb_webp.tif rgba_LERC.tif palette_4_bits.png rgb_progressive.jpg rgb.webp whole.asc \
        points.xyz packed.asc.gz archive.zip rgb.mbtiles mosaic.vrt rgb_warped.vrt";
    let sidecars = [
        ("esri.hdr", "esri.bil"),
        ("envi_bip.hdr", "envi_bip.bip"),
        ("whole.prj", "whole.asc"),
        ("rgba.png.aux.xml", "rgba.png"),
        ("external.tif.ovr", "external.tif"),
    ];
    for (damaged, opened) in names.split_whitespace().map(|name| (name, name)).chain(sidecars) {
        // An error may name a member of the damaged file instead.
        let in_folder = |error: crate::error::Error| {
            assert!(error.to_string().contains(folder.path("").to_str().unwrap()), "{error}");
            crate::error::Error::new(error).in_file(folder.path(damaged))
        };
        mutate(&folder.path(damaged), || read(&folder.path(opened)).map_err(in_folder));
    }
}

#[test]
fn a_file_that_changes_while_open_is_refused_and_one_that_is_renamed_over_is_kept() {
    let folder = kinds();
    let (opened, window) = (|name| open(&Source::file(folder.path(name))).unwrap(), Window::whole(UVec2::splat(8)));
    let [rewritten, renamed, mosaic] = ["uint32.tif", "uint16.tif", "mosaic.vrt"].map(opened);
    let before = renamed.values(0, window, 0).unwrap();
    std::fs::write(folder.path("uint32.tif"), "short").unwrap();
    std::fs::rename(folder.path("nan.tif"), folder.path("uint16.tif")).unwrap();
    std::fs::rename(folder.path("point.tif"), folder.path("mosaic_west.tif")).unwrap();
    assert_refused(rewritten.values(0, window, 0), "changed while it was open");
    assert_refused(mosaic.values(0, window, 0), "changed while it was open");
    assert_eq!(renamed.values(0, window, 0).unwrap(), before);
}
