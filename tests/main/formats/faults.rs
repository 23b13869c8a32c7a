//! Whatever happens to the cache, the picture is that of the sources.

use super::{run_after, terrain};
use crate::common::{Outcome, Picture, Raster, Studio};
use serde_json::Value;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;

const VIEW: &str = "scene.toml --plan --size 96x96 --samples 1";

fn write_dem(studio: &Studio, phase: f64) {
    Raster::square(600, 10.0)
        .values(&studio.path("dem.tif"), |x, y| 300.0 * (x / 700.0 + phase).sin() * (y / 900.0).cos());
}

/// A studio whose cache is warm, and the picture that filled it.
fn warm_studio() -> (Studio, Picture) {
    let studio = Studio::new();
    write_dem(&studio, 0.0);
    Raster::square(1200, 5.0).colors(&studio.path("map.tif"), |x, y| [(x / 24.0) as u8, (y / 24.0) as u8, 200]);
    let layers = "[[layers]]\ntype = 'image'\nsource = 'map.tif'\n[[layers]]\ntype = 'relief'\nblend = 'multiply'";
    terrain(&studio, "dem.tif", layers);
    let picture = studio.render(VIEW);
    assert!(picture.at(90, 48)[0] > picture.at(5, 48)[0] + 50, "the map shows");
    (studio, picture)
}

fn entries(studio: &Studio) -> Vec<PathBuf> {
    glob::glob(studio.path("cache/tiles/*/*").to_str().unwrap()).unwrap().flatten().collect()
}

#[test]
fn damaged_truncated_and_swapped_entries_are_made_again() {
    let (studio, clean) = warm_studio();
    let (paths, mut random) = (entries(&studio), fastrand::Rng::with_seed(1));
    assert!(paths.len() > 8);
    let originals: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    for (index, path) in paths.iter().enumerate() {
        let mut bytes = originals[index].clone();
        let at = random.usize(..bytes.len());
        match index % 4 {
            0 => bytes.truncate(at),
            1 => bytes.clear(),
            2 => bytes[at..].iter_mut().for_each(|byte| *byte = !*byte),
            _ => bytes.clone_from(&originals[index - 1]),
        }
        fs::write(path, bytes).unwrap();
    }
    assert_eq!(studio.render(VIEW).differing(&clean, 0), 0);
}

#[test]
fn a_source_that_is_replaced_by_one_of_the_same_length_and_time_is_read_anew() {
    let (studio, before) = warm_studio();
    let modified = fs::metadata(studio.path("dem.tif")).unwrap().modified().unwrap();
    write_dem(&studio, 2.0);
    fs::File::options().write(true).open(studio.path("dem.tif")).unwrap().set_modified(modified).unwrap();
    let after = studio.render(VIEW);
    studio.run("cache clear");
    assert!(after.differing(&before, 10) > 1000 && after.differing(&studio.render(VIEW), 0) == 0);
}

#[test]
fn a_cache_that_cannot_be_written_or_is_full_costs_one_warning() {
    let (studio, clean) = warm_studio();
    studio.run("cache clear");
    // Permissions do not bind the superuser, but nobody can make a folder in a file, or write past `ulimit -f`.
    for lines in
        ["export OROLENS_CACHE=dem.tif/cache", "trap '' XFSZ; ulimit -f 100; export MESA_SHADER_CACHE_DISABLE=true"]
    {
        let outcome = run_after(&studio, lines, &format!("render {VIEW} -o out.png")).succeeded();
        assert_eq!(outcome.stderr.matches("cannot write to the cache").count(), 1, "{outcome:?}");
        assert_eq!(Picture::read(&studio.path("out.png")).differing(&clean, 0), 0);
    }
}

#[test]
fn processes_share_a_cache_while_it_is_cleared_and_trimmed() {
    let (studio, clean) = warm_studio();
    studio.run("cache clear");
    let start =
        |name| studio.orolens(&format!("render {VIEW} -o {name}")).env("OROLENS_CACHE_MB", "1").spawn().unwrap();
    for (name, mut process) in ["a.png", "b.png"].map(|name| (name, start(name))) {
        while process.try_wait().unwrap().is_none() {
            studio.run("cache clear");
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        assert!(process.wait().unwrap().success());
        assert_eq!(Picture::read(&studio.path(name)).differing(&clean, 0), 0);
    }
}

#[test]
fn a_kill_during_prepare_leaves_a_sound_cache() {
    let (studio, clean) = warm_studio();
    studio.run("cache clear");
    for written in [1, 4, 9] {
        let mut process = studio.orolens("prepare scene.toml").stderr(Stdio::null()).spawn().unwrap();
        while entries(&studio).len() < written && process.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        process.kill().unwrap();
        process.wait().unwrap();
    }
    assert_eq!(studio.render(VIEW).differing(&clean, 0), 0);
}

#[test]
fn the_cache_is_shown_and_cleared_and_other_files_stay() {
    let studio = Studio::new();
    write_dem(&studio, 0.0);
    studio.run("prepare dem.tif");
    studio.write("cache/notes.txt", "mine");
    let show = || serde_json::from_str::<Value>(&Outcome::of(&mut studio.orolens("cache --json")).stdout).unwrap();
    let bytes: u64 = entries(&studio).iter().map(|path| fs::metadata(path).unwrap().len()).sum();
    assert!(bytes > 0 && show()["bytes"] == bytes && show()["files"] == entries(&studio).len());
    studio.run("cache clear");
    assert!(show()["bytes"] == 0 && entries(&studio).is_empty() && studio.read("cache/notes.txt") == "mine");
}
