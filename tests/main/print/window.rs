use super::models::Glb;
use super::{drafts, hills, studio_with};
use crate::common::Picture;
use crate::window::Desktop;
use glam::{dvec2, dvec3};

const VIEWER: &str = "scene.toml --size 1000x600";

/// Names the file in the dialog that is open, and waits for the notice about it.
fn save_as(desktop: &mut Desktop, name: &str) -> String {
    desktop.wait_until("a name is asked for", |stats| stats["question"].is_string());
    desktop.press("ctrl+a");
    desktop.enter(name);
    desktop.wait_until("it has told", |stats| stats["notices"].to_string().contains(name))["notices"].to_string()
}

#[test]
fn the_export_dialog_previews_the_page_and_writes_what_the_command_does() {
    let studio = studio_with(hills, "[[layers]]\ntype = \"elevation\"\n[furniture]\ntitle = \"Hills\"");
    let mut desktop = Desktop::open(&studio, VIEWER);
    desktop.press("ctrl+e");
    let pane = desktop.pane(0);
    assert!((pane.size.x / pane.size.y - 16.0 / 9.0).abs() < 0.02);
    desktop.press("ctrl+Return");
    assert!(save_as(&mut desktop, "page.png").contains("Exported"));
    let [eye, target] = [pane.eye, pane.target].map(|at| format!("{},{},{}", at.x, at.y, at.z));
    let still = studio.render(&format!("scene.toml --eye {eye} --target {target}"));
    assert!(Picture::read(&studio.path("page.png")).differing(&still, 2) < 200);

    // The choice of a model is the second in the first row of the panel, which lies right of the pane.
    desktop.click(dvec2(pane.corner.x + pane.size.x + 125.0, 118.0));
    desktop.press("ctrl+Return");
    assert!(save_as(&mut desktop, "ground.glb").contains("triangles"));
    assert!(Glb::read(&studio, "ground.glb").json["images"][0].is_object());
    assert_eq!(drafts(&studio), 0);
}

#[test]
fn a_line_is_measured_by_clicks_and_an_observer_is_dragged() {
    let viewshed = "[[layers]]\ntype = \"viewshed\"\nobserver = [1000, 1500]\nradius = 200\ncolor = \"#00ff00\"";
    let studio = studio_with(|x, _| x / 10.0, viewshed);
    let mut desktop = Desktop::open(&studio, VIEWER);
    let pixel = |desktop: &Desktop, x: f64, y: f64| desktop.pane(0).pixel_of(dvec3(x, y, x / 10.0));
    let (from, to) = (pixel(&desktop, 1000.0, 1500.0), pixel(&desktop, 500.0, 700.0));
    desktop.drag(1, from, to);
    assert_eq!(desktop.history().last().unwrap(), "Move the observer of viewshed");
    let seen = desktop.picture(0, 0).find(|color| color == [0, 255, 0, 255]);
    let middle = desktop.pane(0).corner + seen.iter().sum::<glam::DVec2>() / seen.len() as f64;
    assert!(middle.distance(to) < 5.0, "{middle} {to}");

    desktop.press("m");
    for x in [300.0, 1700.0] {
        desktop.click(pixel(&desktop, x, 300.0));
    }
    // The first button of the profile's panel, which lies under the pane.
    let pane = desktop.pane(0);
    desktop.click(pane.corner + dvec2(50.0, pane.size.y + 55.0));
    save_as(&mut desktop, "line.csv");
    let table = studio.read("line.csv");
    let last: Vec<f64> = table.lines().last().unwrap().split(',').map(|number| number.parse().unwrap()).collect();
    assert!((last[0] - 1400.0).abs() < 15.0 && (last[3] - 170.0).abs() < 1.5, "{last:?}");
}
