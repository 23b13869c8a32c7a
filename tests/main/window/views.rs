use super::{Desktop, MARK, VIEWER, hill, spot};
use glam::{DVec2, dvec2, dvec3};

const BLUE: usize = 2;

/// A button of the bar over a pane, counted from the right.
fn pane_button(desktop: &Desktop, pane: usize, place: usize) -> DVec2 {
    let pane = desktop.pane(pane);
    pane.corner + dvec2(pane.size.x - 18.0 - 26.0 * place as f64, -15.0)
}

#[test]
fn the_editor_has_two_live_windows_and_the_plan_steers_the_camera() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, &format!("edit {VIEWER}"));
    desktop.turn_to(1);
    assert_eq!(desktop.xdotool("search --onlyvisible --name Orolens").lines().count(), 2);
    let (plan, before) = (desktop.pane(0), desktop.pane_in(0, 0));
    assert!(plan.is_plan && !before.is_plan);

    let (lens, there) = (dvec3(1500.0, 1400.0, 500.0), dvec3(1300.0, 1600.0, 500.0));
    desktop.drag(1, plan.pixel_of(lens), plan.pixel_of(there));
    assert!(spot(&desktop, 0, 0, BLUE).unwrap().distance(before.pixel_of(there)) < 3.0);

    desktop.move_to(plan.pixel_of(dvec3(1600.0, 600.0, 500.0)));
    let cross = (before.pixel_of(desktop.cursor()) - before.corner).round();
    assert_eq!(desktop.picture(0, 0).at(cross.x as usize, cross.y as usize), [255; 4]);

    desktop.drag(1, plan.pixel_of(before.target), plan.pixel_of(MARK));
    let carried = desktop.pane_in(0, 0);
    assert!(
        carried.target.distance(MARK) < 10.0
            && (carried.eye - carried.target).distance(before.eye - before.target) < 1e-6
    );
    assert!(spot(&desktop, 0, 0, 0).unwrap().distance(carried.middle()) < 3.0);

    let side = carried.target + dvec3(carried.span / 2.0 * carried.size.x / carried.size.y, 0.0, 0.0);
    desktop.drag(1, plan.pixel_of(side), plan.pixel_of(side.midpoint(carried.target)));
    assert!((desktop.pane_in(0, 0).span / carried.span - 0.5).abs() < 0.02);

    desktop.xdotool("key ctrl+w");
    desktop.wait_until("the plan has closed", |stats| stats["windows"][1].is_null());
    desktop.turn_to(0);
    desktop.press("ctrl+z");
    assert!(desktop.history().is_empty());

    desktop.xdotool("key ctrl+3");
    desktop.turn_to(1);
    desktop.xdotool(&format!("windowclose {}", desktop.stats()["windows"][1]["id"]));
    desktop.wait_until("the destroyed window has gone", |stats| stats["windows"][1].is_null());
    desktop.turn_to(0);
}

#[test]
fn a_split_has_its_own_layers_follows_and_moves_between_windows() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    desktop.press("F9 ctrl+shift+2");
    assert!(desktop.pane(1).is_plan && desktop.pane(1).corner.x >= 400.0);

    desktop.click(pane_button(&desktop, 1, 2));
    let middle = desktop.pane(0).middle();
    desktop.drag(1, middle, middle + dvec2(-50.0, 30.0));
    assert!(desktop.pane(1).target.truncate().distance(desktop.pane(0).target.truncate()) < 1e-6);

    let menu = pane_button(&desktop, 1, 3);
    desktop.click(menu);
    desktop.click(menu + dvec2(-60.0, 52.0));
    assert_eq!((desktop.pane(0).layers.len(), desktop.pane(1).layers), (2, vec!["photo".to_owned()]));
    assert!(
        spot(&desktop, 0, 0, BLUE).is_some() && spot(&desktop, 0, 1, BLUE).is_none() && desktop.history().is_empty()
    );

    desktop.click(desktop.pane(0).corner + 20.0);
    desktop.click(pane_button(&desktop, 1, 1));
    desktop.turn_to(1);
    assert_eq!(desktop.pane(0).layers, ["photo"]);
    desktop.move_to(pane_button(&desktop, 0, 0));
    desktop.xdotool("click 1");
    desktop.wait_until("it is docked", |stats| {
        stats["windows"][1].is_null() && stats["windows"][0]["panes"][1]["plan"] == true
    });
}
