//! The timeline, the film dialog and presenting, in real windows.

use super::{FLIGHT, SMALL, frame, studio};
use crate::window::Desktop;
use glam::{DVec2, dvec3};
use serde_json::json;

#[test]
fn a_presentation_flies_between_views_highlights_and_opens_the_presenters_window() {
    let studio = studio(FLIGHT);
    let mut desktop = Desktop::open(&studio, "present scene.toml --size 400x300");
    assert_eq!((desktop.pane(0).corner, desktop.pane(0).size), (DVec2::ZERO, DVec2::new(400.0, 300.0)));

    desktop.move_to(desktop.pane(0).middle());
    let plain = desktop.picture(0, 0);
    desktop.press("l");
    let lit = desktop.picture(0, 0);
    assert_eq!(lit.at(200, 150), plain.at(200, 150));
    assert!(lit.at(300, 190)[1] < plain.at(300, 190)[1] / 4 * 3);

    desktop.press("l Next");
    let stats = desktop.wait_until("it has arrived", |stats| stats["time"] == 30.0);
    assert!(desktop.pane(0).eye.distance(dvec3(900.0, 700.0, 260.0)) < 1e-6);
    let shown = &stats["windows"][0]["panes"][0];
    assert_eq!((&shown["layers"], &shown["lenses"]), (&json!(["water"]), &json!(["spot"])));

    desktop.press("p");
    desktop.turn_to(1);
    assert!(desktop.pane(0).is_plan);
    desktop.press("Left");
    desktop.wait_until("it is back", |stats| stats["time"] == 0.0);
    assert!(desktop.pane_in(0, 0).eye.distance(dvec3(500.0, -600.0, 600.0)) < 1e-6);
    desktop.turn_to(0);
    desktop.xdotool("key Escape");
    assert_eq!(desktop.wait_for_exit(), Some(0));
}

#[test]
fn the_timeline_plays_to_its_end_and_a_new_key_keeps_what_shows() {
    let studio = studio("{ at = 0, view = 'south' }, { at = 0.5, view = 'close' }");
    let mut desktop = Desktop::open(&studio, "scene.toml --size 700x560");
    desktop.press("space");
    desktop.wait_until("it has played", |stats| stats["seconds"] == 0.5 && stats["time"] == 30.0);
    assert!(desktop.pane(0).eye.distance(dvec3(900.0, 700.0, 260.0)) < 1e-6);
    assert!(desktop.history().is_empty());
    desktop.press("ctrl+k");
    desktop.press("ctrl+s");
    assert_eq!(desktop.history(), ["Add a timeline key"], "{:#}", desktop.stats());
    let [added, view] =
        ["--at 3.5", "--view close"].map(|options| studio.render(&format!("scene.toml {options} {SMALL}")));
    assert_eq!(added.differing(&view, 2), 0, "{}", studio.read("scene.toml"));
}

#[test]
fn the_window_films_what_the_command_does() {
    let studio = studio("{ at = 0, view = 'south' }, { at = 0.01, view = 'close' }");
    let mut desktop = Desktop::open(&studio, "scene.toml --size 700x560");
    desktop.press("ctrl+m");
    desktop.press("Return");
    desktop.wait_until("it asks for a name", |stats| stats["question"] == "Export a film");
    desktop.enter("film.apng");
    desktop.wait_until("it has finished", |_| studio.path("film.apng").exists());
    studio.run("animate scene.toml -o frames");
    let film = crate::common::Picture::read(&studio.path("film.apng"));
    assert_eq!(film.differing(&frame(&studio, "frames", 0), 0), 0);
}
