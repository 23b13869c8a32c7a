//! Rasters of every kind, real and made, against GDAL.

use super::referee::assert_as_gdal;
use super::{assert_close, heights, info, python, terrain, with_gdal};
use crate::common::{Picture, Studio};
use std::collections::BTreeSet;

const KINDS: &str = include_str!("kinds.py");

/// The sample files with one of these extensions, by their paths in the studio.
fn samples(studio: &Studio, extensions: &str) -> Vec<String> {
    let found = studio.tool("find", "data/ -type f");
    let is_wanted = |name: &&str| extensions.split(' ').any(|end| name.to_lowercase().ends_with(&format!(".{end}")));
    found.lines().filter(is_wanted).map(String::from).collect()
}

#[test]
fn every_kind_that_gdal_writes() {
    let studio = Studio::new();
    assert_as_gdal(&studio, &python(&studio, KINDS, "83 70"));
}

#[test]
fn every_sample_raster() {
    let studio = Studio::new();
    if studio.link_real_data() {
        assert_as_gdal(&studio, &samples(&studio, "tif tiff asc hgt zip png jpg xyz vrt").join(" "));
        studio.refuses("info data/scenes/creek_flood/EG00_001.nc", &["EG00_001.nc", "NetCDF", "gdal_translate"]);
    }
}

#[test]
fn every_sample_layer_and_mesh() {
    let studio = Studio::new();
    if !studio.link_real_data() {
        return;
    }
    let mut names = samples(&studio, "shp gpkg geojson");
    names.retain(|name| !name.ends_with("test_tin.shp"));
    let lines = [
        &format!("import json; from osgeo import ogr; names = {names:?}"),
        "for name in names:",
        "    file = ogr.Open(name); layer = file.GetLayer(0)",
        "    w, e, s, n = np.array([f.geometry().GetEnvelope() for f in layer if f.geometry()]).T",
        "    fields = [field.name for field in layer.schema]",
        "    print(json.dumps([len(layer), fields, [min(w), min(s), max(e), max(n)]]))",
    ];
    for (name, line) in names.iter().zip(with_gdal(&studio, &lines).lines()) {
        let (features, fields, bounds): (usize, BTreeSet<String>, [f64; 4]) = serde_json::from_str(line).unwrap();
        let ours = info(&studio, name);
        assert!(ours["kind"] == "vector" && ours["features"] == features, "{name}: {ours}");
        // GeoJSON gives its fields no order.
        let our_fields: BTreeSet<String> = serde_json::from_value(ours["fields"].clone()).unwrap();
        assert_eq!(our_fields, fields, "{name}");
        assert_close(&serde_json::from_value::<[f64; 4]>(ours["bounds"].clone()).unwrap(), &bounds, 1e-9);
    }
    let mesh = info(&studio, "data/formats/tin/quad_and_triangle.2dm");
    assert!(mesh["kind"] == "mesh" && mesh["vertices"] == 5 && mesh["triangles"] == 3, "{mesh}");
}

#[test]
fn colours_are_drawn_as_gdal_expands_them() {
    let studio = Studio::new();
    python(&studio, KINDS, "64 64");
    let names =
        ["rgb_planar.tif", "rgb_mask.tif", "rgba_WEBP.tif", "palette_4_bits.png", "grey_alpha.png", "rgb_mosaic.vrt"];
    let lines = [
        &format!("for name in {names:?}:"),
        "    file = raster = gdal.Open(name); first = file.GetRasterBand(1)",
        "    if first.GetColorTable(): raster = gdal.Translate('', raster, format='MEM', rgbExpand='rgb')",
        "    cells = raster.ReadAsArray()[[0, 1, 2] if raster.RasterCount > 2 else [0, 0, 0]]",
        "    write(name + '.png', np.where(first.GetMaskBand().ReadAsArray(), cells, 255).astype('uint8'))",
    ];
    with_gdal(&studio, &lines);
    for name in names {
        let scene = terrain(&studio, "uint16.tif", &format!("[[layers]]\ntype = 'image'\nsource = '{name}'"));
        let ours =
            studio.render(&format!("{scene} --plan --extent 500000,5199360,500640,5200000 --size 64x64 --samples 1"));
        assert_eq!(ours.differing(&Picture::read(&studio.path(&format!("{name}.png"))), 2), 0, "{name}");
    }
}

#[test]
fn one_hill_looks_the_same_south_up_and_as_points() {
    let studio = Studio::new();
    let lines = [
        "y, x = np.mgrid[:90, :120]; hill = (300 * np.exp(-((x - 40) ** 2 + (y - 30) ** 2) / 400)).astype('float32')",
        "write('plain.tif', hill); write('point.tif', hill, options='-mo AREA_OR_POINT=Point')",
        "write('south.tif', hill[::-1].copy()).SetGeoTransform((5e5, 10, 0, 52e5 - 900, 0, 10))",
    ];
    with_gdal(&studio, &lines);
    let [plain, point, south] = ["plain.tif", "point.tif", "south.tif"].map(|name| {
        let scene = terrain(&studio, name, "[[layers]]\ntype = 'relief'\nmethod = 'hillshade'");
        studio.render(&format!("{scene} --plan --extent 500000,5199100,501200,5200000 --size 240x180 --samples 1"))
    });
    assert!(plain.at(60, 40)[0] > plain.at(100, 80)[0] + 60, "the north-west side is lit");
    assert_eq!((point.differing(&plain, 1), south.differing(&plain, 1)), (0, 0));
}

#[test]
fn one_strip_of_many_megabytes() {
    let studio = Studio::new();
    let lines = [
        "y, x = np.mgrid[:2100, :2100]",
        "write('strip.tif', (x + 2 * y).astype('float32'), options='-co COMPRESS=ZSTD -co ZSTD_LEVEL=1 -co PREDICTOR=3 -co BLOCKYSIZE=2100')",
    ];
    with_gdal(&studio, &lines);
    let found =
        heights(&studio, terrain(&studio, "strip.tif", ""), &[[500_005.0, 5_199_995.0], [520_995.0, 5_179_005.0]]);
    assert_close(&found, &[0.0, 3.0 * 2099.0], 1e-3);
}

#[test]
fn heights_packed_into_colours() {
    let studio = Studio::new();
    let lines = [
        "def pack(name, count): write(name, np.array([np.full((4, 4), count >> s & 255) for s in (16, 8, 0)], 'uint8'))",
        "pack('mapbox.png', round((1234.5 + 10000) * 10)); pack('terrarium.png', round((-12.25 + 32768) * 256))",
    ];
    with_gdal(&studio, &lines);
    for (name, encoding, height) in [("mapbox.png", "terrain-rgb", 1234.5), ("terrarium.png", "terrarium", -12.25)] {
        let scene = terrain(&studio, name, &format!("encoding = '{encoding}'"));
        assert_close(&heights(&studio, scene, &[[500_020.0, 5_199_980.0]]), &[height], 1e-3);
    }
}

#[test]
fn scattered_points_in_an_xyz_file_are_a_survey() {
    let studio = Studio::new();
    let mut random = fastrand::Rng::with_seed(1);
    let points = (0..200).map(|_| [random.f64() * 100.0, random.f64() * 100.0]);
    studio.write("survey.xyz", String::from_iter(points.map(|[x, y]| format!("{x} {y} {}\n", x + 2.0 * y))));
    assert_eq!(info(&studio, "survey.xyz")["kind"], "mesh");
    assert_close(&heights(&studio, "survey.xyz", &[[40.0, 50.0]]), &[140.0], 1e-3);
}
