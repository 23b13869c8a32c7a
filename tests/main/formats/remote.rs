//! Files and tiles at URLs.

use super::server::{Manner, Server};
use super::{assert_close, heights, info, run_after, terrain, with_gdal};
use crate::common::{Raster, Studio};
use std::fs;
use std::path::Path;

const POINTS: [[f64; 2]; 2] = [[15.0, 25.0], [1905.0, 1805.0]];
const HEIGHTS: [f64; 2] = [40.0, 3710.0];

fn studio_with_dem() -> Studio {
    let studio = Studio::new();
    Raster::square(200, 10.0).values(&studio.path("dem.tif"), |x, y| x + y);
    studio
}

/// A tile of one colour.
pub fn write_tile(path: &Path, color: [u8; 3]) {
    let mut encoder = png::Encoder::new(fs::File::create(path).unwrap(), 256, 256);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&color.repeat(256 * 256)).unwrap();
}

#[test]
fn servers_that_are_slow_or_falter_or_lack_ranges_give_the_same_heights() {
    use Manner::*;
    let studio = studio_with_dem();
    for manners in [[Sound; 2], [Slow; 2], [NoRanges; 2], [Status(503), Sound], [Cut, Sound]] {
        let server = Server::new(studio.path(""), move |number| manners[number % 2]);
        assert_close(&heights(&studio, &server.url("dem.tif?key=1"), &POINTS), &HEIGHTS, 1e-3);
        let requests = server.take_requests();
        assert!(requests.iter().all(|request| request.head.contains("user-agent: orolens/")));
        assert!(requests.iter().all(|request| request.head.starts_with("get /dem.tif?key=1 ")));
    }
}

#[test]
fn a_server_that_keeps_failing_gets_a_few_tries_and_a_clear_error() {
    use Manner::*;
    let studio = studio_with_dem();
    let cases = [
        (Status(500), "500"),
        (Status(404), "404"),
        (Status(403), "403"),
        (Silent, "timed out"),
        (WrongRange, "other bytes"),
    ];
    for (manner, words) in cases {
        let server = Server::new(studio.path(""), move |_| manner);
        let patience = if manner == Silent { "export OROLENS_TIMEOUT=0.3" } else { "" };
        let outcome = run_after(&studio, patience, &format!("info {}", server.url("dem.tif")));
        assert!(outcome.status == Some(1) && outcome.stderr.contains(&server.url("dem.tif")), "{outcome:?}");
        assert!(outcome.stderr.contains(words) && server.take_requests().len() <= 4, "{outcome:?}");
    }
}

#[test]
fn the_cache_spares_the_server_outlives_it_and_notices_a_new_file() {
    let studio = studio_with_dem();
    let server = Server::new(studio.path(""), |_| Manner::Sound);
    let scene = terrain(&studio, &server.url("dem.tif"), "");
    assert_close(&heights(&studio, scene, &POINTS), &HEIGHTS, 1e-3);
    assert!(server.take_requests().len() > 1);
    assert_close(&heights(&studio, scene, &POINTS), &HEIGHTS, 1e-3);
    assert_eq!(server.take_requests().len(), 1, "it asks only whether the file is the same");

    Raster::square(200, 10.0).values(&studio.path("dem.tif"), |x, y| if y < 100.0 { 7.0 } else { x + y });
    assert_close(&heights(&studio, scene, &POINTS), &[7.0, HEIGHTS[1]], 1e-3);
    fs::remove_file(studio.path("dem.tif")).unwrap();
    let offline = studio.run(&format!("probe {scene} --at 15,25"));
    assert!(offline.stdout.contains("7.00 m") && offline.stderr.contains("what the cache holds"), "{offline:?}");
}

#[test]
fn a_file_that_is_replaced_while_open_is_never_mixed_with_the_new_one() {
    let studio = studio_with_dem();
    let path = studio.path("dem.tif");
    let server = Server::new(studio.path(""), move |number| {
        if number == 2 {
            Raster::square(200, 10.0).values(&path, |_, _| 7.0);
        }
        Manner::Sound
    });
    studio.refuses(&format!("info {}", server.url("dem.tif")), &["dem.tif", "changed while it was open"]);
}

#[test]
fn under_one_per_cent_of_a_huge_sparse_file_is_read() {
    let studio = Studio::new();
    let lines = [
        "options = ['TILED=YES', 'SPARSE_OK=YES', 'BIGTIFF=YES', 'BLOCKXSIZE=128', 'BLOCKYSIZE=128']",
        "raster = gdal.GetDriverByName('GTiff').Create('huge.tif', 100000, 100000, 1, gdal.GDT_Int16, options)",
        "raster.SetGeoTransform((4e5, 1, 0, 52e5, 0, -1)); raster.SetProjection(osr.GetUserInputAsWKT('EPSG:32632'))",
        "band = raster.GetRasterBand(1); band.SetNoDataValue(-1)",
        "raster.BuildOverviews('NONE', [2 ** level for level in range(1, 11)])",
        "for level, part in enumerate([band] + [band.GetOverview(index) for index in range(10)]):",
        "    part.WriteArray(np.full((6144 >> level,) * 2, 700, 'int16'), 49152 >> level, 49152 >> level)",
        "raster.FlushCache()",
    ];
    with_gdal(&studio, &lines);
    let server = Server::new(studio.path(""), |_| Manner::Sound);
    let scene = terrain(&studio, &server.url("huge.tif"), "[[layers]]\ntype = 'elevation'");
    assert_eq!(info(&studio, &server.url("huge.tif"))["max"], 700.0);
    assert_close(
        &heights(&studio, scene, &[[452_000.0, 5_148_000.0], [410_000.0, 5_190_000.0]]),
        &[700.0, f64::NAN],
        0.0,
    );
    let picture = studio.render(&format!("{scene} --plan --size 200x200 --samples 1"));
    assert_ne!(picture.at(104, 104), picture.at(20, 20));
    let sent: u64 = server.take_requests().iter().map(|request| request.bytes_sent).sum();
    let length = fs::metadata(studio.path("huge.tif")).unwrap().len();
    assert!(sent * 100 < length, "{sent} of {length} bytes");
}

#[test]
fn map_tiles_are_fetched_once_and_coarser_ones_stand_in_for_those_missing() {
    let studio = Studio::new();
    // Both tiles hold 11.2° E, 47.1° N. The coarser also holds 11.0° E.
    for (folder, name, metres) in [("10/543", "359.png", 50), ("11/1087", "719.png", 200)] {
        fs::create_dir_all(studio.path(folder)).unwrap();
        write_tile(&studio.path(folder).join(name), [128, metres, 0]);
    }
    let server = Server::new(studio.path(""), |_| Manner::Sound);
    let source = server.url("{z}/{x}/{y}.png#minzoom=10&maxzoom=11&bounds=10.95,47.05,11.24,47.15");
    let scene = format!("{} --lonlat", terrain(&studio, &source, "encoding = 'terrarium'"));
    for is_cold in [true, false] {
        assert_close(&heights(&studio, &scene, &[[11.2, 47.1], [11.0, 47.1]]), &[200.0, 50.0], 1e-3);
        assert_eq!(server.take_requests().iter().any(|request| request.bytes_sent > 0), is_cold);
    }
}

#[test]
fn a_file_cannot_send_the_program_to_a_url() {
    let studio = studio_with_dem();
    let server = Server::new(studio.path(""), |_| Manner::Sound);
    for name in [server.url("dem.tif"), format!("/vsicurl/{}", server.url("dem.tif"))] {
        studio.write("a.vrt", super::limits::vrt(&[&name])).refuses("info a.vrt", &["a.vrt", "files on this computer"]);
    }
    assert!(server.take_requests().is_empty());
}
