//! Past a limit comes a quick refusal, under a cap on memory and processor time.

use super::{run_after, terrain, with_gdal};
use crate::common::{Raster, Studio};

const CAPS: &str = "ulimit -d 400000; ulimit -t 5; export RAYON_NUM_THREADS=2";

/// A VRT of 8 x 8 cells with these files on top of each other.
pub fn vrt(names: &[&str]) -> String {
    let source = |name| format!("<SimpleSource><SourceFilename>{name}</SourceFilename></SimpleSource>");
    let sources = String::from_iter(names.iter().map(source));
    format!(
        "<VRTDataset rasterXSize='8' rasterYSize='8'><VRTRasterBand dataType='Float32'>{sources}</VRTRasterBand></VRTDataset>"
    )
}

/// A TIFF of floats in one Deflate strip of a few bytes, whatever size it claims.
fn tiff(columns: u32, rows: u32, bands: u32) -> Vec<u8> {
    let tags = [(256, columns), (257, rows), (258, 32), (259, 8), (273, 8), (277, bands), (279, 16), (339, 3)];
    let entries = tags.map(|(tag, value): (u32, u32)| [tag | 4 << 16, 1, value].map(u32::to_le_bytes).concat());
    // The directory names itself as the next.
    [b"II*\0\x08\0\0\0\x08\0".as_slice(), &entries.concat(), &[8, 0, 0, 0]].concat()
}

#[track_caller]
fn assert_refused(studio: &Studio, name: &str, words: &str) {
    for arguments in [format!("info {name}"), format!("probe {} --at 1,1", terrain(studio, name, ""))] {
        let outcome = run_after(studio, CAPS, &arguments);
        assert!(
            outcome.status == Some(1) && outcome.stderr.contains(words),
            "{arguments}: no `{words}` in {outcome:?}"
        );
    }
}

#[test]
fn impossible_sizes() {
    let studio = Studio::new();
    assert_refused(studio.write("wide.tif", tiff(u32::MAX, 1, 1)), "wide.tif", "the limits are");
    assert_refused(studio.write("deep.tif", tiff(8, 8, 60_000)), "deep.tif", "the limits are");
    assert_refused(studio.write("vast.tif", tiff(100_000, 100_000, 1)), "vast.tif", "limit of 2 GiB");
    assert_refused(studio.write("hollow.tif", tiff(20_000, 20_000, 1)), "hollow.tif", "too short");
    let grid = |side| format!("ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n");
    assert_refused(studio.write("vast.asc", grid(1_000_000)), "vast.asc", "limit of 2 GiB");
    assert_refused(studio.write("hollow.asc", grid(20_000)), "hollow.asc", "too short");
    studio.write("hollow.hdr", "ncols 900000\nnrows 900000\nnbits 16\n");
    assert_refused(studio.write("hollow.bil", [0; 64]), "hollow.bil", "truncated");
    assert_refused(studio.write("N46E007.hgt", [0; 1000]), "N46E007.hgt", "truncated");
}

#[test]
fn archives_and_pictures_that_would_swell() {
    let studio = Studio::new();
    let lines = [
        "import struct, zipfile, zlib",
        "with zipfile.ZipFile('bomb.zip', 'w', zipfile.ZIP_DEFLATED) as archive: archive.writestr('a.asc', bytes(70 << 20))",
        "open('bomb.asc.gz', 'wb').write(b'\\x1f\\x8b' + bytes(20) + struct.pack('<I', 3 << 30))",
        "def chunk(data): return struct.pack('>I', len(data) - 4) + data + struct.pack('>I', zlib.crc32(data))",
        "head = chunk(b'IHDR' + struct.pack('>IIBBBBB', 40000, 40000, 8, 0, 0, 0, 0))",
        "open('bomb.png', 'wb').write(b'\\x89PNG\\r\\n\\x1a\\n' + head + chunk(b'IDAT' + zlib.compress(bytes(999))) + chunk(b'IEND'))",
    ];
    with_gdal(&studio, &lines);
    assert_refused(&studio, "bomb.zip", "500 times its size");
    assert_refused(&studio, "bomb.asc.gz", "limit of 2 GiB");
    assert_refused(&studio, "bomb.png", "truncated");
}

#[test]
fn virtual_rasters_that_loop_multiply_or_hold_entities() {
    let studio = Studio::new();
    Raster::square(8, 1.0).values(&studio.path("0.tif"), |_, _| 1.0);
    assert_refused(studio.write("loop.vrt", vrt(&["loop.vrt"])), "loop.vrt", "limit of 8 deep");
    studio.write("0.vrt", vrt(&["0.tif"]));
    for depth in 1..8 {
        studio.write(&format!("{depth}.vrt"), vrt(&[format!("{}.vrt", depth - 1).as_str(); 20]));
    }
    studio.run("info 2.vrt");
    assert_refused(&studio, "7.vrt", "limit of 250000 sources");
    let entity = format!("<!DOCTYPE VRTDataset [<!ENTITY name '0.tif'>]>{}", vrt(&["&name;"]));
    assert_refused(studio.write("entity.vrt", entity), "entity.vrt", "DTD");
    assert_refused(studio.write("deep.vrt", "<VRTDataset>".repeat(100_000)), "deep.vrt", "100");
}

#[test]
fn a_sparse_raster_without_overviews_opens_at_the_cost_of_its_data() {
    let studio = Studio::new();
    let lines = [
        "raster = gdal.GetDriverByName('GTiff').Create('a.tif', 100000, 100000, 1, gdal.GDT_Int16, ['TILED=YES', 'SPARSE_OK=YES'])",
        "raster.SetGeoTransform((0, 1, 0, 1e5, 0, -1)); raster.GetRasterBand(1).WriteArray(np.full((300, 300), 70), 1000, 1000)",
        "raster.FlushCache()",
    ];
    with_gdal(&studio, &lines);
    let found =
        run_after(&studio, CAPS, &format!("probe {} --at 1100,98900 --at 5e4,5e4", terrain(&studio, "a.tif", "")));
    assert!(found.stdout.contains(" 70.00 m") && found.stdout.contains(" 0.00 m"), "{found:?}");
    let plan = "--plan --extent 0,97000,3000,100000 --size 60x60 --samples 1 -o plan.png";
    run_after(&studio, "ulimit -t 60", &format!("render scene.toml {plan}")).succeeded();
}
