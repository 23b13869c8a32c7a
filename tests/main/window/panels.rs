use super::{Desktop, SCENE, VIEWER, hill, spot};
use glam::{DVec2, DVec3, dvec2, dvec3};

const LENS: DVec3 = dvec3(1500.0, 1400.0, 500.0);
const BLUE: usize = 2;

/// A point of the layers panel, in the list's row counted from the top.
fn layer_row(x: f64, row: usize) -> DVec2 {
    dvec2(x, 146.0 + 26.0 * row as f64)
}

/// The field of the chosen layer's name, opacity or blend, under a list of two.
fn layer_field(row: usize) -> DVec2 {
    dvec2(200.0, 207.0 + 29.0 * row as f64)
}

fn saved(desktop: &mut Desktop, studio: &crate::common::Studio) -> toml_edit::DocumentMut {
    desktop.press("ctrl+s");
    studio.read("scene.toml").parse().unwrap()
}

#[test]
fn a_lens_is_dragged_and_resized_in_one_step_each_and_saving_keeps_the_comments() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    let (pane, there) = (desktop.pane(0), dvec3(1200.0, 800.0, 500.0));
    desktop.drag(1, pane.pixel_of(LENS), pane.pixel_of(there));
    assert!(spot(&desktop, 0, 0, BLUE).unwrap().distance(pane.pixel_of(there)) < 3.0);
    desktop.scroll(pane.pixel_of(there), 2);
    assert_eq!(desktop.history(), ["Move glass", "Resize glass"]);
    assert_eq!(desktop.pane(0), pane);

    let lens = saved(&mut desktop, &studio)["lenses"][0].clone();
    let center = [0, 1].map(|axis| lens["center"][axis].as_float().unwrap());
    assert!(DVec2::from(center).distance(there.truncate()) < 15.0 && lens["radius"].as_float().unwrap() > 170.0);
    let others = |text: &str| {
        text.lines().filter(|line| !line.starts_with("center") && !line.starts_with("radius")).collect::<String>()
    };
    assert_eq!(others(&studio.read("scene.toml")), others(SCENE));

    desktop.press("ctrl+z ctrl+z ctrl+s");
    assert_eq!(studio.read("scene.toml"), SCENE);
    desktop.press("ctrl+y");
    assert_eq!(desktop.history(), ["Move glass"]);
}

#[test]
fn a_lens_follows_the_pointer_until_it_is_set_down() {
    let studio = hill();
    studio.write("scene.toml", SCENE.replace("radius = 150", "radius = 150\nfollow = true"));
    let mut desktop = Desktop::open(&studio, VIEWER);
    let middle = desktop.pane(0).middle();
    desktop.move_to(middle);
    assert!(spot(&desktop, 0, 0, BLUE).unwrap().distance(middle) < 3.0 && desktop.history().is_empty());
    desktop.click(middle);
    desktop.move_to(middle + 60.0);
    assert!(spot(&desktop, 0, 0, BLUE).unwrap().distance(middle) < 3.0);
    assert_eq!(desktop.history(), ["Set glass down"]);
}

#[test]
fn layers_are_hidden_reordered_and_changed_in_their_panel() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, VIEWER);
    desktop.click(layer_row(26.0, 0));
    assert_eq!(desktop.pane(0).layers, ["photo"]);
    desktop.press("ctrl+z");

    desktop.drag(1, layer_row(120.0, 0), layer_row(120.0, 1));
    assert_eq!(desktop.pane(0).layers, ["tint", "photo"]);
    assert!(spot(&desktop, 0, 0, BLUE).is_none());

    desktop.drag(1, layer_field(1) + dvec2(50.0, 0.0), layer_field(1));
    desktop.click(layer_field(0));
    desktop.enter("wash");
    assert_eq!(desktop.history(), ["Reorder tint", "Set opacity of tint", "Set name of tint"]);
    let layer = saved(&mut desktop, &studio)["layers"][0].clone();
    assert_eq!(layer["name"].as_str(), Some("wash"));
    assert!((0.3..0.7).contains(&layer["opacity"].as_float().unwrap()));
}

#[test]
fn every_panel_opens_and_the_history_leads_back() {
    let studio = hill();
    let mut desktop = Desktop::open(&studio, "scene.toml --size 1000x560");
    let whole = desktop.pane(0);
    for tab in [172.0, 230.0, 106.0] {
        desktop.click(dvec2(tab, 80.0));
    }
    desktop.click(layer_row(26.0, 0));
    assert_eq!(desktop.history(), ["Hide glass"]);
    desktop.press("ctrl+h");
    let narrowed = desktop.pane(0);
    assert!(narrowed.size.x < whole.size.x - 200.0);
    desktop.click(narrowed.corner + dvec2(narrowed.size.x + 60.0, 18.0));
    assert!(desktop.history().is_empty() && spot(&desktop, 0, 0, BLUE).is_some());
}

#[test]
fn a_click_selects_a_feature_and_shows_its_attributes() {
    let studio = hill();
    let zone = serde_json::json!({
        "type": "FeatureCollection",
        "crs": { "type": "name", "properties": { "name": "EPSG:32632" } },
        "features": [{
            "type": "Feature",
            "properties": { "name": "%s%n ##meadow" },
            "geometry": { "type": "Polygon", "coordinates": [[[900, 700], [1200, 700], [1200, 1000], [900, 1000], [900, 700]]] },
        }],
    });
    studio.write("zone.geojson", zone.to_string());
    studio.write("scene.toml", format!("{SCENE}\n[[layers]]\ntype = \"overlay\"\nsource = \"zone.geojson\"\n"));
    let mut desktop = Desktop::open(&studio, "scene.toml --size 1000x560");
    desktop.click(desktop.pane(0).pixel_of(dvec3(1050.0, 850.0, 500.0)));
    assert_eq!(desktop.stats()["selection"]["name"], "%s%n ##meadow");
    let selected = desktop.picture(0, 0);
    desktop.click(desktop.pane(0).pixel_of(dvec3(1050.0, 400.0, 500.0)));
    assert!(desktop.stats()["selection"].is_null() && desktop.picture(0, 0).differing(&selected, 20) > 50);
}
