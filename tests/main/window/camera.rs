use super::{Desktop, MARK, SCENE, VIEWER, ground, hill, spot};
use crate::common::Raster;
use glam::{DVec3, dvec2, dvec3};

#[test]
fn panning_orbiting_and_zooming_keep_the_ground_under_the_pointer() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    let (start, red) = (desktop.pane(0), |desktop: &Desktop| spot(desktop, 0, 0, 0).unwrap());
    assert!(red(&desktop).distance(start.pixel_of(MARK)) < 1.5);

    let (from, to) = (start.pixel_of(MARK), start.middle() + dvec2(40.0, 30.0));
    desktop.drag(1, from, to);
    assert!(red(&desktop).distance(to) < 2.0);
    assert!((desktop.pane(0).eye.z - start.eye.z).abs() < 1e-6);

    let distance = desktop.pane(0).eye.distance(MARK);
    desktop.drag(3, to, to + dvec2(120.0, 40.0));
    let turned = desktop.pane(0);
    assert!(red(&desktop).distance(to) < 2.0 && (turned.eye.distance(MARK) - distance).abs() < 10.0);
    assert!((turned.target - turned.eye).truncate().normalize().x > 0.5 && turned.eye.z > start.eye.z);

    desktop.scroll(to, 3);
    assert!(red(&desktop).distance(to) < 3.0 && desktop.pane(0).eye.distance(MARK) < 0.6 * distance);

    desktop.press("n");
    let north = desktop.pane(0);
    assert!((north.target.x - north.eye.x).abs() < 1e-6 && north.target.y > north.eye.y);
    desktop.press("Right");
    assert!(desktop.pane(0).eye.x > north.eye.x && desktop.pane(0).eye.y == north.eye.y);

    desktop.press("f");
    let all = desktop.pane(0);
    for corner in [[0.0, 0.0], [2000.0, 0.0], [0.0, 2000.0], [2000.0, 2000.0]] {
        let pixel = all.pixel_of(dvec3(corner[0], corner[1], 500.0)) - all.corner;
        assert!(pixel.min_element() >= 0.0 && pixel.cmple(all.size).all());
    }
    assert!(desktop.history().is_empty());
}

#[test]
fn the_camera_never_goes_under_the_ground() {
    let studio = hill();
    studio.write(
        "scene.toml",
        SCENE.replace("[1000, -900, 1900]", "[500, 1400, 600]").replace("[1000, 900, 500]", "[1500, 300, 500]"),
    );
    let mut desktop = Desktop::open(&studio, VIEWER);
    let clearance = |eye: DVec3| eye.z - ground(eye.x, eye.y);
    assert!((0.5..5.0).contains(&clearance(desktop.pane(0).eye)));
    let middle = desktop.pane(0).middle();
    desktop.drag(3, middle, middle - dvec2(0.0, 180.0));
    assert!(clearance(desktop.pane(0).eye) > 0.5);
    desktop.scroll(middle + dvec2(0.0, 150.0), 25);
    assert!(clearance(desktop.pane(0).eye) > 0.5);
}

#[test]
fn exaggerating_a_plateau_keeps_the_target_framed_and_the_camera_above_it() {
    let studio = hill();
    Raster::square(100, 20.0).values(&studio.path("dem.tif"), |_, _| 3000.0);
    let scene = SCENE.replace("[1000, -900, 1900]", "[610, -10, 3200]").replace("[1000, 900, 500]", "[610, 590, 3000]");
    studio.write("scene.toml", &scene);
    let mut desktop = Desktop::open(&studio, VIEWER);
    studio.write("scene.toml", scene.replace("exaggeration = 1.0", "exaggeration = 2.00"));
    desktop.wait_until("it has reloaded", |stats| stats["history"][1] == "Reload");
    let pane = desktop.pane(0);
    assert!((pane.eye.z - 3200.0).abs() < 1e-6);
    assert!(spot(&desktop, 0, 0, 0).unwrap().distance(pane.middle()) < 4.0);
}

#[test]
fn at_every_scale_factor_the_map_is_as_sharp_as_a_still_and_the_pointer_finds_the_same_ground() {
    let studio = hill();
    for scale in [1.0, 1.5, 2.0] {
        let mut desktop = Desktop::with_scale(&studio, "scene.toml --size 640x400", scale);
        let pane = desktop.pane(0);
        assert_eq!(pane.corner.x + pane.size.x, 640.0 * scale);
        let still = studio.render(&format!("scene.toml --samples 1 --size {}x{}", pane.size.x, pane.size.y));
        assert_eq!(desktop.picture(0, 0).differing(&still, 2), 0, "at {scale}");
        desktop.move_to(spot(&desktop, 0, 0, 0).unwrap());
        assert!(desktop.cursor().distance(MARK) < 15.0 / scale, "at {scale}: {}", desktop.cursor());
    }
}

#[test]
fn a_window_sharpens_to_the_still_and_then_sleeps() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, &format!("{VIEWER} --samples 4"));
    let middle = desktop.pane(0).middle();
    desktop.drag(3, middle, middle + dvec2(60.0, 20.0));
    let pane = desktop.pane(0);
    let [eye, target] = [pane.eye, pane.target].map(|point| format!("{},{},{}", point.x, point.y, point.z));
    let wakings = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", desktop.process_id())).unwrap();
        status
            .lines()
            .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")?.trim().parse::<u64>().ok())
            .unwrap()
    };
    let (frames, before) = (desktop.stats()["frames"].take(), wakings());
    let still =
        studio.render(&format!("scene.toml --eye {eye} --target {target} --size {}x{}", pane.size.x, pane.size.y));
    assert!(desktop.picture(0, 0).differing(&still, 2) < 20);
    std::thread::sleep(std::time::Duration::from_millis(500));
    assert_eq!(desktop.stats()["frames"], frames);
    assert!(wakings() - before < 8, "the window's thread woke {} times", wakings() - before);
}

#[test]
fn a_large_terrain_that_opens_as_a_sketch_comes_to_rest_as_the_still() {
    let studio = crate::common::Studio::new();
    // The sketch's few samples miss the peak.
    let peak = |x: f64, y: f64| 100.0 + (900.0 - 3.0 * (x - 1950.0).hypot(y - 1950.0)).max(0.0);
    crate::common::Raster::square(2100, 3.0).values(&studio.path("dem.tif"), peak);
    let desktop = Desktop::open(&studio, "dem.tif --size 800x560");
    let size = desktop.pane(0).size;
    let still = studio.render(&format!("dem.tif --size {}x{} --samples 1", size.x, size.y));
    assert!(desktop.picture(0, 0).differing(&still, 2) < 20);
}
