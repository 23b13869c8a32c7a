//! Coordinate systems, units and the scene's frame, against PROJ.

use super::referee::assert_as_gdal;
use super::{assert_close, heights, python, terrain, with_gdal};
use crate::common::{Picture, Raster, Studio};

#[test]
fn systems_by_code_by_esri_name_and_by_parameters() {
    let studio = Studio::new();
    assert_as_gdal(&studio, &python(&studio, include_str!("systems.py"), ""));
}

#[test]
fn layers_in_other_systems_land_where_proj_puts_them() {
    let studio = Studio::new();
    let codes = [4326, 3857, 3035, 25833, 2056];
    // Each cell holds how far east and north of the terrain's corner PROJ finds its centre.
    let lines = [
        "write('dem.tif', np.zeros((20, 20), 'float32'), cell=500)",
        &format!("for code in {codes:?}:"),
        "    grid = gdal.Warp('', 'dem.tif', format='MEM', dstSRS=f'EPSG:{code}'); place = grid.GetGeoTransform()",
        "    way = osr.CoordinateTransformation(grid.GetSpatialRef(), gdal.Open('dem.tif').GetSpatialRef())",
        "    centers = [gdal.ApplyGeoTransform(place, x + .5, y + .5) for y, x in np.ndindex(grid.ReadAsArray().shape)]",
        "    offsets = (np.array(way.TransformPoints(centers))[:, :2] - [5e5, 519e4]).T.reshape(2, grid.RasterYSize, -1)",
        "    write(f'{code}.tif', offsets.astype('float32'), place[0], place[3], place[1], f'EPSG:{code}')",
    ];
    with_gdal(&studio, &lines);
    let layer = |code, band| {
        format!("[[layers]]\nname = '{code}/{band}'\ntype = 'values'\nsource = '{code}.tif'\nband = {band}\n")
    };
    let scene = terrain(&studio, "dem.tif", &codes.map(|code| layer(code, 1) + &layer(code, 2)).concat());
    let offsets = [[2500.0, 2600.0], [7123.0, 3456.0], [5000.0, 7900.0]];
    for (answer, offset) in studio.probe(scene, offsets.map(|[x, y]| [x + 5e5, y + 519e4])).iter().zip(offsets) {
        for code in codes {
            let found = [1, 2].map(|band| answer["layers"][format!("{code}/{band}")].as_f64().unwrap());
            assert_close(&found, &offset, 0.05);
        }
    }
}

#[test]
fn a_reprojected_picture_is_drawn_as_gdalwarp_draws_it() {
    let studio = Studio::new();
    let lines = [
        "write('dem.tif', np.zeros((20, 20), 'float32'), cell=5000); y, x = np.mgrid[:200, :260]",
        "write('waves.tif', (128 + 100 * np.array([np.sin(x / 3), np.sin(y / 3), 0 * x])).astype('uint8'), 8.5, 47.5, .01, 'EPSG:4326')",
        "warp = dict(dstSRS='EPSG:32632', outputBounds=(5e5, 51e5, 6e5, 52e5), width=256, height=256, errorThreshold=0)",
        "gdal.Translate('warped.png', gdal.Warp('', 'waves.tif', format='MEM', resampleAlg='bilinear', **warp))",
    ];
    with_gdal(&studio, &lines);
    let scene = terrain(&studio, "dem.tif", "[[layers]]\ntype = 'image'\nsource = 'waves.tif'");
    let ours =
        studio.render(&format!("{scene} --plan --extent 500000,5100000,600000,5200000 --size 256x256 --samples 1"));
    // A shift of a quarter of a cell would change the steepest waves by 8 levels.
    assert_eq!(ours.differing(&Picture::read(&studio.path("warped.png")), 6), 0);
}

#[test]
fn terrain_in_degrees_is_laid_out_in_its_utm_zone_or_the_scenes_crs() {
    let studio = Studio::new();
    let lines = [
        "write('dem.tif', np.full((9, 9), 7, 'float32'), -70.1, -32.6, 0.02, 'EPSG:4326')",
        "systems = [osr.SpatialReference(osr.GetUserInputAsWKT(f'EPSG:{code}')) for code in (4326, 32719, 3857)]",
        "print([list(osr.CoordinateTransformation(systems[0], to).TransformPoint(-32.7, -70)[:2]) for to in systems[1:]])",
    ];
    let places: [[f64; 2]; 2] = serde_json::from_str(&with_gdal(&studio, &lines)).unwrap();
    for (options, place) in ["", "--set crs=EPSG:3857"].iter().zip(places) {
        let answer = &studio.probe(&format!("dem.tif --lonlat {options}"), [[-70.0, -32.7]])[0];
        assert_close(&["x", "y", "height"].map(|key| answer[key].as_f64().unwrap()), &[place[0], place[1], 7.0], 1e-3);
    }
}

#[test]
fn a_compound_system_in_survey_feet_reads_in_metres() {
    let studio = Studio::new();
    with_gdal(&studio, &["write('feet.tif', np.full((9, 9), 1000, 'float32'), 2e6, 7e5, 3, 'EPSG:2264+6360')"]);
    assert_close(&heights(&studio, "feet.tif", &[[2_000_010.0, 699_990.0]]), &[1000.0 * 1200.0 / 3937.0], 1e-4);
}

#[test]
fn a_ramp_of_ten_per_cent_reads_so_in_degrees_feet_and_web_mercator() {
    let studio = Studio::new();
    // On WGS 84 at 60° N, a degree of longitude is 55,800 m long, and a unit of Web Mercator 0.50126 m.
    let cases = [
        (Raster { corner: [10.0, 59.99], epsg: 4326, ..Raster::square(20, 0.001) }, 55_800.0 / 0.3048, "z_unit = 'ft'"),
        (Raster { corner: [1_113_500.0, 8_399_200.0], epsg: 3857, ..Raster::square(20, 50.0) }, 0.50126, ""),
        (Raster { corner: [2e6, 7e5], epsg: 2264, ..Raster::square(20, 10.0) }, 1.0, "z_unit = 'us-ft'"),
    ];
    for (raster, height_units_per_unit, keys) in cases {
        raster.values(&studio.path("ramp.tif"), |x, _| 0.1 * x * height_units_per_unit);
        let scene = terrain(&studio, "ramp.tif", &format!("{keys}\n[[layers]]\nname = 'slope'\ntype = 'slope'"));
        let options = if raster.epsg == 4326 { "--lonlat" } else { "" };
        let answer =
            &studio.probe(&format!("{scene} {options}"), [raster.corner.map(|edge| edge + 10.0 * raster.cell)])[0];
        assert_close(&[answer["layers"]["slope"].as_f64().unwrap().to_radians().tan()], &[0.1], 4e-4);
    }
}
