//! Many files as one raster, and the pyramids that are made of rasters of any layout.

use super::{assert_close, heights, info, run_after, terrain, with_gdal};
use crate::common::{Raster, Studio};
use serde_json::json;
use std::fs;

#[test]
fn a_folder_of_a_thousand_tiles_is_one_surface_with_few_files_open() {
    let studio = Studio::new();
    fs::create_dir(studio.path("tiles")).unwrap();
    for index in 0..1000 {
        let corner = [f64::from(index % 40) * 80.0, f64::from(index / 40) * 80.0];
        let path = studio.path(&format!("tiles/{index}.TIF"));
        Raster { corner, ..Raster::square(8, 10.0) }
            .values(&path, |x, y| (corner[0] + x) / 10.0 + (corner[1] + y) / 5.0);
    }
    let described = run_after(&studio, "ulimit -n 128", "info tiles --json").succeeded().stdout;
    let described: serde_json::Value = serde_json::from_str(&described).unwrap();
    assert_eq!(
        [&described["size"], &described["min"], &described["max"]],
        [&json!([320, 200]), &json!(1.5), &json!(718.5)]
    );
    for source in ["tiles", "tiles/*.tif"] {
        assert_close(
            &heights(&studio, terrain(&studio, source, ""), &[[80.0, 160.0], [3001.0, 1234.0]]),
            &[40.0, 546.9],
            1e-3,
        );
    }
}

#[test]
fn sheets_far_apart_cost_no_more_than_their_cells() {
    let studio = Studio::new();
    Raster::square(16, 1.0).values(&studio.path("a.tif"), |_, _| 5.0);
    Raster { corner: [4e5, 4e5], ..Raster::square(16, 1.0) }.values(&studio.path("b.tif"), |_, _| 9.0);
    let scene = terrain(&studio, "?.tif", "");
    run_after(&studio, "ulimit -t 10", &format!("prepare {scene} --patches")).succeeded();
    assert_close(
        &heights(&studio, scene, &[[8.0, 8.0], [2e5, 2e5], [400_008.0, 400_008.0]]),
        &[5.0, f64::NAN, 9.0],
        0.0,
    );
}

#[test]
fn sheets_in_neighbouring_zones_meet() {
    let studio = Studio::new();
    let lines = [
        "y, x = np.mgrid[:100, :200]; write('whole.tif', (x * 10.0).astype('float32'), 11.9, 47.05, 0.001, 'EPSG:4326')",
        "for zone, west in (32, 0), (33, 90):",
        "    part = gdal.Translate('', 'whole.tif', format='MEM', srcWin=[west, 0, 110, 100])",
        "    gdal.Warp(f'zone{zone}.tif', part, dstSRS=f'EPSG:326{zone}', resampleAlg='bilinear', dstNodata=-1)",
    ];
    with_gdal(&studio, &lines);
    let scene = format!("{} --lonlat", terrain(&studio, "zone*.tif", ""));
    assert_close(
        &heights(&studio, &scene, &[[11.95, 47.0], [12.0, 47.0], [12.05, 47.0]]),
        &[495.0, 995.0, 1495.0],
        1.0,
    );
}

#[test]
fn every_layout_gives_the_same_pyramid_and_is_read_once() {
    let studio = Studio::new();
    let layouts = ["BLOCKYSIZE=1", "BLOCKYSIZE=37", "TILED=YES", "TILED=YES -co BLOCKXSIZE=1024 -co BLOCKYSIZE=48"];
    let lines = [
        "write('dem.tif', np.zeros((2, 8), 'float32'), cell=5000)",
        "noise = np.random.default_rng(1).integers(0, 256, (3, 701, 4001), 'uint8')",
        &format!("for index, layout in enumerate({layouts:?}):"),
        "    write(f'{index}.tif', noise, options='-co COMPRESS=ZSTD -co ZSTD_LEVEL=1 -co ' + layout)",
    ];
    with_gdal(&studio, &lines);
    let pictures = [0, 1, 2, 3].map(|index| {
        let scene = terrain(&studio, "dem.tif", &format!("[[layers]]\ntype = 'image'\nsource = '{index}.tif'"));
        // A shell's count of bytes read takes in its finished children.
        let lines = format!("OROLENS_MEMORY_MB=2 \"$0\" prepare {scene} && grep rchar /proc/$$/io; exit");
        let count = run_after(&studio, &lines, "").succeeded().stdout;
        let read: f64 = count.trim_start_matches("rchar:").trim().parse().unwrap();
        let share = read / fs::metadata(studio.path(&format!("{index}.tif"))).unwrap().len() as f64;
        assert!((0.99..1.1).contains(&share), "{} is read {share} times", layouts[index]);
        studio.render(&format!("{scene} --plan --extent 500000,5193000,540000,5200000 --size 400x70 --samples 1"))
    });
    assert!(pictures[0].pixels.iter().all(|pixel| pixel[0].abs_diff(128) < 60), "noise averages to grey");
    assert!(pictures.iter().all(|picture| picture.differing(&pictures[0], 0) == 0));
}

#[test]
fn tiles_on_disk_that_change_are_not_served_from_the_cache() {
    let studio = Studio::new();
    let source = "tiles/{z}/{x}/{y}.png#minzoom=1&maxzoom=1&bounds=-170,10,170,80";
    let write = |place: &str, metres: u8| {
        fs::create_dir_all(studio.path(&format!("tiles/{place}"))).unwrap();
        super::remote::write_tile(&studio.path(&format!("tiles/{place}/0.png")), [128, metres, 0]);
    };
    let scene = terrain(&studio, source, "encoding = 'terrarium'\n[[layers]]\ntype = 'elevation'");
    let draw = || studio.render(&format!("{scene} --plan --size 64x32 --samples 1"));
    write("1/1", 100);
    write("1/0", 10);
    let before = draw();
    write("1/0", 200);
    assert_eq!(info(&studio, &format!("{source} --encoding terrarium"))["max"], 200.0);
    let after = draw();
    studio.run("cache clear");
    assert!(after.differing(&before, 10) > 0 && after.differing(&draw(), 0) == 0);
}
