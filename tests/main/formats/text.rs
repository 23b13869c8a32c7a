//! Grids and scenes as people save them.

use super::{assert_close, heights, info};
use crate::common::{Raster, Studio};

const GRID: &str =
    "ncols 3\nnrows 2\nxllcorner 1000.5\nyllcorner 2000\ncellsize 10\nNODATA_value -9999\n1.5 2 -9999\n4 5.25 6\n";
const POINTS: &str = "x y z\n1005.5 2015 1.5\n1015.5 2015 2\n1005.5 2005 4\n1015.5 2005 5.25\n1025.5 2005 6\n";

/// The same text as editors on several systems save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let texts =
        [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace('\n', " \n\n")];
    let latin = text.chars().map(|letter| letter as u8).collect();
    texts.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin]).collect()
}

#[test]
fn every_spelling_of_a_grid_gives_the_clean_result() {
    let studio = Studio::new();
    for (name, clean) in [("GRID.ASC", GRID), ("points.xyz", POINTS)] {
        let respelt = [
            clean.into(),
            clean.to_uppercase(),
            clean.replace(' ', "\t"),
            clean.replace(' ', ","),
            clean.replace('.', ","),
            clean.replace(' ', ";").replace('.', ","),
            clean.trim_end().into(),
        ];
        for bytes in respelt.map(String::into_bytes).into_iter().chain(savings(&format!("Höhen im Tal\n{clean}"))) {
            let found = info(studio.write(name, &bytes), name);
            let expected = serde_json::json!([[3, 2], [1000.5, 2000.0, 1030.5, 2020.0], 1.5, 6.0]);
            assert_eq!(
                serde_json::json!(["size", "bounds", "min", "max"].map(|key| &found[key])),
                expected,
                "{}",
                bytes.escape_ascii()
            );
        }
    }
}

#[test]
fn every_saving_of_a_scene_and_its_ramp_finds_a_windows_path_with_accents() {
    let studio = Studio::new();
    std::fs::create_dir(studio.path("Höhen und Täler")).unwrap();
    Raster::square(4, 10.0).values(&studio.path("Höhen und Täler/Gelände 1.TIF"), |x, _| x);
    let scene =
        "[terrain]\nsource = 'Höhen und Täler\\Gelände 1.TIF'\n[[layers]]\ntype = 'elevation'\nramp = 'ramp.toml'\n";
    let ramp = "# Grün für die Täler\nstops = [[0, '#00ff00'], [40, '#ffffff']]\n";
    for (scene, ramp) in savings(scene).iter().zip(savings(ramp)) {
        studio.write("SCENE.TOML", scene).write("ramp.toml", ramp);
        assert_close(&heights(&studio, "SCENE.TOML", &[[15.0, 15.0]]), &[15.0], 1e-4);
    }
}

#[test]
fn a_faulty_grid_is_refused_with_its_line() {
    let studio = Studio::new();
    studio.write("a.asc", GRID.replace("5.25", "5.2.5")).refuses("info a.asc", &["a.asc, line 8", "5.2.5"]);
    studio.write("b.asc", GRID.replace(" 6\n", "")).refuses("info b.asc", &["b.asc", "5 values", "3 x 2"]);
    studio.write("c.asc", GRID.replace("cellsize 10\n", "")).refuses("info c.asc", &["c.asc", "cellsize"]);
    studio.write("d.xyz", POINTS.replace("5.25", "five")).refuses("info d.xyz", &["d.xyz, line 5"]);
    studio.write("e.xyz", POINTS.replace("1005.5 2015", "east 2015")).refuses("info e.xyz", &["line 2"]);
}
