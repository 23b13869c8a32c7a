//! Bad input gets one clear message, and the right exit status.

use crate::common::{Outcome, Raster, Studio};

fn studio_with_a_dem() -> Studio {
    let studio = Studio::new();
    Raster::square(300, 10.0).values(&studio.path("dem.tif"), |x, y| (x + y) / 10.0);
    studio
}

#[test]
fn missing_truncated_and_foreign_files_are_named() {
    let studio = studio_with_a_dem();
    let whole = std::fs::read(studio.path("dem.tif")).unwrap();
    studio.write("cut.tif", &whole[..whole.len() / 2]).write("letter.tif", "Dear reader,").write("empty.tif", "");
    for name in ["absent.tif", "cut.tif", "letter.tif", "empty.tif"] {
        studio.refuses(&format!("render {name} -o out.png"), &[name]);
    }
    assert!(!studio.path("out.png").exists());
}

#[test]
fn a_mistake_in_a_scene_gives_its_line_and_the_nearest_key() {
    let studio = studio_with_a_dem();
    let cases: [(&str, &[&str]); 5] = [
        ("exageration = 2", &["scene.toml, line 3", "exaggeration"]),
        ("exaggeration = 'tall'", &["scene.toml, line 3", "number"]),
        ("exaggeration = = 2", &["scene.toml, line 3"]),
        ("[[layers]]\ntype = 'releif'", &["scene.toml, line 4", "relief"]),
        ("[[layers]]\ntype = 'contours'\n\nintervall = 5", &["scene.toml, line 6", "interval"]),
    ];
    for (lines, words) in cases {
        studio
            .write("scene.toml", format!("[terrain]\nsource = 'dem.tif'\n{lines}\n"))
            .refuses("render scene.toml -o out.png", words);
    }
    studio
        .write("scene.toml", "version = 99\n[terrain]\nsource = 'dem.tif'")
        .refuses("probe scene.toml --at 1,1", &["99", "update"]);
}

#[test]
fn a_dem_without_a_crs_opens_in_local_coordinates_with_a_warning() {
    let studio = Studio::new();
    Raster { epsg: 0, ..Raster::square(50, 2.0) }.values(&studio.path("dem.tif"), |x, _| x);
    let Outcome { stdout, stderr, .. } = studio.run("probe dem.tif --at 41,7");
    assert!(stdout.contains("41.00 m") && stderr.contains("warning") && stderr.contains("dem.tif"), "{stdout}{stderr}");
}

#[test]
fn no_usable_opengl_is_one_message() {
    let studio = studio_with_a_dem();
    let outcome =
        Outcome::of(studio.orolens("render dem.tif -o out.png").env("__EGL_VENDOR_LIBRARY_FILENAMES", "none.json"));
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.stderr.contains("OpenGL") && outcome.stderr.contains("Mesa"), "{outcome:?}");
}

#[test]
fn bad_usage_ends_with_status_two() {
    let studio = studio_with_a_dem();
    for arguments in ["render dem.tif", "render dem.tif -o a.png --size 0x5", "probe dem.tif --at 1", "--colour red"] {
        assert_eq!(Outcome::of(&mut studio.orolens(arguments)).status, Some(2), "{arguments}");
    }
}
