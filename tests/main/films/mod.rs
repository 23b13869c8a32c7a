//! The timeline and `orolens animate`.

mod window;

use crate::common::{Outcome, Picture, Raster, Studio};
use glam::{DVec2, dvec2};
use std::time::SystemTime;

const SMALL: &str = "--size 96x64 --samples 1";
const LAYERS: &str = "
[terrain]
source = 'dem.tif'

[[layers]]
name = 'shade'
type = 'relief'

[[layers]]
name = 'water'
type = 'flood'
values = 'level'
source = 'level_*.tif'

[[lenses]]
name = 'spot'
kind = 'highlight'
visible = false

[[views]]
name = 'south'
eye = [500, -600, 600]
target = [500, 500, 100]
time = 0

[[views]]
name = 'close'
eye = [900, 700, 260]
target = [400, 400, 100]
time = 30
layers = ['water']
lenses = ['spot']

[[views]]
name = 'map'
plan = true
";
const FLIGHT: &str = "{ at = 0, view = 'south' }, { at = 1, view = 'close' }, { at = 1.5, view = 'map', time = 10 }";

/// A hollow that fills with water.
fn studio(keys: &str) -> Studio {
    let (studio, grid) = (Studio::new(), Raster::square(50, 20.0));
    grid.values(&studio.path("dem.tif"), |x, y| 100.0 + (x - 500.0).hypot(y - 500.0) / 8.0 + 5.0 * (x / 50.0).sin());
    grid.values(&studio.path("level_0.tif"), |_, _| 105.0);
    grid.values(&studio.path("level_30.tif"), |_, _| 140.0);
    set_keys(&studio, keys);
    studio
}

fn set_keys(studio: &Studio, keys: &str) {
    studio.write("scene.toml", format!("{LAYERS}\n[timeline]\nkeys = [{keys}]\n"));
}

fn frame(studio: &Studio, folder: &str, number: usize) -> Picture {
    Picture::read(&studio.path(&format!("{folder}/{number:05}.png")))
}

fn names(studio: &Studio, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(studio.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn written(studio: &Studio, number: usize) -> SystemTime {
    std::fs::metadata(studio.path(&format!("frames/{number:05}.png"))).unwrap().modified().unwrap()
}

#[test]
fn frames_of_a_fast_flight_from_a_cold_cache_equal_their_stills_however_they_are_shared_out() {
    let studio = studio(FLIGHT);
    assert_eq!(studio.run("animate scene.toml --fps 4 --count").stdout, "7\n");
    studio.run(&format!("animate scene.toml -o whole --fps 4 {SMALL}"));
    for (number, options) in [(0, "--view south"), (3, "--at 0.75"), (4, "--view close"), (6, "--view map --time 10")] {
        assert_eq!(
            frame(&studio, "whole", number).differing(&studio.render(&format!("scene.toml {options} {SMALL}")), 0),
            0
        );
    }
    studio.run(&format!("animate scene.toml -o parts --fps 4 --frames 3..100 {SMALL}"));
    assert_eq!(names(&studio, "parts"), ["00003.png", "00004.png", "00005.png", "00006.png"]);
    studio.run(&format!("animate scene.toml -o parts --fps 4 --frames ..3 {SMALL}"));
    for number in 0..7 {
        assert_eq!(frame(&studio, "parts", number).differing(&frame(&studio, "whole", number), 0), 0);
        assert!(
            number == 0 || frame(&studio, "whole", number).differing(&frame(&studio, "whole", number - 1), 8) > 100
        );
    }
}

#[test]
fn keys_mix_time_opacity_lenses_sun_and_any_other_number() {
    let first = "time = 0, opacity = { water = 1 }, lenses = { spot = { center = [300, 500], radius = 100 } }, \
        sun = { azimuth = 340, altitude = 20 }, set = { terrain.exaggeration = 1, background = '#000000' }";
    let last = "time = 20, opacity = { water = 0.5 }, lenses = { spot = { center = [700, 500], radius = 300 } }, \
        sun = { azimuth = 60, altitude = 60 }, set = { 'terrain.exaggeration' = 3, background = '#804020' }";
    let studio = studio(&format!("{{ at = 0, view = 'south', {first} }}, {{ at = 4, view = 'south', {last} }}"));
    studio.run(&format!("animate scene.toml -o frames --fps 1 --frames 1..2 {SMALL}"));
    let settings = "layers.water.opacity=0.875 lenses.spot.visible=true lenses.spot.center=[400,500] lenses.spot.radius=150 \
        layers.shade.azimuth=0 layers.shade.altitude=30 terrain.exaggeration=1.5 background=#201008";
    let settings: String = settings.split_whitespace().map(|setting| format!(" --set {setting}")).collect();
    assert_eq!(
        frame(&studio, "frames", 1).differing(&studio.render(&format!("scene.toml --time 5 {SMALL}{settings}")), 0),
        0
    );
}

#[test]
fn what_only_a_later_key_gives_starts_from_the_scene() {
    let last = "time = 20, opacity = { water = 0 }, sun = { azimuth = 45 }, set = { terrain.exaggeration = 3 }";
    let studio = studio(&format!("{{ at = 0 }}, {{ at = 1 }}, {{ at = 3, {last} }}"));
    let halfway = "--time 10 --set layers.water.opacity=0.5 --set layers.shade.azimuth=0 --set terrain.exaggeration=2";
    for pair in [["--at 1", ""], ["--at 2", halfway]] {
        let [film, still] = pair.map(|options| studio.render(&format!("scene.toml {options} {SMALL}")));
        assert_eq!(film.differing(&still, 0), 0, "{pair:?}");
    }
}

#[test]
fn with_no_keys_a_film_plays_the_keyframes_in_any_camera() {
    let studio = studio("");
    for (folder, camera) in [("view", ""), ("plan", "--plan")] {
        studio.run(&format!("animate scene.toml -o {folder} --fps 1 --frames 4..5 {camera} {SMALL}"));
        assert_eq!(
            frame(&studio, folder, 4).differing(&studio.render(&format!("scene.toml --time 12 {camera} {SMALL}")), 0),
            0
        );
    }
    studio.run(&format!("animate dem.tif -o circle --fps 0.2 {SMALL}"));
    let [first, opposite, last] = [0, 1, 2].map(|number| frame(&studio, "circle", number));
    assert!(first.differing(&last, 0) == 0 && first.differing(&opposite, 8) > 100);
}

/// Films ground that is black but for a red mark, and gives the mark's place in each frame that shows it.
fn follow_mark(ground: impl Fn(f64, f64) -> f64, mark: DVec2, keys: &str) -> (Studio, Vec<Option<DVec2>>) {
    let (studio, grid) = (Studio::new(), Raster::square(100, 10.0));
    grid.values(&studio.path("dem.tif"), ground);
    grid.colors(&studio.path("mark.tif"), |x, y| [if dvec2(x, y).distance(mark) < 40.0 { 255 } else { 0 }, 0, 0]);
    let layer = "[[layers]]\ntype = 'image'\nsource = 'mark.tif'";
    studio.write("scene.toml", format!("[terrain]\nsource = 'dem.tif'\n{layer}\n[timeline]\nkeys = [{keys}]\n"));
    studio.run("animate scene.toml -o frames --fps 8 --size 160x100 --samples 1");
    let place = |number| {
        let pixels = frame(&studio, "frames", number).find(|[red, green, ..]| red > 128 && green < 128);
        (!pixels.is_empty()).then(|| pixels.iter().sum::<DVec2>() / pixels.len() as f64)
    };
    let places = (0..names(&studio, "frames").len()).map(place).collect();
    (studio, places)
}

#[test]
fn the_camera_starts_gently_and_passes_a_key_without_a_jolt() {
    let key = |at: u32, x: u32| format!("{{ at = {at}, eye = [{x}, 500, 1000], target = [{x}, 500, 0] }}");
    let (_, places) = follow_mark(|_, _| 0.0, DVec2::splat(500.0), &[key(0, 100), key(1, 300), key(2, 900)].join(","));
    let steps: Vec<_> = places.windows(2).map(|pair| pair[0].unwrap().x - pair[1].unwrap().x).collect();
    // Straight lines would give 3 pixels a frame and then 9.
    assert!(steps[0] < 1.5 && steps[7] > 3.0 && steps[8] < 2.0 * steps[7], "{steps:?}");
    assert!(steps.iter().all(|step| *step > -0.5), "{steps:?}");
}

#[test]
fn the_camera_climbs_over_a_ridge_between_its_keys() {
    let key = |at: u32, y: u32| format!("{{ at = {at}, eye = [500, {y}, 100], target = [500, {y}, 0], fov = 20 }}");
    let ridge = |_, y: f64| (400.0 - (y - 500.0).abs() * 2.0).max(0.0);
    let (studio, places) = follow_mark(ridge, DVec2::ZERO, &[key(0, 100), key(2, 900)].join(","));
    // From inside the ridge, a camera that looks down sees only the white background.
    for number in 0..places.len() {
        assert_eq!(frame(&studio, "frames", number).at(80, 50), [0, 0, 0, 255], "frame {number}");
    }
}

#[test]
fn a_film_resumes_and_redraws_only_what_is_missing_damaged_or_out_of_date() {
    let (studio, command) = (studio(FLIGHT), format!("animate scene.toml -o frames --fps 4 {SMALL}"));
    studio.run(&command);
    let before: Vec<_> = (0..7).map(|number| written(&studio, number)).collect();
    std::fs::remove_file(studio.path("frames/00001.png")).unwrap();
    let bytes = std::fs::read(studio.path("frames/00002.png")).unwrap();
    studio.write("frames/00002.png", &bytes[..bytes.len() / 2]);
    set_keys(&studio, &FLIGHT.replace("time = 10", "time = 20"));
    assert!(studio.run(&command).stderr.contains("3 of 7"));
    assert_eq!((0..7).filter(|number| written(&studio, *number) != before[*number]).collect::<Vec<_>>(), [1, 2, 5, 6]);
    assert_eq!(std::fs::read(studio.path("frames/00002.png")).unwrap(), bytes);
    Raster::square(25, 40.0).values(&studio.path("level_30.tif"), |_, _| 120.0);
    assert!(!studio.run(&command).stderr.contains("kept"));
}

#[test]
fn a_time_stamp_changes_a_corner_with_the_time() {
    let studio = studio("{ at = 0, time = 40 }, { at = 1, time = 77 }");
    // The flood's last keyframe holds all the while, so nothing else differs in a plan.
    studio.run("animate scene.toml -o plans --fps 1 --size 320x200 --samples 1 --timestamp --plan");
    assert!((10..600).contains(&frame(&studio, "plans", 0).differing(&frame(&studio, "plans", 1), 16)));
}

#[test]
fn a_killed_film_keeps_its_frames_and_leaves_no_file() {
    let (studio, command) = (studio(FLIGHT), format!("animate scene.toml -o film.apng --fps 20 {SMALL}"));
    let mut child = studio.orolens(&command).spawn().unwrap();
    while !studio.path("film.apng.frames/00001.png").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!studio.path("film.apng").exists());
    assert!(studio.run(&command).stderr.contains("of 31 frames were drawn already"));
    assert!(studio.path("film.apng").exists() && !studio.path("film.apng.frames").exists());
}

#[test]
fn ffmpeg_reads_the_frames_back_from_every_format() {
    let (studio, options) = (studio(FLIGHT), "--fps 4 --size 95x63 --samples 1");
    for (format, tolerance) in [("apng", 0.0), ("gif", 5.0), ("mp4", 7.0)] {
        studio.run(&format!("animate scene.toml -o film.{format} --keep-frames frames {options}"));
        std::fs::create_dir(studio.path(format)).unwrap();
        let filter = "format=rgb24,crop=95:63:0:0,fps=4";
        studio.tool("ffmpeg", &format!("-v error -i film.{format} -vf {filter} -start_number 0 {format}/%05d.png"));
        assert_eq!(names(&studio, format), names(&studio, "frames"), "{format}");
        for number in 0..7 {
            let difference = frame(&studio, format, number).mean_difference(&frame(&studio, "frames", number));
            assert!(difference <= tolerance, "{format} {number}: {difference}");
        }
    }
}

#[test]
fn mistakes_stop_a_film_before_its_first_frame() {
    let studio = studio(FLIGHT);
    let outcome = Outcome::of(studio.orolens("animate scene.toml -o film.mp4").env("PATH", ""));
    assert!(outcome.status == Some(1) && outcome.stderr.contains("install ffmpeg"), "{outcome:?}");
    studio.refuses("animate scene.toml -o film.avi", &["film.avi", ".mp4"]);
    studio.refuses("animate scene.toml -o gone/film.gif", &["gone", "does not exist"]);
    studio.refuses("animate scene.toml -o film.gif --fps 60", &["film.gif", "50"]);
    studio.refuses("animate scene.toml -o film --frames 46..50", &["46 frames"]);
    assert_eq!(Outcome::of(&mut studio.orolens("animate scene.toml -o film --frames 5..5")).status, Some(2));
    for (keys, words) in [
        ("{ at = 2 }, { at = 2 }", "same second"),
        ("{ at = 0 }", "no length"),
        ("{ at = 2, opacity = { sea = 1 } }", "unknown layer \"sea\""),
        ("{ at = 2, opacity = { water = 3 } }", "from 0 to 1"),
        ("{ at = 2, lenses = { spot = { radios = 1 } } }", "`radius`"),
        ("{ at = 2, set = { layers.shade.altitude = 900 } }", "0 to 90"),
        ("{ at = 0, time = 1 }, { at = 2, time = 2024-01-01 }", "numbers and dates"),
    ] {
        set_keys(&studio, keys);
        studio.refuses("animate scene.toml -o film", &["scene.toml, line", words]);
    }
    assert!(names(&studio, ".").iter().all(|name| !name.contains("film") && !name.starts_with('.')));
}
