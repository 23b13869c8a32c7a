use super::{Desktop, SCENE, VIEWER, hill, spot};
use crate::common::{Picture, Raster};
use glam::{dvec2, dvec3};

/// An edit that is not saved.
fn move_lens(desktop: &mut Desktop) {
    let lens = desktop.pane(0).pixel_of(dvec3(1500.0, 1400.0, 500.0));
    desktop.drag(1, lens, lens + dvec2(0.0, 40.0));
    assert_eq!(desktop.history().last().unwrap(), "Move glass");
}

#[test]
fn with_no_display_the_viewer_draws_a_picture_and_the_editor_says_why_it_cannot_start() {
    let studio = hill();
    assert!(studio.run("scene.toml --size 320x200").stderr.contains("orolens.png"));
    assert_eq!(Picture::read(&studio.path("orolens.png")).differing(&studio.render("scene.toml --size 320x200"), 0), 0);
    studio.refuses("edit scene.toml", &["no display", "orolens render"]);
}

#[test]
fn bad_input_ends_the_viewer_with_one_message() {
    let studio = hill();
    studio.write("typo.toml", SCENE.replace("exaggeration", "exageration"));
    for (arguments, words) in
        [("missing.tif", "missing.tif"), ("typo.toml", "line 7"), ("scene.toml --view north", "south")]
    {
        let mut desktop = Desktop::start(&studio, arguments, 1.0);
        assert_eq!(desktop.wait_for_exit(), Some(1));
        let messages = desktop.messages();
        assert!(messages.contains(words) && messages.matches("error:").count() == 1, "{messages}");
    }
}

#[test]
fn the_window_follows_its_files_and_outlives_mistakes_in_them() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    studio.write("scene.toml", SCENE.replace("radius", "radios"));
    desktop.wait_until("the mistake is told", |stats| stats["notices"].to_string().contains("radios"));

    studio.write("scene.toml", SCENE.replace("photo.tif", "later.tif"));
    desktop.wait_until("one layer has failed", |stats| {
        stats["windows"][0]["panes"][0]["layers"] == serde_json::json!(["tint"])
    });
    assert!(spot(&desktop, 0, 0, 0).is_none() && spot(&desktop, 0, 0, 2).is_some());

    std::fs::rename(studio.path("photo.tif"), studio.path("later.tif")).unwrap();
    desktop.wait_until("its file is found", |stats| stats["windows"][0]["panes"][0]["layers"][0] == "photo");
    assert!(spot(&desktop, 0, 0, 0).is_some());
}

#[test]
fn neither_unsaved_work_nor_a_file_changed_elsewhere_is_lost_without_a_question() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    move_lens(&mut desktop);
    assert_eq!(desktop.stats()["windows"][0]["title"], "*scene.toml - Orolens");
    desktop.press("ctrl+q");
    assert_eq!(desktop.stats()["question"], "Save your changes?");
    desktop.press("Escape");

    let theirs = format!("{SCENE}# Written elsewhere\n");
    studio.write("scene.toml", &theirs);
    desktop.wait_until("the change is noticed", |stats| stats["question"] == "The scene file has changed");
    desktop.press("Escape");
    desktop.press("ctrl+s");
    assert_eq!(desktop.stats()["question"], "Overwrite the other changes?");
    desktop.press("Return");
    desktop.enter("mine");
    assert_eq!(studio.read("scene.toml"), theirs);
    assert!(!studio.read("mine.toml").contains("[1500, 1400]"));

    desktop.press("ctrl+z ctrl+q");
    desktop.xdotool("key Return");
    assert_eq!(desktop.wait_for_exit(), Some(0));
    assert_eq!(studio.read("mine.toml"), SCENE);
}

#[test]
fn files_are_added_and_opened_by_dialog() {
    let studio = hill();
    let elsewhere = Raster { corner: [50_000.0, 0.0], ..Raster::square(40, 10.0) };
    elsewhere.values(&studio.path("other.tif"), |x, _| 100.0 + x / 4.0);
    let mut desktop = Desktop::open(&studio, VIEWER);
    desktop.press("ctrl+o");
    desktop.enter("missing.tif");
    assert!(desktop.stats()["notices"].to_string().contains("missing.tif"));

    desktop.press("ctrl+shift+o");
    desktop.enter("photo.tif");
    assert_eq!(desktop.pane(0).layers, ["photo", "tint", "photo-2"]);

    desktop.press("ctrl+z ctrl+o");
    desktop.enter("other.tif");
    desktop.move_to(desktop.pane(0).middle());
    let cursor = desktop.cursor();
    assert!((cursor.z - 100.0 - (cursor.x - 50_000.0) / 4.0).abs() < 0.5, "{cursor}");
}
